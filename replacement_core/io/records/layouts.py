"""The layouts of records (ages, tallies and dates), each turned into the arrays of a fit."""

import datetime
from collections.abc import Mapping

import numpy as np

from replacement_core.errors import InputError, brief, unknown_name
from replacement_core.fitting.records import Flags, Floats
from replacement_core.io.headers import Column
from replacement_core.io.records.roles import header_unit
from replacement_core.io.tables import Table, parse_dates, parse_numbers
from replacement_core.io.tables.dates import day_number, read_date

DAYS_PER_UNIT = {"hours": 1 / 24, "days": 1, "weeks": 7, "months": 365.25 / 12, "years": 365.25}

_OPEN_ENDED = ("inf", "+inf", "infinity", "∞", "na", "n/a", "nan", "null", "none", "*", "-", ".")
_DECIMALS = 9  # of an age from dates, so that rounding cannot push it into the next period


def numbers_of(column: Column, *, optional: bool = False) -> Floats:
    """The column's numbers. Only in an `optional` one may a cell be empty, which gives NaN."""
    blank = _OPEN_ENDED if optional else ()
    values, faults = parse_numbers(column.table, column.position, blank=blank)
    column.table.refuse(column.position, faults)
    _require(column, optional | ~np.isnan(values), "the cell is empty")
    return values


def _require(column: Column, good: Flags, reason: str) -> None:
    column.table.refuse(column.position, dict.fromkeys(np.flatnonzero(~good).tolist(), reason))


def refuse_bare_sum(column: Column, ages: Floats) -> None:
    """With no status to be missing from it, a total without a label shows only by its size."""
    if len(ages) > 5 and ages[-1] > 2 * ages[:-1].max() and np.isclose(ages[-1], ages[:-1].sum()):
        reason = "this is the sum of the ages; delete the row"
        raise column.table.error(len(ages) - 1, column.position, reason)


def refuse_calendar_years(column: Column) -> None:
    years, _ = parse_numbers(column.table, column.position)
    reason = (
        "this looks like a calendar year. Give ages or full dates; if it is an age, name the "
        "column with --time"
    )
    _require(column, ~(abs(years - 2000) < 100), reason)


def common_unit(table: Table, roles: Mapping[str, Column]) -> str | None:
    ages = [roles[role] for role in ("time", "lower", "upper", "entry") if role in roles]
    units = {unit: column for column in ages if (unit := header_unit(column))}
    if len(units) > 1:
        names = " and ".join(map(str, units.values()))
        raise InputError(f"{table.source}: columns {names} are in different units; convert one")
    return next(iter(units), None)


def from_ages(table: Table, roles: Mapping[str, Column], failed: Flags | None) -> dict[str, Floats]:
    columns = {} if failed is None else {"failed": failed.astype(float)}
    if "entry" in roles:
        entry = numbers_of(roles["entry"], optional=True)
        if missing := int(np.isnan(entry).sum()):
            table.notes.append(
                f"{missing:,} rows have no entry age, so are taken as watched from new"
            )
        columns["entry"] = np.nan_to_num(entry)
    if "upper" in roles:
        columns["upper"] = numbers_of(roles["upper"], optional=True)
    if "time" in roles:
        return columns | {"time": numbers_of(roles["time"])}
    lower = numbers_of(roles["lower"], optional=True)
    unbounded = np.isnan(lower) & np.isnan(columns["upper"])
    _require(roles["lower"], ~unbounded, "the row has neither a lower nor an upper age")
    return columns | {"time": np.where(np.isnan(lower), columns.get("entry", 0), lower)}


def from_tallies(
    table: Table, roles: Mapping[str, Column], columns: Mapping[str, Floats]
) -> dict[str, Floats]:
    """Split each row in two: its failed units, then its surviving ones."""
    tallies = {}
    for role in ("failures", "suspensions", "inspected"):
        if role in roles:
            tallies[role] = tally = numbers_of(roles[role])
            whole = (tally >= 0) & (tally == np.floor(tally))
            _require(roles[role], whole, "a count must be a whole number, 0 or more")
    age, failures = columns["time"], tallies["failures"]
    entry = columns.get("entry", np.zeros_like(age))
    _require(roles["time"], age >= 0, "an age must be 0 or more")
    if "inspected" in roles:
        survivors = tallies["inspected"] - failures
        _require(roles["failures"], survivors >= 0, "more units failed than were inspected")
        table.notes.append("each unit was inspected once: a failure lies anywhere before its age")
    else:
        survivors = tallies.get("suspensions", np.zeros_like(age))
    return {
        "time": np.concatenate([entry if "inspected" in roles else age, age]),
        "upper": np.concatenate([np.maximum(age, entry), np.full_like(age, np.inf)]),
        "entry": np.tile(entry, 2),
        "count": np.concatenate([failures, survivors]),
    }


def from_dates(
    table: Table,
    roles: Mapping[str, Column],
    failed: Flags | None,
    given: Mapping[str, str],
    unit: str,
    *,
    discrete: bool,
) -> dict[str, Floats]:
    if unit not in DAYS_PER_UNIT:
        raise unknown_name("unit", given["unit"], DAYS_PER_UNIT)
    dated = [roles[role].position for role in ("installed", "removed", "entry") if role in roles]
    order = given.get("date_order")
    installed, removed, *observed = parse_dates(table, dated, order=order, blank=_OPEN_ENDED)
    if (endless := removed >= day_number(datetime.date(9999, 1, 1))).any():
        removed[endless] = np.nan
        table.notes.append(f"{endless.sum():,} removal dates in the year 9999 are taken as empty")
    reason = "this date is a placeholder; give the true one, or delete the row"
    spreadsheet_zero = day_number(datetime.date(1899, 12, 31))
    _require(roles["installed"], ~(abs(installed - spreadsheet_zero) <= 1), reason)
    gone = ~np.isnan(removed)
    _require(roles["installed"], ~np.isnan(installed), "the date is missing")
    _require(roles["removed"], ~(removed < installed), "this is before the installation")
    if failed is None:
        failed = gone
        table.notes.append("no status column, so every removal is taken as a failure")
    _require(roles["removed"], gone | ~failed, "the unit failed, but the date is missing")
    if "as_of" in given:
        as_of = _as_of(given["as_of"], order)
        for role, days in (("installed", installed), ("removed", removed)):
            _require(roles[role], ~(days >= as_of + 1), "this is after the as-of date")
        removed = np.where(gone, removed, np.maximum(as_of, installed))
    else:
        tomorrow = day_number(datetime.date.today()) + 1
        reason = "this is in the future; empty it if the unit is still running, and give --as-of"
        _require(roles["removed"], ~(removed > tomorrow + 1), reason)
    reason = "no removal date, so say with --as-of on which date the unit was still running"
    _require(roles["removed"], ~np.isnan(removed), reason)

    def age_on(days: Floats) -> Floats:
        return np.round((np.fmax(days, installed) - installed) / DAYS_PER_UNIT[unit], _DECIMALS)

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
