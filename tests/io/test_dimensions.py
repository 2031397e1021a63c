"""A register's columns are converted by the dimension that each parameter declares."""

import attrs
import pytest

import replacement_core as rc
from replacement_core.fleet.register.read_register import read_register
from replacement_core.scenario import read_scenario

PUMP = {
    "model": "age",
    "lifetime": "weibull(shape=2.5, scale=1000)",
    "failure_cost": 5,
    "preventive_cost": 1,
}
IN_USE = {"time_unit": "hours", "per_year": 4000}
DOWN = PUMP | IN_USE | {"model": "age-downtime", "preventive_downtime": 8, "failure_downtime": 9}
HOURS_IN_A_DAY = 4000 / 365.25


@attrs.frozen(kw_only=True)
class Undeclared(rc.get_model("age")):
    """As a plugin had to be written before a field could declare its dimension."""

    holding_cost: float = rc.fields.cost("", default=0)
    lead_time: float = rc.fields.number("", default=0)
    order_age: float = rc.fields.number("", default=0)
    arrival_rate: float = rc.fields.number("", default=0)
    repair_downtime: float = rc.fields.number("", default=0)
    warranty: float = rc.fields.number("", default=0)


@attrs.frozen(kw_only=True)
class Declared(rc.get_model("age")):
    warranty: float = rc.fields.number("", default=0, dimension="time")
    repair_time: float = rc.fields.number("", default=0, dimension="downtime")
    storage: float = rc.fields.cost("", default=0, dimension="rate")


def read(scenario, header, value):
    register = read_register(
        read_scenario(scenario),
        {"age": [0], header: [value]} if header[:3] != "age" else {header: [value]},
    )
    figures = [register.ages] if header[:3] == "age" else register.numbers.values()
    return next(iter(figures)).item(), register.warnings


@pytest.mark.parametrize(
    ("scenario", "header", "value", "expected"),
    [
        (DOWN, "failure_downtime (days)", 2, 48),
        (DOWN, "failure_downtime (minutes)", 90, 1.5),
        (DOWN, "outage_cost (per day)", 240, 10),
        (DOWN, "lifetime.scale (years)", 2, 8000),
        (PUMP | IN_USE, "discount_rate (per year)", 0.04, 1e-5),
        (PUMP | {"time_unit": "km"}, "age (nautical miles)", 100, 185.2),
        (PUMP | {"time_unit": "km"}, "age (miles)", 100, 160.9344),
        (PUMP | {"time_unit": "nautical miles"}, "age (km)", 185.2, 100),
        (PUMP | {"time_unit": "km"}, "discount_rate (per nautical mile)", 1.852e-5, 1e-5),
        (PUMP | {"time_unit": "cycles"}, "failure_cost (per cycle)", 7, 7),
        (PUMP | IN_USE | {"model": Declared}, "warranty (years)", 2, 8000),
        (PUMP | IN_USE | {"model": Declared}, "repair_time (days)", 2, 48),
        (PUMP | IN_USE | {"model": Declared}, "storage (per year)", 400, 0.1),
        (PUMP | IN_USE | {"model": Undeclared}, "order_age (years)", 2, 8000),
        (PUMP | IN_USE | {"model": Undeclared}, "arrival_rate (per year)", 4, 0.001),
        (PUMP | IN_USE | {"model": Undeclared}, "repair_downtime (days)", 2, 48),
        (PUMP | {"time_unit": "hours", "model": Undeclared}, "lead_time (days)", 2, 48),
    ],
)
def test_a_column_is_converted_without_a_warning(scenario, header, value, expected):
    found, warnings = read(scenario, header, value)
    assert (found, list(warnings)) == (pytest.approx(expected), [])


@pytest.mark.parametrize(
    ("header", "expected"),
    [("holding_cost (per year)", 2 / 4000), ("lead_time (days)", 2 * HOURS_IN_A_DAY)],
)
def test_a_name_that_leaves_a_doubt_is_converted_as_before_with_a_warning(header, expected):
    found, (warning,) = read(PUMP | IN_USE | {"model": Undeclared}, header, 2)
    assert found == pytest.approx(expected)
    assert "declares no dimension" in warning


STEPPED = {"family": "discretized", "lifetime": PUMP["lifetime"], "step": 100}


@pytest.mark.parametrize(
    ("scenario", "header", "reason"),
    [
        (PUMP | IN_USE, "failure_cost (per year)", "is a sum that is paid each time"),
        (PUMP | {"time_unit": "years"}, "failure_cost (per year)", "is a sum that is paid"),
        (DOWN | {"time_unit": "km"}, "failure_downtime (days)", "cannot be told in km"),
        (PUMP | IN_USE | {"model": Undeclared}, "warranty (years)", "not known to convert"),
        (PUMP | {"time_unit": "years"}, "age (half years)", "cannot convert"),
        (
            PUMP | {"model": "priority-age", "lifetime": STEPPED, "time_unit": "weeks"},
            "lifetime.lifetime.scale (days)",
            "not known to convert",
        ),
    ],
)
def test_what_cannot_be_known_is_refused(scenario, header, reason):
    with pytest.raises(rc.InputError, match=reason):
        read(scenario, header, 2)


@pytest.mark.parametrize("header", ["Distance (nautical miles)", "Nautical miles"])
def test_records_in_nautical_miles_are_not_in_miles(header):
    lives = [410.0, 620, 730, 871, 905]
    records = {"records": {header: lives}, "time": header, "family": "weibull"}
    found = rc.load(PUMP | {"lifetime": records, "time_unit": "km"}).lifetime
    assert found.scale == pytest.approx(1.852 * rc.fit(lives, family="weibull").lifetime.scale)


@pytest.mark.parametrize(
    ("header", "unit"), [("Person years", "years"), ("Man hours", "hours"), ("Tonne km", "km")]
)
def test_a_word_that_leaves_a_unit_its_size_changes_nothing(header, unit):
    lives = [4.0, 6, 7, 9]
    records = {"records": {header: lives}, "time": header, "family": "weibull"}
    found = rc.load(PUMP | {"lifetime": records, "time_unit": unit}).lifetime
    assert found.scale == pytest.approx(rc.fit(lives, family="weibull").lifetime.scale)


def test_an_unknown_dimension_is_the_plugins_fault():
    with pytest.raises(rc.PluginError, match="Did you mean 'downtime'"):
        rc.fields.number("", dimension="down-time")
