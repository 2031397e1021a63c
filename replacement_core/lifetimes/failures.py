"""Counting the failures within a cycle that they do not end."""

import functools
import math

import attrs
import numpy as np

from replacement_core.lifetimes.base import Lifetime
from replacement_core.lifetimes.fallbacks import landmarks_of
from replacement_core.lifetimes.renewal import renewal_density, renewal_function
from replacement_core.numerics import quadrature, xp
from replacement_core.numerics.arrays import Numeric
from replacement_core.numerics.discounting import discount, discount_marks

MINIMALLY_REPAIRED = "each failure is minimally repaired"


@attrs.frozen(kw_only=True, eq=False)
class Failures:
    """The failures within a cycle that they do not end.

    Args:
        lifetime: The law of a new unit's age at its first failure.
        cost: The cost of each failure.
        repaired: Whether each is minimally repaired. Otherwise it brings a new unit.

    Examples:
        >>> repairs = rc.Failures(lifetime=rc.Weibull(shape=2, scale=10), cost=5, repaired=True)
        >>> float(repairs.expected(30))
        9.0
    """

    lifetime: Lifetime
    cost: Numeric
    repaired: bool = False

    @property
    def basis(self) -> str:
        """The words for a model's `cost_basis`."""
        return MINIMALLY_REPAIRED if self.repaired else "each failure brings a new unit"

    def expected(self, t: Numeric) -> Numeric:
        """Their number by time t: the renewal function or, if repaired, the cumulative hazard.

        Args:
            t: The time since the cycle began.
        """
        if self.repaired:
            return self.lifetime.cumulative_hazard(t)
        return renewal_function(self.lifetime, t, allow_nan=True)

    def cost_rate(self, t: Numeric) -> Numeric:
        """What they cost per unit of time, at time t.

        Args:
            t: The time since the cycle began.
        """
        life = self.lifetime
        rate = life.hazard(t) if self.repaired else renewal_density(life, t, allow_nan=True)
        return xp.times(self.cost, rate)

    def only_cost(self, rate: Numeric = 0.0) -> Numeric:
        """B/A, discounted at `rate`, if nothing else is ever done.

        NaN for repairs whose hazard rises at some age: their average is no guide to a real life.

        Args:
            rate: The continuous discount rate.
        """
        life = self.lifetime
        if not self.repaired:
            spent = self.cost * life.discounted_cdf(math.inf, rate)
            return xp.divide(spent, life.restricted_mean(math.inf, rate))
        if not np.any(falling := life.decreasing_hazard()):
            return math.nan
        repairs = life.hazard(math.inf)
        if np.any(rate):
            weight = functools.partial(discount, xp.where(rate == 0, 1, rate))
            marks = [landmarks_of(life), *discount_marks(rate)]
            present = quadrature.integral(weight, 0, math.inf, life.cumulative_hazard, marks)
            repairs = xp.where(rate == 0, repairs, rate * present)
        return xp.where(falling, xp.times(self.cost, repairs), math.nan)
