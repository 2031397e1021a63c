"""Which units of a large fleet to sample: one from each stratum, in proportion to size.

The units are sorted so that like ones are neighbours, and the list is cut into strata of equal
total size. A unit's size is a guess at its part in the sum, and its weight is the inverse of its
chance of being drawn. The weighted sum is therefore unbiased (Horvitz and Thompson).
"""

from typing import Self

import attrs
import numpy as np

from replacement_core.fleet.batches import Rows
from replacement_core.fleet.forecast.renewals import MOST_STEPS, STEPS_PER_LIFE, InService
from replacement_core.numerics.arrays import Array, floats

FEATURES = 7

_TINY = 1e-9
_FINER = 8  # the grid's steps may be this much shorter than the life calls for
_EQUAL_PART = 0.05  # of the total size goes by numbers alone, in case the features mislead
_BITS = 6  # of each sort key
_KEY_RANGE = (0.5, 99.5)  # percentiles, so that outliers do not crowd the rest into one level
_RANGE_SAMPLE = 10_000


def features_of(units: InService, times: Array, forcing: Array) -> Array:
    """For each unit: roughly its number of events in K∗Φ, the cost of one, and five sort keys.

    They come from the forcing term at these times, and only guide the sampling. They are not
    finite for a unit that cannot be forecast.
    """
    (periods, length), deadline = attrs.astuple(units.horizon), units.successor.deadline
    chance, failures, preventive, spend = forcing[:, -1]
    horizon, spans = periods * length, np.diff(times, prepend=0)
    # The expected time from the first unplanned renewal to the horizon, by the trapezoid rule.
    left = np.einsum("t,ta->a", (spans + np.append(spans[1:], 0)) / 2, forcing[0])
    life = np.minimum(units.ages + horizon - left, deadline)
    shortest = life.copy()
    # Values a period apart cannot resolve a shorter life, so that is read from the grid's step.
    if len(short := np.flatnonzero(np.minimum(horizon - left, deadline) < length)):
        steps = units.take(short).steps()
        implied = np.minimum(life[short], _FINER * STEPS_PER_LIFE * length / steps)
        shortest[short] = np.where(steps * periods <= MOST_STEPS, implied, np.nan)
    cost = abs(spend) / (failures + preventive + _TINY)
    keys = (
        np.log(shortest),
        np.minimum(units.ages / life, 1),
        left / (chance + _TINY),
        np.log(chance + _TINY),
        np.log(cost + _TINY),
    )
    return np.array([left / shortest, cost, *keys], dtype=np.float32)


def sizes_of(events: Array, cost: Array, counts: Array) -> Array:
    """Sizes that weigh the number of events and their cost alike. Each unit has `counts` copies."""
    sizes = counts * events * (1 + cost / (np.average(cost, weights=counts) or 1))
    sizes *= (1 - _EQUAL_PART) / (sizes.sum() or 1)
    return floats(sizes + _EQUAL_PART * counts / counts.sum())


@attrs.frozen(eq=False)
class SamplingFrame:
    """The units in sorted order, with their sizes as fractions of the total."""

    order: Rows
    sizes: Array

    @classmethod
    def of(cls, groups: Rows, keys: Array, sizes: Array) -> Self:
        """Sort by group, and then by all the keys at once. Units of size 0 are left out."""
        order = np.argsort(groups << (_BITS * len(keys)) | _z_order(keys))
        order = order[sizes[order] > 0]
        return cls(order, sizes[order] / sizes.sum())

    def sample(self, count: int) -> tuple[Rows, Rows, Array]:
        """About `count` units: those taken with certainty, those drawn, and the latter's weights.

        A unit is certain if it would fill a stratum. All are, if `count` is over half of them.
        """
        certain = np.full(len(self.order), 2 * count > len(self.order))
        while not certain.all():
            sizes = np.where(certain, 0, self.sizes)
            ends, strata = np.cumsum(sizes), max(count - certain.sum(), count // 2)
            if not (large := sizes * strata > ends[-1]).any():
                within = 1 - np.random.default_rng(count).random(strata)  # the same at every run
                drawn = np.searchsorted(ends, (np.arange(strata) + within) / strata * ends[-1])
                return self.order[certain], self.order[drawn], ends[-1] / (strata * sizes[drawn])
            certain |= large
        return self.order, self.order[:0], self.sizes[:0]


def variance_of_sum(terms: Array) -> Array:
    """The successive-difference estimator ½ Σ (yᵢ − yᵢ₋₁)², on the last axis. It errs upwards."""
    return floats(np.sum(np.diff(terms, prepend=0, append=0) ** 2, axis=-1) / 2)


def _z_order(keys: Array) -> Rows:
    """Morton codes: interleaving the keys' bits keeps points that are near in all keys together."""
    levels, bits = np.arange(2**_BITS), np.arange(_BITS)
    spread = ((levels[:, None] >> bits & 1) << (bits * len(keys))).sum(axis=1)
    codes = np.zeros(keys.shape[1], dtype=np.intp)
    for key in keys:
        low, high = np.percentile(key[:: len(key) // _RANGE_SAMPLE + 1], _KEY_RANGE).tolist()
        level = np.clip((key - low) / (high - low or 1) * len(levels), 0, len(levels) - 1)
        codes <<= 1
        codes |= spread.take(level.astype(np.uint8))
    return codes
