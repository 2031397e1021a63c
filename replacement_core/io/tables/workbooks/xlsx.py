"""Scanning a sheet of an .xlsx file. Patterns do it, since an XML parser is ten times as slow."""

import functools
import itertools
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from replacement_core.io.tables.workbooks.markup import UNCALCULATED, Markup, Place, linked_part

_BOOK, _STYLES = "xl/workbook.xml", "xl/styles.xml"
_PERCENT_FORMATS = {"9", "10"}  # built in: 0% and 0.00%
_WIDEST_GAP = 10
_SPARE_CELLS = 100_000  # empty ones that cost too little to be worth removing

_REFERENCE = re.compile(rb""" r=["']([A-Z]{1,3})?(\d+)["']""")
_TAG = re.compile(rb"<(?:\w+:)?(row|c)\b([^>]*)>")
_CELL_END = re.compile(rb"</(?:\w+:)?c>")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ />]")
_VALUE = re.compile(rb"<(?:\w+:)?v(?: [^>]*)?>([^<]*)<")
_TYPE, _STYLE = (re.compile(rb""" %s=["'](\w+)""" % name) for name in (b"t", b"s"))


def scan(archive: zipfile.ZipFile, sheet: str) -> Markup:
    book = ElementTree.fromstring(archive.read(_BOOK))
    entry = next(node for node in book.iterfind(".//{*}sheet") if node.get("name") == sheet)
    key = next(value for name, value in entry.items() if name.endswith("}id"))
    part = linked_part(archive, _BOOK, key)
    found = _compacted(part, archive.read(part))
    found.from_1904 = any(
        node.get("date1904") in ("1", "true") for node in book.iterfind("{*}workbookPr")
    )
    xml = found.changes.get(part) or archive.read(part)
    shares = _percent_styles(archive)
    if not (shares or _FORMULA.search(xml) or re.search(rb"""t=["']e["']""", xml)):
        return found
    results = {}
    for place, attributes, content in _cells(xml):
        kind, value = _TYPE.search(attributes), _VALUE.search(content)
        if kind and kind[1] == b"e":
            found.unusable[place] = value[1].decode() if value else "#N/A"
        elif _FORMULA.search(content):
            results[place] = value[1] if value else b""
            # Only a formula that gives text can give nothing.
            if not results[place] and not (kind and kind[1] in (b"str", b"inlineStr")):
                found.unusable[place] = UNCALCULATED
        if shares and (style := _STYLE.search(attributes)) and int(style[1]) in shares:
            found.percents.append(place)
    # A program that cannot calculate writes 0 for every result, and asks Excel to start afresh.
    afresh = book.find("{*}calcPr[@fullCalcOnLoad='1']") is not None
    if afresh and set(results.values()) <= {b"", b"0"}:
        found.unusable |= dict.fromkeys(results, UNCALCULATED)
    return found


def _compacted(part: str, xml: bytes) -> Markup:
    """Number the rows and columns anew if most of the sheet is empty, as with one stray cell."""
    references = _REFERENCE.findall(xml)
    rows = sorted({int(row) for letters, row in references if letters})
    columns = sorted({letters for letters, _ in references if letters}, key=_column)
    spanned = rows[-1] * (_column(columns[-1]) + 1) if rows else 0
    if spanned < 2 * len(rows) * len(columns) + _SPARE_CELLS:
        return Markup(cells=spanned)
    new_rows = {row: at for at, row in enumerate(rows, start=1)}
    # Columns keep their places up to the first gap that is too wide to be a matter of layout.
    places = itertools.accumulate(
        map(_column, columns), lambda last, at: at if at - last < _WIDEST_GAP else last + 1
    )
    new_columns = dict(zip(columns, map(_letters, places), strict=True))

    def renumbered(match: re.Match[bytes]) -> bytes:
        return b' r="%s%d"' % (new_columns.get(match[1], b""), new_rows.get(int(match[2]), 1))

    changed = re.sub(rb"<(?:\w+:)?dimension [^>]*/>", b"", _REFERENCE.sub(renumbered, xml), count=1)
    return Markup(
        changes={part: changed},
        lines=rows,
        cells=len(rows) * (_column(new_columns[columns[-1]]) + 1),
    )


def _cells(xml: bytes) -> Iterator[tuple[Place, bytes, bytes]]:
    """Each cell's place, attributes and content. One without a reference follows the last."""
    row = column = -1
    for tag in _TAG.finditer(xml):
        at = _REFERENCE.search(tag[2])
        if tag[1] == b"row":
            row, column = int(at[2]) - 1 if at else row + 1, -1
            continue
        row, column = (int(at[2]) - 1, _column(at[1])) if at else (row, column + 1)
        if not tag[0].endswith(b"/>") and (end := _CELL_END.search(xml, tag.end())):
            yield (row, column), tag[2], xml[tag.end() : end.start()]


def _percent_styles(archive: zipfile.ZipFile) -> set[int]:
    if _STYLES not in archive.namelist():
        return set()
    styles = ElementTree.fromstring(archive.read(_STYLES))
    formats = _PERCENT_FORMATS | {
        node.get("numFmtId")
        for node in styles.iterfind("{*}numFmts/{*}numFmt")
        if "%" in re.sub(r'"[^"]*"|\\.', "", node.get("formatCode", ""))
    }
    listed = styles.iterfind("{*}cellXfs/{*}xf")
    return {at for at, node in enumerate(listed) if node.get("numFmtId") in formats}


@functools.cache
def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1])) - 1


def _letters(column: int) -> bytes:
    before, last = divmod(column, 26)
    return (_letters(before - 1) if before else b"") + bytes([65 + last])
