"""The document of an optimum: for one asset, or as a table for an array of them."""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from replacement_core.numerics.formatting import cell, number, percent
from replacement_core.parameters import member
from replacement_core.report.builders import background
from replacement_core.report.builders.certainty import (
    certainty,
    fit_cautions,
    measured_certainty,
)
from replacement_core.report.document import Block, Document, Fact, Facts, Picture, Section, Table
from replacement_core.report.plots.cost import result_figure
from replacement_core.report.wording.lifetimes import at_conditions
from replacement_core.report.wording.optimum import (
    facts_of,
    near_span,
    remarks,
    spelt,
    unit_in_service,
)
from replacement_core.report.wording.phrases import (
    capitalized,
    further_cells,
    headline,
    labelled_cautions,
    leading_baseline,
    money_sentence,
    purpose,
    recommendation,
    table_units,
    year_assumed,
)
from replacement_core.scenario import Scenario
from replacement_core.solve.extra_columns import ExtraColumns
from replacement_core.solve.goal import COST
from replacement_core.solve.kinds import Kind
from replacement_core.solve.objective import told_saving
from replacement_core.solve.pricing import Pricing
from replacement_core.solve.protocol import name_of, stated
from replacement_core.solve.result import NEAR, Result, age_of, limits_of, rechosen_at
from replacement_core.solve.stated_units import decision_text, units_of
from replacement_core.tabular import joined

if TYPE_CHECKING:
    from replacement_core.studies.uncertainty import Uncertainty

_TITLE = "When to replace"


def optimum_document(
    result: Result,
    scenario: Scenario,
    doubt: "Uncertainty | None",
    *,
    full: bool,
    at: float | None = None,
    digits: int | None = None,
    command: str | None = None,
) -> Document:
    """With the `doubt` about the result if that was measured, and the decision `at` priced."""
    model = result.model
    decision = spelt(result.decision, digits) if digits else None
    figures: Block | None = None
    year, cautions, notable = None, [], []
    if result.kind == Kind.DEGENERATE:
        if at is not None:
            figures = f"At {number(at)} the cost is {number(rechosen_at(result, at).cost(at))}."
    else:
        figures, year = Facts(facts_of(result, at, digits)), year_assumed(units_of(model))
        cautions = [one for one in result.cautions if one != result.explanation]
        notable = list(remarks(result))
    said = {*result.cautions, *fit_cautions(scenario)}
    doubts = [one for one in doubt.cautions if one not in said] if doubt else []
    sure = measured_certainty(scenario, result, doubt, doubts, full=False) if doubt else None
    summary = Document(
        title=_TITLE,
        subject=f"One asset, under the policy '{name_of(model)}'",
        headline=f"{headline(result, decision)}.",
        outcome=result.explanation or "",
        sections=[Section("", [figures, *notable, year])],
        cautions=cautions,
        certainty=sure,
    )
    if not full:
        return summary
    leeway = []
    if not result.explanation:
        unit, baseline = unit_in_service(result), leading_baseline(result)
        advice = advice_of(result, scenario, decision) + (f". {' '.join(unit)}." if unit else ".")
        pricing, leeway = Pricing.of(result.objective, model), list(_leeway(result))
        money = money_sentence(pricing, model, result.cost, baseline.cost, baseline.name)
        summary = attrs.evolve(summary, headline=advice, outcome=money)
    sure = measured_certainty(scenario, result, doubt, leeway, full=True) if doubt else None
    return attrs.evolve(
        summary,
        sections=[Section("", [figures, year])],
        cautions=[*cautions, *notable, *doubts],
        certainty=sure or certainty(scenario, leeway),
        pictures=_curve(result, at),
        background=background_of(scenario, [result], command),
    )


def assets_document(result: Result, at: float | None, cost_at: Any, digits: int | None) -> Document:
    labels = asset_labels(result.model.asset_shape)
    columns = {
        "asset": labels,
        "decision": [spelt(value, digits, "never") for value in result.decision.flat],
        "cost": [spelt(value, digits) for value in result.cost.flat],
        "saving": _savings(result, result.saving),
    }
    if not np.isnan(result.failure_only_saving).all():
        columns["saving on failures alone"] = _savings(result, result.failure_only_saving)
    if at is not None:
        columns[f"cost at {number(at)}"] = list(map(cell, cost_at.flat))
    if age_of(result) is not None:
        columns["due in"] = [cell(time, "never") for time in result.due_in.flat]
    further = ExtraColumns(np.shape(result.cost))
    further.store(..., result)
    shown = {
        name: further_cells(name, values.flat, result.chosen)
        for name, values in further.columns().items()
    }
    columns = joined(columns, shown, "result")
    rows = zip(*columns.values(), map(str, result.kind.flat), strict=True)
    table = Table([[*columns, "kind"], *rows], range(len(columns)))
    note = table_units(str(np.ravel(result.objective)[0]), result.model)
    cautions = zip((f"asset {label}" for label in labels), result.cautions.flat, strict=True)
    return Document(
        title=_TITLE, sections=[Section("", [table, note])], cautions=labelled_cautions(cautions)
    )


def asset_labels(shape: tuple[int, ...]) -> list[str]:
    return [",".join(map(str, index)) for index in np.ndindex(shape)]


def advice_of(best: Result, scenario: Scenario, spelt: str | None = None) -> str:
    """What to do, with its purpose and the covariates for which the lifetimes were fitted."""
    values = {name: v for fit in scenario.fits.values() for name, v in fit.conditions.items()}
    return at_conditions(values, recommendation(best, spelt) + purpose(best.goal, best.model))


def background_of(
    scenario: Scenario, results: Sequence[Result], command: str | None
) -> list[Section]:
    models = [type(result.model) for result in results]
    return [
        background.assumptions(scenario, models, _terms(results[0]) if len(results) == 1 else ()),  # type: ignore[arg-type]
        background.what_was_read(background.fit_accounts(scenario), scenario.files),
        background.reproduction(scenario, models, command),  # type: ignore[arg-type]
    ]


def _terms(result: Result) -> Iterator[Fact]:
    model = result.model
    yield "Counted", f"{capitalized(member(model, 'cost_basis')())}."
    for word, limit, own in zip(
        ("least", "most"), limits_of(result), stated(model, "bounds"), strict=True
    ):
        if limit != own:
            yield "Limit", f"The decision is at {word} {decision_text(model, limit)}."


def _curve(result: Result, at: float | None) -> list[Picture]:
    if result.kind == Kind.DEGENERATE or stated(result.model, "bounds")[0] == math.inf:
        return []
    title = capitalized(Pricing.of(result.objective, result.model).heading)
    caption = f"How it changes with the {result.model.decision.meaning}."
    return [Picture(title, caption, lambda width: result_figure(result, at, width, titled=False))]


def _leeway(result: Result) -> Iterator[str]:
    low, high = result.near_optimal
    if result.goal.measure == COST and low < high and result.decision < math.inf:
        span = near_span(result.model, low, high)
        yield f"It need not be exact: a decision of {span} is within {NEAR:.0%} of the best."


def _savings(result: Result, shares: Any) -> list[str]:
    return list(map(percent, told_saving(result.model, result.cost, shares).flat))
