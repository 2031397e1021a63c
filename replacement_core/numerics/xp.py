"""Arithmetic that works alike on floats, NumPy arrays and mpmath numbers.

A formula written with these functions and the ordinary operators serves all three.
"""

import math
from collections.abc import Callable
from typing import Any, Protocol, cast

import numpy as np

from replacement_core.numerics.arrays import Numeric, Precise
from replacement_core.numerics.precision import NUMBER_TYPES, mp

__all__ = [
    "divide",
    "entry",
    "exp",
    "expm1",
    "floor",
    "log",
    "log1p",
    "maximum",
    "minimum",
    "power",
    "times",
    "where",
]

# mpmath would spend minutes on the exponent of a larger power of e.
_LARGEST_EXPONENT = 1e100


def is_precise(*values: object) -> bool:
    for value in values:  # noqa: SIM110 (twice as quick as `any`, and called for every operation)
        if type(value) in NUMBER_TYPES:
            return True
    return False


def any_of(value: Numeric) -> bool:
    """`np.any`, without its delay on single numbers."""
    return bool(value.any() if isinstance(value, np.ndarray) and value.size != 1 else value)


def to_precise(value: Any) -> Precise:
    """An mpmath number; a float is read as the shortest decimal that stands for it."""
    if is_precise(value):
        return mp.convert(value)
    number = float(value)
    return mp.mpf(number if number.is_integer() else repr(number))


class Formula(Protocol):
    def __call__(self, *values: Numeric) -> Numeric: ...


def dispatch(on_floats: Callable[..., Numeric], on_precise: Callable[..., Precise]) -> Formula:
    def function(*values: Numeric) -> Numeric:
        if is_precise(*values):
            return cast(Numeric, on_precise(*map(to_precise, values)))
        return on_floats(*values)

    return function


def _tamed(exponent: Precise) -> Precise:
    return exponent * mp.inf if abs(exponent) > _LARGEST_EXPONENT else exponent


def _precise_divide(top: Precise, bottom: Precise) -> Precise:
    return top * mp.inf if bottom == 0 else top / bottom


def _precise_power(base: Precise, exponent: Precise) -> Precise:
    if exponent == 0 or base == 1:
        return mp.mpf(1)
    return mp.inf if base == 0 and exponent < 0 else base**exponent


exp = dispatch(np.exp, lambda x: mp.exp(_tamed(x)))
"""`exp(x)`: e to the power x."""
expm1 = dispatch(np.expm1, lambda x: mp.expm1(_tamed(x)))
"""`expm1(x)`: exp(x) − 1, with all its digits for a small x."""
log = dispatch(np.log, lambda x: mp.log(x))
"""`log(x)`: the natural logarithm."""
log1p = dispatch(np.log1p, lambda x: x if x == math.inf else mp.log1p(x))
"""`log1p(x)`: log(1 + x), with all its digits for a small x."""
floor = dispatch(np.floor, lambda x: mp.floor(x))
"""`floor(x)`: the greatest whole number that is at most x."""
minimum = dispatch(np.minimum, min)
"""`minimum(a, b)`: the lesser of the two."""
maximum = dispatch(np.maximum, max)
"""`maximum(a, b)`: the greater of the two."""
power = dispatch(lambda base, exponent: np.power(base, exponent, dtype=float), _precise_power)
"""`power(base, exponent)`: the power; infinite, and no error, for 0 to a negative exponent."""
divide = dispatch(np.divide, _precise_divide)
"""`divide(top, bottom)`: the quotient; infinite or NaN, and no error, where `bottom` is 0."""


def where(condition: Numeric, if_true: Numeric, if_false: Numeric) -> Numeric:
    """A choice between two values, entry by entry. Both are computed.

    Args:
        condition: Where to take the first.
        if_true: The value where it holds.
        if_false: The value elsewhere.
    """
    if is_precise(if_true, if_false):
        return cast(Numeric, to_precise(if_true if condition else if_false))
    return np.where(condition, if_true, if_false)


def times(weight: Numeric, value: Numeric) -> Numeric:
    """A product in which a weight of 0 always gives 0.

    Args:
        weight: A chance or a price, which may be 0.
        value: What it multiplies, which may be infinite or undefined.
    """
    if isinstance(weight, float | int) and weight != 0:
        return weight * value
    return where(weight == 0, 0.0, weight * value)


def entry(values: Numeric, index: Numeric) -> Numeric:
    """An entry of a list parameter; NaN where the list has none.

    Args:
        values: The parameter, with its list on the last axis.
        index: The place in the list, counted from 0.
    """
    listed = np.asarray(values)
    places = np.asarray(index, dtype=float)
    inside = (places >= 0) & (places < listed.shape[-1]) & (places == np.floor(places))
    shape = np.broadcast_shapes(listed.shape[:-1], places.shape)
    places = np.broadcast_to(np.where(inside, places, 0).astype(int), shape)
    rows = np.broadcast_to(listed, (*shape, listed.shape[-1]))
    found: Numeric = np.take_along_axis(rows, places[..., None], axis=-1)[..., 0][()]
    return where(inside, found, math.nan)
