"""`replacement forecast`"""

from typing import Any

import click
import numpy as np

from replacement_core.cli.options import (
    Yielding,
    command_line,
    plot_option,
    report_option,
    save_report,
    saving_a_plot,
)
from replacement_core.cli.output import (
    echo,
    echo_cautions,
    echo_figures,
    echo_json,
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
from replacement_core.fleet.forecast.forecasting import (
    USUAL_LEVEL,
    Forecast,
    check_forecast,
    forecast,
)
from replacement_core.io.tables import check_destination
from replacement_core.report import fleets
from replacement_core.report.forecast_plot import plot_forecast
from replacement_core.report.wording import year_assumed
from replacement_core.scenario import Scenario


@click.command("forecast", cls=RegisterCommand)
@click.argument("register")
@click.option(
    "--level",
    "--spares-level",
    "level",
    cls=Yielding,
    metavar="P",
    default=USUAL_LEVEL,
    show_default=True,
    help="The chance that a range holds, and that a stock is enough.",
)
@click.option("--output", metavar="FILE", help="Also write the table to a .csv or .xlsx file.")
@plot_option
@report_option
@register_options
@json_option
def command(
    scenario: Scenario,
    register: str,
    level: float,
    budget: str | None,
    periods: int | None,
    period_length: float | None,
    report: str | None,
    output: str | None,
    plot: str | None,
    lower: float | None,
    upper: float | None,
    workers: int | None,
    scheduler: str | None,
    as_json: bool,
    reading: dict[str, Any],
) -> None:
    """Forecast a fleet's replacements, failures and spend, period by period.

    REGISTER is as for `replacement fleet`, and needs ages or install dates. With --budget, the
    forecast follows the capped plan.
    """
    check_forecast(scenario, periods, period_length, level)
    amounts = amounts_of(budget, periods)
    request = (
        None if amounts is None else Request.of(scenario, amounts, periods, period_length, upper)
    )
    if output is not None:
        check_destination(output)
    with opened_executor(workers, scheduler) as executor:
        assets = opened_register(scenario, register, **reading)
        if np.isnan(assets.ages).all():
            raise InputError(f"a forecast needs today's ages, and {assets.table.source} has none")
        if output is not None:
            assets.check_output(output)
        plan = solved(assets, lower=lower, upper=upper, executor=executor, request=request)
        report_rows(assets, plan, every=reading.get("skip_bad_rows", False))
        with progress_bar("Forecasting") as progress:
            found = forecast(
                plan, periods, period_length, level=level, executor=executor, progress=progress
            )
    if as_json:
        echo_json(found.to_dict())
    else:
        _print_tables(found, scenario)
    if output is not None:
        found.write(output)
        echo(f"Forecast saved to {output}", err=True)
    if plot is not None:
        with saving_a_plot(plot), progress_bar("Drawing"):
            plot_forecast(found, plot)
    if report is not None:
        from replacement_core.report.pages.of_fleets import forecast_page

        with progress_bar("Drawing"):
            page = forecast_page(found, command_line())
        save_report(page, report)
    for reason, count in found.left_out.items():
        warn(f"{count:,} of {len(plan):,} assets are left out: {reason}")
    if found.left_out:
        raise SystemExit(1)


def _print_tables(found: Forecast, scenario: Scenario) -> None:
    units = scenario.units
    echo_figures(fleets.forecast_table(found))
    echo()
    named = f" Spend is in {units.currency}." * bool(units.currency)
    named += f" Times are in {units.time_unit}." * bool(units.time_unit)
    echo_text(
        f"Assets counted: {found.assets:,}. Baseline: {found.baseline}. Not discounted.{named}"
    )
    if use := year_assumed(units):
        echo_text(use)
    if found.capped:
        echo()
        echo("Expected spend, against the budget", bold=True)
        echo_figures(fleets.capped_table(found))
    echo()
    echo("Spares", bold=True)
    echo_figures(fleets.spares_table(found))
    echo_text(fleets.about_spares(found))
    echo_cautions(found.cautions)
