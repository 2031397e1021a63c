"""A file's rows, with every cell as it was typed."""

import collections
import datetime
import functools
import itertools
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Self

import attrs
import numpy as np
from numpy.typing import NDArray

from replacement_core.errors import InputError
from replacement_core.io.tables.arrow import ArrowTexts
from replacement_core.messages import brief

# A text file has only strings. An empty cell is "", or NaN in a frame's array of numbers.
Cell = str | float | bool | datetime.date | datetime.time | datetime.timedelta
Row = tuple[int, Sequence[Cell]]  # the line number, and the cells
Faults = dict[int, str]  # why each of some rows is bad

GAP = "\0"  # no text file holds it, so it can separate cells
LONGEST_HEADER = 200  # characters that are looked at; a longer text is a remark
MISSING = ("na", "n/a", "nan", "nat", "null", "none", "*", "-", ".")
NO_VALUE = ("", "inf", *MISSING)


class Percent(float):
    """A number that its workbook shows in per cent."""


@attrs.frozen(kw_only=True, eq=False, repr=False)
class Table:
    """Named columns of equal length. Empty rows and the lines above the header are left out."""

    source: str
    header: tuple[str, ...]
    columns: tuple[Sequence[Cell], ...]
    lines: Sequence[int]
    delimiter: str | None  # None unless it was a text file
    decimal: str | None  # "." or "," if the user said which
    notes: list[str]  # what was guessed or skipped; parsing a column may add to it
    units: Mapping[int, str] = attrs.field(factory=dict)  # by column, from a row of units
    faults: Faults = attrs.field(factory=dict)  # rows whose cells are not under their headers
    is_frame: bool = False
    from_1904: bool = False  # whether it is a workbook that numbers the days from that year

    def __len__(self) -> int:
        return len(self.lines)

    def name(self, column: int) -> str:
        """A column as messages show it: its quoted header, or its position if it has none."""
        header = self.header[column].strip()
        return brief(header) if header else str(column + 1)

    def place(self, rows: Sequence[int]) -> str:
        """Where the first few of some rows are: "line 4, 9 and 12 more"."""
        more = f" and {len(rows) - 5:,} more" if len(rows) > 5 else ""
        listed = ", ".join(str(self.lines[row]) for row in rows[:5])
        return f"{'row' if self.is_frame else 'line'} {listed}{more}"

    def located(self, row: int, column: int | None, reason: str) -> str:
        within = "" if column is None else f", column {self.name(column)}"
        return f"{self.place([row])}{within}: " + reason

    def error(
        self, row: int, column: int | None, reason: str, *, also: Sequence[int] = ()
    ) -> InputError:
        """The error for one cell or row, which points to the other bad rows too."""
        others = f" (see also {self.place(also)})" if also else ""
        return InputError(f"{self.source}, " + self.located(row, column, reason) + others)

    def question(
        self, row: int, column: int, reason: str, option: str, choices: Iterable[str]
    ) -> InputError:
        """The error for a cell that can be read in several ways, until `option` says which."""
        return InputError(*self.error(row, column, reason).args, option=option, choices=choices)

    def take(self, rows: NDArray[np.intp]) -> Self:
        """Some rows, which keep their line numbers."""
        listed = rows.tolist()

        def some(cells: Any) -> Any:
            at_once = isinstance(cells, np.ndarray | ArrowTexts)
            return cells[rows] if at_once else [cells[row] for row in listed]

        faults = {new: self.faults[old] for new, old in enumerate(listed) if old in self.faults}
        columns = tuple(map(some, self.columns))
        return attrs.evolve(self, columns=columns, lines=some(self.lines), faults=faults)


def cell_text(cell: Cell) -> str:
    """A cell as a spreadsheet shows it: 7 for 7.0."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float):
        return str(cell).removesuffix(".0") if cell == cell else ""
    return str(cell)


def joined_texts(cells: Sequence[object], separator: str = GAP) -> str:
    """The cells that are texts as one string, so that one search covers a whole column."""
    if isinstance(cells, ArrowTexts):
        return cells.joined(separator)
    try:
        return separator.join(cells)  # type: ignore[arg-type]
    except TypeError:
        return separator.join([cell for cell in cells if isinstance(cell, str)])


def distinct_cells(cells: Sequence[Cell]) -> tuple[list[Cell], NDArray[np.intp]]:
    """The different cells, and which of them each row has, so that each is read only once."""
    if isinstance(cells, np.ndarray):
        values, codes = np.unique(cells, return_inverse=True)
        return values.tolist(), codes
    places = collections.defaultdict[Cell, int](itertools.count().__next__)
    codes = np.fromiter(map(places.__getitem__, cells), np.intp, len(cells))
    return list(places), codes


def all_differ(cells: Sequence[Cell]) -> bool:
    return len(cells.texts.unique() if isinstance(cells, ArrowTexts) else set(cells)) == len(cells)


def faults_by_row(reasons: Mapping[int, str], codes: NDArray[np.intp]) -> Faults:
    """Faults of `distinct_cells` as those of the rows that hold them."""
    rows = np.flatnonzero(np.isin(codes, list(reasons))) if reasons else codes[:0]
    return dict(zip(rows.tolist(), map(reasons.__getitem__, codes[rows].tolist()), strict=True))


def folded(text: str) -> str:
    """Text without accents."""
    if text.isascii():
        return text
    parts = unicodedata.normalize("NFKD", text)
    return "".join(char for char in parts if not unicodedata.combining(char))


def header_words(name: str, *, units: bool = False) -> tuple[str, ...]:
    """A header's words in lower case, without accents or, unless asked, what is in brackets.

    "Failure Cost (EUR)", "failure_cost" and "FailureCost" all give ("failure", "cost").
    """
    return _words(name[:LONGEST_HEADER], units)


@functools.lru_cache(maxsize=4_096)
def _words(name: str, units: bool) -> tuple[str, ...]:
    text = folded(name) if units else re.sub(r"[(\[].*?[)\]]", " ", folded(name))
    return tuple(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold()))
