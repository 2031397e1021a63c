"""Guards round a lifetime's functions of age, so that a family writes only its formula.

A formula sees finite ages within its time base, in the arithmetic of its own parameters. Ages
before the start, infinite ages, lists and NumPy's warnings are dealt with here.
"""

import functools
import inspect
import math
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from replacement_core.errors import InputError, PluginError, UnsupportedError
from replacement_core.messages import brief
from replacement_core.numerics import xp
from replacement_core.numerics.arrays import Array, floats
from replacement_core.parameters import assets, member
from replacement_core.parameters.precise import float_only_part, holds_precise, in_mpmath

_Law = TypeVar("_Law", bound=assets.HasAssets)

# Each function's value before age 0 and at infinity; the last hazard is the lifetime's own.
_ENDS = {
    "sf": (1.0, 0.0),
    "cdf": (0.0, 1.0),
    "cumulative_hazard": (0.0, math.inf),
    "pdf": (0.0, 0.0),
    "hazard": (0.0, None),
}
_guards: set[object] = set()


def guard_functions(cls: Any) -> None:
    """Put the guard round each function of age that `cls` itself defines."""
    for name in _ENDS.keys() & vars(cls).keys():
        formula = vars(cls)[name]
        if not inspect.isfunction(formula):
            raise PluginError(f"{cls.__name__}.{name} must be a method; rename the parameter")
        if formula not in _guards:
            guard = _guarded(formula, *_ENDS[name], cls.scalar)
            _guards.add(guard)
            setattr(cls, name, guard)


def in_common_arithmetic(lifetime: _Law, age: object) -> tuple[_Law, Any]:
    """Both in mpmath if either is, and otherwise the age as an array of floats."""
    if holds_precise(lifetime):
        return lifetime, xp.to_precise(age)
    if xp.is_precise(age):
        if float_only_part(lifetime) or lifetime.asset_shape:
            raise UnsupportedError(f"this {type(lifetime).__name__} cannot work in mpmath")
        return in_mpmath(lifetime), age
    try:
        return lifetime, floats(age)
    except (TypeError, ValueError):
        raise InputError(f"an age must be a number, got {brief(age)}") from None


def _guarded(
    formula: Callable[..., Any], early: float, late: float | None, looping: bool
) -> Callable[..., Any]:
    def on_arrays(lifetime: Any, age: Array) -> Array:
        if looping:
            return assets.looped(lifetime, formula, age)[0]
        try:
            return floats(formula(lifetime, age[()]))
        except (TypeError, ValueError) as error:
            assets.refuse_scalar_code(error, formula.__qualname__)
            raise

    def at_infinity(lifetime: object) -> Any:
        return member(lifetime, "final_hazard")() if late is None else late

    @np.errstate(all="ignore")
    def in_floats(lifetime: Any, age: Array, first: int) -> Any:
        if _all_inside(age, first):
            return on_arrays(lifetime, age)[()]
        inside = (age >= first) & (age < math.inf)
        value = np.where(inside, on_arrays(lifetime, np.where(inside, age, first)), np.nan)
        if xp.any_of(age == math.inf):
            value = np.where(age == math.inf, at_infinity(lifetime), value)
        return np.where(age < first, early, value)[()]

    @functools.wraps(formula)
    def function(self: Any, t: object) -> Any:
        self, age = in_common_arithmetic(self, t)
        first = 1 if self.discrete else 0
        if isinstance(age, np.ndarray):
            return in_floats(self, np.floor(age) if first else age, first)
        age = xp.floor(age) if first else age
        if first <= age < math.inf:
            return xp.to_precise(formula(self, age))
        return xp.to_precise(early if age < first else at_infinity(self))

    return function


def _all_inside(ages: Array, first: int) -> bool:
    if ages.size == 1:  # far quicker than two reductions
        return bool(first <= ages.item() < math.inf)
    return bool(first <= ages.min(initial=1) and ages.max(initial=1) < math.inf)
