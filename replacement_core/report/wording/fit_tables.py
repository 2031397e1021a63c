"""A fit's families, parameters and lives as tables."""

import math
from collections.abc import Iterator

from replacement_core.fitting import Fit
from replacement_core.fitting.result import Estimates
from replacement_core.parameters.declarations import numbers_of
from replacement_core.report.document import Table
from replacement_core.report.wording.evidence import WEARS_OUT
from replacement_core.report.wording.lifetimes import parameter_text


def family_tables(fit: Fit, confidence: float, *, narrow: bool) -> list[Table]:
    """Each family or mode, and its parameters: in two tables if they must fit a phone."""
    title, numeric = "Families", {1, 2, 3}
    header = ["Family", "Log-likelihood", "AICc", "Weight"]
    leads = [
        (one, [one.family, f"{one.log_likelihood:.3f}", aicc_text(one, 2), f"{weight:.0%}"])
        for one, weight in zip(fit.ranking, fit.weights.values(), strict=True)
    ]
    if fit.modes:
        title, numeric = "Failure modes", {1}
        header = ["Mode", "Failures", "Wears out", "Family"]
        leads = [
            (one, [name, f"{one.failures:,}", WEARS_OUT[one.wear_out], one.family])
            for name, one in fit.modes.items()
        ]
    kept = 1 if narrow else len(header)  # of the columns that lead a parameter's row
    rows = [[*header[:kept], "Parameter", "Estimate", _interval(confidence)]]
    rows += (row for one, lead in leads for row in _parameter_rows(one, lead[:kept], confidence))
    if not narrow:
        return [Table(rows, {*numeric, kept + 1})]
    overview = [header, *(lead for _, lead in leads)]
    return [Table(overview, numeric, title), Table(rows, {kept + 1}, "Parameters")]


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
