"""Cells as the lines of a CSV file, with nothing that a spreadsheet would run."""

import csv
import io
import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from replacement_core.io.tables.digits import write_decimals
from replacement_core.io.tables.packed import GAP, Bytes, Packed
from replacement_core.io.tables.table import Cell, cell_text

Column = Sequence[Cell | None] | NDArray[Any]

_MOST_BYTES = 50_000_000  # of padded lines
_FORMULA = re.compile(r"[\t\r]|\s*+(?:[=@]|[-+](?![\d.,]*+(?:[eE][-+]?\d+)?\s*+\Z))")
# Stopping at the next line feed keeps a run of empty cells from taking quadratic time.
_MAYBE_FORMULA = re.compile(r"\n[^\S\n]*+[-+=@]|\n[\t\r]")
# By its first byte, whether a cell is surely none. Beyond ASCII, a space may begin with these.
_HARMLESS = np.array(
    [chr(code) not in "-+=@\xc2\xe1\xe2\xe3" and not chr(code).isspace() for code in range(256)]
)


def lines_of(columns: Sequence[Column], delimiter: str, mark: str) -> bytes:
    """What `csv.writer` makes of the `safe_texts`, in UTF-8, but built a column at a time."""
    parts: list[Bytes] = []
    for cells in columns if len(columns) > 1 and len(set(map(len, columns))) == 1 else ():
        fields = _fields(cells, delimiter, mark)
        if fields is None or sum(part.size for part in parts) > _MOST_BYTES:
            break
        parts += fields, _repeated(delimiter, len(cells))
    if len(parts) < 2 * len(columns):
        rows = zip(*(safe_texts(cells, mark) for cells in columns), strict=True)
        csv.writer(text := io.StringIO(), delimiter=delimiter).writerows(rows)
        return text.getvalue().encode()
    parts[-1] = _repeated("\r\n", len(columns[0]))
    return np.hstack(parts).tobytes().translate(None, GAP.encode())


def safe_texts(cells: Column, mark: str) -> list[str]:
    """Cells for a CSV file with this decimal mark, and nothing that a spreadsheet would run."""
    if _is_numeric(cells):
        joined = "\n".join(map(repr, listed(cells))) + "\n"
        return joined.replace(".0\n", "\n").replace("nan", "").replace(".", mark).split("\n")[:-1]
    texts = _texts(cells, mark)
    if not _MAYBE_FORMULA.search("\n" + "\n".join(texts)):
        return texts
    return [f"'{text}" if _FORMULA.match(text) and text != "-inf" else text for text in texts]


def is_ascii(cells: Column) -> bool:
    if isinstance(cells, Packed):
        return cells.data.isascii() or cells.joined().isascii()
    return _is_numeric(cells) or "".join(_texts(cells, ".")).isascii()


def listed(cells: Column) -> Sequence[Any]:
    return cells.tolist() if isinstance(cells, np.ndarray) else cells


def _is_numeric(cells: Column) -> bool:
    return isinstance(cells, np.ndarray) and cells.dtype.kind in "fiu"


def _texts(cells: Column, mark: str) -> list[str]:
    return [
        "" if cell is None else cell if isinstance(cell, str) else _text(cell, mark)
        for cell in listed(cells)
    ]


def _text(cell: Cell, mark: str) -> str:
    if isinstance(cell, float):
        return "" if math.isnan(cell) else cell_text(cell).replace(".", mark)
    return cell_text(cell)


def _repeated(text: str, rows: int) -> Bytes:
    return np.broadcast_to(np.frombuffer(text.encode(), np.uint8), (rows, len(text)))


def _fields(cells: Column, delimiter: str, mark: str) -> Bytes | None:
    """A row of bytes for each cell, padded with `GAP`; None if the cells do not lend themselves."""
    if isinstance(cells, np.ndarray) and cells.dtype == float:
        rows, done = write_decimals(cells, mark)
    elif (packed := _packed(cells, mark)) is not None:
        rows = packed.padded()
        done = _HARMLESS[rows[:, :1]].all(axis=1) & ~_holding(rows, '"')
    else:
        return None
    if len(rest := np.flatnonzero(~done)):
        some = cells[rest] if isinstance(cells, np.ndarray) else packed[rest]  # type: ignore[index]
        texts = [text.replace('"', '""').encode() for text in safe_texts(some, mark)]
        width = max(rows.shape[1], *map(len, texts))
        rows = np.pad(rows, [(0, 0), (0, width - rows.shape[1])])
        rows[rest] = np.array(texts, f"S{width}")[:, None].view(np.uint8)
    if (quoted := _holding(rows, f'{delimiter}"\r\n')).any():
        quotes = quoted[:, None] * np.uint8(ord('"'))
        return np.hstack([quotes, rows, quotes])
    return rows


def _packed(cells: Column, mark: str) -> Packed | None:
    if not isinstance(cells, Packed):
        found = Packed.of(safe_texts(cells, mark) if _is_numeric(cells) else _texts(cells, mark))
        return None if found is None else _packed(found, mark)
    return cells if cells.can_be_padded else None


def _holding(rows: Bytes, characters: str) -> NDArray[np.bool_]:
    found, data = np.zeros(len(rows), dtype=bool), rows.tobytes()
    for code in filter(data.__contains__, characters.encode()):
        found[np.flatnonzero(rows == code) // rows.shape[1]] = True
    return found
