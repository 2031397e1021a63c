"""Functions of the decision that a model names beside its cost, or in place of it."""

import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import attrs

from replacement_core.errors import PluginError
from replacement_core.messages import brief

_Method = TypeVar("_Method", bound=Callable[..., Any])
_MARK = "replacement_core.measure"


@attrs.frozen(kw_only=True)
class Measure:
    """What `measure` or `objective` declares."""

    name: str
    meaning: str
    listed: bool = True
    is_objective: bool = False
    maximize: bool = False

    @property
    def sign(self) -> int:
        """What to multiply it by, so that less is better."""
        return -1 if self.maximize else 1


def measure(meaning: str, *, listed: bool = True) -> Callable[[_Method], _Method]:
    """Name a method of the decision as a figure that callers may optimize or hold to a bound.

    Its value at the optimum is then in a result's `measures`.

    Args:
        meaning: What it is, in words that answers and reports show.
        listed: If false, printed answers and tables leave it out unless it is asked about.
    """
    return _marking(meaning, listed=listed)


def objective(meaning: str, *, maximize: bool = False) -> Callable[[_Method], _Method]:
    """Name a method of the decision as what the model optimizes, in place of a `cycle`.

    Args:
        meaning: What it is, in words that answers and reports show.
        maximize: Whether more is better.
    """
    return _marking(meaning, is_objective=True, maximize=maximize)


def measures_of(model: object) -> Mapping[str, Measure]:
    """The measures of a model or its class, by name."""
    return {name: one for name, one in _marked(_class(model)).items() if not one.is_objective}


def own_objective(model: object) -> Measure | None:
    """The objective that a model or its class states in place of B/A; a subclass's comes first."""
    stated = [one for one in _marked(_class(model)).values() if one.is_objective]
    return stated[-1] if stated else None


def objective_sign(model: object) -> int:
    """What to multiply a model's cost by, so that less is better."""
    own = own_objective(model)
    return own.sign if own else 1


def _marking(meaning: str, **traits: bool) -> Callable[[_Method], _Method]:
    if not isinstance(meaning, str):
        raise PluginError(f"say what a measure or objective means, in quotes; got {brief(meaning)}")

    def mark(method: _Method) -> _Method:
        setattr(method, _MARK, Measure(name=method.__name__, meaning=meaning, **traits))
        return method

    return mark


def _class(model: object) -> type:
    return model if isinstance(model, type) else type(model)


@functools.cache
def _marked(cls: type) -> Mapping[str, Measure]:
    """A subclass that redefines a method without the mark has taken the name for its own use."""
    found: dict[str, Measure] = {}
    for base in reversed(cls.__mro__):
        for name, value in vars(base).items():
            if inspect.isfunction(value) and hasattr(value, _MARK):
                found[name] = attrs.evolve(getattr(value, _MARK), name=name)
            elif not inspect.ismemberdescriptor(value):
                found.pop(name, None)
    return found
