"""The decision at which a condition stops holding, by sampling an ever narrower bracket."""

from collections.abc import Callable

import numpy as np

from replacement_core.numerics.arrays import Array
from replacement_core.solve.problem import Problem
from replacement_core.solve.scalar.refine_minimum import is_resolved, spread

_MOST_ROUNDS = 40


def last_inside(
    problem: Problem,
    is_outside: Callable[[Array], Array],
    inside: Array,
    outside: Array,
    width: float,
) -> Array:
    """The last decision inside on the way to `outside`, to this relative `width`.

    Where either is not finite, `inside` is the answer.
    """
    known = np.isfinite(inside) & np.isfinite(outside)
    if not known.any():
        return inside
    near, far = np.where(known, inside, problem.lower), np.where(known, outside, problem.lower)
    columns = np.arange(problem.size)
    for _ in range(_MOST_ROUNDS):
        low, high = np.minimum(near, far), np.maximum(near, far)
        points = spread(problem, low, high)
        points = np.where(far < near, points[::-1], points)
        beyond = is_outside(points)
        beyond[0], beyond[-1] = False, True  # whatever rounding says this time
        first = np.argmax(beyond, axis=0)
        near, far = points[first - 1, columns], points[first, columns]
        if is_resolved(problem, low, high, width):
            break
    return np.where(known, near, inside)
