"""Whether repaired units fail more often as they age, by Laplace's test.

Without a trend, a unit's failures lie uniformly within the time T for which it was watched, however
often it fails. So Σ (t − T/2) / √(Σ T²/12), over all failures, is close to standard normal.
"""

import math

import attrs
from scipy.special import ndtr

from replacement_core.fitting.records import Records

_FEWEST_FAILURES = 4
_LEVEL = 0.05


@attrs.frozen(kw_only=True)
class Trend:
    """The `direction` is "worsening", "improving" or, if chance could explain it, "none"."""

    statistic: float
    p_value: float
    direction: str


def trend_of(records: Records) -> Trend | None:
    """None unless these are repair histories with enough failures."""
    if records.watched is None:
        return None
    # A failure that ended the watch was bound to lie there, so it tells nothing.
    rows = records.failed & (records.lower < records.watched)
    ages, watched, count = records.lower[rows], records.watched[rows], records.count[rows]
    if count.sum() < _FEWEST_FAILURES:
        return None
    statistic = float(count @ (ages - watched / 2)) / math.sqrt(count @ watched**2 / 12)
    p_value = float(2 * ndtr(-abs(statistic)))
    direction = "none" if p_value >= _LEVEL else "worsening" if statistic > 0 else "improving"
    return Trend(statistic=statistic, p_value=p_value, direction=direction)
