"""The way in: the quick search where it is sound, and the scan for every other asset."""

import math

import attrs
import numpy as np

from replacement_core.numerics import xp
from replacement_core.numerics.arrays import Array
from replacement_core.solve.problem import Problem
from replacement_core.solve.scalar.crossing import Crossing, find_crossing
from replacement_core.solve.scalar.limits import never_cost
from replacement_core.solve.scalar.precise import checked_integers
from replacement_core.solve.scalar.scan import scan
from replacement_core.solve.scalar.single_peak import past_any_dip
from replacement_core.solve.scalar.warm_start import guessed
from replacement_core.solve.ties import (
    CLEAR,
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
    if (rows := np.flatnonzero(problem.single_peak() & np.isnan(decision))).size:
        decision[rows], cost[rows], dip[rows] = _single_peak(_some(problem, rows), never[rows])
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
        there, gap = problem.cost_and_gap(np.maximum(last - problem.integer, lower))
        highest = np.where(closed, problem.cost(last) if problem.integer else there, never)
        last_gap = np.where(closed, gap, last_gap)
    at_lower, at_upper = (first_gap > TIE) & np.isfinite(lowest), last_gap < -TIE
    decision: Array = np.where(at_lower, lower, np.where(at_upper, upper, np.nan))
    cost: Array = np.where(at_lower, lowest, highest)
    falls_first = (first_gap < -TIE) | ((lower == 0) & (lowest == math.inf))
    # Where C ends level with a U that has risen, only an answer well below that end proves a dip.
    level = abs(last_gap) <= TIE
    rows = np.flatnonzero(falls_first & ~at_upper & (~level | (marginal < highest)))
    if rows.size:
        shortfall = problem.per_asset(spent - xp.times(length, marginal))[rows]
        decision[rows], cost[rows] = _interior(_some(problem, rows), shortfall)
    # A marginal cost or a claim that is wrong shows as an answer which an end beats.
    beaten = clearly_below(np.fmin(lowest, highest), cost)
    beaten |= level & ~at_lower & ~clearly_below(cost, highest, CLEAR)
    return np.where(np.isfinite(cost) & ~beaten, decision, np.nan), cost


def _single_peak(problem: Problem, never: Array) -> Array:
    """Three rows, as from a scan: the one dip, if there is any, competes with the upper end."""
    found, stop = np.full((3, problem.size), np.nan), past_any_dip(problem)
    if (rows := np.flatnonzero(~np.isnan(stop))).size:
        some, stop, end = _some(problem, rows), stop[rows], never[rows]
        decision, cost = _single_crossing(attrs.evolve(some, upper=stop), end)
        if xp.any_of(closed := some.upper < math.inf):
            end = np.where(closed, some.cost(np.where(closed, some.upper, stop)), end)
        at_end = clearly_below(end, cost) & ~np.isnan(decision)
        before = clearly_below(cost, end) & (decision < stop)
        found[:, rows] = (
            np.select([before, at_end], [decision, some.upper], np.nan),
            np.where(at_end, end, cost),
            np.where((decision > some.lower) & (decision < stop), decision, np.nan),
        )
    return found


def _interior(problem: Problem, shortfall: Array) -> tuple[Array, Array]:
    def in_a_sample(rows: Array) -> Array:
        crossing = _crossing(problem.take(rows), shortfall[rows])
        return np.array([crossing.decision, crossing.slope])

    lower, upper = problem.lower, problem.upper
    crossing = _crossing(
        problem, shortfall, None if problem.integer else guessed(problem, in_a_sample)
    )
    if problem.integer:
        return checked_integers(problem, crossing.decision)
    clear = (
        (crossing.slope > _LEAST_SLOPE) & (crossing.decision > lower) & (crossing.decision < upper)
    )
    return np.where(clear, crossing.decision, np.nan), crossing.cost


def _crossing(problem: Problem, shortfall: Array, guess: Array | None = None) -> Crossing:
    lower, upper = problem.lower, problem.upper
    start, slope = (problem.typical() / 2, None) if guess is None else guess
    start = np.where(np.isnan(start), 1.0, start)
    start = np.minimum(np.maximum(start, lower * 1.1), np.maximum(upper / 1.1, (lower + upper) / 2))
    if problem.integer:
        start = np.minimum(np.maximum(np.rint(start), lower + 1), upper)
    known = shortfall if np.all((shortfall > 0) & (shortfall < math.inf)) else None
    return find_crossing(problem, start, lower, upper, _QUICK_ROUNDS, known, slope)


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
