"""No figure that cannot be true leaves the core."""

import math

import attrs
import pytest
from scipy import special, stats

import replacement_core as rc

Age = rc.get_model("age")


@pytest.mark.parametrize(
    "law",
    [
        stats.invweibull(0.8),  # SciPy's formula gives a negative mean
        stats.invweibull(0.4),  # and here a plausible positive one
        stats.gengamma(0.5, -0.8),
        stats.burr12(0.5, 0.8),  # NaN
    ],
    ids=lambda law: f"{law.dist.name}{law.args}",
)
def test_a_law_without_a_mean(law):
    best = Age(lifetime=law, failure_cost=5, preventive_cost=1).optimize()
    assert (best.model.lifetime.mean(), best.kind, best.cost) == (math.inf, "never", 0)
    assert "endless time" in best.cautions[0]


def test_only_some_assets_lack_a_mean():
    life = rc.ScipyLifetime(name="invweibull", keywords={"c": [0.4, 2]})
    assert life.mean() == pytest.approx([math.inf, special.gamma(0.5)])


@attrs.frozen(kw_only=True)
class Signed(rc.ReplacementModel):
    sign: float = rc.fields.number("")

    def cycle(self, x):
        return 9 + x**2, self.sign * x

    def shares(self, x):
        return {"failure": -1e-16, "scheduled": 1 + 1e-15, "opportunity": 7}


def test_a_cycle_of_negative_length_has_no_cost():
    with pytest.raises(rc.PluginError, match="impossible length -1"):
        Signed(sign=-1).optimize()
    with pytest.raises(rc.ConvergenceError):
        Signed(sign=-1).cost(3)
    assert Signed(sign=[1, -1]).optimize().kind.tolist() == ["interior", "failed"]


def test_a_share_is_a_chance_or_unknown():
    failure, scheduled, opportunity = Signed(sign=1).optimize().shares.values()
    assert (failure, scheduled, math.isnan(opportunity)) == (0, 1, True)


@pytest.mark.parametrize(
    "law",
    [stats.rv_histogram(([1, 5], [0, 4, 8]))(), stats.truncnorm(-2, math.inf, 4, 2)],
)
@pytest.mark.slow
def test_a_fleet_takes_the_scipy_laws_that_optimize_does(law):
    model = Age(lifetime=law, failure_cost=[5, 9], preventive_cost=1)
    one = attrs.evolve(model, failure_cost=1)
    plan = rc.plan_fleet(one, {"age": [0, 0], "failure_cost": [5, 9]})
    assert plan.due_in == pytest.approx(model.optimize().decision)
    assert rc.sweep(one, {"failure_cost": [5, 9]}).cost == pytest.approx(plan.cost)
