"""The renewal equation for one law of any kind, by adaptive collocation.

The density r of the renewals after the first solves

    ∫₀ᵗ S(t − s) r(s) ds = ∫₀ᵗ F(t − s) dF(s),

in which every term is positive, so nothing cancels at early or late times. On each panel r is
fitted at Radau points. Panels end at the kinks of F and at their sums, and follow their own error.
"""

import itertools
import math

import numpy as np
from numpy.polynomial import chebyshev, legendre

from replacement_core.numerics import rules
from replacement_core.numerics.arrays import Array, Function, floats
from replacement_core.numerics.renewal.table import EARLIEST, MOST_LIVES, TERMS, RenewalTable

_RADAU = np.sort(legendre.legroots([0] * (TERMS - 1) + [-1, 1]).real)
_FRACTIONS = rules.NODES[:, None]

_CELL_TOLERANCE, _CELL_FLOOR = 1e-11, 1e-15  # F on a cell: as a share, and where it is only 1 − S
_NARROWEST, _NARROWEST_CELL = 1e-12, 1e-13  # of the age: its nodes are then a few floats apart
_STALLED = 1e-4  # of the age: no smooth density needs a run of panels so narrow
_MOST_PANELS = 6000
_NEGLIGIBLE_SURVIVAL = 1e-19  # far below the rounding of the terms that it is added to


class CollocationTable(RenewalTable):
    """`marks` are rising quantiles, from a negligible F to a negligible S, and `kinks` the ages at
    which F is not smooth."""

    def __init__(
        self, cdf: Function, sf: Function, mean: float, marks: Array, kinks: Array
    ) -> None:
        super().__init__(sf, np.array([mean]), marks[-1:])
        self._cdf = cdf
        self._farthest = min(MOST_LIVES * marks[np.searchsorted(cdf(marks), 0.3)], 1e300)
        sums = (itertools.combinations_with_replacement(kinks[:6], n) for n in (1, 2, 3, 4))
        self._kinks = np.unique([sum(ages) for ages in itertools.chain(*sums)])
        self._mesh = self._resolved(np.unique([0, *marks, *kinks]))
        self._width = max(marks[0], EARLIEST)
        self._roughening = 1.0

    def _resolved(self, mesh: Array) -> Array:
        """`mesh`, split until F and S are polynomials on each of its cells."""
        for _ in range(60):
            low, high = mesh[:-1], mesh[1:]
            ages = low + (high - low) * _FRACTIONS
            failed, surviving = floats(self._cdf(ages)), floats(self._sf(ages))
            error = rules.roughness(np.where(failed[-1] < 0.5, failed, surviving))
            allowed = _CELL_TOLERANCE * np.minimum(failed[-1], surviving[0]) + _CELL_FLOOR
            # A narrow cell, as beside a kink, weighs little, and its ages are coarsely rounded.
            allowed = allowed * np.maximum(1, 0.01 * high / (high - low))
            allowed += 8 * rules.EPSILON * high / (high - low) * (failed[-1] - failed[0])
            rough = (error > allowed) & (low > 0) & (high - low > _NARROWEST_CELL * high)
            if not rough.any() or len(mesh) > 1000:
                break
            mesh = np.union1d(mesh, rules.IntegralRule.split(low[rough], high[rough]))
        return mesh

    def _extend(self) -> bool:
        low = self._edges[-1]
        if len(self._edges) > _MOST_PANELS or low > self._farthest:
            return False
        ahead = self._kinks[self._kinks > low * (1 + _NARROWEST)]
        high = min(low + self._width, ahead[0] if ahead.size else math.inf)
        while True:
            times = low + (high - low) * (_RADAU + 1) / 2
            density = self._collocate(low, high, times)[:, None, None]
            renewals = self._cdf(high) + self._totals(density, high - low)
            excess = self._excess(density, low, high, renewals, self._roughening).item()
            if not excess > 1 or high - low < _NARROWEST * high or high < EARLIEST:
                break
            singular = low == 0 or (low in self._kinks and excess > 100)
            high = low + (high - low) * (
                0.02 if singular else np.clip(0.8 * excess**-0.1, 0.3, 0.7)
            )
        # Tiny panels that neither shrink nor grow are fitting noise, from a pole nearby.
        before = low - self._edges[-2] if low else 0
        stalled = 0.6 * before < high - low < min(1.4 * before, _STALLED * high)
        self._roughening = np.clip(self._roughening * (2 if stalled else 0.8), 1, 1e4)
        growth = np.clip(0.9 * (excess + rules.TINY) ** -0.07, 0.9, 2.5)
        self._width = min((high - low) * growth * (high / low if low else 1), 4 * high)
        self._store(np.array([high]), density)
        return True

    def _collocate(self, low: float, high: float, times: Array) -> Array:
        """The coefficients of r on a new panel.

        Each convolution is folded at t/2, so that both of its ends are approached by a small
        number u, never by a difference of large ones.
        """
        edges = np.append(self._edges, high)
        if high > self._mesh[-1] and self._sf(self._mesh[-1]) > _NEGLIGIBLE_SURVIVAL / high * low:
            more = self._mesh[-1] * 2.0 ** np.arange(math.log2(high / self._mesh[-1]) + 1)
            self._mesh = self._resolved(np.union1d(self._mesh, more))
        mesh = self._mesh
        breaks = np.union1d(mesh, edges[(edges > low - mesh[-1]) | (edges < mesh[-1])])
        column = times[:, None]
        cuts = np.hstack([np.broadcast_to(breaks, (TERMS, len(breaks))), column - breaks])
        cuts = np.sort(np.clip(cuts, 0, np.minimum(column / 2, mesh[-1])), axis=1)
        row, cell = np.nonzero(np.diff(cuts, axis=1) > 0)
        start, width = cuts[row, cell], cuts[row, cell + 1] - cuts[row, cell]
        near = start + width * _FRACTIONS
        far = times[row] - near
        # Rounding must not carry an end of a cell across a cusp of F.
        margin = np.minimum(4 * rules.EPSILON * times[row], width / 1000)
        far[0], far[-1] = far[0] - margin, far[-1] + margin

        near_failed, far_failed = self._cdf(near), self._cdf(far)
        pairs = (far_failed * rules.apply(rules.STIELTJES, near_failed - near_failed[0])).sum(0)
        rest = 2 * np.bincount(row, pairs, TERMS) - self._cdf(cuts[:, -1]) ** 2

        matrix = np.zeros((TERMS, TERMS))
        for at, age, failed in ((far, near, near_failed), (near, far, far_failed)):
            surviving = 1 - failed
            late = failed[rules.DEGREE // 2] > 0.9
            surviving[:, late] = self._sf(age[:, late])
            weights = surviving * rules.WEIGHTS[:, None] * width
            panel = np.searchsorted(edges, at[rules.DEGREE // 2]) - 1
            panel = np.clip(panel, 0, len(edges) - 2)
            x = (2 * at - edges[panel] - edges[panel + 1]) / (edges[panel + 1] - edges[panel])
            new = panel == len(edges) - 2
            if (old := ~new).any():
                known = rules.power_series(self._density[..., 0], panel[old], x[:, old])
                rest -= np.bincount(row[old], (known * weights[:, old]).sum(axis=0), TERMS)
            basis = chebyshev.chebvander(x[:, new], TERMS - 1)
            np.add.at(matrix, row[new], np.einsum("ij,ijk->jk", weights[:, new], basis))
        return np.linalg.solve(matrix, rest)
