"""The cumulative hazard H of a law that gives only S, where S rounds to 1 or underflows.

Floats show nothing there, so H is carried on as the power of age that it was last seen to follow.
"""

import math

import attrs
import numpy as np

from replacement_core.numerics.arrays import Function, Numeric
from replacement_core.numerics.inversion import first_reaching

LAST_SEEN = 660.0
"""An H at which S still has all its digits."""
_FIRST_SEEN = 1e-8  # an H that 1 − S still gives to eight digits
_SAME_EXPONENT = 1e-10  # a power law that is followed less closely cannot be carried far
_CONSTANT_HAZARD = 1e-4  # an early exponent this near 1 is 1, but for the rounding of S


@attrs.frozen(kw_only=True)
class PowerLaw:
    """A constant plus a power of age, through the point (`age`, `level`); NaN if none fits."""

    age: Numeric
    level: Numeric
    rise: Numeric
    exponent: Numeric

    def cumulative_hazard(self, t: Numeric) -> Numeric:
        return self.level + self.rise * ((t / self.age) ** self.exponent - 1)

    def hazard(self, t: Numeric) -> Numeric:
        return self.rise * self.exponent / self.age * (t / self.age) ** (self.exponent - 1)


def tail(seen: Function) -> PowerLaw:
    """The power law that `seen` follows, to ten digits, from 150 until S underflows."""
    first, last = (first_reaching(seen, level, integer=False) for level in (150.0, LAST_SEEN))
    ratio = (last / first) ** (1 / 3)
    levels = [seen(last / ratio**back) for back in (3, 2, 1, 0)]
    steps = np.diff(levels, axis=0)
    earlier, exponent = np.log(steps[1:] / steps[:-1]) / np.log(ratio)
    fits = abs(exponent - earlier) < _SAME_EXPONENT * exponent
    # Rounding must not make a constant hazard rise or fall without bound.
    exponent = np.where(fits, np.round(exponent, 12), np.nan)
    rise = np.where(fits, steps[-1] / (1 - ratio**-exponent), np.nan)
    return PowerLaw(age=last, level=levels[-1], rise=rise, exponent=exponent)


def head(seen: Function) -> PowerLaw:
    """The power law of the earliest failures, if the hazard does not start at 0."""
    age = first_reaching(seen, _FIRST_SEEN, integer=False)
    level = seen(age)
    exponent = np.log(level / seen(age / 8)) / math.log(8)
    exponent = np.where(abs(exponent - 1) < _CONSTANT_HAZARD, 1, exponent)
    age = np.where((exponent > 0) & (exponent <= 1), age, np.nan)
    return PowerLaw(age=age, level=level, rise=level, exponent=exponent)
