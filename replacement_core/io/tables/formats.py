"""From a file or a frame to a table: finding the format, the delimiter and the sheet."""

import bisect
import contextlib
import csv
import functools
import itertools
import math
import re
import statistics
from array import array
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, TypeAlias, cast

import attrs

from replacement_core import registry
from replacement_core.errors import InputError, unknown_name
from replacement_core.io.tables import arrow
from replacement_core.io.tables.frames import frame_table, is_parquet, parquet_table, plugin_table
from replacement_core.io.tables.heading import (
    HEAD_ROWS,
    Heading,
    Known,
    count_names,
    count_values,
    find_header,
    read_heading,
    width,
)
from replacement_core.io.tables.table import Cell, Faults, Row, Table, cell_text
from replacement_core.io.tables.text import decode, is_path, label, read_bytes
from replacement_core.io.tables.workbooks import Workbook, is_workbook
from replacement_core.io.tables.workbooks.markup import Merged
from replacement_core.messages import Detail, brief, message, option

Source: TypeAlias = Any
"""A path, "-" for standard input, a dict of columns, or a pandas, polars or Arrow frame."""
Body = tuple[tuple[Sequence[Cell], ...], Sequence[int]]  # the columns, and each row's line

LIMIT_BYTES = 500_000_000
DECIMAL_MARKS = {"point": ".", "comma": ","}
SPLIT_NUMBER = re.compile(r"(?:^|(?<=,))[-$€£¥₹ ]*[1-9]\d{0,2},\d{3}(?:\.\d+)?(?=,|$)")
QUOTES_NEEDED = "a cell that holds the delimiter needs quotes"

_DELIMITERS = "\t;|, "  # in a tie the earlier wins: commas also occur inside numbers
_ONE_COLUMN = "\x1f"
_QUOTED_CELL_OR_FENCE = re.compile(rf'(?<![^\n{_DELIMITERS}])("(?:[^"]++|"")*+")|^```\w*$', re.M)


def read_table(
    source: Source,
    *,
    known: Known = lambda name: False,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    lenient: bool = False,
    frame_name: str = "the frame",
    sheet_option: str = "sheet",
) -> Table:
    """Read delimited text, a workbook or Parquet; the content decides which, not the name.

    Only a plugin's reader is chosen by the suffix. `known` says whether a text is a column name
    that the caller expects, which tells the header from a title and the sheet of data from others.
    `decimal` is "point" or "comma". If `lenient`, a row with too many cells is among the table's
    `faults`, and no reason to refuse the file. Messages call `sheet` by the name `sheet_option`.
    """
    mark = DECIMAL_MARKS.get(decimal or "", decimal)
    if mark not in (None, *DECIMAL_MARKS.values()):
        raise unknown_name("decimal mark", decimal, DECIMAL_MARKS)
    if not is_path(source):
        return attrs.evolve(frame_table(source, frame_name), decimal=mark or ".")
    name, known = label(source), functools.cache(known)
    data = read_bytes(source, limit_bytes=LIMIT_BYTES)
    notes: list[str] = []
    reader = registry.reader(Path(source).suffix.lower())
    book = Workbook(data, name) if is_workbook(data) and not reader else None
    if book:
        table = _collect(_sheet_rows(book, sheet, sheet_option, known, notes), name, known, lenient)
    elif sheet is not None:
        raise InputError(f"{name} is no workbook, so it has no sheet {brief(sheet)}")
    elif reader or is_parquet(data):
        table = plugin_table(reader, Path(source), name) if reader else parquet_table(data, name)
        return attrs.evolve(table, decimal=mark or ".")
    else:
        text, guess = decode(data, name, encoding, option="encoding")
        if guess:
            notes.append(message("not Unicode, so read as {} ({encoding} names another)", guess))
        text, delimiter = _delimited(text, name, known)
        table = _collect(_text_rows(text, delimiter, name), name, known, lenient, text, delimiter)
    _fill_merged(table, book.merged if book else ())
    table = _without_empty_columns(table)
    from_1904 = bool(book and book.from_1904)
    return attrs.evolve(table, decimal=mark, notes=[*notes, *table.notes], from_1904=from_1904)


def _delimited(text: str, source: str, known: Known) -> tuple[str, str]:
    """The text without a Markdown fence or a `sep=` line, and its delimiter."""
    if not re.search(r"[^\s,;|]", text):
        raise InputError(f"{source} is empty")
    if text[:200].lstrip().startswith(("<", "{", "%PDF")):
        raise InputError(f"{source} is not a table; save it as CSV or as an Excel workbook")
    if "```" in text:  # the fence round a table that was copied from Markdown
        text = _QUOTED_CELL_OR_FENCE.sub(r"\1", text)
    if declared := re.match(r'"?sep=(.)"?(?=\n)', text, re.IGNORECASE):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = _find_delimiter(text[:200_000], known)
    return _trimmed_after_quotes(text, delimiter), delimiter


def _trimmed_after_quotes(text: str, delimiter: str) -> str:
    """The text without spaces after the quotation marks that end cells."""
    if '" ' in text and delimiter != " ":
        return re.sub(rf'"(?<!"") +(?={re.escape(delimiter)}|\n|\Z)', '"', text)
    return text


def _text_rows(text: str, delimiter: str, source: str) -> Iterator[Row]:
    lines = (found[0] for found in re.finditer(r".*\n|.+", text))
    # Strict quoting matters because an unclosed quote swallows the rows after it.
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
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
    best, best_score = _ONE_COLUMN, (False, -1.0)
    for delimiter in _DELIMITERS:
        head: list[Row] = []
        with contextlib.suppress(InputError):
            rows = _text_rows(_trimmed_after_quotes(text, delimiter), delimiter, "")
            head.extend(itertools.islice(rows, HEAD_ROWS))
        if not head:
            continue
        header, *body = (cells for _, cells in head[find_header(head, known) :])
        fitting = [width(cells) <= len(header) <= len(cells) for cells in body] or [True]
        share = statistics.fmean(fitting)
        if len(header) < 2 or (delimiter == " " and (best != _ONE_COLUMN or share < 0.9)):
            continue
        # Under a one-word header, "1,5" is one number and not two.
        if (
            count_values(header) == len(header)
            and not count_values(head[0][1])
            and len(head[0][1]) == 1
        ):
            continue
        parted = any(len(cells) > 1 for cells in body) or not body
        score = (any(map(known, map(cell_text, header))), share)
        if parted and score > best_score:
            best, best_score = delimiter, score
    return best


def _sheet_rows(
    book: Workbook, sheet: str | None, sheet_option: str, known: Known, notes: list[str]
) -> Iterator[Row]:
    if sheet is not None:
        if sheet not in book.sheets:
            unknown = unknown_name("sheet", sheet, book.sheets)
            raise InputError(*unknown.args, option=sheet_option, choices=book.sheets)
        return book.rows(sheet)
    if len(book.visible) == 1:
        return book.rows(book.visible[0])
    heads = {name: list(itertools.islice(book.rows(name), HEAD_ROWS)) for name in book.visible}
    filled = [name for name, head in heads.items() if head]
    likely = [
        name for name in filled if any(count_names(cells, known) for _, cells in heads[name][:-1])
    ]
    choices = likely or filled
    if len(choices) > 1:
        names = ", ".join(map(brief, choices))
        reason = f"{book.source} has several sheets ({names}); choose one with " + option(
            sheet_option
        )
        raise InputError(reason, option=sheet_option, choices=choices)
    if len(filled) > 1:
        notes.append(
            message("read sheet {} ({} names another)", brief(choices[0]), option(sheet_option))
        )
    return book.rows(choices[0]) if choices else iter(())


def _collect(
    rows: Iterator[Row],
    source: str,
    known: Known,
    lenient: bool,
    text: str = "",
    delimiter: str | None = None,
) -> Table:
    """The table that the rows make. If they come from a large `text`, pyarrow may read that."""
    head = list(itertools.islice(rows, HEAD_ROWS))
    if not head:
        raise InputError(f"{source} is empty")
    heading = read_heading(head, source, known)
    names, below = heading.names, head[heading.rows :]
    shown = "," if delimiter == _ONE_COLUMN else delimiter
    faults: Faults = {}
    body: Body | None = None
    if delimiter and below and arrow.is_worthwhile(text.count("\n") * len(names)):
        body = arrow.read_rows(text, below[0][0] - 1, delimiter, names)
    if body is None:
        usual = (
            statistics.mode(len(cells) for _, cells in below or head) if shown == "," else math.inf
        )
        body = _row_by_row(itertools.chain(below, rows), source, heading, usual, lenient, faults)
    return Table(
        source=source,
        header=tuple(names),
        columns=body[0],
        lines=body[1],
        delimiter=shown,
        decimal=None,
        notes=heading.notes,
        units={at: unit for at, unit in enumerate(heading.units) if unit},
        faults=faults,
    )


def _row_by_row(
    rows: Iterable[Row], source: str, heading: Heading, usual: float, lenient: bool, faults: Faults
) -> Body:
    """Short rows are padded, and those that are too long are refused or added to `faults`.

    In a row with more cells than `usual`, the comma of a number like 18,000 may have made one.
    """
    size = len(heading.names)
    # One flat list, sliced afterwards: a list per row would cost thrice the time and memory.
    flat: list[Cell] = []
    lines = array("q")
    for line, cells in rows:
        if cells == heading.names and size > 1:
            heading.notes.append(Detail(f"skipped line {line}, which repeats the header"))
            continue
        if len(cells) > size:
            # A row that a number's comma has shifted may end in an empty cell.
            shifted = len(cells) > usual and _has_split_number(cells)
            if (found := len(cells) if shifted else width(cells)) > size:
                reason = f"{found} cells, but the header on line {heading.line} has {size}"
                faults[len(lines)] = reason = f"{reason}; {QUOTES_NEEDED}"
                if not (lenient or width(cells) <= size):
                    raise InputError(f"{source}, line {line}: {reason}")
        flat.extend(cells if len(cells) == size else [*cells, *[""] * size][:size])
        lines.append(line)
    return tuple(flat[at::size] for at in range(size)), lines


def _fill_merged(table: Table, merged: Iterable[Merged]) -> None:
    """A cell that is merged over several rows holds its value for each of them."""
    for first, last, column in merged:
        top, end = bisect.bisect_left(table.lines, first), bisect.bisect(table.lines, last)
        if end - top > 1 and table.lines[top] == first and column < len(table.columns):
            cells = cast(list[Cell], table.columns[column])
            cells[top:end] = [cells[top]] * (end - top)


def _without_empty_columns(table: Table) -> Table:
    kept = [
        at
        for at, name in enumerate(table.header)
        if name.strip() or any(cell_text(cell).strip() for cell in table.columns[at])
    ]
    return attrs.evolve(
        table,
        header=tuple(table.header[at] for at in kept),
        columns=tuple(table.columns[at] for at in kept),
        units={new: table.units[at] for new, at in enumerate(kept) if at in table.units},
    )


def _has_split_number(cells: Sequence[Cell]) -> bool:
    return bool(SPLIT_NUMBER.search(",".join(cell_text(cell).replace(",", " ") for cell in cells)))
