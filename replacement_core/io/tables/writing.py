"""Writing a table as CSV or as an Excel workbook: whole or not at all, and with no formulas."""

import csv
import datetime
import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from replacement_core.errors import InputError, import_extra
from replacement_core.io.tables.numbers import usual_decimal_mark
from replacement_core.io.tables.saving import check_writable, replacing
from replacement_core.io.tables.table import Cell, Table, cell_text
from replacement_core.io.tables.text import FilePath

Column = Sequence[Cell | None] | NDArray[Any]

_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
_EXCEL_ROWS = 1_048_576
_EXCEL_CHARACTERS = 32_767
_CHUNK = 20_000
_FORMULA = re.compile(r"[\t\r]|\s*+(?:[=@]|[-+](?![\d.,]*+(?:[eE][-+]?\d+)?\s*+\Z))")
# Stopping at the next line feed keeps a run of empty cells from taking quadratic time.
_MAYBE_FORMULA = re.compile(r"\n[^\S\n]*+[-+=@]|\n[\t\r]")
_PLAIN_NUMBER = re.compile(r"0|-?[1-9]\d{0,14}|(?=.{,16}\Z)-?(?:0|[1-9]\d*)\.\d*[1-9]", re.ASCII)


def check_destination(path: FilePath, *, rows: int = 0) -> None:
    """Refuse a path that `write_table` could not write; call it before any long work."""
    check_writable(path, _SUFFIXES)
    if Path(path).suffix.lower() == ".xlsx":
        import_extra("xlsxwriter", "tables", "Writing a workbook")
        if rows >= _EXCEL_ROWS:
            raise InputError(f"an Excel sheet cannot hold {rows:,} rows; write a .csv file")


def write_table(
    path: FilePath, header: Sequence[str], columns: Sequence[Column], *, like: Table | None = None
) -> None:
    """Write the columns in the format that the path's suffix names.

    None and NaN give empty cells. A CSV file follows the table `like` in using semicolons and
    decimal commas. Text that a spreadsheet would run gets a leading apostrophe in a CSV file,
    and is stored as text in a workbook.
    """
    check_destination(path, rows=len(columns[0]))
    suffix = Path(path).suffix.lower()
    with replacing(path) as temporary:
        if suffix == ".xlsx":
            _write_workbook(temporary, header, columns, like)
        else:
            _write_text(temporary, header, columns, like, tabs=suffix != ".csv")


def _chunks(columns: Sequence[Column]) -> Iterator[list[Column]]:
    for start in range(0, max(map(len, columns)), _CHUNK):
        yield [column[start : start + _CHUNK] for column in columns]


def _decimal_mark(like: Table | None) -> str:
    return "." if like is None else usual_decimal_mark(like)[0]


def _write_text(
    path: Path, header: Sequence[str], columns: Sequence[Column], like: Table | None, *, tabs: bool
) -> None:
    delimiter = "\t" if tabs else ";" if like is not None and like.delimiter == ";" else ","
    mark = _decimal_mark(like)
    # Excel takes UTF-8 for a code page unless it is marked; other programs prefer no mark.
    words = (cells for cells in (header, *columns) if not _is_numeric(cells))
    plain = all("".join(map(str, cells)).isascii() for cells in words)
    with path.open("x", encoding="utf-8" if plain else "utf-8-sig", newline="") as file:
        writer = csv.writer(file, delimiter=delimiter)
        writer.writerow(safe_texts(header, mark))
        for chunk in _chunks(columns):
            writer.writerows(zip(*(safe_texts(cells, mark) for cells in chunk), strict=True))


def _is_numeric(cells: Column) -> bool:
    return isinstance(cells, np.ndarray) and cells.dtype.kind in "fiu"


def _listed(cells: Column) -> Sequence[Any]:
    return cells.tolist() if isinstance(cells, np.ndarray) else cells


def safe_texts(cells: Column, mark: str) -> list[str]:
    """Cells for a CSV file with this decimal mark, and nothing that a spreadsheet would run."""
    if _is_numeric(cells):
        joined = "\n".join(map(repr, _listed(cells))) + "\n"
        return joined.replace(".0\n", "\n").replace("nan", "").replace(".", mark).split("\n")[:-1]
    texts = [cell if isinstance(cell, str) else _text(cell, mark) for cell in _listed(cells)]
    if not _MAYBE_FORMULA.search("\n" + "\n".join(texts)):
        return texts
    return [f"'{text}" if _FORMULA.match(text) and text != "-inf" else text for text in texts]


def _text(cell: Cell | None, mark: str) -> str:
    if isinstance(cell, float):
        return "" if math.isnan(cell) else cell_text(cell).replace(".", mark)
    return "" if cell is None else cell_text(cell)


def _write_workbook(
    path: Path, header: Sequence[str], columns: Sequence[Column], like: Table | None
) -> None:
    xlsxwriter = import_extra("xlsxwriter", "tables", "Writing a workbook")
    # From a text file every cell is a string; those that would show unchanged become numbers.
    untyped = like is not None and like.delimiter is not None and _decimal_mark(like) == "."
    book = xlsxwriter.Workbook(path, {"constant_memory": True, "tmpdir": path.parent})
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
        if _is_beyond_excel(cell):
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
    rows = (row for chunk in _chunks(columns) for row in zip(*map(_listed, chunk), strict=True))
    try:
        for row, cells in enumerate(rows, start=1):
            for column, cell in enumerate(cells):
                put(row, column, cell)
    finally:
        try:
            book.close()
        except xlsxwriter.exceptions.FileCreateError as error:
            raise error.args[0] from None


def _is_beyond_excel(cell: Cell | None) -> bool:
    """Excel keeps 15 digits, and knows no time zones and no dates before 1900."""
    if isinstance(cell, int):
        return abs(cell) >= 10**15
    early = isinstance(cell, datetime.date) and cell.year < 1900
    return early or getattr(cell, "tzinfo", None) is not None
