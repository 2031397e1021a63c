"""Which rows of a table are used: those that the user selects, less any bad ones skipped."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from replacement_core.errors import InputError, failure, unknown_name
from replacement_core.io.headers import Column
from replacement_core.io.tables.labels import Flags, Labels, label_key
from replacement_core.io.tables.table import Table
from replacement_core.messages import brief, message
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
        return f"{brief(self.column)} is {'not ' if self.negated else ''}{listed}"

    def met_by(self, labels: Labels) -> Flags:
        return np.asarray((labels.within(self.values) >= 0) != self.negated)


def conditions(texts: Sequence[str]) -> list[Condition]:
    """Texts such as "Part=pads" and "Site!=coast". Values for one column are alternatives."""
    values: dict[tuple[str, bool], tuple[str, ...]] = {}
    for text in texts:
        column, equals, value = text.partition("=")
        if not (equals and column.strip(" !")) or column.endswith(("<", ">")):
            raise InputError(
                message("{where} needs COLUMN=VALUE or COLUMN!=VALUE, got {}", brief(text))
            )
        key = column.removesuffix("!").strip(), column.endswith("!")
        values[key] = (*values.get(key, ()), value.removeprefix("=").strip())
    return [Condition(column, found, negated) for (column, negated), found in values.items()]


class RowFilter:
    """The rows of a table that are still `kept`.

    `reject` and `require` are for bad rows, which are an error unless `skipping`. `refuse` and
    `insist` are for faults that skipping would only hide, and always raise.
    """

    def __init__(self, table: Table, *, skipping: bool = False) -> None:
        self.table, self.skipping = table, skipping
        self.kept: Flags = np.ones(len(table), dtype=bool)
        self.skipped: dict[int, str] = {}

    def select(self, condition: Condition, labels: Labels, also: Sequence[str] = ()) -> None:
        """Keep the rows that meet it. A value in neither `labels` nor `also` is refused."""
        source, names, met = self.table.source, [*labels.names, *also], condition.met_by(labels)
        keys = set(map(label_key, names))
        for value in (value for value in condition.values if label_key(value) not in keys):
            if len(names) > _LISTED_VALUES:
                raise InputError(
                    f"{source}: no row has {brief(value)} in {brief(condition.column)}"
                )
            error = unknown_name(f"value of {brief(condition.column)}:", value, filter(None, names))
            raise InputError(f"{source}: " + failure(error))
        if not (met & self.kept).any():
            raise InputError(f"{source}: no row is left where {condition}")
        self.kept &= met
        self.table.notes.append(f"kept {counted(int(self.kept.sum()), 'row')} where {condition}")

    def reject(self, column: Column | None, faults: Mapping[int, str], **question: Any) -> None:
        if not self.skipping:
            self.refuse(column, faults, **question)
        for row in filter(self.kept.item, faults):
            self.skipped[row] = self._place(row, column) + faults[row]
            self.kept[row] = False
        # With so many gone, what is left of the file is no fair sample.
        if len(self.skipped) > self.kept.sum():
            text = f"{self.table.source}: most rows are bad; the first is "
            raise InputError(text + self.reasons()[0], **question)

    def require(self, column: Column | None, good: Flags, reason: str, **question: Any) -> None:
        self.reject(column, self._failing(good, reason), **question)

    def refuse(
        self,
        column: Column | None,
        faults: Mapping[int, str],
        option: str | None = None,
        choices: Iterable[str] = (),
    ) -> None:
        """Raise for the first kept row with a fault. `option` and `choices` go to the error."""
        if rows := sorted(filter(self.kept.item, faults)):
            text = f"{self.table.source}, {self._place(rows[0], column)}" + faults[rows[0]]
            if others := rows[1:]:
                text += f" (see also {self.table.place(others)})"
            raise InputError(text, option=option, choices=choices)

    def insist(self, column: Column | None, good: Flags, reason: str, **question: Any) -> None:
        self.refuse(column, self._failing(good, reason), **question)

    def reasons(self) -> list[str]:
        """Where each skipped row is and what is wrong with it, in the order of the file."""
        return [self.skipped[row] for row in sorted(self.skipped)]

    def note(self, which: Flags, text: str) -> None:
        """Add the note "3 rows <text> (line 4, 9, 12)", if any of these rows are kept."""
        if rows := np.flatnonzero(which & self.kept).tolist():
            count, place = counted(len(rows), "row"), self.table.place(rows)
            self.table.notes.append(message("{} {} ({})", count, text, place))

    def _place(self, row: int, column: Column | None) -> str:
        return self.table.located(row, column.position if column else None, "")

    def _failing(self, good: Flags, reason: str) -> dict[int, str]:
        return dict.fromkeys(np.flatnonzero(self.kept & ~good).tolist(), reason)
