"""Whether a fitted lifetime suits its records, by a likelihood-ratio test.

The ages are cut into spans with equally many failures, and the hazard may take a factor of its own
in each, while the family's parameters are fitted again. If the family is right, twice the gain in
log-likelihood is χ². Censoring, intervals and late entry are in the likelihood, so they leave the
test's level as it is.
"""

from typing import Any

import attrs
import numpy as np
from scipy.special import chdtrc

from replacement_core.fitting.intervals.parameters import Spread
from replacement_core.fitting.likelihood import Interpolated, Law, Sample
from replacement_core.fitting.newton import Mapped, RidgePenalty, Sum, climb
from replacement_core.fitting.records import Floats
from replacement_core.fitting.space import Surface

LEVEL = 0.01

_FAILURES_PER_SPAN, _MOST_SPANS = 5, 6
# Per failure. It is what a hazard gains that is 12% off throughout, and less changes no decision.
_MATERIAL = 0.015


@attrs.frozen(kw_only=True)
class Goodness:
    """A fit is `poor` if its misfit is both beyond chance and large enough to matter."""

    statistic: float
    degrees_of_freedom: int
    p_value: float
    poor: bool


def goodness_of(spread: Spread) -> Goodness | None:
    """None if the records are too few to tell."""
    sample, space, failures = spread.sample, spread.space, spread.records.failures
    if sample.discrete:
        sample = Sample.of(spread.records.in_intervals(), discrete=False).condensed()
    cuts = _cuts(sample, min(failures // _FAILURES_PER_SPAN, _MOST_SPANS), len(space.free))
    if not len(cuts):
        return None
    start = np.append(spread.point[: len(space.free)], np.zeros(len(cuts)))
    axes = np.append(space.logarithmic, np.ones(len(cuts), dtype=bool))
    surface = _PiecewiseSurface(sample, space, cuts)
    # A failure-free period stays, since a freer hazard would draw it to the first failure.
    moving = np.append(~space.bounded, np.ones(len(cuts), dtype=bool))
    held = Mapped.holding(surface, start, moving)
    penalty = RidgePenalty(start[moving], axes[moving])
    peak = climb(Sum([held, penalty]), start[moving], axes[moving], tolerance=0.1, iterations=25)
    statistic = max(0.0, 2 * (peak.value - float(surface(start[None])[0])))
    p_value = float(chdtrc(len(cuts), statistic))
    return Goodness(
        statistic=statistic,
        degrees_of_freedom=len(cuts),
        p_value=p_value,
        poor=p_value < LEVEL and statistic > _MATERIAL * failures,
    )


def _cuts(sample: Sample, spans: int, parameters: int) -> Floats:
    if not len(sample.exact.units):
        # Inspections at k ages tell k numbers, of which the parameters have taken some.
        ends = np.union1d(sample.intervals.ages, sample.survived.ages)
        spans = min(spans, int(np.count_nonzero(ends)) - parameters + 1)
    if spans < 2:
        return np.empty(0)
    ages, units = sample.failure_ages()
    ages, group = np.unique(ages, return_inverse=True)
    passed = np.cumsum(np.bincount(group, units))[:-1] / units.sum()
    if not len(passed):
        return np.empty(0)
    gaps = np.unique(abs(passed - np.arange(1, spans)[:, None] / spans).argmin(axis=1))
    return np.asarray((ages[gaps] + ages[gaps + 1]) / 2)


@attrs.frozen(eq=False)
class _PiecewiseHazard:
    """A law whose hazard takes a factor up to each cut, and none after the last."""

    law: Law
    cuts: Floats
    factors: Floats  # a row for each point

    def hazard(self, t: Any) -> Any:
        return self.law.hazard(t) * self.factors[:, np.searchsorted(self.cuts, t)]

    def cumulative_hazard(self, t: Any) -> Any:
        starts = np.atleast_2d(self.law.cumulative_hazard(np.append(0, self.cuts)))
        gathered = np.cumsum(self.factors[:, :-1] * np.diff(starts), axis=1)
        before, span = np.insert(gathered, 0, 0, axis=1), np.searchsorted(self.cuts, t)
        within = self.law.cumulative_hazard(t) - starts[:, span]
        return before[:, span] + self.factors[:, span] * within


@attrs.frozen(eq=False)
class _PiecewiseSurface(Surface):
    """The further axes are the logarithms of the factors."""

    cuts: Floats

    def law(self, points: Floats) -> tuple[Law, None]:
        lifetime = self.space.lifetime(points[:, None])
        logs = np.insert(points[:, len(self.space.free) :], len(self.cuts), 0, axis=1)
        law: Law = Interpolated(lifetime) if lifetime.discrete else lifetime
        return _PiecewiseHazard(law, self.cuts, np.exp(logs)), None
