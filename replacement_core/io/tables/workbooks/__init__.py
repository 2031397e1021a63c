"""The rows of Excel and OpenDocument workbooks.

calamine reads the values. It gives an error cell or a formula without its value as empty, and it
lays out every empty row up to the last filled one, so each format is first surveyed for those.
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
from replacement_core.io.tables.workbooks.survey import Merged, Survey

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
            self._surveys: list[Survey] = []
            changes = {}
            if self._archive and ods.CONTENT in self._archive.namelist():
                # calamine lays out all the sheets of this format as it opens the file.
                changes[ods.CONTENT], self._surveys = ods.survey(self._archive.read(ods.CONTENT))
                self._refuse_sprawl(sum(survey.cells for survey in self._surveys))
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
            survey = self._survey(self.sheets.index(sheet))
            self._refuse_sprawl(survey.cells)
            book = self._opened(survey.changes) if survey.changes else self._book
            cells = book.get_sheet_by_name(sheet)
            grid = cells.to_python(skip_empty_area=False)
            ranges = cells.merged_cell_ranges or ()
        self.from_1904 = survey.from_1904
        self.merged = survey.merged + [(top + 1, end + 1, at) for (top, at), (end, _) in ranges]
        for (row, column), text in survey.unusable.items():
            grid += [[] for _ in range(row + 1 - len(grid))]
            grid[row] += [""] * (column + 1 - len(grid[row]))
            grid[row][column] = text
        for row, column in survey.percents:
            with contextlib.suppress(IndexError):
                if type(grid[row][column]) in (int, float):
                    grid[row][column] = Percent(grid[row][column])
        for line, row_cells in zip(survey.lines or itertools.count(1), grid, strict=False):
            if any(not isinstance(cell, str) or cell.strip() for cell in row_cells):
                yield line, row_cells

    def _survey(self, number: int) -> Survey:
        if self._surveys:
            return self._surveys[number]
        if self._archive is None:
            return binary.survey_xls(self._data, number)
        if binary.XLSB_BOOK in self._archive.namelist():
            return binary.survey_xlsb(self._archive, number)
        return xlsx.survey(self._archive, self.sheets[number])

    def _opened(self, changes: dict[str, bytes]) -> Any:
        """The workbook, with other content in some of its parts."""
        file = io.BytesIO(b"" if changes else self._data)
        if changes and self._archive:
            with zipfile.ZipFile(file, "w") as copy:
                for name in self._archive.namelist():
                    copy.writestr(name, changes.get(name) or self._archive.read(name))
            file.seek(0)
        return self._calamine.CalamineWorkbook.from_filelike(file)

    def _refuse_sprawl(self, cells: int) -> None:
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
