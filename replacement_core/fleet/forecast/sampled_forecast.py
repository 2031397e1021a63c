"""The sums of a forecast over a whole fleet, with the work shared among like units if it is large.

Every unit's first chain is in closed form, and is summed: exactly under the policy, and by way of
a polynomial under the baseline. The later chains need a grid, at many times the cost. They, and
what the polynomial misses, are found for units that stand for the rest, and for more of those
until the standard error is well within the error of the grid itself.
"""

import itertools
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from typing import Any, TypeVar

import attrs
import numpy as np

from replacement_core.fleet.batches import Rows
from replacement_core.fleet.execution import Progress, chunk_length, completed
from replacement_core.fleet.forecast import chains, summing
from replacement_core.fleet.forecast.stratified_sample import Lineup
from replacement_core.fleet.forecast.summing import BASELINE, COUNTS, POLICY, Group, Sums
from replacement_core.fleet.periods import Horizon
from replacement_core.numerics.arrays import Array

FOLLOWED_IN_FULL = 20_000  # distinct units
ERROR_PER_ASSET = 2e-5  # standard error of a period's count
RELATIVE_ERROR = 1e-3  # the same, as a share of the largest period's

_FIRST_PICKS, _SPARES_PICKS = 4_096, 2_000
_CONVERGENCE = 0.6  # the error falls about as this power of the picks
_MARGIN = 1.3
_VALUES_AT_ONCE = 600_000
_STAGE = 0.5  # of what is left of the bar, since the number of stages is not known
_EVEN_SHARE = 0.05  # of the picks, which go by numbers alone in case the influence misleads

_Answer = TypeVar("_Answer")


@attrs.define(eq=False)
class Summation:
    """The work on the groups of a register with so many `rows`."""

    groups: Sequence[Group]
    horizon: Horizon
    rows: int
    executor: Executor | None
    progress: Progress | None
    _done: float = 0

    def sums(self) -> tuple[Sums, int | None]:
        """The sums and, if some units stood for others, how many were followed."""
        counts = np.concatenate([[], *(group.counts for group in self.groups)])
        large = len(counts) > FOLLOWED_IN_FULL and not self.groups[0].model.discrete
        found = self._shared(counts) if large else None
        if found is None:
            parts = self._each(summing.in_full, np.arange(len(counts)), counts, whole=True)
            found = sum(parts, Sums.none(self.horizon)), None
        self._advance(self.rows)
        return found

    def _shared(self, counts: Array) -> tuple[Sums, int | None] | None:
        """None if a picked unit cannot be followed, since others like it must then be found."""
        parts = self._each(chains.first, np.arange(len(counts)), counts)
        first = sum((part.sums for part in parts), Sums.none(self.horizon))
        counts = counts * np.concatenate([part.sound for part in parts])
        if not first.assets:
            return None
        table, followed = first.table.copy(), first.assets
        for at, side in enumerate((POLICY, BASELINE)):
            lineup = self._lineup([part.portraits[at] for part in parts], counts)
            later, rows = self._later_chains(lineup, counts, first.table[side], side)
            table, followed = table + later, min(followed, int(counts[rows].sum()))
            if side == POLICY:
                alone, rows, weights = lineup.picks(_SPARES_PICKS)
                table += sum(self._each(chains.further_spread, alone, counts[alone]))
                table += sum(self._each(chains.further_spread, rows, weights * counts[rows]))
        if not np.isfinite(table).all():
            return None
        # The guesses that the picks correct can leave a trace below a count of nothing.
        table[COUNTS] = np.maximum(table[COUNTS], 0)
        return Sums(table, first.assets), followed if followed < first.assets else None

    def _lineup(self, portraits: Sequence[Array], counts: Array) -> Lineup:
        drawn = np.concatenate(portraits, axis=1)
        events, cost = drawn[:2]
        influence = counts * events * (1 + cost / (np.average(cost, weights=counts) or 1))
        influence *= (1 - _EVEN_SHARE) / (influence.sum() or 1)
        influence += _EVEN_SHARE * counts / counts.sum()
        kinds = np.repeat(np.arange(len(self.groups)), [len(one.counts) for one in self.groups])
        return Lineup.of(kinds, drawn[2:], influence)

    def _later_chains(
        self, lineup: Lineup, counts: Array, first: Array, side: slice
    ) -> tuple[Array, Rows]:
        """Their sums under the policy or the baseline, and the units that were followed."""
        size = _FIRST_PICKS
        while True:
            alone, rows, weights = lineup.picks(size)
            exact = self._each(chains.later, alone, counts[alone], side)
            picked = self._each(chains.later, rows, weights * counts[rows], side)
            table = np.sum([sums for sums, _ in (*exact, *picked)], axis=0)
            variance = np.sum([each for _, each in picked] or [0 * first], axis=0)
            allowed = _allowed_error(first + table[side], counts.sum())
            if not (excess := np.max(np.sqrt(variance).max(axis=1) / allowed)) > 1:
                return table, np.union1d(alone, rows)
            size = int(min(_MARGIN * size * excess ** (1 / _CONVERGENCE), len(counts)))

    def _each(
        self,
        function: Callable[..., _Answer],
        units: Rows,
        weights: Array,
        *more: Any,
        whole: bool = False,
    ) -> list[_Answer]:
        """Its answers for units that come group by group. It may do the `whole` of the work."""
        starts = np.cumsum([0, *(len(group.counts) for group in self.groups)])
        owners = np.searchsorted(starts, units, side="right") - 1
        edges = np.searchsorted(owners, np.arange(len(starts)))
        length = _VALUES_AT_ONCE // self.horizon.periods
        length = min(length, chunk_length(self.rows)) if whole else length

        def tasks() -> Iterator[tuple[tuple[int, int], tuple[Any, ...]]]:
            for at, (first, end) in enumerate(itertools.pairwise(edges.tolist())):
                for start in range(first, end, length):
                    part = slice(start, min(start + length, end))
                    some = self.groups[at].take(units[part] - starts[at], weights[part])
                    yield (start, len(some.counts)), (some, self.horizon, *more)

        answers, share = {}, 1 if whole else _STAGE
        step = share * (self.rows - self._done) / max(len(units), 1)
        for (start, size), answer in completed(function, tasks(), self.executor):
            answers[start] = answer
            self._advance(min(self._done + step * size, self.rows - 1))
        # In the order of the units, so that rounding does not depend on who finished first.
        return [answers[start] for start in sorted(answers)]

    def _advance(self, done: float) -> None:
        self._done = done
        if self.progress:
            self.progress(int(done), self.rows)


def _allowed_error(totals: Array, assets: float) -> Array:
    """For the failures, the preventive replacements and the spend."""
    events = totals[:2].sum()
    count = ERROR_PER_ASSET * max(assets, events / totals.shape[1])
    absolute = count * np.array([1, 1, abs(totals[2]).sum() / (events or 1)])
    allowed = np.minimum(absolute, RELATIVE_ERROR * abs(totals).max(axis=1))
    # What the transforms leave of a zero is no error.
    return np.asarray(np.maximum(allowed, 1e-7 * absolute) + np.finfo(float).tiny)
