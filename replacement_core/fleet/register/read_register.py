"""A register of assets, read against a scenario: its cells as numbers and as parsed texts."""

import contextlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from replacement_core.errors import InputError
from replacement_core.fleet.register import columns
from replacement_core.fleet.register.ages import read_ages, readings_of
from replacement_core.fleet.register.cells import Cells, Choices
from replacement_core.fleet.register.slots import AGE, slots_of
from replacement_core.io.matching import Matcher
from replacement_core.io.records.opening import open_table
from replacement_core.io.records.options import Options, shared_among
from replacement_core.io.rows import RowFilter, conditions
from replacement_core.io.tables import (
    Table,
    cell_text,
    check_destination,
    header_words,
    parse_numbers,
)
from replacement_core.io.tables.formats import Source
from replacement_core.io.tables.labels import Flags
from replacement_core.io.tables.saving import anchored, is_among
from replacement_core.io.tables.text import STANDARD_INPUT, FilePath, is_path, label
from replacement_core.io.times import Floats as Floats
from replacement_core.messages import Detail, message
from replacement_core.numerics.formatting import counted, listing
from replacement_core.scenario import Scenario, ScenarioLike, read_scenario


@attrs.frozen(kw_only=True, eq=False, repr=False)
class Register:
    """What each row changes in the scenario. An empty cell is NaN among the `numbers`."""

    scenario: Scenario
    grouped: Scenario
    """The same with the fits of all its groups, where `scenario` has only the first."""
    table: Table
    path: FilePath | None
    used: tuple[int, ...]
    """The columns that give the age or a parameter."""
    naming: int | None
    """The column that tells the assets apart."""
    ages: Floats
    numbers: Mapping[str, Floats]
    choices: Mapping[str, Choices]
    faults: Mapping[int, str]
    """Why a row could not be read."""
    cautions: Mapping[str, Flags]
    """Sentences, and the rows that each concerns."""
    as_of: str | None
    """The day on which the ages count, if they come from install dates."""
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.table)

    @property
    def label(self) -> str:
        return Path(self.table.source).name

    @property
    def account(self) -> str:
        """The full summary, as one text."""
        return "\n".join(self.summary())

    def summary(self, *, verbose: bool = True) -> list[str]:
        """What was read, as lines. Unless `verbose`, only what was guessed, changed or left out."""
        table = self.table
        lines = [f"columns used: {listing(list(map(table.name, self.used)))}"]
        if verbose:
            others = [table.name(at) for at in range(len(table.header)) if at not in self.used]
            lines.append(f"columns not used: {listing(others)}")
        lines += [note for note in self.notes if verbose or not isinstance(note, Detail)]
        title = f"Read {counted(len(table), 'row')} of {table.source}"
        return [title, *("  " + line for line in lines)]

    def name(self, row: int) -> str:
        """What the row's asset is called: its tag or number, or else its place in the file."""
        text = "" if self.naming is None else cell_text(self.table.columns[self.naming][row])
        return text.strip() or self.table.place([row])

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
        kinds = {type(cell) for cell in cells if cell != ""}
        if len(kinds) == 1 and kinds != {str}:
            return [None if cell == "" else cell for cell in cells]
        return list(map(cell_text, cells))

    def check_output(self, path: FilePath, *, rows: int = 0) -> None:
        """Refuse a path that cannot be written, or that leads to one of the inputs."""
        check_destination(path, rows=rows)
        self.spare(path)

    def spare(self, path: FilePath) -> None:
        """Refuse to write over one of the inputs."""
        self.scenario.check_output(path)
        if self.path and is_among(path, [self.path]):
            raise InputError(f"{label(path)} is the register itself; write to another file")


def read_register(scenario: ScenarioLike, source: Source, **given: Any) -> Register:
    """Read a file or a frame, with those options of `plan_fleet` that say how to read it."""
    options = Options.of(given, {})
    grouped = read_scenario(scenario).fitted(grouped=True, offered=shared_among(given))
    base = grouped.for_groups({})
    if np.ndim(base.age):
        raise InputError("a row is one asset, so ages that differ go in the column 'age'")
    if is_path(source) and source == STANDARD_INPUT and source in base.files:
        raise InputError("standard input can give the records or the register, not both")
    parameters = {header_words(name) for name in (AGE, *slots_of(base))}
    table = open_table(source, options, lambda header: header.path in parameters, "register")
    table = _selected(table, options)
    match = Matcher(table, {"installed": "register.installed"})
    cells = Cells(table, match)
    for name, fits in grouped.groups.items():
        cells.read_groups(name, fits)
    if any(fit.conditions for fit in grouped.fits.values()):
        # Fitting is imported only where records are named.
        from replacement_core.fleet.register.conditions import read_covariates

        read_covariates(cells, grouped, parameters)
    factor = columns.read_parameters(cells, base)
    ages, as_of = read_ages(cells, base, options, factor)
    if any(name.endswith("cost") for name in match.chosen):
        cells.faults |= columns.in_other_currencies(match, base.units)
    cells.warnings += _about_selection(base, match)
    naming = columns.naming_column([one for one in match.columns if one not in cells.used])
    cells.warnings += columns.about_repeats(table, naming)
    return Register(
        scenario=base,
        grouped=grouped,
        table=table,
        path=anchored(source) if is_path(source) else None,
        used=tuple(sorted(column.position for column in cells.used)),
        naming=None if naming is None else naming.position,
        ages=ages,
        numbers=cells.numbers,
        choices=cells.choices,
        faults=cells.faults,
        cautions=cells.cautions,
        as_of=as_of,
        notes=(*table.notes, *cells.notes),
        warnings=tuple(cells.warnings),
    )


def _selected(table: Table, options: Options) -> Table:
    match, row_filter = Matcher(table), RowFilter(table)
    for condition in conditions(options.each("where")):
        row_filter.select(condition, match.find(condition.column, "selecting").labels)
    return table if row_filter.kept.all() else table.take(np.flatnonzero(row_filter.kept))


def _about_selection(scenario: Scenario, match: Matcher) -> Iterator[str]:
    """Records of one kind of asset would give their lifetime to the other kinds too."""
    texts = [text for reading in readings_of(scenario).values() for text in reading.where]
    for condition in conditions(texts):
        column = match.lookup(condition.column, "selecting")
        if column and (others := int(np.sum(~condition.met_by(column.labels)))):
            warning = (
                "the records are only those where {}, but {:,} other assets get their lifetime "
                "too; use {by}, or {register.where}"
            )
            yield message(warning, condition, others)
