"""Fields for the parameters of a model, a lifetime or an opportunity.

Each declares a meaning and a domain once. Validation, help, flags, scenario keys and register
columns follow from that.
"""

from typing import Any

from replacement_core.lifetimes import LIFETIME, as_lifetime
from replacement_core.model.priority import EVENTS, PriorityDomain
from replacement_core.opportunities import Opportunity
from replacement_core.parameters import (
    REQUIRED,
    Parameterized,
    Part,
    Parts,
    Probabilities,
    chosen,
    declare,
    number,
    numbers,
)

__all__ = [
    "chosen",
    "cost",
    "discount_factor",
    "discount_rate",
    "items",
    "lifetime",
    "number",
    "numbers",
    "opportunity",
    "part",
    "priority",
    "probabilities",
]


def cost(meaning: str, *, default: float = REQUIRED) -> Any:
    """An amount of money, 0 or more."""
    return number(meaning, default=default, at_least=0)


def probabilities(meaning: str) -> Any:
    """A list of probabilities that sum to 1, along the last axis."""
    return declare(meaning, Probabilities())


def lifetime(meaning: str = "the law of a unit's age at failure") -> Any:
    """A `Lifetime`, or a frozen `scipy.stats` law."""
    return declare(meaning, LIFETIME)


def opportunity(meaning: str = "how opportunities for a cheaper replacement arrive") -> Any:
    """An `Opportunity`."""
    return declare(meaning, Part(Opportunity, "opportunity"))


def priority(*events: str) -> Any:
    """A `Priority` that ranks these events; by default failure, scheduled, opportunity."""
    meaning = "which event sets the cost when several fall in one period"
    default = ",".join(event for event in EVENTS if event in events)
    return declare(meaning, PriorityDomain(events), default)


def part(meaning: str, cls: type[Parameterized]) -> Any:
    """An object whose own fields are declared like these."""
    return declare(meaning, Part(cls, cls.__name__.lower(), as_lifetime))


def items(meaning: str, cls: type[Parameterized]) -> Any:
    """A list, empty by default, of such objects."""
    return declare(meaning, Parts(Part(cls, cls.__name__.lower(), as_lifetime)), ())


def discount_rate() -> Any:
    """The parameter `discount_rate` of a continuous-time model."""
    meaning = "a cost at time t counts exp(-rate t); 0 gives the long-run cost rate"
    return number(meaning, default=0.0, at_least=0)


def discount_factor() -> Any:
    """The parameter `discount_factor` of a discrete-time model."""
    meaning = "a cost in period n counts factor^n; 1 gives the long-run cost rate"
    return number(meaning, default=1.0, above=0, at_most=1)
