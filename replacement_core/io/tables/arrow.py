"""Reading and writing large CSV files with pyarrow, with the same results as the `csv` module.

pyarrow is optional and slow to import, so it is imported only where `is_worthwhile` says so. It
also imports pandas whenever it converts a Python or NumPy value, so values pass as raw buffers.
"""

import csv
import importlib
import os
import re
import sys
from array import array
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

LEAST_CELLS = 300_000  # with fewer, importing pyarrow takes longer than it saves

_CELLS_AT_ONCE = 16_384


class ArrowTexts(Sequence[str]):
    """A read-only list of texts in an Arrow array, which spares a Python object for each cell."""

    def __init__(self, texts: Any) -> None:
        self.texts = texts

    def __len__(self) -> int:
        return len(self.texts)

    def __getitem__(self, rows: Any) -> Any:
        if isinstance(rows, np.ndarray):
            return ArrowTexts(self.texts.take(_number_array(rows)))
        return ArrowTexts(self.texts[rows]) if isinstance(rows, slice) else self.texts[rows].as_py()

    def __iter__(self) -> Iterator[str]:
        for first in range(0, len(self), _CELLS_AT_ONCE):
            yield from self.texts.slice(first, _CELLS_AT_ONCE).to_pylist()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, list | ArrowTexts) and list(self) == list(other)

    def joined(self, separator: str) -> str:
        pa, pc = _modules()
        one_list = pa.LargeListArray.from_arrays(
            _number_array(np.array([0, len(self)])), self.texts
        )
        return str(pc.binary_join(one_list, _scalar(separator))[0])

    def bare_numbers(self, mark: str) -> tuple[NDArray[np.float64], NDArray[np.intp]]:
        """The values of cells like -12.5, with NaN for the rest, and the other non-empty rows."""
        _, pc = _modules()
        bare = pc.match_substring_regex(self.texts, rf"^-?[0-9]{{1,30}}(\{mark}[0-9]*)?$")
        texts = pc.if_else(bare, self.texts, _scalar("nan"))
        if mark != ".":
            texts = pc.replace_substring(texts, mark, ".")
        values = np.from_dlpack(texts.cast("float64")).astype(float)
        return values, np.flatnonzero(np.isnan(values) & (_lengths(self.texts) > 0))


def is_worthwhile(cells: int) -> bool:
    """Whether so many cells call for pyarrow, and it is installed."""
    try:
        return cells >= LEAST_CELLS and bool(_modules())
    except ImportError:
        return False


def _modules() -> tuple[Any, Any]:
    in_use = "pyarrow" in sys.modules or "ARROW_DEFAULT_MEMORY_POOL" in os.environ
    pa = importlib.import_module("pyarrow")
    if not in_use:
        # Its own allocator cannot reuse what NumPy frees, so it would fault in fresh pages.
        pa.set_memory_pool(pa.system_memory_pool())
    return pa, importlib.import_module("pyarrow.compute")


def _number_array(values: NDArray[Any]) -> Any:
    pa, _ = _modules()
    buffers = [None, pa.py_buffer(np.ascontiguousarray(values))]
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), buffers)


def _text_array(cells: Sequence[str]) -> Any:
    pa, _ = _modules()
    joined = "".join(cells)
    lengths = map(len, cells if joined.isascii() else map(str.encode, cells))
    offsets = np.zeros(len(cells) + 1, np.int32)
    if joined:
        np.fromiter(lengths, np.int32, len(cells)).cumsum(out=offsets[1:])
    return pa.StringArray.from_buffers(len(cells), *map(pa.py_buffer, (offsets, joined.encode())))


def _scalar(text: str) -> Any:
    return _text_array([text])[0]


def _lengths(texts: Any) -> NDArray[Any]:
    return np.from_dlpack(_modules()[1].binary_length(texts))


def read_rows(
    text: str, after: int, delimiter: str, names: Sequence[str]
) -> tuple[tuple[ArrowTexts, ...], Sequence[int]] | None:
    """The columns and the line numbers of the filled rows below line `after`.

    It is None if the rows need the `csv` module, which can say what is amiss and on which line:
    if one has too many or too few cells, repeats the header, or is quoted in an unusual way.
    """
    _, pc = _modules()
    # Line `after` stays as an empty row, or else pyarrow would strip a byte-order mark below it.
    text = "\n" + text.split("\n", after)[-1]
    columns = _parse(text, delimiter, len(names))
    if columns is None:
        return None
    rows = pc.binary_join_element_wise(*columns, _scalar(""))
    repeats_header = len(names) > 1 and pc.equal(rows, _scalar("".join(names))).true_count
    if repeats_header or _lengths(rows).max() >= csv.field_size_limit():
        return None
    heights = 1 + np.from_dlpack(pc.count_substring(rows, "\n"))
    lines = after + np.cumsum(heights, dtype=np.int64) - heights
    filled = np.flatnonzero(_lengths(pc.utf8_trim_whitespace(rows)))
    return tuple(ArrowTexts(column)[filled] for column in columns), array(
        "q", lines[filled].tobytes()
    )


def _parse(text: str, delimiter: str, size: int) -> list[Any] | None:
    """`size` arrays of cells, or None unless the text is regular CSV in the sense of RFC 4180."""
    pa, pc = _modules()
    reader = importlib.import_module("pyarrow.csv")
    # pyarrow accepts any quoting. Here quotes must enclose a whole cell, and no leading space.
    inside = rf"[^\n{re.escape(delimiter)}]"
    regular = rf'(?:[^"]++|(?<!{inside})"(?! )(?:[^"]++|"")*+"(?!{inside}))*+'
    if (
        delimiter in ' "'
        or not delimiter.isascii()
        or ('"' in text and not re.fullmatch(regular, text))
    ):
        return None
    names = [str(at) for at in range(size)]
    try:
        table = reader.read_csv(
            pa.py_buffer(text.encode()),
            reader.ReadOptions(column_names=names, use_threads=False),
            reader.ParseOptions(
                delimiter=delimiter, newlines_in_values=True, ignore_empty_lines=False
            ),
            reader.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except (pa.ArrowInvalid, UnicodeError):
        return None
    columns = [pa.concat_arrays(column.chunks) for column in table.columns]
    return [pc.ascii_ltrim(column, " ") for column in columns] if " " in text else columns


def float_texts(values: NDArray[np.float64], mark: str) -> ArrowTexts:
    """The shortest digits that read back as each value, as `repr` has them; "" for NaN."""
    _, pc = _modules()
    texts = _number_array(values).cast("string")
    # Outside this range, Arrow and `repr` differ on when and how to write an exponent.
    size = np.abs(values)
    extreme = ((size > 0) & (size < 1e-4)) | ((size >= 1e10) & (size < np.inf))
    if extreme.any():
        spelt = [repr(value).removesuffix(".0") for value in values[extreme].tolist()]
        texts = pc.replace_with_mask(
            texts, _number_array(extreme.view(np.uint8)).cast("bool"), _text_array(spelt)
        )
    if np.isnan(values).any():
        texts = pc.replace_substring(texts, "nan", "")
    return ArrowTexts(texts if mark == "." else pc.replace_substring(texts, ".", mark))


def csv_lines(columns: Sequence[Sequence[str]], delimiter: str) -> str:
    """What `csv.writer` makes of two or more columns. pyarrow's own writer quotes every text."""
    _, pc = _modules()
    fields, special, quote = [], f'{delimiter}"\r\n', _scalar('"')
    for cells in columns:
        texts = cells.texts if isinstance(cells, ArrowTexts) else _text_array(cells)
        joined = cells.joined("") if isinstance(cells, ArrowTexts) else "".join(cells)
        if any(char in joined for char in special):
            doubled = pc.replace_substring(texts, '"', '""')
            quoted = pc.binary_join_element_wise(quote, doubled, quote, _scalar(""))
            texts = pc.if_else(pc.match_substring_regex(texts, f"[{special}]"), quoted, texts)
        fields.append(texts)
    return (
        ArrowTexts(pc.binary_join_element_wise(*fields, _scalar(delimiter))).joined("\r\n") + "\r\n"
    )
