"""Columns, their headers, and the words by which a header names a role."""

import collections
import functools
import re
from collections.abc import Sequence

import attrs
import numpy as np
from numpy.typing import NDArray

from replacement_core.errors import InputError
from replacement_core.io.tables.contents import Contents
from replacement_core.io.tables.labels import Labels
from replacement_core.io.tables.numbers import parse_numbers
from replacement_core.io.tables.table import LONGEST_HEADER, Faults, Table, folded, header_words

_INDEX = re.compile(r"\[(\d+)\]")
_UNIT = re.compile(r"\(.*?\)|\[(?!\d+\]).*?\]")


def vocabulary(*lines: str) -> frozenset[str]:
    """A set of words; a hyphen joins the words of a phrase."""
    return frozenset(folded(word).replace("-", " ") for line in lines for word in line.split())


class Header:
    """A header in the forms that are compared, shown here for "Repairs[0] Cost (EUR)"."""

    def __init__(self, text: str) -> None:
        self.text = text.strip()
        self.full = header_words(text, units=True)  # repairs 0 cost eur
        self.path = header_words(_INDEX.sub(r".\1", text[:LONGEST_HEADER]))  # repairs 0 cost
        self.bare = header_words(text)  # repairs cost
        self.words = frozenset(self.bare)
        self.has_unit = bool(_UNIT.search(text))

    @property
    def bracketed(self) -> list[str]:
        """The words in brackets: eur."""
        return list((collections.Counter(self.full) - collections.Counter(self.path)).elements())


class Column(Header):
    """A header with the cells under it. It prints as messages show it."""

    def __init__(self, table: Table, position: int) -> None:
        self.name = table.header[position].strip() or f"column {position + 1}"
        unit = table.units.get(position)
        super().__init__(table.header[position] + (f" ({unit})" if unit else ""))
        self.table, self.position, self.cells = table, position, table.columns[position]

    def __str__(self) -> str:
        return self.table.name(self.position)

    @functools.cached_property
    def contents(self) -> Contents:
        return Contents(self.cells)

    @functools.cached_property
    def labels(self) -> Labels:
        return Labels.of(self.cells)

    @functools.cached_property
    def amounts(self) -> tuple[NDArray[np.float64], Faults]:
        """The cells as numbers that are no shares, and the faults of those that are none."""
        return parse_numbers(self.table, self.position, shares=False)

    def refusal(self, predicate: str) -> InputError:
        """The error for the column as a whole."""
        return InputError(f"{self.table.source}: column {self} {predicate}")


@attrs.frozen
class Role:
    """What a column can stand for, and the headers that say so.

    A header fits if it has one of the `keys` and no other words than `fillers`. A role without
    keys must be spelt out: its name's words, in order.
    """

    name: str
    keys: frozenset[str] = frozenset()
    fillers: frozenset[str] = frozenset()
    numeric: bool = True

    @functools.cached_property
    def path(self) -> tuple[str, ...]:
        return header_words(self.name)

    def fits(self, header: Header) -> bool:
        if self.keys:
            return bool(header.words & self.keys) and header.words - self.keys <= self.fillers
        return header.path == self.path


def role_of(header: Header, roles: Sequence[Role]) -> Role | None:
    """The role that the header fits; of several, the last."""
    return next((role for role in reversed(roles) if role.fits(header)), None)
