"""The root of the first-order condition U = C, by a safeguarded secant method.

U A − B rises with U, and is 0 at the crossing. Its rise from the least decision is nearly a power
of x for most models, so the secant method is run on logarithms, where that is a straight line at
any time scale. Where the rise is not known, log(U/C) serves. A bracket and bisection guard it.
"""

import math
from typing import Any

import attrs
import numpy as np

from replacement_core.numerics.arrays import Array, floats
from replacement_core.solve.problem import Problem
from replacement_core.solve.ties import gap_between

# The error left after a secant step is at most about the product of that step and the one before.
_LAST_STEP, _ERROR_LEFT = 1e-6, 5e-10
_LAST_LEVEL = 1e-5  # a small step at a larger level has met a jump, not a crossing
_ROUNDING = 2e-15  # ten units in a float's last place


@attrs.frozen(kw_only=True)
class Crossing:
    decision: Array
    """NaN where the search failed. For integers, the first at which C stops falling."""
    cost: Array
    """C there, if `slope` is a number."""
    slope: Array
    """How steeply log(U/C) crossed 0 against log x; NaN at a jump, and for integers."""


def find_crossing(
    problem: Problem,
    start: Array,
    low: Array,
    high: Array,
    rounds: int,
    shortfall: Array | None = None,
    likely_slope: Array | None = None,
) -> Crossing:
    """Search from `start`, given that C falls at `low` and rises at `high`, which may be `inf`.

    `shortfall` is B − U A at `low`, for a U that crosses once. `likely_slope` is a guess at the
    answer's `slope`, for a `start` that is near it.
    """
    found = np.full((3, problem.size), np.nan)
    rows = np.arange(problem.size)
    shift = float(problem.integer)  # lets an integer decision of 0 have a logarithm
    x, low, high = start + shift, low + shift, high + shift
    previous = level_before = last_step = step_before = floats(np.nan)
    pending = np.ones(problem.size, dtype=bool)
    for number in range(rounds):
        cost, level, unit, rising = _residual(problem, x - shift, shortfall)
        low = np.where(rising, low, np.maximum(low, x))
        high = np.where(rising, np.minimum(high, x), high)
        slope = (level - level_before) / np.log(x / previous)
        if number == 0 and likely_slope is not None:
            slope = likely_slope / unit
        step = _step(level, slope, rising, reach=30 if number > 2 else 0.7 * 4**number)
        proposal, size = x * np.exp(step), abs(step)

        smooth = (size < _LAST_STEP) & (not problem.integer)
        if smooth.any():
            smooth &= (size * last_step < _ERROR_LEFT) & (abs(level) < _LAST_LEVEL)
        unknown = ~rising & ~(level < 0)
        ended = pending & (smooth | unknown | (high <= shift + (1 + _ROUNDING) * low))
        if ended.any():
            # At a jump the lower side is the safe one: past it the cost may soar.
            edge = np.where(unknown, np.nan, high - 1 if problem.integer else low)
            answers = np.where(smooth, proposal, edge), cost, np.where(smooth, slope * unit, np.nan)
            for column, answer in zip(found, answers, strict=True):
                column[rows[ended]] = answer[ended] if answer.size > 1 else answer
            pending &= ~ended
            if not pending.any():
                break

        astray = (proposal <= low) | (proposal >= high) | (size > step_before / 2)
        if (astray & pending).any():
            bounded = astray & (low > 0) & (high < math.inf)
            proposal = np.where(bounded, np.sqrt(low) * np.sqrt(high), proposal)
            size = np.where(bounded, np.log(high / low) / 2, size)
        if problem.integer:
            proposal = np.clip(np.rint(proposal), low + 1, high - 1)
        elif number == 0 and np.size(x) < proposal.size and not (astray | ended).any():
            # One second point for all assets: what they share is then computed only once.
            proposal = proposal.min() if 2 * rising.sum() > rising.size else proposal.max()
        previous, level_before = x, level
        x = proposal if pending.all() else np.where(pending, proposal, x)
        step_before, last_step = last_step if number > 1 else floats(np.nan), size
        if 2 * np.count_nonzero(pending) <= len(pending):
            keep = np.flatnonzero(pending)
            problem = problem.take(keep)
            rows, pending, shortfall, x, low, high = _kept(
                keep, rows, pending, shortfall, x, low, high
            )
            previous, level_before, last_step, step_before = _kept(
                keep, previous, level_before, last_step, step_before
            )
    return Crossing(decision=found[0], cost=found[1], slope=found[2])


def between(problem: Problem, low: Array, high: Array) -> Array:
    """A decision in the middle of a bracket, on a logarithmic scale where there is one."""
    middle = np.where(low > 0, np.sqrt(low) * np.sqrt(high), high / 2)
    return np.clip(np.floor(middle), low, high) if problem.integer else middle


def _kept(rows: Array, *values: Any) -> list[Any]:
    """Some assets' entries of each value; one that all assets share stays as it is."""
    return [value[rows] if np.size(value) > 1 else value for value in values]


def _residual(problem: Problem, x: Array, shortfall: Array | None) -> tuple[Any, ...]:
    """C; a residual with the sign of U − C; its factor to log(U/C) near 0; whether C rises."""
    (spent, length), marginal = problem.cycle(x), problem.marginal(x)
    cost = spent / length
    if shortfall is None:
        level = 2 * np.arctanh(gap_between(marginal, cost))
        return cost, level, 1.0, level >= -_ROUNDING
    level = np.log1p(np.maximum((marginal * length - spent) / shortfall, -1))
    unit = shortfall / abs(spent)
    return cost, level, unit, level * unit >= -_ROUNDING


def _step(level: Array, slope: Array, rising: Array, reach: float) -> Array:
    """The secant's step in log x, or a stride toward the crossing where it has none."""
    step = -level / slope
    usable = (slope > 0) & (slope < math.inf) & np.isfinite(step)
    if not usable.all():
        step = np.where(usable, step, np.where(rising, -reach, reach))
    return np.minimum(np.maximum(step, -reach), reach)
