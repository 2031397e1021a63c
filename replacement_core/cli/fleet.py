"""`replacement fleet`"""

from typing import Any

import click

from replacement_core.cli.options import command_line, report_option, save_report
from replacement_core.cli.output import (
    echo,
    echo_cautions,
    echo_figures,
    echo_json,
    echo_table,
    echo_text,
    json_option,
    warn,
)
from replacement_core.cli.progress import progress_bar
from replacement_core.cli.registers import (
    RegisterCommand,
    amounts_of,
    opened_executor,
    opened_register,
    register_options,
    report_rows,
    solved,
)
from replacement_core.errors import InputError
from replacement_core.fleet.budget.capped_plan import Request
from replacement_core.fleet.periods import checked_horizon
from replacement_core.fleet.plan.planning import FleetPlan, summed_cautions, write_plan
from replacement_core.io.tables import check_destination
from replacement_core.numerics.formatting import counted
from replacement_core.report import fleets
from replacement_core.report.wording import capitalized, year_assumed
from replacement_core.scenario import Scenario


@click.command("fleet", cls=RegisterCommand)
@click.argument("register")
@click.option("--output", metavar="PLAN", help="Write the plan to a .csv or .xlsx file.")
@report_option
@register_options
@json_option
def command(
    scenario: Scenario,
    register: str,
    output: str | None,
    report: str | None,
    budget: str | None,
    periods: int | None,
    period_length: float | None,
    lower: float | None,
    upper: float | None,
    workers: int | None,
    scheduler: str | None,
    as_json: bool,
    reading: dict[str, Any],
) -> None:
    """Make a plan for every asset of a register.

    REGISTER is a CSV, Excel or Parquet file with a row for each asset. A column named for a
    parameter, such as failure_cost or lifetime.shape, overrides the scenario, and age is the age
    today. With --budget, the units are scheduled at the least expected extra cost. With
    --period-length alone, the plan says what a period's delay costs.
    """
    if periods is not None and budget is None and report is None:
        raise InputError("--periods needs --budget or --report")
    request = Request.of(scenario, amounts_of(budget, periods), periods, period_length, upper)
    checked_horizon(scenario, periods, None)
    if output is not None:
        check_destination(output)
    with opened_executor(workers, scheduler) as executor:
        assets = opened_register(scenario, register, **reading)
        if output is not None:
            assets.check_output(output, rows=len(assets))
        plan = solved(assets, lower=lower, upper=upper, executor=executor, request=request)
        if report is not None:
            from replacement_core.report.pages.writing import fleet_page

            with progress_bar("Drawing"):
                page = fleet_page(plan, command_line(), periods, executor)
    if output is not None:
        with progress_bar("Writing") as progress:
            write_plan(plan, output, progress)
    if as_json:
        echo_json(plan.to_dict())
    else:
        _print_summary(plan, scenario)
        echo_cautions(summed_cautions(plan))
    if len(plan.totals) > 1:
        warn("only some rows are discounted, so `cost` holds both cost rates and present values")
    echo(f"Plan saved to {output}" if output else "--output FILE saves the plan.", err=True)
    if report is not None:
        save_report(page, report)
    if report_rows(assets, plan, every=reading.get("skip_bad_rows", False)):
        raise SystemExit(1)


def _print_summary(plan: FleetPlan, scenario: Scenario) -> None:
    echo(f"{scenario.model_class.name}: {counted(len(plan), 'asset')}", bold=True)
    echo_table(None, fleets.kind_counts(plan), right={1}, indent=2)
    for total in plan.totals:
        heading = capitalized(fleets.pricing_for(plan, total).heading)
        echo()
        echo(f"{heading}, over {counted(total.assets, 'asset')}", bold=True)
        echo_table(None, fleets.total_rows(plan, total), right={1}, indent=2)
    if use := year_assumed(scenario.units):
        echo_text(use)
    if budget := plan.budget:
        echo()
        echo(
            f"Within the budget, in periods of {fleets.span_of(scenario, budget.period_length)}",
            bold=True,
        )
        echo_figures(fleets.budget_table(budget, scenario), indent=2)
        echo()
        echo_table(None, fleets.budget_facts(budget, scenario.units), indent=2)
