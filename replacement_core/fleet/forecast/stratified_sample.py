"""Picking units that stand for all: like units are laid side by side, and each run gives one.

A run holds an equal share of the fleet's influence on the sum, so a unit that matters much stands
for few. The sum over the picks is right on average, and neighbouring picks tell its error.
"""

from typing import Self

import attrs
import numpy as np

from replacement_core.fleet.batches import Rows
from replacement_core.numerics.arrays import Array, floats

_BITS = 6  # to which a trait is told apart
_USUAL = (0.5, 99.5)  # per cent: a few odd units must not crowd the others into one place
_LOOKED_AT = 10_000


@attrs.frozen(eq=False)
class Lineup:
    """Units in an order that keeps like ones together, and each one's chance of a pick."""

    order: Rows
    chances: Array

    @classmethod
    def of(cls, kinds: Rows, traits: Array, influence: Array) -> Self:
        """Kinds stay apart. A unit without influence is never picked."""
        order = np.argsort(kinds << (_BITS * len(traits)) | _z_order(traits))
        order = order[influence[order] > 0]
        return cls(order, influence[order] / influence.sum())

    def picks(self, count: int) -> tuple[Rows, Rows, Array]:
        """About so many: those that stand alone, the others, and how many each of these stands for.

        A unit stands alone if it would fill a run, and all do if that is not much more work.
        """
        alone = np.full(len(self.order), 2 * count > len(self.order))
        while not alone.all():
            chances = np.where(alone, 0, self.chances)
            ends, runs = np.cumsum(chances), max(count - alone.sum(), count // 2)
            if not (more := chances * runs > ends[-1]).any():
                within = 1 - np.random.default_rng(count).random(runs)  # the same at every run
                places = np.searchsorted(ends, (np.arange(runs) + within) / runs * ends[-1])
                return self.order[alone], self.order[places], ends[-1] / (runs * chances[places])
            alone |= more
        return self.order, self.order[:0], self.chances[:0]


def variance_of_sum(terms: Array) -> Array:
    """From the differences between neighbouring picks, along the last axis. It errs upwards."""
    return floats(np.sum(np.diff(terms, prepend=0, append=0) ** 2, axis=-1) / 2)


def _z_order(traits: Array) -> Rows:
    """Places on a curve that fills the space of the traits, made by interleaving their bits."""
    levels, bits = np.arange(2**_BITS), np.arange(_BITS)
    spread = ((levels[:, None] >> bits & 1) << (bits * len(traits))).sum(axis=1)
    places = np.zeros(traits.shape[1], dtype=np.intp)
    for trait in traits:
        low, high = np.percentile(trait[:: len(trait) // _LOOKED_AT + 1], _USUAL).tolist()
        level = np.clip((trait - low) / (high - low or 1) * len(levels), 0, len(levels) - 1)
        places <<= 1
        places |= spread.take(level.astype(np.uint8))
    return places
