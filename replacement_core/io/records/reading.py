"""A file of failure records, in any of its layouts, as `Records` and an account of the reading."""

import datetime
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from replacement_core.errors import InputError, brief, unknown_name
from replacement_core.fitting.records import Records, make_records
from replacement_core.io.headers import Column, Header
from replacement_core.io.records import layouts
from replacement_core.io.records.columns import assign_roles
from replacement_core.io.records.layouts import DAYS_PER_UNIT
from replacement_core.io.records.roles import ROLES, is_known
from replacement_core.io.records.status import read_status
from replacement_core.io.tables import Table, cell_text, read_table
from replacement_core.io.tables.table import FOOTER_ROWS
from replacement_core.io.tables.text import FilePath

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
    wanted = {Header(name).bare for name in named.values()}
    table = read_table(
        path,
        known=lambda name: is_known(header := Header(name)) or header.bare in wanted,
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
        failed, legend = read_status(roles["status"], *codes, roles.get("removed"))
        table.notes.append(f"status: {legend}")
    unit: str | None
    if "installed" in roles:
        unit = given.get("unit", "days").lower().removesuffix("s") + "s"
        columns = layouts.from_dates(table, roles, failed, given, unit, discrete=discrete)
    else:
        unit = layouts.common_unit(table, roles)
        if unit == "years" and "time" in roles.keys() - named.keys():
            layouts.refuse_calendar_years(roles["time"])
        columns = layouts.from_ages(table, roles, failed)
    if "count" in roles:
        columns["count"] = layouts.numbers_of(roles["count"])
    if "failures" in roles:
        columns = layouts.from_tallies(table, roles, columns)
    if not {"failed", "upper"} & columns.keys():
        layouts.refuse_bare_sum(roles["time"], columns["time"])
        table.notes.append("no status column, so every row is taken as a failure")

    def blame(name: str, rows: NDArray[np.intp], reason: str) -> InputError:
        role = next(role for role in (name, "time", "lower", "removed") if role in roles)
        first, *others = dict.fromkeys((rows % len(table)).tolist())  # tallies split rows in two
        return table.error(first, roles[role].position, reason, also=others)

    names = [name.strip() or f"column {at}" for at, name in enumerate(table.header, start=1)]
    used = {column.position for column in roles.values()}
    return Reading(
        records=make_records(columns.pop("time"), **columns, discrete=discrete, blame=blame),
        source=table.source,
        rows=len(table),
        columns={role: names[roles[role].position] for role in ROLES if role in roles},
        ignored=tuple(name for at, name in enumerate(names) if at not in used),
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


def _refuse_idle_options(table: Table, roles: Mapping[str, Column], given: Sequence[str]) -> None:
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
