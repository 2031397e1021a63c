"""Which rows of a table count: those that the user selects, less the bad ones if they may go."""

from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from replacement_core.errors import InputError, unknown_name
from replacement_core.io.headers import Column
from replacement_core.io.tables.labels import Flags, Labels, label_key
from replacement_core.io.tables.table import Table
from replacement_core.messages import brief
from replacement_core.numerics.formatting import counted

_LISTED_VALUES = 20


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
        self.table.notes.append(f"kept {counted(int(self.kept.sum()), 'row')} where {condition}")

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
            self.table.notes.append(
                f"{counted(len(rows), 'row')} {text} ({self.table.place(rows)})"
            )

    def _failing(self, good: Flags, reason: str) -> dict[int, str]:
        return dict.fromkeys(np.flatnonzero(self.kept & ~good).tolist(), reason)
