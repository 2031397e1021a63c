"""`replacement fit`: from a file of records to a lifetime."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import click

from replacement_core.cli.options import plot_option
from replacement_core.cli.output import echo, echo_json, echo_table, echo_text, json_option
from replacement_core.cli.reading import held_values
from replacement_core.cli.records import (
    confidence_option,
    fit_text,
    parameter_text,
)
from replacement_core.errors import InputError, brief
from replacement_core.fitting import Fit
from replacement_core.fitting.lives import B_LIVES, levels_of
from replacement_core.io.records.fitting import fit_file
from replacement_core.io.records.groups import GroupFits
from replacement_core.io.records.options import LIST_OPTIONS, OPTIONS, flag
from replacement_core.io.tables.saving import spare_inputs
from replacement_core.parameters.declarations import numbers_of
from replacement_core.report.evidence import WEARS_OUT, effect_sentences, findings, other_opinions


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
@plot_option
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
    if as_json:
        echo_json(fit.to_dict(confidence, percents))
    elif isinstance(fit, GroupFits):
        _print_groups(fit, confidence, percents)
    else:
        _print_fit(fit, confidence, percents)
    if plot:
        from replacement_core.report.fit_plot import plot_fit

        plot_fit(fit, plot, confidence=confidence)
        echo(f"Plot saved to {plot}", err=True)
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


def _print_groups(fits: GroupFits, confidence: float, percents: Sequence[float]) -> None:
    for value in fits.reading.groups:
        echo()
        echo(f"{fits.title(value)}: {fits.reading.of_group(value).counts()}", bold=True)
        if value in fits:
            _print_fit(fits[value], confidence, percents)
        else:
            echo_text(f"Not fitted: {fits.refused[value]}.")


def _print_fit(fit: Fit, confidence: float, percents: Sequence[float]) -> None:
    interval = f"{100 * confidence:g}% interval"
    header = ["Family", "Log-likelihood", "AICc", "Weight"]
    leads = [
        (one, [one.family, f"{one.log_likelihood:.3f}", f"{one.aicc:.2f}", f"{weight:.0%}"])
        for one, weight in zip(fit.ranking, fit.weights.values(), strict=True)
    ]
    if fit.modes:
        header = ["Mode", "Failures", "Wears out", "Family"]
        leads = [
            (one, [name, f"{one.failures:,}", WEARS_OUT[one.wear_out], one.family])
            for name, one in fit.modes.items()
        ]
    if not fit.is_lower_bound:
        rows = [row for one, lead in leads for row in _parameter_rows(one, lead, confidence)]
        echo()
        right = {1, 5} if fit.modes else {1, 2, 3, 5}
        echo_table([*header, "Parameter", "Estimate", interval], rows, right=right)
    for family, reason in fit.refused.items():
        echo_text(f"Not fitted, {family}: {reason}.")
    title = "Lower bound" if fit.is_lower_bound else "Best fit" if len(fit.ranking) > 1 else "Fit"
    echo()
    echo(f"{title}: {fit_text(fit)}")
    if not fit.records.repaired:  # a repaired unit has no one life
        _print_lives(fit, confidence, percents, interval)
    for sentence in (*effect_sentences(fit, confidence), *findings(fit), *fit.cautions):
        echo_text(sentence)


def _parameter_rows(fit: Fit, lead: list[str], confidence: float) -> Iterator[list[str]]:
    values, intervals = numbers_of(fit.lifetime), fit.intervals(confidence)
    for name, ends in intervals.items():
        yield [*lead, name, parameter_text(values[name]), _span(ends)]
        lead = [""] * len(lead)
    if not intervals:
        yield [*lead, "", "", "all fixed"]


def _print_lives(fit: Fit, confidence: float, percents: Sequence[float], interval: str) -> None:
    columns: list[tuple[str, ...]] = [
        ("Life", "At least") if fit.is_lower_bound else ("Life", "Estimate", interval)
    ]
    lives = fit.lives(confidence, percents)
    for name, life in lives.items():
        cells = name.capitalize(), parameter_text(life["estimate"], 4), _span(life["interval"])
        columns.append(cells[: len(columns[0])])
    header, *rows = zip(*columns, strict=True) if len(percents) <= len(B_LIVES) else columns
    echo_table(header, rows, indent=2)
    for sentence in other_opinions(fit, lives):
        echo_text(sentence)


def _span(ends: tuple[float, float]) -> str:
    return " to ".join(parameter_text(end, 4) for end in ends)
