"""Tanh-sinh quadrature of a monotone probability v, over pieces with singular ends.

With t = 1/(1 + exp(−π sinh s)) the nodes crowd both ends of a piece, so that a power of the
distance from an end is smooth in s, and even steps in s converge fast. ∫ v dG needs no density:
the rises of G and the falls of v between nodes are interpolated by sinc, and a rise that comes
n steps before a fall then counts ½ + (1/π) ∫₀^π sin(nω)/ω (ω/2)²/sin²(ω/2) dω.
"""

import functools
import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.polynomial import legendre
from scipy import special

from replacement_core.numerics.arrays import Array
from replacement_core.numerics.rules import EPSILON

Integrand: TypeAlias = Callable[[Array, Array], tuple[Array, Array, Array]]
"""For rows and their points: the chance v, a falling weight u, and a distribution function G."""

_STEPS = np.linspace(-3.2, 3.2, 129)[:, None]
_FRACTIONS = special.expit(np.pi * np.sinh(_STEPS))
_SLOPES = np.pi * np.cosh(_STEPS) * _FRACTIONS * _FRACTIONS[::-1]
_TOLERANCE = 2e-11  # of the rule on every second node; that on all of them is far better
_NARROWEST = 1e-13
_MOST_ROUNDS, _MOST_PIECES = 40, 1024


def integrals(integrand: Integrand, cuts: Array) -> Array:
    """∫ v dt, ∫ v u dt and ∫ v dG across each column of rising `cuts`; NaN if not reliable.

    Their errors are small beside what they would be with v = 1.
    """
    size = cuts.shape[1]
    place, row = np.nonzero(cuts[1:] > cuts[:-1])
    low, high = cuts[place, row], cuts[place + 1, row]
    totals, scales = np.zeros((2, 3, size))
    for _ in range(_MOST_ROUNDS):
        if not row.size:
            break
        points = low + (high - low) * _FRACTIONS
        points[0], points[-1] = low, high
        chance, weight, measure = integrand(row, points)
        value, error, scale = _estimate(chance, weight, measure, high - low)
        allowed = _TOLERANCE * (scales + _by_row(scale, row, size))[:, row]
        rough = (error > allowed).any(axis=0) & (high - low > _NARROWEST * high)
        totals += _by_row(np.where(rough, 0, value), row, size)
        scales += _by_row(np.where(rough, 0, scale), row, size)
        crowded = np.bincount(row[rough], minlength=size) > _MOST_PIECES
        totals[:, crowded] = math.nan
        rough &= ~crowded[row]
        cuts = _finer_cuts(points[:, rough], chance[:, rough], measure[:, rough])
        place, piece = np.nonzero(cuts[1:] > cuts[:-1])
        row, low, high = row[rough][piece], cuts[place, piece], cuts[place + 1, piece]
    totals[:, row] = math.nan
    return totals


def _estimate(chance: Array, weight: Array, measure: Array, width: Array) -> tuple[Array, ...]:
    """The integrals over each piece, their errors, and their sizes if v were 1."""
    rise, weighted = measure[-1] - measure[0], chance * weight

    def on_every(n: int) -> Array:
        falls, rises = -np.diff(chance[::n], axis=0), np.diff(measure[::n], axis=0)
        overlap = np.einsum("ij,ij->j", falls, _kernel(len(falls)) @ rises)
        plain = [width * _mean(values, n) for values in (chance, weighted)]
        return np.array([*plain, chance[-1] * rise + overlap])

    value = on_every(1)
    error = abs(value - on_every(2))
    error[1] += width * _FRACTIONS[1] * weight[0]  # u may die out before the first node
    error[2] -= 4 * EPSILON  # G may be 1 − S
    return value, error, np.array([width, width * _mean(weight, 1), rise])


def _mean(values: Array, n: int) -> Array:
    return np.asarray(_SLOPES[::n, 0] @ values[::n] / _SLOPES[::n].sum())


@functools.cache
def _kernel(steps: int) -> Array:
    nodes, weights = legendre.leggauss(2 * steps)
    angles, lags = np.pi * (nodes + 1) / 2, np.arange(1 - steps, steps)
    counts = 0.5 + np.sin(lags[:, None] * angles) @ (weights * angles / np.sin(angles / 2) ** 2) / 8
    return np.asarray(counts[np.arange(steps)[:, None] - np.arange(steps) + steps - 1])


def _finer_cuts(points: Array, chance: Array, measure: Array) -> Array:
    """The ends, the middle, and where v and G change most."""
    steepest = [np.argmax(abs(np.diff(part, axis=0)), axis=0) + 1 for part in (chance, measure)]
    inner = np.take_along_axis(points, np.array(steepest), axis=0)
    return np.sort(np.vstack([points[[0, len(points) // 2, -1]], inner]), axis=0)


def _by_row(values: Array, row: Array, size: int) -> Array:
    return np.array([np.bincount(row, part, size) for part in values])
