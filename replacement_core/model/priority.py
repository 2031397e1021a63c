"""Which event sets the cost when several fall in the same period."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from replacement_core.errors import InputError, unknown_name
from replacement_core.messages import brief
from replacement_core.numerics.arrays import Numeric, floats
from replacement_core.parameters import (
    Domain,
    Parameterized,
    Probabilities,
    Transform,
    declare,
    transformed,
)
from replacement_core.parameters.blame import blaming
from replacement_core.parameters.domains import CHANCE
from replacement_core.parameters.schemas import Definitions, Schema, any_case

EVENTS = ("failure", "scheduled", "opportunity")
_MOST_ORDERS = 100


def _order_schema(needed: Sequence[str]) -> Schema:
    """One order, as text or as a list, that ranks at least these events."""
    event = rf"\s*{any_case(EVENTS)}\s*"
    each_needed = "".join(f"(?=.*{any_case([name])})" for name in needed)
    none_twice = "".join(f"(?!(?:.*{any_case([name])}){{2}})" for name in EVENTS)
    return {
        "type": ["string", "array"],
        "pattern": f"^{each_needed}{none_twice}{event}(?:,{event})*$",
        "items": {"type": "string", "pattern": f"^{event}$", "examples": list(EVENTS)},
        "minItems": len(needed),
        "uniqueItems": True,
    }


class _Orders(Domain):
    type_name = "list"

    def convert(self, name: str, value: Any) -> Any:
        if not isinstance(value, list | tuple) or not 0 < len(value) <= _MOST_ORDERS:
            raise self.refuse(name, value)
        return tuple(self._order(order) for order in value)

    @staticmethod
    def _order(order: Any) -> tuple[str, ...]:
        words = order.split(",") if isinstance(order, str) else order
        if not isinstance(words, list | tuple) or not all(isinstance(w, str) for w in words):
            raise InputError(f"priority must list events by name, got {brief(order)}")
        events = tuple(word.strip().lower() for word in words)
        for event in events:
            if event not in EVENTS:
                raise unknown_name("priority event", event, EVENTS)
        if len(set(events)) < len(events):
            raise InputError(f"priority must name each event once, got {brief(order)}")
        return events

    def describe(self) -> str:
        return f"a list of 1 to {_MOST_ORDERS} orders of events"

    def schema(self, definitions: Definitions) -> Schema:
        size = {"minItems": 1, "maxItems": _MOST_ORDERS}
        return {"type": "array", **size, "items": _order_schema(())}


@attrs.frozen(kw_only=True)
class Priority(Parameterized):
    """Orders of the events, highest first, and the chance that each order applies.

    A model's `priority` also takes one order as text, or a mapping of orders to chances.

    Examples:
        >>> priority = rc.Priority(
        ...     orders=["scheduled,failure", "failure,scheduled"], weights=[0.25, 0.75]
        ... )
        >>> float(priority.cost(failure=5, scheduled=1))
        4.0
    """

    orders: Sequence[Sequence[str]] = declare("orders of events, highest first", _Orders())
    weights: Numeric = declare("the chance of each order", Probabilities(), (1.0,))

    def validate(self) -> None:
        """Refuse weights that are not one for each order."""
        if np.shape(self.weights)[-1] != len(self.orders):
            raise InputError(
                f"weights must have one entry for each of the {len(self.orders)} orders, "
                f"got {np.shape(self.weights)[-1]}",
                field="weights",
            )

    def cost(self, **costs: Numeric) -> Numeric:
        """The expected cost of a period that holds all the events named.

        Args:
            **costs: The cost of each event that is present, as in `failure=5, scheduled=1`.
        """
        winners = [costs[next(e for e in order if e in costs)] for order in self.orders]
        weights = np.moveaxis(np.asarray(self.weights), -1, 0)
        # Differences keep the answer exact when every order has the same winner.
        pairs = zip(weights[1:], winners[1:], strict=True)
        excess = sum(weight * (winner - winners[0]) for weight, winner in pairs)
        return winners[0] + excess / sum(weights)

    def draw_ending(
        self, rng: np.random.Generator, **events: tuple[Numeric, Numeric]
    ) -> tuple[Numeric, Numeric]:
        """The cost and the period that end each simulated cycle.

        The earliest event ends the cycle. A tie goes by an order drawn for that cycle.

        Args:
            rng: The generator that `simulate_cycles` was given.
            **events: For each event, its cost and its period in each cycle.
        """
        columns = np.broadcast_arrays(*(part for event in events.values() for part in event))
        costs, periods = np.array(columns[::2]), np.array(columns[1::2])
        ends = periods.min(axis=0)
        ranks = np.array([[order.index(event) for order in self.orders] for event in events])
        drawn = rng.choice(
            len(self.orders), len(ends), p=floats(self.weights) / np.sum(self.weights)
        )
        winners = np.where(periods == ends, ranks[:, drawn], len(EVENTS)).argmin(axis=0)
        return costs[winners, np.arange(len(ends))], ends


@attrs.frozen
class PriorityDomain(Domain):
    """A `Priority` in any of its spellings, which ranks the events of one model."""

    events: tuple[str, ...]
    type_name = "priority"

    def convert(self, name: str, value: Any) -> Any:
        with blaming(name):  # a scenario has no `orders` or `weights` to point to
            return self._priority(name, value)

    def _priority(self, name: str, value: Any) -> Priority:
        if isinstance(value, Mapping) and value:
            chances = [self.floats(name, chance) for chance in value.values()]
            try:
                weights = np.stack(np.broadcast_arrays(*chances), axis=-1)
            except ValueError:
                raise self.refuse(name, value) from None
            weights = Probabilities().convert(f"the weights of {name}", weights)
            value = Priority(orders=tuple(value), weights=weights)
        elif isinstance(value, str | list | tuple):
            value = Priority(orders=(value,))
        if not isinstance(value, Priority):
            raise self.refuse(name, value)
        for order in value.orders:
            if missing := [event for event in self.events if event not in order]:
                raise InputError(
                    f"{name} must rank {', '.join(self.events)}; "
                    f"got {','.join(order)!r}, which lacks {', '.join(missing)}"
                )
        if len(set(value.orders)) < len(value.orders):
            raise InputError(
                f"{name} must give each order once, got {brief(self.to_data(value))} twice over"
            )
        return value

    def describe(self) -> str:
        return (
            f"the events {', '.join(self.events)} in order, highest first, "
            "or a table of such orders with chances that sum to 1"
        )

    def schema(self, definitions: Definitions) -> Schema:
        order = _order_schema(self.events)
        return order | {
            "type": [*order["type"], "object"],
            "examples": [",".join(events) for events in itertools.permutations(self.events)],
            "minProperties": 1,
            "propertyNames": {"pattern": order["pattern"]},
            "additionalProperties": CHANCE.schema(definitions),
        }

    def to_data(self, value: Any) -> Any:
        names = [",".join(order) for order in value.orders]
        if value.weights.shape == (1,):
            return names[0]
        return dict(zip(names, np.moveaxis(value.weights, -1, 0).tolist(), strict=True))

    def transform(self, value: Any, function: Transform) -> Any:
        return transformed(value, function)
