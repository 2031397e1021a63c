"""Policies that follow the unit's age, so that a failure ends the cycle.

With failure cost c, preventive cost p and discount rate δ, age replacement at T has

    B = p e^(−δT) S(T) + c ∫₀ᵀ e^(−δt) dF,    A = ∫₀ᵀ e^(−δt) S,    U = (c − p) h(T) − δp.

The opportunistic policy is the average of these over the age T + W, where W is the wait.

If replacing takes time, with the mean downtime D in a cycle and the outage cost o,

    B = c F(T) + p S(T) + o D,    A = ∫₀ᵀ S + D,    availability = 1 − D/A.

A then falls as T grows if a scheduled stop is the longer one, so there is no U to state.
"""

import math
from collections.abc import Callable

import attrs
import numpy as np

import replacement_core as rc
from replacement_core import Numeric, xp

_WEAR_OUT = {"family": "weibull", "shape": 2.5, "scale": 1000}
_NEARLY_CERTAIN = 0.99  # above this chance, its complement has lost two digits
_WITH_DOWNTIME = {
    "lifetime": _WEAR_OUT,
    "failure_cost": 2,
    "preventive_cost": 1,
    "failure_downtime": 48,
    "preventive_downtime": 8,
}


@attrs.frozen(kw_only=True)
class Age(rc.ReplacementModel):
    """Replace at failure or at age T, whichever comes first."""

    name = "age"
    citation = 'Barlow and Hunter, "Optimum Preventive Maintenance Policies" (1960)'
    supports_mpmath = True
    examples = (
        {"lifetime": _WEAR_OUT, "failure_cost": 5, "preventive_cost": 1},
        {
            "lifetime": {"family": "lognormal", "mu": 2, "sigma": 0.8},
            "failure_cost": 12,
            "preventive_cost": 1,
            "discount_rate": 0.05,
        },
    )

    lifetime: rc.Lifetime = rc.fields.lifetime()
    failure_cost: Numeric = rc.fields.cost(
        "whole cost of a replacement after a failure", dimension="money"
    )
    preventive_cost: Numeric = rc.fields.cost("cost of a scheduled replacement", dimension="money")
    discount_rate: Numeric = rc.fields.discount_rate()

    def cycle(self, x: Numeric) -> tuple[Numeric, Numeric]:
        scheduled = self.discount(x) * self.lifetime.sf(x)
        failed = self.lifetime.discounted_cdf(x, self.discount_rate)
        spent = self.preventive_cost * scheduled + self.failure_cost * failed
        return spent, self.lifetime.restricted_mean(x, self.discount_rate)

    def marginal_cost(self, x: Numeric) -> Numeric:
        risk = xp.times(self.failure_cost - self.preventive_cost, self.lifetime.hazard(x))
        return risk - self.discount_rate * self.preventive_cost

    def single_crossing(self) -> Numeric:
        # U rises, or else stays below C, as it does if nothing is gained by acting early.
        monotone = self.lifetime.increasing_hazard() | self.lifetime.decreasing_hazard()
        return monotone | (self.failure_cost <= self.preventive_cost)

    def single_peak(self) -> Numeric:
        return self.lifetime.unimodal_hazard() & (self.failure_cost > self.preventive_cost)

    def shares(self, x: Numeric) -> dict[str, Numeric]:
        return {"failure": self.lifetime.cdf(x), "scheduled": self.lifetime.sf(x)}

    @rc.measure("share of units that fail in service", listed=False)
    def failure_share(self, x: Numeric) -> Numeric:
        return self.shares(x).get("failure", self.lifetime.cdf(x))  # a subclass may have others

    def outlook(self, x: Numeric, start: Numeric, end: Numeric) -> dict[str, Numeric]:
        failures = self.lifetime.conditional_cdf(end - start, start)
        preventive = (end >= x) * (1 - failures)
        spend = self.failure_cost * failures + self.preventive_cost * preventive
        return {"failures": failures, "preventive": preventive, "spend": spend}

    def simulate_cycles(
        self, x: float, rng: np.random.Generator, size: int
    ) -> tuple[Numeric, Numeric]:
        life = self.lifetime.sample(rng, size)
        end = np.minimum(life, x)
        cost = np.where(life <= x, self.failure_cost, self.preventive_cost)
        return self.discount(end) * cost, end


@attrs.frozen(kw_only=True)
class OpportunisticAge(rc.ReplacementModel):
    """Replace at failure or at the first opportunity after age T."""

    name = "opportunistic-age"
    citation = (
        'Dekker and Dijkstra, "Opportunity-based age replacement: exponentially distributed '
        'times between opportunities" (1992)'
    )
    decision = rc.Decision(
        meaning="age from which an opportunity is taken",
        advice="Replace at the first opportunity after age {}",
        zero="replace at every opportunity",
        age=True,
    )
    supports_mpmath = True
    examples = (
        {
            "lifetime": _WEAR_OUT,
            "opportunity": {"family": "poisson", "rate": 0.01},
            "failure_cost": 6,
            "opportunistic_cost": 1,
        },
        {
            "lifetime": _WEAR_OUT,
            "opportunity": {
                "family": "wait",
                "law": {"family": "weibull", "shape": 2, "scale": 90},
            },
            "failure_cost": 6,
            "opportunistic_cost": 1,
            "discount_rate": 0.001,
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
    discount_rate: Numeric = rc.fields.discount_rate()

    def cycle(self, x: Numeric) -> tuple[Numeric, Numeric]:
        life, rate = self.lifetime, self.discount_rate
        failed, length = life.discounted_cdf(x, rate), life.restricted_mean(x, rate)
        if not np.any(reached := self.discount(x) * life.sf(x)):
            return self.failure_cost * failed, length
        failing, waited = self._waiting(x)
        # The wait ends in one of two ways, and the discount takes the rest.
        taken = xp.maximum(1 - failing - rate * waited, 0)
        ending = self.failure_cost * failing + self.opportunistic_cost * taken
        spent = self.failure_cost * failed + xp.times(reached, ending)
        return spent, length + xp.times(reached, waited)

    def marginal_cost(self, x: Numeric) -> Numeric:
        hazard = self.lifetime.hazard(x)
        if np.any(x < math.inf):
            hazard = xp.where(x == math.inf, hazard, self._hazard_when_met(x))
        risk = xp.times(self.failure_cost - self.opportunistic_cost, hazard)
        return risk - self.discount_rate * self.opportunistic_cost

    def single_crossing(self) -> Numeric:
        # U follows the hazard of the life less the wait, which rises under these conditions.
        rising = self.opportunity.wait.simple_density() & self.lifetime.increasing_hazard()
        return rising | (self.failure_cost <= self.opportunistic_cost)

    def single_peak(self) -> Numeric:
        # Under a wait without memory, U rises just while it is above the hazard of the moment.
        dearer = self.failure_cost > self.opportunistic_cost
        return np.logical_and(self._memoryless, self.lifetime.unimodal_hazard() & dearer)

    def shares(self, x: Numeric) -> dict[str, Numeric]:
        taken = xp.times(
            self.lifetime.sf(x), self._met(x, lambda w: self.lifetime.conditional_sf(w, x))
        )
        return {"failure": 1 - taken, "opportunity": taken}

    def outlasting(self, x: Numeric) -> Numeric:
        return self.lifetime.sf(x)

    def simulate_cycles(
        self, x: float, rng: np.random.Generator, size: int
    ) -> tuple[Numeric, Numeric]:
        life = self.lifetime.sample(rng, size)
        end = np.minimum(life, x + self.opportunity.wait.sample(rng, size))
        cost = np.where(life == end, self.failure_cost, self.opportunistic_cost)
        return self.discount(end) * cost, end

    @property
    def _memoryless(self) -> Numeric:
        wait = self.opportunity.wait
        return wait.increasing_hazard() & wait.decreasing_hazard()

    # These are conditional on survival to age x, and discounted to then.

    def _alive(self, x: Numeric, w: Numeric) -> Numeric:
        return self.discount(w) * self.lifetime.conditional_sf(w, x)

    def _waiting(self, x: Numeric) -> tuple[Numeric, Numeric]:
        """The chance of failing during the wait, and the mean time in service during it."""
        wait = self.opportunity.wait
        failing = self._failing(x, wait.sf)
        if np.all(self._memoryless) and np.all(failing < _NEARLY_CERTAIN):
            return failing, (1 - failing) / (1 / wait.mean() + self.discount_rate)
        return failing, self.integrate(lambda w: self._alive(x, w) * wait.sf(w), 0, math.inf, age=x)

    def _hazard_when_met(self, x: Numeric) -> Numeric:
        """The mean hazard of the units that the opportunity finds running."""
        life, wait = self.lifetime, self.opportunity.wait
        if np.all(self._memoryless):
            return xp.divide(*self._waiting(x))
        # Of the two densities, one may be infinite: that one must be integrated against.
        if np.all(wait.pdf(wait.quantile(0)) < math.inf):
            failing = self._failing(x, wait.pdf)
        else:
            failing = self._met(x, lambda w: xp.times(self._alive(x, w), life.hazard(x + w)))
        return xp.divide(failing, self._met(x, lambda w: self._alive(x, w)))

    def _met(self, x: Numeric, running: Callable[[Numeric], Numeric]) -> Numeric:
        """The chance that the opportunity finds the unit `running`."""
        return self.integrate(running, 0, math.inf, against=self.opportunity.wait.cdf, age=x)

    def _failing(self, x: Numeric, weight: Callable[[Numeric], Numeric]) -> Numeric:
        return self.integrate(
            lambda w: self.discount(w) * weight(w),
            0,
            math.inf,
            against=lambda w: self.lifetime.conditional_cdf(w, x),
            age=x,
        )


@attrs.frozen(kw_only=True)
class AgeDowntime(rc.ReplacementModel):
    """Replace at failure or at age T, where each replacement takes the unit out of service."""

    name = "age-downtime"
    citation = 'Barlow and Proschan, "Mathematical Theory of Reliability" (1965)'
    supports_mpmath = True
    examples = (_WITH_DOWNTIME, {**_WITH_DOWNTIME, "outage_cost": 0.2})

    lifetime: rc.Lifetime = rc.fields.lifetime()
    failure_cost: Numeric = rc.fields.cost(
        "cost of a replacement after a failure, without outage", dimension="money"
    )
    preventive_cost: Numeric = rc.fields.cost(
        "cost of a scheduled replacement, without outage", dimension="money"
    )
    failure_downtime: Numeric = rc.fields.number(
        "mean time down after a failure", at_least=0, dimension="downtime"
    )
    preventive_downtime: Numeric = rc.fields.number(
        "mean time down when scheduled", at_least=0, dimension="downtime"
    )
    outage_cost: Numeric = rc.fields.cost(
        "cost per unit of time out of service", default=0.0, dimension="downtime-rate"
    )

    def cycle(self, x: Numeric) -> tuple[Numeric, Numeric]:
        failed, scheduled = self.lifetime.cdf(x), self.lifetime.sf(x)
        down = self.failure_downtime * failed + self.preventive_downtime * scheduled
        spent = self.failure_cost * failed + self.preventive_cost * scheduled
        return spent + self.outage_cost * down, self.lifetime.restricted_mean(x) + down

    @rc.measure("share of the time in service")
    def availability(self, x: Numeric) -> Numeric:
        running = self.lifetime.restricted_mean(x)
        return xp.where(running == np.inf, 1, running / self.cycle(x)[1])

    @rc.measure("share of units that fail in service", listed=False)
    def failure_share(self, x: Numeric) -> Numeric:
        return self.lifetime.cdf(x)

    def shares(self, x: Numeric) -> dict[str, Numeric]:
        return {"failure": self.failure_share(x), "scheduled": self.lifetime.sf(x)}

    def cost_basis(self) -> str:
        return "each failure brings a new unit, and replacing takes time"

    def simulate_cycles(
        self, x: float, rng: np.random.Generator, size: int
    ) -> tuple[Numeric, Numeric]:
        life = self.lifetime.sample(rng, size)
        down = np.where(life <= x, self.failure_downtime, self.preventive_downtime)
        cost = np.where(life <= x, self.failure_cost, self.preventive_cost)
        return cost + self.outage_cost * down, np.minimum(life, x) + down
