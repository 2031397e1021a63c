"""A file of failure records, in any of its layouts, as `Records` and an account of the reading."""

import datetime
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from replacement_core.errors import InputError, brief, unknown_name
from replacement_core.fitting.records import Flags, Floats, Records, make_records
from replacement_core.io.records.columns import ROLES, assign_roles, header_unit, is_known
from replacement_core.io.records.status import read_status
from replacement_core.io.tables import (
    Table,
    cell_text,
    header_words,
    parse_dates,
    parse_numbers,
    read_table,
)
from replacement_core.io.tables.dates import day_number, read_date
from replacement_core.io.tables.table import FOOTER_ROWS
from replacement_core.io.tables.text import FilePath

DAYS_PER_UNIT = {"hours": 1 / 24, "days": 1, "weeks": 7, "months": 365.25 / 12, "years": 365.25}
# Each is a flag of `replacement fit` and a key of a scenario's `lifetime`.
OPTIONS = {
    **{role: ("COLUMN", f"{meaning.capitalize()}.") for role, meaning in ROLES.items()},
    "ignore": ("COLUMN", "A column to leave out."),
    "failed_code": ("VALUE", "A status that means failed."),
    "running_code": ("VALUE", "A status that means still running."),
    "as_of": ("DATE", "When units without a removal date were still running, as 2024-12-31."),
    "unit": ("UNIT", f"For ages worked out from dates: {', '.join(DAYS_PER_UNIT)}. Default: days."),
    "date_order": ("ORDER", "Of day, month and year: dmy, mdy or ymd."),
    "decimal": ("MARK", "The decimal mark: point or comma."),
    "encoding": ("NAME", "The encoding of a text file, such as cp1250."),
    "sheet": ("NAME", "The sheet of a workbook."),
}
LIST_OPTIONS = ("ignore", "failed_code", "running_code")

_OPEN_ENDED = ("inf", "+inf", "infinity", "∞", "na", "n/a", "nan", "null", "none", "*", "-", ".")


@attrs.frozen(kw_only=True, eq=False)
class Reading:
    """Records, and how they were got from their file."""

    records: Records
    source: str
    rows: int
    columns: Mapping[str, str]  # role: header
    ignored: tuple[str, ...]
    unit: str | None
    notes: tuple[str, ...]

    def summary(self) -> list[str]:
        """What was read, as lines for the user to check."""
        records = self.records
        late = int(records.count[records.entry > 0].sum())
        vague = int(records.count[records.failed & (records.upper > records.lower)].sum())
        used = ", ".join(f"{role} = {brief(name)}" for role, name in self.columns.items())
        return [
            f"Read {self.rows:,} rows of {self.source}: {records.failures:,} failures"
            + (f" ({vague:,} known only within an interval)" if vague else "")
            + f", {records.suspensions:,} suspensions"
            + (f"; {late:,} units entered late" if late else ""),
            f"  columns used: {used}",
            f"  columns ignored: {', '.join(map(brief, self.ignored)) or 'none'}",
            *(f"  {note}" for note in self.notes),
        ]

    def to_dict(self) -> dict[str, Any]:
        return {
            "source": self.source,
            "rows": self.rows,
            "columns": dict(self.columns),
            "ignored": list(self.ignored),
            "unit": self.unit,
            "notes": list(self.notes),
        }


def read_records(path: FilePath, *, discrete: bool = False, **options: object) -> Reading:
    """Read a file of records; the `options` are those of `OPTIONS`."""
    lists = {name: _texts(name, value) for name, value in options.items() if value is not None}
    given = {name: texts[0] for name, texts in lists.items() if name not in LIST_OPTIONS}
    named = {role: given[role] for role in ROLES if role in given}
    wanted = {header_words(name) for name in named.values()}
    table = read_table(
        path,
        known=lambda name: is_known(name) or header_words(name) in wanted,
        sheet=given.get("sheet"),
        encoding=given.get("encoding"),
        decimal=given.get("decimal"),
    )
    if not len(table):
        raise InputError(f"{table.source} has a header but no records")
    _refuse_totals(table)
    dated = bool({"as_of", "unit", "date_order"} & given.keys())
    roles = assign_roles(table, named, lists.get("ignore", ()), dated=dated)
    _refuse_idle_options(table, roles, [name for name, texts in lists.items() if texts])

    failed = None
    if "status" in roles:
        codes = lists.get("failed_code", ()), lists.get("running_code", ())
        failed, legend = read_status(table, roles["status"], *codes, removal=roles.get("removed"))
        table.notes.append(f"status: {legend}")
    unit: str | None
    if "installed" in roles:
        unit = given.get("unit", "days").lower().removesuffix("s") + "s"
        columns = _from_dates(table, roles, failed, given, unit, discrete=discrete)
    else:
        unit = _common_unit(table, roles)
        if unit == "years" and "time" in roles.keys() - named.keys():
            _refuse_calendar_years(table, roles["time"])
        columns = _from_ages(table, roles, failed)
    if "count" in roles:
        columns["count"] = _numbers(table, roles["count"])
    if "failures" in roles:
        columns = _from_tallies(table, roles, columns)
    if not {"failed", "upper"} & columns.keys():
        _refuse_bare_sum(table, roles["time"], columns["time"])
        table.notes.append("no status column, so every row is taken as a failure")

    def blame(name: str, rows: NDArray[np.intp], reason: str) -> InputError:
        role = next(role for role in (name, "time", "lower", "removed") if role in roles)
        first, *others = dict.fromkeys((rows % len(table)).tolist())  # tallies split rows in two
        return table.error(first, roles[role], reason, also=others)

    names = [name.strip() or f"column {at}" for at, name in enumerate(table.header, start=1)]
    return Reading(
        records=make_records(columns.pop("time"), **columns, discrete=discrete, blame=blame),
        source=table.source,
        rows=len(table),
        columns={role: names[roles[role]] for role in ROLES if role in roles},
        ignored=tuple(name for at, name in enumerate(names) if at not in roles.values()),
        unit=unit,
        notes=tuple(table.notes),
    )


def _texts(name: str, value: object) -> list[str]:
    if name not in OPTIONS:
        raise unknown_name("option for records", name, OPTIONS)
    values: Sequence[Any] = (
        value if name in LIST_OPTIONS and isinstance(value, list | tuple) else [value]
    )
    if not all(isinstance(item, str | int | float | datetime.date) for item in values):
        raise InputError(f"{name} must be a text, not {brief(value)}")
    return [cell_text(item) for item in values]


def _refuse_totals(table: Table) -> None:
    """A sum under the ages would pass for one very old unit."""
    for column, cells in enumerate(table.columns):
        for row in range(len(table))[-FOOTER_ROWS:]:
            if table.is_summary(cells[row]) and cells.count(cells[row]) == 1:
                raise table.error(row, column, "this is a summary and not a record; delete the row")


def _refuse_bare_sum(table: Table, column: int, ages: Floats) -> None:
    """With no status to be missing from it, a total without a label shows only by its size."""
    if len(ages) > 5 and ages[-1] > 2 * ages[:-1].max() and np.isclose(ages[-1], ages[:-1].sum()):
        raise table.error(len(ages) - 1, column, "this is the sum of the ages; delete the row")


def _refuse_calendar_years(table: Table, column: int) -> None:
    years, _ = parse_numbers(table, column)
    reason = (
        "this looks like a calendar year. Give ages or full dates; if it is an age, name the "
        "column with --time"
    )
    _require(table, column, ~(abs(years - 2000) < 100), reason)


def _refuse_idle_options(table: Table, roles: Mapping[str, int], given: Sequence[str]) -> None:
    needs = dict.fromkeys(("failed_code", "running_code"), "status")
    needs |= dict.fromkeys(("as_of", "unit", "date_order", "removed"), "installed")
    needs |= {"lower": "upper", "inspected": "failures", "suspensions": "failures"}
    for option in given:
        if option in needs and needs[option] not in roles:
            raise InputError(
                f"{table.source}: --{option.replace('_', '-')} needs the {needs[option]} column, "
                f"and none is in use; name it with --{needs[option]}"
            )
    for group in (
        ("time", "lower", "installed"),
        ("failures", "status"),
        ("failures", "count"),
        ("failures", "upper", "installed"),
        ("inspected", "suspensions"),
    ):
        if len(clash := [role for role in group if role in roles]) > 1:
            raise InputError(f"{table.source}: --{clash[0]} and --{clash[1]} do not go together")


def _numbers(table: Table, column: int, *, optional: bool = False) -> Floats:
    values, faults = parse_numbers(table, column, blank=_OPEN_ENDED if optional else ())
    table.refuse(column, faults)
    _require(table, column, optional | ~np.isnan(values), "the cell is empty")
    return values


def _require(table: Table, column: int, good: Flags, reason: str) -> None:
    if not good.all():
        first, *others = np.flatnonzero(~good).tolist()
        raise table.error(first, column, reason, also=others)


def _common_unit(table: Table, roles: Mapping[str, int]) -> str | None:
    ages = [roles[role] for role in ("time", "lower", "upper", "entry") if role in roles]
    units = {unit: at for at in ages if (unit := header_unit(table.header[at]))}
    if len(units) > 1:
        names = " and ".join(map(table.name, units.values()))
        raise InputError(f"{table.source}: columns {names} are in different units; convert one")
    return next(iter(units), None)


def _from_ages(table: Table, roles: Mapping[str, int], failed: Flags | None) -> dict[str, Floats]:
    columns = {} if failed is None else {"failed": failed.astype(float)}
    if "entry" in roles:
        entry = _numbers(table, roles["entry"], optional=True)
        if missing := int(np.isnan(entry).sum()):
            table.notes.append(
                f"{missing:,} rows have no entry age, so are taken as watched from new"
            )
        columns["entry"] = np.nan_to_num(entry)
    if "upper" in roles:
        columns["upper"] = _numbers(table, roles["upper"], optional=True)
    if "time" in roles:
        return columns | {"time": _numbers(table, roles["time"])}
    lower = _numbers(table, roles["lower"], optional=True)
    unbounded = np.isnan(lower) & np.isnan(columns["upper"])
    _require(table, roles["lower"], ~unbounded, "the row has neither a lower nor an upper age")
    return columns | {"time": np.where(np.isnan(lower), columns.get("entry", 0), lower)}


def _from_tallies(
    table: Table, roles: Mapping[str, int], columns: Mapping[str, Floats]
) -> dict[str, Floats]:
    """Split each row in two: its failed units, then its surviving ones."""
    tallies = {}
    for role in ("failures", "suspensions", "inspected"):
        if role in roles:
            tallies[role] = tally = _numbers(table, roles[role])
            whole = (tally >= 0) & (tally == np.floor(tally))
            _require(table, roles[role], whole, "a count must be a whole number, 0 or more")
    age, failures = columns["time"], tallies["failures"]
    entry = columns.get("entry", np.zeros_like(age))
    _require(table, roles["time"], age >= 0, "an age must be 0 or more")
    if "inspected" in roles:
        survivors = tallies["inspected"] - failures
        _require(table, roles["failures"], survivors >= 0, "more units failed than were inspected")
        table.notes.append("each unit was inspected once: a failure lies anywhere before its age")
    else:
        survivors = tallies.get("suspensions", np.zeros_like(age))
    return {
        "time": np.concatenate([entry if "inspected" in roles else age, age]),
        "upper": np.concatenate([np.maximum(age, entry), np.full_like(age, np.inf)]),
        "entry": np.tile(entry, 2),
        "count": np.concatenate([failures, survivors]),
    }


def _from_dates(
    table: Table,
    roles: Mapping[str, int],
    failed: Flags | None,
    given: Mapping[str, str],
    unit: str,
    *,
    discrete: bool,
) -> dict[str, Floats]:
    if unit not in DAYS_PER_UNIT:
        raise unknown_name("unit", given["unit"], DAYS_PER_UNIT)
    dated = [roles[role] for role in ("installed", "removed", "entry") if role in roles]
    order = given.get("date_order")
    installed, removed, *observed = parse_dates(table, dated, order=order, blank=_OPEN_ENDED)
    if (endless := removed >= day_number(datetime.date(9999, 1, 1))).any():
        removed[endless] = np.nan
        table.notes.append(f"{endless.sum():,} removal dates in the year 9999 are taken as empty")
    reason = "this date is a placeholder; give the true one, or delete the row"
    spreadsheet_zero = day_number(datetime.date(1899, 12, 31))
    _require(table, roles["installed"], ~(abs(installed - spreadsheet_zero) <= 1), reason)
    gone = ~np.isnan(removed)
    _require(table, roles["installed"], ~np.isnan(installed), "the date is missing")
    _require(table, roles["removed"], ~(removed < installed), "this is before the installation")
    if failed is None:
        failed = gone
        table.notes.append("no status column, so every removal is taken as a failure")
    _require(table, roles["removed"], gone | ~failed, "the unit failed, but the date is missing")
    if "as_of" in given:
        as_of = _as_of(given["as_of"], order)
        for role, days in (("installed", installed), ("removed", removed)):
            _require(table, roles[role], ~(days >= as_of + 1), "this is after the as-of date")
        removed = np.where(gone, removed, np.maximum(as_of, installed))
    else:
        tomorrow = day_number(datetime.date.today()) + 1
        reason = "this is in the future; empty it if the unit is still running, and give --as-of"
        _require(table, roles["removed"], ~(removed > tomorrow + 1), reason)
    reason = "no removal date, so say with --as-of on which date the unit was still running"
    _require(table, roles["removed"], ~np.isnan(removed), reason)

    def age_on(days: Floats) -> Floats:
        return np.round((np.fmax(days, installed) - installed) / DAYS_PER_UNIT[unit], 9)

    age, entry = age_on(removed), age_on(observed[0] if observed else installed)
    if discrete:
        # A failure falls in the period under way; a survivor has only its finished periods.
        age, entry = np.where(failed, np.floor(age) + (age % 1 > 0), np.floor(age)), np.floor(entry)
    table.notes.append(f"ages are in {unit}" + (", as whole periods" if discrete else ""))
    return {"time": age, "failed": failed.astype(float), "entry": entry}


def _as_of(text: str, order: str | None) -> float:
    readings = {read_date(text, choice) for choice in ([order] if order else ["dmy", "mdy"])}
    days = [reading for reading in readings if reading is not None]
    if len(days) != 1:
        raise InputError(f"write the as-of date like 2024-12-31, not {brief(text)}")
    return days[0]
