"""Reaching into a plugin's object without meeting its own names.

A plugin may call a parameter `limit` and a helper `_parts`. So the core keeps nothing under such
names, and looks past a parameter for the method that it hides.
"""

import functools
from collections.abc import Callable
from typing import Any, TypeVar

import attrs

from replacement_core.parameters.inheritance import outdated, owners

_Thing = TypeVar("_Thing")
_Value = TypeVar("_Value")


def member(thing: object, name: str) -> Any:
    """The method or property of this name, even if a parameter has the name too.

    For an inherited shortcut that is outdated, it is the interface's default.
    """
    cls: type = type(thing)
    if name in _not_by_lookup(cls):
        return _definitions(cls, name)[0].__get__(thing, cls)
    return getattr(thing, name)


def overrides(thing: object, name: str) -> bool:
    """Whether an object, or a class, states something that its interface leaves optional."""
    cls: type = thing if isinstance(thing, type) else type(thing)
    return len(_definitions(cls, name)) > 1


def remembered(function: Callable[[_Thing], _Value]) -> Callable[[_Thing], _Value]:
    """Compute a function of a frozen object once, and keep the value as long as the object."""
    key = f"{function.__module__}.{function.__name__}"  # no attribute's name has a dot

    @functools.wraps(function)
    def recalled(thing: _Thing) -> _Value:
        kept: dict[str, _Value] = thing.__dict__
        if key not in kept:
            kept[key] = function(thing)
        return kept[key]

    return recalled


@functools.cache
def _not_by_lookup(cls: type) -> frozenset[str]:
    return outdated(cls).union(attrs.fields_dict(cls) if attrs.has(cls) else ())


@functools.cache
def _definitions(cls: type, name: str) -> list[Any]:
    found = [vars(base)[name] for base in owners(cls, name)]
    return found[-1:] if name in outdated(cls) else found
