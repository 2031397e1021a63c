"""Finding the method to call on a plugin's object, which plain inheritance may get wrong.

A shortcut is a method derived from a class's formulas, such as a closed-form `mean` from `sf`. It
is outdated in a subclass that replaces a formula and inherits the shortcut. An abstract base may
state shortcuts for all its subclasses, and `mean = Parent.mean` says that one still holds.

A plugin may also call a parameter `limit` and a helper `_parts`. So the core keeps nothing under
such names, and `member` looks past a parameter for the method that it hides.
"""

import functools
import inspect
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import attrs

STAND_IN = "replacement_core.stand_in"
"""An attribute that marks a method which the core has put into a class."""

_Class = TypeVar("_Class", bound=type)
_interfaces: dict[type, "Shortcuts"] = {}
_Thing = TypeVar("_Thing")
_Value = TypeVar("_Value")


@attrs.frozen(kw_only=True)
class Shortcuts:
    """A decorator for an interface, which lists its formulas and their shortcuts."""

    formulas: Callable[[type], Sequence[str]]
    """The methods that define a class's mathematics. It is abstract without the first."""
    helpers: Sequence[str] = ()
    """Methods of the interface on which formulas are built, as they are on a class's own."""
    derived: Sequence[str] = ()
    """Outdated by another formula."""
    dispensable: Sequence[str] = ()
    """Outdated by another helper too. They may still hold, but their loss costs only speed."""

    def __call__(self, interface: _Class) -> _Class:
        _interfaces[interface] = self
        return interface


def owners(cls: type, name: str) -> list[type]:
    """The classes that state a name, nearest first. A parameter of that name does not count."""
    return [
        base
        for base in cls.__mro__
        if name in vars(base)
        and not inspect.ismemberdescriptor(vars(base)[name])
        and not hasattr(vars(base)[name], STAND_IN)
    ]


def shortcuts_of(cls: type) -> list[str]:
    """The names of all the shortcuts that the class's interface lists."""
    listed = (_interfaces[base] for base in cls.__mro__ if base in _interfaces)
    return [name for one in listed for name in (*one.derived, *one.dispensable)]


@functools.cache
def outdated(cls: type) -> frozenset[str]:
    """The shortcuts that a class inherits, and for which the interface's defaults must serve."""
    if (interface := _interface_of(cls)) is None:
        return frozenset()
    shortcuts = _interfaces[interface]
    return frozenset(
        name
        for name in shortcuts_of(cls)
        for parent in _parents_sharing(cls, name, interface)
        if _has_other_formulas(cls, parent, interface)
        or (name in shortcuts.dispensable and _has_other_helpers(cls, parent, interface))
    )


@functools.cache
def stated_for(cls: type, name: str) -> type | None:
    """The ancestor for whose other formulas an inherited member was written, if there is one."""
    if (interface := _interface_of(cls)) is None:
        return None
    parents = _parents_sharing(cls, name, interface)
    return next((one for one in parents if _has_other_formulas(cls, one, interface)), None)


def _interface_of(cls: type) -> type | None:
    return next((base for base in cls.__mro__ if base in _interfaces), None)


def _owner(cls: type, name: str) -> type | None:
    return next(iter(owners(cls, name)), None)


def _parents_sharing(cls: type, name: str, interface: type) -> list[type]:
    """The ancestors that have their formulas, and this member from the same class as `cls` has."""
    if (owner := _owner(cls, name)) is None or owner in interface.__mro__:
        return []
    formulas = _interfaces[interface].formulas
    return [
        parent
        for parent in cls.__mro__[1:]
        if _owner(parent, name) is owner and _states(parent, formulas(parent)[0], interface)
    ]


def _states(cls: type, name: str, interface: type) -> bool:
    """Whether a class has a working method of this name that is not the interface's."""
    if (owner := _owner(cls, name)) is None or owner in interface.__mro__:
        return False
    value = vars(owner)[name]
    is_code = inspect.isroutine(value) or isinstance(value, property)
    return is_code and not getattr(value, "__isabstractmethod__", False)


def _has_other_formulas(cls: type, parent: type, interface: type) -> bool:
    formulas = _interfaces[interface].formulas
    stated = [name for name in formulas(parent) if _states(parent, name, interface)]
    return formulas(cls)[0] != formulas(parent)[0] or _replaces(cls, parent, stated)


def _has_other_helpers(cls: type, parent: type, interface: type) -> bool:
    own = (name for name in set(dir(parent)) - set(dir(interface)) if not name.startswith("__"))
    stated = [name for name in own if _states(parent, name, interface)]
    helpers = [name for name in _interfaces[interface].helpers if hasattr(parent, name)]
    return _replaces(cls, parent, stated + helpers)


def _replaces(cls: type, parent: type, names: Sequence[str]) -> bool:
    return any(_owner(cls, name) is not _owner(parent, name) for name in names)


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
