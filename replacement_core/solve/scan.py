"""The global search: bracket every dip on a grid, find its bottom, and compare with the ends."""

import math

import attrs
import numpy as np

from replacement_core.numerics.quadrature import aligned
from replacement_core.parameters import Numeric
from replacement_core.solve import grid, precise, waves
from replacement_core.solve.crossing import between, find_crossing
from replacement_core.solve.limits import finite_cost
from replacement_core.solve.sampling import sampled
from replacement_core.solve.ties import (
    TIE,
    Problem,
    at_last,
    clearly_below,
    cost_of,
    gap_between,
    in_chunks,
    latest,
    per_asset,
    tied,
)
from replacement_core.solve.zoom import zoom

_MOST_LIVES = 1000
_MOST_ROUNDS = 200
_SNAP = 1e-9
# Code that is not written on the core's integrals has errors of its own.
_FRAGILE_TIES = 1e-9, 1e-5


@attrs.frozen(kw_only=True)
class _Candidates:
    """Decisions that may be the best, each with the asset that it belongs to."""

    row: Numeric
    decision: Numeric
    cost: Numeric
    beaten: Numeric
    """Whether the slope of C shows a better decision beside it, however slightly better."""

    def __add__(self, other: "_Candidates") -> "_Candidates":
        names = attrs.fields_dict(_Candidates)
        return _Candidates(**{n: np.append(getattr(self, n), getattr(other, n)) for n in names})

    def least_costs(self, size: int) -> Numeric:
        least = np.full(size, math.inf)
        np.fmin.at(least, self.row, self.cost)
        return least


def scan(problem: Problem, never: Numeric, lives: float = grid.LIVES) -> tuple[Numeric, Numeric]:
    """The best decision of each asset and its cost, given the cost at infinity; NaN if unsure."""
    found, hidden = np.empty((2, problem.size)), np.empty(problem.size, dtype=bool)
    for rows, chunk in in_chunks(problem, grid.chunk_size(problem, lives)):
        found[0, rows], found[1, rows], hidden[rows] = _scan_chunk(chunk, never[rows], lives)
    if (again := np.flatnonzero(hidden)).size and lives < _MOST_LIVES:
        found[:, again] = scan(problem.take(again), never[again], 4 * lives)
    return found[0], found[1]


def _scan_chunk(problem: Problem, never: Numeric, lives: float) -> tuple[Numeric, ...]:
    """As `scan`, and also whether later waves may hide a better decision."""
    every_point, slopes = grid.decisions(problem, lives), None
    if problem.has_marginal:
        slopes = np.broadcast_to(problem.marginal(every_point), (len(every_point), problem.size))
    points, spent, length, marginal = sampled(problem, every_point, slopes)
    costs, unsure, tie = _profile(problem, points, spent, length, slopes)
    differences = np.vstack([np.diff(costs, axis=0), np.zeros(problem.size)])
    signs = cost_signs = np.where(abs(differences) > tie * abs(costs), np.sign(differences), 0)
    if problem.has_marginal:
        gaps = gap_between(marginal, costs)
        gaps = np.where((costs == math.inf) & (points > 0), 1, gaps)
        signs = np.where(abs(gaps) > tie, np.sign(gaps), 0)
    points = np.broadcast_to(points, costs.shape)

    found = _ends(problem, signs, never)
    found += _dips(problem, points, signs, by_marginal=problem.has_marginal)
    # The cost alone finds what the signs cannot show: a jump, or a very gentle slope.
    lowest = np.fmin.reduce(costs, axis=0)
    place = np.argmin(np.nan_to_num(costs, nan=math.inf), axis=0)
    for fallback in (cost_signs, _dip_at(place, len(points))):
        missed = clearly_below(lowest, found.least_costs(problem.size), tie)
        if missed.any():
            found += _dips(problem, points, fallback * missed, by_marginal=False)

    decision, cost = _winners(problem, found, tie)
    unsure[found.row[np.isnan(found.decision)]] = True
    # C may be seen to fall up to the last point, beyond which nothing is known to beat it.
    last = at_last(~np.isnan(costs), points)
    at_edge = (decision >= last / 2) & (problem.outlasting(last) > 0)
    unexplored = np.isnan(never) | (at_edge & clearly_below(cost, never, 1e-6))
    unsure |= (problem.upper == math.inf) & unexplored & (at_last(signs != 0, signs) <= 0)
    if problem.supports_mpmath and not problem.has_marginal:
        for row in np.flatnonzero(~unsure & (problem.integer | (decision == math.inf))):
            falling = points[signs[:, row] < 0, row].max(initial=points[0, row])
            one = problem.take([row])
            decision[row] = precise.checked_without_marginal(one, decision[row], falling)
    # C is a running mean of U, so after n lives its waves are under 1/n of those of U.
    depth = waves.swing(problem, lives, every_point, costs if slopes is None else slopes, tie)
    depth = depth * (2 if slopes is None else 1 / lives)
    later = waves.least_later(problem, lives, points, costs)
    hidden = ~unsure & (depth > 0) & (later - depth < cost)
    return np.where(unsure, np.nan, decision), np.where(unsure, np.nan, cost), hidden


def _profile(
    problem: Problem, points: Numeric, spent: Numeric, length: Numeric, slopes: Numeric
) -> tuple[Numeric, Numeric, Numeric]:
    """C on the grid, the assets for which much of C is unknown, and the size of a tie."""
    costs, typical = spent / length, problem.typical()
    central = (points > typical / 30) & (points < 1.5 * typical)
    unsure = ((np.isnan(costs) & central).sum(axis=0) > 2) | np.isnan(costs).all(axis=0)
    # If a replacement at 0 is free, a cost written as 1 − S is mere rounding just after it.
    free = (spent[0] == 0) & (length[0] == 0)
    if free.any():
        has_scale = ~np.isnan(typical) | (length[-1] < points[-1] / 2)
        usual = np.fmax.reduce(np.where(points > typical, 0, abs(spent)), axis=0)
        suspect = free & has_scale & (abs(spent) < 1e-5 * usual)
        if slopes is not None:  # C is then the mean of U so far, and sound if well within its range
            least, most = np.fmin.accumulate(slopes), np.fmax.accumulate(slopes)
            suspect &= ~(clearly_below(least, costs, 1e-3) & clearly_below(costs, most, 1e-3))
        costs = np.where(suspect, np.nan, costs)
    tie = per_asset(problem, TIE)
    if problem.fragile:
        # A longer decision cannot shorten the cycle, so any drop in A shows the size of its error.
        drop = np.fmax.reduce(1 - length / np.fmax.accumulate(length, axis=0), axis=0, initial=0)
        tie = np.clip(4 * drop, *_FRAGILE_TIES)
    return costs, unsure, tie


def _dip_at(place: Numeric, count: int) -> Numeric:
    """The signs that bracket one place in each column."""
    offsets = np.arange(count)[:, None] - np.clip(place, 1, count - 1)
    return (offsets == 0) * 1.0 - (offsets == -1)


def _ends(problem: Problem, signs: Numeric, never: Numeric) -> _Candidates:
    rows = np.arange(problem.size)
    lower, upper = per_asset(problem, problem.lower), per_asset(problem, problem.upper)
    top = never
    if np.any(upper < math.inf):
        top = np.where(
            upper < math.inf, finite_cost(problem, np.where(upper < math.inf, upper, lower)), never
        )
    return _Candidates(
        row=np.append(rows, rows),
        decision=np.append(lower, upper),
        cost=np.append(per_asset(problem, finite_cost(problem, problem.lower)), top),
        beaten=np.append(
            at_last(signs[::-1] != 0, signs[::-1]) < 0, at_last(signs != 0, signs) > 0
        ),
    )


def _dips(problem: Problem, points: Numeric, signs: Numeric, *, by_marginal: bool) -> _Candidates:
    """The bottom of every stretch where C falls and next rises."""
    before = latest(signs != 0)[:-1]
    place, row = np.nonzero((signs[1:] > 0) & (np.take_along_axis(signs, before, axis=0) < 0))
    decision = cost = np.zeros(0)
    if row.size:
        low = points[before[place, row], row]
        high = points[np.minimum(place + (1 if by_marginal else 2), len(points) - 1), row]
        dips = problem.take(row)
        decision = np.full(len(row), np.nan)
        if by_marginal:
            start = between(dips, low, high)
            decision = find_crossing(dips, start, low, high, _MOST_ROUNDS).decision
            if problem.integer:
                decision = precise.checked_integers(dips, decision)[0]
        if (rest := np.flatnonzero(np.isnan(decision))).size:
            decision[rest] = zoom(dips.take(rest), low[rest], high[rest])
        decision = _snapped(dips, decision)
        cost = cost_of(dips, np.where(np.isnan(decision), high, decision))
        decision = np.where(np.isnan(cost), np.nan, decision)
    return _Candidates(row=row, decision=decision, cost=cost, beaten=np.zeros(len(row), dtype=bool))


def _snapped(problem: Problem, decision: Numeric) -> Numeric:
    """A search only closes in on a kink or a bound; its place is known exactly."""
    if problem.integer:
        return decision
    for listed in (*problem.kinks(), np.array([problem.lower]), np.array([problem.upper])):
        marks = aligned(listed, 1)
        near = abs(marks - decision) <= _SNAP * decision
        decision = np.where(near.any(axis=0), np.where(near, marks, math.inf).min(axis=0), decision)
    return np.clip(decision, problem.lower, problem.upper)


def _winners(problem: Problem, found: _Candidates, tie: Numeric) -> tuple[Numeric, Numeric]:
    """The cheapest candidate of each asset. In an exact tie `inf` wins, then the smallest."""
    level = tied(found.cost, found.least_costs(problem.size)[found.row], tie[found.row])
    unbeaten = np.bincount(found.row, level & ~found.beaten, problem.size) > 0
    kept = np.flatnonzero(level & (~found.beaten | ~unbeaten[found.row]))
    rank = np.where(found.decision == math.inf, -1, found.decision)
    kept = kept[np.lexsort((rank[kept], found.row[kept]))]
    rows, first, counts = np.unique(found.row[kept], return_index=True, return_counts=True)
    chosen = kept[first]
    for index in np.flatnonzero((counts > 1) & (found.cost[chosen] != 0) & problem.supports_mpmath):
        rivals = kept[first[index] : first[index] + counts[index]]
        best = precise.cheapest(problem.take([rows[index]]), found.decision[rivals].tolist())
        chosen[index] = rivals[best]
    decision, cost = np.full((2, problem.size), np.nan)
    decision[rows], cost[rows] = found.decision[chosen], found.cost[chosen]
    return decision, cost
