"""What a class, a command or a reader must be like to be registered."""

import inspect
import re
from collections.abc import Callable, Mapping
from typing import Any

import attrs

from replacement_core.errors import PluginError
from replacement_core.lifetimes import Lifetime
from replacement_core.messages import brief
from replacement_core.model import Decision, ReplacementModel
from replacement_core.opportunities import Opportunity
from replacement_core.options import COMMANDS, SCENARIO_COMMANDS
from replacement_core.options.table import options_of
from replacement_core.parameters import MOST_CHOSEN, chosen_of, lacks_decorator, parameters_of
from replacement_core.solve.measures import measures_of

RESERVED = frozenset(
    {"model", "version"}  # scenario keys
    | {"help", "records"}
    | {one.name for command in SCENARIO_COMMANDS for one in options_of(command) if not one.long}
    | {"age", "cost", "decision", "due_in", "error", "kind", "saving"}  # columns
)
"""Names that the product uses beside a model's parameters."""

_NAME = re.compile(r"[a-z][a-z0-9_-]{0,63}")
_SUFFIX = re.compile(r"\.[a-z0-9_-]+")


@attrs.frozen
class Role:
    """One of the three sorts of class that can be registered."""

    name: str
    noun: str
    hook: str
    base: type
    key: str  # the class attribute that holds its name
    reserved: frozenset[str]

    def checked(self, cls: object) -> tuple[str, type]:
        """A class with its name, or a `PluginError` that says what is amiss."""
        if not (isinstance(cls, type) and issubclass(cls, self.base)):
            raise PluginError(f"expected a subclass of {self.base.__name__}, got {brief(cls)}")
        name = getattr(cls, self.key, None)
        if not (isinstance(name, str) and _NAME.fullmatch(name)):
            raise PluginError(
                f"{cls.__name__}.{self.key} must be a lower-case name such as 'my-policy', "
                f"got {brief(name)}"
            )
        if fault := _fault(self, cls):
            raise PluginError(f"{self.noun} {name!r} {fault}")
        return name, cls


MODEL = Role("model", "model", "register_models", ReplacementModel, "name", RESERVED)
LIFETIME = Role(
    "lifetime",
    "lifetime family",
    "register_lifetimes",
    Lifetime,
    "family",
    frozenset({"family", "records"}),
)
OPPORTUNITY = Role(
    "opportunity",
    "opportunity kind",
    "register_opportunities",
    Opportunity,
    "family",
    LIFETIME.reserved,
)
ROLES = (LIFETIME, OPPORTUNITY, MODEL)


def role_of(cls: object) -> Role:
    for role in ROLES:
        if isinstance(cls, type) and issubclass(cls, role.base):
            return role
    raise PluginError(
        f"expected a subclass of ReplacementModel, Lifetime or Opportunity, got {brief(cls)}"
    )


def _fault(role: Role, cls: type) -> str | None:
    if inspect.isabstract(cls):
        return f"must define {', '.join(sorted(vars(cls)['__abstractmethods__']))}"
    if not attrs.has(cls) or lacks_decorator(cls):
        return "must be decorated with @attrs.frozen(kw_only=True)"
    declared = parameters_of(cls)
    for field in attrs.fields(cls):
        if field.init and field.name not in declared:
            return f"must declare its parameter {field.name!r} with replacement_core.fields"
        if field.name in role.reserved:
            return f"has a parameter {field.name!r}, a name that the product keeps for itself"
    for parameter in declared.values():
        try:
            parameter.to_dict()
        except (ValueError, TypeError) as error:
            return f"has a default that it would refuse: {error}"
    return _model_fault(cls) if issubclass(cls, ReplacementModel) else None


def _model_fault(cls: type[ReplacementModel]) -> str | None:
    if not isinstance(cls.decision, Decision):
        return "must set `decision` to a replacement_core.Decision"
    if not isinstance(cls.citation, str):
        return "must set `citation` to text"
    examples = cls.examples
    if not (isinstance(examples, list | tuple) and all(isinstance(e, Mapping) for e in examples)):
        return "must set `examples` to a list of dicts"
    if taken := sorted(RESERVED.intersection(measures_of(cls))):
        return f"has a measure {taken[0]!r}, a name that the product keeps for itself"
    if (count := len(chosen_of(cls))) > MOST_CHOSEN:
        return f"has {count} chosen parameters, and {MOST_CHOSEN} can be searched at most"
    return None


def checked_command(command: object) -> tuple[str, Any]:
    """A command with its name, or a `PluginError` that says what is amiss."""
    import click  # here, so that programs without plugin commands never load it

    if not isinstance(command, click.Command):
        raise PluginError(f"expected a click command, got {brief(command)}")
    if not (isinstance(command.name, str) and _NAME.fullmatch(command.name)):
        raise PluginError(
            f"a command needs a lower-case name such as 'my-command', got {brief(command.name)}"
        )
    return command.name, command


def checked_reader(pair: object) -> tuple[str, Any]:
    """A file suffix with its reader, or a `PluginError` that says what is amiss."""
    if not (isinstance(pair, tuple | list) and len(pair) == 2 and callable(pair[1])):
        raise PluginError(f"expected a pair of a file suffix and a function, got {brief(pair)}")
    suffix, read = pair
    if not (isinstance(suffix, str) and _SUFFIX.fullmatch(suffix)):
        raise PluginError(f"expected a lower-case suffix such as '.jsonl', got {brief(suffix)}")
    return suffix, read


@attrs.frozen
class Extension:
    """Commands or readers: named items, which a plugin is asked for only when they are needed."""

    noun: str
    hook: str
    checked: Callable[[object], tuple[str, Any]]
    built_in: tuple[str, ...]


COMMAND = Extension("command", "register_commands", checked_command, COMMANDS)
READER = Extension(
    "file suffix",
    "register_readers",
    checked_reader,
    (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".parquet"),
)
EXTENSIONS = (COMMAND, READER)
