"""`replacement sweep`"""

import csv
import sys
from typing import Any

import click

from replacement_core.cli.options import limit_options, plot_option, save_plot
from replacement_core.cli.output import (
    echo,
    echo_cautions,
    echo_json,
    echo_table,
    json_option,
    printing,
)
from replacement_core.cli.scenario import ScenarioCommand
from replacement_core.errors import InputError
from replacement_core.io.tables.text import printable
from replacement_core.messages import brief
from replacement_core.numerics.formatting import cell, percent
from replacement_core.report.wording import further_cells, labelled_cautions, table_units
from replacement_core.scenario import Scenario, format_value
from replacement_core.scenario.ranges import parse_series
from replacement_core.solve.objective import told_saving
from replacement_core.studies.sweeps import (
    MAX_POINTS,
    Sweep,
    cautions_by_point,
    cautions_key,
    point_text,
    sweep,
)


@click.command("sweep", cls=ScenarioCommand)
@click.option(
    "--vary",
    multiple=True,
    required=True,
    metavar="NAME=VALUES",
    help="Values such as 2,3,5 or 2:10:0.5 or 1:1000:x10. Repeat it for a grid.",
)
@limit_options
@click.option("--output", metavar="FILE", help="Also write the table to a .csv or .xlsx file.")
@plot_option
@click.option("--csv", "as_csv", is_flag=True, help="Print CSV.")
@json_option
def command(
    scenario: Scenario,
    vary: tuple[str, ...],
    lower: float | None,
    upper: float | None,
    output: str | None,
    plot: str | None,
    as_csv: bool,
    as_json: bool,
) -> None:
    """Find the optimum over a grid of parameters."""
    if as_csv and as_json:
        raise InputError("choose --csv or --json, not both")
    if output is not None:
        from replacement_core.io.tables import check_destination

        check_destination(output)
    found = sweep(scenario, _grid(vary), lower=lower, upper=upper)
    if as_json:
        echo_json(found.to_dict())
    elif as_csv:
        _print_csv(found)
    else:
        _print_table(found)
    if output is not None:
        from replacement_core.io.tables import write_table

        columns = _columns(found)
        write_table(output, list(columns), list(columns.values()))
    save_plot(found, plot)
    unanswered = {"failed": "failed", "infeasible": "cannot meet the requirements"}
    counts = {words: int((found.kind == kind).sum()) for kind, words in unanswered.items()}
    for words in filter(counts.get, counts):
        echo(f"{counts[words]} of {found.kind.size} points {words}.", err=True)
    if any(counts.values()):
        raise SystemExit(1)


def _grid(vary: tuple[str, ...]) -> dict[str, list[Any]]:
    grid = {}
    for text in vary:
        name, equals, values = text.partition("=")
        if not equals:
            raise InputError(f"--vary takes NAME=VALUES, as in failure_cost=2,5; got {brief(text)}")
        if name in grid:
            raise InputError(f"{brief(name)} is varied twice")
        grid[name] = parse_series(values, limit=MAX_POINTS)
    return grid


def _columns(found: Sweep) -> dict[str, list[Any]]:
    rows = found.rows()
    columns = {name: [_plain(row[name]) for row in rows] for name in rows[0]}
    return columns | {cautions_key(found): list(map(" ".join, found.cautions.flat))}


def _plain(value: Any) -> Any:
    return format_value(value) if isinstance(value, dict | list) else value


def _print_csv(found: Sweep) -> None:
    from replacement_core.io.tables.delimited import safe_texts

    columns = _columns(found)
    writer = csv.writer(sys.stdout, lineterminator="\n")
    texts = (safe_texts([name, *cells], ".") for name, cells in columns.items())
    with printing(sys.stdout):
        writer.writerows(map(printable, row) for row in zip(*texts, strict=True))
        sys.stdout.flush()


def _print_table(found: Sweep) -> None:
    columns = _columns(found)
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
    right = [i for i, name in enumerate(shown) if not isinstance(columns[name][0], str)]
    for name in ("kind", "objective", "error"):
        if any(columns[name]):
            shown[name] = [text or "" for text in columns[name]]
    echo_table(list(shown), zip(*shown.values(), strict=True), right=right)
    solved = next(at for at, objective in enumerate(found.objective.flat) if objective)
    if note := table_units(found.objective.flat[solved], found.models.flat[solved]):
        echo(note)
    echo_cautions(labelled_cautions(cautions_by_point(found)))
