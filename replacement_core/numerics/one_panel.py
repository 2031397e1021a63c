"""Clenshaw–Curtis quadrature over the whole range, which is tried before adaptive panels.

The nodes are Chebyshev's points cubed, which makes a power of t at the lower end smooth. Their
number doubles, and the old values are kept, until the last coefficients show a negligible error.
The marks tell how fine the nodes must be to miss nothing, and where the integrand may die out.
"""

import functools
import math

import attrs
import numpy as np

from replacement_core.numerics import rules
from replacement_core.numerics.arrays import Array, Function, floats
from replacement_core.numerics.rules import EPSILON, TARGET, TINY, IntegralRule

# The degrees that suit the usual integrands: over part of a law, and over all of one.
_PARTIAL, _WHOLE = (32, 64, 128), (88, 176)
_HOPELESS = 1e-2  # an error that no doubling will mend
_NODES_AT_ONCE = 30_000  # keeps them in the processor's cache
_NEGLIGIBLE = TARGET / 20  # for a bound on the tail, which is far above the tail itself
_BEFORE_AN_END = np.array([1 / 64, 1 / 16, 1 / 4, 1])[:, None]
_DOUBLINGS = np.array([2.0, 4.0])[:, None]
_ROUNDING = 16 * EPSILON
_SCALE_FREE = 20  # between marks so far apart, a law is a power of t, and can hide nothing


@attrs.frozen(eq=False)
class OnePanel:
    """Arrays have a column for each integrand, and `own` is the shape that the columns stand for.

    Lengths and marks count from `start`, and a mark that is not ahead of it is 0.
    """

    rule: IntegralRule
    start: Array
    own: tuple[int, ...]

    def integrals(self, length: Array, marks: Array, first_end: Array) -> Array:
        """NaN for each that misses the tolerance. No integrand dies out before its `first_end`."""
        degrees = _WHOLE if np.any(length >= first_end) else _PARTIAL
        if np.any(length > 2 * first_end):
            length = self._until_negligible(length, marks, np.minimum(first_end, length))
        fewest = _fewest_nodes(length, marks)
        found = np.where(length == 0, 0, math.nan)
        hopeful = (length > 0) & (length < math.inf) & (fewest <= degrees[-1])
        length, before = np.where(hopeful, length, 0), floats(math.inf)
        weights = rises = np.empty((0, len(length)))
        for degree in degrees:
            if not hopeful.any():
                break
            nodes = _nodes(degree)[1::2] if len(weights) else _nodes(degree)
            weights = _interleaved(weights, self._weights(nodes, length))
            if self.rule.against is None:
                value, error = _plain(weights, length)
            else:
                rises = _interleaved(rises, self._values(self.rule.against, nodes, length))
                value, error = _against(weights, rises)
            error = error / (abs(value) + TINY / TARGET)
            seen = fewest <= degree
            found = np.where(hopeful & seen & (error <= TARGET) & np.isfinite(value), value, found)
            # At best, the error falls by the square of its last fall.
            mendable = (error < _HOPELESS) & (error * (error / before) ** 2 <= TARGET)
            hopeful, before = hopeful & np.isnan(found) & (mendable | ~seen), error
        return found

    def _until_negligible(self, length: Array, marks: Array, first_end: Array) -> Array:
        """Each length, or the first mark past which the later marks show nothing of weight."""
        later = (marks > first_end) & (marks < length)
        ahead = np.sort(np.where(later, marks, first_end)[later.any(axis=1)], axis=0)
        places = np.vstack([first_end * _BEFORE_AN_END, ahead])
        beyond = np.minimum(places[-1] * _DOUBLINGS, length)
        places = np.vstack([places, beyond, np.where(length < math.inf, length, beyond[-1])])
        weights = abs(self._values(self.rule.weight, places, 1.0))
        measure = self._values(self.rule.against, places, 1.0) if self.rule.against else places
        steps = abs(np.diff(measure, axis=0))
        least = (np.minimum(weights[1:], weights[:-1]) * steps).sum(axis=0)
        most = np.maximum(weights[1:], weights[:-1]) * steps
        negligible = np.cumsum(most[::-1], axis=0)[::-1] <= _NEGLIGIBLE * least
        negligible[: len(_BEFORE_AN_END) - 1] = False
        fading = weights[-2] * steps[-2] <= weights[-3] * steps[-3] / 2
        negligible &= (least < math.inf) & ((length < math.inf) | fading)
        negligible[-1] = False  # this step is empty if the range is endless
        return floats(np.where(negligible, places[:-1], length).min(axis=0))

    def _weights(self, nodes: Array, length: Array) -> Array:
        """The weight, read just inside the ends, so that a jump or a pole on one does not count."""
        return self._values(self.rule.weight, np.clip(nodes, EPSILON, 1 - EPSILON), length)

    def _values(self, function: Function, places: Array, unit: Array | float) -> Array:
        values = np.empty((len(places), len(self.start)))
        step = max(1, _NODES_AT_ONCE // len(self.start))
        for first in range(0, len(places), step):
            times = (self.start + places[first : first + step] * unit).reshape(-1, *self.own)
            values[first : first + step].reshape(times.shape)[...] = function(times)
        return values


@functools.cache
def _nodes(degree: int) -> Array:
    return rules.chebyshev_points(degree)[:, None] ** 3


def _fewest_nodes(length: Array, marks: Array) -> Array:
    """The degree at which a node lies between any two marks that follow each other."""
    early, late = np.minimum(marks[1:], marks[:-1]), np.maximum(marks[1:], marks[:-1])
    gaps = late - early
    close = (gaps * _PARTIAL[0] < math.pi * length) & (early < length) & (gaps > 0)
    close &= late < _SCALE_FREE * early
    fewest, (_, columns) = np.zeros(len(length)), np.nonzero(close)
    place = np.cbrt(early[close] / length[columns])
    steps = 3 * math.pi * place**2 * np.sqrt(place * (1 - place))
    np.maximum.at(fewest, columns, steps * length[columns] / gaps[close])
    return fewest


def _interleaved(old: Array, new: Array) -> Array:
    if not len(old):
        return new
    both = np.empty((len(old) + len(new), new.shape[1]))
    both[::2], both[1::2] = old, new
    return both


@functools.cache
def _plain_rule(degree: int) -> Array:
    """Rows for the integral and for the last coefficients, of the weight times dt/ds."""
    points = rules.chebyshev_points(degree)
    weights = rules.stieltjes_matrix(degree) @ points
    return floats(np.vstack([weights, rules.to_coefficients(degree)[-3:]]) * 3 * points**2)


def _plain(weights: Array, length: Array) -> tuple[Array, Array]:
    degree = len(weights) - 1
    sums = _plain_rule(degree) @ weights
    # dt/ds is 0 at the first node, so the rule itself is blind to what happens beside it.
    unseen = abs(weights[1] - weights[0]) * _nodes(degree)[1]
    return sums[0] * length, (abs(sums[1:]).max(axis=0) + unseen) * length


def _against(weights: Array, measure: Array) -> tuple[Array, Array]:
    degree, rise = len(weights) - 1, measure - measure[0]
    value = np.einsum("ij,ij->j", weights, rules.stieltjes_matrix(degree) @ rise)
    # What is rough in one function counts by the size of the other in that place.
    error = abs(_product_rule(degree) @ (weights * rise)).max(axis=0)
    noise = _ROUNDING * abs(measure[0]) * abs(weights).max(axis=0)  # of a Φ that starts high
    both = degree * rules.roughness(weights) * rules.roughness(rise)
    return value, np.maximum(error - noise, 0) + both


@functools.cache
def _product_rule(degree: int) -> Array:
    """Rows for the last coefficients of 3 w Φ/s, which for Φ = t is the plain rule's integrand."""
    points = rules.chebyshev_points(degree)
    return floats(rules.to_coefficients(degree)[-3:] * np.append(0, 3 / points[1:]))
