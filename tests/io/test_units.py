"""Units and money: what is printed, and what is converted or refused."""

import json
import pickle

import numpy as np
import pytest

import replacement_core as rc

PUMP = {
    "model": "age",
    "lifetime": rc.Weibull(shape=2.5, scale=10_000),
    "failure_cost": 50_000,
    "preventive_cost": 10_000,
}
FLAGS = (
    "age",
    "--lifetime",
    "weibull(shape=2.5, scale=10000)",
    "--failure-cost",
    50_000,
    "--preventive-cost",
    10_000,
)
LIVES = np.array([410.0, 620, 730, 871, 905, 1010, 1180, 1300])


@pytest.mark.parametrize(
    ("words", "first_line"),
    [
        (
            "--time-unit hours --currency EUR --per-year 5700",
            "Replace at 4,930 hours; saves 12,400 EUR a year.",
        ),
        ("--time-unit h --currency EUR", "Replace at 4,930 hours; saves 19,100 EUR a year."),
        ("--time-unit days", "Replace at 4,930 days; saves 794 a year."),
        ("--time-unit km --currency £", "Replace at 4,930 km; saves 2.17 £ per km."),
        ("--time-unit landings --per-year 1000", "Replace at 4,930 landings; saves 2,170 a year."),
        ("--currency EUR", "Replace at age 4,930.5; saves 2.17 EUR per unit time."),
        ("--time-unit hours --lifetime.shape 1", "Run to failure."),
        ("", "Replace at age 4930.5."),
    ],
)
def test_the_answer_reads_in_the_units(cli, words, first_line):
    done = cli("optimize", *FLAGS, *words.split())
    assert done.stdout.splitlines()[0] == first_line
    assert ("without a stop" in done.stdout) == (
        words.startswith("--time-unit h") and "per-year" not in words
    )


@pytest.mark.parametrize(
    "words", ["sweep --vary discount_rate=0,0", "optimize --discount-rate [0,0]"]
)
def test_a_table_of_raw_figures_says_what_they_are_in(cli, words):
    command, *more = words.split()
    done = cli(command, *FLAGS, *more, "--time-unit", "hours", "--currency", "EUR")
    assert done.stdout.endswith("'cost' is the cost in EUR per hour. Times are in hours.\n")


def test_json_keeps_its_figures_and_gains_the_year(cli):
    plain = cli("optimize", *FLAGS, "--discount-rate", 1e-5, "--json").json
    named = cli("optimize", *FLAGS, "--discount-rate", 1e-5, "--time-unit", "hours", "--json").json
    assert named.pop("units") == {"time_unit": "hours"}
    never = rc.load(PUMP | {"discount_rate": 1e-5}).cost(np.inf)
    yearly = {"cost": plain["cost"] * 1e-5 * 8766, "saving": (never - plain["cost"]) * 1e-5 * 8766}
    assert named.pop("per_year") == pytest.approx(yearly)
    assert named == plain


def test_units_stay_with_a_model():
    model = rc.load(PUMP | {"time_unit": "km", "currency": "EUR", "require": "failure_share<=0.5"})
    chosen = model.optimize(choose={"preventive_cost": (1, 2)}).model
    for copy in (
        pickle.loads(pickle.dumps(model)),
        rc.load(model.to_dict()),
        rc.load(model),
        chosen,
    ):
        assert copy.optimize().to_dict()["units"] == {"time_unit": "km", "currency": "EUR"}
    assert rc.compare(model).to_dict()["units"]["time_unit"] == "km"


@pytest.mark.parametrize("name", sorted(rc.models()))
def test_every_models_advice_names_the_unit_at_most_once(name):
    from replacement_core.solve.stated_units import instruction

    advice = instruction(
        rc.load(dict(rc.models()[name].examples[0], model=name, time_unit="months")), 7
    )
    assert advice.count("months") == (name != "economic-life")


def test_a_yearly_discount_that_is_taken_per_hour_draws_a_caution():
    def cautions(rate):
        return rc.load(PUMP | {"time_unit": "hours", "discount_rate": rate}).optimize().cautions

    assert "For 5% a year, give 5.7e-06." in cautions(0.05)[-1]
    assert cautions(5.7e-6) == ()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"per_year": 100}, "needs time_unit"),
        ({"time_unit": "hours", "per_year": 9000}, "a year has only 8766 hours"),
        ({"time_unit": "km", "per_year": "20,000"}, "must be a number above 0"),
        ({"time_unit": "1000 h"}, "must be a short name"),
        ({"currency": 5}, "must be a short name"),
        ({"currency": "EUR", "scenario_currency": "USD"}, "given twice"),
    ],
)
def test_bad_units_are_refused(keys, message):
    with pytest.raises(rc.InputError, match=message):
        rc.load(PUMP | keys)


@pytest.mark.parametrize(
    ("columns", "keys", "age"),
    [
        ({"Age (months)": [18]}, {"time_unit": "years"}, 1.5),
        ({"Age in months": [18]}, {"time_unit": "years"}, 1.5),
        ({"age": ["18 months"]}, {"time_unit": "years"}, 1.5),
        ({"age": [18], "Unit": ["months"]}, {"time_unit": "years"}, 1.5),
        ({"age": [18], "UoM": ["months"]}, {"time_unit": "years"}, 1.5),
        ({"Age / months": [18]}, {"time_unit": "years"}, 1.5),
        ({"Age (calendar hours)": [8766]}, {"time_unit": "hours", "per_year": 2000}, 2000),
        ({"Age [yrs]": [2]}, {"time_unit": "hours"}, 17_532),
        ({"Age (years)": [2]}, {"time_unit": "hours", "per_year": 3000}, 6000),
        ({"Age (hours)": [200]}, {"time_unit": "running hours"}, 200),
        ({"Age (min)": [120]}, {"time_unit": "hours", "per_year": 3000}, 2),
        ({"Age (miles)": [1000]}, {"time_unit": "km"}, 1609.344),
        ({"Age (landings)": [70]}, {"time_unit": "landings"}, 70),
        ({"Age": ["36:00"]}, {"time_unit": "days"}, 1.5),
        ({"Install date": ["2020-01-01"]}, {"time_unit": "km", "per_year": 1000}, 4000),
        ({"Install date": ["2020-01-01"]}, {"time_unit": "months"}, 48),
    ],
)
@pytest.mark.filterwarnings("error")
def test_a_registers_ages_are_converted(columns, keys, age):
    dated = {"as_of": "2024-01-01"} if "Install date" in columns else {}
    plan = rc.plan_fleet(
        PUMP | {"lifetime": rc.Weibull(shape=2.5, scale=1e5)} | keys, columns, **dated
    )
    assert plan.decision - plan.due_in == pytest.approx([age])


@pytest.mark.filterwarnings("error")
def test_times_and_rates_in_a_register_are_converted_with_a_note():
    columns = {
        "age": [1],
        "lifetime.scale (years)": [2],
        "discount_rate (% per year)": ["6%"],
        "Failure cost (€)": [9e4],
    }
    plan = rc.plan_fleet(PUMP | {"time_unit": "months", "currency": "EUR"}, columns)
    same = {
        "lifetime": rc.Weibull(shape=2.5, scale=24),
        "discount_rate": 0.005,
        "failure_cost": 9e4,
    }
    assert plan.cost == pytest.approx([rc.load(PUMP | same).optimize().cost])
    assert "from years to months, at 12 months to the year" in plan.notes[0]


@pytest.mark.parametrize(
    ("columns", "keys", "message"),
    [
        (
            {"Age (km)": [1]},
            {"time_unit": "years"},
            "cannot convert column 'Age .km.' from km to years",
        ),
        ({"Age (years)": [1]}, {"time_unit": "km"}, "say with per_year= how many km make a year"),
        ({"Age (years)": [1]}, {"time_unit": "running hours"}, "per_year="),
        ({"Age (1000 h)": [1]}, {"time_unit": "hours"}, "thousands"),
        ({"Age (years)": ["3 months"]}, {"time_unit": "years"}, "cells that say months"),
        ({"failure_cost (kEUR)": [1]}, {"currency": "EUR"}, "thousands"),
        ({"failure_cost (EUR m)": [1]}, {"currency": "EUR"}, "thousands"),
        ({"failure_cost (Tsd. EUR)": [1]}, {"currency": "EUR"}, "thousands"),
        ({"age": [3, 12, "18 months"]}, {"time_unit": "years"}, "others in no unit"),
        ({"age": ["2 years", "1 month", "2 months"]}, {"time_unit": "days"}, "others in years"),
        ({"Age (running days)": [9]}, {"time_unit": "hours", "per_year": 2000}, "days of use"),
        ({"failure_cost (USD)": [1]}, {"currency": "EUR"}, "is in USD"),
        ({"failure_cost": ["$900"]}, {"currency": "EUR"}, "currency is EUR"),
        ({"lifetime.shape (months)": [2]}, {"time_unit": "years"}, "not known to convert"),
    ],
)
def test_a_register_that_cannot_be_converted_is_refused(columns, keys, message):
    with pytest.raises(rc.InputError, match=message):
        rc.plan_fleet(PUMP | keys, columns)


def test_a_row_in_another_currency_fails_alone():
    columns = {"age": [1, 1], "failure_cost": [6e4, 6e4], "Currency": ["EUR", "CHF"]}
    assert rc.plan_fleet(PUMP | {"currency": "EUR"}, columns).kind.tolist() == [
        "interior",
        "failed",
    ]


@pytest.mark.parametrize(
    ("columns", "keys", "factor"),
    [
        ({"Age (hours)": LIVES}, {"time_unit": "days"}, 1 / 24),
        ({"Days to failure": LIVES}, {"time_unit": "hours", "per_year": 730.5}, 2),
        ({"life": [f"{life:g} mi" for life in LIVES]}, {"time_unit": "km"}, 1.609344),
        ({"life": LIVES, "Unit": ["weeks"] * 8}, {"time_unit": "days"}, 7),
        ({"life": LIVES}, {"time_unit": "cycles"}, 1),
        (
            {
                "installed": ["2015-01-01"] * 8,
                "removed": list(map(str, np.datetime64("2015-01-01") + LIVES.astype(int))),
            },
            {"time_unit": "km", "per_year": 3652.5},
            10,
        ),
    ],
)
def test_records_are_converted_before_they_are_fitted(columns, keys, factor):
    found = rc.load(PUMP | keys | {"lifetime": {"records": columns, "family": "weibull"}}).lifetime
    plain = rc.fit(LIVES, family="weibull").lifetime
    assert (found.shape, found.scale) == pytest.approx((plain.shape, plain.scale * factor))


def test_converted_records_become_whole_periods_in_discrete_time():
    columns = {
        "Age (months)": [12, 13, 35, 36, 37, 50],
        "status": ["failed"] * 2 + ["running"] * 2 + ["failed"] * 2,
    }
    fit = rc.fit_file(columns, family="geometric", time_unit="years")
    assert fit.records.lower.tolist() == [1, 2, 2, 3, 4, 5]


def test_running_hours_that_are_taken_for_calendar_time_draw_a_caution():
    fit = rc.fit_file({"Running hours": LIVES}, family="weibull", time_unit="years")
    assert "as if the units never stood still" in fit.cautions[-1]
    with pytest.raises(rc.InputError, match="cannot convert the ages from cycles to years"):
        rc.fit_file({"Cycles": LIVES}, time_unit="years")


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"Age (operating hours)": [9]}, "as if the units never stood still"),
        ({"age": [9], "failure_cost (A$)": [6e4]}, "unconverted"),
        ({"Age (shifts)": [9]}, "unconverted"),
    ],
)
def test_a_doubtful_unit_in_a_register_draws_a_warning(columns, message):
    with pytest.warns(UserWarning, match=message):
        rc.plan_fleet(PUMP | {"time_unit": "years", "currency": "USD"}, columns)


def test_a_registers_converted_ages_become_whole_periods_in_discrete_time():
    law = rc.DiscreteWeibull(q=0.999, shape=3)
    scenario = PUMP | {"model": "priority-age", "lifetime": law, "time_unit": "years"}
    plan = rc.plan_fleet(scenario, {"Age (months)": [11, 18, 36]})
    assert (plan.decision - plan.due_in).tolist() == [0, 1, 3]


def test_a_model_that_counts_years_doubts_another_unit():
    example = {**rc.models()["economic-life"].examples[0], "model": "economic-life"}
    for unit, doubted in (("years", False), ("months", True)):
        cautions = rc.load(example | {"time_unit": unit}).optimize().cautions
        assert any("counts years" in one for one in cautions) == doubted


YEARLY = {"model": "priority-age", "lifetime": "discrete-weibull(q=0.9995, shape=2.8547)"}
TEN = {"lifetime": "weibull(shape=2.5, scale=10)"}


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        (TEN | {"discount_rate": 5, "time_unit": "years"}, "For 5% a year, give 0.05."),
        (TEN | {"discount_rate": 5}, "5% is 0.05"),
        ({"discount_rate": 0.05, "time_unit": "km"}, "It counts per km"),
        ({"discount_rate": 0.05, "time_unit": "years"}, "check that the lifetime is in that unit"),
        (YEARLY | {"discount_factor": 0.08, "time_unit": "years"}, "For 5% a year, give 0.951."),
        (YEARLY | {"discount_factor": 0.08}, "5% is 0.95"),
        (TEN | {"discount_rate": 0.12, "time_unit": "years"}, None),
        (
            {"lifetime": "weibull(shape=3, scale=150)", "discount_rate": 0.1, "time_unit": "years"},
            None,
        ),
        (YEARLY | {"discount_factor": 0.6}, None),
        ({"discount_rate": 0.05 / 20_000, "time_unit": "km"}, None),
    ],
)
def test_a_discount_is_judged_against_the_year_and_the_life(changes, said):
    cautions = rc.load(PUMP | changes).optimize().cautions
    assert [said in one for one in cautions] == ([True] if said else [])


def test_economic_life_gives_one_yearly_cost_and_doubts_a_rate_for_a_factor(cli, tmp_path):
    van = rc.describe("economic-life").examples[1] | {"time_unit": "years", "currency": "EUR"}
    (path := tmp_path / "van.json").write_text(json.dumps(van))
    said = cli("optimize", path).stdout
    yearly = rc.load(van).optimize().measures["annual_cost"]
    assert f"{yearly:,.0f} EUR: equivalent annual cost" in said
    assert "a year" not in said
    slip = rc.describe("economic-life").examples[0] | {"discount_factor": 0.08}
    assert any("over 30% a year" in one for one in rc.load(slip).optimize().cautions)
