"""Finding models, lifetime families, opportunity kinds, commands, readers and published cases.

Plugins are loaded at the first question, never on import, so a plugin may import the package.
"""

import functools
import threading
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from replacement_core.errors import InputError, PluginError, nearest_name, unknown_name
from replacement_core.lifetimes import Lifetime
from replacement_core.messages import brief
from replacement_core.model import NamedModel, ReplacementModel
from replacement_core.opportunities import Opportunity
from replacement_core.registry.catalogue import Catalogue, Entry, Source
from replacement_core.registry.contract import (
    COMMAND,
    LIFETIME,
    MODEL,
    OPPORTUNITY,
    READER,
    ROLES,
    Role,
    role_of,
)
from replacement_core.registry.hooks import hookimpl
from replacement_core.registry.published import PublishedCase
from replacement_core.registry.reports import (
    ModelDescription,
    PluginReport,
    family_description,
    model_description,
)

if TYPE_CHECKING:
    import click

__all__ = [
    "ModelDescription",
    "PluginReport",
    "PublishedCase",
    "commands",
    "describe",
    "get_lifetime",
    "get_model",
    "get_opportunity",
    "hookimpl",
    "lifetime_families",
    "models",
    "opportunity_kinds",
    "plugins",
    "published_cases",
    "reader",
    "register",
    "unregister",
]

_Class = TypeVar("_Class", bound=type)
# `Any` stands for a `FamilyDescription`: a checker cannot tell from a name which it will be, and
# must not make those who ask about a model rule out the other.
_Description: TypeAlias = ModelDescription | Any
_BY_PRECEDENCE = (MODEL, LIFETIME, OPPORTUNITY)
_shared = functools.cache(Catalogue)
_creating = threading.Lock()  # without it, each thread that misses the cache makes its own


def _catalogue() -> Catalogue:
    with _creating:
        catalogue = _shared()
    catalogue.discover()
    return catalogue


def _classes(role: Role) -> dict[str, Any]:
    return {name: entry.item for name, entry in sorted(_catalogue().entries[role].copy().items())}


def _get(role: Role, name: object) -> Any:
    catalogue = _catalogue()
    entries = catalogue.entries[role]
    if isinstance(name, str) and name in entries:
        return entries[name].item
    error = unknown_name(role.noun, name, entries.copy())
    if any(source.problems for source in catalogue.sources):
        raise InputError(f"{error} A plugin has a problem: see `replacement plugins`.")
    raise error


def models(
    *,
    discrete: bool | None = None,
    discounting: bool | None = None,
    opportunities: bool | None = None,
) -> dict[str, type[ReplacementModel]]:
    """The installed models, as classes by name. True or False for a keyword filters them.

    Args:
        discrete: Whether time runs in periods.
        discounting: Whether the model can discount.
        opportunities: Whether it has opportunities.

    Examples:
        >>> list(rc.models(discrete=True, opportunities=True))
        ['priority-opportunistic', 'six-option']
    """
    wanted = {"discrete": discrete, "discounting": discounting, "opportunities": opportunities}
    return {
        name: cls
        for name, cls in _classes(MODEL).items()
        if all(want in (None, getattr(describe(cls), trait)) for trait, want in wanted.items())
    }


def lifetime_families() -> dict[str, type[Lifetime]]:
    """The lifetime classes by family: the core's own and those of plugins."""
    return _classes(LIFETIME)


def opportunity_kinds() -> dict[str, type[Opportunity]]:
    """The opportunity classes by family: the core's own and those of plugins."""
    return _classes(OPPORTUNITY)


def get_model(name: str) -> type[NamedModel]:
    """The class of a model. Call it with the model's parameters as keywords.

    Args:
        name: A name from `models`.

    Raises:
        InputError: The name is unknown. The message suggests the nearest.

    Examples:
        >>> Age = rc.get_model("age")
        >>> pump = rc.Weibull(shape=2.5, scale=1000)
        >>> round(Age(lifetime=pump, failure_cost=5, preventive_cost=1).optimize().decision)
        493
    """
    cls: type[NamedModel] = _get(MODEL, name)
    return cls


def get_lifetime(family: str) -> type[Lifetime]:
    cls: type[Lifetime] = _get(LIFETIME, family)
    return cls


def get_opportunity(family: str) -> type[Opportunity]:
    cls: type[Opportunity] = _get(OPPORTUNITY, family)
    return cls


def describe(model: str | type[ReplacementModel | Lifetime | Opportunity]) -> _Description:
    """What a model, a lifetime family or an opportunity kind is and needs.

    Args:
        model: Its name or class. A shared name means the model, or else the lifetime family.
            `lifetime:NAME` and `opportunity:NAME` reach the others.

    Returns:
        A `ModelDescription`. That of a family has only `name`, `summary`, `plugin`, `discrete`
            (None for an opportunity, and where it depends on the parameters), `parameters`,
            `examples`, `role`, `abilities` (just `digits`), `namesakes` and `to_dict()`.

    Examples:
        >>> [parameter.name for parameter in rc.describe("weibull").parameters]
        ['shape', 'scale', 'location']
        >>> rc.describe("geometric").namesakes
        ('opportunity:geometric',)
    """
    is_class = isinstance(model, type) and issubclass(model, tuple(r.base for r in _BY_PRECEDENCE))
    cls: Any = model if is_class else _get(*_role_and_name(model))
    role, entries = role_of(cls), _catalogue().entries
    name = getattr(cls, role.key, "")
    entry = entries[role].get(name)
    plugin = entry.source.entry_point.name if entry and entry.source and entry.item is cls else None
    others = (other for other in _BY_PRECEDENCE if other is not role and name in entries[other])
    namesakes = tuple(f"{other.name}:{name}" for other in others)
    return (model_description if role is MODEL else family_description)(cls, plugin, namesakes)


def _role_and_name(text: object) -> tuple[Role, object]:
    """An unknown name takes the role of the nearest known one, so that the refusal suggests it."""
    prefix, colon, name = str(text).partition(":")
    if colon and (stated := next((r for r in _BY_PRECEDENCE if r.name == prefix), None)):
        return stated, name
    roles = {name: role for role in reversed(_BY_PRECEDENCE) for name in _classes(role)}
    return roles.get(nearest_name(text, roles) or "", MODEL), text


def register(cls: _Class) -> _Class:
    """Make a class known by its name to this process, without a package; also a decorator.

    Args:
        cls: A model, lifetime or opportunity class.

    Raises:
        PluginError: The class does not meet the contract, or its name is taken.
    """
    _catalogue().add(role_of(cls), cls)
    return cls


def unregister(cls: type) -> None:
    """Undo `register`.

    Args:
        cls: The class that was registered.
    """
    role = role_of(cls)
    entries = _catalogue().entries[role]
    name = getattr(cls, role.key, "")
    if entries.get(name) != Entry(cls, direct=True):
        raise PluginError(f"{brief(cls)} was not registered directly")
    del entries[name]


def commands() -> dict[str, "click.Command"]:
    """The commands that plugins add, by name."""
    return {name: entry.item for name, entry in _catalogue().extensions(COMMAND).items()}


def reader(suffix: str) -> Entry | None:
    """A plugin's reader for such files. No plugin is loaded for a suffix of the core's own."""
    if not suffix or suffix in READER.built_in:
        return None
    return _catalogue().extensions(READER).get(suffix)


def plugins() -> list[PluginReport]:
    """A report on every installed plugin, broken ones included."""
    catalogue = _catalogue()
    entries = {role: catalogue.entries[role].copy() for role in ROLES}  # threads may add to them
    commands, readers = catalogue.extensions(COMMAND), catalogue.extensions(READER)

    def names(found: dict[str, Entry], source: Source) -> tuple[str, ...]:
        return tuple(name for name, entry in found.items() if entry.source is source)

    return [
        PluginReport(
            name=source.entry_point.name,
            entry_point=source.entry_point.value,
            distribution=source.distribution,
            version=source.entry_point.dist.version if source.entry_point.dist else None,
            models=names(entries[MODEL], source),
            lifetimes=names(entries[LIFETIME], source),
            opportunities=names(entries[OPPORTUNITY], source),
            published_cases=len(source.cases()),  # may add to the problems, so it comes first
            problems=tuple(source.problems),
            commands=names(commands, source),
            readers=names(readers, source),
        )
        for source in catalogue.sources
    ]


def published_cases() -> dict[str, list[PublishedCase]]:
    """The printed optima that each plugin ships, by the plugin's name."""
    found: dict[str, list[PublishedCase]] = {}
    for source in _catalogue().sources:
        found.setdefault(source.entry_point.name, []).extend(source.cases())
    return found
