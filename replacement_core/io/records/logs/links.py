"""Which rows of a register are about the same assets as which rows of a log."""

from collections.abc import Sequence
from typing import Self

import attrs
import numpy as np

from replacement_core.fitting.records import Floats
from replacement_core.io.headers import Column
from replacement_core.io.matching import Matcher
from replacement_core.io.tables.labels import Codes, Flags, combined, greatest_by, label_key


@attrs.frozen(eq=False)
class Links:
    """A number for each row of the register and of the log, which rows of one asset share."""

    columns: Sequence[Column]
    """The register's columns that name the asset."""
    register: Codes
    log: Codes

    @classmethod
    def of(cls, keys: Sequence[Column], match: Matcher) -> Self | None:
        """Link by the log's `keys` that the register has too; None if no asset is in both."""
        found = [match.lookup(key.name, "asset") for key in keys]
        if not any(found):  # then the one that holds most of the log's names, whatever its header
            names = set(map(label_key, keys[0].labels.names)) - {""}
            shared = {
                one: names & set(map(label_key, one.contents.counts)) for one in match.columns
            }
            found[0] = alike = max(shared, key=lambda one: len(shared[one]))
            if 2 * len(alike.contents.counts) <= len(alike.contents.texts):
                return None  # it repeats itself too much to name assets
        codes = []
        for own, key in ((own, key) for own, key in zip(found, keys, strict=True) if own):
            places = key.labels.within(own.labels.names)
            codes.append(np.append(own.labels.codes, places % (len(own.labels.names) + 1)))
        register, log = np.split(combined(codes, len(codes[0])), [len(match.table)])
        return (
            cls(list(filter(None, found)), register, log) if np.isin(log, register).any() else None
        )

    def first(self, links: Codes, among: Flags) -> Codes:
        """For each number, the first of these rows that has it, or −1."""
        first = np.full(self._size, -1)
        rows = np.flatnonzero(among)[::-1]
        first[links[rows]] = rows
        return first

    def latest(self, moments: Floats) -> Floats:
        """For each row of the register, the latest of its rows' moments in the log, or NaN."""
        return greatest_by(self.log, moments, self._size)[self.register]

    @property
    def _size(self) -> int:
        return int(max(self.register.max(), self.log.max())) + 1


@attrs.frozen(eq=False)
class Renewals:
    """A dated log's columns that name a unit, and the day of each row that renewed one, or NaN."""

    keys: Sequence[Column]
    days: Floats
