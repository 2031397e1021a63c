"""B, A and U on a scan's grid, without computing B and A where U shows that C has no dip.

Over a stretch that ends at b, C(b) is a weighted mean of any earlier C and of U in between. So if
U stays below C(b), C falls all the way, and if U stays above it, C rises all the way.
"""

from typing import Any

import numpy as np

from replacement_core.numerics.arrays import Array
from replacement_core.solve.problem import Problem
from replacement_core.solve.ties import (
    CLEAR,
    TIE,
    gap_between,
    latest,
)

_STRIDE = 8
# For fewer assets, a second call of `cycle` takes longer than the points that it saves.
_FEWEST_ASSETS = 16


def sampled(problem: Problem, points: Array, marginal: Array | None) -> tuple[Any, ...]:
    """The points, and B, A and U (if known) there. One that is passed over repeats the last."""
    shape = (len(points), problem.size)
    if marginal is None or problem.scalar or problem.size < _FEWEST_ASSETS or shape[0] < _STRIDE:
        return points, *(np.broadcast_to(part, shape) for part in problem.cycle(points)), marginal

    rows = np.arange(len(points))
    ends = np.union1d(rows[::_STRIDE], rows[-1])
    spent, length = np.empty((2, *shape))
    spent[ends], length[ends] = problem.cycle(points[ends])
    plain = _without_a_dip(spent[ends], length[ends], marginal, ends)
    plain |= points[ends[1:]] == points[ends[:-1]]
    if points.shape[1] == 1:  # assets that share their points may share their integrals
        plain = np.all(plain, axis=1, keepdims=True)
    wanted = ~plain[np.minimum(rows // _STRIDE, len(plain) - 1)]
    wanted[ends] = False
    if wanted.any():
        chosen = np.argsort(~wanted, axis=0, kind="stable")[: wanted.sum(axis=0).max()]
        found = problem.cycle(np.take_along_axis(points, chosen, axis=0))
        for table, values in zip((spent, length), found, strict=True):
            np.put_along_axis(table, chosen, values, axis=0)
    wanted[ends] = True
    kept = latest(wanted)
    return tuple(np.take_along_axis(t, kept, axis=0) for t in (points, spent, length, marginal))


def _without_a_dip(spent: Array, length: Array, marginal: Array, ends: Array) -> Array:
    """For each stretch between `ends`, whether C clearly runs one way."""
    least = np.minimum(np.minimum.reduceat(marginal, ends[:-1]), marginal[ends[1:]])
    most = np.maximum(np.maximum.reduceat(marginal, ends[:-1]), marginal[ends[1:]])
    cost = spent[1:] / length[1:]
    one_way = (gap_between(least, cost) > CLEAR) | (gap_between(most, cost) < -CLEAR)
    # A jump in B, or a wrong U, shows as a rise in B that U cannot account for.
    more, longer = np.diff(spent, axis=0), np.diff(length, axis=0)
    rounding = TIE * (abs(spent[1:]) + np.maximum(abs(least), abs(most)) * length[1:])
    accounted = (more >= least * longer - rounding) & (more <= most * longer + rounding)
    return np.asarray(one_way & accounted)
