"""`replacement fit`: from a file of records to a lifetime."""

from collections.abc import Callable
from typing import Any

import click

from replacement_core.cli.options import plot_option
from replacement_core.cli.output import echo, echo_json, echo_table, echo_text, json_option
from replacement_core.cli.reading import held_values
from replacement_core.cli.records import (
    confidence_option,
    lifetime_text,
    parameter_text,
)
from replacement_core.fitting import Fit
from replacement_core.io.records.fitting import fit_file
from replacement_core.io.records.groups import GroupFits
from replacement_core.io.records.options import LIST_OPTIONS, OPTIONS, flag
from replacement_core.io.tables.saving import spare_inputs


def _reading_options(function: Callable[..., None]) -> Callable[..., None]:
    for name, (placeholder, text) in reversed(OPTIONS.items()):
        several = name in LIST_OPTIONS
        function = click.option(
            flag(name),
            metavar=placeholder or None,
            is_flag=not placeholder,
            multiple=several,
            help=text + " May be repeated." * several,
        )(function)
    return function


@click.command("fit")
@click.argument("records")
@click.option("--family", metavar="NAME", help="Fit this family only. Default: rank them all.")
@click.option(
    "--discrete", is_flag=True, help="Ages are whole periods: rank the discrete families."
)
@click.option("--fixed", metavar="NAME=VALUE", multiple=True, help="Hold a parameter: shape=2.")
@confidence_option
@click.option("--save-lives", metavar="FILE", help="Write the lives that were read, to check them.")
@plot_option
@json_option
@_reading_options
def command(
    records: str,
    family: str | None,
    discrete: bool,
    fixed: tuple[str, ...],
    confidence: float,
    plot: str | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Fit a lifetime to failure records.

    RECORDS is a CSV, Excel or Parquet file, or - for standard input, with a row for each life or,
    with --when, for each event. Its columns are recognised by their headers and contents; a flag
    names one by header or by position, counted from 1.
    """
    if plot:
        spare_inputs(plot, filter(None, (records, options["assets"])))
    fit: Fit | GroupFits = fit_file(
        records, family=family, discrete=discrete or None, fixed=held_values(fixed), **options
    )
    echo(fit.account, err=as_json)
    if as_json:
        echo_json(fit.to_dict(confidence))
    elif isinstance(fit, GroupFits):
        _print_groups(fit, confidence)
    else:
        _print_ranking(fit, confidence)
    if plot:
        from replacement_core.report.fit_plot import plot_fit

        plot_fit(fit, plot)
        echo(f"Plot saved to {plot}", err=True)
    if isinstance(fit, GroupFits) and fit.refused:
        raise SystemExit(1)


def _print_groups(fits: GroupFits, confidence: float) -> None:
    for value in fits.reading.groups:
        echo()
        echo(f"{fits.title(value)}: {fits.reading.of_group(value).counts()}", bold=True)
        if value in fits:
            _print_ranking(fits[value], confidence)
        else:
            echo_text(f"Not fitted: {fits.refused[value]}.")


def _print_ranking(fit: Fit, confidence: float) -> None:
    rows = []
    for one, weight in zip(fit.ranking, fit.weights.values(), strict=True):
        scores = [f"{one.log_likelihood:.3f}", f"{one.aicc:.2f}", f"{weight:.0%}"]
        lead = [one.lifetime.family, *scores]
        values = one.lifetime.to_dict()
        for name, (low, high) in one.intervals(confidence).items():
            ends = f"{parameter_text(low, 4)} to {parameter_text(high, 4)}"
            rows.append([*lead, name, parameter_text(values[name]), ends])
            lead = [""] * len(lead)
        if any(lead):
            rows.append([*lead, "", "", "all fixed"])
    header = ["Family", "Log-likelihood", "AICc", "Weight", "Parameter", "Estimate"]
    echo()
    echo_table([*header, f"{100 * confidence:g}% interval"], rows, right={1, 2, 3, 5})
    for family, reason in fit.refused.items():
        echo_text(f"Not fitted, {family}: {reason}.")
    echo()
    echo(f"{'Best fit' if len(fit.ranking) > 1 else 'Fit'}: {lifetime_text(fit.lifetime)}")
    for caution in fit.cautions:
        echo_text(caution)
