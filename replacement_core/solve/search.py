"""The way in: the quick search where it is sound, and the scan for every other asset."""

import math

import numpy as np

from replacement_core.numerics import xp
from replacement_core.numerics.quadrature import aligned
from replacement_core.parameters import Numeric
from replacement_core.solve.crossing import find_crossing
from replacement_core.solve.limits import never_cost
from replacement_core.solve.precise import checked_integers
from replacement_core.solve.scan import scan
from replacement_core.solve.ties import (
    TIE,
    Problem,
    clearly_below,
    cost_and_gap,
    cost_of,
    gap_between,
    in_chunks,
    per_asset,
    tied,
)

_QUICK_CHUNK = 16_384
_QUICK_ROUNDS = 30
# A crossing flatter than this may be rounding, which only the scan can tell.
_LEAST_SLOPE = 1e-5


def minimize(problem: Problem) -> tuple[Numeric, Numeric, Numeric]:
    """For each asset the best decision, its cost, and the cost at infinity.

    The decision is NaN where no trustworthy answer was found.
    """
    found = np.empty((3, problem.size))
    with np.errstate(all="ignore"):
        for rows, chunk in in_chunks(problem, _QUICK_CHUNK):
            found[:, rows] = _minimize_chunk(chunk)
    return found[0], found[1], found[2]


def _minimize_chunk(problem: Problem) -> tuple[Numeric, Numeric, Numeric]:
    never = per_asset(problem, never_cost(problem))
    decision, cost = np.full((2, problem.size), np.nan)
    if problem.has_marginal and not problem.fragile:
        rows = np.flatnonzero(per_asset(problem, problem.single_crossing()))
        if rows.size:
            decision[rows], cost[rows] = _single_crossing(_some(problem, rows), never[rows])
    if (rest := np.flatnonzero(np.isnan(decision))).size:
        decision[rest], cost[rest] = scan(_some(problem, rest), never[rest])
    rows = np.flatnonzero(tied(cost, never) & (decision < math.inf))
    if rows.size:
        decision[rows] = _unless_out_of_reach(_some(problem, rows), decision[rows])
    return decision, np.where(decision == math.inf, never, cost), never


def _some(problem: Problem, rows: Numeric) -> Problem:
    return problem if len(rows) == problem.size else problem.take(rows)


def _single_crossing(problem: Problem, never: Numeric) -> tuple[Numeric, Numeric]:
    """Solve the assets whose answer is clear from the ends and one crossing; NaN for the rest."""
    lower, upper = problem.lower, problem.upper
    (spent, length), marginal = problem.cycle(lower), problem.marginal(lower)
    lowest = spent / length
    first_gap = gap_between(marginal, lowest)
    highest, last_gap = never, gap_between(problem.marginal(math.inf), never)
    if xp.any_of(closed := upper < math.inf):
        last: Numeric = np.where(closed, upper, lower)
        highest = np.where(closed, cost_of(problem, last), never)
        before = np.maximum(last - problem.integer, lower)
        last_gap = np.where(closed, cost_and_gap(problem, before)[1], last_gap)
    at_lower, at_upper = (first_gap > TIE) & np.isfinite(lowest), last_gap < -TIE
    decision: Numeric = np.where(at_lower, lower, np.where(at_upper, upper, np.nan))
    cost: Numeric = np.where(at_lower, lowest, highest)
    falls_first = (first_gap < -TIE) | ((lower == 0) & (lowest == math.inf))
    rows = np.flatnonzero(falls_first & ~at_upper & ~(abs(last_gap) <= TIE))
    if rows.size:
        shortfall = per_asset(problem, spent - xp.times(length, marginal))[rows]
        decision[rows], cost[rows] = _interior(_some(problem, rows), shortfall)
    # A marginal cost or a claim that is wrong shows as an answer which an end beats.
    beaten = clearly_below(np.fmin(lowest, highest), cost)
    return np.where(np.isfinite(cost) & ~beaten, decision, np.nan), cost


def _interior(problem: Problem, shortfall: Numeric) -> tuple[Numeric, Numeric]:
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


def _unless_out_of_reach(problem: Problem, decision: Numeric) -> Numeric:
    """A decision that costs what `inf` does, and that no cycle outlasts, is `inf`.

    Under an upper bound it is the first of the decisions that are all alike.
    """
    unreached = problem.outlasting(decision) == 0
    first = decision
    if xp.any_of(unreached & (problem.upper < math.inf)):
        cost = cost_of(problem, decision)
        for listed in problem.kinks():
            marks = np.clip(aligned(listed, 1), problem.lower, decision)
            marks = np.ceil(marks) if problem.integer else marks
            alike = (problem.outlasting(marks) == 0) & tied(cost_of(problem, marks), cost)
            first = np.minimum(first, np.where(alike, marks, decision).min(axis=0))
    return np.where(unreached, np.where(problem.upper < math.inf, first, math.inf), decision)
