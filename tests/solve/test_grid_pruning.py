"""A fleet's scan passes over points; each asset alone, which does not, must get the same answer."""

import attrs
import numpy as np
import pytest

import replacement_core as rc

COSTS = np.geomspace(1.5, 200, 20)
SCALES = np.linspace(0.5, 3, 20)


def two_modes(scale):
    modes = [rc.Weibull(shape=9, scale=2 * scale), rc.Weibull(shape=5, scale=10 * scale)]
    return rc.Mixture(components=modes, weights=[0.2, 0.8])


def two_dips(cost, scale):
    return rc.get_model("age")(lifetime=two_modes(scale), failure_cost=cost, preventive_cost=1)


def waves(cost, scale):
    return rc.get_model("block-last")(
        lifetime=rc.Gamma(shape=12, scale=scale),
        opportunity=rc.PoissonOpportunity(rate=0.2),
        failure_cost=cost,
        preventive_cost=1.2,
        opportunistic_cost=1,
    )


def periods(cost, scale):
    return rc.get_model("priority-age")(
        lifetime=rc.Discretized(lifetime=two_modes(scale), step=0.01),
        failure_cost=cost,
        preventive_cost=1,
    )


@pytest.mark.parametrize("make", [two_dips, waves, periods])
@pytest.mark.parametrize("scales", [SCALES, 1.0], ids=["own points", "shared points"])
@pytest.mark.slow
def test_a_fleet_equals_its_assets(make, scales):
    fleet = make(COSTS, scales).optimize()
    alone = [make(*asset).optimize() for asset in np.broadcast(COSTS, scales)]
    assert fleet.decision == pytest.approx([one.decision for one in alone], rel=1e-9)
    assert fleet.cost == pytest.approx([one.cost for one in alone], rel=1e-11)


@attrs.frozen(kw_only=True)
class Permit(rc.ReplacementModel):
    """Minimal repair, with a fee past a deadline that neither U nor `breakpoints` shows."""

    lifetime: rc.Lifetime = rc.fields.lifetime()
    deadline: rc.Numeric = rc.fields.number("the last age without a fee", above=0)

    def cycle(self, x):
        return 1 + self.lifetime.cumulative_hazard(x) + 0.6 * (x > self.deadline), x

    def marginal_cost(self, x):
        return self.lifetime.hazard(x)


def test_a_jump_inside_a_falling_stretch_is_not_passed_over():
    # 1/x + x is 2.27 or less at these deadlines; with the fee the least cost is 2√1.6 = 2.53.
    deadlines = np.linspace(0.6, 0.9, 20) * SCALES
    model = Permit(lifetime=rc.Weibull(shape=2, scale=SCALES), deadline=deadlines)
    assert model.optimize().decision == pytest.approx(deadlines, rel=1e-6)
