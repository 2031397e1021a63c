"""Writing a table as CSV or as an Excel workbook: whole or not at all, and with no formulas."""

import codecs
import datetime
import math
import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from replacement_core.errors import InputError, import_extra
from replacement_core.io.tables import arrow
from replacement_core.io.tables.delimited import Column, is_ascii, lines_of, listed
from replacement_core.io.tables.numbers import usual_decimal_mark
from replacement_core.io.tables.saving import check_writable, replacing
from replacement_core.io.tables.table import Cell, Table
from replacement_core.io.tables.text import FilePath

_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
_EXCEL_ROWS = 1_048_576
_EXCEL_CHARACTERS = 32_767
# A day with the number 0 reads as a time, and programs disagree on those before March 1900.
_FIRST_DAY, _FIRST_DAY_OF_1904 = datetime.date(1900, 3, 1), datetime.date(1904, 1, 2)
_CELLS_AT_ONCE = 200_000
_PLAIN_NUMBER = re.compile(r"0|-?[1-9]\d{0,14}|(?=.{,16}\Z)-?(?:0|[1-9]\d*)\.\d*[1-9]", re.ASCII)


def check_destination(path: FilePath, *, rows: int = 0) -> None:
    """Refuse a path that `write_table` could not write; call it before any long work."""
    check_writable(path, _SUFFIXES)
    if Path(path).suffix.lower() == ".xlsx":
        import_extra("xlsxwriter", "tables", "Writing a workbook")
        if rows >= _EXCEL_ROWS:
            raise InputError(f"an Excel sheet cannot hold {rows:,} rows; write a .csv file")


def write_table(
    path: FilePath,
    header: Sequence[str],
    columns: Sequence[Column],
    *,
    like: Table | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> None:
    """Write the columns in the format that the path's suffix names.

    None and NaN give empty cells. A CSV file follows the table `like` in using semicolons and
    decimal commas. Text that a spreadsheet would run gets a leading apostrophe in a CSV file,
    and is stored as text in a workbook.
    """
    check_destination(path, rows=len(columns[0]))
    suffix = Path(path).suffix.lower()
    chunks = _chunks(columns, progress)
    with replacing(path) as temporary:
        if suffix == ".xlsx":
            _write_workbook(temporary, header, chunks, like)
            return
        semicolons = like is not None and like.delimiter == ";"
        delimiter = "\t" if suffix != ".csv" else ";" if semicolons else ","
        mark, large = _decimal_mark(like), arrow.is_worthwhile(sum(map(len, columns)))
        with temporary.open("xb") as file:
            # Excel takes UTF-8 for a code page unless it is marked; other programs prefer no mark.
            file.write(b"" if all(map(is_ascii, (header, *columns))) else codecs.BOM_UTF8)
            file.write(lines_of([[name] for name in header], delimiter, mark))
            file.writelines(lines_of(chunk, delimiter, mark, with_arrow=large) for chunk in chunks)


def _chunks(
    columns: Sequence[Column], progress: Callable[[int, int], None] | None
) -> Iterator[list[Column]]:
    total, size = max(map(len, columns)), math.ceil(_CELLS_AT_ONCE / len(columns))
    for start in range(0, total, size):
        yield [column[start : start + size] for column in columns]
        if progress:
            progress(min(start + size, total), total)


def _decimal_mark(like: Table | None) -> str:
    return "." if like is None else usual_decimal_mark(like)[0]


def _write_workbook(
    path: Path, header: Sequence[str], chunks: Iterator[list[Column]], like: Table | None
) -> None:
    xlsxwriter = import_extra("xlsxwriter", "tables", "Writing a workbook")
    # From a text file every cell is a string; those that would show unchanged become numbers.
    untyped = like is not None and like.delimiter is not None and _decimal_mark(like) == "."
    # A bare day number is copied as it is, so the days must count as they did.
    from_1904 = like is not None and like.from_1904
    options = {"constant_memory": True, "tmpdir": path.parent, "date_1904": from_1904}
    book = xlsxwriter.Workbook(path, options)
    sheet = book.add_worksheet()
    formats = {
        kind: book.add_format({"num_format": pattern})
        for kind, pattern in [
            (datetime.date, "yyyy-mm-dd"),
            (datetime.datetime, "yyyy-mm-dd hh:mm:ss"),
            (datetime.time, "hh:mm:ss"),
            (datetime.timedelta, "[h]:mm:ss"),
        ]
    }

    def put(row: int, column: int, cell: Any) -> None:
        if _is_beyond_excel(cell, _FIRST_DAY_OF_1904 if from_1904 else _FIRST_DAY):
            cell = str(cell)
        if isinstance(cell, str):
            if len(cell) > _EXCEL_CHARACTERS:
                raise InputError(f"row {row + 1} has a text too long for Excel; write a .csv file")
            if untyped and _PLAIN_NUMBER.fullmatch(cell):
                sheet.write_number(row, column, float(cell))
            elif cell.startswith("<r>") and cell.endswith("</r>"):
                # XlsxWriter would take this for its own markup.
                sheet.write_rich_string(row, column, cell[:1], cell[1:2], cell[2:])
            elif cell:
                sheet.write_string(row, column, cell)
        elif type(cell) in formats:
            sheet.write_datetime(row, column, cell, formats[type(cell)])
        elif cell is not None and not math.isnan(cell):
            sheet.write(row, column, cell if math.isfinite(cell) else str(cell))

    sheet.freeze_panes(1, 0)
    for column, name in enumerate(header):
        sheet.set_column(column, column, min(max(len(name) + 2, 12), 40))
        put(0, column, name)
    rows = (row for chunk in chunks for row in zip(*map(listed, chunk), strict=True))
    try:
        for row, cells in enumerate(rows, start=1):
            for column, cell in enumerate(cells):
                put(row, column, cell)
    finally:
        try:
            book.close()
        except xlsxwriter.exceptions.FileCreateError as error:
            raise error.args[0] from None


def _is_beyond_excel(cell: Cell | None, first_day: datetime.date) -> bool:
    """Excel keeps 15 digits, and knows no time zones and no early dates."""
    if isinstance(cell, int):
        return abs(cell) >= 10**15
    early = isinstance(cell, datetime.date) and cell.toordinal() < first_day.toordinal()
    return early or getattr(cell, "tzinfo", None) is not None
