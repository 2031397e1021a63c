"""`replacement fit`: from a file of records to a lifetime."""

from collections.abc import Callable, Sequence
from typing import Any

import click

from replacement_core.cli.options import (
    command_line,
    plot_option,
    report_option,
    save_report,
    saving_a_plot,
)
from replacement_core.cli.output import echo, echo_json, echo_table, echo_text, json_option
from replacement_core.cli.reading import held_values
from replacement_core.cli.records import confidence_option
from replacement_core.errors import InputError
from replacement_core.fitting import Fit
from replacement_core.fitting.intervals.b_lives import B_LIVES, levels_of
from replacement_core.io.records.fitting import fit_file
from replacement_core.io.records.groups import GroupFits
from replacement_core.io.records.options import LIST_OPTIONS, OPTIONS, flag
from replacement_core.io.tables.saving import spare_inputs
from replacement_core.messages import brief
from replacement_core.report.evidence import effect_sentences, findings, other_opinions
from replacement_core.report.fit_tables import family_table, lives_table
from replacement_core.report.laws import fit_text
from replacement_core.scenario.unit_keys import UNIT_HELP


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
@click.option(
    "--family",
    metavar="NAME",
    help="Fit this family only, or weibull-3 or weibull-mixture. Default: rank them all.",
)
@click.option(
    "--discrete", is_flag=True, help="Ages are whole periods: rank the discrete families."
)
@click.option("--fixed", metavar="NAME=VALUE", multiple=True, help="Hold a parameter: shape=2.")
@confidence_option
@click.option("--b-lives", metavar="P,P", help="Per cent failed, for B-lives. Default: 1,10,50.")
@click.option("--save-lives", metavar="FILE", help="Write the lives that were read, to check them.")
@click.option("--time-unit", metavar="UNIT", help="Convert the ages to this unit.")
@click.option("--per-year", type=float, metavar="N", help=UNIT_HELP["per_year"][1])
@plot_option
@report_option
@json_option
@_reading_options
def command(
    records: str,
    family: str | None,
    discrete: bool,
    fixed: tuple[str, ...],
    confidence: float,
    b_lives: str | None,
    plot: str | None,
    report: str | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Fit a lifetime to failure records.

    RECORDS is a CSV, Excel or Parquet file, or - for standard input, with a row for each life or,
    with --when, for each event. Its columns are recognised by their headers and contents; a flag
    names one by header or by position, counted from 1.
    """
    for path in filter(None, (plot, report)):
        spare_inputs(path, filter(None, (records, options["assets"])))
    percents = _percents(b_lives)
    fit: Fit | GroupFits = fit_file(
        records,
        family=family,
        discrete=discrete or None,
        fixed=held_values(fixed),
        confidence=confidence,
        **options,
    )
    echo(fit.account, err=as_json)
    unit = fit.reading.unit if options["time_unit"] and fit.reading else None
    if as_json:
        echo_json(fit.to_dict(confidence, percents))
    elif isinstance(fit, GroupFits):
        _print_groups(fit, confidence, percents, unit)
    else:
        _print_fit(fit, confidence, percents, unit)
    if plot:
        from replacement_core.report.fit_plot import plot_fit

        with saving_a_plot(plot):
            plot_fit(fit, plot, confidence=confidence)
    if report:
        from replacement_core.report.pages.of_fits import fit_page

        save_report(fit_page(fit, command_line(), confidence, percents), report)
    if isinstance(fit, GroupFits) and fit.refused:
        raise SystemExit(1)


def _percents(text: str | None) -> Sequence[float]:
    if text is None:
        return B_LIVES
    try:
        percents = [float(part.strip().lstrip("Bb").removesuffix("%")) for part in text.split(",")]
    except ValueError:
        raise InputError(f"--b-lives takes percentages, such as 0.1,5; got {brief(text)}") from None
    levels_of(percents)  # refuses a bad value before the long work
    return percents


def _print_groups(
    fits: GroupFits, confidence: float, percents: Sequence[float], unit: str | None
) -> None:
    for value in fits.reading.groups:
        echo()
        echo(f"{fits.title(value)}: {fits.reading.of_group(value).counts()}", bold=True)
        if value in fits:
            _print_fit(fits[value], confidence, percents, unit)
        else:
            echo_text(f"Not fitted: {fits.refused[value]}.")


def _print_fit(fit: Fit, confidence: float, percents: Sequence[float], unit: str | None) -> None:
    if not fit.is_lower_bound:
        (header, *rows), numeric = family_table(fit, confidence)
        echo()
        echo_table(header, rows, right=numeric)
    for family, reason in fit.refused.items():
        echo_text(f"Not fitted, {family}: {reason}.")
    title = "Lower bound" if fit.is_lower_bound else "Best fit" if len(fit.ranking) > 1 else "Fit"
    echo()
    echo(f"{title}: {fit_text(fit)}")
    if not fit.records.repaired:  # a repaired unit has no one life
        lives = fit.lives(confidence, percents)
        table = lives_table(fit, lives, confidence, unit)
        header, *rows = (
            map(list, zip(*table, strict=True)) if len(percents) <= len(B_LIVES) else table
        )
        echo_table(header, rows, indent=2)
        for sentence in other_opinions(fit, lives):
            echo_text(sentence)
    for sentence in (*effect_sentences(fit, confidence), *findings(fit), *fit.cautions):
        echo_text(sentence)
