"""The lives that a file's rows amount to, in any layout."""

from collections.abc import Callable, Mapping
from typing import Any

import attrs
import numpy as np

from replacement_core.fitting.records import Flags, Floats, Records, make_records
from replacement_core.io.headers import Column
from replacement_core.io.rows import Sieve
from replacement_core.io.tables import Table, write_table
from replacement_core.io.tables.labels import Codes
from replacement_core.io.tables.text import FilePath

NO_ROW = -1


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
    """Columns that tell the lives apart, for the user's check."""


def whole_periods(age: Floats, failed: Flags) -> Floats:
    """A failure falls in the period under way; a survivor has only its finished periods."""
    return np.where(failed, np.ceil(age), np.floor(age))


def checked(
    lives: Lives,
    sieve: Sieve,
    roles: Mapping[str, Column],
    traits: Callable[[Codes], dict[str, Any]],
    *,
    discrete: bool,
) -> tuple[Records, Codes]:
    """The records of the rows that are sound, and which of the lives they are."""

    def counted() -> Codes:
        return np.flatnonzero(sieve.kept[lives.rows] | (lives.rows == NO_ROW))

    def blame(name: str, bad: Codes, reasons: list[str]) -> None:
        role = next(role for role in (name, "time", "lower", "removed", "when") if role in roles)
        rows = np.maximum(lives.rows[some[bad]], 0).tolist()
        sieve.reject(roles[role], dict(zip(rows[::-1], reasons[::-1], strict=True)))

    def records_of(some: Codes, **settings: Any) -> Records:
        arrays: dict[str, Any] = {name: values[some] for name, values in lives.arrays.items()}
        return make_records(**arrays, **traits(some), discrete=discrete, **settings)

    some = counted()
    records = records_of(some, blame=blame)
    if len(sound := counted()) < len(some):
        records = records_of(sound)
    return records, sound[lives.arrays["count"][sound] > 0] if "count" in lives.arrays else sound


def write_lives(
    path: FilePath,
    records: Records,
    taken_out: Flags | None,
    more: Mapping[str, Any],
    like: Table,
    *,
    repaired: bool,
) -> None:
    """Write the records in the plainest layout, after the columns that tell them apart."""
    columns: dict[str, Any] = {"age" if repaired else "life": records.lower}
    if np.any(records.failed & (records.upper > records.lower)):
        columns = {"lower": records.lower, "upper": np.where(records.failed, records.upper, np.nan)}
    unfailed = "suspended" if taken_out is None else np.where(taken_out, "preventive", "running")
    columns["status"] = np.where(records.failed, "failed", unfailed).tolist()
    if records.entry.any() and not repaired:
        columns["entry"] = records.entry
    if np.any(records.count != 1):
        columns["count"] = records.count
    header = [f"{name} of the row" if name.lower() in columns else name for name in more]
    write_table(path, [*header, *columns], [*more.values(), *columns.values()], like=like)
