"""The decisions at which a scan looks, laid out on the problem's own time scales."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from replacement_core.numerics.arrays import Array, distinct_rows, floats, stacked
from replacement_core.solve.problem import Problem
from replacement_core.solve.scalar import interval_minima
from replacement_core.solve.scalar.limits import first_decision, limit_by_doubling

LIVES = 4.8
_POINTS_AT_ONCE = 100_000
_STEPS_BETWEEN_LANDMARKS = 4
_MANY_LANDMARKS = 400
_HEAD = 10.0 ** -np.array([0.5, 1, 2, 3, 5, 8, 12, 20, 40])
_TAIL = 2.0 ** np.array([0.2, 0.5, 1, 1.5, 2, 3, 4, 5, 6, 8, 10, 13, 16, 20, 25, 32, 45, 70, 120])
_STEPS_IN_A_LIFE = 10
_NEAR_AN_END = np.array([0, 1e-6, 1e-3])  # shows which way C leaves an end
_ACROSS = np.linspace(0, 1, 12)  # a narrow range may hold no other point
_EVEN_STEPS, _MOST_WHOLE_STEPS = 200, 1000
_AT_A_KINK = 1e-5  # so close to a kink, ages differ by little more than their rounding
_EARLY_PERIODS = np.arange(49.0)


def chunk_size(problem: Problem, lives: float = LIVES) -> int:
    """As many assets as keep their grid at a modest size."""
    landmarks = sum(map(len, problem.take(slice(1)).landmarks())) if problem.size else 0
    points = 100 + _STEPS_IN_A_LIFE * lives + _STEPS_BETWEEN_LANDMARKS * landmarks
    points += interval_minima.USUAL_POINTS if interval_minima.may_arise(problem) else 0
    return max(1, int(_POINTS_AT_ONCE / points))


def decisions(problem: Problem, lives: float = LIVES) -> Array:
    """Rising decisions from `lower` on, with a column for each asset, or one column for all.

    Even steps, for the waves of a renewal process, cover this many lives from each end.
    """
    marks = [_finite(listed) for listed in problem.landmarks()]
    kinks = [np.nan_to_num(listed, posinf=0) for listed in problem.kinks()]
    sweep, end = _sweep(problem, marks)
    if interval_minima.may_arise(problem):
        sweep.append(interval_minima.coarse_points(problem))
    points = np.nan_to_num(stacked([*map(_subdivided, marks), *kinks, *sweep]), posinf=1e300)
    if not problem.integer:
        for kink in itertools.chain(*kinks):
            points = np.where(abs(points - kink) < _AT_A_KINK * kink, kink, points)
    points = np.clip(stacked([points, *_beside_the_ends(problem, lives)]), problem.lower, end)
    points = distinct_rows(np.ceil(points) if problem.integer else points)
    points = _up_to_last_reached(problem, points)
    top = np.where(problem.upper < math.inf, problem.upper, points[-1:])
    return distinct_rows(stacked([points, top]))


def _sweep(problem: Problem, marks: list[Array]) -> tuple[list[Array], Array]:
    """Points from far below the landmarks to far above them, and the last one worth a look."""
    lower, end = problem.lower, problem.upper
    by_landmarks = problem.has_marginal or interval_minima.may_arise(problem)
    if by_landmarks and marks and not problem.scalar:
        every = stacked(marks)
        first = np.where(every > 0, every, math.inf).min(axis=0)
        last = np.maximum(every.max(axis=0), lower)
        parts = [_geometric(first, last, 24), last * _TAIL[:, None]]
    else:
        if np.all(problem.domain()[1] == math.inf):
            end = np.clip(limit_by_doubling(problem)[0], lower, end)
        first = np.clip(first_decision(problem), lower, end)
        octaves = np.max(np.log2(end / first), initial=1, where=end > 0)
        parts = [_geometric(first, end, int(min(5 * octaves + 2, 600)))]
    if np.any(closed := problem.upper < math.inf):
        width = np.where(closed, end - lower, 0)
        parts.append(lower + width * (_ACROSS if marks else _even_steps(problem, width))[:, None])
    return parts if problem.integer else [*parts, first * _HEAD[:, None]], end


def _even_steps(problem: Problem, width: Array) -> Array:
    """With no law to show where C may turn: even steps, or every one of a few whole decisions."""
    steps = min(np.max(width), _MOST_WHOLE_STEPS) if problem.integer else _EVEN_STEPS
    short = 1 / (2 * _MOST_WHOLE_STEPS) if problem.integer else 0  # so that rounding up skips none
    return np.linspace(0, 1 - short, int(steps) + 1)


def _beside_the_ends(problem: Problem, lives: float) -> Iterator[Array]:
    """Each end of the range, and steps inward from it."""
    passed = np.arange(1, round(lives * _STEPS_IN_A_LIFE) + 1) / _STEPS_IN_A_LIFE
    even = np.nan_to_num(problem.typical()) * passed[:, None]
    for end, inward in ((problem.lower, 1), (problem.upper, -1)):
        if np.any(end < math.inf):
            close = _EARLY_PERIODS[:, None] if problem.integer else end * _NEAR_AN_END[:, None]
            for steps in (close, even):
                yield np.where(end < math.inf, end + inward * steps, 0)


def _finite(marks: Array) -> Array:
    known = np.isfinite(marks)
    return np.sort(np.where(known, marks, np.where(known, marks, 0).max(axis=0)), axis=0)


def _geometric(first: Array, last: Array, count: int) -> Array:
    fractions = np.linspace(0, 1, count)[:, None]
    return floats(first ** (1 - fractions) * last**fractions)


def _subdivided(marks: Array) -> Array:
    if len(marks) > _MANY_LANDMARKS:
        return marks
    low, high = marks[:-1], marks[1:]
    fractions = np.arange(1, _STEPS_BETWEEN_LANDMARKS)[:, None, None] / _STEPS_BETWEEN_LANDMARKS
    inner = np.where(low > 0, low ** (1 - fractions) * high**fractions, high * fractions)
    return np.concatenate([marks, *inner])


def _up_to_last_reached(problem: Problem, points: Array) -> Array:
    """Stop at the first decision that no cycle outlasts."""
    dead = problem.outlasting(points) == 0
    return floats(np.minimum(points, np.where(dead, points, math.inf).min(axis=0)))
