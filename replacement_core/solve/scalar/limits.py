"""The cost at the ends of the domain, where B/A may be 0/0 or ∞/∞."""

import math
from typing import Any

import numpy as np

from replacement_core.numerics import xp
from replacement_core.numerics.arrays import Array, Numeric, Precise
from replacement_core.numerics.rules import EPSILON
from replacement_core.solve.problem import Problem
from replacement_core.solve.scalar.doubling import double_until_plain, extrapolate
from replacement_core.solve.ties import (
    at_last,
)

_HALVINGS = 100
_BLIND_START = 1e9  # the decision from which to halve, if no lifetime sets the scale
_NEAR_ZERO = 1e-3  # of the problem's scale
_SETTLED = 1e-3  # a limit that still moves by more is taken as 0 or infinite


def cost_at(problem: Problem, x: Array | Precise) -> Any:
    """C at any decisions, with its limits at 0 and at infinity."""
    endless = x == math.inf
    if not xp.any_of(endless):
        return finite_cost(problem, x)
    if np.all(endless):
        return xp.where(endless, never_cost(problem), np.nan)
    stand_in = np.min(x, where=~endless, initial=math.inf)
    finite = finite_cost(problem, np.where(endless, np.maximum(stand_in, problem.lower), x))
    return np.where(endless, never_cost(problem), finite)


def finite_cost(problem: Problem, x: Numeric) -> Any:
    cost = problem.cost(x)
    undefined = (x == 0) & (cost != cost)
    if problem.integer or not xp.any_of(undefined):
        return cost
    return xp.where(undefined, _cost_near_zero(problem, xp.is_precise(x)), cost)


def never_cost(problem: Problem) -> Any:
    """C at infinity: as the problem states it, or else as its trend shows it."""
    limit = problem.stated_limit()
    unknown = (limit != limit) & (problem.domain()[1] == math.inf)
    if xp.is_precise(limit) or not xp.any_of(unknown):
        return limit
    limit, rows = problem.per_asset(limit), np.flatnonzero(problem.per_asset(unknown))
    limit[rows] = double_until_plain(problem.take(rows))[1]
    return limit


def usual_cost(problem: Problem, points: Array, spent: Array, length: Array) -> Array:
    """The B of which a small one may be the difference, as in 1 − S; 0 if nothing sets a scale."""
    typical, last = problem.typical(), np.argmax(points[:, 0])
    has_scale = ~np.isnan(typical) | (length[last] < points[last] / 2)
    usual = np.fmax.reduce(np.where((points > typical) | np.isinf(spent), 0, abs(spent)), axis=0)
    return np.where(has_scale, usual, 0)


def _cost_near_zero(problem: Problem, precise: bool) -> Any:
    if problem.has_marginal:
        return problem.marginal(xp.to_precise(0) if precise else 0.0)
    if precise:
        return xp.to_precise(math.nan)
    # Halve the decision, and trust the limit at the stage where it changes least: nearer to 0
    # a cost written as 1 − S is all rounding.
    start = np.nan_to_num(problem.typical(), nan=_BLIND_START)
    points = start * 0.5 ** np.arange(_HALVINGS)[:, None]
    spent, length = np.broadcast_arrays(*problem.cycle(points))
    costs = np.where(spent != 0, spent / length, np.nan)
    windows = np.moveaxis(np.lib.stride_tricks.sliding_window_view(costs, 4, axis=0), -1, 0)
    limits, doubts = extrapolate(windows)
    # Rounding may agree with itself by chance, so it counts whatever the change.
    doubts = doubts + EPSILON * usual_cost(problem, points, spent, length) / abs(spent[3:])
    shrinking = (length[1:-2] < 0.6 * length[:-3]) & (length[:-3] > 0)
    if not problem.is_ratio:  # far above its scale it is level too, so only the last stages count
        shrinking = points[3:] <= _NEAR_ZERO * np.where(start == _BLIND_START, 1, start)
    doubts = np.where(shrinking & ~np.isnan(doubts), doubts, math.inf)
    limit = np.take_along_axis(limits, np.argmin(doubts, axis=0)[None], axis=0)[0]
    settled = doubts.min(axis=0) < _SETTLED
    last = at_last(~np.isnan(costs), costs)
    soaring = (last == math.inf) | (last > np.fmin.reduce(costs, axis=0) * 10)
    unsettled = np.where(soaring, math.inf, 0 * abs(last))  # unknown if every cost is
    return np.where(settled, limit, unsettled)
