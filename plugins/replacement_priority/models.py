"""Two discrete-time policies in which a failure can share its period with a planned replacement.

c, p and o are the costs of failure, scheduled and opportunistic replacement, t is the expected
cost of a period that holds two events, α the discount factor, r the hazard and R = r/(1 − r).

    priority-age:  B = c Σ_{k<n} αᵏ f(k) + αⁿ (t f(n) + p S(n)),    A = Σ_{k<n} αᵏ S(k),
                   U = (c − t) R(n) − p + α (p + (t − p) r(n + 1)).

The opportunistic policy is the average of that one, with o for p, over the age n + W, where W
is the wait. The paper's functions q are, up to a positive factor and a constant, U A − B.
"""

import functools
import math

import attrs
import numpy as np

import replacement_core as rc
from replacement_core import Numeric, xp

_CITATION = (
    'Wu, Qian and Dohi, "Two Discrete-time Age-based Replacement Problems with/without '
    'Discounting" (2024)'
)
_SWITCHES = {"family": "discrete-weibull", "q": 0.9995, "shape": 2.8547}
_UNSEEN = 1e-16  # a chance that is lost in the rounding of a sum


def _one_period_more(
    life: rc.Lifetime, n: Numeric, failure: Numeric, planned: Numeric, tie: Numeric, factor: Numeric
) -> Numeric:
    """What putting a replacement off from period n to n + 1 costs, per unit that survives n."""
    return xp.times(failure - tie, life.odds(n)) + _next_period(life, n, planned, tie, factor)


def _next_period(
    life: rc.Lifetime, n: Numeric, planned: Numeric, tie: Numeric, factor: Numeric
) -> Numeric:
    return factor * (tie - planned) * life.hazard(n + 1) - (1 - factor) * planned


@attrs.frozen(kw_only=True)
class PriorityAge(rc.ReplacementModel):
    """Replace at failure or at age n; a priority settles a failure in period n itself."""

    name = "priority-age"
    citation = _CITATION
    decision = rc.Decision(meaning="age, in periods, at which to replace", integer=True, age=True)
    discrete = supports_mpmath = True
    examples = (
        {"lifetime": _SWITCHES, "failure_cost": 5, "preventive_cost": 1},
        {
            "lifetime": _SWITCHES,
            "failure_cost": 5,
            "preventive_cost": 1,
            "priority": {"scheduled,failure": 0.4, "failure,scheduled": 0.6},
            "discount_factor": 0.9,
        },
    )

    lifetime: rc.Lifetime = rc.fields.lifetime()
    failure_cost: Numeric = rc.fields.cost(
        "whole cost of a replacement after a failure", dimension="money"
    )
    preventive_cost: Numeric = rc.fields.cost("cost of a scheduled replacement", dimension="money")
    priority: rc.Priority = rc.fields.priority("failure", "scheduled")
    discount_factor: Numeric = rc.fields.discount_factor()

    def cycle(self, x: Numeric) -> tuple[Numeric, Numeric]:
        life, force = self.lifetime, self.force_of_interest
        last = self._tie_cost * life.pdf(x) + self.preventive_cost * life.sf(x)
        spent = self.failure_cost * life.discounted_cdf(x - 1, force) + self.discount(x) * last
        return spent, life.restricted_mean(x, force)

    def marginal_cost(self, x: Numeric) -> Numeric:
        costs = self.failure_cost, self.preventive_cost, self._tie_cost
        return _one_period_more(self.lifetime, x, *costs, self.discount_factor)

    def single_crossing(self) -> Numeric:
        return self.lifetime.increasing_hazard() & (self.failure_cost >= self.preventive_cost)

    def shares(self, x: Numeric) -> dict[str, Numeric]:
        life, charged = self.lifetime, self.priority.cost(failure=1, scheduled=0)
        return {
            "failure": life.cdf(x - 1) + charged * life.pdf(x),
            "scheduled": life.sf(x) + (1 - charged) * life.pdf(x),
        }

    def outlook(self, x: Numeric, start: Numeric, end: Numeric) -> dict[str, Numeric]:
        life, charged = self.lifetime, self.priority.cost(failure=1, scheduled=0)
        failed = life.conditional_cdf(end - start, start)
        earlier = life.conditional_cdf(xp.minimum(end, x - 1) - start, start)
        failures = earlier + charged * (failed - earlier)
        preventive = (end >= x) * (1 - failures)
        spend = self.failure_cost * failures + self.preventive_cost * preventive
        return {"failures": failures, "preventive": preventive, "spend": spend}

    def outlasting(self, x: Numeric) -> Numeric:
        return self.lifetime.sf(x)

    def simulate_cycles(
        self, x: float, rng: np.random.Generator, size: int
    ) -> tuple[Numeric, Numeric]:
        cost, end = self.priority.draw_ending(
            rng,
            failure=(self.failure_cost, self.lifetime.sample(rng, size)),
            scheduled=(self.preventive_cost, x),
        )
        return self.discount(end) * cost, end

    @functools.cached_property
    def _tie_cost(self) -> Numeric:
        return self.priority.cost(failure=self.failure_cost, scheduled=self.preventive_cost)


@attrs.frozen(kw_only=True)
class PriorityOpportunistic(rc.ReplacementModel):
    """Replace at failure or at the first opportunity after age n; a priority settles a tie."""

    name = "priority-opportunistic"
    citation = _CITATION
    decision = rc.Decision(
        meaning="age, in periods, after which an opportunity is taken",
        advice="Replace at the first opportunity after age {}",
        zero="replace at every opportunity",
        age=True,
        integer=True,
    )
    discrete = supports_mpmath = True
    examples = (
        {
            "lifetime": _SWITCHES,
            "opportunity": {"family": "geometric", "p": 0.2},
            "failure_cost": 5,
            "opportunistic_cost": 0.8,
            "priority": "opportunity,failure",
        },
        {
            "lifetime": _SWITCHES,
            "opportunity": {"family": "wait", "law": {"family": "table", "pmf": [0.2, 0, 0.8]}},
            "failure_cost": 5,
            "opportunistic_cost": 0.8,
            "discount_factor": 0.9,
        },
    )

    lifetime: rc.Lifetime = rc.fields.lifetime()
    opportunity: rc.Opportunity = rc.fields.opportunity()
    failure_cost: Numeric = rc.fields.cost(
        "whole cost of a replacement after a failure", dimension="money"
    )
    opportunistic_cost: Numeric = rc.fields.cost(
        "cost of a replacement at an opportunity", dimension="money"
    )
    priority: rc.Priority = rc.fields.priority("failure", "opportunity")
    discount_factor: Numeric = rc.fields.discount_factor()

    def bounds(self) -> tuple[Numeric, Numeric]:
        return 0.0, math.inf

    def cycle(self, x: Numeric) -> tuple[Numeric, Numeric]:
        life, wait, force = self.lifetime, self.opportunity.wait, self.force_of_interest
        longest = self._longest_wait(x)

        def cost(w: Numeric) -> Numeric:
            failing = self.failure_cost * wait.sf(w) + self._tie_cost * wait.pdf(w)
            surviving = self.opportunistic_cost * wait.pdf(w)
            return self.discount(w) * (life.pdf(x + w) * failing + life.sf(x + w) * surviving)

        def running(w: Numeric) -> Numeric:
            return self.discount(w) * life.sf(x + w) * wait.sf(w)

        spent = self.failure_cost * life.discounted_cdf(x, force)
        spent = spent + self.discount(x) * self.sum(cost, 1, longest, age=x)
        waited = self.discount(x) * self.sum(running, 0, longest, age=x)
        return spent, life.restricted_mean(x, force) + waited

    def marginal_cost(self, x: Numeric) -> Numeric:
        life, factor, longest = self.lifetime, self.discount_factor, self._longest_wait(x)
        failure, planned, tie = self.failure_cost, self.opportunistic_cost, self._tie_cost

        def chance(w: Numeric) -> Numeric:
            return self.discount(w) * self.opportunity.wait.pdf(w)

        def cost(w: Numeric) -> Numeric:
            # The change in B of the age policy, from x + w, without dividing by S(x + w).
            failing = xp.times(life.conditional_sf(w - 1, x), life.hazard(x + w))
            next_period = _next_period(life, x + w, planned, tie, factor)
            later = xp.times(life.conditional_sf(w, x), next_period)
            return chance(w) * ((failure - tie) * failing + later)

        length = self.sum(lambda w: chance(w) * life.conditional_sf(w, x), 1, longest, age=x)
        marginal = xp.divide(self.sum(cost, 1, longest, age=x), length)
        final = _one_period_more(life, x, failure, planned, tie, factor)
        return xp.where(x == math.inf, final, marginal)

    def single_crossing(self) -> Numeric:
        # U follows the hazard of the life less the wait, which rises under these conditions.
        rising = self.opportunity.wait.simple_density() & self.lifetime.increasing_hazard()
        return rising & (self.failure_cost >= self.opportunistic_cost)

    def shares(self, x: Numeric) -> dict[str, Numeric]:
        # B is linear in the costs, so a unit price on one ending gives its chance.
        priced = attrs.evolve(self, failure_cost=0, opportunistic_cost=1, discount_factor=1)
        taken = priced.cycle(x)[0]
        return {"failure": 1 - taken, "opportunity": taken}

    def outlasting(self, x: Numeric) -> Numeric:
        return self.lifetime.sf(x)

    def simulate_cycles(
        self, x: float, rng: np.random.Generator, size: int
    ) -> tuple[Numeric, Numeric]:
        cost, end = self.priority.draw_ending(
            rng,
            failure=(self.failure_cost, self.lifetime.sample(rng, size)),
            opportunity=(self.opportunistic_cost, x + self.opportunity.wait.sample(rng, size)),
        )
        return self.discount(end) * cost, end

    @functools.cached_property
    def _tie_cost(self) -> Numeric:
        return self.priority.cost(failure=self.failure_cost, opportunity=self.opportunistic_cost)

    def _longest_wait(self, x: Numeric) -> Numeric:
        exact, in_floats = self._ends_of_the_wait
        return in_floats if isinstance(x, float | np.ndarray) else exact

    @functools.cached_property
    def _ends_of_the_wait(self) -> tuple[Numeric, Numeric]:
        """The end of the support and, for floats, where a geometric tail becomes negligible."""
        wait = self.opportunity.wait
        end = wait.quantile(1)
        return end, np.where(wait.increasing_hazard(), wait.quantile(1 - _UNSEEN), end)
