"""The sums of a forecast over a whole fleet: unit by unit, or from a sample if the fleet is large.

`approximate_renewals` has the estimator, and `stratified_sample` draws the units. The sample grows
until its standard error is well within the error of the grid itself.
"""

import itertools
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from typing import Any, TypeVar

import attrs
import numpy as np

from replacement_core.fleet.batches import Rows
from replacement_core.fleet.execution import Progress, chunk_length, completed
from replacement_core.fleet.forecast import approximate_renewals as estimator
from replacement_core.fleet.forecast import summing
from replacement_core.fleet.forecast.stratified_sample import SamplingFrame, sizes_of
from replacement_core.fleet.forecast.summing import ASSETS, BASELINE, COUNTS, POLICY, Group
from replacement_core.fleet.periods import Horizon
from replacement_core.numerics.arrays import Array

MOST_UNSAMPLED = 20_000  # distinct units
ERROR_PER_ASSET = 2e-5  # standard error of a period's count
RELATIVE_ERROR = 1e-3  # the same, as a fraction of the largest period's count

_FIRST_SAMPLE, _CUMULANT_SAMPLE = 4_096, 2_000
_CONVERGENCE = 0.6  # the error falls about as this power of the sample's size
_MARGIN = 1.3
_VALUES_AT_ONCE = 600_000
_STAGE = 0.5  # of what is left of the progress bar, since the number of stages is not known

_Answer = TypeVar("_Answer")


@attrs.define(eq=False)
class Summation:
    """The work on the groups of a register with so many `rows`. Units are numbered across them."""

    groups: Sequence[Group]
    horizon: Horizon
    rows: int
    executor: Executor | None
    progress: Progress | None
    _done: float = 0

    def sums(self) -> tuple[Array, int | None]:
        """The table of sums and, if it rests on a sample, the number of assets in that."""
        counts = np.concatenate([[], *(group.policy.counts for group in self.groups)])
        large = len(counts) > MOST_UNSAMPLED and not self.groups[0].policy.current.model.discrete
        found = self._estimate(counts) if large else None
        if found is None:
            parts = self._map(summing.exact_sums, np.arange(len(counts)), counts, only_stage=True)
            found = sum(parts, summing.zero_sums(self.horizon)), None
        self._advance(self.rows)
        return found

    def _estimate(self, counts: Array) -> tuple[Array, int | None] | None:
        """None if a sampled unit cannot be forecast, since all others like it must be found."""
        parts = self._map(estimator.approximation, np.arange(len(counts)), counts)
        sums = approximate = np.sum([part for part, _ in parts], axis=0)
        features = np.concatenate([part for _, part in parts], axis=-1)
        del parts
        if not (assets := int(sums[ASSETS, 0])):
            return None
        finite = np.isfinite(features).all(axis=(0, 1))
        counts, features[..., ~finite], sampled = np.where(finite, counts, 0), 0, assets
        groups = np.repeat(np.arange(len(self.groups)), [len(g.policy.ages) for g in self.groups])
        for side, found in zip((POLICY, BASELINE), features, strict=True):
            frame = SamplingFrame.of(groups, found[2:], sizes_of(found[0], found[1], counts))
            correction, rows = self._correction(frame, counts, approximate[side], side)
            sums, sampled = sums + correction, min(sampled, int(counts[rows].sum()))
            if side == POLICY:
                certain, drawn, weights = frame.sample(_CUMULANT_SAMPLE)
                for rows, w in ((certain, 1), (drawn, weights)):
                    sums += sum(self._map(estimator.cumulant_correction, rows, w * counts[rows]))
        if not np.isfinite(sums).all():
            return None
        # Where the true count is 0, its estimate may be slightly negative.
        sums[COUNTS] = np.maximum(sums[COUNTS], 0)
        return sums, sampled if sampled < assets else None

    def _correction(
        self, frame: SamplingFrame, counts: Array, approximate: Array, side: slice
    ) -> tuple[Array, Rows]:
        """Σ w (N − Ñ) from a sample that is large enough, and the units in it."""
        size = _FIRST_SAMPLE
        while True:
            certain, drawn, weights = frame.sample(size)
            exact = self._map(estimator.correction, certain, counts[certain], side)
            estimated = self._map(estimator.correction, drawn, weights * counts[drawn], side)
            sums = np.sum([part for part, _ in (*exact, *estimated)], axis=0)
            variance = np.sum([part for _, part in estimated] or [0 * approximate], axis=0)
            allowed = _allowed_error(approximate + sums[side], counts.sum())
            if not (excess := np.max(np.sqrt(variance).max(axis=1) / allowed)) > 1:
                return sums, np.union1d(certain, drawn)
            size = int(min(_MARGIN * size * excess ** (1 / _CONVERGENCE), len(counts)))

    def _map(
        self,
        function: Callable[..., _Answer],
        units: Rows,
        weights: Array,
        *more: Any,
        only_stage: bool = False,
    ) -> list[_Answer]:
        """`function(chunk, *more)` for chunks of the units, which must come group by group."""
        starts = np.cumsum([0, *(len(group.policy.ages) for group in self.groups)])
        owners = np.searchsorted(starts, units, side="right") - 1
        edges = np.searchsorted(owners, np.arange(len(starts)))
        length = _VALUES_AT_ONCE // self.horizon.periods
        length = min(length, chunk_length(self.rows)) if only_stage else length

        def tasks() -> Iterator[tuple[tuple[int, int], tuple[Any, ...]]]:
            for at, (first, end) in enumerate(itertools.pairwise(edges.tolist())):
                for start in range(first, end, length):
                    part = slice(start, min(start + length, end))
                    chunk = self.groups[at].take(units[part] - starts[at], weights[part])
                    yield (start, len(units[part])), (chunk, *more)

        answers = {}
        step = (1 if only_stage else _STAGE) * (self.rows - self._done) / max(len(units), 1)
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
    """The standard error allowed in the failures, the preventive replacements and the spend."""
    events = totals[:2].sum()
    count = ERROR_PER_ASSET * max(assets, events / totals.shape[1])
    absolute = count * np.array([1, 1, abs(totals[2]).sum() / (events or 1)])
    allowed = np.minimum(absolute, RELATIVE_ERROR * abs(totals).max(axis=1))
    # The floor keeps the FFT's rounding, in a total that is really 0, from counting as an error.
    return np.asarray(np.maximum(allowed, 1e-7 * absolute) + np.finfo(float).tiny)
