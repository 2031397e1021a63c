"""The rows of Excel and OpenDocument workbooks.

calamine reads the values. It gives an error cell or a formula without its value as empty, and it
lays out every empty row up to the last filled one, so each format is first scanned for those.
"""

import contextlib
import io
import itertools
import zipfile
from collections.abc import Iterator
from typing import Any

from replacement_core.errors import InputError, ReplacementError, import_extra
from replacement_core.io.tables.table import Percent, Row
from replacement_core.io.tables.workbooks import binary, ods, xlsx
from replacement_core.io.tables.workbooks.markup import Markup, Merged

LIMIT_UNPACKED_BYTES = 1_000_000_000
LIMIT_CELLS = 50_000_000


def is_workbook(data: bytes) -> bool:
    """Whether the content starts like a zip archive (.xlsx, .ods) or a compound file (.xls)."""
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


class Workbook:
    """An open workbook, whose sheets are read when asked for."""

    def __init__(self, data: bytes, source: str) -> None:
        self._calamine = calamine = import_extra("python_calamine", "tables", "Reading a workbook")
        self.source, self._data = source, data
        self.merged: list[Merged] = []  # in the sheet whose rows were last read
        self.from_1904 = False
        with self._refusing_damage():
            self._archive = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(b"PK") else None
            parts = self._archive.infolist() if self._archive else []
            if sum(part.file_size for part in parts) > LIMIT_UNPACKED_BYTES:
                raise InputError(
                    f"{source} unpacks to more than the limit of {LIMIT_UNPACKED_BYTES:,} bytes"
                )
            self._markups: list[Markup] = []
            changes = {}
            if self._archive and ods.CONTENT in self._archive.namelist():
                # calamine lays out all the sheets of this format as it opens the file.
                changes[ods.CONTENT], self._markups = ods.scan(self._archive.read(ods.CONTENT))
                self._check_size(sum(markup.cells for markup in self._markups))
            self._book = self._opened(changes)
        self.sheets: list[str] = self._book.sheet_names
        self.visible: list[str] = [
            sheet.name
            for sheet in self._book.sheets_metadata
            if sheet.visible == calamine.SheetVisibleEnum.Visible
            and sheet.typ == calamine.SheetTypeEnum.WorkSheet
        ]

    def rows(self, sheet: str) -> Iterator[Row]:
        """The sheet's filled rows."""
        with self._refusing_damage():
            markup = self._scan(self.sheets.index(sheet))
            self._check_size(markup.cells)
            book = self._opened(markup.changes) if markup.changes else self._book
            cells = book.get_sheet_by_name(sheet)
            grid = cells.to_python(skip_empty_area=False)
            ranges = cells.merged_cell_ranges or ()
        self.from_1904 = markup.from_1904
        self.merged = markup.merged + [(top + 1, end + 1, at) for (top, at), (end, _) in ranges]
        for (row, column), text in markup.unusable.items():
            grid += [[] for _ in range(row + 1 - len(grid))]
            grid[row] += [""] * (column + 1 - len(grid[row]))
            grid[row][column] = text
        for row, column in markup.percents:
            with contextlib.suppress(IndexError):
                if type(grid[row][column]) in (int, float):
                    grid[row][column] = Percent(grid[row][column])
        for line, row_cells in zip(markup.lines or itertools.count(1), grid, strict=False):
            if any(not isinstance(cell, str) or cell.strip() for cell in row_cells):
                yield line, row_cells

    def _scan(self, number: int) -> Markup:
        if self._markups:
            return self._markups[number]
        if self._archive is None:
            return binary.scan_xls(self._data, number)
        if binary.XLSB_BOOK in self._archive.namelist():
            return binary.scan_xlsb(self._archive, number)
        return xlsx.scan(self._archive, self.sheets[number])

    def _opened(self, changes: dict[str, bytes]) -> Any:
        """The workbook, with other content in some of its parts."""
        file = io.BytesIO(b"" if changes else self._data)
        if changes and self._archive:
            with zipfile.ZipFile(file, "w") as copy:
                for name in self._archive.namelist():
                    copy.writestr(name, changes.get(name) or self._archive.read(name))
            file.seek(0)
        return self._calamine.CalamineWorkbook.from_filelike(file)

    def _check_size(self, cells: int) -> None:
        if cells > LIMIT_CELLS:
            raise InputError(
                f"{self.source} spans more than the limit of {LIMIT_CELLS:,} cells; "
                "delete the rows and columns beyond the data"
            )

    @contextlib.contextmanager
    def _refusing_damage(self) -> Iterator[None]:
        try:
            yield
        except (ReplacementError, MemoryError):
            raise
        except Exception as error:  # zip, XML and calamine each have exceptions of their own
            raise InputError(
                f"{self.source} cannot be read as a workbook; it may be damaged or have a password"
            ) from error
