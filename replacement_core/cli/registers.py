"""What `replacement fleet` and `replacement forecast` share: from a register to a plan."""

import contextlib
import sys
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from typing import Any

import click
import numpy as np

from replacement_core.cli.options import limit_options
from replacement_core.cli.output import echo, warn
from replacement_core.cli.reading import option_value, stated_records
from replacement_core.cli.scenario import ScenarioCommand
from replacement_core.errors import InputError
from replacement_core.fleet import execution
from replacement_core.fleet.plan import FleetPlan
from replacement_core.io.records.options import OPTIONS, SHARED_OPTIONS, flag
from replacement_core.io.registers.reading import Register, read_register
from replacement_core.io.scenarios import Scenario
from replacement_core.numerics.formatting import counted, listing
from replacement_core.solve.kinds import Kind

_ERRORS_SHOWN = 5
_REDATED = "replacement.redated"
_READING_HELP = {
    "as_of": "Work out the ages on this date from the install dates.",
    "unit": "What the lifetime counts: hours, days, weeks, months or years.",
    "date_order": OPTIONS["date_order"][1],
    "installed": "The column of install dates.",
    "where": "Plan only these rows or, if there are records, fit only those.",
    "skip_bad_rows": "Go on past rows with too many cells too, and list every bad row.",
}
_OPTIONS: list[Callable[[Any], Any]] = [
    limit_options,
    click.option(
        "--workers",
        metavar="N",
        type=click.IntRange(1, execution.MAX_WORKERS),
        help="Use N local processes.",
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Use the Dask cluster at tcp://HOST:PORT."),
    click.option("--sheet", metavar="NAME", help="The register's sheet in a workbook."),
    click.option("--encoding", metavar="NAME", help="The register's encoding, such as cp1250."),
    click.option("--decimal", metavar="MARK", help="The register's decimal mark: point or comma."),
]


class RegisterCommand(ScenarioCommand):
    """A command with a register. Its callback gets the options for that as `reading`."""

    takes_groups = True

    def take_own_flags(
        self,
        ctx: click.Context,
        scenario: Scenario,
        flags: dict[str, str],
        repeats: Mapping[str, Sequence[str]],
        parameters: Collection[str],
    ) -> Scenario:
        stated = stated_records(scenario)
        has_records = bool(stated or flags.keys() & {"records", "lifetime.records"})
        reading = {name: ctx.params.pop(name) for name in ("sheet", "encoding", "decimal")}
        for name in _READING_HELP:
            # Beside records, --where and --installed are theirs.
            bare = name not in parameters and (name in SHARED_OPTIONS or not has_records)
            for key in filter(flags.__contains__, [*[name] * bare, f"register.{name}"]):
                reading[name] = option_value(name, repeats[key])
                if key == name and str(stated.get(name, reading[name])) != str(reading[name]):
                    scenario = scenario.with_values({f"lifetime.{name}": reading[name]})
                    ctx.meta[_REDATED] = ctx.meta.get(_REDATED) or name == "as_of"
                del flags[key]
        ctx.params["reading"] = reading
        return scenario

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        super().format_options(ctx, formatter)
        with formatter.section("The register (--register.as-of and so on always mean it)"):
            formatter.write_dl(
                (f"{flag(name)} {OPTIONS[name][0]}", text) for name, text in _READING_HELP.items()
            )


def register_options(command: Callable[..., None]) -> Callable[..., None]:
    """The limits, the flags for `opened_executor`, and those for `opened_register`."""
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def opened_executor(
    workers: int | None, scheduler: str | None
) -> contextlib.AbstractContextManager[Executor | None]:
    if scheduler is not None:
        if workers is not None:
            raise InputError("choose --workers or --scheduler, not both")
        return execution.dask_cluster(scheduler, warn)
    if workers is None or workers == 1:
        return contextlib.nullcontext()
    return execution.local_processes(workers)


def opened_register(scenario: Scenario, path: str, **reading: Any) -> Register:
    """Read the register, and say what was made of it."""
    with progress_bar("Reading"):
        register = read_register(scenario, path, **reading)
    table = register.table
    others = [at for at in range(len(table.header)) if at not in register.used]
    echo(f"Read {counted(len(table), 'row')} of {table.source}", err=True)
    for label, columns in (("used", register.used), ("not used", others)):
        echo(f"  columns {label}: {listing(list(map(table.name, columns)))}", err=True)
    for note in register.notes:
        echo(f"  {note}", err=True)
    for text in register.warnings:
        warn(text)
    if register.dated and click.get_current_context().meta.get(_REDATED):
        warn("--as-of has replaced the records' own as_of too; --register.as-of leaves that alone")
    return register


@contextlib.contextmanager
def progress_bar(doing: str) -> Iterator[execution.Progress | None]:
    """A bar on standard error, if that is a terminal. It pulses until it is told a count."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(doing, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def report_rows(register: Register, plan: FleetPlan, *, every: bool = False) -> int:
    """Tell on standard error of the rows without an answer, and count those not degenerate."""
    kinds = plan.to_dict()["kinds"]
    if count := kinds.get(Kind.DEGENERATE):
        reason = register.scenario.model_class.degenerate_reason
        warn(f"{count:,} of {len(plan):,} rows are degenerate. {reason}")
    if failed := int(kinds.get(Kind.FAILED, 0)):
        echo(f"{failed:,} of {len(plan):,} rows failed:", err=True)
        shown = failed if every else _ERRORS_SHOWN
        for row in np.flatnonzero(plan.kind == Kind.FAILED)[:shown].tolist():
            echo(f"  line {register.table.lines[row]}: {plan.error[row]}", err=True)
        if failed > shown:
            echo(f"  and {failed - shown:,} more", err=True)
    if unmet := int(kinds.get(Kind.INFEASIBLE, 0)):
        first = register.table.lines[int(np.argmax(plan.kind == Kind.INFEASIBLE))]
        rows = f"{unmet:,} of {len(plan):,} rows"
        echo(f"{rows} cannot meet the requirements, the first on line {first}.", err=True)
    return failed + unmet
