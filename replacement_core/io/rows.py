"""Which rows of a table count: those that the user selects, less the bad ones if they may go."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Self

import attrs
import numpy as np
from numpy.typing import NDArray

from replacement_core.errors import InputError, brief, unknown_name
from replacement_core.io.headers import Column
from replacement_core.io.tables.table import Cell, Table, cell_text, distinct_cells

Flags = NDArray[np.bool_]
Codes = NDArray[np.intp]

_LISTED_VALUES = 20


def label_key(text: str) -> str:
    """What two spellings of one label share: case and spacing do not count."""
    plain = text if text.isascii() else unicodedata.normalize("NFKC", text)
    return " ".join(plain.casefold().split())


def natural_order(text: str) -> tuple[int, float, list[str]]:
    """A key that puts numbers first, and P9 before P10."""
    if re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", text):
        return 0, float(text), []
    return (
        1,
        0,
        [part.zfill(30 * part.isdigit()) for part in re.split(r"([0-9]+)", label_key(text))],
    )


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

    def at(self, rows: Codes) -> Self:
        """The labels of some rows; an empty one for the row −1."""
        names = self.names if "" in self.names else [*self.names, ""]
        return type(self)(names, np.append(self.codes, names.index(""))[rows])

    def within(self, names: Sequence[str]) -> Codes:
        """Each row's place among other names, or −1."""
        places = {label_key(name): at for at, name in enumerate(names)}
        found = [places.get(label_key(name), -1) for name in self.names]
        return np.array(found, dtype=np.intp)[self.codes]


def combined(columns: Sequence[Codes], size: int) -> Codes:
    """A number from 0 for each combination of codes."""
    codes = np.zeros(size, dtype=np.intp)
    for column in columns:
        codes = np.unique(codes * (column.max() + 1) + column, return_inverse=True)[1]
    return codes


@attrs.frozen
class Condition:
    """The rows in which a column has one of some values or, if `negated`, none of them."""

    column: str
    values: tuple[str, ...]
    negated: bool

    def __str__(self) -> str:
        listed = " or ".join(map(brief, self.values))
        return f"{brief(self.column)} is {'not ' * self.negated}{listed}"

    def met_by(self, labels: Labels) -> Flags:
        return np.asarray((labels.within(self.values) >= 0) != self.negated)

    def check(self, source: str, names: Sequence[str]) -> None:
        """Refuse a value that the column never has, since it is probably misspelt."""
        keys = set(map(label_key, names))
        for value in (value for value in self.values if label_key(value) not in keys):
            if len(names) > _LISTED_VALUES:
                raise InputError(f"{source}: no row has {brief(value)} in {brief(self.column)}")
            error = unknown_name(f"value of {brief(self.column)}:", value, filter(None, names))
            raise InputError(f"{source}: {error}")


def conditions(texts: Sequence[str]) -> list[Condition]:
    """Texts such as "Part=pads" and "Site!=coast". Values for one column are alternatives."""
    values: dict[tuple[str, bool], tuple[str, ...]] = {}
    for text in texts:
        column, equals, value = text.partition("=")
        if not (equals and column.strip(" !")) or column.endswith(("<", ">")):
            raise InputError(f"--where takes COLUMN=VALUE or COLUMN!=VALUE, got {brief(text)}")
        key = column.removesuffix("!").strip(), column.endswith("!")
        values[key] = (*values.get(key, ()), value.removeprefix("=").strip())
    return [Condition(column, found, negated) for (column, negated), found in values.items()]


class Sieve:
    """The rows that are still `kept`. A bad one is refused or, if `skipping`, listed and let go."""

    def __init__(self, table: Table, *, skipping: bool = False) -> None:
        self.table, self.skipping = table, skipping
        self.kept: Flags = np.ones(len(table), dtype=bool)
        self.skipped: dict[int, str] = {}

    def select(self, condition: Condition, met: Flags) -> None:
        if not (met & self.kept).any():
            raise InputError(f"{self.table.source}: no row is left where {condition}")
        self.kept &= met
        self.table.notes.append(f"kept the {self.kept.sum():,} rows where {condition}")

    def reject(self, column: Column | None, faults: Mapping[int, str]) -> None:
        if not self.skipping:
            self.refuse(column, faults)
        position = column.position if column else None
        for row in filter(self.kept.item, faults):
            self.skipped[row] = self.table.located(row, position, faults[row])
            self.kept[row] = False
        # So many are no slips, and what is left of the file is no fair sample.
        if len(self.skipped) > self.kept.sum():
            first = self.skipped[min(self.skipped)]
            raise InputError(f"{self.table.source}: most rows are bad; the first is {first}")

    def require(self, column: Column | None, good: Flags, reason: str) -> None:
        self.reject(column, self._failing(good, reason))

    def refuse(self, column: Column | None, faults: Mapping[int, str]) -> None:
        """Raise for faults that the user must settle, and that skipping would only hide."""
        if rows := sorted(filter(self.kept.item, faults)):
            position = column.position if column else None
            raise self.table.error(rows[0], position, faults[rows[0]], also=rows[1:])

    def insist(self, column: Column | None, good: Flags, reason: str) -> None:
        self.refuse(column, self._failing(good, reason))

    def note(self, which: Flags, text: str) -> None:
        """Tell of the kept rows among these, if there are any; `text` follows their number."""
        if rows := np.flatnonzero(which & self.kept).tolist():
            counted = f"{len(rows):,} row{'s' * (len(rows) > 1)}"
            self.table.notes.append(f"{counted} {text} ({self.table.place(rows)})")

    def _failing(self, good: Flags, reason: str) -> dict[int, str]:
        return dict.fromkeys(np.flatnonzero(self.kept & ~good).tolist(), reason)
