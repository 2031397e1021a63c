"""The bottom of a dip from the cost alone, by sampling an ever narrower bracket."""

import numpy as np

from replacement_core.numerics.arrays import Array
from replacement_core.solve.problem import Problem
from replacement_core.solve.ties import (
    TIE,
)

_FRACTIONS = np.linspace(0, 1, 10)[:, None]
_NARROWEST = 1e-13  # of the decision: ten points in less would be neighbouring floats
_SIDE = 1e-3  # of the decision: far enough from the bottom for C to rise well above its rounding
_VERTEX_RISE, _ROUNDING = 1e-4, 4e-15  # a vertex may be dearer by this much of the bend, and of C
_MOST_ROUNDS = 60


def spread(problem: Problem, low: Array, high: Array) -> Array:
    """Ten decisions across each bracket, ends included; for integers all, if there are no more."""
    points = low + (high - low) * _FRACTIONS
    wide = (low > 0) & (high > 2 * low + 20 * problem.integer)
    points = np.where(wide, low * (high / low) ** _FRACTIONS, points)
    points[-1] = high
    return np.rint(points) if problem.integer else points


def is_resolved(problem: Problem, low: Array, high: Array, width: float) -> bool:
    """Whether `spread` leaves nothing worth finding between its points."""
    return bool(np.all(high - low <= np.maximum(9 * problem.integer, width * high)))


def zoom(problem: Problem, low: Array, high: Array) -> Array:
    """The decision of least cost in each bracket; NaN where the cost could not be computed."""
    columns = np.arange(problem.size)
    broken = np.zeros(problem.size, dtype=bool)
    bracket = low, high
    for _ in range(_MOST_ROUNDS):
        points = spread(problem, low, high)
        costs = problem.cost(points)
        broken |= np.isnan(costs[1:-1]).any(axis=0)
        best = np.argmin(np.where(np.isnan(costs), np.inf, costs), axis=0)
        decision = points[best, columns]
        if is_resolved(problem, low, high, _NARROWEST):
            break
        low = np.max(np.where(points < decision, points, low), axis=0)
        high = np.min(np.where(points > decision, points, high), axis=0)
    if not problem.integer:
        decision = np.clip(_vertex(problem, decision), *bracket)
    return np.where(broken, np.nan, decision)


def _vertex(problem: Problem, x: Array) -> Array:
    """Rounding hides the bottom of a smooth dip; a polynomial through its sides shows it."""
    step = _SIDE * x
    far_left, left, middle, right, far_right = problem.cost(x + step * np.arange(-2, 3)[:, None])
    slope = (8 * (right - left) - (far_right - far_left)) / 12
    bend = left - 2 * middle + right
    move = slope / bend
    vertex = np.where(abs(move) < 1, x - step * move, x)
    # At a kink the polynomial is wrong, and its vertex costs plainly more.
    allowed = np.minimum(_VERTEX_RISE * bend, TIE * abs(middle)) + _ROUNDING * abs(middle)
    return np.where(problem.cost(vertex) <= middle + allowed, vertex, x)
