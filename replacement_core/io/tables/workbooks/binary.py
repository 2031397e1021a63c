"""Scanning Excel's binary formats, by the records that [MS-XLS] and [MS-XLSB] describe."""

import io
import itertools
import struct
import zipfile
from collections.abc import Iterator

from replacement_core.errors import import_extra
from replacement_core.io.tables.workbooks.markup import UNCALCULATED, Markup, linked_part

XLSB_BOOK = "xl/workbook.bin"

_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_BOUND_SHEET, _BOOL_OR_ERROR, _FORMULA, _END = 0x85, 0x205, 0x06, 0x0A
_DATE_MODE, _BOOK_PROPERTIES = 0x22, 153  # in .xls and in .xlsb; the first bit is set for 1904
_NO_NUMBER, _ERROR_RESULT, _EMPTY_RESULT = b"\xff\xff", 2, 3
_EMPTY_LITERAL = b"\x17\x00"
_ROW, _ERROR_CELLS, _VALUE_CELLS, _SHEET = 0, (3, 11), range(2, 12), 156


def scan_xls(data: bytes, number: int) -> Markup:
    """The format has 65,536 rows at most, so none need removing."""
    olefile = import_extra("olefile", "tables", "Reading an .xls workbook")
    with olefile.OleFileIO(io.BytesIO(data)) as file:
        stream = file.openstream("Workbook" if file.exists("Workbook") else "Book").read()
    starts = [body for kind, body in _xls_records(stream, 0) if kind == _BOUND_SHEET]
    modes = (body for kind, body in _xls_records(stream, 0) if kind == _DATE_MODE)
    found, results = Markup(from_1904=any(body[0] & 1 for body in modes)), {}
    for kind, body in _xls_records(stream, int.from_bytes(starts[number][:4], "little")):
        if kind == _BOOL_OR_ERROR and body[7]:
            found.unusable[struct.unpack_from("<HH", body)] = _error(body[6])
        elif kind == _FORMULA:
            place, result = struct.unpack_from("<HH", body), body[6:14]
            results[place] = result[0] if result.endswith(_NO_NUMBER) else None
            if _EMPTY_LITERAL in body[22:]:  # as in IF(A1>0, A1, "")
                results[place] = None
            if result.endswith(_NO_NUMBER) and result[0] == _ERROR_RESULT:
                found.unusable[place] = _error(result[2])
    # A program that cannot calculate gives every formula an empty result.
    if set(results.values()) == {_EMPTY_RESULT}:
        found.unusable |= dict.fromkeys(results, UNCALCULATED)
    return found


def scan_xlsb(archive: zipfile.ZipFile, number: int) -> Markup:
    book = archive.read(XLSB_BOOK)
    entry = [start for kind, start in _xlsb_records(book) if kind == _SHEET][number]
    (length,) = struct.unpack_from("<I", book, entry + 8)
    part = linked_part(archive, XLSB_BOOK, book[entry + 12 :][: 2 * length].decode("utf-16-le"))
    sheet = bytearray(content := archive.read(part))
    modes = (book[start] for kind, start in _xlsb_records(book) if kind == _BOOK_PROPERTIES)
    found, lines, width = Markup(from_1904=any(mode & 1 for mode in modes)), list[int](), 0
    for kind, start in _xlsb_records(content):
        if kind == _ROW:
            lines.append(struct.unpack_from("<I", content, start)[0] + 1)
            struct.pack_into("<I", sheet, start, len(lines) - 1)
        elif kind in _VALUE_CELLS:
            (column,) = struct.unpack_from("<I", content, start)
            width = max(width, column + 1)
            if kind in _ERROR_CELLS:
                found.unusable[len(lines) - 1, column] = _error(content[start + 8])
    found.changes, found.lines, found.cells = {part: bytes(sheet)}, lines, len(lines) * width
    return found


def _error(code: int) -> str:
    return _ERRORS.get(code, "#N/A")


def _xls_records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """The kind and the body of each record, up to the end of the sheet or of the book's part."""
    kind = None
    while at + 4 <= len(stream) and kind != _END:
        kind, size = struct.unpack_from("<HH", stream, at)
        at += 4 + size
        yield kind, stream[at - size : at]


def _xlsb_records(data: bytes) -> Iterator[tuple[int, int]]:
    """The kind of each record, and where its body starts."""
    at = 0
    while at < len(data):
        kind, at = _varint(data, at)
        size, at = _varint(data, at)
        yield kind, at
        at += size


def _varint(data: bytes, at: int) -> tuple[int, int]:
    value = 0
    for shift in itertools.count(0, 7):
        value, at = value | (data[at] & 0x7F) << shift, at + 1
        if data[at - 1] < 0x80:
            break
    return value, at
