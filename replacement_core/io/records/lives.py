"""The lives read from a file of any layout: converting, validating and saving them."""

from collections.abc import Callable, Mapping
from typing import Any

import attrs
import numpy as np

from replacement_core.fitting.records import Flags, Floats, Kinds, Records, Values, make_records
from replacement_core.io import conversions
from replacement_core.io.headers import Column
from replacement_core.io.matching import Matcher
from replacement_core.io.rows import RowFilter
from replacement_core.io.tables import Table, write_table
from replacement_core.io.tables.labels import Codes
from replacement_core.io.tables.text import FilePath
from replacement_core.io.times import DECIMALS, holds_durations
from replacement_core.units import ALL_SPELLINGS, SPELLINGS, Units

NO_ROW = -1
_AGES = ("time", "upper", "entry", "watched")
_ROLES = ("time", "lower", "upper", "entry", "when")


@attrs.frozen(kw_only=True, eq=False)
class Lives:
    """The arguments of `make_records`, and where each life came from."""

    arrays: Mapping[str, Floats]
    rows: Codes
    """The row that ends it or, for a survivor in a log, its asset's last; else `NO_ROW`."""
    groups: Codes
    unit: str | None
    dated: bool = False
    """Whether the ages are calendar time."""
    taken_out: Flags | None = None
    """Whether each ended in a replacement, where the records tell."""
    listed: Codes | None = None
    """For a log: the row of each one's asset in the register, or −1."""
    assets: Codes | None = None
    """For a log: the asset of each of its rows."""
    described: Callable[[], Mapping[str, Any]] = dict
    """Columns that identify each life in a saved file."""
    mode: Kinds | None = None
    covariates: Mapping[str, Values] = attrs.field(factory=dict)

    @property
    def failed(self) -> Flags:
        if "failed" in self.arrays:
            return np.asarray(self.arrays["failed"] == 1)
        return np.isfinite(self.arrays.get("upper", self.arrays["time"]))


def whole_periods(age: Floats, failed: Flags) -> Floats:
    """A failure falls in the period under way; a survivor has only its finished periods."""
    return np.where(failed, np.ceil(age), np.floor(age))


def valid_records(
    lives: Lives, row_filter: RowFilter, roles: Mapping[str, Column], *, discrete: bool
) -> tuple[Records, Codes]:
    """The valid lives as records, and their indices. The rows of invalid ones are rejected."""

    def counted() -> Codes:
        return np.flatnonzero(row_filter.kept[lives.rows] | (lives.rows == NO_ROW))

    def blame(name: str, bad: Codes, reasons: list[str]) -> None:
        role = next(role for role in (name, "time", "lower", "removed", "when") if role in roles)
        rows = np.maximum(lives.rows[some[bad]], 0).tolist()
        row_filter.reject(roles[role], dict(zip(rows[::-1], reasons[::-1], strict=True)))

    def records_of(some: Codes, **settings: Any) -> Records:
        arrays: dict[str, Any] = {name: values[some] for name, values in lives.arrays.items()}
        arrays["mode"] = lives.mode and lives.mode[some]
        arrays["covariates"] = {name: values[some] for name, values in lives.covariates.items()}
        return make_records(**arrays, discrete=discrete, **settings)

    some = counted()
    records = records_of(some, blame=blame)
    if len(sound := counted()) < len(some):
        records = records_of(sound)
    return records, sound[lives.arrays["count"][sound] > 0] if "count" in lives.arrays else sound


def write_lives(
    path: FilePath,
    records: Records,
    lives: Lives,
    valid: Codes,
    table: Table,
    groups: Mapping[str, Kinds],
) -> None:
    """Write the `valid` lives in the plainest layout, after the columns that identify them."""
    labels = {**lives.described(), **groups}
    if lives.mode:
        labels["mode"] = lives.mode
    lines = np.append(np.asarray(table.lines, dtype=float), np.nan)
    labels |= {**lives.covariates, "source line": lines[lives.rows]}
    columns: dict[str, Any] = {"age" if records.repaired else "life": records.lower}
    if np.any(records.failed & (records.upper > records.lower)):
        columns = {"lower": records.lower, "upper": np.where(records.failed, records.upper, np.nan)}
    unfailed: Any = "suspended"
    if lives.taken_out is not None:
        unfailed = np.where(lives.taken_out[valid], "preventive", "running")
    columns["status"] = np.where(records.failed, "failed", unfailed).tolist()
    if records.entry.any() and not records.repaired:
        columns["entry"] = records.entry
    if np.any(records.count != 1):
        columns["count"] = records.count
    header = [f"{name} of the row" if name.lower() in columns else name for name in labels]
    cells = [_cells(values)[valid] for values in labels.values()]
    write_table(path, [*header, *columns], [*cells, *columns.values()], like=table)


def _cells(values: Any) -> Any:
    if isinstance(values, Kinds):
        return np.array(values.names, dtype=object)[values.codes]
    return values if isinstance(values, np.ndarray) else np.array(values, dtype=object)


def in_time_unit(
    lives: Lives, match: Matcher, units: Units, cautions: list[str], *, discrete: bool
) -> Lives:
    """The lives in the scenario's unit. In `discrete` time they become whole periods."""
    table, unit = match.table, lives.unit
    columns = [] if lives.dated else [match.chosen[role] for role in _ROLES if role in match.chosen]
    written = set()
    for column in (one for one in columns if not holds_durations(one)):
        conversions.refuse_multiples(column, column.full)
        # Outside brackets, a short spelling such as "min" is more likely another word.
        said = (
            w for w in column.bare if w in SPELLINGS or w not in ALL_SPELLINGS or w == units.base
        )
        written.add(conversions.unit_of(column, units, beside=said))
    if len(written := written - {None}) > 1:
        raise columns[0].refusal("and the other ages are in different units; convert one")
    unit = next(iter(written), unit) or conversions.unit_in_a_column(match.unused)
    if unit is None:
        table.notes.append(f"the ages name no known unit, and are taken as {units.time_unit}")
        if odd := next((one for one in columns if one.has_unit), None):
            assumed = f"Column {odd} is taken to be in {units.time_unit}."
            cautions.append(f"{assumed} If it is not, convert it.")
        return attrs.evolve(lives, unit=units.base)
    factor = (
        conversions.column_conversion(columns[0], "the ages", unit, units, cautions)
        if columns
        else conversions.conversion(table, "the ages", unit, units, dated=True)
    )
    arrays = dict(lives.arrays)
    if factor != 1:
        arrays |= {name: arrays[name] * factor for name in _AGES if name in arrays}
    if discrete and (factor != 1 or lives.dated):
        time, upper = (np.round(arrays.get(n, arrays["time"]), DECIMALS) for n in ("time", "upper"))
        arrays["time"] = whole_periods(time, lives.failed & ~(upper > time))
        if "upper" in arrays:
            arrays["upper"] = whole_periods(upper, lives.failed)
        if "entry" in arrays:
            arrays["entry"] = np.floor(np.round(arrays["entry"], DECIMALS))
        table.notes.append("the ages are counted in whole periods")
    return attrs.evolve(lives, arrays=arrays, unit=units.base)
