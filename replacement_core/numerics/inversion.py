"""Inverting and differentiating a non-decreasing function of age that has no closed form."""

import numpy as np

from replacement_core.numerics import xp
from replacement_core.numerics.arrays import Array, Function, Numeric, Precise, floats
from replacement_core.numerics.precision import mp
from replacement_core.numerics.rules import EPSILON

_EARLIEST = 1e-290  # the least age from which a step can be taken without underflow
# Steps that balance rounding against curvature, in a difference of order 2 and of order 6.
_NARROW_STEP, _WIDE_STEP = 1e-8, 2e-3
_LEAST_RISE = 1e-3  # a step is sized to no smaller value, which may be the rounding of 1 − S
_INFINITY_BITS = np.float64(np.inf).view(np.int64)


def first_reaching(function: Function, level: Numeric, *, integer: bool) -> Array:
    """The least t > 0 with function(t) ≥ level; `inf` if there is none.

    Positive floats are ordered like their bits, so 63 bisections find it at any scale.
    """
    shape = np.broadcast_shapes(np.shape(level), np.shape(function(1.0)))
    low = np.full(shape, np.float64(0.5 if integer else 0).view(np.int64))
    high = np.full(shape, _INFINITY_BITS)
    while np.any(high - low > 1):
        middle = low + (high - low) // 2
        short = function(np.asarray(middle).view(float)) < level
        low, high = np.where(short, middle, low), np.where(short, high, middle)
        if integer and np.all(np.floor(high.view(float)) - np.floor(low.view(float)) <= 1):
            break
    return np.floor(high.view(float)) if integer else high.view(float)


def slope(function: Function, at: Numeric) -> Numeric | Precise:
    """The derivative at an age, by differences whose step follows the function's own scale."""
    if xp.is_precise(at):
        return mp.diff(function, at, h=(at or 1) * mp.eps, direction=1)
    at = np.maximum(at, _EARLIEST)

    def difference(step: Numeric) -> Array:
        after, before = at + step, at - step
        return floats((function(after) - function(before)) / (after - before))

    value = function(at)
    tiny = _NARROW_STEP * at
    near = difference(tiny)
    step = _WIDE_STEP * np.fmin(at, np.maximum(value, _LEAST_RISE) / abs(near))
    first, second, third = difference(step), difference(2 * step), difference(3 * step)
    smooth = 1.5 * first - 0.6 * second + 0.1 * third
    # Beside a kink only the narrow difference is right.
    noise = 20 * EPSILON * (np.maximum(value, 1) + abs(near) * at) / tiny
    return np.where(abs(smooth - near) <= noise, smooth, near)
