"""The law of X modulo T, for many laws and intervals at once, however small T is beside X.

Cell k is the stretch from kT to (k + 1)T. The chance that X lies in the first part θ of its cell is

    Ψ(θ) = Σₖ F((k + θ)T) − F(kT).

Let R(x + 1) − R(x) = F(xT) and D(n, θ) = R(n + θ) − R(n). The cells a ≤ k < b add up to
D(b, θ) − D(a, θ), which is θ if they are all the cells. Where F is smooth on the scale of T, a
polynomial through R gives D from F at the nearest multiples of T. So only the runs of cells in
which F is not that smooth are summed term by term, and they are few whatever T is.
"""

import math
from collections.abc import Callable
from typing import Self, TypeAlias

import attrs
import numpy as np

from replacement_core.numerics.arrays import Array
from replacement_core.numerics.rules import (
    EPSILON,
    NODES,
    TO_COEFFICIENTS,
    IntegralRule,
    polynomial,
    roughness,
)

Rowwise: TypeAlias = Callable[[Array, Array], Array]
"""A function of rows and of points, whose last axis has one entry for each of those rows."""

_SMOOTH = 1e-13
_NARROWEST = 1e-13  # of the age: the nodes of a narrower panel would be neighbouring floats
# A law with so many rough panels at once is noisy, and is held to less, or else given up.
_CROWDED, _NOISY, _HOPELESS = 512, 1e-10, 4096
_FARTHEST = 1e300
_REACH = 8
_STENCIL = np.arange(1.0 - _REACH, _REACH)[:, None]
_FRACTIONS = NODES[:, None]


def _stencil_weights() -> Array:
    """What multiplies F at each place of the stencil in D, for θ at each of the nodes."""
    places = np.arange(1.0 - _REACH, _REACH + 1)
    running_totals = np.tri(len(places), len(_STENCIL), -1)
    from_zero = running_totals - running_totals[_REACH - 1]
    gaps = places[:, None] - places + np.eye(len(places))
    shares = (NODES[:, None, None] - places) / gaps
    return np.asarray(np.where(np.eye(len(places)), 1, shares).prod(axis=2) @ from_zero)


_STENCIL_WEIGHTS = _stencil_weights()


def smooth_panels(cdf: Rowwise, marks: Array) -> Array:
    """Edges, with a column for each law, of panels on which F is smooth, and a width beyond.

    They run from 0 to the last finite mark. The column of a law too noisy to tell is NaN.
    """
    laws = marks.shape[1]
    marks = np.where(np.isfinite(marks), np.minimum(marks, _FARTHEST), 0)
    marks = np.sort(np.vstack([np.zeros(laws), marks]), axis=0)
    place, row = np.nonzero(marks[1:] > marks[:-1])
    low, high = marks[place, row], marks[place + 1, row]
    rows, lows, lost = [row], [low], np.zeros(laws, dtype=bool)
    while row.size:
        crowd, middle = np.bincount(row, minlength=laws), IntegralRule.split(low, high)
        lost |= crowd > _HOPELESS
        values = cdf(row, low + (high - low) * (3 * _FRACTIONS - 1))
        rough = _is_rough(values, low, high, np.where(crowd[row] > _CROWDED, _NOISY, _SMOOTH))
        rough &= (high - low > _NARROWEST * high) & (middle > low) & ~lost[row]
        row, low, middle, high = row[rough], low[rough], middle[rough], high[rough]
        rows.append(row)
        lows.append(middle)
        row, low, high = np.tile(row, 2), np.append(low, middle), np.append(middle, high)
    row, low = np.concatenate(rows), np.concatenate(lows)
    counts = np.bincount(row, minlength=laws)
    edges = np.tile(marks[-1], (counts.max() + 1, 1))
    row, place, low = *_listed(counts), low[np.lexsort((low, row))]
    edges[place, row] = low
    return np.where(lost, math.nan, edges)


@attrs.frozen(kw_only=True, eq=False)
class Folded:
    """Ψ for each of a row of intervals: a polynomial, plus the cells that no polynomial fits."""

    cdf: Rowwise
    interval: Array
    coefficients: Array
    sharp_cells: Array
    sharp_counts: Array
    """How many of the `sharp_cells`, in their order, belong to each interval."""

    @classmethod
    def of(cls, cdf: Rowwise, interval: Array, edges: Array) -> Self:
        """`cdf` and the `edges` of its `smooth_panels` have a law for each interval."""
        size = len(interval)
        row, first, last, to_the_end = _rough_runs(edges, interval)
        before, after = (
            _STENCIL_WEIGHTS @ cdf(row, (end + _STENCIL) * interval[row]) for end in (first, last)
        )
        skipped = np.where(to_the_end, _FRACTIONS, after) - np.where(first > 0, before, 0)

        run, place = _listed((last - first).astype(int))
        owner, cell = row[run], first[run] + place
        values = cdf(owner, (cell + _FRACTIONS) * interval[owner])
        sharp = _is_rough(values, cell, cell + 1, _SMOOTH)
        summed = _totals(np.where(sharp, 0, values) - values[0], owner, size)
        smooth = _FRACTIONS + summed - _totals(skipped, row, size)
        return cls(
            cdf=cdf,
            interval=interval,
            coefficients=np.where(np.isnan(edges[0]), math.nan, TO_COEFFICIENTS @ smooth),
            sharp_cells=cell[sharp],
            sharp_counts=np.bincount(owner[sharp], minlength=size),
        )

    def within(self, row: Array, fraction: Array) -> Array:
        """Ψ at these fractions of a cell."""
        column, place = _listed(self.sharp_counts[row])
        owner = row[column]
        cell = self.sharp_cells[(np.cumsum(self.sharp_counts) - self.sharp_counts)[owner] + place]
        sharp = self.cdf(owner, (cell + fraction[:, column]) * self.interval[owner])
        smooth = polynomial(self.coefficients, row, 2 * fraction - 1)
        return np.asarray(np.clip(smooth + _totals(sharp, column, len(row)), 0, 1))


def _rough_runs(edges: Array, interval: Array) -> tuple[Array, Array, Array, Array]:
    """Each run's row, its first cell, the cell after it, and whether the law ends within it."""
    narrow = np.pad(np.diff(edges, axis=0) < _REACH * interval, ((1, 1), (0, 0)))
    row, place = np.nonzero((narrow[1:] != narrow[:-1]).T)
    row, (low, high) = row[::2], edges[place, row].reshape(-1, 2).T
    row, low, high = row[high > low], low[high > low], high[high > low]
    return row, np.floor(low / interval[row]), np.ceil(high / interval[row]), high == edges[-1, row]


def _is_rough(values: Array, low: Array, high: Array, tolerance: float | Array) -> Array:
    rounding = 4 * EPSILON * high / (high - low) * abs(values[-1] - values[0])  # of rounded ages
    return np.asarray(roughness(values) > tolerance + rounding)


def _listed(counts: Array) -> tuple[Array, Array]:
    """For lists of these lengths laid end to end: each entry's list, and its place in it."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


def _totals(columns: Array, owner: Array, size: int) -> Array:
    """The sum of each owner's columns, which must lie together."""
    totals = np.zeros((len(columns), size))
    starts = np.flatnonzero(np.diff(owner, prepend=-1))
    totals[:, owner[starts]] = np.add.reduceat(columns, starts, axis=1)
    return totals
