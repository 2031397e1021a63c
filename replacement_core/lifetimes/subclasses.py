"""Subclasses of a family that change its law.

Anyone calls a lifetime's methods directly, so the outdated ones are replaced in the class itself.
The new formula may be built on them, as 1 − F(t)² is on the parent's F, while their replacements
are built on the formula. So it alone runs on a twin that has the methods as they were written.
"""

import copy
import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from replacement_core.errors import PluginError
from replacement_core.numerics import xp
from replacement_core.numerics.arrays import Numeric
from replacement_core.parameters import parameters_of, remembered
from replacement_core.parameters.inheritance import STAND_IN, outdated, owners, shortcuts_of
from replacement_core.parameters.precise import holds_precise

DEFINING = ("sf", "cumulative_hazard")
"""Either of these says what the law is."""

_LEVELS = np.array([0.1, 0.7, 2.0])  # cumulative hazards at which a function is tried
_MISMATCH = 0.01  # far above the error of a numerical derivative
_AS_WRITTEN = "replacement_core.as_written"  # marks a class; no attribute's name has a dot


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
