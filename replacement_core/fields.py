"""Fields for the parameters of a model, a lifetime or an opportunity.

Each declares a meaning and a domain once. Validation, help, flags, scenario keys and register
columns follow from that.

- Any number may be an array of assets. Annotate it as `rc.Numeric`.
- Reuse the built-in names (`lifetime`, `failure_cost`, `preventive_cost`, `repair_cost`) where the
  meaning is the same, so that `compare` finds your parameters in a shared scenario.
- A parameter may not take the name of one of the product's own keys, flags or columns, such as
  `model`, `lower`, `seed`, `age` or `cost`. The registry refuses it and says so.
- A parameter may share its name with an optional method, such as `limit`. Your code then reads the
  parameter under that name, and the core still finds the method's default.
- An attrs field with `init=False` is no parameter. It is derived anew for each copy and each part
  of an array.
"""

from typing import Any

from replacement_core.lifetimes import LIFETIME, as_lifetime
from replacement_core.model.priority import EVENTS, PriorityDomain
from replacement_core.opportunities import Opportunity
from replacement_core.parameters import REQUIRED, Parameterized, Part, Parts, Probabilities, declare
from replacement_core.parameters.domains import Dimension
from replacement_core.parameters.numeric import chosen, number, numbers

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


def cost(meaning: str, *, default: float = REQUIRED, dimension: Dimension | None = None) -> Any:
    """An amount of money, 0 or more.

    Args:
        meaning: What it is, in words that help and reports show.
        default: Its value if it is left out. Without one, it is required.
        dimension: `"money"` for a sum, or one of the rates that `number` lists.
    """
    return number(meaning, default=default, at_least=0, dimension=dimension)


def probabilities(meaning: str) -> Any:
    """A list of probabilities that sum to 1, along the last axis.

    Args:
        meaning: What it is, in words that help and reports show.
    """
    return declare(meaning, Probabilities())


def lifetime(meaning: str = "the law of a unit's age at failure") -> Any:
    """A `Lifetime`, a frozen `scipy.stats` law, or the text or dict that a scenario would hold.

    Your code always reads a `Lifetime`. Only a scenario may fit it to records.

    Args:
        meaning: What it is, in words that help and reports show.

    Examples:
        >>> Age = rc.get_model("age")
        >>> Age(lifetime="weibull(shape=2, scale=9)", failure_cost=5, preventive_cost=1).lifetime
        Weibull(shape=2.0, scale=9.0, location=0.0)
    """
    return declare(meaning, LIFETIME)


def opportunity(meaning: str = "how opportunities for a cheaper replacement arrive") -> Any:
    """An `Opportunity`, or its text or dict, such as `"poisson(rate=0.25)"`.

    Args:
        meaning: What it is, in words that help and reports show.
    """
    return declare(meaning, Part(Opportunity, "opportunity"))


def priority(*events: str) -> Any:
    """A `Priority`. Its default order is failure, scheduled, opportunity.

    Args:
        *events: Those of `"failure"`, `"scheduled"` and `"opportunity"` that it must rank.
    """
    meaning = "which event sets the cost when several fall in one period"
    default = ",".join(event for event in EVENTS if event in events)
    return declare(meaning, PriorityDomain(events), default)


def part(meaning: str, cls: type[Parameterized]) -> Any:
    """An object whose own fields are declared like these.

    Args:
        meaning: What it is, in words that help and reports show.
        cls: Its class, a subclass of `rc.Parameterized`.
    """
    return declare(meaning, Part(cls, cls.__name__.lower(), as_lifetime))


def items(meaning: str, cls: type[Parameterized]) -> Any:
    """A list, empty by default, of objects whose own fields are declared like these.

    Args:
        meaning: What it is, in words that help and reports show.
        cls: Their class, a subclass of `rc.Parameterized`.
    """
    return declare(meaning, Parts(Part(cls, cls.__name__.lower(), as_lifetime)), ())


def discount_rate() -> Any:
    """Discounting in continuous time. The parameter must be called `discount_rate`."""
    meaning = "a cost at time t counts exp(-rate t); 0 gives the long-run cost rate"
    return number(meaning, default=0.0, at_least=0, dimension="rate")


def discount_factor() -> Any:
    """Discounting in discrete time. The parameter must be called `discount_factor`."""
    meaning = "a cost in period n counts factor^n; 1 gives the long-run cost rate"
    return number(meaning, default=1.0, above=0, at_most=1)
