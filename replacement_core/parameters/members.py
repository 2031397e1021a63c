"""Reaching into a plugin's object without meeting its own names.

A plugin may call a parameter `limit` and a helper `_parts`. So the core keeps nothing under such
names, and looks past a parameter for the method that it hides.
"""

import functools
import inspect
from collections.abc import Callable
from typing import Any, TypeVar

import attrs

_Thing = TypeVar("_Thing")
_Value = TypeVar("_Value")


def member(thing: object, name: str) -> Any:
    """The method or property of this name, even if a parameter has the name too."""
    cls: type = type(thing)
    if name in _field_names(cls):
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
def _field_names(cls: type) -> frozenset[str]:
    return frozenset(attrs.fields_dict(cls) if attrs.has(cls) else ())


@functools.cache
def _definitions(cls: type, name: str) -> list[Any]:
    found = (vars(base)[name] for base in cls.__mro__ if name in vars(base))
    return [one for one in found if not inspect.ismemberdescriptor(one)]
