"""Clenshaw–Curtis rules for one panel: a value and an error bound, from 17 Chebyshev nodes.

Nodes lie along the first axis; the other axes are panels and assets.
"""

import functools

import attrs
import numpy as np
from numpy.polynomial import chebyshev
from scipy import special

from replacement_core.numerics.arrays import Array, Function, floats

DEGREE = 16
EPSILON = float(np.finfo(float).eps)
TARGET = 2e-12
"""The rules bound the error of interpolation by this share; that of an integral is far smaller."""
TINY = 1e-300
"""Keeps a divisor or a tolerance from being 0."""

_FITS = 2e-14  # a polynomial this close is as good as the function's own rounding
_NARROWEST_SPAN = 1e-3  # of the logarithms, so that equal points still have a panel
_FADED = 1 / np.finfo(float).max
_TO_POWERS = np.column_stack(
    [np.pad(chebyshev.cheb2poly([0] * k + [1]), (0, DEGREE - k)) for k in range(DEGREE + 1)]
)


def chebyshev_points(degree: int) -> Array:
    """On [0, 1], with both ends, so that no kink can hide beside an edge."""
    return floats((1 - np.cos(np.pi * np.arange(degree + 1) / degree)) / 2)


@functools.cache
def to_coefficients(degree: int) -> Array:
    """From values at the Chebyshev points to the coefficients of their polynomial."""
    return np.linalg.inv(chebyshev.chebvander(2 * chebyshev_points(degree) - 1, degree))


@functools.cache
def stieltjes_matrix(degree: int) -> Array:
    """W such that w W Φ is the exact ∫ w dΦ of the polynomials through the nodes."""
    i, j = np.indices((degree + 1, degree + 1))
    odd = (i + j) % 2
    pairs = odd * 2 * j**2 / np.where(odd, j**2 - i**2, 1)  # ∫ Tᵢ dTⱼ
    return floats(to_coefficients(degree).T @ pairs @ to_coefficients(degree))


NODES = chebyshev_points(DEGREE)
TO_COEFFICIENTS = to_coefficients(DEGREE)
STIELTJES = stieltjes_matrix(DEGREE)
WEIGHTS = STIELTJES @ NODES


def apply(matrix: Array, values: Array) -> Array:
    """`matrix` times `values` along the axis of the nodes."""
    product = matrix @ values.reshape(len(values), -1)
    return product.reshape(matrix.shape[:-1] + values.shape[1:])


def roughness(values: Array) -> Array:
    """The size of the last Chebyshev coefficients: how far a polynomial is from `values`."""
    return floats(abs(apply(to_coefficients(len(values) - 1)[-3:], values)).max(axis=0))


def polynomial(coefficients: Array, panel: Array, x: Array) -> Array:
    """Chebyshev series, with each x on the panel that `panel` names."""
    return power_series(as_powers(coefficients), panel, x)


def as_powers(coefficients: Array) -> Array:
    """Chebyshev series as power series, which are twice as fast and, as they decay, as exact."""
    return apply(_TO_POWERS[: len(coefficients), : len(coefficients)], coefficients)


def power_series(powers: Array, panel: Array, x: Array) -> Array:
    """Horner's rule, with each x on the panel that `panel` names."""
    value, term = np.zeros(np.shape(x)), np.empty(np.shape(panel))
    for row in powers[::-1]:
        value *= x
        value += row.take(panel, out=term, mode="wrap")
    return value


def interpolated(function: Function, points: Array, noise: Function | None = None) -> Array:
    """A costly function at many positive points, by Chebyshev interpolation wherever that fits.

    `noise` gives the size of its own rounding at any points.
    """
    logs = np.log(points)
    first, span = logs.min(), max(np.ptp(logs), _NARROWEST_SPAN)
    count = min(int(4 * span) + 1, 40)
    nodes = np.exp(first + span / count * (np.arange(count) + NODES[:, None]))
    values = function(nodes.ravel()).reshape(nodes.shape)
    place = (logs - first) * (count / span)
    panel = np.minimum(place.astype(int), count - 1)
    found = polynomial(TO_COEFFICIENTS @ values, panel, 2 * (place - panel) - 1)
    fits = roughness(values) <= _FITS * abs(values).min(axis=0) + (noise(nodes[0]) if noise else 0)
    if not fits.all() and (rest := ~fits[panel]).any():
        found[rest] = function(points[rest])
    return found


@attrs.frozen
class IntegralRule:
    """∫ weight dΦ, with Φ = `against`, or Φ(t) = t.

    Working from Φ, not from its density, keeps an infinite density harmless.
    """

    weight: Function
    against: Function | None

    def estimate(self, low: Array, high: Array) -> tuple[Array, Array]:
        fractions = NODES.reshape(-1, *[1] * low.ndim)
        # Geometric spacing makes powers of t smooth, near 0 and in a heavy tail.
        geometric = (low > 0) & (high > 1.5 * low)
        times = low + (high - low) * fractions
        if geometric.any():
            times = np.where(geometric, low * np.exp(np.log(high / low) * fractions), times)
        times[0], times[-1] = low, high
        measure = times if self.against is None else self.against(times) + 0 * low
        rise = measure - measure[0]
        noise = 4 * EPSILON * abs(measure[-1])
        if self.against is not None:
            noise = np.maximum(noise, EPSILON)  # Φ may be 1 - S
        # A jump or a pole on an edge belongs to neither side.
        times[0], times[-1] = low + (high - low) * EPSILON, np.nextafter(high, low)
        times[0] = np.maximum(times[0], np.nextafter(low, high))
        weights = np.broadcast_to(self.weight(times), times.shape)

        value = np.einsum("i...,i...->...", weights, apply(STIELTJES, rise))
        lightest, heaviest = weights.min(axis=0), weights.max(axis=0)
        # Beside a cusp, the rounding of the times themselves adds noise to a bounded weight.
        rounding = 8 * EPSILON * abs(high) / (high - low) * np.minimum(heaviest - lightest, 1)
        error = np.fmax(roughness(weights) - rounding, 0) * abs(rise[-1])
        error += np.maximum(roughness(rise) - noise, 0) * (heaviest - lightest)
        if np.isfinite(value).all():
            return value, error
        weightless = (lightest == 0) & (heaviest == 0)
        idle = weightless | (rise == 0).all(axis=0)
        unbounded = np.isinf(measure[-1]) & ~weightless
        # The weight may have died out by the time that Φ overflows or reaches its pole.
        faded = unbounded & (abs(self.weight(high)) < _FADED)
        value = np.where(unbounded, np.sign(heaviest + lightest) * measure[-1], value)
        error = np.where(np.isfinite(value) & ~idle, error, 0)
        # A weight that is infinite at only some nodes may have an integrable pole.
        infinite = np.isinf(weights)
        pole = infinite.any(axis=0) & ~infinite.all(axis=0) & ~idle & ~unbounded
        # Both need a closer look, until what is left is a sliver beside the weight's end.
        sliver = faded & (high - low < 64 * EPSILON * high)
        uncertainty = np.where(sliver, abs(weights).max(axis=0) * (1 + abs(measure[0])), np.inf)
        return np.where(idle | pole | faded, 0, value), np.where(pole | faded, uncertainty, error)

    @staticmethod
    def split(low: Array, high: Array) -> Array:
        middle = np.where(high > 4 * low, np.sqrt(abs(low)) * np.sqrt(abs(high)), (low + high) / 2)
        return np.where(low == 0, high / 256, np.where(low < 0, (low + high) / 2, middle))


@functools.cache
def _euler_maclaurin() -> Array:
    """Row j holds what multiplies step**(2j) in the trapezoid sum of each Chebyshev polynomial."""
    basis = np.eye(DEGREE + 1)
    ends = np.array([-1.0, 1.0])
    bernoulli = special.bernoulli(DEGREE)
    rows = [np.diff(chebyshev.chebval(ends, chebyshev.chebint(basis)))[:, 0]]
    for order in range(2, DEGREE + 1, 2):
        jump = np.diff(chebyshev.chebval(ends, chebyshev.chebder(basis, order - 1)))[:, 0]
        rows.append(bernoulli[order] / special.factorial(order) * jump)
    return np.array(rows)


@functools.lru_cache(maxsize=8192)
def _summation_rule(count: float) -> Array:
    """For `count` terms: the offsets to sample, their weights, and three rows for the error."""
    index = np.arange(DEGREE + 1.0)
    if count <= DEGREE + 1:
        last = max(count - 1, 0)
        return np.vstack([np.minimum(index, last), index < count, np.zeros((3, DEGREE + 1))])
    offsets = np.clip(np.round(NODES * (count - 1)), index, count - 1 - index[::-1])
    step = 2 / (count - 1)
    to_coefficients = np.linalg.inv(chebyshev.chebvander(offsets * step - 1, DEGREE))
    corrections = _euler_maclaurin()
    sums = step ** (2 * np.arange(len(corrections))) @ corrections / step + (index % 2 == 0)
    return np.vstack([offsets, sums @ to_coefficients, to_coefficients[-3:] * count])


@attrs.frozen
class SumRule:
    """Σ term(n) over low < n ≤ high: term by term if few, else Euler–Maclaurin on a polynomial."""

    term: Function

    def estimate(self, low: Array, high: Array) -> tuple[Array, Array]:
        counts, which = np.unique(high - low, return_inverse=True)
        rules = np.stack([_summation_rule(count) for count in counts.tolist()], axis=-1)
        which = which.reshape(low.shape)
        weights = rules[1][:, which]
        terms = np.broadcast_to(self.term(low + 1 + rules[0][:, which]), weights.shape)
        value = np.where(weights == 0, 0, weights * terms).sum(axis=0)
        if counts[-1] <= DEGREE + 1:
            return value, np.zeros_like(value)
        error = abs(np.einsum("ji...,i...->j...", rules[2:][:, :, which], terms)).max(axis=0)
        return value, np.where(np.isfinite(value), error, 0)

    @staticmethod
    def split(low: Array, high: Array) -> Array:
        middle = np.where(high > 4 * low, np.sqrt(abs(low) + 16) * np.sqrt(high), (low + high) / 2)
        return floats(np.floor(np.minimum(middle, (low + high) / 2)))
