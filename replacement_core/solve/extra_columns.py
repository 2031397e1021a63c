"""The chosen values, measures and requirement costs of many optima, gathered into arrays."""

import math
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from replacement_core.numerics.arrays import Array
from replacement_core.solve.result import Result, shown_measures


@attrs.define(eq=False)
class ExtraColumns:
    """Arrays of this `shape`, each NaN where an optimum has no such figure."""

    shape: tuple[int, ...] = ()
    chosen: dict[str, Array] = attrs.field(factory=dict)
    measures: dict[str, Array] = attrs.field(factory=dict)
    costs: dict[str, Array] = attrs.field(factory=dict)
    shown: set[str] = attrs.field(factory=set)
    """The measures that a table has a column for."""

    def store(self, where: Any, result: Result) -> None:
        required = bool(result.goal.requirements)
        costs = {"requirement_cost": result.requirement_cost} if required else {}
        self._put(where, (result.chosen, result.measures, costs), ...)
        self.shown.update(shown_measures(result))

    def copy_from(self, where: Array, other: "ExtraColumns", places: Array) -> None:
        self._put(where, (other.chosen, other.measures, other.costs), places)
        self.shown |= other.shown

    def columns(self) -> dict[str, Array]:
        measures = {name: column for name, column in self.measures.items() if name in self.shown}
        return self.chosen | measures | self.costs

    def _put(self, where: Any, groups: tuple[Mapping[str, Any], ...], places: Any) -> None:
        for columns, figures in zip((self.chosen, self.measures, self.costs), groups, strict=True):
            for name, values in figures.items():
                if name not in columns:
                    columns[name] = np.full(self.shape, math.nan)
                columns[name][where] = np.asarray(values)[places]


class WithExtraColumns:
    """Many optima, of which each may have chosen values, measures and requirements."""

    __slots__ = ()
    _further: ExtraColumns

    @property
    def chosen(self) -> Mapping[str, Array]:
        """For each parameter that the optimizer chose, its values; NaN where it was given."""
        return self._further.chosen

    @property
    def measures(self) -> Mapping[str, Array]:
        """Each measure at the decisions."""
        return self._further.measures

    @property
    def requirement_cost(self) -> Array | None:
        """What the requirements cost at each optimum; None if there are none."""
        return self._further.costs.get("requirement_cost")
