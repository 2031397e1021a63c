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

from replacement_core.errors import InputError, ReplacementError, brief
from replacement_core.fleet.batches import Batch, Rows, batches_of, one_asset
from replacement_core.fleet.execution import Progress, chunks, completed
from replacement_core.fleet.solving import Units, solve_units, unsolved
from replacement_core.io.registers.reading import Floats, Register, read_register
from replacement_core.io.scenarios import ScenarioLike
from replacement_core.io.tables import write_table
from replacement_core.io.tables.reading import Source
from replacement_core.io.tables.text import FilePath
from replacement_core.numerics.formatting import json_value
from replacement_core.solve.cautions import no_cautions
from replacement_core.solve.further import Further, WithFurther
from replacement_core.solve.kinds import CODES, KINDS, Kind
from replacement_core.solve.measures import objective_sign, own_objective
from replacement_core.solve.protocol import name_of
from replacement_core.tabular import Tabular, joined, rows_of

_ADDED = ("decision", "kind", "cost", "saving", "due_in", "error")
_SAMPLED_ROWS = 20
_CAUTIONS_SHOWN = 3


@attrs.frozen(kw_only=True)
class FleetTotal:
    """The sum over the solved assets that have one objective."""

    objective: str
    assets: int
    cost: float
    baseline_cost: float
    """What the decision `inf`, such as running to failure, would cost; NaN if it is not finite."""
    saving: float
    """The share of `baseline_cost` that the plan saves."""


@attrs.frozen(kw_only=True, eq=False)
class FleetPlan(WithFurther, Tabular):
    """The optimum of every asset, as arrays in the order of the register's rows."""

    decision: Floats
    kind: NDArray[Any]
    cost: Floats
    saving: Floats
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

    @cautions.default
    def _no_cautions(self) -> NDArray[Any]:
        return no_cautions(len(self.cost))

    def __len__(self) -> int:
        return len(self.cost)

    @property
    def notes(self) -> tuple[str, ...]:
        """What was guessed or skipped in reading the register."""
        return self._register.notes

    def write(self, path: FilePath) -> None:
        """Write the register's columns and the plan's to a .csv, .tsv or .xlsx file."""
        table = self._register.table
        self._register.check_output(path, rows=len(self))
        header, columns = self._columns(slice(None))
        write_table(path, header, columns, like=table)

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
        return {
            "model": name_of(self._register.scenario.model_class),
            "assets": len(self),
            "kinds": dict(self._counts),
            "due_now": int(np.count_nonzero(self.due_in == 0)),
            "totals": [json_value(attrs.asdict(total)) for total in self.totals],
            "cautions": list(summed_cautions(self)),
        }

    @functools.cached_property
    def _counts(self) -> dict[str, int]:
        kinds = self.kind.tolist()
        return {str(kind): count for kind in Kind if (count := kinds.count(kind))}


def summed_cautions(plan: FleetPlan) -> tuple[str, ...]:
    """The commonest cautions, each with the number of assets that it concerns."""
    cautioned = list(filter(None, plan.cautions.tolist()))
    counts = collections.Counter(itertools.chain.from_iterable(cautioned))
    lines = [
        f"{count:,} of {len(plan):,} assets: {sentence}"
        for sentence, count in counts.most_common(_CAUTIONS_SHOWN)
    ]
    if len(counts) > _CAUTIONS_SHOWN:
        lines.append(f"In all, {len(cautioned):,} assets have a caution; the plan gives each one.")
    return tuple(lines)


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
) -> FleetPlan:
    """The best decision for each row of a register: a file, a dict of columns or a data frame.

    A column named for a parameter overrides the scenario, and `age` is the asset's age today.
    In its place, install dates give the ages on the day `as_of`, in the lifetime's `unit`.
    A bad row gets an `error`, and the others are solved. `progress(done, total)` is called after
    each chunk. The answers are the same, to the last bit, with any `executor`.
    """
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
    return solve_register(read, lower=lower, upper=upper, executor=executor, progress=progress)


def solve_register(
    register: Register,
    *,
    lower: float | None = None,
    upper: float | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> FleetPlan:
    _check_scenario(register, lower, upper)
    size, done = len(register), 0
    figures, errors = unsolved(size), np.full(size, None, dtype=object)
    due_in, cautions, further = np.full(size, math.nan), no_cautions(size), Further((size,))

    def tasks() -> Iterator[tuple[tuple[int, list[Batch]], tuple[Any, ...]]]:
        for rows in chunks(size):
            batches, refused = batches_of(register, rows)
            errors[list(refused)] = list(refused.values())
            units = [Units(one.model, one.assets, register.ages[one.rows]) for one in batches]
            yield (len(rows), batches), (units, lower, upper)

    for (count, batches), answers in completed(solve_units, tasks(), executor):
        for batch, answer in zip(batches, answers, strict=True):
            figures[batch.rows] = answer.figures[batch.assets]
            due_in[batch.rows] = answer.due_in
            further.copy_from(batch.rows, answer.further, batch.assets)
            for row, asset in zip(batch.rows, batch.assets, strict=True) if answer.cautions else ():
                cautions[row] = answer.cautions.get(asset, ())
            if answer.errors:
                errors[batch.rows] = list(map(answer.errors.get, batch.assets.tolist()))
        done += count
        if progress:
            progress(done, size)

    for sentence, concerned in register.cautions.items():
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
    return FleetPlan(**columns, totals=totals, register=register, further=further)


def _totals(model: type, figures: NDArray[np.void]) -> Iterator[FleetTotal]:
    own = own_objective(model)
    planned = ~np.isnan(figures["cost"]) & (figures["kind"] != CODES[Kind.INFEASIBLE])
    for objective, discounted in (("cost-rate", False), ("present-value", True)):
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


def _check_scenario(register: Register, lower: float | None, upper: float | None) -> None:
    """Refuse a fault that is no row's own, in place of giving it to every row.

    The scenario need not be whole, since columns may give what it lacks.
    """
    for name, limit in (("lower", lower), ("upper", upper)):
        if np.ndim(limit):  # type: ignore[arg-type]
            raise InputError(f"{name} must be one number for the fleet, got {brief(limit)}")
    register.scenario.goal.checked_for(register.scenario.model_class)
    sample = np.unique(np.linspace(0, len(register) - 1, _SAMPLED_ROWS).astype(np.intp))
    reasons = []
    for row in sample[:, None]:
        if (reason := _row_fault(register, row, lower, upper)) is None:
            return
        if row.item() not in register.faults:
            reasons.append(reason)
    set_by_rows = (*register.numbers, *register.choices)
    for reason in reasons:
        if not reason.startswith(set_by_rows) and _fails(register, lower, upper):
            raise InputError(reason)


def _row_fault(
    register: Register, row: Rows, lower: float | None, upper: float | None
) -> str | None:
    batches, refused = batches_of(register, row)
    if refused:
        return refused[row.item()]
    units = Units(batches[0].model, batches[0].assets, np.full(1, math.nan))
    return solve_units([units], lower, upper)[0].errors.get(0)


def _fails(register: Register, lower: float | None, upper: float | None) -> bool:
    try:
        one_asset(register.scenario.build()).optimize(lower, upper)
    except ReplacementError as error:
        return isinstance(error, InputError)
    return False
