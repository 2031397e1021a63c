"""From the relaxation to whole units, with a proven bound.

At the relaxation's rates most units have one clear choice, and a quick search places the others.
A better plan can use only options whose margin is less than what that one loses beyond the
relaxation's bound, so HiGHS gets the integer program with those alone.
"""

import math
from collections.abc import Iterator
from typing import Self

import attrs
import numpy as np

from replacement_core.fleet.budget.integer_program import GAP, solve_counts
from replacement_core.fleet.budget.packing import packed
from replacement_core.fleet.budget.relaxation import Fleet, Relaxation, relax
from replacement_core.numerics.arrays import Array, floats

ROUNDING = 1e-12
"""The share by which a sum of prices may pass a cap, as 0.1 + 0.2 passes 0.3."""

_MOST_VARIABLES = 4_000
_MOST_PACKED = 20_000
_BULKY = 10  # times the median price
_MOST_BRANCHINGS = 2
_FAR = 0.005  # a wider gap than this may be one bulky unit's doing


def best_counts(
    fleet: Fleet, relaxed: Relaxation, constant: float, branchings: int = _MOST_BRANCHINGS
) -> tuple[Array, float]:
    """How many of each sort take each option, and a bound on their loss plus the `constant`."""
    least = constant + relaxed.bound

    def loss(counts: Array) -> float:
        return constant + float(fleet.losses[counts > 0] @ counts[counts > 0])

    best = _packed(_Core.of(fleet, relaxed, math.inf))
    if loss(best) - least <= GAP * loss(best):
        return best, least
    is_far = loss(best) - least > _FAR * loss(best)
    if is_far and branchings and (bulky := _bulky(fleet, relaxed)) is not None:
        bound = math.inf
        for rest, placed in _branches(fleet, *bulky):
            there, some = relax(rest), loss(placed)
            floor = some + there.bound
            if floor < (1 - GAP) * loss(best):
                counts, floor = best_counts(rest, there, some, branchings - 1)
                best = min(best, counts + placed, key=loss)
            bound = min(bound, floor)
        return best, max(least, bound)
    core = _Core.of(fleet, relaxed, loss(best) - least)
    found, bound = solve_counts(core.fleet, loss(core.settled), scale=loss(best))
    if found is not None:
        best = min(best, core.with_the_rest(found), key=loss)
    return best, max(least, min(bound, least + core.limit))


def _bulky(fleet: Fleet, relaxed: Relaxation) -> tuple[int, int] | None:
    """A divided unit that moves more money than the others can make up for, and its period."""
    prices = fleet.prices.max(axis=1)
    sort = int(np.argmax(prices * (relaxed.split & (fleet.counts == 1))))
    if not (
        relaxed.split[sort]
        and fleet.counts[sort] == 1
        and prices[sort] > _BULKY * np.median(prices)
    ):
        return None
    return sort, int(np.argmin(fleet.margins(relaxed.rates)[sort, :-1]))


def _branches(fleet: Fleet, sort: int, period: int) -> Iterator[tuple[Fleet, Array]]:
    """The fleet with that unit kept out of the period, and with it placed there."""
    placed, losses = np.zeros(fleet.losses.shape, dtype=np.intp), fleet.losses.copy()
    losses[sort, period] = math.inf
    yield attrs.evolve(fleet, losses=losses), placed.copy()
    if fleet.prices[sort, period] <= fleet.caps[period] * (1 + ROUNDING):
        placed[sort, period] = 1
        yield (
            attrs.evolve(
                fleet, counts=fleet.counts - placed.sum(axis=1), caps=_room(fleet, placed)
            ),
            placed,
        )


def _room(fleet: Fleet, counts: Array) -> Array:
    return floats(np.maximum(fleet.caps - np.einsum("so,so->o", counts, fleet.prices)[:-1], 0))


def _least_beyond(margins: Array, own: Array) -> float:
    """The margin that only `_MOST_VARIABLES` other options are under, found column by column."""
    others = (column[~taken] for column, taken in zip(margins.T, own.T, strict=True))
    least = [np.sort(column)[: _MOST_VARIABLES + 1].copy() for column in others]
    return float(np.sort(np.concatenate(least))[_MOST_VARIABLES])


@attrs.frozen(eq=False)
class _Core:
    """The sorts with a choice among options whose margin is under the `limit`."""

    fleet: Fleet
    rows: Array
    rates: Array
    limit: float
    settled: Array
    """The counts of all the other sorts."""

    @classmethod
    def of(cls, fleet: Fleet, relaxed: Relaxation, limit: float) -> Self:
        margins, rows = fleet.margins(relaxed.rates), np.arange(len(fleet.counts))
        own = np.zeros(margins.shape, dtype=bool)
        own[rows, relaxed.choices] = True
        if margins.size - len(rows) > _MOST_VARIABLES:
            limit = min(limit, _least_beyond(margins, own))
        is_open = own | (margins < limit) | (relaxed.split[:, None] & (margins < math.inf))
        core = is_open.sum(axis=1) > 1
        is_open[:, -1] = True  # so that the caps can always be kept
        settled = (own & ~core[:, None]) * fleet.counts[:, None].astype(np.int32)
        losses = np.where(is_open[core], fleet.losses[core], math.inf)
        some = Fleet(losses, fleet.prices[core], fleet.counts[core], _room(fleet, settled))
        return cls(some, np.flatnonzero(core), relaxed.rates, limit, settled)

    def with_the_rest(self, counts: Array) -> Array:
        whole = self.settled.copy()
        whole[self.rows] = counts
        return whole


def _packed(core: _Core) -> Array:
    """The counts from the quick search or, where that finds none, with all of the core waiting."""
    fleet, choices = core.fleet, None
    sorts = np.repeat(np.arange(len(fleet.counts)), fleet.counts)
    if 0 < len(sorts) <= _MOST_PACKED:
        caps = fleet.caps * (1 + ROUNDING / 2)
        choices = packed(fleet.margins(core.rates)[sorts], fleet.prices[sorts], caps, core.rates)
    counts = np.zeros(fleet.losses.shape, dtype=np.intp)
    np.add.at(counts, (sorts, np.full(len(sorts), -1) if choices is None else choices), 1)
    return core.with_the_rest(counts)
