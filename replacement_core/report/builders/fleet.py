"""The documents of a fleet: its plan, with or without a budget, or its forecast."""

import contextlib
import math
from collections.abc import Iterator
from concurrent.futures import Executor

import attrs
import numpy as np

from replacement_core.errors import InputError
from replacement_core.fleet.forecast.forecasting import (
    TOO_FAST,
    Forecast,
    forecast,
    plan_of,
    scenario_of,
)
from replacement_core.fleet.outlooks import offers_outlook
from replacement_core.fleet.periods import Horizon, checked_horizon, year_long
from replacement_core.fleet.plan.planning import FleetPlan, register_of, summed_cautions, timing_in
from replacement_core.numerics.formatting import counted, rounded
from replacement_core.report.builders import background, fleet_leads
from replacement_core.report.builders.certainty import certainty
from replacement_core.report.builders.fleet_pictures import fleet_pictures
from replacement_core.report.builders.urgent import urgent_assets
from replacement_core.report.document import Block, Document, Fact, Facts, Section, Table, figures
from replacement_core.report.wording import fleets
from replacement_core.report.wording.phrases import capitalized, shortened, year_assumed
from replacement_core.solve.kinds import Kind
from replacement_core.solve.protocol import name_of

_ERRORS_SHOWN = 5
_PERIODS_TO_A_DECISION = 5
_FORECAST = "Fleet forecast"


def plan_document(plan: FleetPlan) -> Document:
    register = register_of(plan)
    scenario = register.grouped
    dated = f", as of {register.as_of}" if register.as_of else ""
    return Document(
        title="Replacement plan",
        subject=f"{counted(len(plan), 'asset')} of {register.label}{dated}",
        headline=f"{name_of(scenario.model_class)}: {counted(len(plan), 'asset')}",
        sections=[Section("", [*_totals(plan, ""), *_budget(plan)])],
        cautions=summed_cautions(plan),
        warnings=register.warnings,
    )


def full_plan_document(
    plan: FleetPlan, horizon: Horizon, coming: Forecast | None, command: str | None
) -> Document:
    """With the forecast over the `horizon`, if the model and the register allow one."""
    register, summary = register_of(plan), plan_document(plan)
    scenario, models = register.grouped, [register.scenario.model_class]
    headline, outcome = fleet_leads.plan_lead(plan, horizon, coming)
    blocks = [
        *_budget(plan),
        *(_against_the_cap(coming, narrow=True) if coming else ()),
        urgent_assets(plan),
        *(_spares(coming) if coming else ()),
        *_totals(plan, "The assets"),
    ]
    by_row = [*register.numbers, *register.choices]
    return attrs.evolve(
        summary,
        headline=headline,
        outcome=outcome,
        key_figures=list(fleet_leads.key_figures(plan, horizon, coming)),
        sections=[Section("The plan", blocks)],
        cautions=[*(coming.cautions if coming else summary.cautions), *_about_rows(plan, coming)],
        certainty=certainty(scenario),
        pictures=list(fleet_pictures(plan, horizon, coming)),
        background=[
            background.assumptions(scenario, models, _terms(plan, horizon), by_row),
            background.what_was_read(
                [register.account, *background.fit_accounts(scenario)],
                [*filter(None, [register.path]), *scenario.files],
            ),
            background.reproduction(scenario, models, command),
        ],
    )


def forecast_document(coming: Forecast, *, full: bool, command: str | None = None) -> Document:
    units = scenario_of(coming).units
    terms = [f"Assets counted: {coming.assets:,}. Baseline: {coming.baseline}. Not discounted."]
    named = {"Spend is": units.currency, "Times are": units.time_unit}
    terms += (f"{what} in {unit}." for what, unit in named.items() if unit)
    note = "Fewer units are expected to go as planned than the plan lists, as some fail first."
    table = figures(
        fleets.forecast_table(coming), note=note if coming.capped else "", has_total=True
    )
    blocks: list[Block | None] = [table, " ".join(terms)]
    if not full:
        blocks += [year_assumed(units), *_against_the_cap(coming, narrow=False), *_spares(coming)]
        return Document(title=_FORECAST, sections=[Section("", blocks)], cautions=coming.cautions)
    horizon = Horizon(len(coming.end), float(coming.end[0]))
    plan = full_plan_document(plan_of(coming), horizon, coming, command)
    headline, outcome = fleet_leads.forecast_lead(coming)
    sections = [Section("The forecast", blocks), *plan.sections]
    return attrs.evolve(
        plan, title=_FORECAST, headline=headline, outcome=outcome, sections=sections
    )


def look_ahead(
    plan: FleetPlan, periods: int | None = None, executor: Executor | None = None
) -> tuple[Horizon, Forecast | None]:
    """The periods of a plan's full document, and their forecast where one can be had."""
    horizon, coming = _horizon(plan, periods), None
    if offers_outlook(register_of(plan).scenario.model_class):
        with contextlib.suppress(InputError):  # no asset can be forecast
            coming = forecast(plan, horizon.periods, horizon.length, executor=executor)
    return horizon, coming


def _horizon(plan: FleetPlan, periods: int | None) -> Horizon:
    """The plan's own periods, or else years, or else a round part of the usual decision."""
    scenario, timing = register_of(plan).scenario, timing_in(plan)
    if timing and plan.budget:
        return timing.horizon
    length = timing.horizon.length if timing else year_long(scenario)
    lives = plan.due_in + register_of(plan).ages
    if length is None and (lives := lives[(lives > 0) & (lives < math.inf)]).size:
        length = rounded(float(np.median(lives)) / _PERIODS_TO_A_DECISION, 1)
        length = math.ceil(length) if scenario.model_class.discrete else length
    return checked_horizon(scenario, periods, length)


def _totals(plan: FleetPlan, title: str) -> Iterator[Block]:
    yield Table(fleets.kind_counts(plan), {1}, title, has_header=False)
    for total in plan.totals:
        heading = capitalized(fleets.pricing_for(plan, total).heading)
        title = f"{heading}, over {counted(total.assets, 'asset')}"
        yield Table(fleets.total_rows(plan, total), {1}, title, has_header=False)
    yield year_assumed(register_of(plan).scenario.units) or ""


def _budget(plan: FleetPlan) -> Iterator[Block]:
    if budget := plan.budget:
        scenario = register_of(plan).scenario
        name = fleets.period_name(scenario, budget.period_length)
        note = (
            f"The last column is what a little more budget in that {name} would take off the "
            "expected cost, beyond what it pays for. It is an average, since units come whole."
        )
        if scenario.units.currency:
            note += f" Amounts are in {scenario.units.currency}."
        title = f"Within the budget, in periods of {fleets.span_of(scenario, budget.period_length)}"
        yield figures(fleets.budget_table(budget, scenario), title, note, has_total=True)
        yield Facts(fleets.budget_facts(budget, scenario.units))


def _against_the_cap(coming: Forecast, *, narrow: bool) -> Iterator[Table]:
    if coming.capped:
        budget, note = plan_of(coming).budget, ""
        if budget and budget.spend[1:].any():
            note = "Less is expected within the cap than is planned, as some units fail first."
        rows = fleets.capped_table(coming, brief=narrow)
        yield figures(rows, "Expected spend, against the budget", note, has_total=True)


def _spares(coming: Forecast) -> list[Block]:
    return [figures(fleets.spares_table(coming), "Spares"), fleets.about_spares(coming)]


def _about_rows(plan: FleetPlan, coming: Forecast | None) -> Iterator[str]:
    register = register_of(plan)
    reasons = {
        Kind.FAILED: "could not be solved",
        Kind.INFEASIBLE: "cannot meet the requirements",
        Kind.DEGENERATE: "have no best policy",
    }
    for kind, words in reasons.items():
        if (rows := np.flatnonzero(plan.kind == kind)).size:
            named = "; ".join(
                shortened(register.name(row))
                + (f" ({shortened(plan.error[row], 200)})" if plan.error[row] else "")
                for row in rows[:_ERRORS_SHOWN].tolist()
            )
            more = "; and more" if len(rows) > _ERRORS_SHOWN else ""
            share = f"{len(rows):,} of {len(plan):,} rows"
            yield f"The figures leave out {share} that {words}: {named}{more}."
    if coming and (count := coming.left_out.get(TOO_FAST)):
        yield f"The forecast leaves out {counted(count, 'asset')}: {TOO_FAST}."
    if (budget := plan.budget) and budget.backlog:
        yield (
            f"The budget leaves a backlog of {counted(budget.backlog, 'unit')}, priced at "
            f"{register.scenario.units.money(budget.backlog_spend)}. The figures take it that this "
            "is paid for once the last period is over."
        )


def _terms(plan: FleetPlan, horizon: Horizon) -> Iterator[Fact]:
    scenario = register_of(plan).scenario
    yield "Fleet", "Assets fail independently. Each is replaced like for like, at today's prices."
    if plan.budget:
        name = fleets.period_name(scenario, horizon.length)
        span = fleets.span_of(scenario, horizon.length, len(plan.budget.caps))
        yield (
            "Budget",
            f"It pays for the planned replacement of the units now in service, at the start of a "
            f"{name}, and nothing carries over. After {span} "
            "there is no cap, and what is left is replaced at its best time.",
        )
