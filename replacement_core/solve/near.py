"""The stretch of decisions round the optimum that cost almost as little."""

import math

import numpy as np

from replacement_core.numerics.arrays import Array
from replacement_core.solve import grid
from replacement_core.solve.limits import finite_cost
from replacement_core.solve.problem import Problem
from replacement_core.solve.zoom import is_resolved, spread

_WIDTH = 1e-9  # of the decision: far finer than anyone reads the range
_MOST_ROUNDS = 40


def near_optimal_range(problem: Problem, best: Array, ceiling: Array) -> Array:
    """The ends of the unbroken range round `best` in which C stays at or below `ceiling`."""
    found = np.full((2, problem.size), np.nan)
    solved = np.flatnonzero(np.isfinite(ceiling))
    if solved.size:
        problem = problem.take(solved)
        with np.errstate(all="ignore"):
            for rows, chunk in problem.chunks(grid.chunk_size(problem)):
                found[:, solved[rows]] = _ends(chunk, best[solved[rows]], ceiling[solved[rows]])
    return found


def _ends(problem: Problem, best: Array, ceiling: Array) -> tuple[Array, Array]:
    points = grid.decisions(problem)
    if len(problem.breakpoints()):
        points = np.vstack([points + np.zeros(problem.size), _in_every_piece(problem)])
    dear = finite_cost(problem, points) > ceiling
    left = np.where(dear & (points < best), points, -math.inf).max(axis=0)
    right = np.where(dear & (points > best), points, math.inf).min(axis=0)
    inside_left = np.minimum(np.where(points > left, points, math.inf).min(axis=0), best)
    inside_right = np.maximum(np.where(points < right, points, -math.inf).max(axis=0), best)
    low = _edge(problem, inside_left, left, ceiling, leftward=True)
    high = _edge(problem, inside_right, right, ceiling, leftward=False)
    return np.where(left > -math.inf, low, problem.lower), np.where(
        right < math.inf, high, problem.upper
    )


def _in_every_piece(problem: Problem) -> Array:
    """Each breakpoint, both its sides, and some decisions from there to the next."""
    marks = problem.breakpoints() + np.zeros(problem.size)
    marks = np.where(marks < math.inf, marks, problem.lower)
    points = np.vstack([*problem.beside(marks), np.ceil(marks) if problem.integer else marks])
    inner = spread(problem, marks[:-1].ravel(), marks[1:].ravel()).reshape(-1, problem.size)
    return np.asarray(np.clip(np.vstack([points, inner]), problem.lower, problem.upper))


def _edge(
    problem: Problem, inside: Array, outside: Array, ceiling: Array, *, leftward: bool
) -> Array:
    """The last decision on the way from `inside` to `outside` that stays under the ceiling."""
    known = np.isfinite(inside) & np.isfinite(outside)
    if not known.any():
        return inside
    near, far = np.where(known, inside, problem.lower), np.where(known, outside, problem.lower)
    columns = np.arange(problem.size)
    for _ in range(_MOST_ROUNDS):
        low, high = (far, near) if leftward else (near, far)
        points = spread(problem, low, high)[:: -1 if leftward else 1]
        first_dear = np.maximum(np.argmax(finite_cost(problem, points) > ceiling, axis=0), 1)
        near, far = points[first_dear - 1, columns], points[first_dear, columns]
        if is_resolved(problem, low, high, _WIDTH):
            break
    return np.where(known, near, inside)
