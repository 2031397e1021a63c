"""Checks of a model's methods against each other and against its simulation.

B(x) is a cycle's expected cost, A(x) its expected length, and U = dB/dA the marginal cost.
"""

import contextlib
import functools
import math
import unittest
from collections.abc import Iterator, Mapping

import numpy as np

from replacement_core.errors import InputError, PluginError
from replacement_core.fleet.outlooks import check_outlook
from replacement_core.messages import brief
from replacement_core.numerics.arrays import Array, Numeric
from replacement_core.parameters import chosen_of, member
from replacement_core.solve.choosing.axes import Axis
from replacement_core.solve.protocol import as_decision
from replacement_core.solve.simulation import Simulation
from replacement_core.solve.time_scales import typical_life
from replacement_core.testing.cases import ModelCase, greatest_value, scale_of, spread
from replacement_core.testing.common import expect_array_of_two
from replacement_core.testing.comparing import (
    INDEPENDENT,
    INTEGRATED,
    SOLVED,
    Trend,
    expect_all,
    expect_close,
    told_apart,
)
from replacement_core.testing.reports import ConformanceError
from replacement_core.testing.variants import Slot, slots

_STEP = 2e-3  # of the decision: wide enough for the change in B to stand above its error
# A first run that is suspicious is settled by a longer one. A right model fails 1 run in 150,000.
_RUNS = ((50_000, 2.0), (1_000_000, 4.5))
_VALUES = 3
_LARGE = 16  # times a usual value
_WHOLE_DOUBLINGS, _REAL_DOUBLINGS = 8, 24  # a formula may sum up to a whole value


def cycle(case: ModelCase) -> None:
    """B is finite and A is positive; with a marginal cost, A must not fall as x grows.

    A model that states an objective in place of a cycle need only have that finite.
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
    """U agrees with ΔB/ΔA, by central differences with Richardson's extrapolation."""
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
    mismatches = []
    decisions = np.unique(case.points[[0, 2, 3]]).tolist()
    for seed, x in enumerate(decisions):
        found, mismatch = _simulated(case, x, seed)
        if mismatch and found.warning is None:
            raise ConformanceError(mismatch)
        mismatches += [f"{mismatch}. {found.warning}"] if mismatch else []
    if len(mismatches) == len(decisions):
        raise ConformanceError(mismatches[-1])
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


def chosen(case: ModelCase) -> None:
    """The formulas take any value, alone or in an array, and `inf` is the limit of large ones."""
    if not chosen_of(type(case.subject)):
        raise unittest.SkipTest("the model has no chosen parameters")
    for slot, axis, value, other in other_values(case):
        _expect_computable(other, f"with {slot.name} = {value:g}", other.admissible(case.points))
        expect_array_of_two(case, slot, value)
        if value == math.inf:
            _expect_limit(case, slot, axis, other)


def other_values(case: ModelCase) -> Iterator[tuple[Slot, Axis, float, ModelCase]]:
    """The example with each chosen parameter in turn at its ends, and at values between."""
    model = case.subject
    declared = chosen_of(type(model))
    for slot in slots(model):
        if domain := declared.get(slot.name):
            axis = Axis(name=slot.name, domain=domain, low=domain.low, high=domain.high)
            values = spread(axis, model, slot.value, _VALUES) + greatest_value(axis, model)
            for value, copy in slot.tried(*(v for v in values if v != slot.value)):
                if (other := ModelCase(copy)).is_candidate:
                    yield slot, axis, value, other


def _expect_computable(case: ModelCase, context: str, points: Array) -> None:
    try:
        figures = case.figures(points)
    except OverflowError as error:
        raise ConformanceError(
            f"{context}, {error}; a parameter without `at_most` must take inf"
        ) from error
    places = [f"{context} {at}" for at in case.where(points)]
    for name, values in figures.items():
        expect_all(~np.isnan(values), (name, values), "be a number", places)


def _expect_limit(case: ModelCase, slot: Slot, axis: Axis, endless: ModelCase) -> None:
    # The parameter may be an age, and then it matters until the units have failed.
    life = 0 if axis.integer and not case.subject.discrete else typical_life(case.subject)
    start = math.ceil(axis.low + _LARGE * np.fmax(scale_of(axis, case.subject, slot.value), life))
    doublings = _WHOLE_DOUBLINGS if axis.integer else _REAL_DOUBLINGS
    for x in endless.admissible(case.points[[1, -1]]):
        if trend := Trend.of(functools.partial(_cost, slot, x), start, doublings):
            trend.expect_limit(
                (f"the cost with {slot.name} = inf", endless.subject.cost([x])[0]),
                variable=slot.name,
                size=case.subject.cost(case.points[-1]),
                place=case.where(x)[0],
            )


def _cost(slot: Slot, x: float, value: float) -> float:
    with contextlib.suppress(InputError):
        return float(slot.set(value).cost([x])[0])
    return math.nan


def cautions(case: ModelCase) -> None:
    """`cautions_at` maps sentences to whether they apply, alike for an array and its entries."""
    if not case.states("cautions_at"):
        raise unittest.SkipTest("the model has no cautions_at")
    decisions = np.unique([*case.bounds, *case.points])  # an optimum may lie at either end
    alone = [_applying(case, as_decision(case.subject, x))[0] for x in decisions.tolist()]
    together = alone if case.subject.scalar else _applying(case, decisions)
    for place, one, other in zip(case.where(decisions), alone, together, strict=True):
        if one != other:
            raise ConformanceError(
                f"{place}, {min(one ^ other)!r} applies either alone or within an array, not both"
            )


def _applying(case: ModelCase, at: Numeric) -> list[set[str]]:
    """For each decision, the sentences that apply."""
    at = at if case.subject.scalar else np.atleast_1d(np.asarray(at, dtype=float))
    found = member(case.subject, "cautions_at")(at)
    if not isinstance(found, Mapping) or not all(
        isinstance(sentence, str) and np.asarray(applies).dtype == bool
        for sentence, applies in found.items()
    ):
        raise ConformanceError(
            f"cautions_at must return a dict from sentences to True or False, got {brief(found)}"
        )
    table = {sentence: np.broadcast_to(found[sentence], np.size(at)) for sentence in found}
    return [{sentence for sentence in table if table[sentence][i]} for i in range(np.size(at))]


def last_due(case: ModelCase) -> None:
    """Where the decision repeats, the last act comes at an age, which may be `inf`."""
    if not case.has_last_due:
        raise unittest.SkipTest("the model has no last_due, or its decision does not repeat")
    ages = case.evaluate("last_due", case.points)
    expect_all(ages >= 0, ("last_due", ages), "be an age or inf", case.where(case.points))
