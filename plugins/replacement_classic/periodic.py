"""Renewal every T units of time, whatever has failed in between.

With N(t) failures expected by time t, each costing c, and a renewal costing p,

    B = p e^(−δT) + c ∫₀ᵀ e^(−δt) dN,    A = ∫₀ᵀ e^(−δt),    U = c N′(T) − δp.

N is the renewal function if a failure brings a new unit, and the cumulative hazard if it is
minimally repaired.
"""

import abc

import attrs
import numpy as np

import replacement_core as rc
from replacement_core import Numeric, xp

_CITATION = 'Barlow and Proschan, "Mathematical Theory of Reliability" (1965)'
_WEAR_OUT = {"family": "weibull", "shape": 2.5, "scale": 1000}


@attrs.frozen(kw_only=True)
class _Periodic(rc.ReplacementModel):
    lifetime: rc.Lifetime = rc.fields.lifetime()
    preventive_cost: Numeric = rc.fields.cost("cost of a scheduled replacement", dimension="money")
    discount_rate: Numeric = rc.fields.discount_rate()

    @property
    @abc.abstractmethod
    def _failures(self) -> rc.Failures: ...

    def cycle(self, x: Numeric) -> tuple[Numeric, Numeric]:
        failures = xp.times(self._failures.cost, self.present_value(self._failures.expected, x))
        return self.preventive_cost * self.discount(x) + failures, self.discounted_time(x)

    def marginal_cost(self, x: Numeric) -> Numeric:
        return self._failures.cost_rate(x) - self.discount_rate * self.preventive_cost

    def cost_basis(self) -> str:
        return self._failures.basis

    def shares(self, x: Numeric) -> dict[str, Numeric]:
        return {"scheduled": 1.0}

    def simulate_cycles(
        self, x: float, rng: np.random.Generator, size: int
    ) -> tuple[Numeric, Numeric]:
        end = np.full(size, x)
        failures = self.draw_failures(self.lifetime, end, rng, repaired=self._failures.repaired)
        return self._failures.cost * failures + self.preventive_cost * self.discount(x), end


@attrs.frozen(kw_only=True)
class Block(_Periodic):
    """Replace every T units of time, and also at each failure."""

    name = "block"
    citation = _CITATION
    decision = rc.Decision(
        meaning="time between scheduled replacements",
        advice="Replace at intervals of {}",
        zero="replace as often as you can",
    )
    examples = (
        {"lifetime": _WEAR_OUT, "failure_cost": 5, "preventive_cost": 1},
        {
            "lifetime": {"family": "gamma", "shape": 4, "scale": 2},
            "failure_cost": 12,
            "preventive_cost": 1.1,
            "discount_rate": 0.04,
        },
    )

    failure_cost: Numeric = rc.fields.cost(
        "whole cost of a replacement after a failure", dimension="money"
    )

    def single_crossing(self) -> Numeric:
        # Under a falling hazard the renewal density falls too, so U stays below C.
        return self.lifetime.decreasing_hazard()

    @property
    def _failures(self) -> rc.Failures:
        return rc.Failures(lifetime=self.lifetime, cost=self.failure_cost)


@attrs.frozen(kw_only=True)
class MinimalRepair(_Periodic):
    """Replace at age T; until then, repair each failure without making the unit any younger."""

    name = "minimal-repair"
    citation = _CITATION
    decision = rc.Decision(never="repair for ever")
    supports_mpmath = True
    examples = (
        {"lifetime": _WEAR_OUT, "repair_cost": 5, "preventive_cost": 1},
        {"lifetime": _WEAR_OUT, "repair_cost": 1, "preventive_cost": 4, "discount_rate": 0.0005},
    )

    repair_cost: Numeric = rc.fields.cost("cost of a minimal repair", dimension="money")

    def single_crossing(self) -> Numeric:
        return self.lifetime.increasing_hazard() | self.lifetime.decreasing_hazard()

    def single_peak(self) -> Numeric:
        return self.lifetime.unimodal_hazard()

    @property
    def _failures(self) -> rc.Failures:
        return rc.Failures(lifetime=self.lifetime, cost=self.repair_cost, repaired=True)
