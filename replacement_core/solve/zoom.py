"""The bottom of a dip from the cost alone, by sampling an ever narrower bracket."""

import numpy as np

from replacement_core.parameters import Numeric
from replacement_core.solve.ties import TIE, Problem, cost_of

_FRACTIONS = np.linspace(0, 1, 10)[:, None]
_NARROWEST = 1e-13
_MOST_ROUNDS = 60


def spread(problem: Problem, low: Numeric, high: Numeric) -> Numeric:
    """Ten decisions across each bracket, ends included; for integers all, if there are no more."""
    points = low + (high - low) * _FRACTIONS
    wide = (low > 0) & (high > 2 * low + 20 * problem.integer)
    points = np.where(wide, low * (high / low) ** _FRACTIONS, points)
    points[-1] = high
    return np.rint(points) if problem.integer else points


def is_resolved(problem: Problem, low: Numeric, high: Numeric, width: float) -> bool:
    """Whether `spread` leaves nothing worth finding between its points."""
    return bool(np.all(high - low <= np.maximum(9 * problem.integer, width * high)))


def zoom(problem: Problem, low: Numeric, high: Numeric) -> Numeric:
    """The decision of least cost in each bracket; NaN where the cost could not be computed."""
    columns = np.arange(problem.size)
    broken = np.zeros(problem.size, dtype=bool)
    bracket = low, high
    for _ in range(_MOST_ROUNDS):
        points = spread(problem, low, high)
        costs = cost_of(problem, points)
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


def _vertex(problem: Problem, x: Numeric) -> Numeric:
    """Rounding hides the bottom of a smooth dip; a polynomial through its sides shows it."""
    step = 1e-3 * x
    far_left, left, middle, right, far_right = cost_of(
        problem, x + step * np.arange(-2, 3)[:, None]
    )
    slope = (8 * (right - left) - (far_right - far_left)) / 12
    bend = left - 2 * middle + right
    move = slope / bend
    vertex = np.where(abs(move) < 1, x - step * move, x)
    # At a kink the polynomial is wrong, and its vertex costs plainly more.
    allowed = np.minimum(1e-4 * bend, TIE * abs(middle)) + 4e-15 * abs(middle)
    return np.where(cost_of(problem, vertex) <= middle + allowed, vertex, x)
