"""Comparisons whose failure says what was compared and where."""

from collections.abc import Sequence

import numpy as np

from replacement_core.numerics.arrays import Numeric
from replacement_core.testing.reports import ConformanceError

# How far two right figures may differ, as a share, by how they were found.
ROUNDED = 1e-12  # one formula, in another order of operations
INTEGRATED = 1e-9  # the most that the core accepts of an integral
SOLVED = 1e-7  # several integrals, a search, or another arithmetic
INDEPENDENT = 1e-6  # SciPy's quadrature, or a trend
DIFFERENCED = 1e-5  # a derivative taken by differences


def expect_close(
    found: tuple[str, Numeric],
    wanted: tuple[str, Numeric],
    places: Sequence[str],
    *,
    relative: float,
    absolute: Numeric = 0.0,
) -> None:
    """Fail unless two named figures agree at every place. NaN agrees with nothing."""
    __tracebackhide__ = True
    got, expected, slack = (
        np.broadcast_to(np.asarray(values, dtype=float).ravel(), len(places))
        for values in (found[1], wanted[1], absolute)
    )
    allowed = relative * np.minimum(abs(got), abs(expected)) + slack
    wrong = np.flatnonzero(~((got == expected) | (abs(got - expected) <= allowed)))
    if wrong.size:
        first = wrong[0]
        one, other = told_apart(got[first], expected[first])
        count = f" ({wrong.size} of {len(places)} places differ)" if len(places) > 1 else ""
        raise ConformanceError(
            f"{places[first]}, {found[0]} is {one} but {wanted[0]} is {other}{count}".lstrip(", ")
        )


def expect_all(
    holds: Numeric, found: tuple[str, Numeric], rule: str, places: Sequence[str]
) -> None:
    """Fail at the first place where a named figure breaks its rule."""
    __tracebackhide__ = True
    if not np.all(holds):
        first = int(np.argmin(holds))
        value = np.broadcast_to(found[1], len(places))[first]
        raise ConformanceError(f"{places[first]}, {found[0]} is {value:.6g} but must {rule}")


def told_apart(one: float, other: float) -> tuple[str, str]:
    """Two numbers, with enough digits to show that they differ."""
    digits = next((n for n in range(4, 16) if f"{one:.{n}g}" != f"{other:.{n}g}"), 16) + 1
    return f"{one:.{digits}g}", f"{other:.{digits}g}"
