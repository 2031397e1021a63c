"""When to replace a unit that is already running.

Let C* be the best B/A for a new unit, and g(x) = B(x) − C* A(x). A unit at age a is best replaced
at the x ≥ a with the least g. No g is below that of the optimum T*, so a younger unit waits for
T*. An older one goes now, unless g dips again, as it does past a weak batch.
"""

import math
from typing import Any, Self

import attrs
import numpy as np

from replacement_core.numerics import xp
from replacement_core.numerics.arrays import Array, Numeric, in_columns
from replacement_core.solve.constraints.measure_problem import values_at
from replacement_core.solve.goal import Goal
from replacement_core.solve.problem import Problem
from replacement_core.solve.protocol import decides_a_time
from replacement_core.solve.scalar import grid
from replacement_core.solve.scalar.bracketing import scan_grid
from replacement_core.solve.scalar.limits import never_cost
from replacement_core.solve.scalar.pieces import between_breakpoints, on_breakpoints
from replacement_core.solve.ties import CLEAR, TIE, clearly_below, gap_between, tied


def time_left(
    problem: Problem, goal: Goal, best: Array, rate: Array, assets: Array, ages: Array
) -> Array:
    """For units of these `assets` and `ages`, the time until they are due; NaN if it is unknown.

    `best` and `rate` are each asset's optimum and its B/A.
    """
    best = np.where(np.isnan(rate), np.nan, best)
    if not decides_a_time(problem.model):
        return np.where(best[assets] == math.inf, math.inf, math.nan)
    step = problem.per_asset(problem.time_step)[assets]
    due = best[assets]
    with np.errstate(all="ignore"):
        if problem.model.decision.repeats:
            last = problem.per_asset(problem.measure("last_due", np.nan_to_num(best, nan=1)))
            return _until_the_next(due * step, last[assets], ages)
        now = np.ceil(ages / step) if problem.integer else ages / step
        # The argument from g holds only for the least cost per unit of time, with nothing required.
        overdue = (now > due) & goal.is_plain & problem.is_ratio
        if overdue.any():
            overdue &= ~problem.single_crossing()[assets]  # there, g only rises after T*
        if (units := np.flatnonzero(overdue)).size:
            rows, which = np.unique(assets[units], return_inverse=True)
            some = attrs.evolve(problem.take(rows), lower=best[rows])
            size = 2 * abs(some.cycle(best[rows])[0])
            excess = _Excess(**some.in_floats(), rate=rate[rows], size_of_terms=size)
            due[units] = np.fmax(due[units], _later_optimum(excess, which, now[units]))
        return np.where(due == math.inf, due, np.maximum(due * step - ages, 0))


def _until_the_next(interval: Array, last: Array, ages: Array) -> Array:
    """Acts fall due at the multiples of `interval`, from the first up to the age `last`."""
    count = np.maximum(np.ceil(ages / interval * (1 - TIE)), 1)
    due = np.minimum(np.where(interval == 0, ages, count * interval), last)
    left = np.where(tied(due, ages), 0, np.maximum(due - ages, 0))
    return np.where(interval == math.inf, math.inf, left)


@attrs.frozen(kw_only=True, eq=False)
class _Excess(Problem):
    """g from T* on, as a cost with a cycle of length 1, so that the grid scan finds its minima."""

    rate: Array
    size_of_terms: Array
    """Added to g, so that a tie is measured against what cancels in it."""

    def take(self, rows: slice | list[int] | Array) -> Self:
        some = super().take(rows)
        return attrs.evolve(some, rate=self.rate[rows], size_of_terms=self.size_of_terms[rows])

    def cycle(self, x: Numeric) -> tuple[Any, Any]:
        spent, length = super().cycle(x)
        excess = self.size_of_terms + spent - xp.times(self.rate, length)
        # An endless cycle costs more than C* for ever, or `inf` would have been the optimum.
        return np.where(length == math.inf, math.inf, excess), np.ones_like(excess)

    def marginal(self, x: Numeric) -> Any:
        """A stand-in that lies above this problem's cost just as U lies above C*."""
        gap = self.slope(x)
        return self.cost(x) * (1 + gap) / (1 - gap)

    def slope(self, x: Numeric) -> Any:
        return gap_between(super().marginal(x), self.rate)

    def stated_limit(self) -> Any:
        unstated = self.scalar or not np.all(self.domain()[1] == math.inf)
        return np.array(math.nan) if unstated else self.cost(math.inf)


def _later_optimum(excess: _Excess, assets: Array, now: Array) -> Array:
    """For each unit, the later decision that beats replacing it `now`; NaN if there is none."""
    decisions, costs = (table[:, assets] for table in _dips(excess))
    units, tie = excess.take(assets), CLEAR if excess.scalar else TIE
    costs = np.where(decisions > now, costs, math.inf)
    least = costs.min(axis=0)
    later = np.where(tied(costs, least, tie), decisions, math.inf).min(axis=0)
    now = np.minimum(now, units.upper)
    at_once = units.cost(now)
    waits = clearly_below(least, at_once, tie)
    if excess.has_marginal:
        # So few units get very old that g hardly moves there. Its slope still shows.
        waits |= tied(least, at_once, tie) & (units.slope(now) < -CLEAR)
    return np.where(waits & (least < math.inf), later, math.nan)


def _dips(excess: _Excess) -> Array:
    """The decisions at which g is least nearby, and g there, in a column for each asset."""
    if excess.single_peak().all():  # past T*, g rises and then at most falls to the end
        end = excess.per_asset(excess.upper)
        return np.array([[end], [np.fmin(values_at(excess, end), math.inf)]])
    pieces, owner = between_breakpoints(excess)
    never, found = excess.per_asset(never_cost(excess))[owner], on_breakpoints(excess)
    for rows, chunk in pieces.chunks(grid.chunk_size(pieces)):
        seen = scan_grid(chunk, never[rows])
        ends = attrs.evolve(seen.ends, cost=np.where(seen.ends.beaten, np.nan, seen.ends.cost))
        some = ends + seen.dips
        found += attrs.evolve(some, row=owner[rows][some.row])
    known = ~np.isnan(found.cost + found.decision)
    figures = np.array([found.decision[known], found.cost[known]])
    return in_columns(figures, found.row[known], excess.size, fill=math.inf)
