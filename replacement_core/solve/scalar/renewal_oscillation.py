"""Whether the waves of a renewal process outlast the grid's even steps, and may hide the best."""

import math

import numpy as np

from replacement_core.numerics.arrays import Array
from replacement_core.solve.problem import Problem
from replacement_core.solve.scalar.bracketing import Survey
from replacement_core.solve.ties import latest

_WATCHED_LIVES = 2.4


def may_hide_better(problem: Problem, seen: Survey, lives: float, best: Array) -> Array:
    """For each asset, whether a wave past so many `lives` could dip below the `best` cost."""
    # C is a running mean of U, so after n lives its waves are under 1/n of those of U.
    values, share = (seen.costs, 2.0) if seen.slopes is None else (seen.slopes, 1 / lives)
    depth = share * _swing(problem, lives, seen.grid, values, seen.tie)
    later = _lives_passed(problem, seen.points) >= lives - _WATCHED_LIVES
    least = np.fmin.reduce(np.where(later, seen.costs, math.inf), axis=0)
    return np.asarray((depth > 0) & (least - depth < best))


def _swing(problem: Problem, lives: float, points: Array, values: Array, tie: Array) -> Array:
    """The range of `values` where the even steps end, if they still turn back and forth; else 0."""
    passed = _lives_passed(problem, points)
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


def _lives_passed(problem: Problem, points: Array) -> Array:
    return np.asarray((points - problem.lower) / problem.typical())
