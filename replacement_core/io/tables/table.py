"""A file's rows, with every cell as it was typed."""

import datetime
import re
import unicodedata
from collections.abc import Mapping, Sequence

import attrs

from replacement_core.errors import InputError, brief

# A text file has only strings. An empty cell is "".
Cell = str | float | bool | datetime.date | datetime.time | datetime.timedelta

LONGEST_HEADER = 200  # characters that are looked at; a longer text is a remark
FOOTER_ROWS = 5  # a row of totals is looked for among this many last rows
_SUMMARIES = {"total", "totals", "subtotal", "sum", "average", "mean"}


@attrs.frozen(kw_only=True, eq=False, repr=False)
class Table:
    """Named columns of equal length. Empty rows and the lines above the header are left out."""

    source: str
    header: tuple[str, ...]
    columns: tuple[Sequence[Cell], ...]
    lines: Sequence[int]
    delimiter: str | None  # None for a workbook
    decimal: str | None  # "." or "," if the user said which
    notes: list[str]  # what was guessed or skipped; parsing a column may add to it

    def __len__(self) -> int:
        return len(self.lines)

    def name(self, column: int) -> str:
        """A column as messages show it: its quoted header, or its position if it has none."""
        header = self.header[column].strip()
        return brief(header) if header else str(column + 1)

    def error(self, row: int, column: int, reason: str, *, also: Sequence[int] = ()) -> InputError:
        """The error for one cell, which points to the other bad rows too."""
        listed = ", ".join(str(self.lines[other]) for other in also[:5])
        more = f" and {len(also) - 5:,} more" if len(also) > 5 else ""
        return InputError(
            f"{self.source}, line {self.lines[row]}, column {self.name(column)}: {reason}"
            + (f" (see also line {listed}{more})" if also else "")
        )

    def is_summary(self, cell: Cell) -> bool:
        """Whether a cell is a label such as "Total" or, with a header's word, "Total hours"."""
        words = set(header_words(cell_text(cell), units=True))
        rest = words - _SUMMARIES - {"grand", "of", "all", "fleet"}
        headed = {word for name in self.header for word in header_words(name, units=True)}
        return bool(words & _SUMMARIES) and all({word, word[:-1]} & headed for word in rest)

    def refuse(self, column: int, faults: Mapping[int, str]) -> None:
        """Raise for the first of a column's bad cells, if it has any."""
        if faults:
            first, *others = sorted(faults)
            raise self.error(first, column, faults[first], also=others)


def cell_text(cell: Cell) -> str:
    """A cell as a spreadsheet shows it: 7 for 7.0."""
    if isinstance(cell, bool):
        return str(cell).upper()
    return str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)


def header_words(name: str, *, units: bool = False) -> tuple[str, ...]:
    """A header's words in lower case, without accents or, unless asked, what is in brackets.

    "Failure Cost (EUR)", "failure_cost" and "FailureCost" all give ("failure", "cost").
    """
    text = unicodedata.normalize("NFKD", name[:LONGEST_HEADER])
    text = "".join(char for char in text if not unicodedata.combining(char))
    if not units:
        text = re.sub(r"[(\[].*?[)\]]", " ", text)
    return tuple(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold()))
