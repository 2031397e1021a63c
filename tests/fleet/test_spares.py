"""The ranges against simulation and closed forms."""

import runpy
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import replacement_core as rc

simulated = runpy.run_path(str(Path(__file__).with_name("simulated_fleets.py")))
WEAR = rc.Weibull(shape=3.5, scale=20)
SWITCHES = rc.DiscreteWeibull(q=0.9995, shape=2.8547)


@pytest.mark.parametrize(
    ("law", "size", "length", "budget"),
    [
        (WEAR, 3, 2, None),
        (WEAR, 60, 3, None),
        (WEAR, 60, 3, 5),
        (WEAR, 20, 40, None),
        (rc.Weibull(shape=0.7, scale=20), 30, 15, None),
        (SWITCHES, 40, 2, 4),
        (SWITCHES, 20, 20, None),
    ],
)
def test_the_ranges_hold_as_often_as_they_say_and_the_stock_is_not_lavish(
    law, size, length, budget
):
    held, excess = simulated["coverage"](law, size, length, 0.9, 3000, budget=budget, periods=4)
    assert held.min() > 0.9 - 4 * (0.9 * 0.1 / 3000) ** 0.5
    assert abs(excess).max() <= 1


def test_a_count_that_is_nearly_certain_may_still_stray_either_way():
    held, _ = simulated["coverage"](WEAR, 1, 25, 0.99, 4000)
    assert held.min() > 0.985


@pytest.mark.parametrize("size", [1, 30, 3_000])
def test_failures_without_wear_have_poisson_ranges(size):
    scenario = {"model": "age", "lifetime": "exponential", "failure_cost": 2, "preventive_cost": 1}
    scales = np.linspace(2, 8, size)
    plan = rc.plan_fleet(scenario, {"age": np.zeros(size), "lifetime.scale": scales})
    spares, law = rc.forecast(plan, 2, 3, level=0.9).spares, stats.poisson(np.sum(3 / scales))
    for name, share in (("failures_low", 0.05), ("units_high", 0.95), ("stock", 0.9)):
        assert spares[name] == pytest.approx([law.ppf(share)] * 2, abs=0.04 * law.std())


def test_the_forecast_says_that_it_leaves_out_the_fit_and_warns_where_that_matters(
    cli, examples, tmp_path
):
    scenario, register = examples / "records" / "pumps.toml", tmp_path / "pumps.csv"
    for size, warned in ((3, False), (400, True)):
        register.write_text("age\n" + "300\n" * size)
        done = cli("forecast", scenario, register, "--period-length", 200, "--periods", 2)
        text = " ".join(done.stdout.split())
        assert "the uncertainty of the fit is not included" in text
        assert ("It rests on 28 failures" in text) == warned


@pytest.mark.parametrize("level", [95, 0.1, 1, True, "high"])
def test_a_level_must_be_a_chance(level):
    plan = rc.plan_fleet(
        {"model": "age", "lifetime": WEAR, "failure_cost": 2, "preventive_cost": 1}, {"age": [1]}
    )
    with pytest.raises(rc.InputError, match="level must be from"):
        rc.forecast(plan, level=level)
