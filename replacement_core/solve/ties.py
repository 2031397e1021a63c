"""Comparing costs and slopes, as far as floats can be trusted to."""

import math
from typing import Any

import numpy as np

from replacement_core.numerics import xp
from replacement_core.numerics.arrays import Array, Numeric

TIE = 1e-10
"""A smaller relative difference may be the error of the integrals, and is not trusted."""

CLEAR = 1e-6
"""A relative difference that no rounding explains, even in a hazard found by differences."""


def gap_between(marginal: Any, cost: Any) -> Any:
    """(U − C)/(|U| + |C|), which is negative where C falls; NaN where that is not known."""
    gap = xp.divide(marginal - cost, abs(marginal) + abs(cost))
    if not xp.any_of(gap != gap):
        return gap
    unbounded = (abs(marginal) == math.inf) & (abs(cost) < math.inf)
    gap = xp.where(unbounded, xp.where(marginal > 0, 1, -1), gap)
    return xp.where(marginal == cost, xp.where(cost == 0, 0, gap), gap)


def tied(cost: Array, other: Array, tolerance: Numeric = TIE) -> Array:
    close = abs(cost - other) <= tolerance * np.minimum(abs(cost), abs(other))
    return np.asarray((cost == other) | (close & np.isfinite(cost)))


def clearly_below(cost: Array, other: Array, tolerance: Numeric = TIE) -> Array:
    return np.asarray((cost < other) & ~tied(cost, other, tolerance))


def at_first(mask: Array, values: Array) -> Array:
    """In each column, the value at the first place where the mask holds."""
    return np.asarray(values[np.argmax(mask, axis=0), np.arange(mask.shape[1])])


def at_last(mask: Array, values: Array) -> Array:
    return at_first(mask[::-1], values[::-1])


def latest(mask: Array) -> Array:
    """In each column, the last place so far where the mask holds; 0 before the first."""
    return np.maximum.accumulate(np.where(mask, np.arange(len(mask))[:, None], 0), axis=0)
