"""One pass over a grid: bracket every local minimum of C, and refine each."""

import math
from typing import Any

import attrs
import numpy as np

from replacement_core.numerics.arrays import Array, Numeric, stacked
from replacement_core.solve.problem import Problem
from replacement_core.solve.scalar import grid, interval_minima, precise
from replacement_core.solve.scalar.candidates import Candidates, snapped
from replacement_core.solve.scalar.crossing import between, find_crossing
from replacement_core.solve.scalar.limits import finite_cost, usual_cost
from replacement_core.solve.scalar.subdivision import refine_minimum
from replacement_core.solve.ties import (
    CLEAR,
    TIE,
    at_first,
    at_last,
    clearly_below,
    gap_between,
    latest,
)

_MOST_ROUNDS = 200
# Code that is not written on the core's integrals has errors of its own, within these bounds.
_SCALAR_TIES = 1e-9, 1e-5
_ROUGH_COST = 1e-5  # of the usual B: below it, the rounding of 1 − S exceeds a tenth of a tie
_WELL_WITHIN = 1e-3  # a margin that such rounding does not fill
_STRIDE = 8  # of the points at which B and A are always computed
# For fewer assets, a second call of `cycle` takes longer than the points that it saves.
_FEWEST_ASSETS = 16


@attrs.frozen(kw_only=True, eq=False)
class GridScan:
    """C at rising `points`, with a column for each asset, and the decisions that may be best."""

    points: Array
    costs: Array
    failed: Array
    """Where the model could not compute C."""
    signs: Array
    """−1 where C falls, 1 where it rises, and 0 where floats cannot tell."""
    tie: Array
    grid: Array
    slopes: Array | None
    """U, if it is known, on the whole `grid`, of which `points` may pass over some."""
    ends: Candidates
    dips: Candidates


def scan_grid(problem: Problem, never: Array, lives: float = grid.LIVES) -> GridScan:
    """Evaluate C over each asset's range and refine its dips; `never` is C at infinity."""
    every_point, slopes = grid.decisions(problem, lives), None
    if problem.has_marginal:
        slopes = np.broadcast_to(problem.marginal(every_point), (len(every_point), problem.size))
    points, spent, length, marginal = _pruned_grid(problem, every_point, slopes)
    has_ripples = interval_minima.may_arise(problem)
    if has_ripples and len(more := interval_minima.fine_points(problem, points, spent / length)):
        points, spent, length, marginal = _with_points_added(
            problem, more, points, spent, length, marginal
        )
        every_point, slopes = points, marginal
    costs = _reliable_costs(problem, points, spent, length, slopes)
    tie = _tie(problem, spent, length)
    gaps = steps = _steps(costs)
    if marginal is not None:
        gaps = np.where((costs == math.inf) & (points > 0), 1, gap_between(marginal, costs))
    signs = _signs(gaps, tie)
    points = np.broadcast_to(points, costs.shape)

    # A slope that may be rounding can suggest a dip, but cannot rule out an end.
    ends = _ends(problem, _signs(gaps, np.maximum(tie, CLEAR)), never)
    if np.any(undefined := (points[0] == 0) & np.isnan(costs[0])):
        tie = np.fmax(tie, np.where(undefined, _error_at_zero(ends.cost[: problem.size], costs), 0))
    brackets = _brackets(signs, by_marginal=problem.has_marginal)
    if has_ripples:
        brackets = interval_minima.contenders(problem, points, brackets)
    dips = _local_minima(problem, points, brackets, by_marginal=problem.has_marginal)
    # U shows neither a jump nor the edge of what is allowed.
    if problem.has_marginal and (unseen := _apart_from(brackets, steps)).size:
        dips += _local_minima(problem, points, unseen)
    # A very gentle slope shows only in a point that is cheaper than all that was found.
    lowest = np.fmin.reduce(costs, axis=0)
    for by_steps in (True, False):
        least = np.fmin(ends.least_costs(problem.size), dips.least_costs(problem.size))
        if not (missed := clearly_below(lowest, least, tie)).any():
            break
        around = _signs(steps, tie) if by_steps else _dip_at_lowest(costs)
        dips += _local_minima(problem, points, _brackets(around * missed))
    return GridScan(
        points=points,
        costs=costs,
        failed=np.isnan(spent / length),
        signs=signs,
        tie=tie,
        grid=every_point,
        slopes=slopes,
        ends=ends,
        dips=dips,
    )


def _with_points_added(problem: Problem, more: Array, *known: Any) -> list[Any]:
    """The `known` points, B, A and U, with those of `more` decisions in their places."""
    added: Any = (
        more,
        *problem.cycle(more),
        problem.marginal(more) if problem.has_marginal else None,
    )
    order = np.argsort(stacked([known[0], more], (problem.size,)), axis=0)
    return [
        None if old is None else np.take_along_axis(stacked([old, new]), order, axis=0)
        for old, new in zip(known, added, strict=True)
    ]


def dips_among(costs: Array) -> Array:
    """The row, and the first and last place, of each clear dip in these readings."""
    return _brackets(_signs(_steps(costs), TIE))


def _steps(costs: Array) -> Array:
    """The relative change in C from each point to the next; −1 where an infinite one ends."""
    steps = np.zeros_like(costs)
    steps[:-1] = np.diff(costs, axis=0) / abs(costs[:-1])
    steps[:-1][(costs[:-1] == math.inf) & (costs[1:] < math.inf)] = -1
    return steps


def _signs(changes: Array, noise: Numeric) -> Array:
    return np.where(abs(changes) > noise, np.sign(changes), 0)


def _reliable_costs(
    problem: Problem, points: Array, spent: Array, length: Array, slopes: Array | None
) -> Array:
    """C, but NaN just after a free replacement at 0, where 1 − S is mere rounding."""
    costs: Array = spent / length
    if not (free := (spent[0] == 0) & (length[0] == 0)).any():
        return costs
    suspect = free & (abs(spent) < _ROUGH_COST * usual_cost(problem, points, spent, length))
    if slopes is not None:  # C is then the mean of U so far, and sound if well within its range
        least, most = np.fmin.accumulate(slopes), np.fmax.accumulate(slopes)
        sound = clearly_below(least, costs, _WELL_WITHIN) & clearly_below(costs, most, _WELL_WITHIN)
        suspect &= ~sound
    return np.where(suspect, np.nan, costs)


def _tie(problem: Problem, spent: Array, length: Array) -> Array:
    """For each asset, the relative difference below which two costs count as equal."""
    if not problem.scalar:
        return problem.per_asset(TIE)
    # A longer decision cannot shorten the cycle, so any drop in A shows the size of its error.
    length = np.where(np.isinf(spent), np.nan, length)
    drop = np.fmax.reduce(1 - length / np.fmax.accumulate(length, axis=0), axis=0, initial=0)
    return np.asarray(np.clip(4 * drop, *_SCALAR_TIES))


def _error_at_zero(limit: Array, costs: Array) -> Array:
    """C at 0 is extrapolated. If it all but meets the first sound cost, the miss is its error."""
    miss = abs(gap_between(limit, at_first(~np.isnan(costs), costs)))
    return np.where(miss < _ROUGH_COST, 4 * miss, 0)


def _ends(problem: Problem, signs: Array, never: Array) -> Candidates:
    rows = np.arange(problem.size)
    lower, upper = problem.per_asset(problem.lower), problem.per_asset(problem.upper)
    top = never
    if np.any(closed := upper < math.inf):
        top = np.where(closed, finite_cost(problem, np.where(closed, upper, lower)), never)
    first, last = at_first(signs != 0, signs), at_last(signs != 0, signs)
    return Candidates(
        row=np.append(rows, rows),
        decision=np.append(lower, upper),
        cost=np.append(problem.per_asset(finite_cost(problem, problem.lower)), top),
        beaten=np.append(first < 0, last > 0),
    )


def _dip_at_lowest(costs: Array) -> Array:
    """The signs that bracket the least cost in each column."""
    place = np.argmin(np.where(np.isnan(costs), math.inf, costs), axis=0)
    offsets = np.arange(len(costs))[:, None] - np.clip(place, 1, len(costs) - 1)
    return np.select([offsets == 0, offsets == -1], [1.0, -1.0])


def _brackets(signs: Array, *, by_marginal: bool = False) -> Array:
    """The row, and the first and last place, of every stretch where C falls and next rises."""
    before = latest(signs != 0)[:-1]
    place, row = np.nonzero((signs[1:] > 0) & (np.take_along_axis(signs, before, axis=0) < 0))
    last = np.minimum(place + (1 if by_marginal else 2), len(signs) - 1)
    return np.array([row, before[place, row], last])


def _apart_from(known: Array, steps: Array) -> Array:
    """The brackets of the clear dips in C that hold the end of no `known` bracket."""
    brackets, count = _brackets(_signs(steps, CLEAR)), len(steps)
    ends = np.sort(known[0] * count + known[2])
    first, last = np.searchsorted(ends, brackets[0] * count + brackets[1:], side="right")
    return brackets[:, first == last]


def _local_minima(
    problem: Problem, points: Array, brackets: Array, *, by_marginal: bool = False
) -> Candidates:
    row = brackets[0]
    decision, cost = np.full((2, len(row)), np.nan)
    if row.size:
        dips, (low, high) = problem.take(row), points[brackets[1:], row]
        if by_marginal:
            start = between(dips, low, high)
            decision = find_crossing(dips, start, low, high, _MOST_ROUNDS).decision
            if problem.integer:
                decision = precise.checked_integers(dips, decision)[0]
        if (rest := np.flatnonzero(np.isnan(decision))).size:
            decision[rest] = refine_minimum(dips.take(rest), low[rest], high[rest])
        cost = dips.cost(np.where(np.isnan(decision), high, decision))
        decision = np.where(np.isnan(cost), np.nan, decision)
        bounds = [np.atleast_2d(dips.lower), np.atleast_2d(dips.upper)]
        decision = snapped(dips, decision, cost, [*dips.kinks(), *bounds])
    return Candidates(row=row, decision=decision, cost=cost, beaten=np.zeros(len(row), dtype=bool))


def _pruned_grid(problem: Problem, points: Array, marginal: Array | None) -> tuple[Any, ...]:
    """The points, and B, A and U (if known) there. A point that is skipped repeats the last.

    C(b) is a weighted mean of any earlier C and of U in between. So C is monotone over a stretch in
    which U stays on one side of C(b), and B and A need not be computed inside it.
    """
    shape = (len(points), problem.size)
    if marginal is None or problem.scalar or problem.size < _FEWEST_ASSETS or shape[0] < _STRIDE:
        return points, *(np.broadcast_to(part, shape) for part in problem.cycle(points)), marginal

    rows = np.arange(len(points))
    ends = np.union1d(rows[::_STRIDE], rows[-1])
    spent, length = np.empty((2, *shape))
    spent[ends], length[ends] = problem.cycle(points[ends])
    plain = _is_monotone(spent[ends], length[ends], marginal, ends)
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


def _is_monotone(spent: Array, length: Array, marginal: Array, ends: Array) -> Array:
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
