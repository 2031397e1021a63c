"""Discounting at a continuous rate; a factor α per period is the rate −log α."""

import numpy as np

from replacement_core.numerics import xp
from replacement_core.numerics.arrays import Array, Numeric

_TIME_CONSTANTS = np.array([1.0, 4.0, 12.0, 40.0])


def discount(rate: Numeric, time: Numeric) -> Numeric:
    """What a unit of cost at `time` is worth now; 1 at any time if the rate is 0."""
    if isinstance(rate, float | int) and rate == 0:
        return 1.0
    return xp.exp(-xp.times(rate, time))


def annuity(rate: Numeric, time: Numeric, loss: Numeric) -> Numeric:
    """The discounted length of the span up to `time`, where each unit of it loses `loss`.

    The loss is the rate itself in continuous time, and 1 − α in periods.
    """
    return xp.where(rate == 0, time, xp.divide(-xp.expm1(-rate * time), loss))


def discount_marks(rate: Numeric) -> list[Array]:
    """The times over which the discount fades, as marks for an integral."""
    if not xp.any_of(rate):
        return []
    with np.errstate(divide="ignore"):
        return [np.divide.outer(_TIME_CONSTANTS, np.asarray(rate, dtype=float))]
