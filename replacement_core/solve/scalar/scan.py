"""The global search: the best of the local minima, the breakpoints and the ends of the range."""

import math

import attrs
import numpy as np

from replacement_core.numerics.arrays import Array
from replacement_core.solve.problem import Problem
from replacement_core.solve.scalar import grid, precise
from replacement_core.solve.scalar.bracketing import GridScan, scan_grid
from replacement_core.solve.scalar.candidates import Candidates, snapped
from replacement_core.solve.scalar.pieces import between_breakpoints, on_breakpoints
from replacement_core.solve.ties import CLEAR, TIE, at_last, clearly_below, latest

_MOST_LIVES = 1000
_CENTRAL_LIVES = 1 / 30, 1.5  # where C must be known, but for two points
_MOST_UNKNOWN = 2
_WATCHED_LIVES = 2.4  # the last of the even steps, in which to look for oscillations


def scan(problem: Problem, never: Array) -> Array:
    """Three rows: each asset's best decision, NaN if unsure; its cost; and its deepest dip."""
    if not len(problem.breakpoints()):
        return _scan_smooth(problem, never)
    pieces, row = between_breakpoints(problem)
    decision, cost, dip = _scan_smooth(pieces, never[row])
    # At a cut, the next piece may go on falling by less than a tie.
    whole = problem.take(row)
    at_cut = ((decision == pieces.lower) & (decision > whole.lower)) | (
        (decision == pieces.upper) & (decision < whole.upper)
    )
    decision = snapped(whole, decision, cost, [whole.breakpoints()])
    found = Candidates(row=row, decision=decision, cost=cost, beaten=at_cut)
    best = np.array((found + on_breakpoints(problem)).winners(problem, problem.per_asset(TIE)))
    best[:, row[np.isnan(decision)]] = np.nan
    dips = np.where(np.isnan(dip) & (decision < math.inf), decision, dip)
    known = np.flatnonzero(~np.isnan(dips))
    costs = np.full(len(row), np.nan)
    if known.size:
        costs[known] = whole.take(known).cost(dips[known])
    return np.vstack([best, attrs.evolve(found, decision=dips, cost=costs).cheapest(problem.size)])


def _scan_smooth(problem: Problem, never: Array, lives: float = grid.LIVES) -> Array:
    found, hidden = np.empty((3, problem.size)), np.empty(problem.size, dtype=bool)
    for rows, chunk in problem.chunks(grid.chunk_size(problem, lives)):
        seen = scan_grid(chunk, never[rows], lives)
        decision, cost = _best(chunk, seen, never[rows])
        found[:, rows] = decision, cost, seen.dips.cheapest(chunk.size)
        hidden[rows] = _may_hide_better(chunk, seen, lives, cost)
    if (again := np.flatnonzero(hidden)).size and lives < _MOST_LIVES:
        found[:, again] = _scan_smooth(problem.take(again), never[again], 4 * lives)
    return found


def _best(problem: Problem, seen: GridScan, never: Array) -> tuple[Array, Array]:
    decision, cost = (seen.ends + seen.dips).winners(problem, seen.tie)
    # A piece on which C cannot be computed at all loses, and need not spoil the others.
    decision = np.where(np.isnan(seen.costs).all(axis=0) & np.isnan(cost), problem.lower, decision)
    unsure = _is_unsure(problem, seen, never, decision, cost)
    if problem.supports_mpmath and not problem.has_marginal:
        doubted = ~unsure & np.isfinite(cost) & (problem.integer | (decision == math.inf))
        for row in np.flatnonzero(doubted).tolist():
            falling = seen.points[seen.signs[:, row] < 0, row].max(initial=seen.points[0, row])
            one = problem.take([row])
            decision[row] = precise.checked_without_marginal(one, decision[row], cost[row], falling)
    return np.where(unsure, np.nan, decision), np.where(unsure, np.nan, cost)


def _is_unsure(
    problem: Problem, seen: GridScan, never: Array, decision: Array, cost: Array
) -> Array:
    """Whether C failed at central ages or in a dip, or may fall further beyond the grid."""
    early, late = (share * problem.typical() for share in _CENTRAL_LIVES)
    central = (seen.points > early) & (seen.points < late)
    unsure: Array = (seen.failed & central).sum(axis=0) > _MOST_UNKNOWN
    unsure[seen.dips.row[np.isnan(seen.dips.decision)]] = True
    # C may be seen to fall up to the last point, beyond which nothing is known to beat it.
    last = at_last(~np.isnan(seen.costs), seen.points)
    at_edge = (decision >= last / 2) & (problem.outlasting(last) > 0)
    unexplored = np.isnan(never) | (at_edge & clearly_below(cost, never, CLEAR))
    still_falling = at_last(seen.signs != 0, seen.signs) <= 0
    return np.asarray(unsure | ((problem.upper == math.inf) & unexplored & still_falling))


def _may_hide_better(problem: Problem, seen: GridScan, lives: float, best: Array) -> Array:
    """Whether C may fall below `best` after so many `lives`, as a renewal density oscillates."""
    # C is a running mean of U, so after n lives its waves are under 1/n of those of U.
    values, share = (seen.costs, 2.0) if seen.slopes is None else (seen.slopes, 1 / lives)
    depth = share * _amplitude(problem, lives, seen.grid, values, seen.tie)
    later = (seen.points - problem.lower) / problem.typical() >= lives - _WATCHED_LIVES
    least = np.fmin.reduce(np.where(later, seen.costs, math.inf), axis=0)
    return np.asarray((depth > 0) & (least - depth < best))


def _amplitude(problem: Problem, lives: float, points: Array, values: Array, tie: Array) -> Array:
    """The range of `values` where the even steps end, if they still turn back and forth; else 0."""
    passed = (points - problem.lower) / problem.typical()
    watched = (passed >= lives - _WATCHED_LIVES) & (passed <= lives)
    rows = watched.any(axis=1)
    if rows.sum() < 4:
        return np.zeros(problem.size)
    seen = np.where(watched[rows], values[rows], np.nan)
    steps = np.diff(seen, axis=0)
    signs = np.where(abs(steps) > 10 * tie * abs(seen[1:]), np.sign(steps), 0)
    before = latest(signs != 0)[:-1]
    turns = (signs[1:] * np.take_along_axis(signs, before, axis=0) < 0).sum(axis=0)
    return np.where(turns >= 2, np.fmax.reduce(seen, axis=0) - np.fmin.reduce(seen, axis=0), 0)
