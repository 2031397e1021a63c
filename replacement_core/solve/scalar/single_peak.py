"""Where to stop looking for a dip, if the marginal cost U has a single peak.

U A − B rises and falls with U, and has the sign of C's slope. So C has at most one dip, which lies
before any decision at which C rises. If C does not rise even at the peak of U, it never does.
"""

import math

import numpy as np

from replacement_core.numerics.arrays import Array
from replacement_core.solve.problem import Problem
from replacement_core.solve.ties import CLEAR, gap_between

_EARLIEST, _LATEST = 1e-6, 1e3  # of the typical decision: a peak outside is left to the scan
_GOLDEN = (3 - math.sqrt(5)) / 2
_ROUNDS = 18  # to about 1% of the decision


def past_any_dip(problem: Problem) -> Array:
    """For each asset, a decision after which C has no dip; NaN if none was found."""
    x = problem.per_asset(np.clip(problem.typical(), problem.lower, problem.upper))
    x = np.where((x > problem.lower) & (x < problem.upper), x, _middle(problem))
    if (rows := np.flatnonzero(~(problem.cost_and_gap(x)[1] > CLEAR))).size:
        x[rows] = _peak(problem.take(rows), x[rows])
    return x


def _middle(problem: Problem) -> Array:
    ends = problem.lower + problem.upper
    return np.where(ends < math.inf, ends / 2, problem.lower + problem.typical())


def _peak(problem: Problem, x: Array) -> Array:
    """By golden sections of log x; NaN unless the sign of C's slope at the true peak is plain."""
    first = np.maximum(problem.lower, _EARLIEST * x)
    last = np.minimum(problem.upper, _LATEST * x)
    low, high, best = first, last, problem.marginal(x)
    at_low, at_high = problem.marginal(first), problem.marginal(last)
    sound = np.ones(problem.size, dtype=bool)
    for _ in range(_ROUNDS):
        trial = x * (np.where(high / x > x / low, high, low) / x) ** _GOLDEN
        value = problem.marginal(trial)
        sound &= (value < best) | (value > best)  # a level stretch does not show the way
        better = value > best
        worse, at_worse = np.where(better, x, trial), np.minimum(value, best)
        x, best = np.where(better, trial, x), np.maximum(value, best)
        low, at_low = np.where(worse < x, [worse, at_worse], [low, at_low])
        high, at_high = np.where(worse > x, [worse, at_worse], [high, at_high])
    sound &= (low > first) | (first == problem.lower)
    sound &= (high < last) | (last == problem.upper)
    cost, highest = problem.cost(x), best + 2 * abs(at_low - best) + 2 * abs(at_high - best)
    plain = (gap_between(best, cost) > CLEAR) | (gap_between(highest, cost) < -CLEAR)
    return np.where(sound & plain, x, math.nan)
