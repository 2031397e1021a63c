"""Cells as the lines of a CSV file, with nothing that a spreadsheet would run as a formula."""

import csv
import io
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from replacement_core.io.tables import arrow
from replacement_core.io.tables.table import Cell, cell_text, joined_texts

Column = Sequence[Cell | None] | NDArray[Any]

_FORMULA = re.compile(r"[\t\r]|\s*+(?:[=@]|[-+](?![\d.,]*+(?:[eE][-+]?\d+)?\s*+\Z))")
# Stopping at the next line feed keeps a run of empty cells from taking quadratic time.
_MAYBE_FORMULA = re.compile(r"\n[^\S\n]*+[-+=@]|\n[\t\r]")


def lines_of(
    columns: Sequence[Column], delimiter: str, mark: str, *, with_arrow: bool = False
) -> bytes:
    """The rows in UTF-8. `with_arrow` gives the same bytes sooner."""
    texts = [safe_texts(cells, mark, with_arrow=with_arrow) for cells in columns]
    if with_arrow and len(columns) > 1:
        return arrow.csv_lines(texts, delimiter).encode()
    csv.writer(lines := io.StringIO(), delimiter=delimiter).writerows(zip(*texts, strict=True))
    return lines.getvalue().encode()


def safe_texts(cells: Column, mark: str, *, with_arrow: bool = False) -> Sequence[str]:
    """Cells for a CSV file with this decimal mark. An apostrophe disarms a formula."""
    if with_arrow and isinstance(cells, np.ndarray) and cells.dtype == float:
        return arrow.float_texts(cells, mark)
    if _is_numeric(cells):
        joined = "\n".join(map(repr, listed(cells))) + "\n"
        return joined.replace(".0\n", "\n").replace("nan", "").replace(".", mark).split("\n")[:-1]
    texts = _texts(cells, mark)
    joined = "\n" + joined_texts(texts, "\n")
    if not (any(sign in joined for sign in "-+=@\t\r") and _MAYBE_FORMULA.search(joined)):
        return texts
    return [f"'{text}" if _FORMULA.match(text) and text != "-inf" else text for text in texts]


def is_ascii(cells: Column) -> bool:
    return _is_numeric(cells) or joined_texts(_texts(cells, ".")).isascii()


def listed(cells: Column) -> Sequence[Any]:
    return cells.tolist() if isinstance(cells, np.ndarray) else cells


def _is_numeric(cells: Column) -> bool:
    return isinstance(cells, np.ndarray) and cells.dtype.kind in "fiu"


def _texts(cells: Column, mark: str) -> Sequence[str]:
    if isinstance(cells, arrow.ArrowTexts):
        return cells
    values = listed(cells)
    kinds = set(map(type, values))  # most columns are all texts or all empty
    if kinds == {type(None)}:
        return [""] * len(values)
    if all(issubclass(kind, str) for kind in kinds):
        return values
    return ["" if cell is None else _text(cell, mark) for cell in values]


def _text(cell: Cell, mark: str) -> str:
    return cell_text(cell).replace(".", mark) if isinstance(cell, float) else cell_text(cell)
