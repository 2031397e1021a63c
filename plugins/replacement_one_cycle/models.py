"""Age replacement that minimizes the mean of one cycle's cost over its length.

With failure cost c and preventive cost p, that mean is

    p S(T)/T + c ∫₀ᵀ f(t)/t dt,    where    ∫₀ᵀ f(t)/t dt = F(T)/T + ∫₀ᵀ F(t)/t² dt.

Early failures weigh heavily in it. If F grows from 0 like t^(1/γ), the last integral up to a small
t is γ/(1 − γ) F(t)/t. It is infinite unless γ < 1, and for γ near 1 most of it lies below any age
that a quadrature can reach. So it is taken from that formula up to a minute age.
"""

import functools
import math

import attrs
import numpy as np

import replacement_core as rc
from replacement_core import Numeric, xp

# Cumulative hazards at which γ is read: as small as may be, unless F is only 1 − S.
_MINUTE, _SMALL = (1e-100, 1e-150, 1e-200), (1e-7, 3e-8, 1e-8)
_DIVERGENT = 1 - 1e-6  # a greater γ cannot be told from 1
_TOLERANCE = 1e-8


@attrs.frozen(kw_only=True)
class AgeOneCycle(rc.ReplacementModel):
    """Replace at failure or at age T, for the least mean cost per unit of time of a single unit."""

    name = "age-one-cycle"
    citation = (
        'Ansell, Bendell and Humble, "Age Replacement under Alternative Cost Criteria" (1984)'
    )
    examples = (
        {
            "lifetime": {"family": "weibull", "shape": 4.5, "scale": 1000},
            "failure_cost": 5,
            "preventive_cost": 1,
        },
        {
            "lifetime": {"family": "lognormal", "mu": 2, "sigma": 0.4},
            "failure_cost": 3,
            "preventive_cost": 1,
        },
    )

    lifetime: rc.Lifetime = rc.fields.lifetime()
    failure_cost: Numeric = rc.fields.cost(
        "whole cost of a replacement after a failure", dimension="money"
    )
    preventive_cost: Numeric = rc.fields.cost("cost of a scheduled replacement", dimension="money")

    @rc.objective("mean cost per unit of time of one cycle")
    def one_cycle_cost(self, x: Numeric) -> Numeric:
        life, (start, factor) = self.lifetime, self._earliest
        early = xp.times(factor, self._share_over_age(xp.minimum(x, start)))
        later = self.integrate(lambda t: self._share_over_age(t) / t, start, x)
        failed = xp.where(factor == math.inf, math.inf, self._share_over_age(x) + early + later)
        scheduled = xp.times(self.preventive_cost, xp.divide(life.sf(x), x))
        return scheduled + xp.times(self.failure_cost, failed)

    def breakpoints(self) -> list[Numeric]:
        # Where the density is infinite, the cost has a cusp.
        kinks = self.lifetime.kinks()
        poles = (kinks > 0) & (self.lifetime.pdf(kinks) == math.inf)
        return [ages for ages in np.where(poles, kinks, math.inf) if np.any(ages < math.inf)]

    def shares(self, x: Numeric) -> dict[str, Numeric]:
        return {"failure": self.failure_share(x), "scheduled": self.lifetime.sf(x)}

    @rc.measure("share of units that fail in service", listed=False)
    def failure_share(self, x: Numeric) -> Numeric:
        return self.lifetime.cdf(x)

    def simulate_cycles(
        self, x: float, rng: np.random.Generator, size: int
    ) -> tuple[Numeric, Numeric]:
        life = self.lifetime.sample(rng, size)
        end = np.minimum(life, x)
        return np.where(life <= x, self.failure_cost, self.preventive_cost) / end, end

    def _share_over_age(self, t: Numeric) -> Numeric:
        failed = self.lifetime.cdf(t)
        return xp.where(failed == 0, 0, xp.divide(failed, t))

    @functools.cached_property
    def _earliest(self) -> tuple[Numeric, Numeric]:
        """The minute age and γ/(1 − γ), which is NaN if it matters and two readings differ."""
        life, minute = self.lifetime, self.lifetime.age_at(_MINUTE[0])
        exact = (life.cdf(minute) < 2 * _MINUTE[0]) & (life.cdf(2 * minute) > 0)
        levels = np.array([np.where(exact, *pair) for pair in zip(_MINUTE, _SMALL, strict=True)])
        ages = np.asarray(life.age_at(levels))
        powers = np.diff(np.log(ages), axis=0) / np.diff(np.log(levels), axis=0)
        factor, again = np.where(powers < _DIVERGENT, powers / (1 - powers), math.inf)
        share = self._share_over_age(ages[0])
        sure = abs(factor - again) * share < _TOLERANCE * (again * share + 1 / life.quantile(0.5))
        return ages[0], np.where(sure | (again == math.inf), again, math.nan)
