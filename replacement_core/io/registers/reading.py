"""A register of assets, read against a scenario: its cells as numbers and as parsed texts."""

import contextlib
import datetime
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import attrs
import numpy as np
from numpy.typing import NDArray

from replacement_core.errors import InputError, brief
from replacement_core.io.headers import Header, Role, role_of
from replacement_core.io.registers.columns import match_columns
from replacement_core.io.registers.slots import AGE, slots_of
from replacement_core.io.scenarios import (
    Scenario,
    ScenarioLike,
    format_value,
    parse_value,
    read_scenario,
)
from replacement_core.io.scenarios.paths import join_path
from replacement_core.io.tables import (
    Cell,
    Table,
    cell_text,
    check_destination,
    parse_numbers,
    read_table,
)
from replacement_core.io.tables.table import FOOTER_ROWS
from replacement_core.io.tables.text import FilePath, label
from replacement_core.parameters import Chosen, Number, Parameterized, Part
from replacement_core.solve.ranges import AGES

Floats: TypeAlias = NDArray[np.float64]
RegisterLike: TypeAlias = FilePath | Mapping[str, Any]


@attrs.frozen(eq=False)
class Choices:
    """A column of texts: the distinct values, and the number of each row's; 0 for an empty cell."""

    values: Sequence[Any]
    codes: NDArray[np.int32]


@attrs.frozen(kw_only=True, eq=False, repr=False)
class Register:
    """What each row changes in the scenario. An empty cell is NaN among the `numbers`."""

    scenario: Scenario
    table: Table
    path: Path | None
    used: tuple[int, ...]
    """The columns that give the age or a parameter."""
    ages: Floats
    numbers: Mapping[str, Floats]
    choices: Mapping[str, Choices]
    faults: Mapping[int, str]
    """Why a row could not be read."""
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.table)

    def typed_column(self, column: int) -> Any:
        """A column's cells in one type: numbers, if that is how they were read."""
        cells: Any = self.table.columns[column]
        if isinstance(cells, np.ndarray):
            return cells
        if column in self.used:
            with contextlib.suppress(InputError):
                values, faults = parse_numbers(attrs.evolve(self.table, notes=[]), column)
                if faults.keys() <= self.faults.keys() and not np.isnan(values).all():
                    return values
        return cells if len(set(map(type, cells))) == 1 else list(map(cell_text, cells))

    def check_output(self, path: FilePath, *, rows: int = 0) -> None:
        """Refuse a path that cannot be written, or that leads to one of the inputs."""
        check_destination(path, rows=rows)
        self.scenario.check_output(path)
        if self.path and self.path.exists() and Path(path).exists() and self.path.samefile(path):
            raise InputError(f"{label(path)} is the register itself; write to another file")


def read_register(
    scenario: ScenarioLike,
    source: RegisterLike,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Register:
    """Read a file, or a mapping of names to columns."""
    base = read_scenario(scenario).fitted()
    if isinstance(source, str | os.PathLike):
        roles = [Role(name) for name in (AGE, *slots_of(base))]
        table = read_table(
            source,
            known=lambda name: role_of(Header(name), roles) is not None,
            sheet=sheet,
            encoding=encoding,
            decimal=decimal,
        )
        path = Path(source).resolve()
    else:
        table, path = _table_of(source), None
    if not len(table):
        raise InputError(f"{table.source} has a header but no assets")
    match = match_columns(base, table)
    cells = _Cells(table)
    # Wholes come first, so that a column for a part overrides what a whole gives it.
    for name in sorted(match.columns, key=len):
        domain = match.slots[name].domain
        if isinstance(domain, Number):
            cells.read_numbers(name, match.columns[name], endless=isinstance(domain, Chosen))
        else:
            cells.read_choices(name, match.columns[name], isinstance(domain, Part))
    ages = cells.numbers.pop(AGE, np.full(len(table), np.nan))
    if np.ndim(base.age):
        raise InputError("a row is one asset, so ages that differ go in the column 'age'")
    if base.age is not None:
        ages[np.isnan(ages)] = base.age
    for row in np.flatnonzero((ages < 0) | (ages == np.inf)).tolist():
        cells.fault(row, str(AGES.refuse(AGE, ages.item(row))))
    cells.refuse_totals()
    warnings = match.warnings
    if base.model_class.decision.time is False:
        pass  # an age tells nothing about a count or a threshold
    elif AGE not in match.columns and base.age is None:
        warnings.append(f"there is no column {AGE!r}, so due_in is left empty")
    elif ageless := [r for r in np.flatnonzero(np.isnan(ages)).tolist() if r not in cells.faults]:
        # A remark under the table shows here, too.
        warnings.append(
            f"no age, and so no due_in, in {len(ageless):,} of {len(table):,} rows, "
            f"the first on line {table.lines[ageless[0]]}"
        )
    known = ages[~np.isnan(ages)]
    if len(known) > 2 and known.min() >= 1900 and known.max() <= datetime.date.today().year:
        warnings.append(f"column {AGE!r} is read as ages, but looks like calendar years")
    return Register(
        scenario=base,
        table=table,
        path=path,
        used=tuple(sorted(match.columns.values())),
        ages=ages,
        numbers=cells.numbers,
        choices=cells.choices,
        faults=cells.faults,
        notes=(*table.notes, *match.notes),
        warnings=tuple(warnings),
    )


@attrs.define
class _Cells:
    table: Table
    numbers: dict[str, Floats] = attrs.field(factory=dict)
    choices: dict[str, Choices] = attrs.field(factory=dict)
    faults: dict[int, str] = attrs.field(factory=dict)

    def fault(self, row: int, reason: str) -> None:
        self.faults[row] = f"{self.faults[row]}; {reason}" if row in self.faults else reason

    def read_numbers(self, name: str, column: int, *, endless: bool) -> None:
        cells: Any = self.table.columns[column]
        if isinstance(cells, np.ndarray):
            values = cells.astype(float)
        else:
            values, faults = parse_numbers(self.table, column)
            for row, reason in faults.items():
                if endless and cell_text(cells[row]).strip().lower() in ("inf", "never"):
                    values[row] = np.inf
                else:
                    self.fault(row, f"{name}: {reason}")
        self._override(name, values)

    def read_choices(self, name: str, column: int, is_part: bool) -> None:
        """A law's numbers become columns, so that laws of one family are solved as one array."""
        distinct: dict[Cell, int] = {}
        places = [distinct.setdefault(cell, len(distinct)) for cell in self.table.columns[column]]
        values: list[Any] = [None]
        forms: dict[str, int] = {}
        codes = np.zeros(len(distinct), dtype=np.int32)
        numbers: dict[str, Floats] = {}
        reasons = {}
        for place, cell in enumerate(distinct):
            if cell != cell or not (text := cell_text(cell).strip()):
                continue
            try:
                value = parse_value(text)
            except InputError as error:
                reasons[place] = f"{name}: {error}"
                continue
            form = value
            if is_part and isinstance(value, dict):
                own = {key: v for key, v in value.items() if type(v) in (int, float) and v == v}
                form = value | dict.fromkeys(own)
                for key, number in own.items():
                    if key not in numbers:
                        numbers[key] = np.full(len(distinct), np.nan)
                    numbers[key][place] = number
            codes[place] = forms.setdefault(repr(form), len(values))
            if codes[place] == len(values):
                values.append(value)
        rows = np.array(places)
        self.choices[name] = Choices(values, codes[rows])
        for key, found in numbers.items():
            self._override(join_path(name, key), found[rows])
        for row in np.flatnonzero(np.isin(rows, list(reasons))).tolist():
            self.fault(row, reasons[places[row]])

    def refuse_totals(self) -> None:
        """A spreadsheet's last lines may add up the others."""
        for row in range(len(self.table))[-FOOTER_ROWS:]:
            texts = (cell_text(cells[row]).strip() for cells in self.table.columns)
            first = next(filter(None, texts), "")
            if self.table.is_summary(first):
                self.faults[row] = f"{brief(first)} marks a row of totals, not an asset"

    def _override(self, name: str, values: Floats) -> None:
        earlier = self.numbers.get(name)
        self.numbers[name] = (
            values if earlier is None else np.where(np.isnan(values), earlier, values)
        )


def _table_of(source: Any) -> Table:
    if not hasattr(source, "items"):
        raise InputError(
            f"a register must be a path, or a mapping of names to columns, got {brief(source)}"
        )
    named = [(str(name), _column(name, cells)) for name, cells in source.items()]
    lengths = {len(cells) for _, cells in named}
    if len(lengths) != 1:
        listed = ", ".join(f"{brief(name)} has {len(cells):,}" for name, cells in named)
        raise InputError(f"a register needs columns of equal length: {listed or 'it has none'}")
    return Table(
        source="the register",
        header=tuple(name for name, _ in named),
        columns=tuple(cells for _, cells in named),
        lines=range(1, lengths.pop() + 1),
        delimiter=None,
        decimal=".",
        notes=[],
    )


def _column(name: object, cells: Any) -> Any:
    """An array of numbers, or a list of cells."""
    is_column = isinstance(cells, Iterable) and not isinstance(cells, str | Mapping)
    if not is_column or getattr(cells, "ndim", 1) != 1:
        raise InputError(
            f"column {brief(name)} must have a value for each asset, got {brief(cells)}"
        )
    if hasattr(cells, "__array__"):
        cells = np.array(cells)
        if cells.dtype.kind in "fiu":
            return cells
        cells = (cells.astype("datetime64[s]") if cells.dtype.kind == "M" else cells).tolist()
    return list(map(_cell, cells))


def _cell(value: Any) -> Any:
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, Cell | int):
        return value
    if isinstance(value, Parameterized):
        value = value.to_dict()
    if isinstance(value, dict | list | tuple):
        return format_value(value)
    return "" if value is None or str(value) == "<NA>" else str(value)  # pandas' empty cell
