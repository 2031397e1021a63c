"""Guards round a lifetime's functions of age, so that a family writes only its formula.

A formula sees finite ages within its time base, in the arithmetic of its own parameters. Ages
before the start, infinite ages, lists and NumPy's warnings are dealt with here.
"""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from replacement_core.errors import InputError, UnsupportedError, brief
from replacement_core.numerics import xp
from replacement_core.parameters import Numeric, assets

# Each function's value before age 0 and at infinity; the last hazard is the lifetime's own.
_ENDS = {
    "sf": (1.0, 0.0),
    "cdf": (0.0, 1.0),
    "cumulative_hazard": (0.0, math.inf),
    "pdf": (0.0, 0.0),
    "hazard": (0.0, None),
}


def guard_functions(cls: type, *, looping: bool) -> None:
    """Put the guard round each function of age that `cls` itself defines."""
    for name in _ENDS.keys() & vars(cls).keys():
        formula = getattr(vars(cls)[name], "_formula", vars(cls)[name])
        if getattr(formula, "__isabstractmethod__", False):
            continue
        # attrs builds a slotted class anew, and cannot see through the guard to mend super().
        names = formula.__code__.co_freevars
        if "__class__" in names and vars(cls)[name] is not formula:
            formula.__closure__[names.index("__class__")].cell_contents = cls
        setattr(cls, name, _guarded(formula, *_ENDS[name], looping))


def in_common_arithmetic(lifetime: Any, age: Any) -> tuple[Any, Numeric]:
    """Both in mpmath if either is, and otherwise the age as an array of floats."""
    if lifetime._precise:
        return lifetime, xp.to_precise(age)
    if xp.is_precise(age):
        if not lifetime._all_support_mpmath() or lifetime.asset_shape:
            raise UnsupportedError(f"this {type(lifetime).__name__} cannot work in mpmath")
        return assets.precise(lifetime), age
    try:
        return lifetime, np.asarray(age, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"an age must be a number, got {brief(age)}") from None


def _guarded(
    formula: Callable[..., Numeric], early: float, late: float | None, looping: bool
) -> Callable[..., Numeric]:
    def on_arrays(lifetime: Any, age: Numeric) -> Numeric:
        if looping:
            return assets.looped(lifetime, formula, age)[0]
        try:
            return np.asarray(formula(lifetime, age[()]), dtype=float)
        except (TypeError, ValueError) as error:
            assets.refuse_scalar_code(error, formula.__qualname__)
            raise

    @functools.wraps(formula)
    def function(self: Any, t: Numeric) -> Numeric:
        self, age = in_common_arithmetic(self, t)
        first = 1 if self.discrete else 0
        if self.discrete:
            age = xp.floor(age)
        if xp.is_precise(age):
            if first <= age < math.inf:
                return xp.to_precise(formula(self, age))
            end = early if age < first else self._final_hazard() if late is None else late
            return xp.to_precise(end)
        with np.errstate(all="ignore"):
            least, most = (
                (age.item(),) * 2 if age.size == 1 else (age.min(initial=1), age.max(initial=1))
            )
            if first <= least and most < math.inf:
                return on_arrays(self, age)[()]
            inside = (age >= first) & (age < math.inf)
            value = np.where(inside, on_arrays(self, np.where(inside, age, first)), np.nan)
            if xp.any_of(age == math.inf):
                end = self._final_hazard() if late is None else late
                value = np.where(age == math.inf, end, value)
            return np.where(age < first, early, value)[()]

    function._formula = formula  # type: ignore[attr-defined]
    return function
