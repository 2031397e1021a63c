"""The fits of records that were split by a column."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs

from replacement_core.fitting import Fit
from replacement_core.fitting.intervals.b_lives import B_LIVES
from replacement_core.fitting.reading import Reading
from replacement_core.io.tables.table import cell_text
from replacement_core.messages import brief
from replacement_core.tabular import Tabular, joined, with_every_key


@attrs.frozen(kw_only=True, eq=False)
class GroupFits(Tabular, Mapping[str, Fit]):
    """A mapping from each value of a column, as text and in order, to its `Fit`.

    Attributes:
        column: The column that split the records.
        refused: For each value that has no fit, the reason.
        reading: Which file the records came from; `account` tells it in words.
    """

    column: str
    _fits: Mapping[str, Fit]
    refused: Mapping[str, str]
    reading: Reading = attrs.field(repr=False)

    def __getitem__(self, value: str) -> Fit:
        return self._fits[cell_text(value)]  # so that 7 finds "7"

    def __iter__(self) -> Iterator[str]:
        return iter(self._fits)

    def __len__(self) -> int:
        return len(self._fits)

    @property
    def account(self) -> str:
        """What was read, for all the groups together."""
        return "\n".join(self.reading.summary())

    def title(self, value: str) -> str:
        """The group of this `value`, as people name it: Part 'belt'."""
        return f"{self.column} {brief(value)}"

    def rows(self) -> list[dict[str, Any]]:
        """The rows of every fit, each with its group's value."""
        return with_every_key(
            [
                joined({self.column: at}, row, "fit")
                for at, fit in self.items()
                for row in fit.rows()
            ]
        )

    def to_dict(
        self, confidence: float = 0.95, b_lives: Sequence[float] = B_LIVES
    ) -> dict[str, Any]:
        """Strict JSON data: `groups`, each with all that a fit gives or else with an `error`.

        Args:
            confidence: The level of the intervals.
            b_lives: The percentages failed whose ages are wanted.
        """
        groups = [
            {"group": {self.column: at}}
            | (self[at].to_dict(confidence, b_lives) if at in self else {"error": self.refused[at]})
            for at in self.reading.groups
        ]
        return {"groups": groups, "read": self.reading.to_dict()}
