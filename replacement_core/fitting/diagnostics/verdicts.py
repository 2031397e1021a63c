"""Whether the records show wear-out, and the cautions about a fit."""

import enum
import math
from collections.abc import Iterable, Iterator

import attrs
import numpy as np
from scipy.special import ndtr

from replacement_core.errors import ConvergenceError
from replacement_core.fitting.diagnostics.goodness import Goodness
from replacement_core.fitting.families import is_ageless
from replacement_core.fitting.intervals.parameters import Spread, normal_quantile
from replacement_core.fitting.records import Records
from replacement_core.fitting.space import Space
from replacement_core.lifetimes import Lifetime
from replacement_core.messages import Message, message, option
from replacement_core.numerics.formatting import counted

_FEWEST_FOR_A_TREND = 4
_TREND_LEVEL = 0.05
_SLIGHT_WEAR = 1.2  # a Weibull shape below this hardly ever repays a preventive replacement
_MANY_FAILURES = 30
_SMALLEST_P = 0.001


@attrs.frozen(kw_only=True)
class Trend:
    """The `direction` is "worsening", "improving" or, if chance could explain it, "none"."""

    statistic: float
    p_value: float
    direction: str


def trend_of(records: Records) -> Trend | None:
    """Laplace's trend test; None unless these are repair histories with enough failures.

    Without a trend, a unit's failures lie uniformly within the time T for which it was watched.
    So Σ (t − T/2) / √(Σ T²/12), over all failures, is close to standard normal.
    """
    if records.watched is None:
        return None
    # A failure that ended the watch was bound to lie there, so it tells nothing.
    rows = records.failed & (records.lower < records.watched)
    ages, watched, count = records.lower[rows], records.watched[rows], records.count[rows]
    if count.sum() < _FEWEST_FOR_A_TREND:
        return None
    statistic = float(count @ (ages - watched / 2)) / math.sqrt(count @ watched**2 / 12)
    p_value = float(2 * ndtr(-abs(statistic)))
    direction = "none" if p_value >= _TREND_LEVEL else "worsening" if statistic > 0 else "improving"
    return Trend(statistic=statistic, p_value=p_value, direction=direction)


class WearOut(enum.StrEnum):
    """What the records say about a failure rate that rises with age."""

    SHOWN = "shown"
    TOO_FEW = "too-few"
    ABSENT = "absent"
    ASSUMED = "assumed"


def wear_out_of(weibull: Spread) -> WearOut:
    """From the 95% interval of the shape in a Weibull fit."""
    quantile = normal_quantile(0.95)
    try:
        points = weibull.on_trace(np.array([-quantile, quantile]))
    except ConvergenceError:
        return WearOut.TOO_FEW
    low, high = weibull.space.values(points)["shape"]
    return wear_out_between(low, high, weibull.records.failures)


def wear_out_between(low: float, high: float, failures: int) -> WearOut:
    """From the interval of a Weibull shape."""
    if low > 1:
        return WearOut.SHOWN
    return WearOut.ABSENT if high < _SLIGHT_WEAR and failures > 2 else WearOut.TOO_FEW


def wear_out_cautions(verdict: WearOut, failures: int, fixed: Iterable[str]) -> list[str]:
    lack = "are too few to" if failures < _MANY_FAILURES else "do not"
    return {
        WearOut.SHOWN: [],
        WearOut.TOO_FEW: [
            f"The records {lack} show wear-out: with {counted(failures, 'failure')}, the failure "
            "rate may or may not rise with age."
        ],
        WearOut.ABSENT: [
            "The records show little or no wear-out: old units do not fail noticeably more "
            "often than new ones."
        ],
        WearOut.ASSUMED: [
            f"The value of {' and '.join(fixed)} is assumed, not estimated, so the intervals "
            "leave out any doubt about it."
        ],
    }[verdict]


def hazard_cautions(
    law: Lifetime, family: str, wear_out: WearOut, *, unimodal: bool
) -> Iterator[str]:
    """Where the family's failure rate, more than the records, would local_maximum the decision."""
    if wear_out == WearOut.SHOWN and is_ageless(law):
        yield f"The records show wear-out, which the {family} family rules out."
    if unimodal and wear_out != WearOut.ABSENT:
        yield (
            f"The best fit's failure rate falls again at great ages, as every {family} one "
            "does, which favours never replacing. If that cannot happen to this equipment, name "
            "a family such as weibull."
        )


def p_text(p_value: float) -> str:
    return f"p < {_SMALLEST_P}" if p_value < _SMALLEST_P else f"p = {p_value:.2g}"


def poor_fit(
    goodness: Goodness, space: Space, records: Records, *, ranked: bool, of: str = ""
) -> str:
    """The caution, with whatever has not been tried yet."""
    has_variants = not space.discrete and not records.repaired
    remedies = []
    if space.fixed:
        remedies.append(message("leaving out {fixed}"))
    elif space.is_plain and not ranked:
        remedies.append(message("leaving out {family}"))
    for variant, use in ("weibull-mixture", "a weak batch"), ("weibull-3", "a failure-free period"):
        if has_variants and space.name != variant:
            remedies.append(option("family", variant) + f" for {use}")
    if not of:
        remedies.append(message("{mode} for several failure modes"))
    last = message("{by} or {covariate} for unlike units")
    advice = Message(", ").join([*remedies, "or " + last]) if remedies else last
    return (
        f"The {space.name} lifetime{of} fits the records poorly ({p_text(goodness.p_value)}), so a "
        "decision from it may be wrong. Try " + advice + "."
    )
