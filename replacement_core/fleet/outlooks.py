"""Expected failures, replacements and spend within one cycle, from a model's `outlook`."""

import math
from collections.abc import Callable
from typing import Self

import attrs
import numpy as np

from replacement_core import registry
from replacement_core.errors import PluginError, UnsupportedError
from replacement_core.model import ReplacementModel
from replacement_core.numerics.arrays import Array, Numeric
from replacement_core.parameters import assets, member, overrides
from replacement_core.solve.objective import undiscounted
from replacement_core.solve.protocol import evaluate, name_of, stated
from replacement_core.solve.ties import CLEAR

TOTALS = ("failures", "preventive", "spend")


class WrongOutlookError(PluginError):
    """The model's fault, and not that of the asset which showed it."""


def offers_outlook(model: type[ReplacementModel]) -> bool:
    return overrides(model, "outlook")


def require(
    model: type[ReplacementModel], able: Callable[[type[ReplacementModel]], bool], what: str
) -> None:
    """Refuse a model that is not `able` to give `what`, and name those that are."""
    if not able(model):
        names = ", ".join(name for name, cls in registry.models().items() if able(cls))
        raise UnsupportedError(
            f"the model {name_of(model)!r} offers no {what}. Those that do: {names or 'none'}."
        )


def check_outlook(model: ReplacementModel, x: float) -> None:
    """Refuse an `outlook` that belongs to another policy, as an inherited one may."""
    with np.errstate(all="ignore"):
        deadline = Cycle.of(model, np.array([x])).deadline
        given = ask(model, x, 0.0, deadline)[-1].item() if deadline < math.inf else math.nan
        spent = float(evaluate(undiscounted(model), "cycle", x)[0])
    if abs(given - spent) > CLEAR * max(abs(spent), abs(given)):
        raise WrongOutlookError(
            f"{type(model).__name__}.outlook spends {given:g} in a cycle, but its cycle costs "
            f"{spent:g}, so it cannot give a forecast or a budget"
        )


def ask(model: ReplacementModel, x: Numeric, start: Numeric, end: Numeric) -> Array:
    """The model's `outlook` as one array: the chance that the cycle has ended, then `TOTALS`."""

    def listed(outlook: dict[str, Array]) -> list[Array]:
        try:
            totals = [outlook[name] for name in TOTALS]
        except (KeyError, TypeError):
            raise WrongOutlookError(
                f"{type(model).__name__}.outlook must return a dict with {', '.join(TOTALS)}"
            ) from None
        return [outlook["ended"] if "ended" in outlook else totals[0] + totals[1], *totals]

    if not model.scalar:
        found = listed(member(model, "outlook")(x, start, end))
        return np.array(np.broadcast_arrays(*found, x, start, end)[:-3], dtype=float)
    points = np.broadcast(x, start, end)
    ones = [assets.take(model, row) for row in range(points.shape[-1])]
    each = [
        listed(member(ones[i % len(ones)], "outlook")(*point)) for i, point in enumerate(points)
    ]
    return np.array(each, dtype=float).T.reshape(-1, *points.shape)


@attrs.frozen(kw_only=True)
class Cycle:
    """Assets under their decisions, with assets on the last axis of every array."""

    model: ReplacementModel
    x: Array
    deadline: Array
    """The age T at which a cycle ends for certain; `inf` if there is none."""

    @classmethod
    @np.errstate(all="ignore")
    def of(cls, model: ReplacementModel, x: Array) -> Self:
        due = x * stated(model, "time_step")
        certain = False
        if np.any(finite := due < math.inf):
            age = np.where(finite, due, 0)
            certain = finite & (ask(model, x, age, age)[0] >= 1)
        return cls(model=model, x=x, deadline=np.where(certain, due, math.inf))

    def take(self, rows: Array) -> Self:
        model = assets.take(self.model, rows)
        return attrs.evolve(self, model=model, x=self.x[rows], deadline=self.deadline[rows])

    def outlook(self, start: Numeric, end: Array) -> Array:
        return ask(self.model, self.x, start, end)

    def last_age(self) -> Array:
        """The last age before the deadline."""
        return self.deadline - 1 if self.model.discrete else np.nextafter(self.deadline, 0)

    def to_deadline(self, start: Array) -> tuple[Array, Array, Array]:
        """The totals just before the deadline, their jump at it, and the chance of reaching it.

        The first of the totals counts only unplanned ends of the cycle, so it does not jump.
        """
        finite = self.deadline < math.inf
        ends = np.where(finite, [np.maximum(self.last_age(), start), self.deadline], start)
        before, after = self.outlook(start, ends).swapaxes(0, 1)
        before *= start < self.deadline
        jump = after - before
        jump[0] = 0
        return before, jump, 1 - before[0]

    def scheduled(self, start: Array) -> tuple[Array, Array]:
        """The chance of a preventive replacement at the deadline, and its price."""
        chance = self.to_deadline(np.minimum(start, self.deadline))[1][2]
        return np.where(self.deadline < math.inf, chance, 0), self.price()

    def price(self) -> Array:
        """The cost of a preventive replacement at the deadline."""
        finite = self.deadline < math.inf
        age = np.where(finite, self.deadline, 0)
        with np.errstate(all="ignore"):
            return np.where(finite, self.outlook(age, age)[3], 0)
