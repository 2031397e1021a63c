"""Ages from cells: plain numbers, durations, or the time between two dates."""

import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from replacement_core.io.headers import Column, Header
from replacement_core.io.tables.contents import Holds
from replacement_core.io.tables.dates import (
    SPREADSHEET_ZERO,
    Dates,
    Moment,
    calendar_unit,
    day_number,
)
from replacement_core.io.tables.durations import parse_hours
from replacement_core.io.tables.numbers import beyond_blanks
from replacement_core.io.tables.table import MISSING, Faults
from replacement_core.messages import Detail
from replacement_core.units import DAYS_PER_UNIT, SPELLINGS, unit_among

Floats = NDArray[np.float64]

PLACEHOLDER = "this date is a placeholder; give the true one, or delete the row"

_OPEN_ENDED = ("inf", "+inf", "infinity", "∞", *MISSING)
DECIMALS = 9  # of an age from dates, so that rounding cannot push it into the next period


def header_unit(header: Header) -> str | None:
    """The unit of age that a header mentions."""
    return unit_among(header.full, SPELLINGS)


def holds_durations(column: Column) -> bool:
    """Under a header such as "Time (minutes)", 5:30 is not hours and minutes."""
    timed = header_unit(column) in (None, *DAYS_PER_UNIT) or column.table.is_frame
    return timed and Holds.DURATIONS in column.contents.holds


def unit_of_durations(column: Column, given: str | None) -> str:
    """The unit in which a column's durations are read, which is noted."""
    unit = calendar_unit(given or _usual_unit(column))
    column.table.notes.append(f"column {column} holds durations, which are read in {unit}")
    return unit


def _usual_unit(column: Column) -> str:
    """The header's unit, or else hours as clocks show them, or days as dates differ by."""
    if (unit := header_unit(column)) in DAYS_PER_UNIT:
        return str(unit)
    in_days = column.table.is_frame and not any(
        isinstance(cell, str) and ":" in cell for cell in column.contents.cells
    )
    return "days" if in_days or "day" in column.contents.texts[0] else "hours"


def read_amounts(column: Column, unit: str | None, *, optional: bool) -> tuple[Floats, Faults]:
    """A column's numbers, or its durations in the `unit`. If `optional`, "n/a" counts as empty."""
    if unit in DAYS_PER_UNIT and holds_durations(column):
        hours, faults = parse_hours(column.table, column.position)
        return hours_in(hours, str(unit)), faults
    values, faults = column.amounts
    return values, beyond_blanks(column.cells, faults, _OPEN_ENDED) if optional else faults


def hours_in(hours: Any, unit: str) -> Any:
    return np.round(hours / (24 * DAYS_PER_UNIT[unit]), DECIMALS)


def unit_of_dates(dates: Dates, given: str | None, notes: list[str]) -> str:
    """The unit for ages from these dates: the one given, or else days, or years if that is all."""
    spans = dates.spans[~np.isnan(dates.days)]
    if spans.any():
        notes.append("a year or a month alone is taken as its middle")
    yearly = len(spans) and np.all(spans == DAYS_PER_UNIT["years"])
    return calendar_unit(given or ("years" if yearly else "days"))


def unit_note(unit: str | None, *, discrete: bool) -> str:
    """The note on ages that come from dates. Rounding them is more than a detail."""
    return f"ages are in {unit}, as whole periods" if discrete else Detail(f"ages are in {unit}")


def time_between(start: Floats | float, end: Floats | float, unit: str) -> Floats:
    """The time from dates to later ones; 0 where those are earlier or missing."""
    return np.asarray(np.round((np.fmax(end, start) - start) / DAYS_PER_UNIT[unit], DECIMALS))


def is_after(dates: Dates, moment: Moment) -> NDArray[np.bool_]:
    """Whether dates lie wholly after a day, or after the month or year that stands for it."""
    days, span = moment
    last = days + (span / 2 if span else 1)
    return np.asarray(dates.days - dates.spans / 2 >= last - (dates.spans > 0) * 1e-6)


def is_placeholder(dates: Dates) -> NDArray[np.bool_]:
    """What spreadsheets show for a date of 0."""
    return np.asarray(abs(dates.days - (SPREADSHEET_ZERO + 1)) <= 1 + dates.spans / 2)


def is_endless(dates: Dates) -> NDArray[np.bool_]:
    """The year 9999 stands for "not yet"."""
    return np.asarray(dates.days >= day_number(datetime.date(9999, 1, 1)))


def tomorrow() -> Moment:
    """The latest date that is not in the future in some time zone."""
    return day_number(datetime.date.today()) + 1, 0
