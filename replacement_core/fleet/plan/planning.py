"""The plan for a fleet, and the way from a register to it."""

import collections
import datetime
import functools
import itertools
import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from replacement_core.errors import InputError
from replacement_core.fleet.batches import Batch, batches_of
from replacement_core.fleet.budget.capped_plan import TOO_DEAR, Budget, Request, Timing, timing_of
from replacement_core.fleet.execution import Progress, chunks, completed
from replacement_core.fleet.losses import Options
from replacement_core.fleet.plan.screening import check_scenario
from replacement_core.fleet.plan.solving import InService, Question, solve_units, unsolved
from replacement_core.fleet.register.read_register import Floats, Register, read_register
from replacement_core.io.tables import write_table
from replacement_core.io.tables.formats import Source
from replacement_core.io.tables.text import FilePath
from replacement_core.numerics.formatting import json_value
from replacement_core.scenario import ScenarioLike, read_scenario
from replacement_core.solve.cautions.optimum import no_cautions
from replacement_core.solve.extra_columns import Further, WithFurther
from replacement_core.solve.kinds import CODES, KINDS, Kind
from replacement_core.solve.measures import objective_sign, own_objective
from replacement_core.solve.pricing import COST_RATE, PRESENT_VALUE
from replacement_core.solve.protocol import name_of
from replacement_core.tabular import Tabular, joined, rows_of

_ADDED = ("decision", "kind", "cost", "saving", "due_in", "error")
_CAUTIONS_SHOWN = 3


@attrs.frozen(kw_only=True)
class FleetTotal:
    """The sum over the solved assets that have one objective."""

    objective: str
    """`"cost-rate"`, `"present-value"`, or the name of the model's own objective."""
    assets: int
    """How many assets are in the sum."""
    cost: float
    """The sum of their `cost` under the plan."""
    baseline_cost: float
    """What the decision `inf`, such as running to failure, would cost; NaN if it is not finite."""
    saving: float
    """The share of `baseline_cost` that the plan saves."""


@attrs.frozen(kw_only=True, eq=False)
class FleetPlan(WithFurther, Tabular):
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
    _register: Register = attrs.field(repr=False)
    cautions: NDArray[Any] = attrs.field()
    """For each row, the `cautions` of its result."""

    _further: Further = attrs.field(repr=False, factory=Further)
    _timing: Timing | None = attrs.field(repr=False, default=None)

    @cautions.default
    def _no_cautions(self) -> NDArray[Any]:
        return no_cautions(len(self.cost))

    def __len__(self) -> int:
        return len(self.cost)

    @property
    def notes(self) -> tuple[str, ...]:
        """What was guessed or skipped in reading the register."""
        return self._register.notes

    @property
    def budget(self) -> Budget | None:
        """What the caps allow and what they cost; None without a budget."""
        return self._timing.budget if self._timing else None

    @property
    def period(self) -> Floats | None:
        """Under a budget, the period at whose start to replace, from 1; NaN for later."""
        return self._timing.period if self._timing and self.budget else None

    @property
    def cost_of_waiting(self) -> Floats | None:
        """What one period's delay past the planned time would cost, given a `period_length`."""
        return None if self._timing is None else self._timing.cost_of_waiting

    def write(self, path: FilePath) -> None:
        """Write the register's columns and the plan's, whole or not at all.

        Args:
            path: A `.csv`, `.tsv` or `.xlsx` file. A workbook needs the `tables` extra.

        Raises:
            InputError: If the file cannot be written, or is one of the plan's inputs.
        """
        write_plan(self, path)

    def rows(self) -> list[dict[str, Any]]:
        """What `write` writes, as a dict of plain values for each asset."""
        return self._first_rows(len(self))[0]

    def _first_rows(self, count: int) -> tuple[list[dict[str, Any]], int]:
        header, columns = self._columns(slice(count))
        own = len(self._register.table.header)
        columns[:own] = (self._register.typed_column(at)[:count] for at in range(own))
        for name in ("kind", "error"):  # polars wants one type in a column, and no None before text
            place = own + _ADDED.index(name)
            columns[place] = [str(text or "") for text in columns[place]]
        named: dict[str, Any] = {}
        for name, cells in zip(header, columns, strict=True):
            named = joined(named, {name: cells}, "next")
        return rows_of(named), len(self)

    def _columns(self, rows: slice) -> tuple[list[str], list[Any]]:
        table = self._register.table
        added = {name: getattr(self, name)[rows] for name in _ADDED}
        added["cautions"] = list(map(" ".join, self.cautions[rows].tolist()))
        further = [(name, column[rows]) for name, column in self._further.columns().items()]
        timed = ((name, getattr(self, name)) for name in ("period", "cost_of_waiting"))
        further += [(name, column[rows]) for name, column in timed if column is not None]
        header = list(table.header)
        columns: list[Any] = [cells[rows] for cells in table.columns]
        for name, column in (*added.items(), *further):
            while name in (taken.strip().casefold() for taken in header):
                name = f"plan_{name}"
            header.append(name)
            columns.append(column)
        return header, columns

    def to_dict(self) -> dict[str, Any]:
        """The summary, as data that strict JSON can hold."""
        units = self._register.scenario.units
        where_apt = {"budget": self.budget and self.budget.to_dict(), "units": units.to_dict()}
        return {
            "model": name_of(self._register.scenario.model_class),
            "assets": len(self),
            "kinds": dict(self._counts),
            "due_now": int(np.count_nonzero(self.due_in == 0)),
            "totals": [json_value(attrs.asdict(total)) for total in self.totals],
            "cautions": list(summed_cautions(self)),
        } | {key: value for key, value in where_apt.items() if value}

    @functools.cached_property
    def _counts(self) -> dict[str, int]:
        counts = collections.Counter(self.kind.tolist())
        return {str(kind): counts[kind] for kind in Kind if counts[kind]}


# Functions in place of methods, so that `FleetPlan` gains no public names.


def register_of(plan: FleetPlan) -> Register:
    return plan._register  # noqa: SLF001


def timing_in(plan: FleetPlan) -> Timing | None:
    return plan._timing  # noqa: SLF001


def write_plan(plan: FleetPlan, path: FilePath, progress: Progress | None = None) -> None:
    register = register_of(plan)
    register.check_output(path, rows=len(plan))
    header, columns = plan._columns(slice(None))  # noqa: SLF001
    write_table(path, header, columns, like=register.table, progress=progress)


def has_a_policy(plan: FleetPlan) -> NDArray[np.bool_]:
    """The rows that can be acted on: not failed, degenerate or infeasible."""
    return np.asarray(~np.isnan(plan.cost) & (plan.kind != Kind.INFEASIBLE))


def summed_cautions(plan: FleetPlan) -> tuple[str, ...]:
    """The budget's cautions, and the rows' commonest, with how many assets each concerns."""
    cautioned = list(filter(None, plan.cautions.tolist()))
    counts = collections.Counter(itertools.chain.from_iterable(cautioned))
    del counts[TOO_DEAR]  # the budget names them
    lines = [
        f"{count:,} of {len(plan):,} assets: {sentence}"
        for sentence, count in counts.most_common(_CAUTIONS_SHOWN)
    ]
    if len(counts) > _CAUTIONS_SHOWN:
        lines.append(f"In all, {len(cautioned):,} assets have a caution; the plan gives each one.")
    return (*(plan.budget.cautions if plan.budget else ()), *lines)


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
        warnings.warn(text, stacklevel=2)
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
    question = Question(lower, upper, request.horizon if request else None)
    options = Options.unknown(len(register), request.horizon) if request else None
    size, done = len(register), 0
    figures, errors = unsolved(size), np.full(size, None, dtype=object)
    due_in, cautions, further = np.full(size, math.nan), no_cautions(size), Further((size,))

    def tasks() -> Iterator[tuple[tuple[int, list[Batch]], tuple[Any, ...]]]:
        for rows in chunks(size):
            batches, refused = batches_of(register, rows)
            errors[list(refused)] = list(refused.values())
            units = [InService(one.model, one.assets, register.ages[one.rows]) for one in batches]
            yield (len(rows), batches), (units, question)

    for (count, batches), answers in completed(solve_units, tasks(), executor):
        for batch, answer in zip(batches, answers, strict=True):
            figures[batch.rows] = answer.figures[batch.assets]
            due_in[batch.rows] = answer.due_in
            further.copy_from(batch.rows, answer.further, batch.assets)
            for row, asset in zip(batch.rows, batch.assets, strict=True) if answer.cautions else ():
                cautions[row] = answer.cautions.get(asset, ())
            if options and answer.options:
                options.put(batch.rows, answer.options)
            if answer.errors:
                errors[batch.rows] = list(map(answer.errors.get, batch.assets.tolist()))
        done += count
        if progress:
            progress(done, size)

    timing, remarks = None, dict(register.cautions)
    if request and options:
        timing, about_rows = timing_of(request, options, register, figures["decision"])
        remarks |= about_rows
    for sentence, concerned in remarks.items():
        for row in np.flatnonzero(concerned & ~np.isnan(figures["cost"])).tolist():
            cautions[row] = (*cautions[row], sentence)
    columns = {name: figures[name].copy() for name in ("decision", "cost", "saving")}
    columns |= {
        "kind": KINDS[figures["kind"]],
        "due_in": due_in,
        "error": errors,
        "cautions": cautions,
    }
    for column in (*columns.values(), *further.columns().values()):
        column.flags.writeable = False
    totals = tuple(_totals(register.scenario.model_class, figures))
    return FleetPlan(**columns, totals=totals, register=register, further=further, timing=timing)


def _totals(model: type, figures: NDArray[np.void]) -> Iterator[FleetTotal]:
    own = own_objective(model)
    planned = ~np.isnan(figures["cost"]) & (figures["kind"] != CODES[Kind.INFEASIBLE])
    for objective, discounted in ((COST_RATE, False), (PRESENT_VALUE, True)):
        rows = (figures["discounted"] == discounted) & planned
        if rows.any():
            cost, baseline = (float(figures[name][rows].sum()) for name in ("cost", "baseline"))
            baseline = baseline if math.isfinite(baseline) else math.nan
            saving = (baseline - cost) / abs(baseline) if baseline else math.nan if cost else 0.0
            yield FleetTotal(
                objective=own.name if own else objective,
                assets=int(rows.sum()),
                cost=cost,
                baseline_cost=baseline,
                saving=saving * objective_sign(model),
            )
