"""The one family of exceptions, and the helpers that word their messages."""

import difflib
import importlib
from collections.abc import Iterable, Sequence
from types import ModuleType

from replacement_core.messages import Message, brief


class ReplacementError(Exception):
    """Base of every error that this package raises on purpose."""

    def __str__(self) -> str:
        if len(self.args) == 1 and isinstance(self.args[0], Message):
            return self.args[0].with_keywords()
        return super().__str__()


class InputError(ReplacementError, ValueError):
    """A parameter, decision, scenario or file cannot be used; the message says why.

    It is also raised if every decision costs infinitely much.

    Args:
        *args: The message.
        field: The parameter at fault. In a model's `validate`, a message that begins with the
            parameter's name is enough.
        option: The option that answers a question about a file.
        choices: The values to choose from.

    Attributes:
        field: The dotted name of the parameter at fault, such as `lifetime.shape`, or of a number
            in the call, such as `digits`. It is the first of several that are missing, and None
            if no one is to blame.
        option: If a file can be read in several ways, the keyword that says which is meant, such
            as `failed_code`. Otherwise None.
        choices: The values of that option that the file allows, such as `["0", "1"]`. It is empty
            if they cannot be listed, as for a date.

    Examples:
        >>> try:
        ...     rc.Weibull(shape=-2, scale=1000)
        ... except rc.InputError as error:
        ...     print(error.field, error, sep=": ")
        shape: shape must be a finite number > 0, got -2
    """

    field: str | None = None
    option: str | None = None
    choices: Sequence[str] = ()

    def __init__(
        self,
        *args: object,
        field: str | None = None,
        option: str | None = None,
        choices: Iterable[str] = (),
    ) -> None:
        super().__init__(*args)
        self.field, self.option, self.choices = field, option, list(choices)


class ConvergenceError(ReplacementError, ArithmeticError):
    """A computation did not reach its tolerance, so no answer is given.

    For `optimize`, limits on the decision may help.
    """


class UnsupportedError(ReplacementError):
    """The request needs something that this model, lifetime or installation lacks.

    That may be formulas for mpmath, a simulation, or an extra.
    """


class PluginError(ReplacementError):
    """A class or plugin does not meet the registry's contract, or its name is taken."""


def nearest_name(name: object, known: Iterable[str]) -> str | None:
    """The known name that a misspelt one most resembles, if any does."""
    return next(iter(difflib.get_close_matches(str(name)[:100].lower(), list(known), n=1)), None)


def unknown_name(what: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a misspelt name, with the nearest known one. A "parameter" is its field."""
    choices = sorted(set(known))
    nearest = nearest_name(name, choices)
    hint = f" Did you mean {nearest!r}?" if nearest else ""
    listed = ", ".join(choices) or "none"
    field = str(name) if what == "parameter" else None
    return InputError(f"unknown {what} {brief(name)}.{hint} Known: {listed}.", field=field)


def failure(error: Exception) -> str:
    """Why a computation failed, for an answer or another message to repeat.

    Unlike `str(error)`, it keeps options as data. An error that is not ours is named by its type.
    """
    if not isinstance(error, ReplacementError):
        return f"{type(error).__name__}: {error}"
    said = error.args[0] if len(error.args) == 1 else None
    return said if isinstance(said, Message) else str(error)


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise UnsupportedError(
            f"{purpose} needs the {extra!r} extra. In a clone of replacement-core, run: "
            f'pip install ".[{extra}]"'
        ) from error
