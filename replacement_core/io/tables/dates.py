"""Cells as dates. Day and month are told apart by the dates themselves or by the user."""

import contextlib
import datetime
import functools
import re
from collections.abc import Sequence

import attrs
import numpy as np
from numpy.typing import NDArray

from replacement_core.errors import InputError, unknown_name
from replacement_core.io.tables.table import (
    NO_VALUE,
    Cell,
    Faults,
    Table,
    cell_text,
    distinct_cells,
    faults_by_row,
)
from replacement_core.messages import Message, brief, option
from replacement_core.units import DAYS_PER_UNIT

DATE_ORDERS = ("dmy", "mdy", "ymd")
YEARS = (1850, 2100)
DAY_NUMBERS = (10_000, 73_000)  # a spreadsheet's numbers for 1927 to 2099
SPREADSHEET_ZERO = -25_569  # 30 December 1899, in days since 1970
_DAYS_TO_1904 = 1_462

_MONTHS = "january february march april may june july august september october november december"
_DAY = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[., ]+)?(\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?[-/., ]+"
    r"(\d{1,2}|[a-z]{3,9})(?:st|nd|rd|th)?[-/., ]+(\d{1,4})\.?",
    re.ASCII,
)
_MONTH = re.compile(r"(\d\d?|[a-z]{3,9})[-/ ]+(\d{4})|(\d{4})[-/](\d\d?)", re.ASCII)
_CLOCK = re.compile(
    r"(\d\d?):([0-5]\d)(?::(\d\d(?:[.,]\d+)?))? ?([ap]m)? ?([a-z]{1,4})? ?"
    r"(?:([-+])(\d\d?):?(\d\d)?)?(?: ?\[[\w/+-]+\])?",
    re.ASCII,
)
_TIMESTAMPS = re.compile(r"(?:\d{4}-\d\d-\d\d[ T]\d\d:\d\d(?::\d\d(?:\.\d{1,6})?)?\|)++")
_NO_DATE = ("00000000", "0000-00-00", "00.00.0000", *NO_VALUE)
_DOTTED_CLOCK = re.compile(r"(?<=\d)[ -](\d\d)\.(\d\d)\.(?=\d\d)")  # as Oracle and DB2 write it
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "cest": 2, "eet": 2}
_ZONES |= {"eest": 3, "jst": 9, "awst": 8, "aest": 10, "aedt": 11, "edt": -4, "est": -5, "cdt": -5}
_ZONES |= {"cst": -6, "mdt": -6, "mst": -7, "pdt": -7, "pst": -8}
_EPOCH = datetime.datetime(1970, 1, 1)
_ZONED_EPOCH = _EPOCH.replace(tzinfo=datetime.UTC)
_DAY_LENGTH = datetime.timedelta(days=1)
_YEAR, _MONTH_LENGTH = DAYS_PER_UNIT["years"], DAYS_PER_UNIT["months"]

Moment = tuple[float, float]  # days since 1970, and the length of the year or month if only that


@attrs.frozen(eq=False)
class Dates:
    """A column in days since 1970, NaN where empty or bad.

    A year or a month alone stands for its middle, and `spans` has its length; else 0.
    """

    days: NDArray[np.float64]
    spans: NDArray[np.float64]
    faults: Faults

    @property
    def span(self) -> float:
        return float(self.spans.max())


def parse_dates(table: Table, columns: Sequence[int], *, order: str | None = None) -> list[Dates]:
    """The dates of columns that share one order of day and month. Raises if that is in doubt."""
    if order not in (None, *DATE_ORDERS):
        raise unknown_name("date order", order, DATE_ORDERS)
    if all(plain := [_timestamps(table.columns[column]) for column in columns]):
        return list(filter(None, plain))
    found = [distinct_cells(table.columns[column]) for column in columns]
    parts = [list(map(_split, cells)) for cells, _ in found]
    days = dict.fromkeys(day for column in parts for day, _ in column if day)
    readings = {
        choice: {day: moment for day in days if (moment := _read_day(day, choice))}
        for choice in ([order] if order else DATE_ORDERS)
    }
    # The order that reads the most dates wins, unless another reads as many in another way.
    best = max(readings.values(), key=len)
    tied = {choice: one for choice, one in readings.items() if len(one) == len(best)}
    rival = next((one for one in tied.values() if one != best), None)
    dates = []
    for column, (cells, codes), split in zip(columns, found, parts, strict=True):
        if rival:
            doubts = (at for at, (day, _) in enumerate(split) if best.get(day) != rival.get(day))
            if (at := next(doubts, None)) is not None:
                ways = Message(" or ").join(option("date_order", choice) for choice in tied)
                reason = (
                    f"{brief(cell_text(cells[at]))} is ambiguous: say which comes first with "
                    + ways
                )
                row = int(np.argmax(codes == at))
                raise table.question(row, column, reason, "date_order", tied)
        moments = best | {"": (0.0, 0.0)} | _day_numbers(table, column, cells, split, best)
        pairs = np.array([moments.get(day, (np.nan, 0)) for day, _ in split]).reshape(-1, 2)
        values = pairs[:, 0] + np.array([clock for _, clock in split], dtype=float)
        like = " like the others" if best else "; write dates like 2021-03-25"
        reasons = {
            at: f"{brief(text)} is not a date{like}"
            for at in np.flatnonzero(np.isnan(values)).tolist()
            if (text := cell_text(cells[at]).strip()).lower() not in _NO_DATE
        }
        dates.append(Dates(values[codes], pairs[codes, 1], faults_by_row(reasons, codes)))
    return dates


def is_date(cell: Cell) -> bool:
    """Whether a cell names a day or a month, as a bare year or day number need not."""
    day, clock = _split(cell)
    if clock != clock or (day.isdigit() and len(day) != 8):
        return False
    return not day or any(_read_day(day, order) for order in DATE_ORDERS)


def given_date(name: str, text: str, order: str | None, *, span: float) -> Moment:
    """The value of an option such as `as_of`, which may be no vaguer than the dates' `span`."""
    day, clock = _split(text)
    readings = {_read_day(day, choice) for choice in ([order] if order else ["dmy", "mdy"])}
    moments = list(filter(None, {*readings, _day_number(day)}))
    if len(moments) != 1 or moments[0][1] > span or clock != clock:
        raise InputError(f"write the {name} date like 2024-12-31, not {brief(text)}")
    return moments[0][0] + clock, moments[0][1]


def day_number(day: datetime.date) -> int:
    """A date in days since 1970."""
    return (day - _EPOCH.date()).days


def date_text(days: float) -> str:
    with contextlib.suppress(OverflowError):
        moment = _EPOCH + datetime.timedelta(seconds=round(days * 86_400))
        return str(moment).removesuffix(" 00:00:00")
    return ""


def calendar_unit(text: str) -> str:
    unit = text.lower().removesuffix("s") + "s"
    if unit not in DAYS_PER_UNIT:
        raise unknown_name("unit", text, DAYS_PER_UNIT)
    return unit


def _timestamps(cells: Sequence[Cell]) -> Dates | None:
    """The fast path, for a database's column of nothing but moments such as 2021-03-25 08:15:00."""
    with contextlib.suppress(TypeError, ValueError):
        if _TIMESTAMPS.fullmatch("|".join(cells) + "|"):  # type: ignore[arg-type]
            days = np.array(cells, dtype="datetime64[us]").astype(float) / 86_400e6
            return Dates(days, np.zeros_like(days), {})
    return None


def _split(cell: Cell) -> tuple[str, float]:
    """The day as text, and the days to add to it. Days repeat far more than moments do."""
    if isinstance(cell, datetime.datetime):
        return "", (cell - (_ZONED_EPOCH if cell.tzinfo else _EPOCH)) / _DAY_LENGTH
    text = cell_text(cell).strip().lower()[:80]
    if len(text) > 16 and ":" not in text:
        text = _DOTTED_CLOCK.sub(r" \1:\2:", text, count=1)
    if (colon := text.find(":")) < 0:
        return text, 0.0 if text else np.nan
    start = colon - 2 if text[colon - 2 : colon - 1].isdigit() else colon - 1
    day = text[:start].rstrip(" ,t")
    return day, _read_clock(text[start:]) if day else np.nan


@functools.lru_cache(maxsize=200_000)
def _read_clock(text: str) -> float:
    """The time of day in universal time, in days; NaN if the text is none."""
    if not (match := _CLOCK.fullmatch(text)):
        return np.nan
    hour, minute, second, half, zone, sign, ahead, minutes_ahead = match.groups()
    hours = int(hour) % 12 + (12 if half == "pm" else 0) if half else int(hour)
    offset = _ZONES.get(zone or "utc", np.nan)
    if sign:
        offset = (int(ahead) + int(minutes_ahead or 0) / 60) * (1 if sign == "+" else -1)
    seconds = 3600 * (hours - offset) + 60 * int(minute) + float((second or "0").replace(",", "."))
    return seconds / 86_400 if hours <= 24 else np.nan


def _read_day(text: str, order: str) -> Moment | None:
    """A four-digit year in front or a month's name overrides `order`."""
    try:
        if text.isdigit() and len(text) == 4 and YEARS[0] <= int(text) <= YEARS[1]:
            return (int(text) - 1970 + 0.5) * _YEAR, _YEAR
        if text == "9999":
            return day_number(datetime.date.max), 0
        if match := _MONTH.fullmatch(text):
            first = datetime.date(int(match[2] or match[3]), _month(match[1] or match[4]), 1)
            months = 12 * (first.year - 1970) + first.month - 0.5
            return months * _MONTH_LENGTH, _MONTH_LENGTH
        match = _DAY.fullmatch(re.sub(r"^((?:19|20|99)\d\d)(\d\d)(\d\d)$", r"\1-\2-\3", text))
        if not match:
            return None
        if match[1].isalpha():
            order = "mdy"
        elif len(match[1]) == 4:
            order = "ymd"
        elif match[2].isalpha():
            order = "dmy"
        parts = dict(zip(order, match.groups(), strict=True))
        year = int(parts["y"])
        if len(parts["y"]) == 2:
            # Records are of the past: 68 is 1968 until 2068 has come.
            year += 2000 if 2000 + year <= datetime.date.today().year else 1900
        elif len(parts["y"]) != 4:
            return None
        return day_number(datetime.date(year, _month(parts["m"]), int(parts["d"]))), 0
    except ValueError:
        return None


def _month(text: str) -> int:
    named = (at for at, name in enumerate(_MONTHS.split(), start=1) if name.startswith(text))
    return next(named, None) or int(text)


def _day_number(text: str, *, from_1904: bool = False) -> Moment | None:
    with contextlib.suppress(ValueError):
        if DAY_NUMBERS[0] <= (number := float(text.replace(",", "."))) <= DAY_NUMBERS[1]:
            return number + SPREADSHEET_ZERO + (_DAYS_TO_1904 if from_1904 else 0), 0
    return None


def _day_numbers(
    table: Table,
    column: int,
    cells: Sequence[Cell],
    split: Sequence[tuple[str, float]],
    dated: dict[str, Moment],
) -> dict[str, Moment]:
    """Dates that lost their format in a spreadsheet. In text among dates, a number is a typo."""
    mixed = any(day in dated and day != "9999" for day, _ in split)
    numbers = {
        day: moment
        for cell, (day, _) in zip(cells, split, strict=True)
        if day and day not in dated and not (mixed and isinstance(cell, str))
        if (moment := _day_number(day, from_1904=table.from_1904))
    }
    if numbers:
        day, (days, _) = next(iter(numbers.items()))
        table.notes.append(
            f"column {table.name(column)}: read {day} as a spreadsheet's number for "
            f"{date_text(days)}"
        )
    return numbers
