"""Objectives that are no ratio, and decisions that are no time."""

import math

import attrs
import numpy as np
import pytest

import replacement_core as rc

LIFE = rc.Weibull(shape=2, scale=1000)


@attrs.frozen(kw_only=True)
class Run(rc.ReplacementModel):
    """Run a unit once: earn `price` per unit of time, and pay 400 if it fails."""

    name = "run"
    lifetime: rc.Lifetime = rc.fields.lifetime()
    price: float = rc.fields.cost("earnings per unit of time")

    @rc.objective("expected profit of one run", maximize=True)
    def profit(self, x):
        return self.price * self.lifetime.restricted_mean(x) - 400 * self.lifetime.cdf(x)

    def simulate_cycles(self, x, rng, size):
        life = self.lifetime.sample(rng, size)
        return self.price * np.minimum(life, x) - 400 * (life <= x), np.minimum(life, x)


@attrs.frozen(kw_only=True)
class Threshold(rc.ReplacementModel):
    """Act at a level of wear, whose scale has nothing to do with the lifetime's."""

    name = "threshold"
    decision = rc.Decision(meaning="wear at which to act", advice="Act at wear {}", time=False)
    lifetime: rc.Lifetime = rc.fields.lifetime()
    level: float = rc.fields.number("the best level", above=0)

    def cycle(self, x):
        return 1 + (x / self.level) ** 2, x / self.level


def test_a_profit_is_maximized_and_reported_as_stated():
    model = Run(lifetime=LIFE, price=0.4)
    best = model.optimize()
    # The profit's slope is S(x)(price − 400 h(x)).
    assert best.decision == pytest.approx(500, rel=1e-7)
    assert best.cost == model.profit(best.decision) == model.cost(best.decision) > 0
    never = 0.4 * LIFE.mean() - 400
    assert best.saving == pytest.approx((best.cost - never) / abs(never))
    assert best.objective == "profit"
    assert np.isnan([best.cost_rate, best.cycle_length]).all()
    assert model.cost(np.array(best.near_optimal)) == pytest.approx(0.99 * best.cost)
    found = model.simulate(best.decision, seed=1)
    assert abs(found.cost - best.cost) < 4 * found.standard_error


def test_the_objective_can_be_bounded_under_either_name():
    model = Run(lifetime=LIFE, price=0.4)
    assert model.optimize(maximize="profit") == model.optimize()
    assert model.optimize(require="profit<=50") == model.optimize(require="cost<=50")
    assert model.optimize(require="profit<=50").cost == pytest.approx(50)


def test_an_objective_that_is_best_at_zero_or_at_never():
    assert Run(lifetime=LIFE, price=0).optimize().kind == "at-lower"
    assert Run(lifetime=rc.Exponential(scale=1000), price=1).optimize().kind == "never"


def test_a_fleet_adds_up_the_models_own_objective():
    plan = rc.plan_fleet(Run(lifetime=LIFE, price=1), {"price": [0.5, 0.8], "age": [600, 2000]})
    (total,) = plan.totals
    never = 1.3 * LIFE.mean() - 800
    assert (total.objective, total.baseline_cost) == ("profit", pytest.approx(never))
    assert total.saving == pytest.approx(total.cost / never - 1)
    assert plan.due_in == pytest.approx([25, 0], abs=1e-4)


def test_unlike_objectives_are_ranked_apart_and_after_the_plain_ones(scratch_registry):
    rc.register(Run)
    found = rc.compare({"lifetime": LIFE, "price": 0.4, "failure_cost": 5, "preventive_cost": 1})
    names = [[result.model.name for result in ranking.results] for ranking in found.rankings]
    assert names[0] == ["age", "block"]
    assert ["run"] in names
    assert found.rankings[names.index(["run"])].objective == "profit"


def test_words_follow_the_objective(scratch_registry, cli):
    rc.register(Run)
    printed = cli(
        "optimize",
        "run",
        "--lifetime",
        "weibull(shape=2, scale=1000)",
        "--price",
        "0.4",
        "--at",
        "200",
    ).stdout
    assert "expected profit of one run" in printed
    assert "Gain" in printed
    assert "cost" not in printed.lower()


@pytest.mark.parametrize("level", [1e-7, 0.3, 1e9])
def test_a_threshold_is_found_whatever_the_lifetime(level):
    assert Threshold(lifetime=LIFE, level=level).optimize().decision == pytest.approx(level)


def test_a_threshold_has_no_due_date(scratch_registry, cli):
    model = rc.register(Threshold)(lifetime=LIFE, level=0.3)
    with pytest.raises(rc.UnsupportedError, match="not a time"):
        model.optimize(age=5)
    assert np.isnan(rc.plan_fleet(model, {"level": [1, 2]}).due_in).all()
    flags = "--lifetime", "weibull(shape=2, scale=1000)", "--level", "0.3", "--upper", "0.1"
    assert "a larger decision" in cli("optimize", "threshold", *flags).stdout


def test_a_model_needs_a_cycle_or_an_objective():
    @attrs.frozen(kw_only=True)
    class Neither(rc.ReplacementModel):
        name = "neither"

        @rc.measure("no objective")
        def height(self, x):
            return x

    with pytest.raises(rc.PluginError, match="must define cycle"):
        rc.register(Neither)
    with pytest.raises(rc.PluginError, match="in quotes"):
        rc.measure(math.sqrt)
