"""Cells as lengths of time: 396:30, or a workbook's or a frame's own durations."""

import datetime
import re

import numpy as np
from numpy.typing import NDArray

from replacement_core.io.tables.table import (
    NO_VALUE,
    Cell,
    Faults,
    Table,
    cell_text,
    distinct_cells,
    faults_by_row,
)
from replacement_core.messages import brief

_DURATION = re.compile(
    r"(?:(\d{1,9}) days?,? )?(\d{1,3}(?:[, ]\d{3})+|\d{1,12}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?"
    r"(?: ?h)?",
    re.ASCII,
)


def read_hours(cell: Cell) -> float | None:
    """A duration in hours, or None if the cell is none."""
    if isinstance(cell, datetime.timedelta):
        return cell / datetime.timedelta(hours=1)
    if not (match := _DURATION.fullmatch(cell_text(cell).strip())):
        return None
    days, hours, minutes, seconds = (float(re.sub("[, ]", "", n or "0")) for n in match.groups())
    return 24 * days + hours + minutes / 60 + seconds / 3600


def parse_hours(table: Table, column: int) -> tuple[NDArray[np.float64], Faults]:
    """Durations in hours, NaN where a cell is empty or bad, and each bad row's reason."""
    cells, codes = distinct_cells(table.columns[column])
    hours, reasons = np.full(len(cells), np.nan), {}
    for at, cell in enumerate(cells):
        text = cell_text(cell).strip()
        if (found := 0 if text == "0" else read_hours(cell)) is not None:
            hours[at] = found
        elif text.lower() not in NO_VALUE:
            reasons[at] = f"{brief(text)} is not hours:minutes like the others"
    return hours[codes], faults_by_row(reasons, codes)
