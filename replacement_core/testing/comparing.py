"""Comparisons with a figure or with its limit, whose failure says what was compared and where."""

import math
from collections.abc import Callable, Sequence
from typing import Self

import attrs
import numpy as np

from replacement_core.numerics.arrays import Array, Numeric
from replacement_core.testing.reports import ConformanceError

# How far two right figures may differ, as a share, by how they were found.
ROUNDED = 1e-12  # one formula, in another order of operations
INTEGRATED = 1e-9  # the most that the core accepts of an integral
SOLVED = 1e-7  # several integrals, a search, or another arithmetic
INDEPENDENT = 1e-6  # SciPy's quadrature, or a trend
DIFFERENCED = 1e-5  # a derivative taken by differences
_STEADY_RATIO = 0.98  # steps that shrink no faster than this add up to infinity, like a logarithm's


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


def first_trough(values: Array) -> int | None:
    """The first place that lies clearly below both an earlier value and a later one."""
    rims = np.minimum(np.fmax.accumulate(values), np.fmax.accumulate(values[::-1])[::-1])
    troughs = np.flatnonzero(values < rims - INDEPENDENT * abs(rims))
    return int(troughs[0]) if troughs.size else None


@attrs.frozen
class Trend:
    """A figure's last three values as its argument doubles, and the last argument."""

    values: tuple[float, ...]
    point: float

    @classmethod
    def of(cls, figure: Callable[[float], float], start: float, doublings: int) -> Self | None:
        """Double until the figure settles or is NaN. None if that leaves too few values."""
        values: list[float] = []
        for power in range(doublings):
            value = figure(start * 2**power)
            if math.isnan(value):
                break
            values.append(value)
            if len(values) > 2 and (
                math.isinf(value) or np.ptp(values[-3:]) <= INTEGRATED * abs(value)
            ):
                break
        return cls(tuple(values[-3:]), start * 2 ** (len(values) - 1)) if len(values) > 2 else None

    def expect_limit(
        self, found: tuple[str, float], *, variable: str, size: float, place: str = ""
    ) -> None:
        """Fail unless Aitken's extrapolation gives the named figure. `size` is a typical value."""
        __tracebackhide__ = True
        before, step = np.diff(self.values)
        last, slack, ratio = self.values[-1], INDEPENDENT * abs(size), step / before
        if math.isinf(last) or abs(step) <= INTEGRATED * abs(size):
            heading = last
        elif ratio >= _STEADY_RATIO:
            heading = math.copysign(math.inf, step)
        else:
            # The rest of a geometric series, with a tolerance of its own size.
            rest = step * max(ratio, 0) / (1 - ratio)
            heading, slack = last + rest, slack + abs(rest) + abs(step)
        trend = f"its trend ({last:.6g} at {variable} = {self.point:.6g})", heading
        expect_close(found, trend, [place], relative=INDEPENDENT, absolute=slack)
