"""The values of a chosen parameter that are tried first: close together where they are small."""

import math

import numpy as np

from replacement_core.numerics.arrays import Array
from replacement_core.solve.choosing.axes import Axis
from replacement_core.solve.problem import Problem
from replacement_core.solve.time_scales import typical_life

# The more parameters are chosen, the fewer values each can have.
_RUNGS = {1: 24, 2: 10, 3: 5}
_EVERY_VALUE = {1: 200, 2: 32, 3: 12}
_NEAR_WHOLE, _FAR_WHOLE = 2.0**12, 2.0**22
_NEAR_PLAIN_CODE = 2.0**6  # such code loops up to the value, one candidate at a time
_SMALLEST, _NEAR_REAL, _FAR_REAL = 1e-6, 1e6, 1e15
_LEAST_SHARE = 1e-4  # of a closed range
_LIVES = 4


def ladder(axis: Axis, count: int, problem: Problem, *, far: bool) -> Array:
    """Rising values in a column for each asset, when `count` parameters are chosen together.

    An endless range is followed to where few optima lie beyond, or with `far` to where it stops.
    """
    rungs, width = _RUNGS[count], axis.high - axis.low
    reach = width if width < math.inf else _reach(axis, problem, far=far)
    if not axis.integer and width < math.inf:
        shares = np.linspace(0, 1, 4 * rungs // 3 + 1)
        small = np.geomspace(_LEAST_SHARE, shares[1], rungs // 3, endpoint=False)
        steps = width * np.append(shares, small)
    elif not axis.integer:
        steps = np.append(0, np.geomspace(_SMALLEST, _NEAR_REAL, rungs + 1))
    elif width <= _EVERY_VALUE[count]:
        steps = np.arange(width + 1)
    else:
        near = reach if width < math.inf else _reach(axis, problem, far=False)
        steps = np.append(np.arange(rungs), np.geomspace(rungs, near, max(2 * rungs // 3, 6)))
        steps = np.append(steps, np.linspace(0, near, rungs) if width < math.inf else [])
    if far and width == math.inf:
        steps = np.append(steps, np.geomspace(steps.max(), reach, rungs // 2 + 1))
    columns = steps[:, None] + np.zeros(problem.size)
    life = problem.per_asset(np.nan_to_num(typical_life(problem.model), posinf=0))
    may_be_an_age = problem.model.discrete if axis.integer else True
    if may_be_an_age and width > _LIVES * life.min() and (len(steps) < width or not axis.integer):
        ages = life * np.linspace(0, _LIVES, rungs + 1)[1:, None] ** 2 / _LIVES
        columns = np.vstack([columns, ages])
    values = np.minimum(axis.low + (np.rint(columns) if axis.integer else columns), axis.high)
    if axis.takes_inf and not problem.scalar:
        values = np.vstack([values, problem.per_asset(math.inf)])
    elif width < math.inf:
        values = np.where(columns >= width, axis.high, values)  # to the last bit
    values = np.sort(values, axis=0)
    return np.asarray(values[np.append(True, (values[1:] != values[:-1]).any(axis=1))])


def _reach(axis: Axis, problem: Problem, *, far: bool) -> float:
    if not axis.integer:
        return _FAR_REAL if far else _NEAR_REAL
    if problem.scalar:
        return _NEAR_WHOLE if far else _NEAR_PLAIN_CODE
    return _FAR_WHOLE if far else _NEAR_WHOLE
