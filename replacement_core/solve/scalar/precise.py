"""One asset at a time in mpmath: ties that floats cannot settle, and answers to many digits."""

import contextlib
import math
from collections.abc import Callable

import numpy as np

from replacement_core.errors import ConvergenceError
from replacement_core.numerics import xp
from replacement_core.numerics.arrays import Array, Precise
from replacement_core.numerics.precision import mp
from replacement_core.solve.problem import Problem
from replacement_core.solve.protocol import name_of
from replacement_core.solve.scalar.limits import cost_at
from replacement_core.solve.ties import CLEAR, TIE, clearly_below, gap_between, tied

_FIRST_DIGITS, _TIE_DIGITS = 4, 25
GUARD_DIGITS = 15
_MOST_EXTRA_DIGITS = 330
# Integrals to more digits take minutes, to choose between savings of under 1e-30.
_MOST_INTEGRATED_DIGITS = 30
# How deep a flat tail is searched when there is no marginal cost to show its slope.
_TAIL_DIGITS = 50
_LAST_STEP = 1e-6  # over a longer step, a small secant correction proves nothing
_PROBES = np.array([1.2, 1.5, 2, 3, 4.5])


def cheapest(problem: Problem, decisions: list[float]) -> int:
    """The index of the cheapest of decisions that tie in floats; the first in an exact tie."""
    if len(set(decisions)) == 1 or not np.any(problem.outlasting(min(decisions))):
        return 0
    second_last = sorted(set(decisions))[-2]
    hidden = _hidden_digits(problem, second_last)
    if hidden > _MOST_INTEGRATED_DIGITS and not problem.model.discrete:
        return 0
    # If they tie only because few units live so long, a few more digits settle it.
    stages = (_FIRST_DIGITS, _TIE_DIGITS) if hidden > _FIRST_DIGITS else (_TIE_DIGITS,)
    # If mpmath cannot do better, the floats' verdict stands: the decisions are as good as equal.
    best = [0]
    with contextlib.suppress(ConvergenceError):
        for digits in stages:
            best = _tied_for_least(problem, decisions, hidden + digits) or best
            if len({decisions[index] for index in best}) == 1:
                break
    return best[0]


def _tied_for_least(problem: Problem, decisions: list[float], digits: int) -> list[int]:
    with problem.at_digits(digits + GUARD_DIGITS) as exact:
        costs = [cost_at(exact, xp.to_precise(decision)) for decision in decisions]
        if any(map(mp.isnan, costs)):
            return []
        level = min(costs) + abs(min(costs)) * mp.mpf(10) ** -digits
        return [index for index, cost in enumerate(costs) if cost <= level]


def checked_integers(problem: Problem, decision: Array) -> tuple[Array, Array]:
    """Integer crossings and their costs, checked in mpmath where a neighbour ties in floats."""
    known = np.where(np.isnan(decision), problem.lower, decision)
    costs, gaps = problem.cost_and_gap(np.array([np.maximum(known - 1, problem.lower), known]))
    doubtful = (abs(gaps) <= TIE).any(axis=0) & (decision < 2**53) & problem.supports_mpmath
    if doubtful.any():  # one that no cycle reaches needs no placing
        doubtful &= problem.outlasting(known) > 0
    decision = decision.copy()
    for row in np.flatnonzero(doubtful).tolist():
        one = problem.take([row])
        with contextlib.suppress(ConvergenceError):
            decision[row] = _first_not_falling(one, decision[row], _TIE_DIGITS)
    return decision, costs[1]


def checked_without_marginal(
    problem: Problem, decision: float, cost: Array, falling: float
) -> float:
    """Look closer at the floats' answer, where only differences of C show its slope.

    `falling` is the last decision at which floats could see C fall.
    """
    with contextlib.suppress(ConvergenceError):
        if decision == math.inf:
            return _dip_in_flat_tail(problem, falling, cost)
        around = np.clip(decision + np.arange(-1.0, 2)[:, None], problem.lower, problem.upper)
        costs = problem.cost(around)
        if np.any(tied(costs, costs[1]) & (around != decision)):
            return _first_not_falling(problem, decision, _TAIL_DIGITS)
    return decision


def _dip_in_flat_tail(problem: Problem, falling: float, never: Array) -> float:
    """The bottom of a dip that beats `inf` by too little for floats to see; else `inf`."""
    probes = [math.ceil(x) if problem.integer else x for x in falling * _PROBES]
    if np.all(clearly_below(never, problem.cost(np.array(probes, dtype=float)[:, None]))):
        return math.inf
    with problem.at_digits(_TAIL_DIGITS + GUARD_DIGITS) as exact:
        limit = cost_at(exact, mp.inf)
        level = limit - abs(limit) * mp.mpf(10) ** -_TAIL_DIGITS
        below = next((x for x in probes if cost_at(exact, xp.to_precise(x)) < level), None)
    if below is None:
        return math.inf
    if problem.integer:
        return _first_not_falling(problem, below, _TAIL_DIGITS)
    with problem.at_digits(2 * _TAIL_DIGITS) as exact:
        return float(_root(exact, below, 12))


def in_digits(problem: Problem, decision: float, cost: float, digits: int) -> tuple[Precise, ...]:
    """The optimum that floats found, its cost and the cost at infinity, to many digits.

    The costs carry enough further digits for the saving, their difference, to have as many.
    """
    working = digits + GUARD_DIGITS + _hidden_digits(problem, decision)
    jumps = problem.breakpoints()
    fixed = [problem.lower, problem.upper, *problem.kinks(), jumps, *problem.beside(jumps)]
    movable = not problem.integer and not any(np.any(place == decision) for place in fixed)
    with problem.at_digits(working if problem.has_marginal else 2 * working) as exact:
        x = _root(exact, decision, digits + 3) if movable else xp.to_precise(decision)
        found = x, cost_at(exact, x), cost_at(exact, mp.inf)
    if found[1] != found[1]:
        raise ConvergenceError(f"the cost of {name_of(problem.model)!r} has no limit in mpmath")
    if movable and found[1] > cost + CLEAR * abs(cost):
        raise ConvergenceError("the optimum lies at a jump; for digits, name it in `breakpoints`")
    return found


def _hidden_digits(problem: Problem, decision: float) -> int:
    """How many leading digits the costs of this decision and of later ones have in common."""
    if decision == math.inf:
        return 0
    weight = float(np.min(problem.weight_beyond(decision)))
    return min(math.ceil(-math.log10(weight)), _MOST_EXTRA_DIGITS) if weight > 0 else 0


def _slope(exact: Problem, x: Precise) -> Precise:
    if exact.has_marginal:
        return exact.cost_and_gap(x)[1]
    if exact.integer:
        return gap_between(exact.cost(x + 1), exact.cost(x))
    step = x * mp.cbrt(mp.eps)
    return gap_between(exact.cost(x + step), exact.cost(x - step))


def _first_not_falling(problem: Problem, near: float, digits: int) -> float:
    lower, upper = float(np.min(problem.lower)), float(np.min(problem.upper))
    with problem.at_digits(digits + GUARD_DIGITS) as exact:

        def falls(n: int) -> bool:
            if n < lower or n >= upper:
                return n < lower
            return bool(_slope(exact, mp.mpf(n)) < -(mp.mpf(10) ** -digits))

        low, high = _bracket(falls, lambda side, count: int(near) + side * 2**count - (side > 0))
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if falls(middle) else (low, middle)
        return float(high)


def _bracket(
    falls: Callable[[Precise], bool], step_out: Callable[[int, int], Precise]
) -> tuple[Precise, Precise]:
    """Widen each side in turn, until C falls at the left and does not at the right."""
    ends = []
    for side in (-1, 1):
        trials = (step_out(side, count) for count in range(60))
        ends.append(next((x for x in trials if falls(x) == (side < 0)), None))
    if None in ends:
        raise ConvergenceError("mpmath did not confirm the optimum that floats found")
    return ends[0], ends[1]


def _root(exact: Problem, near: float, digits: int) -> Precise:
    """The zero of the slope, by the secant method inside a bracket."""
    low, high = _bracket(
        lambda x: bool(_slope(exact, x) < 0),
        lambda side, count: near * (1 + mp.mpf(30) ** count / 10**9) ** side,
    )
    tolerance = mp.mpf(10) ** -digits
    older, x = low, high
    older_slope, slope = _slope(exact, low), _slope(exact, high)
    for count in range(8 * digits + 100):
        guess = x - xp.divide(slope * (x - older), slope - older_slope)
        if slope == 0 or high - low < tolerance * x:
            return x
        if abs(guess - x) < tolerance * x and abs(x - older) < _LAST_STEP * x:
            return guess
        if not low < guess < high or (count % 2 and (count > 16 or high > 1.01 * low)):
            guess = (low + high) / 2
        older, older_slope, x, slope = x, slope, guess, _slope(exact, guess)
        low, high = (x, high) if slope < 0 else (low, x)
    raise ConvergenceError(f"the optimum did not converge to {digits} digits")
