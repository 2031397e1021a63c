"""The stretch of allowed decisions round the optimum that are almost as good."""

import math

import numpy as np

from replacement_core.numerics.arrays import Array
from replacement_core.solve.constraints.measure_problem import meets, optimized
from replacement_core.solve.goal import Goal
from replacement_core.solve.problem import Problem
from replacement_core.solve.scalar import grid
from replacement_core.solve.scalar.bisection import last_inside
from replacement_core.solve.scalar.limits import finite_cost
from replacement_core.solve.scalar.pieces import in_every_piece

_WIDTH = 1e-9  # of the decision: far finer than anyone reads the range


def near_optimal_range(problem: Problem, goal: Goal, best: Array, ceiling: Array) -> Array:
    """The ends of the unbroken range round `best` in which C stays at or below `ceiling`."""
    pinned = problem.lower == problem.upper  # perhaps at `inf`, where no grid can start
    found = np.where(np.isfinite(ceiling) & pinned, [best, best], np.nan)
    solved = np.flatnonzero(np.isfinite(ceiling) & ~pinned)
    if solved.size:
        problem = optimized(problem.take(solved), goal)
        with np.errstate(all="ignore"):
            for some, chunk in problem.chunks(grid.chunk_size(problem)):
                rows = solved[some]
                found[:, rows] = _ends(chunk, goal, best[rows], ceiling[rows])
    return found


def _ends(problem: Problem, goal: Goal, best: Array, ceiling: Array) -> tuple[Array, Array]:
    def is_outside(x: Array) -> Array:
        return np.asarray(
            (finite_cost(problem, x) > ceiling) | ~meets(problem, goal.requirements, x)
        )

    points = grid.decisions(problem)
    if len(problem.breakpoints()):
        points = np.vstack([points + np.zeros(problem.size), in_every_piece(problem)])
    dear = is_outside(points)
    left = np.where(dear & (points < best), points, -math.inf).max(axis=0)
    right = np.where(dear & (points > best), points, math.inf).min(axis=0)
    inside_left = np.minimum(np.where(points > left, points, math.inf).min(axis=0), best)
    inside_right = np.maximum(np.where(points < right, points, -math.inf).max(axis=0), best)
    low = last_inside(problem, is_outside, inside_left, left, _WIDTH)
    high = last_inside(problem, is_outside, inside_right, right, _WIDTH)
    return (
        np.where(left > -math.inf, low, problem.lower),
        np.where(right < math.inf, high, problem.upper),
    )
