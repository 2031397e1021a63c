"""A minimum, or the edge of a region, by repeated subdivision of a bracket into nine parts."""

from collections.abc import Callable

import numpy as np

from replacement_core.numerics.arrays import Array
from replacement_core.solve.problem import Problem
from replacement_core.solve.ties import TIE

_FRACTIONS = np.linspace(0, 1, 10)[:, None]
_NARROWEST = 1e-13  # of the decision: ten points in less would be neighbouring floats
_SIDE = 1e-3  # of the decision: far enough from the bottom for C to rise well above its rounding
_VERTEX_RISE, _ROUNDING = 1e-4, 4e-15  # a vertex may be dearer by this much of the bend, and of C
_MOST_ROUNDS = 60
_MOST_EDGE_ROUNDS = 40


def subdivide(problem: Problem, low: Array, high: Array) -> Array:
    """Ten decisions across each bracket, ends included; for integers all, if there are no more."""
    points = low + (high - low) * _FRACTIONS
    wide = (low > 0) & (high > 2 * low + (20 if problem.integer else 0))
    points = np.where(wide, low * (high / low) ** _FRACTIONS, points)
    points[-1] = high
    return np.rint(points) if problem.integer else points


def _is_resolved(problem: Problem, low: Array, high: Array, width: float) -> bool:
    """Whether `subdivide` leaves nothing worth finding between its points."""
    return bool(np.all(high - low <= np.maximum(9 if problem.integer else 0, width * high)))


def refine_minimum(problem: Problem, low: Array, high: Array) -> Array:
    """The decision of least cost in each bracket; NaN where the cost could not be computed."""
    columns = np.arange(problem.size)
    broken = np.zeros(problem.size, dtype=bool)
    bracket = low, high
    for _ in range(_MOST_ROUNDS):
        points = subdivide(problem, low, high)
        costs = problem.cost(points)
        broken |= np.isnan(costs[1:-1]).any(axis=0)
        best = np.argmin(np.where(np.isnan(costs), np.inf, costs), axis=0)
        decision = points[best, columns]
        if _is_resolved(problem, low, high, _NARROWEST):
            break
        low = np.max(np.where(points < decision, points, low), axis=0)
        high = np.min(np.where(points > decision, points, high), axis=0)
    if not problem.integer:
        decision = np.clip(_vertex(problem, decision), *bracket)
    return np.where(broken, np.nan, decision)


def _vertex(problem: Problem, x: Array) -> Array:
    """One Newton step on finite differences, since rounding hides a smooth minimum's place."""
    step = _SIDE * x
    far_left, left, middle, right, far_right = problem.cost(x + step * np.arange(-2, 3)[:, None])
    slope = (8 * (right - left) - (far_right - far_left)) / 12
    bend = left - 2 * middle + right
    move = slope / bend
    vertex = np.where(abs(move) < 1, x - step * move, x)
    # At a kink the polynomial is wrong, and its vertex costs plainly more.
    allowed = np.minimum(_VERTEX_RISE * bend, TIE * abs(middle)) + _ROUNDING * abs(middle)
    return np.where(problem.cost(vertex) <= middle + allowed, vertex, x)


def last_inside(
    problem: Problem,
    is_outside: Callable[[Array], Array],
    inside: Array,
    outside: Array,
    width: float,
) -> Array:
    """The edge of a region that lies between `inside` and `outside`, to this relative `width`.

    Where either is not finite, `inside` is the answer.
    """
    known = np.isfinite(inside) & np.isfinite(outside)
    if not known.any():
        return inside
    near, far = np.where(known, inside, problem.lower), np.where(known, outside, problem.lower)
    columns = np.arange(problem.size)
    for _ in range(_MOST_EDGE_ROUNDS):
        low, high = np.minimum(near, far), np.maximum(near, far)
        points = subdivide(problem, low, high)
        points = np.where(far < near, points[::-1], points)
        beyond = is_outside(points)
        beyond[0], beyond[-1] = False, True  # whatever rounding says this time
        first = np.argmax(beyond, axis=0)
        near, far = points[first - 1, columns], points[first, columns]
        if _is_resolved(problem, low, high, width):
            break
    return np.where(known, near, inside)
