"""A fit's families, parameters and lives as tables."""

import math
from collections.abc import Iterator

from replacement_core.fitting import Fit
from replacement_core.fitting.result import Estimates
from replacement_core.parameters.declarations import numbers_of
from replacement_core.report.evidence import WEARS_OUT
from replacement_core.report.laws import parameter_text

PARAMETER_COLUMNS = 3
"""The last columns of `family_table`: a parameter's name, its estimate and its interval."""


def family_table(fit: Fit, confidence: float) -> tuple[list[list[str]], set[int]]:
    """The header and the rows, for each family or each mode; and which columns hold numbers."""
    header = ["Family", "Log-likelihood", "AICc", "Weight"]
    leads = [
        (one, [one.family, f"{one.log_likelihood:.3f}", aicc_text(one, 2), f"{weight:.0%}"])
        for one, weight in zip(fit.ranking, fit.weights.values(), strict=True)
    ]
    if fit.modes:
        header = ["Mode", "Failures", "Wears out", "Family"]
        leads = [
            (one, [name, f"{one.failures:,}", WEARS_OUT[one.wear_out], one.family])
            for name, one in fit.modes.items()
        ]
    rows = [row for one, lead in leads for row in _parameter_rows(one, lead, confidence)]
    header += ["Parameter", "Estimate", _interval(confidence)]
    return [header, *rows], {1, 5} if fit.modes else {1, 2, 3, 5}


def lives_table(fit: Fit, lives: Estimates, confidence: float, unit: str | None) -> list[list[str]]:
    """The header, and a row for each life."""
    title = f"Life ({unit})" if unit else "Life"
    header = (
        [title, "At least"] if fit.is_lower_bound else [title, "Estimate", _interval(confidence)]
    )
    rows = (
        [name.capitalize(), _life(life["estimate"]), _span(life["interval"])]
        for name, life in lives.items()
    )
    return [header, *(row[: len(header)] for row in rows)]


def _parameter_rows(fit: Fit, lead: list[str], confidence: float) -> Iterator[list[str]]:
    values, intervals = numbers_of(fit.lifetime), fit.intervals(confidence)
    for name, ends in intervals.items():
        yield [*lead, name, parameter_text(values[name]), _span(ends)]
        lead = [""] * len(lead)
    if not intervals:
        yield [*lead, "", "", "all fixed"]


def aicc_text(fit: Fit, decimals: int) -> str:
    """It is not defined for so few records that the parameters could pass through them all."""
    return f"{fit.aicc:.{decimals}f}" if math.isfinite(fit.aicc) else "-"


def _life(age: float) -> str:
    return "infinite" if age == math.inf else parameter_text(age, 4)


def _interval(confidence: float) -> str:
    return f"{100 * confidence:g}% interval"


def _span(ends: tuple[float, float]) -> str:
    low, high = (parameter_text(end, 4) for end in ends)
    if ends[0] == -math.inf:
        return "any" if ends[1] == math.inf else f"{high} or less"
    if ends[1] == math.inf:
        return "infinite" if ends[0] == math.inf else f"{low} or more"
    return f"{low} to {high}"
