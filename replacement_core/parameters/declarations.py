"""Declared fields, and the base of the classes that are made of them."""

import contextvars
import functools
from collections.abc import Iterator, Mapping
from typing import Any, ClassVar, Self, TypeVar

import attrs
import numpy as np

from replacement_core.errors import InputError, PluginError, unknown_name
from replacement_core.numerics import precision
from replacement_core.parameters.blame import blame_subject
from replacement_core.parameters.domains import (
    Chosen,
    Domain,
    Probabilities,
    Transform,
)
from replacement_core.process import setting

_DECLARATION = "replacement_core"
_UNCOLLECTED = type(attrs.field())
REQUIRED: Any = attrs.NOTHING
MOST_CHOSEN = 3
# Keys of `__dict__` that `transformed` copies. The dot keeps them apart from any attribute.
ORIGIN, UNITS = "replacement_core.origin", "replacement_core.units"

_Thing = TypeVar("_Thing")
_copied = contextvars.ContextVar[object]("copied", default=None)


@attrs.frozen(kw_only=True)
class Parameter:
    """What a field declares."""

    name: str
    meaning: str
    domain: Domain
    default: Any = REQUIRED

    @property
    def required(self) -> bool:
        return self.default is REQUIRED

    def to_dict(self) -> dict[str, Any]:
        default = None if self.required else self.domain.convert(self.name, self.default)
        return {
            "name": self.name,
            "type": self.domain.type_name,
            "meaning": self.meaning,
            "domain": self.domain.describe(),
            "required": self.required,
            "default": None if self.required else self.domain.to_data(default),
        }


def comparable(value: Any) -> Any:
    """A hashable key by which values are compared, arrays and mappings included."""
    if isinstance(value, np.ndarray):
        return value.shape, tuple(value.ravel().tolist())
    if isinstance(value, Mapping):
        return tuple((key, comparable(value[key])) for key in sorted(value))
    return value


def _convert(value: Any, owner: object, field: Any) -> Any:
    if type(owner) is _copied.get():
        return value
    try:
        return field.metadata[_DECLARATION][1].convert(field.name, value)
    except InputError as error:
        error.field = error.field or field.name
        raise


def declare(meaning: str, domain: Domain, default: Any = REQUIRED) -> Any:
    """An attrs field that checks its value against `domain`."""
    return attrs.field(
        default=default,
        converter=attrs.Converter(_convert, takes_self=True, takes_field=True),
        eq=comparable,
        metadata={_DECLARATION: (meaning, domain)},
    )


def parameters_of(cls: type) -> Mapping[str, Parameter]:
    """The declared parameters of a class, by name."""
    return _declared_by(cls)


@functools.cache
def _declared_by(cls: type) -> Mapping[str, Parameter]:
    found = {}
    for field in attrs.fields(cls) if attrs.has(cls) else ():
        if _DECLARATION in field.metadata:
            meaning, domain = field.metadata[_DECLARATION]
            found[field.name] = Parameter(
                name=field.name, meaning=meaning, domain=domain, default=field.default
            )
    return found


def chosen_of(cls: type) -> Mapping[str, Chosen]:
    """The parameters of a class that the optimizer chooses if they are left out."""
    domains = ((name, parameter.domain) for name, parameter in parameters_of(cls).items())
    return {name: domain for name, domain in domains if isinstance(domain, Chosen)}


def left_out(thing: object) -> list[str]:
    """The parameters of an object that are still to be chosen."""
    return [name for name in chosen_of(type(thing)) if getattr(thing, name) is None]


def check_keywords(cls: type, given: Mapping[str, Any]) -> None:
    """Refuse a misspelt or missing parameter by name."""
    fields = {field.alias: field for field in attrs.fields(cls) if field.init}
    for name in given:
        if name not in fields:
            raise unknown_name("parameter", name, fields)
    missing = [n for n, field in fields.items() if field.default is REQUIRED and n not in given]
    if missing:
        message = f"missing parameter{'s' if len(missing) > 1 else ''}: {', '.join(missing)}"
        raise InputError(message, field=missing[0])


def keys_of(cls: type) -> list[str]:
    """The parameters of a class that a scenario holds under their own names."""
    return [name for name, one in parameters_of(cls).items() if not one.domain.takes_other_keys]


def lacks_decorator(cls: type) -> bool:
    """Whether the class has a field that no attrs decorator has collected."""
    return any(isinstance(value, _UNCOLLECTED) for value in vars(cls).values())


class Parameterized:
    """Base of models, lifetimes, opportunities and their parts.

    A subclass is decorated with `@attrs.frozen(kw_only=True)`, and declares its parameters with
    `rc.fields`. Its objects take keywords only, check them at once and never change. They compare
    by value and can be pickled. `attrs.evolve` gives a checked copy with other values.

    Attributes:
        supports_mpmath: Whether its formulas also run on mpmath numbers.
    """

    supports_mpmath: ClassVar[bool] = True

    def __new__(cls, *args: Any, **given: Any) -> Self:
        if "__attrs_attrs__" not in vars(cls):
            if lacks_decorator(cls):
                raise PluginError(
                    f"{cls.__name__} must be decorated with @attrs.frozen(kw_only=True)"
                )
        elif given and not args:
            check_keywords(cls, given)
        return super().__new__(cls)

    def __attrs_post_init__(self) -> None:
        _ = self.asset_shape  # refuses arrays that do not broadcast
        if not left_out(self):  # else the optimizer tries each candidate on `validate`
            try:
                self.validate()
            except InputError as error:
                blame_subject(error, keys_of(type(self)))
                raise

    def validate(self) -> None:
        """Raise `InputError` if parameters that are each valid do not go together.

        Its `field`, unless given, is the parameter that the message begins with.
        """

    @functools.cached_property
    def asset_shape(self) -> tuple[int, ...]:
        """The shape to which the parameters broadcast; `()` for one asset."""
        shapes: dict[str, list[tuple[int, ...]]] = {}

        def note(name: str, value: Any, list_axes: int) -> Any:
            if getattr(value, "ndim", 0) > list_axes:
                shapes.setdefault(name, []).append(value.shape[: value.ndim - list_axes])
            return value

        for name, parameter in parameters_of(type(self)).items():
            parameter.domain.transform(getattr(self, name), functools.partial(note, name))
        try:
            return np.broadcast_shapes(*(shape for found in shapes.values() for shape in found))
        except ValueError:
            listed = ", ".join(f"{n} {' and '.join(map(str, s))}" for n, s in shapes.items())
            raise InputError(f"arrays must broadcast together, got shapes {listed}") from None

    def to_dict(self) -> dict[str, Any]:
        """The parameters as plain data, as a scenario file holds them."""
        return {
            name: parameter.domain.to_data(getattr(self, name))
            for name, parameter in parameters_of(type(self)).items()
            if getattr(self, name) is not None
        }


def parts_of(thing: object) -> Iterator[Parameterized]:
    """The parameters that are themselves made of parameters."""
    for name in parameters_of(type(thing)):
        value = getattr(thing, name)
        for item in value if isinstance(value, tuple) else (value,):
            if isinstance(item, Parameterized):
                yield item


def numbers_of(thing: object) -> dict[str, Any]:
    """Every real number in an object and its parts, by the dotted name that a scenario gives it."""
    found: dict[str, Any] = {}
    for name, parameter in parameters_of(type(thing)).items():
        value = getattr(thing, name)
        if isinstance(parameter.domain, Probabilities):
            value = tuple(value.tolist() if value.ndim == 1 else np.moveaxis(value, -1, 0))
        listed = {f"{name}.{at}": v for at, v in enumerate(value)} if type(value) is tuple else {}
        for path, item in (listed or {name: value}).items():
            if isinstance(item, Parameterized):
                found |= {f"{path}.{inner}": v for inner, v in numbers_of(item).items()}
            elif isinstance(item, float | np.ndarray):
                found[path] = item
    return found


def transformed(thing: _Thing, function: Transform) -> _Thing:
    """A copy with every number mapped, and not converted again. Unchanged parts are shared."""
    changes = {}
    for name, parameter in parameters_of(type(thing)).items():
        old = getattr(thing, name)
        if (new := parameter.domain.transform(old, function)) is not old:
            changes[name] = new
    if not changes:
        return thing
    copy = _copied_with(thing, changes)
    for key in getattr(thing, "__dict__", {}).keys() & {ORIGIN, UNITS}:
        copy.__dict__[key] = thing.__dict__[key]
    return copy


def attached(thing: _Thing, key: str, value: object) -> _Thing:
    """A copy that also holds `value` under `key`, beside its parameters."""
    twin = _with_fields(thing, {})
    twin.__dict__.update(thing.__dict__ | {key: value})
    return twin


def _copied_with(thing: _Thing, changes: Mapping[str, Any]) -> _Thing:
    cls: Any = type(thing)
    if _derives_values(cls):
        try:
            with setting(_copied, cls):
                return attrs.evolve(thing, **changes)  # type: ignore[misc]
        except TypeError:
            if not precision.is_working():  # else they are derived in floats, and stay as they are
                raise
    return _with_fields(thing, changes)


def _with_fields(thing: _Thing, changes: Mapping[str, Any]) -> _Thing:
    cls: Any = type(thing)
    copy: _Thing = object.__new__(cls)
    for field in attrs.fields(cls):
        object.__setattr__(copy, field.name, changes.get(field.name, getattr(thing, field.name)))
    return copy


@functools.cache
def _derives_values(cls: Any) -> bool:
    """Whether a constructor works out values from the parameters, so that a copy must too."""
    own_setup = not cls.__attrs_post_init__.__module__.startswith(f"{_DECLARATION}.")
    return own_setup or not all(field.init for field in attrs.fields(cls))
