"""How far to look, and where C ends up, for a problem that offers nothing but its cycle.

The decision is doubled until the fate of C is plain, and no further: a sum over periods grows
slow, and a general-purpose quadrature over a vast range misses its integrand.
"""

import math

import numpy as np

from replacement_core.parameters import Numeric
from replacement_core.solve.ties import Problem, per_asset, tied

_SATURATED = 1e-11
# Without a lifetime to set the scale, continuous decisions are sought over this range at least.
_BLIND_START, _BLIND_HORIZON = 1e-9, 1e12
_INTEGER_HORIZON, _INTEGER_PATIENCE = 4096.0, 2.0**22
_LARGEST = 1e300
_REMEMBERED = 5


def first_decision(problem: Problem) -> Numeric:
    small = 1.0 if problem.integer else np.nan_to_num(problem.typical() / 1024, nan=_BLIND_START)
    return np.maximum(problem.domain()[0], small)


def march(problem: Problem) -> tuple[Numeric, Numeric]:
    """The last decision worth looking at, and the limit of C; NaN if it shows none."""
    end = per_asset(problem, first_decision(problem))
    horizon = per_asset(problem, _horizon(problem))
    limit = np.full(problem.size, np.nan)
    first = _cycle(problem, end)
    recent = np.full((_REMEMBERED, 2, problem.size), np.nan)
    recent[-1] = first
    rows = np.arange(problem.size)
    while rows.size:
        x = 2 * end[rows]
        cycles = np.concatenate([recent[1:, :, rows], [_cycle(problem.take(rows), x)]])
        broken = _has_broken_down(problem, cycles, first[:, rows]) | (x > _LARGEST)
        fate = _fate(problem, cycles, first[:, rows], x, horizon[rows])
        limit[rows] = np.where(broken, _last_trend(cycles), fate)
        end[rows], recent[:, :, rows] = np.where(broken, x / 2, x), cycles
        rows = rows[~broken & np.isnan(fate)]
    return end, limit


def saturation(problem: Problem) -> Numeric:
    """A decision as good as infinite for a cycle that stays finite; `inf` for one that does not."""
    with np.errstate(all="ignore"):
        end = march(problem)[0]
        before = np.maximum(end / 2, first_decision(problem))
        steady = tied(problem.cycle(end)[1], problem.cycle(before)[1], 1e-6)
    return np.where(steady, end, math.inf)


def extrapolate(costs: Numeric) -> tuple[Numeric, Numeric]:
    """Aitken's limit of a sequence, and its last change as a share of the last term."""
    steps = np.diff(costs[-4:], axis=0)
    ratios = steps[1:] / steps[:-1]
    limits = np.where(steps[1:] == 0, costs[-2:], costs[-2:] + steps[1:] * ratios / (1 - ratios))
    change = np.where((abs(ratios) >= 1).any(axis=0), math.inf, abs(limits[1] - limits[0]))
    negligible = abs(limits[1]) <= 10 * change + 1e-12 * abs(costs[-1])
    return np.where(negligible, 0, limits[1]), np.where(change == 0, 0, change / abs(costs[-1]))


def _cycle(problem: Problem, x: Numeric) -> Numeric:
    return np.array([per_asset(problem, part) for part in problem.cycle(x)])


def _horizon(problem: Problem) -> Numeric:
    """The decision up to which another dip must be expected."""
    marks = [np.where(np.isfinite(listed), listed, 0).max(axis=0) for listed in problem.landmarks()]
    least = _INTEGER_HORIZON if problem.integer else 0.0 if marks else _BLIND_HORIZON
    return np.max(np.broadcast_arrays(*marks, 16 * problem.lower, least), axis=0)


def _fate(
    problem: Problem, cycles: Numeric, first: Numeric, x: Numeric, horizon: Numeric
) -> Numeric:
    """The limit of C, if the latest cycles make it plain, and otherwise NaN."""
    costs = cycles[:, 0] / cycles[:, 1]
    late = x > horizon
    # While B has not stirred, the problem's own time scale is still to come.
    stirred = late & ((cycles[-1, 0] != first[0]) | (x > 1e30 * horizon))
    moved = ~tied(cycles[-2], first, 1e-3).all(axis=0)
    saturated = tied(cycles[-1], cycles[-2], _SATURATED).all(axis=0) & (moved | late)
    level = stirred & tied(costs[-3], costs[-1], _SATURATED)

    estimate, doubt = extrapolate(costs)
    rising = late & (np.diff(costs, axis=0) > 0).all(axis=0)
    patience = np.maximum(horizon * 2**10, _INTEGER_PATIENCE * problem.integer)
    if not problem.integer:  # a cost that heads for 0 may only be far from its time scale
        patience = np.where(estimate == 0, 1e30 * horizon, patience)
    settled = (rising & (doubt < 1e-10)) | (stirred & (x > patience) & (doubt < 1e-6))
    soaring = (costs[-1] == math.inf) | (late & _diverges(costs))
    return np.select([saturated | level, soaring, settled], [costs[-1], math.inf, estimate], np.nan)


def _diverges(costs: Numeric) -> Numeric:
    steps = np.diff(costs, axis=0)
    return (steps > 0).all(axis=0) & (steps[1:] >= 0.999 * steps[:-1]).all(axis=0)


def _has_broken_down(problem: Problem, cycles: Numeric, first: Numeric) -> Numeric:
    """Whether the cost is undefined, or a cycle that had been growing has suddenly shrunk."""
    before, now = cycles[-2:, 1]
    shrank = (before > 1.001 * first[1]) & (now < before * (1 - 1e-6))
    return np.isnan(cycles[-1, 0] / now) | (shrank & problem.fragile)


def _last_trend(cycles: Numeric) -> Numeric:
    costs = cycles[:-1, 0] / cycles[:-1, 1]
    level = np.where(tied(costs[-2], costs[-1], 1e-6), costs[-1], np.nan)
    return np.where(_diverges(costs), math.inf, level)
