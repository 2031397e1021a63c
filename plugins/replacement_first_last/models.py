"""Renewal at the earlier, or the later, of time T and an opportunity, with failures in between.

N(t) failures are expected by time t, each costing c. The opportunity has distribution G and
costs o; the scheduled renewal costs p. Writing v = e^(−δt):

    first:  B = p v Ḡ(T) + o ∫₀ᵀ v dG + c ∫₀ᵀ v Ḡ dN,    A = ∫₀ᵀ v Ḡ,
            U = c N′(T) + (o − p) g/Ḡ − δp
    last:   B = p v G(T) + o ∫_T^∞ v dG + c (∫₀ᵀ v dN + ∫_T^∞ v Ḡ dN),    A = ∫₀ᵀ v + ∫_T^∞ v Ḡ,
            U = c N′(T) + (p − o) g/G − δp
"""

import abc
import functools
import math
from typing import Any

import attrs
import numpy as np

import replacement_core as rc
from replacement_core import Numeric, xp

_WHICHEVER_LAST = rc.Decision(
    meaning="shortest time between renewals",
    advice="Renew after {} if an opportunity has come by then, or else at the first one",
    zero="renew at every opportunity",
)


@attrs.frozen(kw_only=True)
class Discipline(rc.ReplacementModel):
    citation = (
        'Wu, Zheng, Okamura and Dohi, "Optimal Block Replacement Policies under Replacement '
        'First and Last Disciplines" (2023)'
    )

    lifetime: rc.Lifetime = rc.fields.lifetime()
    opportunity: rc.Opportunity = rc.fields.opportunity()
    preventive_cost: Numeric = rc.fields.cost("cost of a scheduled replacement", dimension="money")
    opportunistic_cost: Numeric = rc.fields.cost(
        "cost of a replacement at an opportunity", dimension="money"
    )
    discount_rate: Numeric = rc.fields.discount_rate()

    @property
    @abc.abstractmethod
    def _failures(self) -> rc.Failures: ...

    @abc.abstractmethod
    def _renewal_time(self, x: float, opportunity: Numeric) -> Numeric: ...

    def cost_basis(self) -> str:
        return self._failures.basis

    def simulate_cycles(
        self, x: float, rng: np.random.Generator, size: int
    ) -> tuple[Numeric, Numeric]:
        end = self._renewal_time(x, self.opportunity.wait.sample(rng, size))
        renewal = np.where(end == x, self.preventive_cost, self.opportunistic_cost)
        failures = self.draw_failures(self.lifetime, end, rng, repaired=self._failures.repaired)
        return self._failures.cost * failures + renewal * self.discount(end), end

    def _before_opportunity(self, t: Numeric) -> Numeric:
        return self.discount(t) * self.opportunity.wait.sf(t)

    def _failures_before_opportunity(self, x: Numeric) -> Numeric:
        return self.integrate(self._before_opportunity, 0, x, against=self._failures.expected)

    def _marginal(self, x: Numeric, switching_rate: Numeric) -> Numeric:
        """U, given the rate at which scheduled renewals turn into opportunistic ones."""
        switching = xp.times(self.opportunistic_cost - self.preventive_cost, switching_rate)
        return self._failures.cost_rate(x) + switching - self.discount_rate * self.preventive_cost


class First(Discipline):
    decision = rc.Decision(
        meaning="longest time between renewals",
        advice="Renew at the first opportunity, or after {} at the latest",
        zero="renew as often as you can",
        never="renew at opportunities only",
    )

    def cycle(self, x: Numeric) -> tuple[Numeric, Numeric]:
        wait = self.opportunity.wait
        spent = (
            self.preventive_cost * self._before_opportunity(x)
            + self.opportunistic_cost * wait.discounted_cdf(x, self.discount_rate)
            + xp.times(self._failures.cost, self._failures_before_opportunity(x))
        )
        return spent, wait.restricted_mean(x, self.discount_rate)

    def marginal_cost(self, x: Numeric) -> Numeric:
        return self._marginal(x, self.opportunity.wait.hazard(x))

    def failure_only_cost(self) -> Numeric:
        return self._failures.only_cost(self.discount_rate)

    def shares(self, x: Numeric) -> dict[str, Numeric]:
        wait = self.opportunity.wait
        return {"scheduled": wait.sf(x), "opportunity": wait.cdf(x)}

    def _renewal_time(self, x: float, opportunity: Numeric) -> Numeric:
        return np.minimum(x, opportunity)


class Last(Discipline):
    def cycle(self, x: Numeric) -> tuple[Numeric, Numeric]:
        wait, rate = self.opportunity.wait, self.discount_rate

        failures, length, taken = self._until_opportunity
        failures_later = failures - self._failures_before_opportunity(x)
        failures = self.present_value(self._failures.expected, x) + xp.where(
            failures < math.inf, failures_later, failures
        )
        spent = (
            self.preventive_cost * self.discount(x) * wait.cdf(x)
            + self.opportunistic_cost * xp.maximum(taken - wait.discounted_cdf(x, rate), 0)
            + xp.times(self._failures.cost, failures)
        )
        return spent, self.discounted_time(x) + (length - wait.restricted_mean(x, rate))

    def marginal_cost(self, x: Numeric) -> Numeric:
        wait = self.opportunity.wait
        return self._marginal(x, -xp.divide(wait.pdf(x), wait.cdf(x)))

    def shares(self, x: Numeric) -> dict[str, Numeric]:
        wait = self.opportunity.wait
        return {"scheduled": wait.cdf(x), "opportunity": wait.sf(x)}

    def outlasting(self, x: Numeric) -> Numeric:
        return 1.0

    def _renewal_time(self, x: float, opportunity: Numeric) -> Numeric:
        return np.maximum(x, opportunity)

    @functools.cached_property
    def _until_opportunity(self) -> tuple[Numeric, Numeric, Numeric]:
        """The failures, the time and the one renewal, discounted, if T = 0."""
        wait, rate = self.opportunity.wait, self.discount_rate
        return (
            self._failures_before_opportunity(math.inf),
            wait.restricted_mean(math.inf, rate),
            wait.discounted_cdf(math.inf, rate),
        )


def _examples(failure_key: str) -> tuple[dict[str, Any], ...]:
    common = {
        "lifetime": {"family": "weibull", "shape": 2.5, "scale": 1},
        failure_key: 9,
        "preventive_cost": 1.2,
        "opportunistic_cost": 1,
    }
    wait = {"family": "wait", "law": {"family": "weibull", "shape": 2, "scale": 0.4}}
    poisson = {"family": "poisson", "rate": 4}
    return {**common, "opportunity": wait}, {**common, "opportunity": poisson, "discount_rate": 0.3}


@attrs.frozen(kw_only=True)
class _Replaced(Discipline):
    examples = _examples("failure_cost")

    failure_cost: Numeric = rc.fields.cost(
        "whole cost of a replacement after a failure", dimension="money"
    )

    @property
    def _failures(self) -> rc.Failures:
        return rc.Failures(lifetime=self.lifetime, cost=self.failure_cost)


@attrs.frozen(kw_only=True)
class _Repaired(Discipline):
    examples = _examples("repair_cost")
    supports_mpmath = True

    repair_cost: Numeric = rc.fields.cost("cost of a minimal repair", dimension="money")

    @property
    def _failures(self) -> rc.Failures:
        return rc.Failures(lifetime=self.lifetime, cost=self.repair_cost, repaired=True)


@attrs.frozen(kw_only=True)
class BlockFirst(First, _Replaced):
    """Renew at time T or at an opportunity, whichever comes first; replace each failure."""

    name = "block-first"


@attrs.frozen(kw_only=True)
class BlockLast(Last, _Replaced):
    """Renew at time T or at an opportunity, whichever comes last; replace each failure."""

    name = "block-last"
    decision = _WHICHEVER_LAST


@attrs.frozen(kw_only=True)
class MinimalRepairFirst(First, _Repaired):
    """Renew at time T or at an opportunity, whichever comes first; repair each failure."""

    name = "minimal-repair-first"

    def single_crossing(self) -> Numeric:
        wait, extra = self.opportunity.wait, self.opportunistic_cost - self.preventive_cost
        switching_rises = (wait.increasing_hazard() & (extra >= 0)) | (
            wait.decreasing_hazard() & (extra <= 0)
        )
        return self.lifetime.increasing_hazard() & switching_rises


@attrs.frozen(kw_only=True)
class MinimalRepairLast(Last, _Repaired):
    """Renew at time T or at an opportunity, whichever comes last; repair each failure."""

    name = "minimal-repair-last"
    decision = attrs.evolve(_WHICHEVER_LAST, never="repair for ever")

    def single_crossing(self) -> Numeric:
        # With a simple density, g/G falls.
        switching_rises = self.opportunity.wait.simple_density() & (
            self.preventive_cost <= self.opportunistic_cost
        )
        return self.lifetime.increasing_hazard() & switching_rises
