"""Checks of the formulas at the values that the search gives to a chosen parameter."""

import contextlib
import functools
import math
import unittest
from collections.abc import Iterator

import numpy as np

from replacement_core.errors import InputError
from replacement_core.numerics.arrays import Array
from replacement_core.parameters import chosen_of
from replacement_core.solve.choosing.axes import Axis
from replacement_core.solve.time_scales import typical_life
from replacement_core.testing.cases import ModelCase
from replacement_core.testing.common import expect_array_of_two
from replacement_core.testing.comparing import expect_all
from replacement_core.testing.questions import far_end, scale_of, spread
from replacement_core.testing.reports import ConformanceError
from replacement_core.testing.trends import Trend
from replacement_core.testing.variants import Slot, slots

_VALUES = 3
_LARGE = 16  # times a usual value
_WHOLE_DOUBLINGS, _REAL_DOUBLINGS = 8, 24  # a formula may sum up to a whole value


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
            values = spread(axis, model, slot.value, _VALUES) + far_end(axis, model)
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
