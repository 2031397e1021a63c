"""From a CSV file or a workbook to a table: finding the delimiter, the sheet and the header."""

import contextlib
import csv
import io
import itertools
import re
import statistics
from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence

from replacement_core.errors import InputError, brief, unknown_name
from replacement_core.io.tables.numbers import UNIT
from replacement_core.io.tables.table import Cell, Table, cell_text
from replacement_core.io.tables.text import FilePath, decode, label, read_bytes
from replacement_core.io.tables.workbooks import Row, Workbook, is_workbook

LIMIT_BYTES = 500_000_000
LIMIT_COLUMNS = 1_000
DECIMAL_MARKS = {"point": ".", "comma": ","}

_HEAD_ROWS = 60  # the header is looked for among this many filled rows
_DELIMITERS = "\t;|, "  # in a tie the earlier wins: commas also occur inside numbers
_ONE_COLUMN = "\x1f"
_VALUE = re.compile(r"[\W_]*\d[\d\W_]*(?:[eE][-+]?\d+)?")
_UNIT_LABEL = re.compile(rf"[-–—]|{UNIT}|\(\D*\)|\[\D*\]", re.IGNORECASE)

Known = Callable[[str], bool]


def read_table(
    path: FilePath,
    *,
    known: Known = lambda name: False,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Table:
    """Read delimited text or a workbook; the content decides which, not the file's name.

    `known` says whether a text is a column name that the caller expects, which tells the header
    from a title and the sheet of data from others. `decimal` is "point" or "comma".
    """
    mark = DECIMAL_MARKS.get(decimal or "", decimal)
    if mark not in (None, *DECIMAL_MARKS.values()):
        raise unknown_name("decimal mark", decimal, DECIMAL_MARKS)
    source = label(path)
    data = read_bytes(path, limit_bytes=LIMIT_BYTES)
    notes: list[str] = []
    if is_workbook(data):
        delimiter = None
        rows = _sheet_rows(Workbook(data, source), sheet, known, notes)
    else:
        if sheet is not None:
            raise InputError(f"{source} is a text file, so it has no sheet {brief(sheet)}")
        text, guess = decode(data, source, encoding)
        if guess:
            notes.append(f"not Unicode, so read as {guess} (--encoding names another)")
        if not re.search(r"[^\s,;|]", text):
            raise InputError(f"{source} is empty")
        if text[:200].lstrip().startswith(("<", "{", "%PDF")):
            raise InputError(f"{source} is not a table; save it as CSV or as an Excel workbook")
        if declared := re.match(r'"?sep=(.)"?(?=\n)', text, re.IGNORECASE):
            delimiter, text = declared[1], text[declared.end() :]
        else:
            delimiter = _find_delimiter(text[:200_000], known)
        rows = _text_rows(text, delimiter, source)
    header, columns, lines = _collect(rows, source, known, notes)
    return Table(
        source=source,
        header=header,
        columns=columns,
        lines=lines,
        delimiter="," if delimiter == _ONE_COLUMN else delimiter,
        decimal=mark,
        notes=notes,
    )


def _text_rows(text: str, delimiter: str, source: str) -> Iterator[Row]:
    # Strict quoting matters because an unclosed quote swallows the rows after it.
    if '" ' in text and delimiter != " ":
        text = re.sub(rf'(?<!")" +(?={re.escape(delimiter)}|\n|\Z)', '"', text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            if "".join(cells).strip():
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"{source}, line {line}: a quotation mark is unmatched or a cell is too long ({error})"
        ) from error


def _find_delimiter(text: str, known: Known) -> str:
    """The delimiter under which the rows best fit the header."""
    best, best_score = _ONE_COLUMN, (0, 0.0)
    for delimiter in _DELIMITERS:
        head: list[Row] = []
        with contextlib.suppress(InputError):
            head.extend(itertools.islice(_text_rows(text, delimiter, ""), _HEAD_ROWS))
        if not head:
            continue
        header, *body = (cells for _, cells in head[_find_header(head, known) :])
        fitting = [_width(cells) <= len(header) <= len(cells) for cells in body] or [True]
        share = statistics.fmean(fitting)
        if len(header) < 2 or (delimiter == " " and (best != _ONE_COLUMN or share < 0.9)):
            continue
        # Under a one-word header, "1,5" is one number and not two.
        if _values(header) == len(header) and not _values(head[0][1]) and len(head[0][1]) == 1:
            continue
        split = any(len(cells) > 1 for cells in body) or not body
        score = (1 + any(map(known, map(cell_text, header))), share)
        if split and score > best_score:
            best, best_score = delimiter, score
    return best


def _sheet_rows(book: Workbook, sheet: str | None, known: Known, notes: list[str]) -> Iterator[Row]:
    if sheet is not None:
        if sheet not in book.sheets:
            raise unknown_name("sheet", sheet, book.sheets)
        return book.rows(sheet)
    if len(book.visible) == 1:
        return book.rows(book.visible[0])
    heads = {name: list(itertools.islice(book.rows(name), _HEAD_ROWS)) for name in book.visible}
    filled = [name for name, head in heads.items() if head]
    likely = [name for name in filled if any(_names(cells, known) for _, cells in heads[name][:-1])]
    choices = likely or filled
    if len(choices) > 1:
        raise InputError(
            f"{book.source} has several sheets ({', '.join(map(brief, choices))}); "
            "choose one with --sheet"
        )
    if len(filled) > 1:
        notes.append(f"read sheet {brief(choices[0])} (--sheet names another)")
    return book.rows(choices[0]) if choices else iter(())


def _filled(cells: Sequence[Cell]) -> list[str]:
    return [text for cell in cells if (text := cell_text(cell).strip())]


def _width(cells: Sequence[Cell]) -> int:
    return max((at + 1 for at, cell in enumerate(cells) if cell_text(cell).strip()), default=0)


def _values(cells: Sequence[Cell]) -> int:
    """How many cells are numbers or dates."""
    return sum(bool(_VALUE.fullmatch(text[:50])) for text in _filled(cells))


def _names(cells: Sequence[Cell], known: Known) -> int:
    """How many expected names a row has beyond its numbers: "120, failed" is not a header."""
    return max(0, sum(map(known, _filled(cells[:LIMIT_COLUMNS]))) - _values(cells))


def _find_header(head: Sequence[Row], known: Known) -> int:
    """The first row that has the most expected names and is as wide as the data."""
    rows = [cells[: LIMIT_COLUMNS + 1] for _, cells in head]
    typical = statistics.median_high(len(_filled(cells)) for cells in rows)
    wide = [2 * len(_filled(cells)) > typical for cells in rows]

    def merit(at: int) -> tuple[bool, int, bool, int]:
        cells = rows[at]
        # A second row of words far down is a bad record or a repeated header, not the header.
        late = sum(wide[above] and _values(rows[above]) > 0 for above in range(at)) > 5
        words = wide[at] and not _values(cells)
        return wide[at] and not late, _names(cells, known), words, min(len(_filled(cells)), typical)

    return max(range(len(rows)), key=merit)


def _collect(
    rows: Iterable[Row], source: str, known: Known, notes: list[str]
) -> tuple[tuple[str, ...], tuple[list[Cell], ...], Sequence[int]]:
    rows = iter(rows)
    head = list(itertools.islice(rows, _HEAD_ROWS))
    if not head:
        raise InputError(f"{source} is empty")
    start = _find_header(head, known)
    header_line, names = head[start]
    width = len(names)
    if width > LIMIT_COLUMNS:
        raise InputError(f"{source} has more than the limit of {LIMIT_COLUMNS:,} columns")
    if 2 * _values(names) >= len(_filled(names)) and not any(map(known, _filled(names))):
        raise InputError(
            f"{source}, line {header_line}: expected a header, found {brief(_filled(names))}; "
            "add a first row that names the columns"
        )
    for line, title in head[:start]:
        notes.append(f"skipped line {line}, above the header: {brief(' '.join(_filled(title)))}")
    body = head[start + 1 :]
    if (
        width > 1
        and len(body) > 1
        and all(map(_UNIT_LABEL.fullmatch, labels := _filled(body[0][1])))
    ):
        notes.append(f"skipped line {body.pop(0)[0]}, a row of units: {brief(' '.join(labels))}")
    # One flat list, sliced afterwards: a list per row would cost thrice the time and memory.
    flat: list[Cell] = []
    lines = array("l")
    for line, cells in itertools.chain(body, rows):
        if len(cells) != width:
            if _width(cells) > width:
                raise InputError(
                    f"{source}, line {line}: {_width(cells)} cells, but the header on line "
                    f"{header_line} has {width}; a cell that holds the delimiter needs quotes"
                )
            cells = [*cells, *[""] * width][:width]
        flat.extend(cells)
        lines.append(line)
    named = [(cell_text(name), flat[at::width]) for at, name in enumerate(names)]
    kept = [(name, cells) for name, cells in named if name.strip() or _any_filled(cells)]
    return tuple(name for name, _ in kept), tuple(cells for _, cells in kept), lines


def _any_filled(cells: Sequence[Cell]) -> bool:
    return any(cell_text(cell).strip() for cell in cells)
