"""What is registered, and the walk over entry points that finds them.

pluggy's own loader stops at the first plugin that raises and skips a repeated name in silence.
Here each plugin has a manager of its own, and each fault is kept for `replacement plugins`.
"""

import contextlib
import contextvars
import importlib
import re
import sys
import threading
from collections.abc import Iterable, Iterator, Mapping
from importlib.metadata import EntryPoint, entry_points
from typing import Any

import attrs
import pluggy

from replacement_core.errors import PluginError, unknown_name
from replacement_core.lifetimes import FAMILIES
from replacement_core.messages import brief
from replacement_core.opportunities import KINDS
from replacement_core.process import printing_to_stderr, setting
from replacement_core.registry import hooks
from replacement_core.registry.contract import (
    EXTENSIONS,
    LIFETIME,
    MODEL,
    OPPORTUNITY,
    ROLES,
    Extension,
    Role,
)
from replacement_core.registry.published import PublishedCase

_HOST = "replacement-core"
_CASES_HOOK = "register_published_cases"
_HOOKS = (*(role.hook for role in ROLES), *(kind.hook for kind in EXTENSIONS), _CASES_HOOK)
_discovering = contextvars.ContextVar[object]("discovering", default=None)
_calling_hooks = threading.RLock()


@attrs.define(eq=False)
class Source:
    """One entry point, and what came of loading it."""

    entry_point: EntryPoint
    manager: pluggy.PluginManager = attrs.field(factory=lambda: pluggy.PluginManager(hooks.GROUP))
    problems: list[str] = attrs.field(factory=list)
    _cases: list[PublishedCase] | None = None

    @property
    def distribution(self) -> str:
        dist = self.entry_point.dist
        return (dist and dist.metadata["Name"]) or "an unnamed distribution"

    @contextlib.contextmanager
    def guard(self, doing: str) -> Iterator[None]:
        """Run a plugin's code so that it can neither end the program nor spoil its output."""
        try:
            with printing_to_stderr():
                yield
        except KeyboardInterrupt:
            raise
        except PluginError as error:
            self.problems.append(f"{doing}: {error}")
        except BaseException as error:
            self.problems.append(f"{doing}: {type(error).__name__}: {error}")

    def attach(self, plugin: object) -> None:
        self.manager.add_hookspecs(hooks)
        self.manager.register(plugin)
        implemented = {caller.name for caller in self.manager.get_hookcallers(plugin) or ()}
        for name in sorted(implemented.difference(_HOOKS)):
            if not all(i.optionalhook for i in getattr(self.manager.hook, name).get_hookimpls()):
                self.problems.append(str(unknown_name("hook", name, _HOOKS)))
        for name in _HOOKS:
            if name not in implemented and name in dir(plugin):
                self.problems.append(f"{name} lacks the decorator @replacement_core.hookimpl")
        if not implemented and not self.problems:
            raise PluginError(f"it implements none of the hooks {', '.join(_HOOKS)}")

    def call(self, hook: str) -> list[Any]:
        found: list[Any] = []
        caller = getattr(self.manager.hook, hook, None)
        if caller is not None and caller.get_hookimpls():
            with self.guard(hook):
                # pluggy drops None, which is what a forgotten `return` gives.
                for items in caller() or [None]:
                    if not isinstance(items, Iterable) or isinstance(items, str | Mapping):
                        raise PluginError(f"must return a list, got {brief(items)}")
                    found.extend(items)
        return found

    def cases(self) -> list[PublishedCase]:
        with _calling_hooks:
            if self._cases is None:
                items = self.call(_CASES_HOOK)
                self._cases = [item for item in items if isinstance(item, PublishedCase)]
                if strays := [item for item in items if not isinstance(item, PublishedCase)]:
                    self.problems.append(
                        f"{_CASES_HOOK}: expected a PublishedCase, got {brief(strays[0])}"
                    )
            return self._cases


@attrs.frozen
class Entry:
    """A class, command or reader: a plugin's, one given to `register` directly, or the core's."""

    item: Any
    source: Source | None = None
    direct: bool = False

    @property
    def owner(self) -> str:
        if self.source is not None:
            return f"plugin {self.source.entry_point.name!r} of {self.source.distribution}"
        return f"{self.item.__module__}.{self.item.__qualname__}" if self.direct else _HOST


class Catalogue:
    """Classes, commands and readers by kind and name. The first to claim a name keeps it."""

    def __init__(self, points: Iterable[EntryPoint] | None = None) -> None:
        self.entries: dict[Role | Extension, dict[str, Entry]] = {MODEL: {}}
        for kind in EXTENSIONS:
            self.entries[kind] = dict.fromkeys(kind.built_in, Entry(None))
        for role, classes in ((LIFETIME, FAMILIES), (OPPORTUNITY, KINDS)):
            self.entries[role] = {getattr(cls, role.key): Entry(cls) for cls in classes}
        found = entry_points(group=hooks.GROUP) if points is None else points
        self.sources = sorted(map(Source, found), key=_precedence)
        self._waiting = list(self.sources)
        self._asked: set[tuple[Extension, Source]] = set()

    def discover(self) -> None:
        """Load the plugins that are not loaded yet, or wait for the thread that is loading them.

        A plugin may itself look up a model as it is imported, and then sees those before it.
        """
        if not self._waiting or _discovering.get() is self:
            return
        with setting(_discovering, self):
            for source in list(self._waiting):
                if not _is_half_imported(source.entry_point):
                    self._load(source)

    def add(self, kind: Role | Extension, item: object, source: Source | None = None) -> None:
        """Register an item that a plugin's hook returned or, without a `source`, a user's class."""
        name, item = kind.checked(item)
        entry = Entry(item, source, direct=source is None)
        holder = self.entries[kind].setdefault(name, entry)
        if holder.item is item:
            return
        # Running a notebook's cell again makes a new class of the same name and module.
        if not (holder.direct and entry.direct and holder.owner == entry.owner):
            raise PluginError(f"the {kind.noun} name {name!r} is already taken by {holder.owner}")
        self.entries[kind][name] = entry

    def extensions(self, kind: Extension) -> dict[str, Entry]:
        """The commands or readers of the loaded plugins, by name. Each hook is called once."""
        with _calling_hooks:
            for source in self.sources:
                if source not in self._waiting and (kind, source) not in self._asked:
                    self._asked.add((kind, source))
                    self._collect(kind, source)
            return {name: entry for name, entry in self.entries[kind].items() if entry.source}

    def _collect(self, kind: Role | Extension, source: Source) -> None:
        for item in source.call(kind.hook):
            with source.guard(kind.hook):
                self.add(kind, item, source)

    def _load(self, source: Source) -> None:
        # The import holds no lock of ours: it may wait for a thread whose plugin looks up a model.
        attempt = Source(source.entry_point)
        with attempt.guard("loading"):
            attempt.attach(source.entry_point.load())
        with _calling_hooks:
            if source not in self._waiting:
                return
            source.manager, source.problems = attempt.manager, attempt.problems
            for role in ROLES:
                self._collect(role, source)
            self._waiting.remove(source)


def _precedence(source: Source) -> tuple[bool, str, str]:
    """A fixed order, in which installing a package cannot change what a scenario means."""
    distribution = re.sub(r"[-_.]+", "-", source.distribution.lower())
    return distribution != _HOST, distribution, source.entry_point.name


def _is_half_imported(point: EntryPoint) -> bool:
    """Whether the plugin's own import led here, so that its hooks are not defined yet."""
    parts = point.value.partition(":")[0].strip().split(".")
    names = [".".join(parts[: n + 1]) for n in range(len(parts))]
    for name in filter(_is_being_imported, names):
        with contextlib.suppress(Exception):  # loading the plugin will report it
            importlib.import_module(name)  # which waits if the import is another thread's
    return any(map(_is_being_imported, names))


def _is_being_imported(module: str) -> bool:
    return getattr(getattr(sys.modules.get(module), "__spec__", None), "_initializing", False)
