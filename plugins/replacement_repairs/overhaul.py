"""An overhaul every T, and replacement at NT.

An overhaul leaves the share b of the ageing since the last one, as in Kijima's type I, and
multiplies the hazard by a. Failures are minimally repaired, so interval j = 0 … N − 1
expects aʲ (H(bjT + T) − H(bjT)) of them, and

    B = p + (N − 1) × overhaul + repair × their sum,    A = NT.

For N = ∞ the unit is never replaced, and one interval of the far future stands for the cycle.
"""

import math
from collections.abc import Callable

import attrs
import numpy as np

import replacement_core as rc
from replacement_core import Numeric, xp

_EXAMPLE = {
    "lifetime": {"family": "weibull", "shape": 2.5, "scale": 1000},
    "repair_cost": 2,
    "overhaul_cost": 1,
    "preventive_cost": 10,
}


@attrs.frozen(kw_only=True)
class Overhaul(rc.ReplacementModel):
    """Overhaul every T and replace after N such intervals; an overhaul is not as good as new."""

    name = "overhaul"
    citation = (
        'The age follows type I of Kijima, "Some results for repairable systems with general '
        'repair" (1989)'
    )
    decision = rc.Decision(
        meaning="time between overhauls",
        advice="Overhaul every {}",
        zero="overhaul as often as you can",
        never="repair for ever",
        repeats=True,
    )
    examples = (
        {**_EXAMPLE, "age_retained": 0.3},
        {**_EXAMPLE, "hazard_growth": 1.3, "intervals": 3},
    )

    lifetime: rc.Lifetime = rc.fields.lifetime()
    repair_cost: Numeric = rc.fields.cost("cost of a minimal repair", dimension="money")
    overhaul_cost: Numeric = rc.fields.cost("cost of an overhaul", dimension="money")
    preventive_cost: Numeric = rc.fields.cost("cost of a scheduled replacement", dimension="money")
    age_retained: Numeric = rc.fields.number(
        "share of each interval's ageing that its overhaul leaves",
        default=0.0,
        at_least=0,
        at_most=1,
    )
    hazard_growth: Numeric = rc.fields.number(
        "factor by which each overhaul raises the hazard", default=1.0, at_least=1
    )
    intervals: Numeric = rc.fields.chosen(
        "intervals in a unit's life, of which the last ends in replacement",
        at_least=1,
        integer=True,
        advice="replace instead of overhaul number {}",
        never="never replace",
        least="Replace every {}; never overhaul",
    )

    def cycle(self, x: Numeric) -> tuple[Numeric, Numeric]:
        total, endless = self.lifetime.cumulative_hazard, self.intervals == math.inf
        repairs = self._repairs(lambda j: total((j + 1) * x) - total(xp.times(j, x)), x)
        planned = xp.where(endless, self.overhaul_cost, self.preventive_cost)
        return planned + (self._count - 1) * self.overhaul_cost + repairs, self._count * x

    def marginal_cost(self, x: Numeric) -> Numeric:
        rate = self.lifetime.hazard
        slope = self._repairs(lambda j: (j + 1) * rate((j + 1) * x) - xp.times(j, rate(j * x)), 1)
        return slope / self._count

    def single_crossing(self) -> Numeric:
        # Each interval adds to U′ the rise of t² h′(t) across it.
        from_new = (self.age_retained == 0) | (self.intervals == 1)
        return self.lifetime.steepening_hazard() | (self.lifetime.increasing_hazard() & from_new)

    def limit(self) -> Numeric:
        growth, final = self.hazard_growth, self.lifetime.hazard(math.inf)
        mean = self.sum(lambda j: growth**j, 0, self._count - 1) / self._count
        mean = xp.where(self.intervals == math.inf, growth**math.inf, mean)
        return xp.times(self.repair_cost, xp.times(final, mean))

    def last_due(self, x: Numeric) -> Numeric:
        return self.intervals * x

    def cost_basis(self) -> str:
        return rc.Failures(lifetime=self.lifetime, cost=self.repair_cost, repaired=True).basis

    @property
    def _count(self) -> Numeric:
        return xp.where(self.intervals == math.inf, 1, self.intervals)

    def _repairs(self, failures: Callable[[Numeric], Numeric], span: Numeric) -> Numeric:
        """The repair costs of a cycle, from the `failures` of an interval that starts at jT."""

        def term(j: Numeric) -> Numeric:
            return xp.times(failures(self.age_retained * j), self.hazard_growth**j)

        total = self.sum(term, 0, self._count - 1)
        worn = xp.where(self.age_retained > 0, span * self.lifetime.hazard(math.inf), total)
        remote = xp.times(worn, self.hazard_growth**math.inf)
        return xp.times(self.repair_cost, xp.where(self.intervals == math.inf, remote, total))

    def simulate_cycles(
        self, x: float, rng: np.random.Generator, size: int
    ) -> tuple[Numeric, Numeric]:
        count, length = int(self._count), self._count * x
        if self.intervals == math.inf and (self.age_retained > 0 or self.hazard_growth > 1):
            length = math.inf  # no overhaul renews the unit
        if length == math.inf:
            return 0.0, length
        starts, clock = self.age_retained * x * np.arange(count), self.lifetime.cumulative_hazard
        expected = (clock(starts + x) - clock(starts)) @ self.hazard_growth ** np.arange(count)
        last = self.overhaul_cost if self.intervals == math.inf else self.preventive_cost
        planned = (count - 1) * self.overhaul_cost + last
        return planned + self.repair_cost * rng.poisson(expected, size), length
