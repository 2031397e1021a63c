"""A table's columns, and their headers as words."""

import collections
import functools
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from replacement_core.errors import InputError
from replacement_core.io.tables.contents import Contents
from replacement_core.io.tables.labels import Labels
from replacement_core.io.tables.numbers import parse_numbers
from replacement_core.io.tables.table import LONGEST_HEADER, Faults, Table, folded, header_words
from replacement_core.messages import message

_INDEX = re.compile(r"\[(\d+)\]")
_UNIT = re.compile(r"\(.*?\)|\[(?!\d+\]).*?\]")


def vocabulary(*lines: str) -> frozenset[str]:
    """A set of words; a hyphen joins the words of a phrase."""
    return frozenset(folded(word).replace("-", " ") for line in lines for word in line.split())


@functools.lru_cache(maxsize=4)
def _counts(headers: tuple[str, ...]) -> collections.Counter[str]:
    return collections.Counter(header.strip() for header in headers)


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
        """The cells as numbers (a percentage is not one), and why any could not be read."""
        return parse_numbers(self.table, self.position, shares=False)

    @functools.cached_property
    def numbers(self) -> tuple[NDArray[np.float64], Faults]:
        """As `amounts`, but 70% is 0.7."""
        return parse_numbers(self.table, self.position, shares=True)

    @property
    def key(self) -> str:
        """The value by which an option names it: its header, or its position if that is unclear."""
        return self.text if _counts(self.table.header)[self.name] == 1 else str(self.position + 1)

    def refusal(self, predicate: str) -> InputError:
        """The error for the column as a whole."""
        return InputError(message("{}: column {} {}", self.table.source, self, predicate))

    def question(
        self, option: str, template: str, *texts: object, choices: Any = None, **values: object
    ) -> InputError:
        """A refusal that the `option` answers; by default, by naming this column.

        The `template`, `texts` and `values` are those of `message`.
        """
        error = self.refusal(message(template, *texts, **values))
        error.option, error.choices = option, [self.key] if choices is None else list(choices)
        return error
