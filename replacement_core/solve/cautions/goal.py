"""What is known against an answer because of what was required, optimized or chosen."""

import math
from collections.abc import Sequence

import numpy as np

from replacement_core.numerics.arrays import Array
from replacement_core.numerics.formatting import number
from replacement_core.parameters import Chosen
from replacement_core.solve.cautions.optimum import Found
from replacement_core.solve.choosing.axes import Axis, value_of
from replacement_core.solve.constraints.measure_problem import Restated, meets, values_at
from replacement_core.solve.goal import Goal, Requirement
from replacement_core.solve.problem import Problem

_MOST_DIGITS = 12


def unmet_requirements(problem: Problem, goal: Goal, closest: Array, infeasible: Array) -> Found:
    """Which requirement cannot be met, and how near one can come."""
    rows = np.flatnonzero(infeasible)
    for count, requirement in enumerate(goal.requirements):
        if not rows.size:
            return
        some, x = problem.take(rows), closest[rows]
        missed = ~meets(some, (requirement,), x)
        reached = values_at(Restated.on(some, requirement.measure), x)
        earlier = " and ".join(map(str, goal.requirements[:count]))
        for row, value, at in zip(rows[missed], reached[missed], x[missed], strict=True):
            yield (
                row,
                f"No decision meets {requirement}{f' as well as {earlier}' * bool(count)}. The "
                f"closest is {requirement.measure} = {_apart(value, requirement)}, "
                f"at the decision {number(at)}.",
            )
        rows = rows[~missed]
    required = " and ".join(map(str, goal.requirements))
    for row in rows:
        yield row, f"No decision meets {required} at a finite cost."


def _apart(value: float, requirement: Requirement) -> str:
    """With enough digits to tell it from the bound that it misses."""
    lengths = range(5, _MOST_DIGITS)
    telling = (n for n in lengths if number(value, n) != number(requirement.bound, n))
    return number(value, next(telling, lengths[0]))


def infinite_costs(goal: Goal, rate: Array) -> Found:
    for row in np.flatnonzero(rate == math.inf) if goal.maximize is not None else ():
        yield (
            row,
            f"The best {goal.measure} costs infinitely much. Require a bound on the cost.",
        )


def chosen_limits(problem: Problem, axes: Sequence[Axis], solved: Array, unsure: Array) -> Found:
    """A value at a limit that could be widened, a range that was cut, or a search that stopped."""
    for axis in axes:
        values = problem.per_asset(value_of(problem.model, axis.name))
        yield from _limits_of_the_model(axis, values, solved)
        for word, limit, beyond, rival in (
            ("lower", axis.low, axis.low - axis.least_step, "smaller"),
            ("upper", axis.high, axis.high + axis.least_step, "larger"),
        ):
            if axis.low < axis.high and limit < math.inf and axis.domain.contains(beyond):
                for row in np.flatnonzero(solved & (values == limit)):
                    yield (
                        row,
                        f"{axis.name} = {number(limit)} is the {word} limit of its range: "
                        f"a {rival} value may do better.",
                    )
    names = " and ".join(axis.name for axis in axes)
    for row in np.flatnonzero(solved & unsure):
        yield (
            row,
            f"The search for {names} had to stop here, so another value may do better. "
            "Give a range in which to choose.",
        )


def _limits_of_the_model(axis: Axis, values: Array, solved: Array) -> Found:
    domain = axis.domain
    if axis.asked:
        low, high = axis.asked
        cut = (
            f"{axis.name} was chosen from {number(axis.low)} to {number(axis.high)}, and not from "
            f"{number(low)} to {number(high)}: it must be {domain.describe()}."
        )
        yield from ((row, cut) for row in np.flatnonzero(solved))
    # A tie goes to the least value, so the greatest wins only while the answer still improves.
    if isinstance(domain, Chosen) and axis.low < axis.high < math.inf:
        capped = (
            f"{axis.name} = {number(axis.high)} is the most that the model allows, and the answer "
            "is still improving there: a larger value may do better."
        )
        if not domain.contains(axis.high + axis.least_step):
            yield from ((row, capped) for row in np.flatnonzero(solved & (values == axis.high)))
