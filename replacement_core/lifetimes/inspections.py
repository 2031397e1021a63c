"""Periodic inspections for a hidden event, such as a failure or a defect.

It happens at the age X, and W is the wait from then to the next multiple of the interval T. After
a delay Y, with distribution G, it shows by itself. With V(w) = P(W > w),

    P(Y < W) = ∫₀ᵀ V dG,    E min(Y, W) = ∫₀ᵀ V (1 − G) dw,    Σₖ S(kT) = (E X + E W)/T.

V comes from the law of X modulo T, so that E W is no difference of two large numbers.
"""

import functools
import math

import attrs
import numpy as np

from replacement_core.lifetimes import fallbacks
from replacement_core.lifetimes.base import Lifetime
from replacement_core.numerics import tanh_sinh, xp
from replacement_core.numerics.arrays import Array, Numeric, floats, stacked
from replacement_core.numerics.folding import Folded, smooth_panels
from replacement_core.parameters import assets, member, remembered

_INTERVALS_AT_ONCE = 256  # keeps the nodes in the processor's cache


@attrs.frozen(kw_only=True, slots=False, eq=False)
class Inspections:
    """Inspections at even intervals, until something that has happened unseen is found.

    Args:
        lifetime: The law of the age at which it happens.
        interval: The time between inspections.
        delay: The law of the time after which it shows by itself, unless it has been found by then.

    Examples:
        >>> checks = rc.Inspections(lifetime=rc.Exponential(scale=100), interval=10)
        >>> round(float(checks.count), 2), round(float(checks.unnoticed), 2)
        (10.51, 5.08)
    """

    lifetime: Lifetime
    interval: Numeric
    delay: Lifetime | None = None

    @property
    def unnoticed(self) -> Numeric:
        """The mean time from when it happens until it is found, or shows."""
        longest = math.inf if self.delay is None else member(self.delay, "mean")()
        return xp.where(self._never, longest, self._figures[1])

    @property
    def missed(self) -> Numeric:
        """The chance that it shows before an inspection finds it."""
        return xp.where(self._never, float(self.delay is not None), np.clip(self._figures[2], 0, 1))

    @property
    def count(self) -> Numeric:
        """The mean number of inspections, with the one that finds it."""
        with np.errstate(all="ignore"):
            due = (member(self.lifetime, "mean")() + self._figures[0]) / floats(self.interval)
        return xp.maximum(xp.where(self._never, 1, due) - self.missed, 0)

    @property
    def _never(self) -> Array:
        return np.asarray(floats(self.interval) == math.inf)

    @functools.cached_property
    def _figures(self) -> Array:
        """E W, E min(Y, W) and P(Y < W); all 0 at the intervals 0 and `inf`."""
        laws = [self.lifetime] if self.delay is None else [self.lifetime, self.delay]
        interval, *rows = np.broadcast_arrays(floats(self.interval), *map(_row_numbers, laws))
        found = np.where(interval >= 0, 0, math.nan).ravel() + np.zeros((3, 1))
        usual = np.flatnonzero((interval > 0) & (interval < math.inf))
        with np.errstate(all="ignore"):
            for first in range(0, len(usual), _INTERVALS_AT_ONCE):
                some = usual[first : first + _INTERVALS_AT_ONCE]
                picked = (_Laws(law, row.flat[some]) for law, row in zip(laws, rows, strict=True))
                found[:, some] = _waits(interval.flat[some], *picked)
        return found.reshape(3, *interval.shape)


@attrs.frozen(eq=False)
class _Laws:
    """Some of a lifetime's assets, in any order and with repeats."""

    law: Lifetime
    rows: Array

    def at(self, places: Array) -> Lifetime:
        return assets.take(_in_a_row(self.law), self.rows[places])

    def cdf(self, places: Array, ages: Array) -> Array:
        return floats(self.at(places).cdf(ages)) if places.size else ages

    @property
    def kinks(self) -> Array:
        kinks = _columns(self.law, fallbacks.kinks_of(self.law))[:, self.rows]
        return np.where(np.isfinite(kinks), kinks, 0)


def _waits(interval: Array, life: _Laws, delay: _Laws | None = None) -> Array:
    folded = Folded.of(life.cdf, interval, _panels(life.law)[:, life.rows])

    def integrand(row: Array, wait: Array) -> tuple[Array, Array, Array]:
        longer = folded.within(row, 1 - wait / interval[row])
        if delay is None:
            return longer, np.ones_like(wait), np.zeros_like(wait)
        return longer, floats(delay.at(row).sf(wait)), delay.cdf(row, wait)

    cuts = [0 * interval, interval, -life.kinks % interval]
    if delay is not None:
        cuts.append(np.minimum(delay.kinks, interval))
    return tanh_sinh.integrals(integrand, np.sort(np.vstack(cuts), axis=0))


@remembered
def _panels(law: Lifetime) -> Array:
    marks = _columns(law, fallbacks.landmarks_of(law), fallbacks.key_quantiles(law))
    return smooth_panels(_Laws(law, _row_numbers(law).ravel()).cdf, marks)


@remembered
def _in_a_row(law: Lifetime) -> Lifetime:
    return assets.flattened(law, law.asset_shape)


def _row_numbers(law: Lifetime) -> Array:
    return np.arange(math.prod(law.asset_shape)).reshape(law.asset_shape)


def _columns(law: Lifetime, *marks: Array) -> Array:
    return stacked(marks, law.asset_shape).reshape(-1, math.prod(law.asset_shape))
