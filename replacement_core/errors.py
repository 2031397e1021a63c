"""The one family of exceptions, and the helpers that word their messages."""

import difflib
import importlib
import re
import reprlib
import unicodedata
from collections.abc import Iterable
from types import ModuleType

_FLAG = re.compile(r"(?<![^\s(])--(?:register\.)?([a-z]+(?:-[a-z]+)*)")


class ReplacementError(Exception):
    """Base of every error that this package raises on purpose."""


class InputError(ReplacementError, ValueError):
    """A parameter, decision, scenario or file cannot be used; the message says why.

    It is also raised if every decision costs infinitely much.

    Args:
        *args: The message.
        field: The parameter at fault. In a model's `validate`, a message that begins with the
            parameter's name is enough.

    Attributes:
        field: The dotted name of the parameter at fault, such as `lifetime.shape`, or of a number
            in the call, such as `digits`. It is the first of several that are missing, and None
            if no one is to blame.

    Examples:
        >>> try:
        ...     rc.Weibull(shape=-2, scale=1000)
        ... except rc.InputError as error:
        ...     print(error.field, error, sep=": ")
        shape: shape must be a finite number > 0, got -2
    """

    field: str | None = None

    def __init__(self, *args: object, field: str | None = None) -> None:
        super().__init__(*args)
        self.field = field
        # A note shows in a traceback, and so reaches a Python caller but not the command's user.
        if flags := dict.fromkeys(_FLAG.findall(str(self))):
            pairs = ", ".join(f"{name.replace('-', '_')}= for --{name}" for name in flags)
            self.add_note(f"In Python, a flag is a keyword or a scenario's key: write {pairs}.")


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


_BRIEF = reprlib.Repr()
_BRIEF.maxstring = _BRIEF.maxother = 80
_ESCAPE = re.compile(r"\\(?:\\|x([0-9a-f]{2})|u([0-9a-f]{4}))")
_JOINERS = "\u200c\u200d"  # Persian and Indic scripts need them


def brief(value: object) -> str:
    """Quote a user's value for a message: short, and with control characters escaped."""
    return _ESCAPE.sub(_unescaped, _BRIEF.repr(value))


def is_shown(char: str) -> bool:
    """Whether a character can be printed as it is: any space can, and so can what joins letters."""
    return char.isprintable() or char in _JOINERS or unicodedata.category(char) == "Zs"


def _unescaped(escape: re.Match[str]) -> str:
    code = escape[1] or escape[2]
    return char if code and is_shown(char := chr(int(code, 16))) else escape[0]


def nearest_name(name: object, known: Iterable[str]) -> str | None:
    """The known name that a misspelt one most resembles, if any does."""
    return next(iter(difflib.get_close_matches(str(name)[:100].lower(), list(known), n=1)), None)


def unknown_name(what: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a misspelt name, with the nearest known one. A "parameter" is its field."""
    choices = sorted(set(known))
    nearest = nearest_name(name, choices)
    hint = f" Did you mean {nearest!r}?" if nearest else ""
    listed = "See --help" if what == "flag" else f"Known: {', '.join(choices) or 'none'}"
    field = str(name) if what == "parameter" else None
    return InputError(f"unknown {what} {brief(name)}.{hint} {listed}.", field=field)


def failure(error: Exception) -> str:
    """Why a computation failed. An error that is not ours is named by its type."""
    return str(error) if isinstance(error, ReplacementError) else f"{type(error).__name__}: {error}"


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise UnsupportedError(
            f"{purpose} needs the {extra!r} extra. In a clone of replacement-core, run: "
            f'pip install ".[{extra}]"'
        ) from error
