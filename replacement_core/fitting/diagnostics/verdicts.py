"""What a fit says about wear-out, and the sentences in which it doubts itself."""

import enum
from collections.abc import Iterable

from replacement_core.fitting.diagnostics.goodness import Goodness
from replacement_core.fitting.records import Records
from replacement_core.fitting.space import Space
from replacement_core.numerics.formatting import counted

_SLIGHT_WEAR = 1.2  # a Weibull shape below this hardly ever repays a preventive replacement
_MANY_FAILURES = 30
_SMALLEST_P = 0.001


class WearOut(enum.StrEnum):
    """What the records say about a failure rate that rises with age."""

    SHOWN = "shown"
    TOO_FEW = "too-few"
    ABSENT = "absent"
    ASSUMED = "assumed"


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


def p_text(p_value: float) -> str:
    return f"p < {_SMALLEST_P}" if p_value < _SMALLEST_P else f"p = {p_value:.2g}"


def poor_fit(
    goodness: Goodness, space: Space, records: Records, *, ranked: bool, of: str = ""
) -> str:
    """The caution, with whatever has not been tried yet."""
    varied = not space.discrete and not records.repaired
    remedies = {
        "leaving out --fixed": bool(space.fixed),
        "leaving out --family": space.is_plain and not (ranked or space.fixed),
        "--family weibull-mixture for a weak batch": varied and space.name != "weibull-mixture",
        "--family weibull-3 for a failure-free period": varied and space.name != "weibull-3",
        "--mode for several failure modes": not of,
        "--by or --covariate for unlike units": True,
    }
    *first, last = (remedy for remedy, apt in remedies.items() if apt)
    return (
        f"The {space.name} lifetime{of} fits the records poorly ({p_text(goodness.p_value)}), so a "
        f"decision from it may be wrong. Try {', '.join([*first, 'or ' * bool(first) + last])}."
    )
