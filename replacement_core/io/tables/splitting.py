"""Finding all the cells of a delimited text at once, just where the `csv` module would."""

import csv
from collections.abc import Sequence
from typing import Self

import attrs
import numpy as np
from numpy.typing import NDArray

from replacement_core.io.tables.packed import Bytes, Packed, Places

_QUOTE, _LINE_FEED, _SPACE, _LAST_VISIBLE = b'"\n ~'


@attrs.frozen(eq=False)
class Grid:
    """Rows of any lengths. Each has so many of the `cells` from its first one on."""

    cells: Packed
    firsts: Places
    counts: Places
    lines: Places

    def take(self, rows: NDArray[np.bool_]) -> Self:
        return type(self)(self.cells, self.firsts[rows], self.counts[rows], self.lines[rows])

    def row(self, at: int) -> list[str]:
        first = self.firsts.item(at)
        return [self.cells[place] for place in range(first, first + self.counts.item(at))]

    def column(self, at: int) -> Packed:
        """It is empty in the rows that do not reach so far."""
        cells = self.cells[self.firsts + np.minimum(at, self.counts - 1)]
        return Packed(
            cells.data, cells.starts, np.where(at < self.counts, cells.ends, cells.starts)
        )

    def maybe_blank(self) -> NDArray[np.bool_]:
        """The rows in which no cell begins with a visible ASCII character."""
        heads = np.frombuffer(self.cells.data, np.uint8)[self.cells.starts]
        visible = (heads > _SPACE) & (heads <= _LAST_VISIBLE) & (self.cells.sizes > 0)
        return np.asarray(self._count(visible, 0) == 0)

    def filled_beyond(self, size: int) -> NDArray[np.bool_]:
        """The rows that have something after so many cells."""
        longer = self.counts > size
        return longer & (self._count(self.cells.sizes > 0, size) > 0) if longer.any() else longer

    def beginning_with(self, texts: Sequence[str]) -> Places:
        rows = np.flatnonzero(self.counts >= len(texts))
        for at, text in enumerate(texts):
            wanted = np.frombuffer(text.encode(), np.uint8)
            rows = rows[self.cells[self.firsts[rows] + at].sizes == len(wanted)]
            found = self.cells[self.firsts[rows] + at].padded(len(wanted))
            rows = rows[np.all(found == wanted, axis=1)]
        return rows

    def _count(self, flags: NDArray[np.bool_], skipped: int) -> Places:
        before = np.zeros(len(flags) + 1, np.int32)
        np.cumsum(flags, dtype=np.int32, out=before[1:])
        starts = self.firsts + np.minimum(skipped, self.counts)
        return np.asarray(before[self.firsts + self.counts] - before[starts])


def split(text: str, delimiter: str) -> Grid | None:
    """None for what is left to the `csv` module, such as a quotation mark within a bare cell."""
    if delimiter in ' "' or not delimiter.isascii():
        return None
    try:
        data = text.encode() + b"\n"
    except UnicodeError:
        return None
    codes = np.frombuffer(data, np.uint8)
    if len(codes) > np.iinfo(np.int32).max:
        return None
    ends = _places((codes == ord(delimiter)) | (codes == _LINE_FEED))
    feeds = ends[codes[ends] == _LINE_FEED]
    quotes = _places(codes == _QUOTE)
    if len(quotes) % 2:
        return None
    if len(quotes):
        ends = ends[np.searchsorted(quotes, ends) % 2 == 0]
    starts = np.insert(ends[:-1] + 1, 0, 0)
    if np.max(ends - starts) >= csv.field_size_limit():
        return None
    lasts = _places(codes[ends] == _LINE_FEED)
    firsts = np.insert(lasts[:-1] + 1, 0, 0)
    lines = np.searchsorted(feeds, starts[firsts]) + 1
    spaced = np.flatnonzero(codes[starts] == _SPACE)
    while len(spaced):
        starts[spaced] += 1
        spaced = spaced[codes[starts[spaced]] == _SPACE]
    cells = _unquoted(codes, starts, ends, quotes) if len(quotes) else Packed(data, starts, ends)
    return None if cells is None else Grid(cells, firsts, lasts - firsts + 1, lines)


def _places(flags: NDArray[np.bool_]) -> NDArray[np.int32]:
    return np.flatnonzero(flags).astype(np.int32)


def _unquoted(codes: Bytes, starts: Places, ends: Places, quotes: Places) -> Packed | None:
    """None unless each quotation mark begins a cell, ends it, or is doubled within such a cell."""
    opening, closing = quotes[::2], quotes[1::2]
    doubled = opening[1:] == closing[:-1] + 1
    quoted = codes[starts] == _QUOTE
    if not (
        np.array_equal(opening[np.append(True, ~doubled)], starts[quoted])
        and np.array_equal(closing[np.append(~doubled, True)] + 1, ends[quoted])
    ):
        return None
    starts, ends = starts + quoted, ends - quoted
    if len(spare := opening[1:][doubled]):
        codes = np.delete(codes, spare)
        starts -= np.searchsorted(spare, starts)
        ends -= np.searchsorted(spare, ends)
    return Packed(codes.tobytes(), starts, ends)
