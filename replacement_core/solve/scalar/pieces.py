"""A range cut at the model's breakpoints, so that no search has to cross a jump."""

import math
from typing import TypeVar

import attrs
import numpy as np

from replacement_core.numerics.arrays import Array
from replacement_core.solve.problem import Problem
from replacement_core.solve.scalar.candidates import Candidates
from replacement_core.solve.scalar.limits import finite_cost
from replacement_core.solve.scalar.subdivision import subdivide

_Problem = TypeVar("_Problem", bound=Problem)


def between_breakpoints(problem: _Problem) -> tuple[_Problem, Array]:
    """Each piece as an asset of its own, and the row of the asset that it belongs to."""
    if not len(breakpoints := problem.breakpoints()):
        return problem, np.arange(problem.size)
    before, after = problem.beside(np.broadcast_to(breakpoints, (len(breakpoints), problem.size)))
    lower, upper = problem.per_asset(problem.lower), problem.per_asset(problem.upper)
    lows = np.maximum(np.vstack([lower, after]), lower)
    highs = np.minimum(np.vstack([before, upper]), upper)
    piece, row = np.nonzero((lows <= highs) & (lows < math.inf))
    return attrs.evolve(problem.take(row), lower=lows[piece, row], upper=highs[piece, row]), row


def on_breakpoints(problem: Problem) -> Candidates:
    """The breakpoints themselves, which may cost less than either side."""
    x = problem.breakpoints() + np.zeros(problem.size)
    allowed = (x >= problem.lower) & (x <= problem.upper) & (x < math.inf)
    place, row = np.nonzero(allowed & (x == np.floor(x)) if problem.integer else allowed)
    decision = x[place, row]
    cost = finite_cost(problem.take(row), decision) if row.size else decision
    return Candidates(row=row, decision=decision, cost=cost, beaten=np.ones(len(row), dtype=bool))


def in_every_piece(problem: Problem) -> Array:
    """Each breakpoint, both its sides, and some decisions from there to the next."""
    marks = problem.breakpoints() + np.zeros(problem.size)
    if not len(marks):
        return marks
    marks = np.where(marks < math.inf, marks, problem.lower)
    points = np.vstack([*problem.beside(marks), np.ceil(marks) if problem.integer else marks])
    inner = subdivide(problem, marks[:-1].ravel(), marks[1:].ravel()).reshape(-1, problem.size)
    return np.asarray(np.clip(np.vstack([points, inner]), problem.lower, problem.upper))
