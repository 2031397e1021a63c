"""The checks that models and lifetimes share."""

import itertools
import json
import math
import pickle
import unittest
from collections.abc import Iterator
from typing import Any

import numpy as np

from replacement_core.errors import InputError
from replacement_core.lifetimes import Exponential, Geometric, Lifetime, label_of
from replacement_core.messages import brief
from replacement_core.numerics import xp
from replacement_core.numerics.arrays import Numeric
from replacement_core.numerics.precision import mp
from replacement_core.parameters import Chosen, Number, transformed
from replacement_core.parameters.precise import at_digits, float_only_part, in_mpmath
from replacement_core.scenario.building import build
from replacement_core.solve.ties import TIE
from replacement_core.testing.cases import Case, ModelCase
from replacement_core.testing.comparing import INTEGRATED, SOLVED, expect_all, expect_close
from replacement_core.testing.reports import ConformanceError
from replacement_core.testing.variants import Slot, slots

_DIGITS = 23
_TINY = 1e-18  # a nudge that no float can hold
_CANCELLED = 1e-14  # what floats leave of a difference that is 0
_BEND, _FLAT = 1e-2, 1e-3  # a hidden float loses a slope whole, so a loose match will do
_IN_FLOATS, _IN_MPMATH = 1e-7, 1e-12  # nudges that a float can hold


def round_trip(case: Case) -> None:
    """The scenario, written as strict JSON and read again, gives the same object."""
    data = json.loads(json.dumps(case.subject.to_dict(), allow_nan=False))
    del data[case.name_key]
    _expect_twin(case, build(type(case.subject), data), "loaded from to_dict()")


def pickling(case: Case) -> None:
    """It can be sent to another process, even after use."""
    case.figures(case.points)
    _expect_twin(case, pickle.loads(pickle.dumps(case.subject)), "unpickled")


def _expect_twin(case: Case, twin: Any, how: str) -> None:
    for slot, other in zip(slots(case.subject), slots(twin), strict=True):
        if isinstance(slot.domain, Number):
            found = f"{slot.name} of the {how} copy", other.value
            expect_close(found, ("the original's", slot.value), [""], relative=0)
    if twin != case.subject:
        raise ConformanceError(f"the {how} copy is {twin!r}, which differs from {case.subject!r}")
    copied = type(case)(twin).figures(case.points)
    for name, values in case.figures(case.points).items():
        found = f"{name} of the {how} copy", copied[name]
        expect_close(
            found, ("the original's", values), case.where(case.points), relative=INTEGRATED
        )


def arrays(case: Case) -> None:
    """Arrays of points, and an array for any one parameter, give what each entry gives alone."""
    points = case.points
    alone = [case.figures(x) for x in points]
    for name, values in case.figures(points).items():
        wanted = "it alone", [figures[name] for figures in alone]
        _expect_alike((f"{name} within an array", values), wanted, case.where(points))
    for slot in slots(case.subject):
        if (other := slot.neighbour()) is not None:
            expect_array_of_two(case, slot, other)
            if "." not in slot.name:
                both, singles, places = _two_assets(case, slot, other)
                answers = [single.answers() for single in singles]
                for name, found in both.answers().items():
                    _expect_alike((name, found), ("it alone", [a[name] for a in answers]), places)


def expect_array_of_two(case: Case, slot: Slot, other: Numeric) -> None:
    """The formulas give the same for two values of a parameter together as for each alone."""
    both, singles, places = _two_assets(case, slot, other)
    # Three points against two assets: a formula that confuses the axes cannot pass by luck.
    points = singles[1].admissible(np.resize(case.points, 3))
    grid = [f"{place} {at}" for at in case.where(points) for place in places]
    alone = [single.figures(points) for single in singles]
    for name, found in both.figures(points[:, None] + np.zeros(2)).items():
        wanted = np.transpose([np.broadcast_to(figures[name], 3) for figures in alone])
        _expect_alike((name, np.broadcast_to(found, (3, 2))), ("it alone", wanted), grid)


def _two_assets(case: Case, slot: Slot, other: Numeric) -> tuple[Case, list[Case], list[str]]:
    """The example with both values as an array, with each alone, and a label for each."""
    values = [slot.value, other]
    if np.ndim(other):
        places = [f"with two lists for {slot.name}, for the {nth}" for nth in ("first", "second")]
    else:
        places = [f"with {slot.name} = {values}, for {value:g}" for value in values]
    return type(case)(slot.set(np.array(values))), [case, type(case)(slot.set(other))], places


def _expect_alike(found: tuple[str, Numeric], wanted: tuple[str, Numeric], at: list[str]) -> None:
    size = np.max(np.abs(wanted[1]), initial=0, where=np.isfinite(wanted[1]))
    expect_close(found, wanted, at, relative=SOLVED, absolute=TIE * size)


def bad_parameters(case: Case) -> None:
    """Nonsense is refused with `InputError`, and an edge value is either refused or usable."""
    for slot in slots(case.subject):
        for value, fault in _nonsense(case, slot):
            if _accepted(slot, value) is not None:
                raise ConformanceError(f"{slot.name} accepts {fault}")
        if isinstance(slot.domain, Number) and "." not in slot.name:
            for value in sorted({-1, 0, slot.domain.low, slot.domain.high} - {-math.inf, math.inf}):
                if (subject := _accepted(slot, value)) is not None:
                    _expect_usable(case, subject, f"{slot.name} = {value:g} is accepted, and then")


def _nonsense(case: Case, slot: Slot) -> Iterator[tuple[Any, str]]:
    # None leaves a chosen parameter to the optimizer, and `inf` may be one of its values.
    unusable = () if isinstance(slot.domain, Chosen) else (None, math.inf)
    yield from ((value, brief(value)) for value in (*unusable, math.nan, "?"))
    if isinstance(slot.domain, Number) and slot.name.endswith("cost"):
        yield -1, "the negative cost -1; declare it with fields.cost"
    if isinstance(slot.value, Lifetime) and isinstance(case, ModelCase) and "." not in slot.name:
        other = Exponential(scale=2) if slot.value.discrete else Geometric(p=0.5)
        yield other, label_of(other)


def _accepted(slot: Slot, value: Any) -> Any:
    try:
        return slot.set(value)
    except InputError:
        return None
    except Exception as error:
        raise ConformanceError(
            f"{slot.name} = {brief(value)} raises {type(error).__name__}, not InputError: {error}"
        ) from error


def _expect_usable(case: Case, subject: Any, context: str) -> None:
    edge = type(case)(subject)
    try:
        points = edge.admissible(case.points)
        figures = edge.figures(points)
    except InputError:
        return
    except Exception as error:
        raise ConformanceError(f"{context} {type(error).__name__} is raised: {error}") from error
    places = [f"{context} {at}" for at in case.where(points)]
    if isinstance(case, ModelCase):
        name = case.formula if case.objective else "the cycle's cost"
        expect_all(~np.isnan(figures[name]), (name, figures[name]), "be a number", places)
        if not case.objective:
            name = "the cycle's length"
            expect_all(figures[name] >= 0, (name, figures[name]), "be >= 0", places)
    else:
        chance = figures["sf"]
        expect_all((chance >= 0) & (chance <= 1), ("sf", chance), "lie in [0, 1]", places)


def precision(case: Case) -> None:
    """In mpmath the formulas give what floats give, and no step is rounded to a float.

    A step through a float, such as `math.exp`, still gives 16 right digits. It shows when the
    inputs are nudged by less than a float can hold: that step then fails to respond.
    """
    if not case.subject.supports_mpmath:
        raise unittest.SkipTest("supports_mpmath is not declared")
    if float_only_part(case.subject):
        raise unittest.SkipTest("a part of this example works only in floats")
    at = case.points[len(case.points) // 2]
    rough, places = case.figures(at), case.where(at)
    with at_digits(case.subject, _DIGITS) as subject:
        point = xp.to_precise(at)
        exact = type(case)(subject).figures(point)
        rough = {name: rough[name] for name in exact}
        for name, value in rough.items():
            found = f"{name} in mpmath", exact[name]
            expect_close(
                found, ("in floats it", value), places, relative=SOLVED, absolute=_CANCELLED
            )
        fine = _slopes(case, point, exact, mp.mpf(_TINY))

        def unlike(coarse: dict[str, float]) -> list[str]:
            allowed = {name: _BEND * abs(coarse[name]) + _FLAT * abs(rough[name]) for name in rough}
            finite = (name for name, value in rough.items() if math.isfinite(value))
            return [name for name in finite if not abs(fine[name] - coarse[name]) <= allowed[name]]

        # Floats are quick, and settle most cases.
        if unlike(_slopes(case, at, rough, _IN_FLOATS)):
            coarse = _slopes(case, point, exact, mp.mpf(_IN_MPMATH))
            for name in unlike(coarse):
                raise ConformanceError(
                    f"{places[0]}, {name} in mpmath has the slope {fine[name]:.4g} over a nudge "
                    f"of {_TINY:g} but {coarse[name]:.4g} over {_IN_MPMATH:g}, so a step of it "
                    "is rounded to a float"
                )


def _slopes(case: Case, at: Numeric, before: dict[str, Any], step: Numeric) -> dict[str, float]:
    """How the figures respond as the point and every real parameter shrink by about `step`."""
    # Each shrinks by another fraction: if a time and its scale moved alike, nothing would change.
    divisors = itertools.count(2)
    precise = xp.is_precise(step)

    def nudge(value: Numeric, _list_axes: int) -> Numeric:
        if not isinstance(value, float):
            return value
        return (xp.to_precise(value) if precise else value) * (1 - step / next(divisors))

    subject = transformed(case.subject, nudge)
    nudged = type(case)(in_mpmath(subject) if precise else subject)
    after = nudged.figures(at if case.integer else at * (1 - step))
    return {name: float((after[name] - value) / step) for name, value in before.items()}
