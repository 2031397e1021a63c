"""A problem with a measure in place of its cost, so that the same searches serve."""

import math
from typing import Any, Self

import attrs
import numpy as np

from replacement_core.numerics.arrays import Array, Numeric, floats
from replacement_core.solve.goal import COST, Goal, Requirement
from replacement_core.solve.objective import objective_of_rate
from replacement_core.solve.problem import Problem
from replacement_core.solve.scalar.limits import cost_at

_ROUNDING = 1e-14  # a whole decision may meet its bound exactly, as 0.1 + 0.2 does 0.3


@attrs.frozen(kw_only=True, eq=False)
class MeasureProblem(Problem):
    """`sign` times a measure, as the cost of a cycle of length 1."""

    name: str
    sign: int
    forbids: bool
    """Whether a decision whose real cost is infinite stays ruled out."""

    @classmethod
    def on(cls, problem: Problem, name: str, sign: int = 1, *, forbids: bool = False) -> Self:
        return cls(**problem.in_floats(), name=name, sign=sign, forbids=forbids)

    @property
    def is_ratio(self) -> bool:
        return False

    def own_limit(self) -> Any:
        if self.name != COST:
            return math.nan
        return self.sign * objective_of_rate(self.model, Problem(**self.in_floats()).stated_limit())

    def cycle(self, x: Numeric) -> tuple[Any, Any]:
        rate = np.divide(*super().cycle(x)) if self.forbids or self.name == COST else 0.0
        if self.name == COST:
            value = self.sign * objective_of_rate(self.model, rate)
        else:
            value = self.sign * self.measure(self.name, x)
        if self.forbids:
            value = np.where((rate == math.inf) & (x > 0) & (x < math.inf), math.inf, value)
        return value, np.ones_like(value)


def optimized(problem: Problem, goal: Goal) -> Problem:
    """The problem whose cost is what the goal optimizes."""
    if goal.maximize is None:
        return problem
    return MeasureProblem.on(problem, goal.measure, -1 if goal.maximize else 1, forbids=True)


def bounded(problem: Problem, requirement: Requirement) -> tuple[MeasureProblem, float]:
    """The problem whose cost a requirement bounds from above, and the most that it allows."""
    ceiling = requirement.sign * requirement.bound
    margin = _ROUNDING * abs(ceiling) if problem.integer else 0
    strict = not requirement.comparison.endswith("=")
    ceiling = math.nextafter(ceiling - margin, -math.inf) if strict else ceiling + margin
    return MeasureProblem.on(problem, requirement.measure, requirement.sign), ceiling


def values_at(problem: Problem, x: Array) -> Array:
    """C at decisions with the assets on the last axis, limits included; NaN at NaN."""
    unknown = np.isnan(x)
    if unknown.all():
        return x + problem.per_asset(math.nan)
    found = cost_at(problem, floats(np.where(unknown, problem.lower, x)))
    return np.where(unknown, math.nan, found)


def meets(problem: Problem, requirements: tuple[Requirement, ...], x: Array) -> Array:
    """Whether every requirement is known to hold at these decisions."""
    holds = np.ones(np.broadcast_shapes(np.shape(x), (problem.size,)), dtype=bool)
    for requirement in requirements:
        measure, ceiling = bounded(problem, requirement)
        holds &= values_at(measure, x) <= ceiling
    return holds
