"""What `replacement fleet` and `replacement forecast` share: from a register to a plan."""

import contextlib
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from concurrent.futures import Executor
from typing import Any

import click
import numpy as np

from replacement_core.cli.options import DECISION, Yielding, limit_options
from replacement_core.cli.output import echo, warn
from replacement_core.cli.progress import progress_bar
from replacement_core.cli.reading import option_value, stated_records
from replacement_core.cli.scenario import ScenarioCommand
from replacement_core.errors import InputError
from replacement_core.fleet import execution
from replacement_core.fleet.budget.capped_plan import Request
from replacement_core.fleet.plan.planning import FleetPlan, solve_register
from replacement_core.fleet.register.read_register import Register, read_register
from replacement_core.io.records.options import OPTIONS, SHARED_OPTIONS, flag
from replacement_core.scenario import Scenario, parse_values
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
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(?:([,.])\d{3})+")
_OPTIONS: list[Callable[[Any], Any]] = [
    click.option(
        "--budget",
        "--plan-budget",
        "budget",
        cls=Yielding,
        metavar="X[,X...]",
        help="The most to spend on planned replacements in a period: one amount, or one for each.",
    ),
    click.option("--periods", metavar="N", type=int, help="How many periods. Default: 10."),
    click.option(
        "--period-length",
        metavar="TIME",
        type=DECISION,
        help="In the lifetime's unit. Default: a year if that is known; else 1, in a forecast.",
    ),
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
        with formatter.section("The register"):
            rows = [
                (f"{flag(name)} {OPTIONS[name][0]}", text) for name, text in _READING_HELP.items()
            ]
            alone = "--register.NAME X", "Any of these, for the register and not for the records."
            formatter.write_dl([*rows, alone])


def register_options(command: Callable[..., None]) -> Callable[..., None]:
    """The budget, the limits, the flags for `opened_executor`, and those for `opened_register`."""
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def amounts_of(budget: str | None, periods: int | None) -> list[Any] | None:
    """The values of `--budget`, whose commas part the periods."""
    if budget is None:
        return None
    grouped = _THOUSANDS.fullmatch(budget.strip())
    if grouped and (grouped[1] == "." or ",0" in budget or periods is None):
        otherwise = ". If it is one for each period, give --periods too"
        raise InputError(
            f"--budget {budget} looks like one amount; write it without thousands separators"
            + otherwise * (grouped[1] == "," and ",0" not in budget)
        )
    try:
        return parse_values(budget)
    except InputError as error:
        raise InputError(f"--budget takes amounts such as 50000 or 9000,6000: {error}") from None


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
    echo(register.account, err=True)
    for text in register.warnings:
        warn(text)
    if register.as_of and click.get_current_context().meta.get(_REDATED):
        warn("--as-of has replaced the records' own as_of too; --register.as-of leaves that alone")
    return register


def solved(register: Register, *, request: Request | None, **settings: Any) -> FleetPlan:
    with contextlib.ExitStack() as bars:
        solving = bars.enter_context(progress_bar("Solving"))

        def progress(done: int, total: int) -> None:
            solving(done, total)
            if request and done == total:
                bars.close()
                bars.enter_context(progress_bar("Scheduling"))

        return solve_register(register, progress=progress, request=request, **settings)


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
