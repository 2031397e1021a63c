"""The documents of a comparison, a sweep and a simulation."""

import functools
import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import attrs

from replacement_core.model import ReplacementModel
from replacement_core.numerics.formatting import cell, counted, number, percent
from replacement_core.report.builders.certainty import certainty
from replacement_core.report.builders.optimum import advice_of, asset_labels, background_of
from replacement_core.report.document import (
    Document,
    Facts,
    Picture,
    Section,
    Table,
    figures,
    header_and_rows,
)
from replacement_core.report.plots.ranking import ranking_figure
from replacement_core.report.wording.phrases import (
    capitalized,
    further_cells,
    labelled_cautions,
    money_sentence,
    policy,
    recommendation,
    table_units,
    year_assumed,
)
from replacement_core.report.wording.rankings import pricing_of, ranking_table, ranking_title
from replacement_core.scenario import Scenario
from replacement_core.solve.objective import told_saving
from replacement_core.solve.pricing import COST_RATE, PRESENT_VALUE, Pricing
from replacement_core.solve.protocol import name_of
from replacement_core.solve.result import Result
from replacement_core.solve.simulation import Simulation
from replacement_core.studies.comparison import Comparison, Ranking
from replacement_core.studies.sweeps import Sweep, cautions_by_point, cautions_key, point_text

_MOST_CAUTIONS_OF_A_MODEL = 9


def comparison_document(
    found: Comparison, scenario: Scenario, *, full: bool, command: str | None = None
) -> Document:
    results = [result for ranking in found.rankings for result in ranking.results]
    tables = [
        Table(rows, range(1, len(rows[0]) - 1), ranking_title(ranking))
        for ranking in found.rankings
        for rows in [ranking_table(ranking)]
    ]
    by_model = ((name_of(result.model), result.cautions) for result in results)
    cautions = labelled_cautions(by_model, most=_MOST_CAUTIONS_OF_A_MODEL * len(results))
    apart = None
    if len(tables) > 1:
        apart = "These rankings rest on different assumptions: compare within one only."
    left_out = {"Skipped": found.skipped, "Failed": found.failed}
    summary = Document(
        title="Which policy to follow",
        subject=f"One asset, with {counted(len(results), 'model')} compared",
        sections=[
            Section("", [*tables, year_assumed(scenario.units), apart]),
            *(Section(title, [Facts(why.items())]) for title, why in left_out.items() if why),
        ],
        cautions=cautions,
        warnings=unused_warnings(found),
    )
    if not (full and results):
        return summary
    headline, outcome = _comparison_lead(found.rankings[0], scenario)
    failed = (f"{name} could not be optimized: {why}" for name, why in found.failed.items())
    caption = "Each policy is at its own best."
    return attrs.evolve(
        summary,
        headline=headline,
        outcome=outcome,
        sections=[Section("", [*tables, year_assumed(scenario.units)]), *summary.sections[1:]],
        cautions=[*cautions, *failed, *filter(None, [apart])],
        certainty=certainty(scenario, _runner_up(found.rankings[0].results)),
        pictures=[
            Picture(ranking_title(one), caption, functools.partial(ranking_figure, one))
            for one in found.rankings
        ],
        background=background_of(scenario, results, command),
    )


def unused_warnings(found: Comparison) -> list[str]:
    return [f"no compared model uses {', '.join(found.unused)}"] if found.unused else []


def _comparison_lead(first: Ranking, scenario: Scenario) -> tuple[str, str]:
    best, count = first.results[0], len(first.results)
    if best.explanation:
        return f"{recommendation(best)}.", best.explanation
    among = (
        f"the best of {count} comparable policies" if count > 1 else "the only policy of its kind"
    )
    return (
        f"{advice_of(best, scenario)}: '{name_of(best.model)}' is {among}.",
        money_sentence(
            pricing_of(first), best.model, best.cost, first.baseline_cost, first.baseline
        ),
    )


def _runner_up(results: tuple[Result, ...]) -> Iterator[str]:
    if len(results) > 1 and results[0].goal.is_plain and results[0].cost:
        gap = round(abs(results[1].cost / results[0].cost - 1), 9)
        if math.isfinite(gap):
            yield f"The next best, '{name_of(results[1].model)}', is {percent(gap)} behind."


def sweep_document(found: Sweep, columns: Mapping[str, list[Any]]) -> Document:
    """The `columns` are those of its saved table."""
    shown = {name: list(map(point_text, columns[name])) for name in found.grid}
    shown["decision"] = [cell(value, "never") for value in columns["decision"]]
    shown["cost"] = list(map(cell, columns["cost"]))
    shown["saving"] = [
        percent(told_saving(*point))
        for point in zip(found.models.flat, columns["cost"], columns["saving"], strict=True)
    ]
    names = list(columns)
    for name in names[names.index(cautions_key(found)) + 1 :]:
        shown[name] = further_cells(name, columns[name], found.chosen)
    numeric = [i for i, name in enumerate(shown) if not isinstance(columns[name][0], str)]
    for name in ("kind", "objective", "error"):
        if any(columns[name]):
            shown[name] = [text or "" for text in columns[name]]
    table = Table(header_and_rows(shown), numeric)
    solved = next(at for at, objective in enumerate(found.objective.flat) if objective)
    note = table_units(found.objective.flat[solved], found.models.flat[solved])
    return Document(
        title="How the best decision varies",
        sections=[Section("", [table, note])],
        cautions=labelled_cautions(cautions_by_point(found)),
    )


def simulation_document(
    found: Simulation, model: ReplacementModel, chosen: Iterable[str], formula: Any
) -> Document:
    """Beside the cost that the model's `formula` gives."""
    block: Table | Facts
    if model.asset_shape:
        headline = f"{found.cycles:,} cycles for each asset"
        columns = {
            "asset": asset_labels(found.cost.shape),
            "decision": [cell(value, "never") for value in found.decision.flat],
            "simulated": list(map(number, found.cost.flat)),
            "standard error": [number(value, 2) for value in found.standard_error.flat],
            "formula": list(map(cell, formula.flat)),
        }
        block = figures(header_and_rows(columns))
    else:
        headline = f"{capitalized(policy(model, found.decision, chosen))}: {found.cycles:,} cycles"
        pricing = Pricing.of(PRESENT_VALUE if model.force_of_interest else COST_RATE, model)
        gap = ""
        if found.standard_error > 0 and math.isfinite(formula):
            gap = f", {abs(formula - found.cost) / found.standard_error:.1f} standard errors away"
        facts = {
            "Simulated": f"{pricing.figure(found.cost)}, the {pricing.heading}",
            "Standard error": pricing.units.figure(found.standard_error * pricing.factor, 2),
            "Formula": pricing.figure(formula) + gap,
            "Mean cycle": pricing.units.time(found.cycle_length),
        }
        block = Facts(facts.items())
    return Document(
        title="Simulated cost",
        headline=f"{headline}, seed {found.seed}.",
        sections=[Section("", [block])],
    )
