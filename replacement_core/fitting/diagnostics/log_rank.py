"""Whether groups of units plainly differ in how soon they fail, by the log-rank test.

Each unit is expected to have as many failures as the pooled cumulative hazard gathers while it is
watched. With O and E a group's observed and expected failures, Σ (O − E)² / E is at most χ².
"""

from typing import Self

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc

from replacement_core.fitting.diagnostics.survival import estimate_cumulative_hazard
from replacement_core.fitting.records import Flags, Floats, Records

_LEVEL = 1e-3  # for all the groupings that are tried, together
_PLAIN_RATIO = 2.5  # of failure rates; in large records a smaller one is real, but matters little
_FEWEST_EVENTS = 4  # observed or expected, for a group to be judged


@attrs.frozen
class Split:
    """The groups that fail soonest and latest, and the test's statistic."""

    worst: int
    best: int
    evidence: float


@attrs.frozen(eq=False)
class Exposure:
    """For each row of records: failures, survivors, and the failures that Nelson–Aalen expects."""

    observed: Floats
    survivors: Floats
    expected: Floats

    @classmethod
    def of(cls, records: Records) -> Self:
        ends = np.where(records.failed, (records.lower + records.upper) / 2, records.lower)
        exact = attrs.evolve(records, lower=ends, upper=np.where(records.failed, ends, np.inf))
        ages, hazard = estimate_cumulative_hazard(exact)
        start, end = np.append(0, hazard)[np.searchsorted(ages, [records.entry, ends], "right")]
        failures = records.count * records.failed
        return cls(failures, records.count - failures, records.count * (end - start))

    def split_by(self, groups: NDArray[np.intp], counted: Flags, *, tests: int) -> Split | None:
        """How the groups of the `counted` rows differ, if they plainly do."""
        observed, survivors, expected = (
            np.bincount(groups, values * counted) for values in attrs.astuple(self, recurse=False)
        )
        # Groups that part the failures from the survivors are an outcome, and not a kind of unit.
        if self.survivors.any() and not np.any((observed > 0) & (survivors > 0)):
            return None
        judged = np.flatnonzero((np.maximum(observed, expected) >= _FEWEST_EVENTS) & (expected > 0))
        observed, expected = observed[judged], expected[judged]
        if len(judged) < 2 or not observed.any():
            return None
        expected *= observed.sum() / expected.sum()
        evidence, rates = float(np.sum((observed - expected) ** 2 / expected)), observed / expected
        if (
            chdtrc(len(judged) - 1, evidence) * tests > _LEVEL
            or rates.max() < _PLAIN_RATIO * rates.min()
        ):
            return None
        return Split(int(judged[rates.argmax()]), int(judged[rates.argmin()]), evidence)
