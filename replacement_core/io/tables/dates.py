"""Cells as dates. Day and month are told apart by the dates themselves or by the user."""

import datetime
import re
from collections.abc import Collection, Sequence

import numpy as np
from numpy.typing import NDArray

from replacement_core.errors import brief, unknown_name
from replacement_core.io.tables.table import Cell, Table, cell_text

DATE_ORDERS = ("dmy", "mdy", "ymd")

_MONTHS = "january february march april may june july august september october november december"
_DATE = re.compile(
    r"(\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?[-/., ]+(\d{1,2}|[a-z]{3,9})(?:st|nd|rd|th)?[-/., ]+"
    r"(\d{1,4})\.?(?:[t, ]+(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)? ?(z|[-+]\d\d:?\d\d)?)?",
    re.ASCII,
)
_EPOCH = datetime.datetime(1970, 1, 1)


def parse_dates(
    table: Table, columns: Sequence[int], *, order: str | None = None, blank: Collection[str] = ()
) -> list[NDArray[np.float64]]:
    """Each column in days since 1970, NaN where empty. Raises for a bad or an ambiguous cell.

    The columns share one order of day and month. The lower-case words in `blank` count as empty.
    """
    if order not in (None, *DATE_ORDERS):
        raise unknown_name("date order", order, DATE_ORDERS)
    distinct = dict.fromkeys(cell for column in columns for cell in table.columns[column])
    filled = [cell for cell in distinct if cell_text(cell).strip().lower() not in ("", *blank)]
    readings = [
        {cell: days for cell in filled if (days := read_date(cell, choice)) is not None}
        for choice in ([order] if order else DATE_ORDERS)
    ]
    best = max(readings, key=len)
    rivals = [other for other in readings if len(other) == len(best) and other != best]
    faults = {cell: "is not a date like the others" for cell in filled if cell not in best}
    if not best:
        faults = dict.fromkeys(filled, "is not a date; write dates like 2021-03-25")
    elif rivals and not faults:
        cell = next(cell for cell in best if rivals[0][cell] != best[cell])
        faults = {cell: "is ambiguous: say which comes first with --date-order dmy, mdy or ymd"}
    for column in columns if faults else ():
        cells = enumerate(table.columns[column])
        table.refuse(
            column,
            {row: f"{brief(cell_text(at))} {faults[at]}" for row, at in cells if at in faults},
        )
    return [np.array([best.get(cell, np.nan) for cell in table.columns[at]]) for at in columns]


def read_date(cell: Cell, order: str) -> float | None:
    """Days since 1970, or None. A four-digit year in front or a month's name overrides `order`."""
    text = cell_text(cell).strip().lower()[:60]
    match = _DATE.fullmatch(re.sub(r"^((?:19|20)\d\d)(\d\d)(\d\d)$", r"\1-\2-\3", text))
    if not match:
        return None
    first, second, third, hour, minute, seconds, half, zone = match.groups()
    if first.isalpha():
        order = "mdy"
    elif len(first) == 4:
        order = "ymd"
    elif second.isalpha():
        order = "dmy"
    parts = dict(zip(order, (first, second, third), strict=True))
    named = [at for at, name in enumerate(_MONTHS.split(), start=1) if name.startswith(parts["m"])]
    try:
        year = int(parts["y"])
        if len(parts["y"]) == 2:
            # Records are of the past: 68 is 1968 until 2068 has come.
            year += 2000 if 2000 + year <= datetime.date.today().year else 1900
        elif len(parts["y"]) != 4:
            return None
        hours = int(hour or 0) % 12 + 12 * (half == "pm") if half else int(hour or 0)
        month = named[0] if named else int(parts["m"])
        moment = datetime.datetime(year, month, int(parts["d"]), hours, int(minute or 0))
        offset = datetime.datetime.strptime(zone.upper(), "%z").utcoffset() if zone else None
    except ValueError:
        return None
    elapsed = moment - _EPOCH - (offset or datetime.timedelta())
    return (elapsed.total_seconds() + float(seconds or 0)) / 86_400


def day_number(day: datetime.date) -> int:
    """A date on the scale that `read_date` uses."""
    return (day - _EPOCH.date()).days
