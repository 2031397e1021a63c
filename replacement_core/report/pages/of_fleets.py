"""The report on a fleet: its plan, with or without a budget, or its forecast."""

from collections.abc import Iterator

import attrs
import numpy as np

from replacement_core.fleet.budget.capped_plan import Budget
from replacement_core.fleet.forecast.forecasting import TOO_FAST, Forecast, plan_of
from replacement_core.fleet.periods import Horizon
from replacement_core.fleet.plan.planning import FleetPlan, register_of, summed_cautions
from replacement_core.numerics.formatting import counted
from replacement_core.report import fleets
from replacement_core.report.facts import Fact
from replacement_core.report.pages import background, fleet_leads
from replacement_core.report.pages.certainty import certainty, fit_cautions
from replacement_core.report.pages.fleet_pictures import fleet_pictures
from replacement_core.report.pages.page import Page, Section, Table
from replacement_core.report.pages.urgent import urgent_assets
from replacement_core.report.wording import capitalized, shortened
from replacement_core.solve.kinds import Kind
from replacement_core.solve.ties import CLEAR
from replacement_core.units import Units

_ERRORS_SHOWN = 5


def plan_page(
    plan: FleetPlan, horizon: Horizon, coming: Forecast | None, command: str | None
) -> Page:
    """With the forecast over the `horizon`, if the model and the register allow one."""
    register = register_of(plan)
    scenario = register.grouped
    cautions = [*(coming.cautions if coming else summed_cautions(plan)), *_about_rows(plan, coming)]
    tables = [*_budget_tables(plan, coming), urgent_assets(plan)]
    if coming:
        tables.append(
            _numeric("Spares to hold", fleets.spares_table(coming), fleets.about_spares(coming))
        )
    return Page(
        title="Replacement plan",
        subject=f"{counted(len(plan), 'asset')} of {register.label}"
        + f", as of {register.as_of}" * bool(register.as_of),
        lead=fleet_leads.plan_lead(plan, horizon, coming),
        key_figures=list(fleet_leads.key_figures(plan, horizon, coming)),
        cautions=[*cautions, *register.warnings, *fit_cautions(scenario)],
        certainty=certainty(scenario),
        pictures=list(fleet_pictures(plan, horizon, coming)),
        details=[Section("The plan", tables=[*tables, *_totals(plan)])],
        background=[
            background.assumptions(
                scenario,
                [scenario.model_class],
                _terms(plan, horizon),
                [*register.numbers, *register.choices],
            ),
            background.what_was_read(
                [register.account, *background.fit_accounts(scenario)],
                [*filter(None, [register.path]), *scenario.files],
            ),
            background.reproduction(scenario, [scenario.model_class], command),
        ],
    )


def forecast_page(coming: Forecast, command: str | None) -> Page:
    plan = plan_of(coming)
    page = plan_page(plan, Horizon(len(coming.end), float(coming.end[0])), coming, command)
    note = f"The baseline is '{coming.baseline}'. Spend is not discounted."
    if coming.capped:
        note += (
            " Fewer units are expected to go as planned than the plan lists, as some fail first."
        )
    tables = [_numeric("What to expect", fleets.forecast_table(coming), note, has_total=True)]
    details = [Section("The forecast", tables=tables), *page.details]
    return attrs.evolve(
        page, title="Fleet forecast", lead=fleet_leads.forecast_lead(coming), details=details
    )


def _numeric(title: str, rows: fleets.Rows, note: str = "", *, has_total: bool = False) -> Table:
    return Table(title, rows, range(1, len(rows[0])), note, has_total=has_total)


def _budget_tables(plan: FleetPlan, coming: Forecast | None) -> Iterator[Table]:
    if budget := plan.budget:
        scenario = register_of(plan).scenario
        name = fleets.period_name(scenario, budget.period_length)
        note = (
            f"The last column is what a little more budget in that {name} would take off the "
            "expected cost, beyond what it pays for. It is an average, since units come whole."
        )
        title = f"Spend by {name}" + f", in {scenario.units.currency}" * bool(
            scenario.units.currency
        )
        yield _numeric(title, fleets.budget_table(budget, scenario), note, has_total=True)
    if coming and coming.capped:
        note = (
            "Less is expected within the cap than is planned, as some units fail before their turn."
            if budget and budget.spend[1:].any()
            else ""
        )
        rows = fleets.capped_table(coming, brief=True)
        yield _numeric("Expected spend, failures included", rows, note, has_total=True)


def _totals(plan: FleetPlan) -> Iterator[Table]:
    for total in plan.totals:
        heading = capitalized(fleets.pricing_for(plan, total).heading)
        rows = [[capitalized(name), *cells] for name, *cells in fleets.total_rows(plan, total)]
        title = f"In the long run, over {counted(total.assets, 'asset')}"
        yield Table(title, [["Policy", heading, ""], *rows], {1})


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
            more = "; and more" * (len(rows) > _ERRORS_SHOWN)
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


def _about_the_search(budget: Budget, units: Units) -> str:
    gap = budget.extra_cost - budget.lower_bound
    if gap <= CLEAR * budget.extra_cost:
        return "For these inputs, the schedule is proven to be the best within the budget."
    return (
        "For these inputs, the search proved that no other schedule within the budget is more "
        f"than {units.about(gap, 2)} cheaper."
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
        yield "Schedule", _about_the_search(plan.budget, scenario.units)
