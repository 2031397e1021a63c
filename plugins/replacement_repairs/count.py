"""Replacement at age T or at the Nth failure, with minimal repairs until then.

On the clock of cumulative hazard H, failures come at rate 1, so the Nth comes at a time with the
gamma law of shape N. Let G be its survival function, and Ĝ the integral of G, which counts the
failures in a cycle. With repair cost r, preventive cost p and failure cost c,

    B = r Ĝ(H(T)) + (c − r)(1 − G(H(T))) + p G(H(T)),    A = ∫₀ᵀ G(H(t)) dt,
    U = h(T) (r + (c − r − p) × the gamma's hazard at H(T)).
"""

import functools
import math

import attrs
import numpy as np

import replacement_core as rc
from replacement_core import Numeric, xp

_EXAMPLE = {
    "lifetime": {"family": "weibull", "shape": 2.5, "scale": 1000},
    "repair_cost": 1,
    "preventive_cost": 5,
    "failure_cost": 5.5,
}


@attrs.frozen(kw_only=True)
class MinimalRepairCount(rc.ReplacementModel):
    """Replace at age T or at the Nth failure, whichever is first; repair the failures before."""

    name = "minimal-repair-count"
    citation = 'Nakagawa, "Optimal number of failures before replacement time" (1983)'
    decision = rc.Decision(never="set no age limit")
    examples = (_EXAMPLE, {**_EXAMPLE, "failures": 2})

    lifetime: rc.Lifetime = rc.fields.lifetime()
    repair_cost: Numeric = rc.fields.cost("cost of a minimal repair", dimension="money")
    preventive_cost: Numeric = rc.fields.cost("cost of a scheduled replacement", dimension="money")
    failure_cost: Numeric = rc.fields.cost(
        "whole cost of a replacement after a failure", dimension="money"
    )
    failures: Numeric = rc.fields.chosen(
        "number of the failure at which the unit is replaced",
        at_least=1,
        integer=True,
        advice="replace at failure number {} at the latest",
        never="repair every failure",
        least="replace at the first failure, and never repair",
    )

    def cycle(self, x: Numeric) -> tuple[Numeric, Numeric]:
        clock, (failed, scheduled) = self.lifetime.cumulative_hazard(x), self.shares(x).values()
        seen = xp.where(self.failures == math.inf, clock, self._last.restricted_mean(clock))
        ending = (self.failure_cost - self.repair_cost) * failed + self.preventive_cost * scheduled
        return xp.times(self.repair_cost, seen) + ending, self.integrate(self.outlasting, 0, x)

    def marginal_cost(self, x: Numeric) -> Numeric:
        chance = xp.where(self.failures < math.inf, self._last.hazard(self._clock(x)), 0)
        return xp.times(self.repair_cost + self._extra * chance, self.lifetime.hazard(x))

    def single_crossing(self) -> Numeric:
        return self.lifetime.increasing_hazard() & (
            (self._extra >= 0) | (self.failures == math.inf)
        )

    def shares(self, x: Numeric) -> dict[str, Numeric]:
        return {"failure": self._last.cdf(self._clock(x)), "scheduled": self.outlasting(x)}

    def outlasting(self, x: Numeric) -> Numeric:
        return self._last.sf(self._clock(x))

    def cost_basis(self) -> str:
        return "each failure is minimally repaired, or brings a new unit"

    @property
    def _extra(self) -> Numeric:
        """What the last failure costs beyond a repair and a scheduled replacement."""
        return self.failure_cost - self.repair_cost - self.preventive_cost

    @functools.cached_property
    def _last(self) -> rc.Lifetime:
        """The law of the Nth failure. For N = ∞ any will do, since its clock stands still."""
        return rc.Gamma(shape=xp.where(self.failures < math.inf, self.failures, 1), scale=1)

    def _clock(self, x: Numeric) -> Numeric:
        return xp.where(self.failures < math.inf, self.lifetime.cumulative_hazard(x), 0)

    def simulate_cycles(
        self, x: float, rng: np.random.Generator, size: int
    ) -> tuple[Numeric, Numeric]:
        if self.failures == math.inf:
            end = np.full(size, x)
            repairs = self.draw_failures(self.lifetime, end, rng, repaired=True)
            return self.repair_cost * repairs + self.preventive_cost, end
        last, limit = rng.gamma(self.failures, size=size), self.lifetime.cumulative_hazard(x)
        # Given the last failure, the earlier ones lie evenly before it on the clock.
        repairs = rng.binomial(int(self.failures) - 1, np.minimum(limit / last, 1))
        ending = np.where(last <= limit, self.failure_cost, self.preventive_cost)
        return self.repair_cost * repairs + ending, np.minimum(self.lifetime.age_at(last), x)
