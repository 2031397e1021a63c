"""The many local minima of a cost whose decision T is an interval, as between inspections.

If a law changes within a relative width g round the age a, C oscillates as each multiple kT passes
a. These ripples are 1/k apart in log T, and have died out by k = 3/g; those of a kink never do. The
widest go on the grid. Finer ones are sampled only where C is within their depth of its minimum.
"""

import math

import numpy as np

from replacement_core.numerics.arrays import Array, stacked
from replacement_core.solve.problem import Problem
from replacement_core.solve.scalar.subdivision import subdivide
from replacement_core.solve.ties import TIE

USUAL_POINTS = 200
_LASTING = 3  # ripples, times g
_STEPS_IN_A_RIPPLE, _STEPS_IN_A_CHANGE = 6, 4
_FINEST_STEP = 0.008  # of the grid, in log T
_OCTAVES = np.arange(-12, 12)  # from the typical decision
_PROBE = np.linspace(-1, 1, 4 * _STEPS_IN_A_RIPPLE + 1)[:, None]
_COARSE = np.linspace(0, 1, 64)[:, None]  # narrows a window before it is filled in
_RESOLVED = 0.25  # of a ripple: a step of the grid that is short enough to show it
_MOST_FINE_POINTS = 20_000
_PRUNING_ROUNDS, _FEW = 6, 2


def may_arise(problem: Problem) -> bool:
    """Whether the decision is an interval, with a law to tell where its ripples lie."""
    repeats = problem.model.decision.repeats
    return repeats and not np.any(np.isnan(problem.typical()))


def coarse_points(problem: Problem) -> Array:
    """Decisions in even steps of log T, close enough in each octave to show its ripples."""
    ages, shares = _changes(problem)
    starts = problem.typical() * 2.0 ** _OCTAVES[:, None, None]
    # A narrow change gives a wide ripple a steep side, beside which the dip is narrow.
    steps = np.maximum(shares / _STEPS_IN_A_CHANGE, _FINEST_STEP) + 0 * starts
    seen = (starts < ages) & (2 * starts / ages > np.maximum(shares / _LASTING, 4 * _FINEST_STEP))
    counts = np.ceil(math.log(2) / np.min(steps, axis=(1, 2), where=seen, initial=math.inf))
    powers = [
        j + np.arange(count) / max(count, 1) for j, count in zip(_OCTAVES, counts, strict=True)
    ]
    return np.asarray(problem.typical() * 2.0 ** np.concatenate(powers)[:, None])


def fine_points(problem: Problem, points: Array, costs: Array) -> Array:
    """More decisions, wherever a ripple too fine for these `points` may hold the least cost."""
    points, costs = np.broadcast_arrays(points, np.fmin(costs, math.inf))
    least, before, resolved = costs.min(axis=0), math.inf, _RESOLVED
    while True:
        low, high, ripples = _window(problem, points, costs, least, resolved)
        count = _STEPS_IN_A_RIPPLE * ripples.max()
        if not 2 * len(_COARSE) < count < before / 2:
            break
        points, before = _allowed(problem, low * (high / low) ** _COARSE, low, high), count
        costs = np.fmin(problem.cost(points), math.inf) + np.zeros(problem.size)
        # These points are not kept, so no step between them counts as seen.
        least, resolved = np.minimum(least, costs.min(axis=0)), 0.0
    count = min(count + 2, _MOST_FINE_POINTS) if count else 0
    return _allowed(problem, 1 / np.linspace(1 / high, 1 / low, int(count)), low, high)


def _window(
    problem: Problem, points: Array, costs: Array, least: Array, resolved: float
) -> tuple[Array, ...]:
    """The ends of the stretch in which unseen ripples may reach below `least`, and their number."""
    ages, shares = _changes(problem)
    oldest = np.where(points[:, None] / ages > shares / _LASTING, ages, 0).max(axis=1)
    passed = oldest[1:] * -np.diff(1 / points, axis=0)  # ripples are even in 1/T
    wanted = (passed > resolved) & (points[1:] < oldest[1:] / 2) & (points[:-1] > 0)
    if wanted.any():
        place = np.argmin(np.where(wanted, costs[1:], math.inf), axis=0) + 1
        x, age = (values[place, np.arange(problem.size)] for values in (points, oldest))
        around = x * np.exp(_PROBE * x / np.maximum(age, x))
        probed = problem.cost(_allowed(problem, around, problem.lower, problem.upper))
        depth = np.ptp(probed, axis=0)
        wanted &= (np.minimum(costs[:-1], costs[1:]) - depth < least) & (depth > TIE * abs(least))
    high, age = (np.where(wanted, ends[1:], 0).max(axis=0, initial=0) for ends in (points, oldest))
    high = np.where(high > 0, high, points[0])
    low = np.vstack([np.where(wanted, points[:-1], high), high]).min(axis=0)
    return low, high, np.nan_to_num(age * (1 / low - 1 / high))


def contenders(problem: Problem, grid: Array, brackets: Array) -> Array:
    """Those brackets, each a row and two places on the grid, that may hold a row's deepest dip."""
    row, (low, high) = brackets[0], grid[brackets[1:], brackets[0]]
    kept = np.arange(len(row))
    for _ in range(_PRUNING_ROUNDS):
        if not kept.size or np.bincount(row[kept]).max() <= _FEW:
            break
        dips, columns = problem.take(row[kept]), np.arange(len(kept))
        points = subdivide(dips, low, high)
        costs = dips.cost(points)
        place = np.argmin(costs, axis=0)
        beside = np.clip(place + np.array([[-1], [1]]), 0, len(points) - 1)
        lowest, least = costs[place, columns], np.full(problem.size, math.inf)
        np.fmin.at(least, row[kept], lowest)
        # Between the points, a dip goes no further down than its sides go up.
        floor = 2 * lowest - costs[beside, columns].max(axis=0) - TIE * abs(lowest)
        alive = ~(floor > least[row[kept]])
        kept, (low, high) = kept[alive], points[beside, columns][:, alive]
    return brackets[:, kept]


def _allowed(problem: Problem, points: Array, low: Array, high: Array) -> Array:
    return np.asarray(np.fmin(np.fmax(np.rint(points) if problem.integer else points, low), high))


def _changes(problem: Problem) -> tuple[Array, Array]:
    """The ages a, along the first axis, that end a step between landmarks, and its share g."""
    marks = [listed + 0 * problem.typical() for listed in problem.landmarks()]
    ages = stacked([listed[1:] for listed in marks])
    shares = np.log(ages / stacked([listed[:-1] for listed in marks]))
    known = (shares >= 0) & (shares < math.inf)
    return np.where(known, ages, 0), np.where(known, shares, math.inf)
