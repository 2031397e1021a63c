"""Scanning an OpenDocument spreadsheet, whose rows and cells have counts in place of numbers."""

import re

from replacement_core.io.tables.workbooks.markup import UNCALCULATED, Markup

CONTENT = "content.xml"

_MOST_ROWS = 1_048_576
_SHEET_OR_ROW = re.compile(
    rb"<table:table[ >]|<table:table-row\b([^>]*?)(?:/>|>(.*?)</table:table-row>)", re.DOTALL
)
_CELL = re.compile(
    rb"<table:((?:covered-)?table-cell)\b([^>]*?)(?:/>|>(.*?)</table:\1>)", re.DOTALL
)
_REPEATS = re.compile(rb'table:number-(?:rows|columns)-repeated="(\d+)"')
_SPAN = re.compile(rb'table:number-rows-spanned="(\d+)"')
_FILLED = re.compile(rb"value-type=|table:formula=|<text:p")
_FROM_1904 = re.compile(rb'<table:null-date\b[^>]*date-value="1904-01-01')
_TEXT = re.compile(rb"<text:p[^>]*>([^<]*)")


def scan(xml: bytes) -> tuple[bytes, list[Markup]]:
    """The content without its empty rows, and the markup of each sheet."""
    sheets: list[tuple[Markup, list[int]]] = []
    line = widest = 0
    from_1904 = bool(_FROM_1904.search(xml))

    def kept(row: re.Match[bytes]) -> bytes:
        nonlocal line, widest
        if row[1] is None:
            sheets.append((Markup(from_1904=from_1904), []))
            line = widest = 0
            return row[0]
        first, line = line + 1, min(line + _repeats(row[1]), _MOST_ROWS)
        if not _FILLED.search(row[2] or b""):
            return b""
        found, lines = sheets[-1]
        places = range(len(lines), len(lines) + line + 1 - first)
        widest = max(widest, _note_cells(row[2], first, places, found))
        lines += range(first, line + 1)
        found.lines, found.cells = lines, len(lines) * widest
        return row[0]

    return _SHEET_OR_ROW.sub(kept, xml), [found for found, _ in sheets]


def _repeats(attributes: bytes) -> int:
    count = _REPEATS.search(attributes)
    return int(count[1]) if count else 1


def _note_cells(row: bytes, line: int, places: range, found: Markup) -> int:
    """Add a row's odd cells to `found`, and return its width."""
    column = width = 0
    for _, attributes, content in _CELL.findall(row):
        first, column = column, column + _repeats(attributes)
        if not (content or _FILLED.search(attributes)):
            continue
        width = column
        if span := _SPAN.search(attributes):
            found.merged.append((line, line + int(span[1]) - 1, first))
        cells = ((at, across) for at in places for across in range(first, column))
        text = shown[1].decode() if (shown := _TEXT.search(content)) else ""
        if b'value-type="percentage"' in attributes:
            found.percents += cells
        elif b'value-type="error"' in attributes:
            found.unusable |= dict.fromkeys(cells, text or "#N/A")
        elif b"table:formula=" in attributes and text.startswith(("#", "Err:")):
            found.unusable |= dict.fromkeys(cells, text)
        # A calculated formula that gives nothing still has its paragraph.
        elif b"table:formula=" in attributes and not content and b"value=" not in attributes:
            found.unusable |= dict.fromkeys(cells, UNCALCULATED)
    return width
