"""A column of texts as places in one block of UTF-8, which spares a Python object for each cell."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any, Self, overload

import numpy as np
from numpy.typing import NDArray

Bytes = NDArray[np.uint8]
Places = NDArray[np.integer]

GAP = "\0"
"""No text file holds it, so it can part cells and pad them."""

_FF_AS_GAP = bytes.maketrans(b"\xff", GAP.encode())
_CELLS_AT_ONCE = 16_384
_MOST_PADDED = 8_000_000  # bytes


class Packed(Sequence[str]):
    """It acts as a list that cannot be changed. Its slices share its bytes."""

    def __init__(self, data: bytes, starts: Places, ends: Places) -> None:
        self.data, self.starts, self.ends = data, starts, ends

    @classmethod
    def of(cls, texts: Sequence[str]) -> Self | None:
        """None if one of the texts holds a `GAP`."""
        data = GAP.join(itertools.chain(texts, [""])).encode()
        ends = np.flatnonzero(np.frombuffer(data, np.uint8) == 0)
        return cls(data, np.append(0, ends + 1)[:-1], ends) if len(ends) == len(texts) else None

    def __len__(self) -> int:
        return len(self.starts)

    @overload
    def __getitem__(self, rows: int) -> str: ...
    @overload
    def __getitem__(self, rows: slice | Places) -> Self: ...
    def __getitem__(self, rows: Any) -> Any:
        if isinstance(rows, slice | np.ndarray):
            return type(self)(self.data, self.starts[rows], self.ends[rows])
        return self.data[self.starts.item(rows) : self.ends.item(rows)].decode()

    def __iter__(self) -> Iterator[str]:
        return itertools.chain.from_iterable(text.split(GAP) for text in self._joined_runs())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, list | Packed) and list(self) == list(other)

    def __repr__(self) -> str:
        return f"Packed({list(self)})"

    def index(self, value: Any, *limits: int) -> int:
        return list(self).index(value, *limits)

    @property
    def sizes(self) -> Places:
        """Each cell's length in bytes."""
        return self.ends - self.starts

    @property
    def can_be_padded(self) -> bool:
        """Whether `padded` is of a modest size, as it is not if one cell is very long."""
        return len(self) * int(self.sizes.max(initial=0)) <= _MOST_PADDED

    def padded(self, width: int | None = None) -> Bytes:
        """A row of bytes for each cell, cut or filled up with `GAP`; by default none is cut."""
        sizes = self.sizes
        width = int(sizes.max(initial=0)) if width is None else width
        first, last = int(self.starts.min(initial=len(self.data))), int(self.ends.max(initial=0))
        if last + width <= len(self.data):
            data, starts = self.data, self.starts
        else:
            data, starts = self.data[first:last] + bytes(width), self.starts - first
        rows = _runs(data, starts, width)
        rows &= _runs(b"\xff" * width + bytes(width), np.maximum(width - sizes, 0), width)
        return rows

    def joined(self) -> str:
        return GAP.join(self._joined_runs())

    def _joined_runs(self) -> Iterator[str]:
        for first in range(0, len(self), _CELLS_AT_ONCE):
            run = self[first : first + _CELLS_AT_ONCE]
            if run.can_be_padded:
                rows = run.padded(int(run.sizes.max()) + 1)
                rows[:, -1] = 0xFF  # which UTF-8 never uses
                yield rows.tobytes().translate(_FF_AS_GAP, GAP.encode())[:-1].decode()
            else:
                yield GAP.join(map(run.__getitem__, range(len(run))))


def _runs(data: bytes, starts: Places, width: int) -> Bytes:
    """So many bytes from each start, copied as one item and not byte by byte."""
    if not width:
        return np.zeros((len(starts), 0), np.uint8)
    windows = np.ndarray(len(data) - width + 1, f"V{width}", data, strides=(1,))
    return windows[starts].view(np.uint8).reshape(-1, width)


def joined_texts(cells: Sequence[object]) -> str:
    """The cells that are texts, with `GAP` between them: one search then covers a whole column."""
    if isinstance(cells, Packed):
        return cells.joined()
    return GAP.join([cell for cell in cells if isinstance(cell, str)])
