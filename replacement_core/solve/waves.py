"""Whether the waves of a renewal process outlast the grid's even steps, and may hide the best."""

import math

import numpy as np

from replacement_core.parameters import Numeric
from replacement_core.solve.ties import Problem, latest

_WATCHED_LIVES = 2.4


def swing(
    problem: Problem, lives: float, points: Numeric, values: Numeric, tie: Numeric
) -> Numeric:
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


def least_later(problem: Problem, lives: float, points: Numeric, costs: Numeric) -> Numeric:
    """The least C seen where the even steps end, or past them."""
    later = _lives_passed(problem, points) >= lives - _WATCHED_LIVES
    return np.fmin.reduce(np.where(later, costs, math.inf), axis=0)


def _lives_passed(problem: Problem, points: Numeric) -> Numeric:
    return (points - problem.lower) / problem.typical()
