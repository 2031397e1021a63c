"""Where a figure is heading as a decision or a parameter doubles."""

import math
from collections.abc import Callable
from typing import Self

import attrs
import numpy as np

from replacement_core.numerics.arrays import Array
from replacement_core.testing.comparing import INDEPENDENT, INTEGRATED, expect_close

_STEADY_RATIO = 0.98  # steps that shrink no faster than this add up to infinity, like a logarithm's


def first_trough(values: Array) -> int | None:
    """The first place that lies clearly below both an earlier value and a later one."""
    rims = np.minimum(np.fmax.accumulate(values), np.fmax.accumulate(values[::-1])[::-1])
    troughs = np.flatnonzero(values < rims - INDEPENDENT * abs(rims))
    return int(troughs[0]) if troughs.size else None


@attrs.frozen
class Trend:
    """A figure's last three values, and the point of the last."""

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
        """Fail unless the trend leads to the named figure. `size` is an ordinary value of it."""
        __tracebackhide__ = True
        before, step = np.diff(self.values)
        last, slack, ratio = self.values[-1], INDEPENDENT * abs(size), step / before
        if math.isinf(last) or abs(step) <= INTEGRATED * abs(size):
            heading = last
        elif ratio >= _STEADY_RATIO:
            heading = math.copysign(math.inf, step)
        else:
            # The rest of a geometric series, doubted by its own size.
            rest = step * max(ratio, 0) / (1 - ratio)
            heading, slack = last + rest, slack + abs(rest) + abs(step)
        trend = f"its trend ({last:.6g} at {variable} = {self.point:.6g})", heading
        expect_close(found, trend, [place], relative=INDEPENDENT, absolute=slack)
