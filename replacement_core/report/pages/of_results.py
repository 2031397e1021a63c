"""The report on one asset: its optimum, or a comparison of policies."""

import functools
import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from replacement_core.errors import InputError
from replacement_core.numerics.formatting import counted, percent
from replacement_core.parameters import member
from replacement_core.report.cost_plot import result_figure
from replacement_core.report.facts import Fact, facts_of, near_span, remarks, unit_in_service
from replacement_core.report.laws import at_conditions
from replacement_core.report.pages import background
from replacement_core.report.pages.certainty import certainty, fit_cautions
from replacement_core.report.pages.page import Page, Section, Table
from replacement_core.report.pages.pictures import Picture, picture
from replacement_core.report.ranking_plot import ranking_figure
from replacement_core.report.rankings import pricing_of, ranking_table, ranking_title
from replacement_core.report.wording import (
    capitalized,
    labelled_cautions,
    leading_baseline,
    money_sentence,
    purpose,
    recommendation,
)
from replacement_core.scenario import Scenario
from replacement_core.solve.goal import COST
from replacement_core.solve.kinds import Kind
from replacement_core.solve.pricing import Pricing
from replacement_core.solve.protocol import name_of, stated
from replacement_core.solve.result import NEAR, Result, limits_of
from replacement_core.solve.stated_units import decision_text
from replacement_core.studies.comparison import Comparison

if TYPE_CHECKING:
    from replacement_core.studies.uncertainty import Uncertainty


def result_page(
    result: Result,
    scenario: Scenario,
    command: str | None,
    doubt: "Uncertainty | None",
    *,
    at: float | None = None,
) -> Page:
    if np.ndim(result.cost):
        raise InputError("a report is on one asset, but the scenario holds arrays; use a fleet")
    model, answered = result.model, result.kind not in (Kind.DEGENERATE, Kind.INFEASIBLE)
    pricing = Pricing.of(result.objective, model)
    advice, money = f"{recommendation(result)}.", result.explanation
    if answered:
        baseline = leading_baseline(result)
        advice = _advice(result, scenario)
        advice += f". {' '.join(unit)}." if (unit := unit_in_service(result)) else "."
        money = money_sentence(pricing, model, result.cost, baseline.cost, baseline.name)
    cautions = [
        *result.cautions,
        *remarks(result),
        *(doubt.cautions if doubt else fit_cautions(scenario)),
    ]
    figures = [] if result.kind == Kind.DEGENERATE else facts_of(result, at)
    return Page(
        title="When to replace",
        subject=f"One asset, under the policy '{name_of(model)}'",
        lead=[advice, money or ""],
        cautions=[one for one in dict.fromkeys(cautions) if one != money],
        certainty=certainty(scenario, result, doubt, sentences=_leeway(result) if answered else ()),
        pictures=_curve(result, at),
        details=[Section("The figures", facts=figures)] * bool(figures),
        background=_background(scenario, [result], command),
    )


def comparison_page(found: Comparison, scenario: Scenario, command: str | None) -> Page:
    if not found.rankings:
        raise InputError("no model could be optimized, so there is nothing to report")
    results = [result for ranking in found.rankings for result in ranking.results]
    first, best = found.rankings[0], results[0]
    advice, money = f"{recommendation(best)}.", best.explanation or ""
    if not best.explanation:
        rivals = f"{len(first.results)} comparable policies"
        among = f"the best of {rivals}" if len(first.results) > 1 else "the only policy of its kind"
        advice = _advice(best, scenario)
        advice += f": '{name_of(best.model)}' is {among}."
        money = money_sentence(
            pricing_of(first), best.model, best.cost, first.baseline_cost, first.baseline
        )
    cautions = labelled_cautions(
        ((name_of(r.model), r.cautions) for r in results), most=len(results) * 9
    )
    cautions += [
        f"{name} could not be optimized: {reason}" for name, reason in found.failed.items()
    ]
    cautions += [f"No compared model uses {', '.join(found.unused)}."] * bool(found.unused)
    if len(found.rankings) > 1:
        cautions.append(
            "The rankings below rest on different assumptions: compare within one only."
        )
    tables = []
    for ranking in found.rankings:
        rows = ranking_table(ranking)
        tables.append(Table(ranking_title(ranking), rows, range(1, len(rows[0]) - 1)))
    return Page(
        title="Which policy to follow",
        subject=f"One asset, with {counted(len(results), 'model')} compared",
        lead=[advice, money],
        cautions=[*cautions, *fit_cautions(scenario)],
        certainty=certainty(scenario, sentences=_runner_up(first.results)),
        pictures=[
            picture(
                ranking_title(one),
                "Each policy is at its own best.",
                functools.partial(ranking_figure, one),
            )
            for one in found.rankings
        ],
        details=[Section("The figures", tables=tables)],
        background=_background(scenario, results, command),
    )


def _advice(best: Result, scenario: Scenario) -> str:
    """What to do, with its purpose and the covariates for which the lifetimes were fitted."""
    values = {name: v for fit in scenario.fits.values() for name, v in fit.conditions.items()}
    return at_conditions(values, recommendation(best) + purpose(best.goal, best.model))


def _curve(result: Result, at: float | None) -> list[Picture]:
    if result.kind == Kind.DEGENERATE or stated(result.model, "bounds")[0] == math.inf:
        return []
    title = capitalized(Pricing.of(result.objective, result.model).heading)
    caption = f"How it changes with the {result.model.decision.meaning}."
    return [picture(title, caption, lambda width: result_figure(result, at, width, titled=False))]


def _leeway(result: Result) -> Iterator[str]:
    low, high = result.near_optimal
    if result.goal.measure == COST and low < high and result.decision < math.inf:
        span = near_span(result.model, low, high)
        yield f"It need not be exact: a decision of {span} is within {NEAR:.0%} of the best."


def _runner_up(results: tuple[Result, ...]) -> Iterator[str]:
    if len(results) > 1 and results[0].goal.is_plain and results[0].cost:
        gap = round(abs(results[1].cost / results[0].cost - 1), 9)
        if math.isfinite(gap):
            yield f"The next best, '{name_of(results[1].model)}', is {percent(gap)} behind."


def _background(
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
