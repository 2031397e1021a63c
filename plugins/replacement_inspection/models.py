"""Inspections every T units of time, counted from the last renewal, at a cost of i each.

Something happens unseen at an age with mean μ. W is the wait from then to the next inspection,
which is the Kth on average: K = Σ S(kT) over k ≥ 0, and TK = μ + E W.

If it is a failure, which costs c to put right and o for each unit of time until then,

    B = iK + o E W + c,    A = μ + E W.

If it is a defect, it becomes a failure after a delay Y, and does so first with the chance
q = P(Y < W). With the cost p of renewing a defective unit,

    B = i (K − q) + p (1 − q) + cq,    A = μ + E min(Y, W).
"""

import math

import attrs
import numpy as np

import replacement_core as rc
from replacement_core import Numeric, xp

_WEAR_OUT = {"family": "weibull", "shape": 2.5, "scale": 1000}
_INTERVAL = rc.Decision(
    meaning="time between inspections",
    advice="Inspect every {}",
    zero="inspect as often as you can",
    never="never inspect",
    repeats=True,
)


def _next_inspection(age: Numeric, interval: float) -> tuple[Numeric, Numeric]:
    """Its number and its time. With no time between inspections, one comes at once."""
    number = np.maximum(np.ceil(xp.divide(age, interval)), 1)
    return number, number * interval if interval else age


@attrs.frozen(kw_only=True)
class Inspection(rc.ReplacementModel):
    """Inspect every T units of time for a hidden failure, and renew the unit when one is found."""

    name = "inspection"
    citation = 'Barlow, Hunter and Proschan, "Optimum Checking Procedures" (1963)'
    decision = _INTERVAL
    degenerate_reason = (
        "The mean life is infinite, so in the long run only the inspections cost anything, and "
        "a longer interval is always cheaper."
    )
    examples = (
        {"lifetime": _WEAR_OUT, "inspection_cost": 1, "outage_cost": 0.05, "failure_cost": 10},
        {
            "lifetime": {"family": "lognormal", "mu": 2, "sigma": 0.1},
            "inspection_cost": 1,
            "outage_cost": 12,
            "failure_cost": 4,
        },
    )

    lifetime: rc.Lifetime = rc.fields.lifetime()
    inspection_cost: Numeric = rc.fields.cost("cost of one inspection", dimension="money")
    outage_cost: Numeric = rc.fields.cost(
        "cost of each unit of time that a failure stays hidden", dimension="rate"
    )
    failure_cost: Numeric = rc.fields.cost(
        "cost of renewing a unit that is found failed", dimension="money"
    )

    def cycle(self, x: Numeric) -> tuple[Numeric, Numeric]:
        checks, mean = rc.Inspections(lifetime=self.lifetime, interval=x), self.lifetime.mean()
        outage = xp.times(self.outage_cost, checks.unnoticed)
        spent = xp.times(self.inspection_cost, checks.count) + outage + self.failure_cost
        return _unless_endless(spent, mean + checks.unnoticed, mean, self.inspection_cost, x)

    def limit(self) -> Numeric:
        return self.outage_cost

    def degenerate(self) -> Numeric:
        return self.lifetime.mean() == math.inf

    def cost_basis(self) -> str:
        return "a failure stays hidden until an inspection finds it"

    @rc.measure("share of the time that the unit works")
    def availability(self, x: Numeric) -> Numeric:
        hidden = rc.Inspections(lifetime=self.lifetime, interval=x).unnoticed
        return xp.where(x == math.inf, 0, 1 / (1 + hidden / self.lifetime.mean()))

    def simulate_cycles(
        self, x: float, rng: np.random.Generator, size: int
    ) -> tuple[Numeric, Numeric]:
        life = self.lifetime.sample(rng, size)
        made, found = _next_inspection(life, x)
        outage = self.outage_cost * (found - life)
        return xp.times(self.inspection_cost, made) + outage + self.failure_cost, found


@attrs.frozen(kw_only=True)
class DelayTime(rc.ReplacementModel):
    """Inspect every T units of time for a defect, and renew the unit before that makes it fail."""

    name = "delay-time"
    citation = (
        'Christer, "Delay-Time Model of Reliability of Equipment Subject to Inspection '
        'Monitoring" (1987)'
    )
    decision = attrs.evolve(_INTERVAL, never="run to failure")
    examples = (
        {
            "lifetime": _WEAR_OUT,
            "delay": {"family": "exponential", "scale": 200},
            "inspection_cost": 0.1,
            "preventive_cost": 1,
            "failure_cost": 10,
        },
        {
            "lifetime": {"family": "exponential", "scale": 8},
            "delay": {"family": "weibull", "shape": 1.5, "scale": 2, "location": 0.25},
            "inspection_cost": 0.3,
            "preventive_cost": 1,
            "failure_cost": 12,
        },
    )

    lifetime: rc.Lifetime = rc.fields.lifetime("the law of a unit's age when a defect appears")
    delay: rc.Lifetime = rc.fields.lifetime("the law of the time from a defect to the failure")
    inspection_cost: Numeric = rc.fields.cost("cost of one inspection", dimension="money")
    preventive_cost: Numeric = rc.fields.cost(
        "cost of renewing a unit that is found defective", dimension="money"
    )
    failure_cost: Numeric = rc.fields.cost(
        "whole cost of a replacement after a failure", dimension="money"
    )

    def cycle(self, x: Numeric) -> tuple[Numeric, Numeric]:
        checks, mean = self._inspections(x), self.lifetime.mean()
        renewal = self.preventive_cost * (1 - checks.missed) + self.failure_cost * checks.missed
        spent = xp.times(self.inspection_cost, checks.count) + renewal
        return _unless_endless(spent, mean + checks.unnoticed, mean, self.inspection_cost, x)

    def cost_basis(self) -> str:
        return "a defect comes before each failure, and an inspection can find it"

    def shares(self, x: Numeric) -> dict[str, Numeric]:
        missed = self.failure_share(x)
        return {"failure": missed, "scheduled": 1 - missed}

    def outlasting(self, x: Numeric) -> Numeric:
        # A bound will do: to reach the first inspection, one of the two stages must last x/2.
        return xp.minimum(self.lifetime.sf(x / 2) + self.delay.sf(x / 2), 1)

    @rc.measure("share of units that fail in service")
    def failure_share(self, x: Numeric) -> Numeric:
        return self._inspections(x).missed

    def simulate_cycles(
        self, x: float, rng: np.random.Generator, size: int
    ) -> tuple[Numeric, Numeric]:
        defect = self.lifetime.sample(rng, size)
        failure = defect + self.delay.sample(rng, size)
        number, due = _next_inspection(defect, x)
        failed = failure < due
        renewal = np.where(failed, self.failure_cost, self.preventive_cost)
        return xp.times(self.inspection_cost, number - failed) + renewal, np.minimum(failure, due)

    def _inspections(self, x: Numeric) -> rc.Inspections:
        return rc.Inspections(lifetime=self.lifetime, interval=x, delay=self.delay)


def _unless_endless(
    spent: Numeric, length: Numeric, mean: Numeric, inspection_cost: Numeric, x: Numeric
) -> tuple[Numeric, Numeric]:
    """B and A or, where an infinite mean life makes both infinite, those of one interval."""
    endless = mean == math.inf
    return xp.where(endless, inspection_cost, spent), xp.where(endless, x, length)
