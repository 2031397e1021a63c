"""The rows of Excel and OpenDocument workbooks."""

import contextlib
import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from xml.etree import ElementTree

from replacement_core.errors import InputError, ReplacementError, import_extra
from replacement_core.io.tables.table import Cell

LIMIT_UNPACKED_BYTES = 1_000_000_000
LIMIT_CELLS = 50_000_000

Row = tuple[int, Sequence[Cell]]  # the line number, and the cells

_ERROR_CELL = re.compile(
    rb'<c r="([A-Z]+)(\d+)"[^>]* t="e"[^>]*>(?:<f[^>]*>(?:[^<]*</f>)?)?<v>([^<]*)'
)
_EXTENT = re.compile(rb'<dimension ref="\w+:([A-Z]{1,3})(\d{1,9})"')


def is_workbook(data: bytes) -> bool:
    """Whether the content starts like a zip archive (.xlsx, .ods) or a compound file (.xls)."""
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


class Workbook:
    """An open workbook, whose sheets are read when asked for."""

    def __init__(self, data: bytes, source: str) -> None:
        calamine = import_extra("python_calamine", "tables", "Reading a workbook")
        self.source = source
        with self._refusing_damage():
            self._archive = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(b"PK") else None
            parts = self._archive.infolist() if self._archive else []
            if sum(part.file_size for part in parts) > LIMIT_UNPACKED_BYTES:
                raise InputError(
                    f"{source} unpacks to more than the limit of {LIMIT_UNPACKED_BYTES:,} bytes"
                )
            self._book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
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
            errors = self._error_cells(sheet)
            grid = self._book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
        for row, column, text in errors:
            grid[row][column] = text
        for line, cells in enumerate(grid, start=1):
            if any(not isinstance(cell, str) or cell.strip() for cell in cells):
                yield line, cells

    def _error_cells(self, sheet: str) -> list[tuple[int, int, str]]:
        """Where an .xlsx sheet shows #N/A and the like, which calamine reports as empty."""
        xml = self._sheet_xml(sheet)
        extent = _EXTENT.search(xml[:4096])
        if extent and _column_number(extent[1]) * int(extent[2]) > LIMIT_CELLS:
            raise InputError(
                f"{self.source} spans more than the limit of {LIMIT_CELLS:,} cells; "
                "delete the rows and columns beyond the data"
            )
        found = _ERROR_CELL.findall(xml) if b' t="e"' in xml else []
        return [(int(row) - 1, _column_number(at) - 1, text.decode()) for at, row, text in found]

    def _sheet_xml(self, sheet: str) -> bytes:
        if self._archive is None or "xl/workbook.xml" not in self._archive.namelist():
            return b""
        book = ElementTree.fromstring(self._archive.read("xl/workbook.xml"))
        links = ElementTree.fromstring(self._archive.read("xl/_rels/workbook.xml.rels"))
        entry = next(node for node in book.iterfind(".//{*}sheet") if node.get("name") == sheet)
        key = next(value for name, value in entry.items() if name.endswith("}id"))
        target = next(link.attrib["Target"] for link in links if link.get("Id") == key)
        return self._archive.read(target[1:] if target.startswith("/") else f"xl/{target}")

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


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
