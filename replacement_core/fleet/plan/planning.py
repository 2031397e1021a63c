"""`plan_fleet`, and the `FleetPlan` that it returns."""

import collections
import datetime
import functools
import warnings
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from typing import Any, NamedTuple

import attrs
import numpy as np
from numpy.typing import NDArray

from replacement_core.errors import InputError
from replacement_core.fleet.budget.capped_plan import Budget, Request, Timing, timing_of
from replacement_core.fleet.execution import Progress
from replacement_core.fleet.plan.cautions import commonest, labelled
from replacement_core.fleet.plan.solving import FleetTotal as FleetTotal
from replacement_core.fleet.plan.solving import Settings, check_scenario, solve_rows, totals_of
from replacement_core.fleet.register.read_register import Floats, Register, read_register
from replacement_core.io.tables import write_table
from replacement_core.io.tables.formats import Source
from replacement_core.io.tables.text import FilePath
from replacement_core.messages import Message
from replacement_core.numerics.formatting import json_value
from replacement_core.scenario import ScenarioLike, read_scenario
from replacement_core.solve.extra_columns import ExtraColumns, WithExtraColumns
from replacement_core.solve.kinds import KINDS, Kind
from replacement_core.solve.protocol import name_of
from replacement_core.tabular import Tabular, joined, rows_of

_ADDED = ("decision", "kind", "cost", "saving", "due_in", "error")


class PlanSource(NamedTuple):
    """What forecasts, reports and the saved table need, beyond a plan's public members."""

    register: Register
    further: ExtraColumns
    timing: Timing | None


@attrs.frozen(kw_only=True, eq=False)
class FleetPlan(WithExtraColumns, Tabular):
    """The optimum of every asset, as read-only arrays in the order of the register's rows.

    `plan_fleet` makes it. `len(plan)` is the number of rows.
    """

    decision: Floats
    """Each asset's optimum: `inf` for never, NaN where there is none."""
    kind: NDArray[Any]
    """Each optimum's `Kind`, such as `"interior"`, `"never"` or `"failed"`."""
    cost: Floats
    """The cost per unit time or, with discounting, the present value for a new unit."""
    saving: Floats
    """The share saved against the decision `inf`; NaN where that costs infinitely much."""
    due_in: Floats
    """Time left, in the lifetime's unit: 0 if due now, `inf` for never, NaN if it is not known."""
    error: NDArray[Any]
    """Why a row's kind is `failed`; None elsewhere."""
    totals: tuple[FleetTotal, ...]
    """One for each objective in the fleet: a present value cannot be added to a cost rate."""
    cautions: NDArray[Any]
    """For each row, the `cautions` of its result."""

    _source: PlanSource = attrs.field(repr=False)
    _further: ExtraColumns = attrs.field(repr=False)

    def __len__(self) -> int:
        return len(self.cost)

    @property
    def notes(self) -> tuple[str, ...]:
        """What was guessed or skipped in reading the register."""
        return self._source.register.notes

    @property
    def budget(self) -> Budget | None:
        """What the caps allow and what they cost; None without a budget."""
        return timing.budget if (timing := self._source.timing) else None

    @property
    def period(self) -> Floats | None:
        """Under a budget, the period at whose start to replace, from 1; NaN for later."""
        return timing.period if (timing := self._source.timing) and self.budget else None

    @property
    def cost_of_waiting(self) -> Floats | None:
        """What one period's delay past the planned time would cost, given a `period_length`."""
        return timing.cost_of_waiting if (timing := self._source.timing) else None

    def write(self, path: FilePath) -> None:
        """Write the register's columns and the plan's, whole or not at all.

        A caution that the rows share is written out once, and has a short label elsewhere.

        Args:
            path: A `.csv`, `.tsv` or `.xlsx` file. A workbook needs the `tables` extra.

        Raises:
            InputError: If the file cannot be written, or is one of the plan's inputs.
        """
        write_plan(self, path)

    def rows(self) -> list[dict[str, Any]]:
        """What `write` writes, as a dict of plain values for each asset, with cautions in full."""
        return self._first_rows(len(self))[0]

    def _first_rows(self, count: int) -> tuple[list[dict[str, Any]], int]:
        cautions = list(map(" ".join, self.cautions[:count].tolist()))
        header, whole = _table(self, cautions)
        columns = [cells[:count] for cells in whole]
        own = len(self._source.register.table.header)
        columns[:own] = (self._source.register.typed_column(at)[:count] for at in range(own))
        for name in ("kind", "error"):  # polars wants one type in a column, and no None before text
            place = own + _ADDED.index(name)
            columns[place] = [str(text or "") for text in columns[place]]
        named: dict[str, Any] = {}
        for name, cells in zip(header, columns, strict=True):
            named = joined(named, {name: cells}, "next")
        return rows_of(named), len(self)

    def to_dict(self) -> dict[str, Any]:
        """The summary, as data that strict JSON can hold."""
        return {
            "model": name_of(self._source.register.scenario.model_class),
            "assets": len(self),
            "kinds": dict(self._counts),
            "due_now": int(np.count_nonzero(self.due_in == 0)),
            "totals": [json_value(attrs.asdict(total)) for total in self.totals],
            "cautions": list(summed_cautions(self)),
        } | budget_and_units(self)

    @functools.cached_property
    def _counts(self) -> dict[str, int]:
        counts = collections.Counter(self.kind.tolist())
        return {str(kind): counts[kind] for kind in Kind if counts[kind]}


def _source_of(plan: FleetPlan) -> PlanSource:
    return plan._source  # noqa: SLF001 (it is for this package, and not for its users)


def register_of(plan: FleetPlan) -> Register:
    return _source_of(plan).register


def timing_in(plan: FleetPlan) -> Timing | None:
    return _source_of(plan).timing


def write_plan(plan: FleetPlan, path: FilePath, progress: Progress | None = None) -> None:
    register = register_of(plan)
    register.check_output(path, rows=len(plan))
    cautions = labelled(plan.cautions.tolist(), register, int(np.sum(~np.isnan(plan.cost))))
    write_table(path, *_table(plan, cautions), like=register.table, progress=progress)


def _table(plan: FleetPlan, cautions: list[str]) -> tuple[list[str], list[Any]]:
    """The header and the columns: the register's, and then the plan's."""
    register, further, _ = _source_of(plan)
    header, columns = list(register.table.header), list[Any](register.table.columns)
    added = [(name, getattr(plan, name)) for name in _ADDED]
    timed = [(name, getattr(plan, name)) for name in ("period", "cost_of_waiting")]
    for name, column in (*added, ("cautions", cautions), *further.columns().items(), *timed):
        while name in (taken.strip().casefold() for taken in header):
            name = f"plan_{name}"
        if column is not None:
            header.append(name)
            columns.append(column)
    return header, columns


def budget_and_units(plan: FleetPlan) -> dict[str, Any]:
    """Those two keys of the JSON, where the plan has them."""
    units = register_of(plan).scenario.units.to_dict()
    both = {"budget": plan.budget and plan.budget.to_dict(), "units": units}
    return {key: value for key, value in both.items() if value}


def has_a_policy(plan: FleetPlan) -> NDArray[np.bool_]:
    """The rows that can be acted on: not failed, degenerate or infeasible."""
    return np.asarray(~np.isnan(plan.cost) & (plan.kind != Kind.INFEASIBLE))


def summed_cautions(plan: FleetPlan) -> tuple[str, ...]:
    """The budget's cautions, and the rows' commonest, with how many assets each concerns."""
    return (*(plan.budget.cautions if plan.budget else ()), *commonest(plan.cautions.tolist()))


def plan_fleet(
    scenario: ScenarioLike,
    register: Source,
    *,
    lower: float | None = None,
    upper: float | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    as_of: datetime.date | str | int | None = None,
    unit: str | None = None,
    date_order: str | None = None,
    installed: str | int | None = None,
    where: Mapping[str, Any] | Sequence[str] | None = None,
    skip_bad_rows: bool = False,
    budget: float | Sequence[float] | None = None,
    periods: int | None = None,
    period_length: float | None = None,
) -> FleetPlan:
    """Find the best decision for each row of a register.

    A column named for a parameter, such as `failure_cost` or `lifetime.shape`, overrides the
    scenario, and `age` is the asset's age today. A bad row gets an `error`, and the others are
    solved. Doubts about the register are Python warnings.

    Args:
        scenario: What the assets have in common: a scenario's file, a dict or a model. It may
            lack what the columns give.
        register: A CSV, Excel or Parquet file, a dict of columns, or a pandas, polars or Arrow
            frame, with a row for each asset.
        lower: The least decision allowed in any row.
        upper: The greatest decision allowed in any row.
        executor: Where to solve the chunks of rows; by default in this process. The answers are
            the same with any, to the last bit.
        progress: Called as `progress(done, total)` after each chunk.
        sheet: The register's sheet in a workbook.
        encoding: The file's encoding, such as `"cp1250"`; by default it is detected.
        decimal: The file's decimal mark, `"point"` or `"comma"`; by default it is detected.
        as_of: The day on which to work out the ages from install dates.
        unit: What the lifetime counts, for ages from dates: `"hours"`, `"days"`, `"weeks"`,
            `"months"` or `"years"`.
        date_order: `"dmy"`, `"mdy"` or `"ymd"`, where the dates leave that in doubt.
        installed: The column of install dates, by name or by position from 1.
        where: The rows to plan, as `{"site": "coast"}` or `["site!=coast"]`.
        skip_bad_rows: Let a row with too many cells fail alone, and not stop the reading.
        budget: The cap on each period's preventive costs: one amount for all, or one for each.
        periods: How many periods the budget covers: by default one for each amount, or ten.
        period_length: In the lifetime's unit; by default a year, if the scenario's units tell
            that. Without a budget, it gives the plan's `cost_of_waiting` alone.

    Returns:
        The plan, with an entry for each row.

    Raises:
        InputError: For a fault in the scenario, in an argument or in the file as a whole.
        UnsupportedError: If the model takes no budget, or a needed extra is not installed.

    Examples:
        >>> law = rc.Weibull(shape=3.5, scale=45)
        >>> scenario = {"model": "age", "lifetime": law, "preventive_cost": 9000}
        >>> plan = rc.plan_fleet(scenario, {"age": [12, 31], "failure_cost": [30000, 60000]})
        >>> plan.decision.round(1)
        array([27.3, 21.1])
        >>> plan.due_in.round(1)
        array([15.3,  0. ])
    """
    if periods is not None and budget is None:
        raise InputError("periods needs a budget")
    scenario = read_scenario(scenario)
    request = Request.of(scenario, budget, periods, period_length, upper)
    read = read_register(
        scenario,
        register,
        sheet=sheet,
        encoding=encoding,
        decimal=decimal,
        as_of=as_of,
        unit=unit,
        date_order=date_order,
        installed=installed,
        where=where,
        skip_bad_rows=skip_bad_rows,
    )
    for text in read.warnings:
        warnings.warn(Message(text).with_keywords(), stacklevel=2)
    return solve_register(
        read, lower=lower, upper=upper, executor=executor, progress=progress, request=request
    )


def solve_register(
    register: Register,
    *,
    lower: float | None = None,
    upper: float | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    request: Request | None = None,
) -> FleetPlan:
    check_scenario(register, lower, upper)
    if request:
        request.check(register)
    settings = Settings(lower, upper, request.horizon if request else None)
    solved = solve_rows(register, settings, executor, progress)
    figures, cautions, further = solved.figures, solved.cautions, solved.further
    timing, remarks = None, dict(register.cautions)
    if request and solved.options:
        timing, about_rows = timing_of(request, solved.options, register, figures["decision"])
        remarks |= about_rows
    for sentence, concerned in remarks.items():
        for row in np.flatnonzero(concerned & ~np.isnan(figures["cost"])).tolist():
            cautions[row] = (*cautions[row], sentence)
    columns = {name: figures[name].copy() for name in ("decision", "cost", "saving")}
    columns |= {"kind": KINDS[figures["kind"]], "due_in": solved.due_in}
    columns |= {"error": solved.errors, "cautions": cautions}
    for column in (*columns.values(), *further.columns().values()):
        column.flags.writeable = False
    totals = tuple(totals_of(register.scenario.model_class, figures))
    return FleetPlan(
        **columns, totals=totals, further=further, source=PlanSource(register, further, timing)
    )
