"""The likelihood with covariates, over a family's axes and then the slopes.

A unit's term depends on the slopes only through the logarithm of its stretch. So differences are
taken in that one direction, and the chain rule gives the derivatives for any number of slopes.
"""

from typing import Self

import attrs
import numpy as np

from replacement_core.errors import InputError
from replacement_core.fitting.covariates import Design
from replacement_core.fitting.likelihood import BLOCK, Sample, contribution
from replacement_core.fitting.newton import Derivatives, stencil, unpacked
from replacement_core.fitting.records import Flags, Floats, Records
from replacement_core.fitting.space import Space, Surface

_STEP = 1e-4  # a single unit's term is of the order of 1, so this balances rounding and curvature
_FEW_ROWS, _ROWS_PER_TERM = 1_500, 30


@attrs.frozen(eq=False)
class Regression(Surface):
    @classmethod
    def of(cls, records: Records, space: Space, design: Design) -> Self:
        matrix = design.matrix(records.covariates)
        return cls(Sample.of(records, discrete=False, design=matrix), space)

    def derivatives(self, point: Floats, axes: Floats) -> Derivatives:
        size = len(self.space.free)
        offsets, weights = stencil(size + 1, fine=False)
        points, shifts = point[:size] + _STEP * offsets[:, :size], _STEP * offsets[:, size:]
        slope, hessian = np.zeros(len(point)), np.zeros((len(point), len(point)))
        try:
            lifetime = self.space.lifetime(points[:, None])
        except InputError:
            return slope * np.nan, hessian * np.nan
        for kind, every in self.sample.groups.items():
            for terms in every.blocks(BLOCK // len(offsets)):
                x = terms.design
                with np.errstate(all="ignore"):
                    values = contribution(kind, lifetime, terms.ages, x @ point[size:] + shifts)
                    first, second = unpacked(weights @ (values - values[0]) * terms.units)
                    slope += np.append(first[:size].sum(axis=-1), first[size] @ x)
                    across = second[:size, size] @ x
                    own = second[:size, :size].sum(axis=-1)
                    hessian += np.block([[own, across], [across.T, x.T * second[size, size] @ x]])
        return slope @ axes / _STEP, axes.T @ hessian @ axes / _STEP**2


def logarithmic(space: Space, design: Design) -> Flags:
    return np.append(space.logarithmic, np.ones(len(design.terms), dtype=bool))


def adjusted(records: Records, design: Design, slopes: Floats) -> Records:
    """The ages that the units would have had under the design's own conditions."""
    if not design.covariates:
        return records
    shrink = np.exp(-design.log_stretch(records.covariates, slopes))
    ages = {name: getattr(records, name) * shrink for name in ("lower", "upper", "entry")}
    return attrs.evolve(records, **ages, covariates={})


def thinned(records: Records, design: Design) -> Records:
    """A few thousand rows, sampled by leverage and weighted by the inverse of their chances."""
    wanted = _FEW_ROWS + _ROWS_PER_TERM * len(design.terms)
    if len(records.count) <= 2 * wanted:
        return records
    matrix = np.column_stack([np.ones(len(records.count)), design.matrix(records.covariates)])
    chances = np.zeros(len(matrix))
    for rows in (records.failed, ~records.failed):
        x, units = matrix[rows], records.count[rows]
        leverage = units * np.sum(x @ np.linalg.pinv(x.T * units @ x) * x, axis=1)
        chances[rows] = np.minimum(1, wanted / 2 * leverage / max(leverage.sum(), 1))
    # Systematic sampling in the order of age keeps the spread of ages better than a random one.
    order = np.lexsort((records.lower, records.failed))
    kept = np.zeros(len(order), dtype=bool)
    kept[order] = np.diff(np.floor(np.cumsum(chances[order]) + 0.5), prepend=0) > 0
    return attrs.evolve(records.take(kept), count=records.count[kept] / chances[kept])
