"""Sublevel sets: the decisions at which a measure meets its bound, or the cost is near its best.

The measure is read on a grid. A stretch narrower than the grid lies round the bottom of a dip, and
a gap that narrow round the top of a peak, so those are found and added. Each edge then lies between
two neighbours of which one is allowed.
"""

import math

import attrs
import numpy as np

from replacement_core.numerics.arrays import Array, in_columns, stacked
from replacement_core.solve.constraints.measure_problem import (
    MeasureProblem,
    meets,
    optimized,
    values_at,
)
from replacement_core.solve.goal import Goal
from replacement_core.solve.problem import Problem
from replacement_core.solve.scalar import grid
from replacement_core.solve.scalar.bracketing import dips_among
from replacement_core.solve.scalar.limits import finite_cost, never_cost
from replacement_core.solve.scalar.pieces import in_every_piece
from replacement_core.solve.scalar.subdivision import last_inside, refine_minimum
from replacement_core.solve.ties import latest

_WIDTH = 1e-13  # of the decision, so that the cost at an edge has all its trusted digits
_FAR_OUT = 2.0 ** (2.0 ** np.arange(10))[:, None]
_LARGEST_WHOLE, _LARGEST = 2.0**53, 1e300
_ALL_BUT_ZERO = 1e-9  # of the problem's scale
_NEAR_WIDTH = 1e-9  # of the decision: far finer than anyone reads the range


def allowed_stretches(measure: MeasureProblem, ceiling: float) -> tuple[Array, Array, Array]:
    """The asset, first decision and last decision of each stretch where C is at most `ceiling`."""
    lower = measure.per_asset(measure.lower)
    pinned = lower == measure.upper
    row = np.flatnonzero(values_at(measure, np.where(pinned, lower, math.nan)) <= ceiling)
    found = [(row, lower[row], lower[row])]
    if (wide := np.flatnonzero(~pinned)).size:
        measure = measure.take(wide)
        for rows, chunk in measure.chunks(grid.chunk_size(measure)):
            row, first, last = _stretches(chunk, ceiling)
            found.append((wide[rows][row], first, last))
    row, first, last = map(np.concatenate, zip(*found, strict=True))
    return row, first, last


def _stretches(measure: MeasureProblem, ceiling: float) -> tuple[Array, Array, Array]:
    points, values = _monotone_points(measure, ceiling)
    allowed = np.pad(values <= ceiling, ((1, 1), (0, 0)))
    beside = np.pad(points, ((1, 1), (0, 0)), constant_values=math.nan)
    # By asset first, so that the starts and the ends pair off.
    row, place = np.nonzero((allowed[1:] != allowed[:-1]).T)
    before, after = beside[place, row], beside[place + 1, row]
    starts = np.arange(len(row)) % 2 == 0
    inside, outside = np.where(starts, after, before), np.where(starts, before, after)
    edges = measure.take(row)
    found = last_inside(
        edges, lambda x: ~(finite_cost(edges, x) <= ceiling), inside, outside, _WIDTH
    )
    if row.size and not measure.integer:
        # A bound that only the limit at 0 meets is also met, by rounding, just beside it.
        tiny = found < _ALL_BUT_ZERO * edges.typical()
        found = np.where(tiny & (points[0, row] == 0) & (values[0, row] == ceiling), 0, found)
    return row[::2], found[::2], found[1::2]


def _monotone_points(measure: MeasureProblem, ceiling: float) -> tuple[Array, Array]:
    """Rising decisions between which C crosses the ceiling at most once, and C at each."""
    points = stacked([grid.decisions(measure), in_every_piece(measure)])
    points, values = _in_order(points, finite_cost(measure, points))
    parts = [
        (points, values),
        *(_extrema(measure, side, points, values, ceiling) for side in (1, -1)),
    ]
    if np.any(endless := measure.upper == math.inf):
        limit = np.where(endless, never_cost(measure), values[-1])
        parts.append((np.where(endless, math.inf, points[-1]), limit))
        crosses_later = ((limit <= ceiling) != (values[-1] <= ceiling)) & ~np.isnan(limit)
        if crosses_later.any() and not measure.scalar:
            far = np.minimum(points[-1] * _FAR_OUT, _LARGEST_WHOLE if measure.integer else _LARGEST)
            far = np.where(crosses_later, far, points[-1])
            parts.append((far, finite_cost(measure, far)))
    return _in_order(*map(np.vstack, zip(*parts, strict=True)))


def _in_order(points: Array, values: Array) -> tuple[Array, Array]:
    """Sorted by decision. Where the value is unknown, the nearest known reading is repeated."""
    order = np.argsort(points, axis=0, kind="stable")
    known = ~np.isnan(np.take_along_axis(values, order, axis=0))
    kept = np.maximum(latest(known), np.argmax(known, axis=0))
    order = np.take_along_axis(order, kept, axis=0)
    return np.take_along_axis(points, order, axis=0), np.take_along_axis(values, order, axis=0)


def _extrema(
    measure: MeasureProblem, side: int, points: Array, values: Array, ceiling: float
) -> tuple[Array, Array]:
    """The minima that seem to be above the ceiling (`side` 1), or the maxima below it (−1)."""
    brackets = dips_among(side * values)
    row, first, last = brackets[:, (values[brackets[2] - 1, brackets[0]] <= ceiling) == (side < 0)]
    if not row.size:
        return points[:0], values[:0]
    turns, low, high = measure.take(row), points[first, row], points[last, row]
    x = np.fmax(refine_minimum(attrs.evolve(turns, sign=side * measure.sign), low, high), low)
    where, found = in_columns(np.array([x, finite_cost(turns, x)]), row, measure.size, math.nan)
    return where, found


def near_optimal_range(problem: Problem, goal: Goal, best: Array, ceiling: Array) -> Array:
    """The ends of the unbroken range round `best` in which C stays at or below `ceiling`."""
    pinned = problem.lower == problem.upper  # perhaps at `inf`, where no grid can start
    found = np.where(np.isfinite(ceiling) & pinned, [best, best], np.nan)
    solved = np.flatnonzero(np.isfinite(ceiling) & ~pinned)
    if solved.size:
        problem = optimized(problem.take(solved), goal)
        with np.errstate(all="ignore"):
            for some, chunk in problem.chunks(grid.chunk_size(problem)):
                rows = solved[some]
                found[:, rows] = _near_ends(chunk, goal, best[rows], ceiling[rows])
    return found


def _near_ends(problem: Problem, goal: Goal, best: Array, ceiling: Array) -> tuple[Array, Array]:
    def is_outside(x: Array) -> Array:
        return np.asarray(
            (finite_cost(problem, x) > ceiling) | ~meets(problem, goal.requirements, x)
        )

    points = grid.decisions(problem)
    if len(problem.breakpoints()):
        points = stacked([points, in_every_piece(problem)])
    dear = is_outside(points)
    left = np.where(dear & (points < best), points, -math.inf).max(axis=0)
    right = np.where(dear & (points > best), points, math.inf).min(axis=0)
    inside_left = np.minimum(np.where(points > left, points, math.inf).min(axis=0), best)
    inside_right = np.maximum(np.where(points < right, points, -math.inf).max(axis=0), best)
    low = last_inside(problem, is_outside, inside_left, left, _NEAR_WIDTH)
    high = last_inside(problem, is_outside, inside_right, right, _NEAR_WIDTH)
    return (
        np.where(left > -math.inf, low, problem.lower),
        np.where(right < math.inf, high, problem.upper),
    )
