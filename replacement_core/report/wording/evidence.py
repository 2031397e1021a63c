"""The evidence for a fitted lifetime, in words."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from replacement_core.fitting import Fit
from replacement_core.fitting.covariates import Amount
from replacement_core.fitting.diagnostics.goodness import LEVEL
from replacement_core.fitting.diagnostics.verdicts import WearOut, p_text
from replacement_core.fitting.result import Estimates
from replacement_core.messages import brief
from replacement_core.numerics.formatting import number

WEARS_OUT = {
    WearOut.SHOWN: "yes",
    WearOut.ABSENT: "no",
    WearOut.TOO_FEW: "not shown",
    WearOut.ASSUMED: "assumed",
}
_ANY = "any amount"
_AS_GOOD = 2  # in AIC
_TRENDS = {
    "worsening": "Failures come more often as the units age",
    "improving": "Failures come less often as the units age",
    "none": "The failures show no trend with age",
}


class _Change(NamedTuple):
    size: str
    words: str

    def __str__(self) -> str:
        return f"{self.size} {self.words}"


def effect_sentences(fit: Fit, confidence: float) -> Iterator[str]:
    for mode, one in (fit.modes or {"": fit}).items():
        effects, life = one.effects(confidence), f"life until {brief(mode)}" if mode else "life"
        for covariate in one.design.covariates:
            for name, unit in covariate.terms.items():
                if isinstance(covariate, Amount):
                    step = 10.0 ** math.floor(math.log10(unit) + 0.3)  # round, near the spread
                    lead, against = f"For each {step:g} more of {name}", ""
                else:
                    step, level = 1, name.removeprefix(f"{covariate.name}=")
                    lead = f"With {covariate.name} {brief(level)}"
                    against = f" against {brief(covariate.typical)}"
                ends = _span(*(step * end for end in effects[name]["interval"]))
                change = _change(step * effects[name]["estimate"])
                yield f"{lead}{against}, {life} is {change} ({ends})."


def other_opinions(fit: Fit, lives: Estimates) -> Iterator[str]:
    """An interval takes its family as given, which misleads if a close rival lies outside it."""
    first = next(iter(lives))
    low, high = lives[first]["interval"]
    for rival in fit.ranking[1:]:
        life = rival.lifetime.quantile(float(first.removeprefix("B")) / 100)
        if rival.aic < fit.aic + _AS_GOOD and not low <= life <= high:
            yield (
                f"These take the {fit.family} family as given. The {rival.family} fits about as "
                f"well, and its {first} is {number(life, 4)}."
            )
            return


def findings(fit: Fit) -> Iterator[str]:
    """What the tests found, unless a caution says it."""
    if fit.trend:
        yield f"{_TRENDS[fit.trend.direction]} (Laplace test, {p_text(fit.trend.p_value)})."
    if wearing := [brief(name) for name, one in fit.modes.items() if one.wear_out == WearOut.SHOWN]:
        *others, last = wearing
        modes = f"{', '.join(others)} and {last}" if others else last
        yield f"Replacing by age can prevent the failures by {modes}."
    if fit.goodness is None:
        if not fit.is_lower_bound:
            yield "The records are too few, or too coarse, to test the goodness of fit."
    elif not fit.goodness.poor:
        found = "no misfit" if fit.goodness.p_value >= LEVEL else "only a slight misfit"
        yield f"The goodness-of-fit test finds {found} ({p_text(fit.goodness.p_value)})."


def _span(low: float, high: float) -> str:
    """The smaller change first, and words that both ends share only once."""
    first, second = map(_change, (high, low) if high < 0 else (low, high))
    shared = first.words == second.words and _ANY not in (first.size, second.size)
    return f"{first.size if shared else first} to {second}"


def _change(log_ratio: float) -> _Change:
    direction = "longer" if log_ratio > 0 else "shorter"
    if abs(log_ratio) > 20:
        return _Change(_ANY, direction)
    if log_ratio > math.log(2):
        return _Change(number(math.exp(log_ratio), 2), "times as long")
    share = 100 * math.expm1(log_ratio)
    return _Change(f"{number(abs(share), 4 if share < -99 else 2)}%", direction)
