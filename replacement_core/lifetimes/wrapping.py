"""The wrappers that go round a family's methods when its first object is made.

`guard_functions` lets a family write only its formula, which then sees finite ages within its time
base, in the arithmetic of its own parameters. The guard deals with every other age.

`drop_outdated` is for a subclass that replaces `sf` or `cumulative_hazard`, and so is another law.
Its inherited closed forms give way to the numerical fall-backs, which call the new formula. That
formula may call an inherited method, as 1 − F(t)² calls the parent's `cdf`, and would recurse
without end. So it runs on a twin of the object that still has the inherited methods.
"""

import copy
import functools
import inspect
import math
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from replacement_core.errors import InputError, PluginError, UnsupportedError
from replacement_core.messages import brief
from replacement_core.numerics import xp
from replacement_core.numerics.arrays import Array, Numeric, floats
from replacement_core.parameters import assets, member, parameters_of, remembered
from replacement_core.parameters.inheritance import STAND_IN, outdated, owners, shortcuts_of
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
DEFINING = ("sf", "cumulative_hazard")
"""Either of these says what the law is."""

_LEVELS = np.array([0.1, 0.7, 2.0])  # cumulative hazards at which a function is tried
_MISMATCH = 0.01  # far above the error of a numerical derivative
_AS_WRITTEN = "replacement_core.as_written"  # marks a class; no attribute's name has a dot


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


@functools.cache
def drop_outdated(cls: type) -> None:
    """Give a class the fall-backs in place of closed forms that were written for another law."""
    names = set(outdated(cls))
    if names.issuperset(DEFINING):  # each from another parent
        names.remove("sf")
    if names.issubset(parameters_of(cls)):
        return
    for name in names.difference(parameters_of(cls)):
        default = _sf_from_tail if name == "sf" else vars(owners(cls, name)[-1])[name]
        setattr(cls, name, _stand_in(default))
    name = "cumulative_hazard" if "sf" in names else "sf"
    formula = _on_the_twin(vars(owner := owners(cls, name)[0])[name])
    setattr(cls, name, formula if owner is cls else _stand_in(formula))


def _sf_from_tail(self: Any, t: Numeric) -> Numeric:
    return xp.exp(-self.cumulative_hazard(t))


def _stand_in(function: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(function)
    def method(*args: Any, **keywords: Any) -> Any:
        return function(*args, **keywords)

    setattr(method, STAND_IN, True)
    return method


def _on_the_twin(formula: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(formula)
    def method(self: object, t: Numeric) -> Any:
        return formula(self if hasattr(type(self), _AS_WRITTEN) else _twin(self), t)

    return method


@remembered
def _twin(law: object) -> object:
    twin = copy.copy(law)
    cls: type = type(law)
    object.__setattr__(twin, "__class__", _as_written(cls))
    return twin


@functools.cache
def _as_written(cls: type) -> type:
    """A subclass that states every shortcut again, so that none is outdated."""
    stated = {name: owners(cls, name)[:-1] for name in shortcuts_of(cls)}
    methods = {
        name: vars(found[0])[name]
        for name, found in stated.items()
        if found and name not in parameters_of(cls)
    }
    return type(cls.__name__, (cls,), {**methods, "__slots__": (), _AS_WRITTEN: True})


def check_inherited_sf(law: Any) -> None:
    """Refuse a law whose class replaces the hazard, say, with one that its `sf` contradicts."""
    for name in _replaced_without_sf(law.__class__):
        if law.asset_shape or holds_precise(law):
            continue
        with np.errstate(all="ignore"):
            ages = law.age_at(_LEVELS)
            implied = vars(owners(type(law), name)[-1])[name](law, ages)
            differs = np.abs(getattr(law, name)(ages) / implied - 1) > _MISMATCH
        if differs.sum() > 1:
            raise PluginError(
                f"{type(law).__name__}.{name} contradicts the sf that the class inherits. "
                "To change the law, write its sf or its cumulative_hazard too."
            )


@functools.cache
def _replaced_without_sf(cls: type) -> list[str]:
    """The functions of age that a class puts in place of those of a family in closed form."""
    *stated_tails, _ = owners(cls, "cumulative_hazard")
    defined = min(cls.__mro__.index(owners(cls, name)[0]) for name in DEFINING)
    return [
        name
        for name in ("cdf", "hazard", "pdf")
        if cls.__mro__.index(owners(cls, name)[0]) < defined
        and (stated_tails or len(owners(cls, name)) > 2)
    ]
