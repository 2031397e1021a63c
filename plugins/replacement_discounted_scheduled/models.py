"""Replacement at a fatal failure or after N periods, with minor failures minimally repaired.

With t = N × period, v = e^(−δt), and repairable modes of cumulative hazard Hᵢ and cost cᵢ,

    B = p v S(t) + c ∫₀ᵗ v dF + Σ cᵢ ∫₀ᵗ v S dHᵢ,    A = ∫₀ᵗ v S.
"""

import attrs
import numpy as np

import replacement_core as rc
from replacement_core import Numeric, xp


@attrs.frozen(kw_only=True)
class Repair(rc.Parameterized):
    """A mode of failure that is minimally repaired."""

    lifetime: rc.Lifetime = rc.fields.lifetime("the law of the age at the first such failure")
    cost: Numeric = rc.fields.cost("cost of one repair", dimension="money")


_EXAMPLE = {
    "lifetime": {"family": "weibull", "shape": 2, "scale": 70},
    "failure_cost": 50,
    "preventive_cost": 40,
    "period": 0.5,
    "repairs": [
        {"lifetime": {"family": "weibull", "shape": 3, "scale": 3}, "cost": 3},
        {"lifetime": {"family": "exponential", "scale": 2}, "cost": 1},
    ],
}


@attrs.frozen(kw_only=True)
class DiscountedScheduled(rc.ReplacementModel):
    """Replace at a fatal failure or after N periods; repair minor failures minimally."""

    name = "discounted-scheduled"
    citation = 'Khorram, "On discounted discrete scheduled replacement model" (2021)'
    decision = rc.Decision(
        meaning="number of periods after which to replace",
        advice="Replace at the end of period {}",
        unit="periods",
        integer=True,
    )
    supports_mpmath = True
    examples = (_EXAMPLE, {**_EXAMPLE, "discount_rate": 0.1})

    lifetime: rc.Lifetime = rc.fields.lifetime("the law of the age at the fatal failure")
    failure_cost: Numeric = rc.fields.cost(
        "whole cost of a replacement after a failure", dimension="money"
    )
    preventive_cost: Numeric = rc.fields.cost("cost of a scheduled replacement", dimension="money")
    period: Numeric = rc.fields.number("time between chances to replace", above=0, dimension="time")
    repairs: tuple[Repair, ...] = rc.fields.items("repairable modes, each {lifetime, cost}", Repair)
    discount_rate: Numeric = rc.fields.discount_rate()

    def cycle(self, x: Numeric) -> tuple[Numeric, Numeric]:
        life, age = self.lifetime, x * self.period
        spent = (
            self.preventive_cost * self.discount(age) * life.sf(age)
            + self.failure_cost * life.discounted_cdf(age, self.discount_rate)
            + self._repairs(0.0, age)
        )
        return spent, life.restricted_mean(age, self.discount_rate)

    def marginal_cost(self, x: Numeric) -> Numeric:
        life, age = self.lifetime, x * self.period
        length = self.integrate(lambda w: self._alive(age, w), 0, self.period, age=age)
        failed = self.integrate(
            self.discount, 0, self.period, against=lambda w: life.conditional_cdf(w, age), age=age
        )
        extra = self.failure_cost - self.preventive_cost
        risk = xp.divide(extra * failed + self._repairs(age, self.period), length)
        if np.any(x == np.inf):
            final = sum(xp.times(mode.cost, mode.lifetime.hazard(age)) for mode in self.repairs)
            risk = xp.where(x == np.inf, xp.times(extra, life.hazard(age)) + final, risk)
        return risk - self.discount_rate * self.preventive_cost

    def single_crossing(self) -> Numeric:
        rising = self.lifetime.increasing_hazard() & (self.failure_cost >= self.preventive_cost)
        for mode in self.repairs:
            rising = rising & mode.lifetime.increasing_hazard()
        return rising

    def time_step(self) -> Numeric:
        return self.period

    def shares(self, x: Numeric) -> dict[str, Numeric]:
        age = x * self.period
        return {"failure": self.lifetime.cdf(age), "scheduled": self.lifetime.sf(age)}

    def cost_basis(self) -> str:
        return super().cost_basis() + (", and minor failures are repaired" if self.repairs else "")

    def repaired_lifetimes(self) -> list[rc.Lifetime]:
        return [mode.lifetime for mode in self.repairs]

    def simulate_cycles(
        self, x: float, rng: np.random.Generator, size: int
    ) -> tuple[Numeric, Numeric]:
        life = self.lifetime.sample(rng, size)
        end = np.minimum(life, x * self.period)
        spent = self.discount(end) * np.where(life == end, self.failure_cost, self.preventive_cost)
        for mode in self.repairs:
            spent += mode.cost * self.draw_failures(mode.lifetime, end, rng, repaired=True)
        return spent, end

    def _alive(self, age: Numeric, w: Numeric) -> Numeric:
        return self.discount(w) * self.lifetime.conditional_sf(w, age)

    def _repairs(self, age: Numeric, span: Numeric) -> Numeric:
        """The cost of repairs over `span` for a unit alive at `age`, discounted to then."""

        def accrued(w: Numeric) -> Numeric:
            return sum(
                xp.times(mode.cost, mode.lifetime.cumulative_hazard(age + w))
                for mode in self.repairs
            )

        if not self.repairs:
            return 0.0
        return self.integrate(lambda w: self._alive(age, w), 0, span, against=accrued, age=age)
