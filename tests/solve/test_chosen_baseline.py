"""What is said beside an optimum whose chosen values would suit another decision badly."""

import math
import pickle

import attrs
import mpmath
import numpy as np
import pytest

import replacement_core as rc
from replacement_core import Numeric, xp

LIFE = rc.Weibull(shape=2.5, scale=1000)
POOL = {"lifetime": LIFE, "failure_cost": 5, "preventive_cost": 1}
SPARES = POOL | {"lead_time": 80, "holding_cost": 0.1, "shortage_cost": 0.03}
ORDERING_AT_FAILURE = (5 + 0.03 * 80) / (1000 * math.gamma(1.4) + 80)


@attrs.frozen(kw_only=True)
class Spares(rc.ReplacementModel):
    """Order a spare at some age or at failure; replace at failure, or at x once it has come."""

    name = "spares"
    lifetime: rc.Lifetime = rc.fields.lifetime()
    failure_cost: Numeric = rc.fields.cost("after a failure")
    preventive_cost: Numeric = rc.fields.cost("as planned")
    lead_time: Numeric = rc.fields.number("until a spare comes", at_least=0)
    holding_cost: Numeric = rc.fields.cost("of a spare, by time")
    shortage_cost: Numeric = rc.fields.cost("of waiting, by time")
    order_age: Numeric = rc.fields.chosen("when the spare is ordered")

    def bounds(self):
        return self.order_age + self.lead_time, math.inf

    def cycle(self, x):
        life, up = self.lifetime, self.lifetime.restricted_mean
        arrival = self.order_age + self.lead_time
        down = self.lead_time - up(arrival) + up(self.order_age)
        spent = self.failure_cost * life.cdf(x) + self.preventive_cost * life.sf(x)
        stock = self.holding_cost * (up(x) - up(arrival)) + self.shortage_cost * down
        return spent + stock, up(x) + down


@attrs.frozen(kw_only=True)
class Crew(rc.ReplacementModel):
    """C = 1/crew + crew·w + 2w + 1/x, with w = x/(x + 100): `inf` is cheapest with one hand."""

    supports_mpmath = True
    crew: Numeric = rc.fields.chosen("hands", at_least=1, at_most=20, integer=True)

    def cycle(self, x):
        wear = 1 - xp.divide(100, x + 100)
        return xp.divide(1, self.crew) + (self.crew + 2) * wear + xp.divide(1, x), 1


def test_the_saving_is_against_the_cheapest_way_of_never_acting():
    best = Spares(**SPARES).optimize()
    assert best.model.cost(math.inf) > 5 * ORDERING_AT_FAILURE
    assert best.saving == pytest.approx(1 - best.cost / ORDERING_AT_FAILURE)
    assert pickle.loads(pickle.dumps(best)) == best


def test_arrays_and_fleets_have_the_same_baseline():
    many = Spares(**SPARES | {"holding_cost": [0.1, 0.2]})
    best = many.optimize()
    assert best.cost / (1 - best.saving) == pytest.approx([ORDERING_AT_FAILURE] * 2)
    plan = rc.plan_fleet(Spares(**SPARES), {"holding_cost": [0.1, 0.2], "age": [0, 0]})
    assert plan.totals[0].baseline_cost == pytest.approx(2 * ORDERING_AT_FAILURE)


def test_a_saving_in_many_digits_has_that_baseline_too():
    best = Crew().optimize(digits=30)
    assert best.chosen["crew"] > 1
    with mpmath.workdps(40):
        assert abs(best.saving - (1 - best.cost / 4)) < 1e-28


def test_a_limit_that_costs_more_than_never_names_the_cheapest_never():
    (caution,) = Spares(**SPARES).optimize(upper=100).cautions
    assert f"would cost {ORDERING_AT_FAILURE:.5g}" in caution


def test_a_ranking_measures_every_saving_against_its_own_baseline():
    ranking = rc.compare(SPARES | {"model": Spares}).rankings[0]
    assert "spares" in [result.model.name for result in ranking.results]
    for result in ranking.results:
        assert ranking.saving(result) == pytest.approx(1 - result.cost * LIFE.mean() / 5)


def test_a_value_that_allows_no_finite_decision_has_a_whole_answer():
    best = Spares(**SPARES, order_age=math.inf).optimize(age=3)
    assert (best.near_optimal, best.due_in) == ((math.inf, math.inf), math.inf)
    assert best.to_dict()["cost"] == pytest.approx(ORDERING_AT_FAILURE)
    with pytest.raises(rc.InputError, match="no finite decision"):
        rc.plot(best)


def test_a_plot_prices_another_decision_as_cost_does():
    model = Spares(**SPARES)
    axes = rc.plot(model.optimize(), at=300).axes[0]
    (mark,) = (line for line in axes.lines if line.get_label().startswith("At 300"))
    assert np.ravel(mark.get_xydata()) == pytest.approx([300, model.cost(300)])
    assert mark.get_label().endswith("with order_age = 220")
    assert axes.get_xlim()[0] < 300


def test_a_flag_with_a_value_overrides_the_files_range(cli, tmp_path, examples):
    path = tmp_path / "pump.toml"
    path.write_text("choose = {failure_cost = [2, 9]}\n" + (examples / "pump.toml").read_text())
    assert cli("optimize", str(path), "--json").json["chosen"] == {"failure_cost": 2}
    held = cli("optimize", str(path), "--failure-cost", "7", "--json").json
    assert (
        held == cli("optimize", str(examples / "pump.toml"), "--failure-cost", "7", "--json").json
    )


def test_a_forecast_has_that_baseline_too():
    def forecast(**entries):
        plan = rc.plan_fleet(POOL | {"model": "age"} | entries, {"age": [100, 700]})
        return plan.chosen, rc.forecast(plan, periods=3, period_length=500).baseline_spend

    # A steep law suits planned replacement, and a shallow one has the longer mean life.
    chosen, spend = forecast(choose={"lifetime.shape": (1.1, 8)})
    assert list(chosen["lifetime.shape"]) == [8, 8]
    assert spend == pytest.approx(forecast(lifetime=rc.Weibull(shape=1.1, scale=1000))[1])
