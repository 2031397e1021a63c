"""The way in: the quick search where it is sound, and the scan for every other asset."""

import math

import numpy as np

from replacement_core.numerics import xp
from replacement_core.numerics.arrays import Array
from replacement_core.solve.crossing import find_crossing
from replacement_core.solve.limits import never_cost
from replacement_core.solve.precise import checked_integers
from replacement_core.solve.problem import Problem
from replacement_core.solve.scan import scan
from replacement_core.solve.ties import (
    TIE,
    clearly_below,
    gap_between,
    tied,
)

_QUICK_CHUNK = 16_384
_QUICK_ROUNDS = 30
# A crossing flatter than this may be rounding, which only the scan can tell.
_LEAST_SLOPE = 1e-5


def minimize(problem: Problem) -> Array:
    """Four rows: each asset's best decision, its cost, the cost at infinity, and the deepest dip.

    The decision is NaN where no trustworthy answer was found, and the dip where none was scanned.
    """
    found = np.empty((4, problem.size))
    with np.errstate(all="ignore"):
        for rows, chunk in problem.chunks(_QUICK_CHUNK):
            found[:, rows] = _minimize_chunk(chunk)
    return found


def _minimize_chunk(problem: Problem) -> tuple[Array, ...]:
    never = problem.per_asset(never_cost(problem))
    decision, cost, dip = np.full((3, problem.size), np.nan)
    if (rows := np.flatnonzero(problem.single_crossing())).size:
        decision[rows], cost[rows] = _single_crossing(_some(problem, rows), never[rows])
    if (rest := np.flatnonzero(np.isnan(decision))).size:
        decision[rest], cost[rest], dip[rest] = scan(_some(problem, rest), never[rest])
    if (rows := np.flatnonzero(tied(cost, never) & (decision < math.inf))).size:
        decision[rows] = _unless_out_of_reach(_some(problem, rows), decision[rows])
    return decision, np.where(decision == math.inf, never, cost), never, dip


def _some(problem: Problem, rows: Array) -> Problem:
    return problem if len(rows) == problem.size else problem.take(rows)


def _single_crossing(problem: Problem, never: Array) -> tuple[Array, Array]:
    """Solve the assets whose answer is clear from the ends and one crossing; NaN for the rest."""
    lower, upper = problem.lower, problem.upper
    (spent, length), marginal = problem.cycle(lower), problem.marginal(lower)
    lowest = spent / length
    first_gap = gap_between(marginal, lowest)
    highest, last_gap = never, gap_between(problem.marginal(math.inf), never)
    if xp.any_of(closed := upper < math.inf):
        last: Array = np.where(closed, upper, lower)
        highest = np.where(closed, problem.cost(last), never)
        before = np.maximum(last - problem.integer, lower)
        last_gap = np.where(closed, problem.cost_and_gap(before)[1], last_gap)
    at_lower, at_upper = (first_gap > TIE) & np.isfinite(lowest), last_gap < -TIE
    decision: Array = np.where(at_lower, lower, np.where(at_upper, upper, np.nan))
    cost: Array = np.where(at_lower, lowest, highest)
    falls_first = (first_gap < -TIE) | ((lower == 0) & (lowest == math.inf))
    rows = np.flatnonzero(falls_first & ~at_upper & ~(abs(last_gap) <= TIE))
    if rows.size:
        shortfall = problem.per_asset(spent - xp.times(length, marginal))[rows]
        decision[rows], cost[rows] = _interior(_some(problem, rows), shortfall)
    # A marginal cost or a claim that is wrong shows as an answer which an end beats.
    beaten = clearly_below(np.fmin(lowest, highest), cost)
    return np.where(np.isfinite(cost) & ~beaten, decision, np.nan), cost


def _interior(problem: Problem, shortfall: Array) -> tuple[Array, Array]:
    lower, upper = problem.lower, problem.upper
    typical = problem.typical()
    start = np.where(np.isnan(typical), 1.0, typical / 2)
    start = np.minimum(np.maximum(start, lower * 1.1), np.maximum(upper / 1.1, (lower + upper) / 2))
    if problem.integer:
        start = np.minimum(np.maximum(np.rint(start), lower + 1), upper)
    known = np.all((shortfall > 0) & (shortfall < math.inf))
    crossing = find_crossing(
        problem, start, lower, upper, _QUICK_ROUNDS, shortfall if known else None
    )
    if problem.integer:
        return checked_integers(problem, crossing.decision)
    clear = (
        (crossing.slope > _LEAST_SLOPE) & (crossing.decision > lower) & (crossing.decision < upper)
    )
    return np.where(clear, crossing.decision, np.nan), crossing.cost


def _unless_out_of_reach(problem: Problem, decision: Array) -> Array:
    """A decision that costs what `inf` does, and that no cycle outlasts, is `inf`.

    Under an upper bound it is the first of the decisions that are all alike.
    """
    unreached = problem.outlasting(decision) == 0
    first = decision
    if xp.any_of(unreached & (problem.upper < math.inf)):
        cost = problem.cost(decision)
        for listed in filter(len, (*problem.kinks(), problem.breakpoints())):
            marks = np.clip(listed, problem.lower, decision)
            marks = np.ceil(marks) if problem.integer else marks
            alike = (problem.outlasting(marks) == 0) & tied(problem.cost(marks), cost)
            first = np.minimum(first, np.where(alike, marks, decision).min(axis=0))
    return np.where(unreached, np.where(problem.upper < math.inf, first, math.inf), decision)
