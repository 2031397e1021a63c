"""The best decision under a goal: the free optimum if it is allowed, or else the best that is.

Each requirement in turn cuts the range into stretches, which are searched as so many assets. Where
a requirement leaves none, the answer is the decision that comes closest to meeting it.
"""

import math
from typing import TypeAlias

import attrs
import numpy as np
from numpy.typing import NDArray

from replacement_core.numerics.arrays import Array
from replacement_core.solve.constraints.feasible import allowed_stretches
from replacement_core.solve.constraints.measure_problem import bounded, meets, optimized, values_at
from replacement_core.solve.goal import Goal
from replacement_core.solve.problem import Problem
from replacement_core.solve.scalar.candidates import Candidates
from replacement_core.solve.scalar.limits import never_cost
from replacement_core.solve.scalar.search import minimize
from replacement_core.solve.ties import TIE

Optima: TypeAlias = NDArray[np.void]

_OPTIMUM = np.dtype(
    [(name, float) for name in ("decision", "score", "never", "dip", "unmet")] + [("at_edge", bool)]
)
"""`score` is what was minimized and `never` the same at `inf`. `unmet` counts the first requirement
that cannot be met and those after it; `score` then measures that one."""


def unsolved(size: int) -> Optima:
    return np.full(size, np.array((*[math.nan] * 4, 0, False), dtype=_OPTIMUM))


def constrained_optima(problem: Problem, goal: Goal) -> Optima:
    """A record for each asset. Its decision is NaN where no trustworthy answer was found."""
    found = unsolved(problem.size)
    least = _least(optimized(problem, goal))
    found["decision"], found["score"], found["never"], found["dip"] = least
    if goal.requirements:
        rows = np.flatnonzero(~meets(problem, goal.requirements, found["decision"]))
        if rows.size:
            found[rows] = _within_bounds(problem.take(rows), goal)
    return found


def _least(problem: Problem) -> Array:
    """As `minimize`, but a range of one decision, which may be `inf`, needs no search."""
    pinned = problem.per_asset(problem.lower == problem.upper)
    if not pinned.any():
        return minimize(problem)
    found = np.full((4, problem.size), math.nan)
    if (rows := np.flatnonzero(~pinned)).size:
        found[:, rows] = minimize(problem.take(rows))
    some = problem.take(np.flatnonzero(pinned))
    found[0, pinned] = x = some.per_asset(some.lower)
    found[1, pinned] = values_at(some, x)
    if not problem.floats_only:  # a measure or a trial has no saving
        found[2, pinned] = never_cost(some)
    return found


def _within_bounds(problem: Problem, goal: Goal) -> Optima:
    found = unsolved(problem.size)
    stretches, owner = problem, np.arange(problem.size)
    for number, requirement in enumerate(goal.requirements):
        measure, ceiling = bounded(stretches, requirement)
        row, first, last = allowed_stretches(measure, ceiling)
        narrower = attrs.evolve(stretches.take(row), lower=first, upper=last)
        if (lost := np.flatnonzero(~np.isin(owner, owner[row]))).size:
            closest = attrs.evolve(measure.take(lost), forbids=True)
            unmet = len(goal.requirements) - number
            _store(found, problem, closest, owner[lost], unmet)
        stretches, owner = narrower, owner[row]
        if not row.size:
            return found
    _store(found, problem, optimized(stretches, goal), owner, 0)
    # A requirement that is met only at an infinite cost counts as unmet.
    found["unmet"][(found["score"] == math.inf) & (found["unmet"] == 0)] = 1
    values = [values_at(bounded(problem, one)[0], found["decision"]) for one in goal.requirements]
    unsure = (found["unmet"] == 0) & np.isnan(values).any(axis=0)  # a measure is not known there
    found["decision"][unsure] = math.nan
    return found


def _store(found: Optima, problem: Problem, stretches: Problem, owner: Array, unmet: int) -> None:
    """Record for each asset the best of the intervals of which it is the `owner`."""
    decision, score = _least(stretches)[:2]
    at_edge = (decision == stretches.lower) & (decision > problem.per_asset(problem.lower)[owner])
    at_edge |= (decision == stretches.upper) & (decision < problem.per_asset(problem.upper)[owner])
    rivals = Candidates(row=owner, decision=decision, cost=score, beaten=np.zeros_like(at_edge))
    best, least = rivals.winners(attrs.evolve(problem, floats_only=True), problem.per_asset(TIE))
    best[owner[np.isnan(decision)]] = math.nan
    found["decision"][owner], found["score"][owner] = best[owner], least[owner]
    found["unmet"][owner] = unmet
    found["at_edge"][owner[at_edge & (decision == best[owner])]] = True
