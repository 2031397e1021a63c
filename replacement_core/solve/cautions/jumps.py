"""Finding a jump in the cost that no breakpoint declares.

The search takes the cost to be continuous between breakpoints. If it jumps beside the optimum, it
may be a row of teeth, of which the search saw only some. A fifth difference of a smooth curve
vanishes as its step shrinks, and so does that across a kink. Across a jump it does not.
"""

import math

import numpy as np

from replacement_core.numerics.arrays import Array, aligned
from replacement_core.solve.problem import Problem

_REACH = 1.15  # the ratio, on each side of the optimum, within which to look
_FRACTIONS = np.linspace(0, 1, 14)[:, None]
_ORDER = 5
_LEAST_JUMP, _LEAST_SCALAR_JUMP = 1e-5, 1e-3  # of the cost, and well above its error
_NARROWEST = 1e-9  # of the decision


def undeclared_jumps(problem: Problem, near: Array) -> Array:
    """For each asset, a decision close to `near` at which the cost jumps; NaN if there is none."""
    found = problem.per_asset(math.nan)
    if problem.integer:
        return found
    low, high = np.maximum(near / _REACH, problem.lower), np.minimum(near * _REACH, problem.upper)
    proven = problem.single_crossing() | problem.single_peak()
    rows = np.flatnonzero((low > 0) & (low < high) & (high < math.inf) & ~proven)
    low, high = low[rows], high[rows]
    while rows.size:
        points = low + (high - low) * _FRACTIONS
        first, rough = _roughest(problem.take(rows), points)
        low, high = (points[place, np.arange(len(rows))] for place in (first, first + _ORDER))
        pinned = rough & (high - low < _NARROWEST * high)
        found[rows[pinned]] = high[pinned]
        rows, low, high = (values[rough & ~pinned] for values in (rows, low, high))
    if not np.isnan(found).all():
        for listed in (problem.breakpoints(), *problem.kinks()):
            declared = abs(aligned(listed, 1) - found) < 2 * _NARROWEST * found
            found[declared.any(axis=0)] = math.nan
    return found


def _roughest(problem: Problem, points: Array) -> tuple[Array, Array]:
    """In each column, where the largest difference starts, and whether it could be a jump."""
    costs = problem.cost(points)
    costs = np.where(np.isfinite(costs), costs, math.nan)  # the search finds a forbidden edge
    sizes = np.nan_to_num(abs(np.diff(costs, _ORDER, axis=0)))
    least = _LEAST_SCALAR_JUMP if problem.scalar else _LEAST_JUMP
    return sizes.argmax(axis=0), sizes.max(axis=0) > least * np.fmax.reduce(abs(costs), axis=0)
