"""The renewal equation for many smooth laws side by side, by Galerkin's method on equal panels.

On panels of one width, what panel q adds to the equation of panel p depends only on the lag p − q:

    Σ A(lag) m(p − lag) = f(p),    A(lag) = −∫ S(lag + u) Q′(u) du  over −1 < u < 1,

where m(p) and f(p) are Legendre coefficients, and Q(u) holds the overlaps of those polynomials with
themselves, shifted by u. Q is a polynomial, so A needs only 32 moments of S on each panel.

The first panels are so narrow that a singularity at age 0 does not count. Whenever S and m have
become smooth, neighbours merge. Moments merge exactly, and they are all that is needed of a rough
early stretch, since in a convolution it meets only a smooth late one.
"""

import functools
import math

import numpy as np
from numpy.polynomial import chebyshev, legendre

from replacement_core.numerics import rules
from replacement_core.numerics.arrays import Array, Function, floats
from replacement_core.numerics.renewal.table import (
    EARLIEST,
    FEWEST_RENEWALS,
    MOST_LIVES,
    TERMS,
    RenewalTable,
)

_MOMENTS = 2 * TERMS
_NODES = rules.chebyshev_points(_MOMENTS)
# F on a panel: as a share of it, and where it is only 1 − S.
_RESOLVED, _RESOLVED_FLOOR = 1e-11, 1e-15
# Of an octave of age. A law that needs more has a kink, unless it fills only part of an octave.
_MOST_HALVINGS, _MOST_IF_NARROW = 8, 13
_NO_FAILURES, _FEW_FAILURES = 1e-17, 1e-3
_FAR_TOO_ROUGH = 100  # times the error that one panel is allowed
_FEWEST_PANELS = 6  # before a merge, so that what follows is far from a singularity at age 0
_MOST_PANELS = 30_000


class GalerkinTable(RenewalTable):
    """Ages count in each law's own median. F is negligible before `first_age`.

    The columns of the laws that prove too `rough` for this method are not to be read.
    """

    def __init__(
        self, cdf: Function, sf: Function, mean: Array, first_age: Array, last_age: Array
    ) -> None:
        super().__init__(sf, mean, last_age)
        self._cdf = cdf
        self.rough = ~(first_age > EARLIEST)
        self._earliest = np.min(first_age, initial=1, where=~self.rough)
        self._end_of_life = min(np.max(last_age, initial=1, where=~self.rough), MOST_LIVES)
        self._width = 2.0 ** math.floor(math.log2(self._earliest / _FEWEST_PANELS))
        # By law, panel and degree. S is split into its last value, for which A is plain, and the
        # rest, whose moments then lose no digits. They stop at the end of life.
        self._last_survival = np.ones(len(mean))
        self._survival = np.zeros((len(mean), 0, _MOMENTS))
        self._first = self._all = np.zeros((len(mean), 0, TERMS))

    def _extend(self) -> bool:
        known = self._all.shape[1]
        if len(self._edges) > _MOST_PANELS or self._edges[-1] > MOST_LIVES:
            return False
        if not known:
            self._width = self._first_width()
        if self.rough.all():
            return False
        count = max(2 * (5 * known // 8 + 1), _FEWEST_PANELS) - known  # to an even number
        first = self._sample(known, count)
        self._first = np.hstack([self._first, first])
        self._all = np.hstack([self._all, first])
        self._solve(known)
        ends = self._width * np.arange(known + 1, known + count + 1)
        density = self._later(self._all[:, known:], first)
        renewals = self._cdf(ends[:, None]) + self._totals(density, self._width)
        excess = self._excess(density, ends[:, None] - self._width, ends[:, None], renewals)
        self.rough |= ~(excess.max(axis=0) < _FAR_TOO_ROUGH)
        self._store(ends, density)
        self._settled |= self.rough
        self._merge_if_smooth(renewals[-1])
        return True

    def _first_width(self) -> float:
        """Narrow enough for a singularity at age 0 not to count, unless there is none."""
        widths = 2.0 ** np.arange(math.log2(self._width), 0)
        plain = self._resolves(0 * widths, widths) & (self._cdf(widths[:, None]) < _FEW_FAILURES)
        self._width = np.max(widths, initial=self._width, where=(plain | self.rough).all(axis=1))
        return min(self._width, self._widest(0))

    def _sample(self, known: int, count: int) -> Array:
        """Note the moments of S on so many more panels, and give the coefficients of f there."""
        first = np.zeros((len(self.rough), count, TERMS))
        if (living := min(count, math.ceil(self._end_of_life / self._width) - known)) > 0:
            failed, surviving = self._both(known + np.arange(living), self._width, _NODES)
            falling = np.where(failed[-1, -1] < 0.5, -failed, surviving)
            to_moments, to_density = _projections()
            self._survival[..., 0] += (falling[0, 0] - falling[-1, -1])[:, None]
            moments = rules.apply(to_moments, falling - falling[-1, -1]).T
            self._survival = np.hstack([self._survival, moments])
            self._last_survival = surviving[-1, -1]
            first[:, :living] = rules.apply(to_density, falling[0] - falling).T / self._width
        return first

    def _both(self, panels: Array, width: float | Array, nodes: Array) -> tuple[Array, Array]:
        """F and S by node, panel and law."""
        ages = ((panels + nodes[:, None]) * width)[..., None]
        shape = (*ages.shape[:2], len(self.rough))
        failed = np.broadcast_to(self._cdf(ages), shape)
        surviving = 1 - failed
        if np.any(late := (failed[-1] > 0.5).any(axis=1)):
            surviving[:, late] = self._sf(ages[:, late])
        return failed, surviving

    def _solve(self, known: int) -> None:
        """Turn f into m on the panels after those `known`."""
        laws, panels, _ = self._all.shape
        blank = np.zeros((laws, 1, _MOMENTS))
        padded = np.hstack([blank, self._survival, blank])
        pairs = np.concatenate([padded[:, 1:], padded[:, :-1]], axis=2)[:, :panels]
        # A lag at which nothing fails adds nothing, and a nearly fixed life has many.
        failed = np.cumsum(self._first[..., 0].max(axis=0, initial=0, where=~self.rough[:, None]))
        shortest = max(int(np.searchsorted(failed * self._width, _NO_FAILURES)), 1)
        # Each A is transposed, and they run from the longest lag down, as the panels lie in time.
        own = (pairs[:, 0] @ _overlap_slopes()).reshape(laws, TERMS, TERMS)
        own += self._last_survival[:, None, None] * np.eye(TERMS)
        own[self.rough] = np.eye(TERMS)  # theirs may be singular
        kernel = pairs[:, : shortest - 1 : -1].reshape(-1, 2 * _MOMENTS) @ _overlap_slopes()
        kernel = kernel.reshape(laws, len(kernel) // laws * TERMS, TERMS)
        inverse = np.linalg.inv(own)
        line, lags = self._all.reshape(laws, 1, -1), kernel.shape[1]
        for panel in range(known, panels):
            new = line[..., panel * TERMS : (panel + 1) * TERMS]
            end = max(panel + 1 - shortest, 0) * TERMS
            span = min(end, lags)
            new[...] = (new - line[..., end - span : end] @ kernel[:, lags - span :]) @ inverse

    def _later(self, every: Array, first: Array) -> Array:
        """r = m − f, as the table holds it."""
        return rules.apply(_to_chebyshev(), (every - first).T)

    def _merge_if_smooth(self, renewals: Array) -> None:
        """Double the width if the later half of what is known would not suffer."""
        now, width = self._edges[-1], 2 * self._width
        if width > self._widest(now / 2):
            return
        half = 2 * ((self._all.shape[1] + 2) // 4)
        density = self._later(_merged(self._all[:, half:]), _merged(self._first[:, half:]))
        excess = self._excess(density, now - width, now, renewals).max(axis=0)
        if np.all((excess <= 1) | self._settled):
            self._all, self._first = _merged(self._all), _merged(self._first)
            blank = np.zeros((len(self.rough), self._survival.shape[1] % 2, _MOMENTS))
            self._survival = _merged(np.hstack([self._survival, blank]))
            self._width = width

    def _widest(self, age: float) -> float:
        """The widest panel on which F is a polynomial everywhere past this age."""
        starts, widths = self._octaves
        return float(np.min(widths, initial=math.inf, where=2 * starts > age))

    @functools.cached_property
    def _octaves(self) -> tuple[Array, Array]:
        """The start of each octave of age, and the width that the laws ask for within it."""
        lowest, highest = math.log2(self._width), math.log2(self._end_of_life)
        starts = 2.0 ** np.arange(lowest, highest)
        halvings = np.zeros((len(starts), len(self.rough)), dtype=int)
        narrowness = math.floor(
            -math.log2(math.log2(self._end_of_life / self._earliest) + rules.TINY)
        )
        allowed = min(_MOST_HALVINGS + max(narrowness, 0), _MOST_IF_NARROW)
        for count in range(allowed + 1):
            if (octaves := np.flatnonzero((halvings[:, ~self.rough] == count).any(axis=1))).size:
                panels = np.tile(np.arange(2**count, 2 ** (count + 1)), len(octaves))
                widths = np.repeat(starts[octaves] / 2**count, 2**count)
                resolved = self._resolves(panels, widths).reshape(len(octaves), 2**count, -1)
                halvings[octaves] += (halvings[octaves] == count) & ~resolved.all(axis=1)
        self.rough |= (halvings > allowed).any(axis=0)
        most = np.max(halvings, axis=1, initial=0, where=~self.rough)
        return starts, starts / 2.0**most

    def _resolves(self, panels: Array, widths: Array) -> Array:
        failed, surviving = self._both(panels, widths, rules.NODES)
        # An error in S counts towards the mean life by the age at which it lies.
        weight = np.maximum(failed[-1], FEWEST_RENEWALS)
        allowed = _RESOLVED * weight / np.maximum(panels * widths, 1)[:, None] + _RESOLVED_FLOOR
        return np.asarray(rules.roughness(np.where(failed[-1] < 0.5, failed, surviving)) <= allowed)


def _merged(coefficients: Array) -> Array:
    """Those of each two neighbouring panels, as the coefficients of one."""
    laws, _, terms = coefficients.shape
    return floats(coefficients.reshape(-1, 2 * terms) @ _merging(terms)).reshape(laws, -1, terms)


def _basis(x: Array, terms: int, derivative: int = 0) -> Array:
    """Legendre's polynomials, orthonormal on [0, 1], along a last axis."""
    series = legendre.legder(np.diag(np.sqrt(2 * np.arange(terms) + 1.0)), derivative, scl=2)
    return floats(legendre.legvander(2 * x - 1, len(series) - 1) @ series)


def _gauss() -> tuple[Array, Array]:
    points, weights = legendre.leggauss(_MOMENTS + 1)
    return (points + 1) / 2, weights / 2


@functools.cache
def _merging(terms: int) -> Array:
    x, weights = _gauss()
    fine = _basis(x, terms).T * weights / 2
    return np.vstack([fine @ _basis((x + side) / 2, terms) for side in (0, 1)])


@functools.cache
def _to_chebyshev() -> Array:
    return floats(rules.TO_COEFFICIENTS @ _basis(rules.NODES, TERMS))[:TERMS]


@functools.cache
def _projections() -> tuple[Array, Array]:
    """From a function's values at the nodes to its moments, and to those of its derivative."""
    x, weights = _gauss()
    series = rules.to_coefficients(_MOMENTS)
    values = chebyshev.chebval(2 * x - 1, series).T
    to_density = -(_basis(x, TERMS, 1).T * weights) @ values
    to_density[:, -1] += _basis(np.ones(1), TERMS)[0]  # by parts, for a function that starts at 0
    return (_basis(x, _MOMENTS).T * weights) @ values, to_density


@functools.cache
def _overlap_slopes() -> Array:
    """From the moments of S on the panels after and before a lag to the transpose of its A."""
    shifts, weights = _gauss()
    x = shifts[:, None] + (1 - shifts[:, None]) * shifts
    tested = _basis(x, TERMS) * ((1 - shifts[:, None]) * weights)[..., None]
    # −Q′(u), for Q(u)[i, j] = ∫ φi(x) φj(x − u) dx from u to 1.
    falls = np.einsum("uxi,uxj->uij", tested, _basis(x - shifts[:, None], TERMS, 1))
    falls += _basis(shifts, TERMS)[:, :, None] * _basis(np.zeros(1), TERMS)
    moments = _basis(shifts, _MOMENTS).T * weights
    # Q(−u) is the transpose of Q(u).
    after, before = falls.transpose(0, 2, 1), -falls[::-1]
    return np.vstack([moments @ side.reshape(len(shifts), -1) for side in (after, before)])
