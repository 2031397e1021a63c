"""Replacement at failure, at the first opportunity after a set age, or at age T.

In a period that a cycle has reached, the unit fails with its hazard r and, independently, the
opportunity comes with the hazard γ of the wait. The highest event present sets the cost. With
P(n) the chance of running through period n with neither event, and α the discount factor,

    B = Σ_{n<T} αⁿ P(n − 1) ordinary(n) + αᵀ P(T − 1) final(T),    A = Σ_{n<T} αⁿ P(n),

where ordinary and final are the expected costs of a period without and with the schedule.
"""

import functools
import itertools
import math
from collections.abc import Mapping
from typing import Any, ClassVar

import attrs
import numpy as np

import replacement_core as rc
from replacement_core import Numeric, xp

_EXAMPLE = {
    "lifetime": {"family": "discrete-weibull", "q": 0.9995, "shape": 2.8547},
    "opportunity": {"family": "geometric", "p": 0.2},
    "failure_cost": 5,
    "preventive_cost": 1,
    "opportunistic_cost": 0.7,
    "opportunity_age": 3,
}
_MIXED = {"opportunity,scheduled,failure": 0.3, "scheduled,failure,opportunity": 0.7}
_PRICES = {
    "failure": "failure_cost",
    "scheduled": "preventive_cost",
    "opportunity": "opportunistic_cost",
}
_TIE = 1e-10  # a smaller saving may be the rounding of the sums


def _whole(values: Any) -> Any:
    """Ages as a result gives them: for one asset, an `int` or `inf`."""
    return values if values.ndim else int(values) if values < math.inf else float(values)


@attrs.frozen(kw_only=True)
class JointOptimum:
    """The best `opportunity_age` and T together. Both are `inf` if running to failure is best."""

    opportunity_age: Numeric
    decision: Numeric
    cost: Numeric


@attrs.frozen(kw_only=True)
class SixOption(rc.ReplacementModel):
    """Replace at failure, at the first opportunity after a set age, or at age T."""

    name = "six-option"
    citation = (
        'Dohi, Fujihiro, Kaio and Osaki, "The Discrete-Time Opportunistic Replacement Models '
        'with Application to Scheduled Maintenance for Electric Switching Device"'
    )
    decision = rc.Decision(
        meaning="age, in periods, at which to replace if no opportunity has come",
        advice="Replace at age {} if no opportunity has been taken",
        never="replace at failures and opportunities only",
        age=True,
        integer=True,
    )
    discrete = supports_mpmath = slow_details = True
    examples = (_EXAMPLE, {**_EXAMPLE, "priority": _MIXED, "discount_factor": 0.9})
    detail_meanings: ClassVar[Mapping[str, str]] = {
        "joint_opportunity_age": "best opportunity_age, if it may be chosen too",
        "joint_decision": "best scheduled age with that opportunity_age",
        "joint_cost": "cost with both at their best",
    }

    lifetime: rc.Lifetime = rc.fields.lifetime()
    opportunity: rc.Opportunity = rc.fields.opportunity()
    failure_cost: Numeric = rc.fields.cost(
        "whole cost of a replacement after a failure", dimension="money"
    )
    preventive_cost: Numeric = rc.fields.cost("cost of a scheduled replacement", dimension="money")
    opportunistic_cost: Numeric = rc.fields.cost(
        "cost of a replacement at an opportunity", dimension="money"
    )
    opportunity_age: Numeric = rc.fields.number(
        "age, in periods, after which an opportunity is taken",
        at_least=0,
        integer=True,
        dimension="time",
    )
    priority: rc.Priority = rc.fields.priority("failure", "scheduled", "opportunity")
    discount_factor: Numeric = rc.fields.discount_factor()

    def bounds(self) -> tuple[Numeric, Numeric]:
        return self.opportunity_age + 1.0, math.inf

    def cycle(self, x: Numeric) -> tuple[Numeric, Numeric]:
        life, start, force = self.lifetime, self.opportunity_age, self.force_of_interest
        wait = self.opportunity.wait

        def cost(n: Numeric, scheduled: bool) -> Numeric:
            # Masses, not hazards: a law may not know its hazard where survival underflows.
            unit = life.sf(n), life.pdf(n)
            opportunity = wait.sf(n - start), wait.pdf(n - start)
            return self.discount(n) * self._weighed_cost(unit, opportunity, scheduled)

        def running(w: Numeric) -> Numeric:
            return self.discount(start + w) * self.outlasting(start + w)

        waiting = self.sum(lambda w: cost(start + w, False), 1, x - start - 1, age=start)
        spent = self.failure_cost * life.discounted_cdf(start, force) + waiting + cost(x, True)
        return spent, life.restricted_mean(start, force) + self.sum(
            running, 0, x - start - 1, age=start
        )

    def marginal_cost(self, x: Numeric) -> Numeric:
        failing = self.lifetime.odds(x)
        coming = self.opportunity.wait.odds(x - self.opportunity_age)
        by_failure, by_opportunity, by_both = self._spared_by_schedule()
        spared = (
            xp.times(by_failure, failing)
            + xp.times(by_opportunity, coming)
            + xp.times(by_both, xp.times(failing, coming))
        )
        next_coming = self.opportunity.wait.hazard(x + 1 - self.opportunity_age)
        next_period = self._mean_cost(self.lifetime.hazard(x + 1), next_coming, True)
        return spared - self.preventive_cost + self.discount_factor * next_period

    def single_crossing(self) -> Numeric:
        # With a constant γ, U is linear in r/(1 − r) and in the next period's r.
        wait = self.opportunity.wait
        coming = wait.hazard(1)
        by_failure, _, by_both = self._spared_by_schedule()
        now = by_failure * (1 - coming) + by_both * coming
        later = self._mean_cost(1, coming, True) - self._mean_cost(0, coming, True)
        memoryless = wait.increasing_hazard() & wait.decreasing_hazard()
        known = memoryless & self.lifetime.increasing_hazard()
        return known & (coming < 1) & (now >= 0) & (later >= 0)

    def shares(self, x: Numeric) -> dict[str, Numeric]:
        # B is linear in the costs, so a unit price on one ending gives its chance.
        def chance(price: str) -> Numeric:
            priced: dict[str, Any] = dict.fromkeys(_PRICES.values(), 0) | {price: 1}
            return attrs.evolve(self, **priced, discount_factor=1).cycle(x)[0]

        return {ending: chance(price) for ending, price in _PRICES.items()}

    def outlasting(self, x: Numeric) -> Numeric:
        return self.lifetime.sf(x) * self.opportunity.wait.sf(x - self.opportunity_age)

    def failure_only_cost(self) -> Numeric:
        failures = rc.Failures(lifetime=self.lifetime, cost=self.failure_cost)
        return failures.only_cost(self.force_of_interest)

    def simulate_cycles(
        self, x: float, rng: np.random.Generator, size: int
    ) -> tuple[Numeric, Numeric]:
        taken = self.opportunity_age + self.opportunity.wait.sample(rng, size)
        cost, end = self.priority.draw_ending(
            rng,
            failure=(self.failure_cost, self.lifetime.sample(rng, size)),
            scheduled=(self.preventive_cost, x),
            opportunity=(self.opportunistic_cost, taken),
        )
        return self.discount(end) * cost, end

    def optimize_jointly(self) -> JointOptimum:
        """The best `opportunity_age` and T together, whatever the model's own is."""
        best = attrs.evolve(self).optimize(choose={"opportunity_age": (0, math.inf)})
        # No opportunity_age stands for running to failure, which wins a tie.
        loss = 1 - self.discount_factor
        idle = self.failure_only_cost() / np.where(loss > 0, loss, 1)
        never = best.cost >= idle * (1 - _TIE)
        start, decision = (
            _whole(np.where(never, math.inf, x))
            for x in (best.chosen["opportunity_age"], best.decision)
        )
        cost = np.where(never, idle, best.cost)
        return JointOptimum(
            opportunity_age=start, decision=decision, cost=cost if cost.ndim else cost.item()
        )

    def details(self, result: rc.Result) -> dict[str, Numeric]:
        joint = attrs.asdict(self.optimize_jointly(), recurse=False)
        return {f"joint_{name}": value for name, value in joint.items()}

    @functools.cached_property
    def _costs(self) -> dict[tuple[bool, ...], Numeric]:
        """The cost of a period, by whether it holds a failure, an opportunity and the schedule."""
        prices = {e: getattr(self, _PRICES[e]) for e in ("failure", "opportunity", "scheduled")}
        return {
            held: self.priority.cost(**dict(itertools.compress(prices.items(), held)))
            if any(held)
            else 0.0
            for held in itertools.product((False, True), repeat=3)
        }

    def _mean_cost(self, failing: Numeric, coming: Numeric, scheduled: bool) -> Numeric:
        return self._weighed_cost((1 - failing, failing), (1 - coming, coming), scheduled)

    def _weighed_cost(
        self, failing: tuple[Numeric, Numeric], coming: tuple[Numeric, Numeric], scheduled: bool
    ) -> Numeric:
        """The cost of a period, given the chances of not holding, and of holding, each event."""
        return sum(
            chance * other * self._costs[failure, opportunity, scheduled]
            for failure, chance in zip((False, True), failing, strict=True)
            for opportunity, other in zip((False, True), coming, strict=True)
        )

    def _spared_by_schedule(self) -> tuple[Numeric, ...]:
        """What a failure, an opportunity and both cost less when they meet the schedule."""
        return tuple(
            self._costs[failure, opportunity, False] - self._costs[failure, opportunity, True]
            for failure, opportunity in ((True, False), (False, True), (True, True))
        )
