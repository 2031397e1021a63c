"""The one family of exceptions, and the helpers that word their messages."""

import difflib
import importlib
import reprlib
from collections.abc import Iterable
from types import ModuleType


class ReplacementError(Exception):
    """Base of every error that this package raises on purpose."""


class InputError(ReplacementError, ValueError):
    """A parameter, scenario or file cannot be used; the message says why."""


class ConvergenceError(ReplacementError, ArithmeticError):
    """A computation did not reach its tolerance, so no answer is given."""


class UnsupportedError(ReplacementError):
    """The request needs something that this model, lifetime or installation lacks."""


class PluginError(ReplacementError):
    """A class or plugin does not meet the registry's contract."""


_BRIEF = reprlib.Repr()
_BRIEF.maxstring = _BRIEF.maxother = 80


def brief(value: object) -> str:
    """Quote a user's value for a message: short, and with control characters escaped."""
    return _BRIEF.repr(value)


def unknown_name(what: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a misspelt name, with the nearest known one."""
    choices = sorted(known)
    nearest = difflib.get_close_matches(str(name)[:100].lower(), choices, n=1)
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    listed = ", ".join(choices) or "none"
    return InputError(f"unknown {what} {brief(name)}.{hint} Known: {listed}.")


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
