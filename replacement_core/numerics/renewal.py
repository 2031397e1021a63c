"""The renewal equation, solved by adaptive collocation.

Write the renewal function as M = F + R. F carries the singularity of the density exactly, and
the rest r = R′ solves

    ∫₀ᵗ S(t − s) r(s) ds = ∫₀ᵗ F(t − s) dF(s),

in which every term is positive, so nothing cancels at early or late times. r is a polynomial on
each panel, fitted at Radau points. Panels are added as later times are asked for, graded by
their own error, until the density has settled at 1/μ.
"""

import itertools
import math
import threading

import numpy as np
from numpy.polynomial import chebyshev, legendre

from replacement_core.numerics import rules
from replacement_core.numerics.arrays import Array, Function, floats

SETTLED = 1e-10
"""How near to 1/μ the density must stay, as a share of it, to be taken as level."""
OUTLIVED = 1e-13
"""A survival so small that older units cannot unsettle it again."""

_TERMS = 16
_RADAU = np.sort(legendre.legroots([0] * (_TERMS - 1) + [-1, 1]).real)
_FROM_VALUES = np.linalg.inv(chebyshev.chebvander(_RADAU, _TERMS - 1))
_INTEGRATE = chebyshev.chebint(np.eye(_TERMS), lbnd=-1)
_FRACTIONS = rules.NODES[:, None]

# For one panel, so that thousands together keep M within 1e-9 and m within 1e-7.
_FUNCTION_TOLERANCE, _DENSITY_TOLERANCE = 2e-12, 1e-9
_CELL_TOLERANCE, _CELL_FLOOR = 1e-11, 1e-15  # F on a cell: as a share, and where it is only 1 − S
_FEWEST_RENEWALS = 1e-5  # no finer than this is M asked to be, since a user's F may be only 1 − S
_ROUNDING = 1e-14  # of a sum over a panel's terms
_NARROWEST, _NARROWEST_CELL = 1e-12, 1e-13  # of the age: its nodes are then a few floats apart
_STALLED = 1e-4  # of the age: no smooth density needs a run of panels so narrow
_EARLIEST = 1e-290  # the least age that a float holds with all its digits to spare
_MOST_PANELS = 6000
_MOST_LIVES = 1e20
_NEGLIGIBLE_SURVIVAL = 1e-19  # far below the rounding of the terms that it is added to


class RenewalTable:
    """R = M − F and its derivative, for one continuous lifetime.

    `marks` are rising quantiles, from a negligible F to a negligible S, and `kinks` the ages at
    which F is not smooth. `exact_density`, if given, is r itself and saves solving for it.
    """

    def __init__(
        self,
        cdf: Function,
        sf: Function,
        mean: float,
        marks: Array,
        kinks: Array,
        exact_density: Function | None = None,
    ) -> None:
        self._cdf, self._sf, self._mean, self._exact_density = cdf, sf, mean, exact_density
        self._last_mark = marks[-1]
        self._farthest = min(_MOST_LIVES * marks[np.searchsorted(cdf(marks), 0.3)], 1e300)
        sums = (itertools.combinations_with_replacement(kinks[:6], n) for n in (1, 2, 3, 4))
        self._kinks = np.unique([sum(ages) for ages in itertools.chain(*sums)])
        self._mesh = np.unique([0, *marks, *kinks])
        if exact_density is None:
            self._mesh = self._resolved(self._mesh)
        self._width = max(marks[0], _EARLIEST)
        self._edges = np.zeros(1)
        self._density = np.zeros((_TERMS, 0))
        self._function = np.zeros((_TERMS + 1, 0))
        self._totals, self._errors = [0.0], [0.0]
        self._unsettled_until = 0.0
        self._settled = False
        self._roughening = 1.0
        self._lock = threading.Lock()

    def function(self, times: Array) -> Array:
        """R at each time; NaN past the limit on work."""
        panel, x, beyond = self._locate(times)
        inside = np.maximum(rules.polynomial(self._function, panel, x), 0) * (times > 0)
        if not beyond.any():
            return inside
        onward = self._totals[-1] + (times - self._edges[-1]) / self._mean
        known = self._settled or np.isinf(times)
        return np.where(beyond, np.where(known, onward, np.nan), inside)

    def density(self, times: Array) -> Array:
        """r at each time; NaN past the limit on work."""
        panel, x, beyond = self._locate(times)
        onward = np.where(self._settled | np.isinf(times), 1 / self._mean, np.nan)
        inside = np.maximum(rules.polynomial(self._density, panel, x), 0)
        return np.where(beyond, onward, inside)

    def error(self, times: Array) -> Array:
        """An estimate of the error in R, on the safe side."""
        panel, _, beyond = self._locate(times)
        onward = np.where(beyond, SETTLED * (times - self._edges[-1]) / self._mean, 0)
        return floats(np.array(self._errors)[panel + 1] + onward + _ROUNDING * self.function(times))

    def _locate(self, times: Array) -> tuple[Array, Array, Array]:
        reach = 0 if self._settled else np.max(times, initial=0, where=np.isfinite(times))
        with self._lock:
            while self._edges[-1] <= reach and not self._settled and self._add_panel():
                pass
        edges = self._edges
        panel = np.searchsorted(edges[1:-1], times)
        x = (times - edges.take(panel)) * (2 / np.diff(edges)).take(panel) - 1
        return panel, x, times > edges[-1]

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
            middle = np.where(high > 4 * low, np.sqrt(low) * np.sqrt(high), (low + high) / 2)
            rough = (error > allowed) & (low > 0) & (high - low > _NARROWEST_CELL * high)
            if not rough.any() or len(mesh) > 1000:
                break
            mesh = np.union1d(mesh, middle[rough])
        return mesh

    def _add_panel(self) -> bool:
        low = self._edges[-1]
        if len(self._edges) > _MOST_PANELS or low > self._farthest:
            return False
        ahead = self._kinks[self._kinks > low * (1 + _NARROWEST)]
        high = min(low + self._width, ahead[0] if ahead.size else math.inf)
        while True:
            times = low + (high - low) * (_RADAU + 1) / 2
            failed = float(self._cdf(high))
            if self._exact_density is None:
                density = self._collocate(low, high, times)
            else:
                density = _FROM_VALUES @ self._exact_density(times)
            function = _INTEGRATE @ density * (high - low) / 2
            function[0] += self._totals[-1]
            renewals = failed + function.sum()
            roughness = abs(density[-3:]).max()
            error = roughness * (high - low) / _TERMS
            # No narrower panel can get below the rounding of the equation and of its ages.
            rounding = _ROUNDING * (3 * renewals + high * abs(density).sum())
            allowed = _FUNCTION_TOLERANCE * max(renewals, _FEWEST_RENEWALS)
            if low > 0:
                level = max(1 / self._mean, renewals / high)
                allowed = min(allowed, _DENSITY_TOLERANCE * level * (high - low) / _TERMS)
            excess = error / (allowed + self._roughening * rounding + rules.TINY)
            if not excess > 1 or high - low < _NARROWEST * high or high < _EARLIEST:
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
        self._store(high, density, function, error)
        return True

    def _store(self, high: float, density: Array, function: Array, error: float) -> None:
        self._density = np.column_stack([self._density, density])
        self._function = np.column_stack([self._function, function])
        self._totals.append(function.sum())
        self._errors.append(self._errors[-1] + error)
        self._edges = np.append(self._edges, high)
        if not abs(density[0] * self._mean - 1) + abs(density[1:]).sum() * self._mean < SETTLED:
            self._unsettled_until = high
        # m is an average of its own past, so once it is level over a whole life it stays level.
        life = min(self._last_mark, high / 2)
        self._settled = high - self._unsettled_until >= life and float(self._sf(life)) < OUTLIVED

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
        cuts = np.hstack([np.broadcast_to(breaks, (_TERMS, len(breaks))), column - breaks])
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
        rest = 2 * np.bincount(row, pairs, _TERMS) - self._cdf(cuts[:, -1]) ** 2

        matrix = np.zeros((_TERMS, _TERMS))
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
                known = rules.polynomial(self._density, panel[old], x[:, old])
                rest -= np.bincount(row[old], (known * weights[:, old]).sum(axis=0), _TERMS)
            basis = chebyshev.chebvander(x[:, new], _TERMS - 1)
            np.add.at(matrix, row[new], np.einsum("ij,ijk->jk", weights[:, new], basis))
        return np.linalg.solve(matrix, rest)


def discrete_renewal_density(mass: Array) -> Array:
    """The chance of a renewal in each period, from the masses at 0, 1, 2, …

    It is the power series 1/(1 − f), inverted by Newton's method with fast convolutions.
    """

    def convolve(left: Array, right: Array, size: int) -> Array:
        if size <= 512:
            return np.convolve(left, right)[:size]
        length = 1 << (2 * size - 1).bit_length()
        return np.fft.irfft(np.fft.rfft(left, length) * np.fft.rfft(right, length), length)[:size]

    density = np.ones(1)
    while len(density) < len(mass):
        known, size = len(density), min(2 * len(density), len(mass))
        carried = convolve(mass[:size], density, size)[known:]
        density = np.concatenate([density, convolve(carried, density, size - known)])
    density[0] = 0
    return np.maximum(density, 0)
