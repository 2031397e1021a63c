"""Checks of a model's formulas against each other and against its simulation."""

import contextlib
import math
import unittest

import numpy as np

from replacement_core.errors import InputError, PluginError
from replacement_core.fleet.outlooks import check_outlook
from replacement_core.parameters import member
from replacement_core.solve.simulation import Simulation
from replacement_core.testing.cases import ModelCase
from replacement_core.testing.chosen import other_values
from replacement_core.testing.comparing import (
    INDEPENDENT,
    INTEGRATED,
    SOLVED,
    expect_all,
    expect_close,
    told_apart,
)
from replacement_core.testing.reports import ConformanceError
from replacement_core.testing.variants import slots

_STEP = 2e-3  # of the decision: wide enough for the change in B to stand above its error
# A first run that is suspicious is settled by a longer one. A right model fails 1 run in 150,000.
_RUNS = ((50_000, 2.0), (1_000_000, 4.5))


def cycle(case: ModelCase) -> None:
    """B is finite and A is positive; with a marginal cost, A must not fall as x grows.

    Of an objective that stands in for the two, only the first can be asked.
    """
    points, places = case.points, case.where(case.points)
    if case.objective:
        values = case.evaluate(case.formula, points)
        expect_all(np.isfinite(values), (case.formula, values), "be finite", places)
        return
    spent, length = case.evaluate("cycle", points)
    expect_all(np.isfinite(spent), ("the cycle's cost", spent), "be finite", places)
    valid = (length > 0) & (length < math.inf)
    expect_all(valid, ("the cycle's length", length), "be positive and finite", places)
    if case.states("marginal_cost"):
        rule = "be no less than at the decision before, since there is a marginal_cost"
        rising = np.diff(length) >= -INTEGRATED * length[1:]
        expect_all(rising, ("the cycle's length", length[1:]), rule, places[1:])
    for slot in slots(case.subject):
        if slot.name.endswith("cost") and (other := slot.neighbour()) is not None:
            repriced = ModelCase(slot.set(other)).evaluate("cycle", points)
            if np.array_equal(repriced[0], spent) and not np.array_equal(repriced[1], length):
                raise ConformanceError(
                    f"{slot.name} changes the cycle's length and not its cost; "
                    "cycle must return the cost first"
                )


def shares(case: ModelCase) -> None:
    """The ways in which a cycle ends have chances that sum to 1."""
    if not case.states("shares"):
        raise unittest.SkipTest("the model has no shares")
    for x in case.points.tolist():
        found = member(case.subject, "shares")(int(x) if case.integer else x)
        for name, share in found.items():
            valid = -INTEGRATED <= share <= 1 + INTEGRATED
            expect_all(valid, (f"the share {name!r}", share), "lie in [0, 1]", case.where(x))
        total = "the sum of the shares", sum(found.values())
        expect_close(total, ("a certainty", 1), case.where(x), relative=SOLVED)


def marginal_cost(case: ModelCase) -> None:
    """U is the change in B over the change in A."""
    if not case.has_marginal:
        raise unittest.SkipTest("the model has no marginal_cost")
    grid = case.grid(20)
    points = np.union1d(case.points, grid if case.integer else grid * 0.9871)
    if case.integer:
        sides = points + np.array([[0], [1], [0], [1]])
    else:
        sides = points * (1 + _STEP * np.array([[-1], [1], [-2], [2]]))
    inside = np.all(sides == case.admissible(sides), axis=0)
    points, (spent, length) = points[inside], case.evaluate("cycle", sides[:, inside])
    growth = length[1] - length[0]
    near = (spent[1] - spent[0]) / growth
    wide = (spent[3] - spent[2]) / (length[3] - length[2])
    size = abs(near) + abs(spent[0] / length[0])
    # The two widths differ by three times the error of the narrow one, and by more at a kink.
    slack = size * (INDEPENDENT + INTEGRATED * length[0] / abs(growth)) + 2 * abs(wide - near)
    clear = slack < 0.01 * size
    if not clear.any():
        raise unittest.SkipTest("the cycle's length changes too little to take differences")
    expect_close(
        ("marginal_cost", case.evaluate("marginal_cost", points[clear])),
        ("the difference of cycle, ΔB/ΔA,", (near + (near - wide) / 3)[clear]),
        case.where(points[clear]),
        relative=0,
        absolute=slack[clear],
    )


def outlook(case: ModelCase) -> None:
    """What a forecast would spend over a whole cycle is B, without discounting."""
    if not case.states("outlook"):
        raise unittest.SkipTest("the model has no outlook")
    if case.objective and np.isnan(case.evaluate("cycle", case.points)).all():
        raise unittest.SkipTest("the model has no cycle with which to compare its outlook")
    for x in case.points.tolist():
        try:
            check_outlook(case.subject, x)
        except PluginError as error:
            raise ConformanceError(f"{case.where(x)[0]}, {error}") from error


def simulation(case: ModelCase) -> None:
    """Simulated cycles cost what the formula says, also at other chosen values, seed for seed."""
    model = case.subject
    if not case.states("simulate_cycles"):
        raise unittest.SkipTest(
            f"the model has no simulate_cycles, so nothing checks {case.formula} itself"
        )
    doubts = []
    decisions = np.unique(case.points[[0, 2, 3]]).tolist()
    for seed, x in enumerate(decisions):
        found, mismatch = _simulated(case, x, seed)
        if mismatch and found.warning is None:
            raise ConformanceError(mismatch)
        doubts += [f"{mismatch}. {found.warning}"] if mismatch else []
    if len(doubts) == len(decisions):
        raise ConformanceError(doubts[-1])
    first, second = (model.simulate(decisions[-1], cycles=500, seed=0).cost for _ in range(2))
    again = "a second run with the same seed (draw from `rng` only)", second
    expect_close(("the simulated cost", first), again, case.where(decisions[-1]), relative=0)
    _simulate_other_values(case, len(decisions))


def _simulate_other_values(case: ModelCase, first_seed: int) -> None:
    for seed, (slot, _, value, other) in enumerate(other_values(case), first_seed):
        x = other.admissible(case.points[2]).item()
        if math.isfinite(other.subject.cost([x])[0]):
            with contextlib.suppress(InputError):  # at an end, a cycle may be empty or endless
                found, mismatch = _simulated(other, x, seed)
                if mismatch and found.warning is None:
                    raise ConformanceError(f"with {slot.name} = {value:g} {mismatch}")


def _simulated(case: ModelCase, x: float, seed: int) -> tuple[Simulation, str | None]:
    """The last run made, and in words how it contradicts the formula, if it does."""
    model = case.subject
    formula = model.cost(x)
    for number, (cycles, errors) in enumerate(_RUNS):
        try:
            found = model.simulate(x, cycles=cycles, seed=len(_RUNS) * seed + number)
        except InputError:
            if not number:
                raise
            errors = _RUNS[-1][1]  # the longer run is too much work, so the first must decide
        gap = abs(found.cost - formula)
        if gap <= errors * found.standard_error + SOLVED * abs(found.cost):
            return found, None
    simulated, stated = told_apart(found.cost, formula)
    return found, (
        f"at x = {x:.6g}, {found.cycles:,} simulated cycles cost {simulated} with a standard "
        f"error of {found.standard_error:.2g}, but {case.formula} gives {stated}"
    )
