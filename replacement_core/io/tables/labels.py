"""Cells as names, such as those of assets and groups."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Self

import attrs
import numpy as np
from numpy.typing import NDArray

from replacement_core.io.tables.table import Cell, cell_text, distinct_cells

Flags = NDArray[np.bool_]
Codes = NDArray[np.intp]

_NO_VALUE = re.compile(r"|-|n/a|nan|null|none|inf|#(?:n/a|formula .*|\S+[!?])", re.IGNORECASE)
_COMPARED = 100_000  # names, among which two alike are looked for


def label_key(text: str) -> str:
    """What two spellings of one label share: all but case, spacing and padding."""
    plain = text if text.isascii() else unicodedata.normalize("NFKC", text)
    key = " ".join(plain.casefold().split())
    key = key.removesuffix(".") or key
    return key.lstrip("0") or "0" if key.isdigit() else key


def natural_order(text: str) -> tuple[int, float, list[str]]:
    """A key that puts numbers first, and P9 before P10."""
    if re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", text):
        return 0, float(text), []
    parts = re.split(r"([0-9]+)", label_key(text))
    return 1, 0, [part.zfill(30) if part.isdigit() else part for part in parts]


@attrs.frozen(eq=False)
class Labels:
    """A column of names: each as it was first spelt, and which of them each row has."""

    names: list[str]
    codes: Codes

    @classmethod
    def of(cls, cells: Sequence[Cell]) -> Self:
        distinct, codes = distinct_cells(cells)
        places: dict[str, int] = {}
        names, merged = list[str](), []
        for text in map(cell_text, distinct):
            merged.append(places.setdefault(label_key(text), len(places)))
            if len(places) > len(names):
                names.append(text.strip())
        return cls(names, np.array(merged, dtype=np.intp)[codes])

    @property
    def empty(self) -> Flags:
        return np.array([not name for name in self.names])[self.codes]

    @property
    def missing(self) -> Flags:
        """Empty, or with what a program leaves in place of a value."""
        return np.array([bool(_NO_VALUE.fullmatch(name)) for name in self.names])[self.codes]

    def among(self, rows: Flags | Codes) -> list[str]:
        """The names that some rows have."""
        return [self.names[at] for at in np.unique(self.codes[rows]).tolist()]

    def lookalikes(self) -> tuple[str, str] | None:
        """Two names that differ only in punctuation or leading zeros, as P-01 and P1 do."""
        seen: dict[tuple[str, ...], str] = {}
        for name in self.names[:_COMPARED]:
            parts = re.findall(r"[^\W\d_]+|[1-9]\d*|0(?!\d)", name.casefold())
            if (other := seen.setdefault(tuple(parts), name)) != name:
                return other, name
        return None

    def at(self, rows: Codes) -> Self:
        """The labels of some rows; an empty one for the row −1."""
        names = self.names if "" in self.names else [*self.names, ""]
        return type(self)(names, np.append(self.codes, names.index(""))[rows])

    def within(self, names: Sequence[str]) -> Codes:
        """Each row's place among other names, or −1."""
        places = {label_key(name): at for at, name in enumerate(names)}
        found = [places.get(label_key(name), -1) for name in self.names]
        return np.array(found, dtype=np.intp)[self.codes]


def combined(columns: Sequence[NDArray[np.integer]], size: int) -> Codes:
    """A number from 0 for each combination of codes."""
    codes = np.zeros(size, dtype=np.intp)
    for column in columns:
        codes = np.unique(codes * (column.max(initial=0) + 1) + column, return_inverse=True)[1]
    return codes


def greatest_by(codes: Codes, values: NDArray[np.float64], size: int) -> NDArray[np.float64]:
    """For each of `size` codes, the greatest value among its rows, or NaN."""
    greatest = np.full(size, np.nan)
    np.fmax.at(greatest, codes, values)
    return greatest
