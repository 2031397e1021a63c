"""The check of a claim to run in mpmath.

A step that passes through a float, such as `math.exp`, still gives 16 right digits. It shows when
the inputs are nudged by less than a float can hold: that step then fails to respond.
"""

import itertools
import math
import unittest
from typing import Any

from replacement_core.numerics import xp
from replacement_core.numerics.arrays import Numeric
from replacement_core.numerics.precision import mp
from replacement_core.parameters import transformed
from replacement_core.parameters.precise import at_digits, float_only_part, in_mpmath
from replacement_core.testing.cases import Case
from replacement_core.testing.comparing import SOLVED, expect_close
from replacement_core.testing.reports import ConformanceError

_DIGITS = 23
_TINY = 1e-18  # a nudge that no float can hold
_CANCELLED = 1e-14  # what floats leave of a difference that is 0
_BEND, _FLAT = 1e-2, 1e-3  # a hidden float loses a slope whole, so a loose match will do
_IN_FLOATS, _IN_MPMATH = 1e-7, 1e-12  # nudges that a float can hold


def precision(case: Case) -> None:
    """In mpmath the formulas give what floats give, and no step is rounded to a float."""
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
    # Unlike shares, since a time and its scale that move together change nothing.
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
