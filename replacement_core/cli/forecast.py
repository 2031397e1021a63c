"""`replacement forecast`"""

from typing import Any

import click
import numpy as np

from replacement_core.cli.options import plot_option
from replacement_core.cli.output import (
    echo,
    echo_cautions,
    echo_json,
    echo_table,
    echo_text,
    json_option,
    warn,
)
from replacement_core.cli.registers import (
    RegisterCommand,
    opened_executor,
    opened_register,
    progress_bar,
    register_options,
    report_rows,
)
from replacement_core.errors import InputError
from replacement_core.fleet.forecasts import Forecast, check_forecast, forecast
from replacement_core.fleet.plan import solve_register
from replacement_core.io.scenarios import Scenario
from replacement_core.io.tables import check_destination
from replacement_core.numerics.formatting import number
from replacement_core.report.forecast_plot import plot_forecast


@click.command("forecast", cls=RegisterCommand)
@click.argument("register")
@click.option("--periods", metavar="N", default=10, show_default=True, help="How many periods.")
@click.option(
    "--period-length",
    metavar="TIME",
    default=1.0,
    help="In the lifetime's unit: 8760 for years, if ages are hours. Default: 1.",
)
@click.option("--output", metavar="FILE", help="Also write the table to a .csv or .xlsx file.")
@plot_option
@register_options
@json_option
def command(
    scenario: Scenario,
    register: str,
    periods: int,
    period_length: float,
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

    REGISTER is as for `replacement fleet`, and needs ages or install dates.
    """
    check_forecast(scenario.model_class, periods, period_length)
    if output is not None:
        check_destination(output)
    with opened_executor(workers, scheduler) as executor:
        assets = opened_register(scenario, register, **reading)
        if np.isnan(assets.ages).all():
            raise InputError(f"a forecast needs today's ages, and {assets.table.source} has none")
        if output is not None:
            assets.check_output(output)
        with progress_bar("Solving") as progress:
            plan = solve_register(
                assets, lower=lower, upper=upper, executor=executor, progress=progress
            )
        report_rows(assets, plan, every=reading.get("skip_bad_rows", False))
        with progress_bar("Forecasting") as progress:
            found = forecast(plan, periods, period_length, executor=executor, progress=progress)
    if as_json:
        echo_json(found.to_dict())
    else:
        _print_table(found)
    if output is not None:
        found.write(output)
        echo(f"Forecast saved to {output}", err=True)
    if plot is not None:
        plot_forecast(found, plot)
        echo(f"Plot saved to {plot}", err=True)
    for reason, count in found.left_out.items():
        warn(f"{count:,} of {len(plan):,} assets are left out: {reason}")
    if found.left_out:
        raise SystemExit(1)


def _print_table(found: Forecast) -> None:
    periods, ends, *figures = found.columns().values()
    columns = [[*map(str, periods), "total"], [*map(number, ends), ""], *map(_aligned, figures)]
    header = [name.replace("_", " ") for name in found.columns()]
    echo_table(header, zip(*columns, strict=True), right=range(len(header)))
    echo()
    echo_text(f"Assets counted: {found.assets:,}. Baseline: {found.baseline}. Not discounted.")
    echo_cautions(found.cautions)


def _aligned(values: Any) -> list[str]:
    """A column and its total, with the decimals that give the largest entry three figures."""
    largest = abs(values).max()
    decimals = int(np.clip(2 - np.floor(np.log10(largest)), 0, 12)) if largest else 0
    return [f"{value:.{decimals}f}" for value in (*values, values.sum())]
