"""The limits of C at 0 and at infinity, where B/A may be 0/0 or ∞/∞.

They come from the model, from l'Hôpital's rule (C tends to U), or from Aitken's Δ² extrapolation
as the decision is halved or doubled. Doubling stops once the limit is evident: a sum over periods
grows slow, and a general-purpose quadrature over a vast range misses its integrand.
"""

import itertools
import math
from typing import Any

import numpy as np

from replacement_core.numerics import xp
from replacement_core.numerics.arrays import Array, Numeric, Precise, last_finite
from replacement_core.numerics.rules import EPSILON
from replacement_core.solve.problem import Problem
from replacement_core.solve.ties import CLEAR, TIE, at_last, tied

_HALVINGS = 100
_FIRST_TO_HALVE = 1e9  # the decision from which to halve, if no lifetime sets the scale
_NEAR_ZERO = 1e-3  # of the problem's scale
_SETTLED = 1e-3  # a limit that still moves by more is taken as 0 or infinite
_UNCHANGED = TIE / 10  # so that all later doublings together stay within a tie
_MOVED = 1e-3  # a change that shows the problem's time scale to have been reached
_NEARLY_ZERO = 1e-12  # an extrapolated limit this small beside the last term is its rounding
_STEADY = 0.999  # steps that shrink no faster than this add up to infinity
# Without a lifetime to set the scale, continuous decisions are sought over this range at least.
_UNSCALED_START, _UNSCALED_HORIZON = 1e-9, 1e12
_INTEGER_HORIZON, _INTEGER_PATIENCE = 4096.0, 2.0**22
_OUT_OF_SCALE = 1e30  # times the horizon: no time scale of the problem lies beyond
_LARGEST = 1e300
_REMEMBERED = 5
_ONE_BY_ONE, _AT_ONCE = 24, 32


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
    limit[rows] = limit_by_doubling(problem.take(rows))[1]
    return limit


def usual_cost(problem: Problem, points: Array, spent: Array, length: Array) -> Array:
    """The size of B at typical decisions, which scales its rounding error; 0 if unknown."""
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
    start = np.nan_to_num(problem.typical(), nan=_FIRST_TO_HALVE)
    points = start * 0.5 ** np.arange(_HALVINGS)[:, None]
    spent, length = np.broadcast_arrays(*problem.cycle(points))
    costs = np.where(spent != 0, spent / length, np.nan)
    windows = np.moveaxis(np.lib.stride_tricks.sliding_window_view(costs, 4, axis=0), -1, 0)
    limits, doubts = _extrapolate(windows)
    # Rounded terms may agree by chance, so their error is added however small the change.
    doubts = doubts + EPSILON * usual_cost(problem, points, spent, length) / abs(spent[3:])
    shrinking = (length[1:-2] < 0.6 * length[:-3]) & (length[:-3] > 0)
    if not problem.is_ratio:  # far above its scale it is level too, so only the last stages count
        shrinking = points[3:] <= _NEAR_ZERO * np.where(start == _FIRST_TO_HALVE, 1, start)
    doubts = np.where(shrinking & ~np.isnan(doubts), doubts, math.inf)
    limit = np.take_along_axis(limits, np.argmin(doubts, axis=0)[None], axis=0)[0]
    settled = doubts.min(axis=0) < _SETTLED
    last = at_last(~np.isnan(costs), costs)
    soaring = (last == math.inf) | (last > np.fmin.reduce(costs, axis=0) * 10)
    unsettled = np.where(soaring, math.inf, 0 * abs(last))  # unknown if every cost is
    return np.where(settled, limit, unsettled)


def first_decision(problem: Problem) -> Array:
    small = 1.0 if problem.integer else np.nan_to_num(problem.typical() / 1024, nan=_UNSCALED_START)
    return np.asarray(np.maximum(problem.domain()[0], small))


def limit_by_doubling(problem: Problem) -> tuple[Array, Array]:
    """The last decision that a grid must cover, and the limit of C; NaN if it shows none."""
    end = problem.per_asset(first_decision(problem))
    # No trend counts until all the cycles that show it lie past the last breakpoint.
    settled = problem.per_asset(2**_REMEMBERED * last_finite(problem.breakpoints()))
    horizon = problem.per_asset(_horizon(problem))
    limit = np.full(problem.size, np.nan)
    first = _cycles(problem, end, 1)[0]
    recent = np.full((_REMEMBERED, 2, problem.size), np.nan)
    recent[-1] = first
    rows = np.arange(problem.size)
    ahead, some = np.empty((0, 2, problem.size)), problem
    for count in itertools.count():
        if not rows.size:
            break
        x, some = 2 * end[rows], some if some.size == rows.size else problem.take(rows)
        if not len(ahead):
            # A heavy tail takes hundreds of doublings, so take many at once unless that is slow.
            in_bulk = count >= _ONE_BY_ONE and not (problem.scalar or problem.integer)
            ahead = _cycles(some, x, _AT_ONCE if in_bulk else 1)
        cycles = np.concatenate([recent[1:, :, rows], ahead[:1]])
        broken = _has_broken_down(problem, cycles, first[:, rows]) | (x > _LARGEST)
        plain = _evident_limit(some, cycles, first[:, rows], x, horizon[rows])
        plain[x < settled[rows]] = np.nan
        limit[rows] = np.where(broken, _last_trend(cycles), plain)
        end[rows], recent[:, :, rows] = np.where(broken, x / 2, x), cycles
        going = ~broken & np.isnan(plain)
        rows, ahead = rows[going], ahead[1:, :, going]
    return end, limit


def as_good_as_infinite(problem: Problem) -> Array:
    """A decision that stands for `inf` if the cycle stays finite; `inf` if it does not."""
    with np.errstate(all="ignore"):
        end = limit_by_doubling(problem)[0]
        before = np.maximum(end / 2, first_decision(problem))
        steady = tied(problem.cycle(end)[1], problem.cycle(before)[1], CLEAR)
    return np.where(steady, end, math.inf)


def _extrapolate(costs: Array) -> tuple[Array, Array]:
    """Aitken's limit of a sequence, and its last change as a share of the last term."""
    steps = np.diff(costs[-4:], axis=0)
    ratios = steps[1:] / steps[:-1]
    limits = np.where(steps[1:] == 0, costs[-2:], costs[-2:] + steps[1:] * ratios / (1 - ratios))
    change = np.where((abs(ratios) >= 1).any(axis=0), math.inf, abs(limits[1] - limits[0]))
    # Steps that are only rounding follow no series.
    level = abs(steps).max(axis=0) <= _UNCHANGED * abs(costs[-1])
    limit = np.where(level, costs[-1], limits[1])
    change = np.where(level, abs(steps).max(axis=0), change)
    negligible = abs(limit) <= 10 * change + _NEARLY_ZERO * abs(costs[-1])
    return np.where(negligible, 0, limit), np.where(change == 0, 0, change / abs(costs[-1]))


def _cycles(problem: Problem, x: Array, count: int) -> Array:
    """B and A at x and at its next doublings, along a first axis."""
    points = np.minimum(x * 2.0 ** np.arange(count)[:, None], 2 * _LARGEST)
    return np.stack(problem.cycle(points), axis=1)


def _horizon(problem: Problem) -> Array:
    """The decision up to which another dip must be expected."""
    marks = [last_finite(listed) for listed in problem.landmarks()]
    least = _INTEGER_HORIZON if problem.integer else 0.0 if marks else _UNSCALED_HORIZON
    return np.asarray(np.max(np.broadcast_arrays(*marks, 16 * problem.lower, least), axis=0))


def _evident_limit(
    problem: Problem, cycles: Array, first: Array, x: Array, horizon: Array
) -> Array:
    """The limit of C, if the latest cycles level off, diverge or converge; otherwise NaN."""
    costs = cycles[:, 0] / cycles[:, 1]
    late = x > horizon
    # While B is as it began, the problem's own time scale is still to come.
    under_way = late & ((cycles[-1, 0] != first[0]) | (x > _OUT_OF_SCALE * horizon))
    moved = ~tied(cycles[-2], first, _MOVED).all(axis=0) & (costs[-1] < math.inf)
    if not problem.is_ratio:  # A does not grow, so a level stretch proves nothing while units live
        moved &= problem.outlasting(x) < _UNCHANGED
    saturated = tied(cycles[-1], cycles[-2], _UNCHANGED).all(axis=0) & (moved | late)
    level = under_way & tied(costs[-3], costs[-1], _UNCHANGED)

    estimate, doubt = _extrapolate(costs)
    rising = late & (np.diff(costs, axis=0) > 0).all(axis=0)
    patience = np.maximum(horizon * 2**10, _INTEGER_PATIENCE if problem.integer else 0)
    if not problem.integer:  # a cost that heads for 0 may only be far from its time scale
        patience = np.where(estimate == 0, _OUT_OF_SCALE * horizon, patience)
    settled = (rising & (doubt < TIE)) | (under_way & (x > patience) & (doubt < CLEAR))
    # Before the horizon, an infinite cost may only forbid a stretch of decisions.
    endless = late & ((costs[-1] == math.inf) | _diverges(costs))
    return np.select([saturated | level, endless, settled], [costs[-1], math.inf, estimate], np.nan)


def _diverges(costs: Array) -> Array:
    steps = np.diff(costs, axis=0)
    return np.asarray((steps > 0).all(axis=0) & (steps[1:] >= _STEADY * steps[:-1]).all(axis=0))


def _has_broken_down(problem: Problem, cycles: Array, first: Array) -> Array:
    """Whether the cost is undefined, or a cycle that had been growing has suddenly shrunk."""
    before, now = cycles[-2:, 1]
    shrank = (before > (1 + _MOVED) * first[1]) & (now < before * (1 - CLEAR))
    shrank &= problem.scalar & np.isfinite(cycles[-2:, 0]).all(axis=0)
    return np.asarray(np.isnan(cycles[-1, 0] / now) | shrank)


def _last_trend(cycles: Array) -> Array:
    costs = cycles[:-1, 0] / cycles[:-1, 1]
    level = np.where(tied(costs[-2], costs[-1], CLEAR), costs[-1], np.nan)
    return np.where(_diverges(costs) | (costs[-1] == math.inf), math.inf, level)
