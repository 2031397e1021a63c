"""What an answer says, apart from how it is drawn. Every text here is plain text, never markup."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, TypeAlias

import attrs

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Fact = tuple[str, str]
Rows = Sequence[Sequence[str]]


def _listed(facts: Iterable[Fact]) -> list[Fact]:
    return list(facts)


@attrs.frozen
class Facts:
    """Labels, each with its text."""

    rows: Sequence[Fact] = attrs.field(converter=_listed)


@attrs.frozen
class Table:
    rows: Rows
    numeric: Collection[int] = ()
    title: str = ""
    note: str = ""
    """How to read it, which a summary leaves out."""
    has_header: bool = True
    has_total: bool = False
    keys: Sequence[Sequence[float | None]] | None = None
    """If it can be sorted, the number behind each cell below the header; None for text."""


@attrs.frozen
class Listing:
    """Lines to be shown as they are, and not wrapped."""

    text: str
    title: str = ""


@attrs.frozen
class Picture:
    title: str
    caption: str
    draw: Callable[[float], "Figure"]
    """It is given the width in inches."""


Block: TypeAlias = "str | Facts | Table | Listing | Document"
"""A text is a paragraph. A document is the answer for one group."""


def _present(blocks: Iterable["Block | None"]) -> list[Block]:
    return [block for block in blocks if block]


@attrs.frozen
class Section:
    title: str
    blocks: Sequence[Block] = attrs.field(converter=_present)


@attrs.frozen(kw_only=True)
class Document:
    """Text shows the figures and then the doubts about them. A report leads with the doubts."""

    title: str
    subject: str = ""
    headline: str = ""
    """What to do."""
    outcome: str = ""
    """What comes of that, in money."""
    key_figures: Sequence[Fact] = ()
    sections: Sequence[Section] = ()
    cautions: Sequence[str] = ()
    certainty: Section | None = None
    # A command gives its warnings as it goes, so text leaves them out, with the rest of these.
    warnings: Sequence[str] = ()
    pictures: Sequence[Picture] = ()
    background: Sequence[Section] = ()


def header_and_rows(columns: Mapping[str, Sequence[str]]) -> Rows:
    return [list(columns), *zip(*columns.values(), strict=True)]


def figures(rows: Rows, title: str = "", note: str = "", *, has_total: bool = False) -> Table:
    """A table with a header, all of whose columns hold numbers."""
    return Table(rows, range(len(rows[0])), title, note, has_total=has_total)
