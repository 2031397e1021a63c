"""The top of a table: a title, a header of one row or two, and a row of units."""

import re
import statistics
from collections.abc import Callable, Sequence

import attrs

from replacement_core.errors import InputError
from replacement_core.io.tables.numbers import UNIT
from replacement_core.io.tables.table import Cell, Row, cell_text
from replacement_core.messages import Detail, brief

LIMIT_COLUMNS = 1_000
HEAD_ROWS = 60  # the header is looked for among this many filled rows

Known = Callable[[str], bool]

_MOST_ABOVE = 5  # rows of values above it; words further down are a bad record, not the header
_VALUE = re.compile(r"[\W_]*\d[\d\W_]*(?:[eE][-+]?\d+)?")
_MEASURE = rf"(?:{UNIT}|mins?|minutes|s|secs?|seconds|miles|pcs|per ?cent|pct|[dmy]+[-/.][dmy/.-]+)"
_SCALE = r"(?:[km]|x? ?1?['’,. ]?000s?|thousands?|millions?)"
_UNIT_LABEL = re.compile(
    rf"\(\D*\)|\[\D*\]|(?:in )?(?:{_SCALE}|(?:{_SCALE} ?)?{_MEASURE}(?: ?{_SCALE})?)"
    rf"(?: ?(?:/|per ) ?\w+| p\.?a\.?)?",
    re.IGNORECASE,
)
_DASHES = re.compile(r"[-–—:=\s]+")


@attrs.frozen(kw_only=True)
class Heading:
    """The columns' names, and how many of the first rows are no data."""

    line: int
    names: list[str]
    units: list[str]
    rows: int
    notes: list[str]


def filled(cells: Sequence[Cell]) -> list[str]:
    return [text for cell in cells if (text := cell_text(cell).strip())]


def width(cells: Sequence[Cell]) -> int:
    """The number of cells up to the last that is filled."""
    return next((at for at in range(len(cells), 0, -1) if cell_text(cells[at - 1]).strip()), 0)


def count_values(cells: Sequence[Cell]) -> int:
    """How many cells are numbers or dates."""
    return sum(map(_is_value, filled(cells)))


def count_names(cells: Sequence[Cell], known: Known) -> int:
    """How many expected names a row has beyond its numbers: "120, failed" is not a header."""
    texts = filled(cells[:LIMIT_COLUMNS])
    return max(0, sum(-1 if _is_value(text) else known(text) for text in texts))


def find_header(head: Sequence[Row], known: Known) -> int:
    """The first row that has the most expected names and is as wide as the data."""
    rows = [cells[: LIMIT_COLUMNS + 1] for _, cells in head]
    sizes = [len(filled(cells)) for cells in rows]
    typical = statistics.median_high(sizes)
    merits, above = [], 0
    for cells, size in zip(rows, sizes, strict=True):
        wide, values = 2 * size > typical, count_values(cells)
        merits.append((wide, count_names(cells, known), wide and not values, min(size, typical)))
        if wide and values:
            above += 1
        if above > _MOST_ABOVE:
            break
    return merits.index(max(merits))


def read_heading(head: Sequence[Row], source: str, known: Known) -> Heading:
    """Take apart the first rows of a table."""
    first = last = find_header(head, known)
    line, cells = head[first]
    if len(cells) > LIMIT_COLUMNS:
        raise InputError(f"{source} has more than the limit of {LIMIT_COLUMNS:,} columns")
    if 2 * count_values(cells) >= len(filled(cells)) and not any(map(known, filled(cells))):
        raise InputError(
            f"{source}, line {line}: expected a header, found {brief(filled(cells))}; "
            "add a first row that names the columns"
        )
    names, notes = list(map(cell_text, cells)), []
    for upper in (first, first - 1):
        if upper >= 0 and (stacked := _stacked(head[upper:], known)):
            names, first, last = stacked, upper, upper + 1
            lines = f"lines {head[first][0]} and {head[last][0]}"
            notes.append(f"read {lines} as one header: {brief(', '.join(filled(names)))}")
            break
    notes[:0] = (_about_title(*title, len(filled(names))) for title in head[:first])
    units = [""] * len(names)
    if _is_row_of_units(head[last + 1 :]):
        at, labels = head[(last := last + 1)]
        notes.append(
            Detail(f"skipped line {at}, a row of units: ", brief(" ".join(filled(labels))))
        )
        units = [_DASHES.sub(" ", text).strip("()[] ") for text in _padded(labels, len(names))]
    return Heading(line=line, names=names, units=units, rows=last + 1, notes=notes)


def _about_title(line: int, cells: Sequence[Cell], columns: int) -> str:
    """A full row with numbers may be a record that is lost, so the user must check it."""
    note = f"skipped line {line}, above the header: {brief(' '.join(filled(cells)))}"
    return note if count_values(cells) and len(filled(cells)) >= columns else Detail(note)


def _is_value(text: str) -> bool:
    return bool(_VALUE.fullmatch(text[:50]))


def _padded(cells: Sequence[Cell], size: int) -> list[str]:
    return [*(cell_text(cell).strip() for cell in cells), *[""] * size][:size]


def _over_values(rows: Sequence[Row]) -> list[str]:
    """The filled cells of the first row under which the next rows have numbers or dates."""
    size = len(rows[0][1])
    columns = zip(*(_padded(cells, size) for _, cells in rows[:4]), strict=True)
    return [top for top, *below in columns if top and any(map(_is_value, below))]


def _is_row_of_units(rows: Sequence[Row]) -> bool:
    """Units or dashes over every column of numbers; over the others, any word may stand."""
    if len(rows) < 2:
        return False
    texts = [text for text in filled(rows[0][1]) if not _DASHES.fullmatch(text)]
    measures = [text for text in _over_values(rows) if text in texts]
    labels = measures if measures and not count_values(texts) else texts
    return all(map(_UNIT_LABEL.fullmatch, labels))


def _stacked(rows: Sequence[Row], known: Known) -> list[str] | None:
    """The names that two rows give together, as under merged cells, if they say more than one."""
    if len(rows) < 3 or count_values([*rows[0][1], *rows[1][1]]) or _is_row_of_units(rows[1:]):
        return None
    size = max(len(rows[0][1]), len(rows[1][1]))
    upper, lower = _padded(rows[0][1], size), _padded(rows[1][1], size)
    if size > LIMIT_COLUMNS or not _over_values(rows[1:]):
        return None
    # A merged cell's text stands in its first column only.
    spread = upper[:1]
    for own in upper[1:]:
        spread.append(own or spread[-1])
    names = []
    for own, group, part in zip(upper, spread, lower, strict=True):
        if not (group and part):
            names.append(own or part)
            continue
        choices = [f"{group} {part}", f"{part} {group}"]
        if spread.count(group) > 1:
            choices.append(part)
        names.append(next(filter(known, choices), choices[0]))

    def count_known(texts: Sequence[str]) -> int:
        return len(set(filter(known, filter(None, texts))))

    gain = count_known(names) - max(count_known(upper), count_known(lower))
    # Each row names columns that the other leaves blank, as no title or record does.
    interlocked = len(filled(upper)) > 1 and all(
        any(one and not other for one, other in zip(*pair, strict=True))
        for pair in ((upper, lower), (lower, upper))
    )
    return names if gain > 0 or (gain == 0 and interlocked and count_known(lower)) else None
