"""A register of assets, read against a scenario: its cells as numbers and as parsed texts."""

import contextlib
import datetime
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from replacement_core.errors import InputError
from replacement_core.fleet.register import ages
from replacement_core.fleet.register.cells import Cells, Choices
from replacement_core.fleet.register.columns import about_repeats, match_columns, naming_column
from replacement_core.fleet.register.converting import in_other_currencies
from replacement_core.fleet.register.slots import AGE, slots_of
from replacement_core.io import non_data_rows
from replacement_core.io.headers import Column, Header, Role, role_of
from replacement_core.io.matching import Matcher
from replacement_core.io.records.options import Options, shared_among
from replacement_core.io.records.roles.evidence import OF_REGISTERS, scores_of
from replacement_core.io.rows import Sieve, conditions
from replacement_core.io.tables import (
    Table,
    cell_text,
    check_destination,
    parse_numbers,
    read_table,
)
from replacement_core.io.tables.formats import Source, is_path
from replacement_core.io.tables.labels import Flags
from replacement_core.io.tables.saving import anchored, is_among
from replacement_core.io.tables.text import STANDARD_INPUT, FilePath, label
from replacement_core.io.times import Floats as Floats
from replacement_core.io.times import holds_durations
from replacement_core.messages import Detail
from replacement_core.numerics.formatting import counted, listing
from replacement_core.parameters import Number, Part
from replacement_core.scenario import Scenario, ScenarioLike, read_scenario
from replacement_core.solve.ranges import AGES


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


def read_register(
    scenario: ScenarioLike,
    source: Source,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    **given: Any,
) -> Register:
    """Read a file or a frame. Beside the `SHARED_OPTIONS`, it takes `installed` and `where`."""
    options = Options.of(given, {})
    grouped = read_scenario(scenario).fitted(grouped=True, offered=shared_among(given))
    base = grouped.for_groups({})
    if np.ndim(base.age):
        raise InputError("a row is one asset, so ages that differ go in the column 'age'")
    if is_path(source) and source == STANDARD_INPUT and source in base.files:
        raise InputError("standard input can give the records or the register, not both")
    roles = [Role(name) for name in (AGE, *slots_of(base))]
    table = read_table(
        source,
        known=lambda name: role_of(Header(name), roles) is not None,
        sheet=sheet,
        encoding=encoding,
        decimal=decimal,
        lenient="skip_bad_rows" in options,
        frame_name="the register",
    )
    if not len(table):
        raise InputError(f"{table.source} has a header but no assets")
    table = _selected(table, options)
    matcher = Matcher(table, remedy="rename or remove one")
    cells = Cells(table)
    splitting = {
        name: cells.read_groups(name, fits, matcher) for name, fits in grouped.groups.items()
    }
    conditioning, warnings = list[Column](), list[str]()
    if any(fit.conditions for fit in grouped.fits.values()):
        # Fitting is imported only where records are named.
        from replacement_core.fleet.register.conditions import read_covariates

        conditioning, warnings = read_covariates(cells, grouped, matcher, roles)
    match = match_columns(base, matcher)
    columns = {name: column for name, column in match.columns.items() if name != AGE}
    # Wholes come first, so that a column for a part overrides what a whole gives it.
    for name in sorted(columns, key=len):
        domain = match.slots[name].domain
        if isinstance(domain, Number):
            cells.read_numbers(name, columns[name], domain, match.factors[name])
        else:
            cells.read_choices(name, columns[name], isinstance(domain, Part))
    warnings += match.warnings
    known, dated = _read_ages(cells, matcher, base, options, match.factors.get(AGE, 1), warnings)
    if any(name.endswith("cost") for name in columns):
        cells.faults |= in_other_currencies(matcher, base.units)
    warnings += _about_selection(base, matcher)
    used = {*cells.read, *splitting.values(), *conditioning, *columns.values()}
    naming = naming_column([column for column in matcher.columns if column not in used])
    warnings += about_repeats(table, naming)
    return Register(
        scenario=base,
        grouped=grouped,
        table=table,
        path=anchored(source) if is_path(source) else None,
        used=tuple(sorted(column.position for column in used)),
        naming=None if naming is None else naming.position,
        ages=known,
        numbers=cells.numbers,
        choices=cells.choices,
        faults=cells.faults,
        cautions=cells.cautions,
        as_of=options.one("as_of") if dated else None,
        notes=(*table.notes, *match.notes),
        warnings=tuple(warnings),
    )


def _selected(table: Table, options: Options) -> Table:
    match, sieve = Matcher(table, remedy=""), Sieve(table)
    for condition in conditions(options.each("where")):
        labels = match.find(condition.column, "selecting").labels
        condition.check(table.source, labels.names)
        sieve.select(condition, condition.met_by(labels))
    return table if sieve.kept.all() else table.take(np.flatnonzero(sieve.kept))


def _read_ages(
    cells: Cells,
    match: Matcher,
    scenario: Scenario,
    options: Options,
    factor: float,
    warnings: list[str],
) -> tuple[Floats, bool]:
    """Each row's age, and whether those come from dates. Rows that are no assets get faults."""
    dating = ages.Dating(**{name: options.one(name) for name in attrs.fields_dict(ages.Dating)})
    match.propose(lambda column: scores_of(column, OF_REGISTERS))
    aged = None if dating.installed else match.chosen.get(AGE)
    installed = None if aged else ages.install_column(match, dating)
    dated = bool(installed and dating.as_of)
    if installed and dated:
        known = cells.add(installed, *ages.from_dates(installed, match, scenario, dating, warnings))
    elif aged and holds_durations(aged):
        known = cells.add(aged, *ages.from_durations(aged, scenario, dating))
    else:
        _refuse_idle(dating, scenario, match)
        known = _stated_ages(cells, aged, factor)
        known = np.floor(known) if factor != 1 and scenario.model_class.discrete else known
    gone = ages.out_of_service(match, dating)
    if dated:
        cells.faults |= gone
    elif gone:
        place = cells.table.place(sorted(gone))
        warnings.append(f"{place}: {gone[min(gone)]}, but planned all the same")
    _set_asides(cells)
    if scenario.age is not None:
        known = np.where(np.isnan(known), scenario.age, known)
    warnings += _about_ages(known, cells, scenario, bool(aged or dated), installed)
    return known, dated


def _stated_ages(cells: Cells, column: Column | None, factor: float) -> Floats:
    if column is None:
        return np.full(len(cells.table), np.nan)
    cells.read_numbers(AGE, column, AGES, factor)
    found = cells.numbers.pop(AGE)
    for row in np.flatnonzero((found < 0) | (found == np.inf)).tolist():
        cells.fault(row, str(AGES.refuse(AGE, found.item(row))))
    return found


def _refuse_idle(dating: ages.Dating, scenario: Scenario, match: Matcher) -> None:
    if not (dating.installed or ((dating.as_of or dating.unit) and not scenario.fits)):
        return
    if not dating.as_of:
        raise InputError("ages from install dates need the day on which they count: --as-of DATE")
    if AGE in match.chosen:
        raise match.chosen[AGE].refusal(
            "gives the ages, so --as-of has no effect; --register.installed names dates to use"
        )
    raise match.missing("install dates", "name it with --register.installed")


def _set_asides(cells: Cells) -> None:
    """A row that is no asset has that for its one fault."""
    table = cells.table
    others = non_data_rows.summary_rows(table, cells.read) | non_data_rows.remark_rows(
        table, cells.read
    )
    cells.faults |= {row: f"{why}, not an asset" for row, why in others.items()}
    cells.faults |= non_data_rows.shifted_rows(table, cells.read) | table.faults


def _about_ages(
    known: Floats, cells: Cells, scenario: Scenario, given: bool, installed: Column | None
) -> list[str]:
    table, warnings = cells.table, []
    if scenario.model_class.decision.time is False:
        pass  # an age tells nothing about a count or a threshold
    elif not given and scenario.age is None:
        flags = "--as-of works" if scenario.units.year else "--as-of and --unit work"
        advice = f"; {flags} ages out from {installed}" if installed else ""
        warnings.append(f"there is no column {AGE!r}, so due_in is left empty{advice}")
    elif ageless := [r for r in np.flatnonzero(np.isnan(known)).tolist() if r not in cells.faults]:
        warnings.append(
            f"no age, and so no due_in, in {len(ageless):,} of {len(table):,} rows, "
            f"the first on {table.place(ageless[:1])}"
        )
    known = known[~np.isnan(known)]
    yearly = len(known) > 2 and known.min() >= 1900 and known.max() <= datetime.date.today().year
    if yearly and not installed:
        warnings.append(f"column {AGE!r} is read as ages, but looks like calendar years")
    return warnings


def _about_selection(scenario: Scenario, match: Matcher) -> Iterator[str]:
    """Records of one kind of asset would give their lifetime to the other kinds too."""
    texts = [text for reading in ages.readings_of(scenario).values() for text in reading.where]
    for condition in conditions(texts):
        column = match.lookup(condition.column, "selecting")
        if column and (others := int(np.sum(~condition.met_by(column.labels)))):
            yield (
                f"the records are only those where {condition}, but {others:,} other assets get "
                "their lifetime too; use --by, or --register.where"
            )
