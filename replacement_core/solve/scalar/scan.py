"""The global search: every dip of every piece competes with the ends."""

import math

import attrs
import numpy as np

from replacement_core.numerics.arrays import Array
from replacement_core.solve.problem import Problem
from replacement_core.solve.scalar import grid, precise, renewal_oscillation
from replacement_core.solve.scalar.bracketing import Survey, survey
from replacement_core.solve.scalar.candidates import Candidates, snapped
from replacement_core.solve.scalar.pieces import between_breakpoints, on_breakpoints
from replacement_core.solve.ties import CLEAR, TIE, at_last, clearly_below

_MOST_LIVES = 1000
_CENTRAL_LIVES = 1 / 30, 1.5  # where C must be known, but for two points
_MOST_UNKNOWN = 2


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
        seen = survey(chunk, never[rows], lives)
        decision, cost = _best(chunk, seen, never[rows])
        found[:, rows] = decision, cost, seen.dips.cheapest(chunk.size)
        hidden[rows] = renewal_oscillation.may_hide_better(chunk, seen, lives, cost)
    if (again := np.flatnonzero(hidden)).size and lives < _MOST_LIVES:
        found[:, again] = _scan_smooth(problem.take(again), never[again], 4 * lives)
    return found


def _best(problem: Problem, seen: Survey, never: Array) -> tuple[Array, Array]:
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


def _is_unsure(problem: Problem, seen: Survey, never: Array, decision: Array, cost: Array) -> Array:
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
