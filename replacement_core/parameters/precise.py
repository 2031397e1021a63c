"""A parameterized object with its numbers in mpmath."""

import contextlib
import functools
import inspect
import sys
from collections.abc import Iterator
from typing import Any, TypeVar

import numpy as np

from replacement_core.numerics import precision, xp
from replacement_core.parameters.declarations import Parameterized, parts_of, transformed
from replacement_core.parameters.inheritance import remembered, stated_for

_Thing = TypeVar("_Thing")


def in_mpmath(thing: _Thing) -> _Thing:
    """One asset with its numbers in mpmath, each read as the decimal that it prints as."""

    def convert(value: Any, list_axes: int) -> Any:
        if list_axes:
            return np.array([xp.to_precise(item) for item in value], dtype=object)
        return xp.to_precise(value)

    return transformed(thing, convert)


def in_floats(thing: _Thing) -> _Thing:
    if not holds_precise(thing):
        return thing
    return transformed(thing, lambda value, lists: value.astype(float) if lists else float(value))


@contextlib.contextmanager
def at_digits(thing: _Thing, digits: int) -> Iterator[_Thing]:
    """Work on one asset in mpmath, at this precision."""
    shared = any(_calls_mpmath(part.__class__) for part in _with_parts(thing))
    with precision.working_at(digits, shared=shared):
        yield in_mpmath(thing)


@remembered
def holds_precise(thing: object) -> bool:
    found = []

    def note(value: Any, list_axes: int) -> Any:
        found.append(xp.is_precise(value.flat[0] if list_axes else value))
        return value

    transformed(thing, note)
    return any(found)


def float_only_part(thing: object) -> Parameterized | None:
    """The object, or else the first of its parts, whose formulas do not run in mpmath."""
    return next((part for part in _with_parts(thing) if not part.supports_mpmath), None)


def unvouched_part(thing: object) -> Parameterized | None:
    """The object, or else the first of its parts, that claims mpmath only for a parent's code."""
    parts = _with_parts(thing)
    return next((part for part in parts if stated_for(part.__class__, "supports_mpmath")), None)


def _with_parts(thing: Any) -> Iterator[Any]:
    yield thing
    for part in parts_of(thing):
        yield from _with_parts(part)


@functools.cache
def _calls_mpmath(cls: type) -> bool:
    """Whether the class comes from a plugin that imports mpmath, for what `xp` lacks."""
    packages = {base.__module__.partition(".")[0] for base in cls.__mro__}
    packages -= {__name__.partition(".")[0], "abc", "builtins"}
    modules = [m for name, m in list(sys.modules.items()) if name.partition(".")[0] in packages]
    values = (value for holder in (*modules, *cls.__mro__) for value in vars(holder).values())
    return any(map(_leads_to_mpmath, values))


def _leads_to_mpmath(value: object) -> bool:
    if inspect.isfunction(value) and "mpmath" in inspect.unwrap(value).__code__.co_names:
        return True
    named = inspect.ismodule(value) or inspect.isroutine(value) or inspect.isclass(value)
    home = inspect.getmodule(value if named else type(value))
    return home is not None and home.__name__.partition(".")[0] == "mpmath"
