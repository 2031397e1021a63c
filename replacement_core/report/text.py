"""A document as lines of text."""

import textwrap
from collections.abc import Collection, Iterator
from typing import NamedTuple

from replacement_core.io.tables.text import printable
from replacement_core.report.document import Block, Document, Facts, Listing, Rows, Section, Table

WIDTH = 100

_GAP = _INDENT = "  "
_NARROWEST_TEXT = 30


class Line(NamedTuple):
    text: str
    bold: bool = False


def lines_of(document: Document, width: int = WIDTH, *, verbose: bool = False) -> list[Line]:
    """The lines, with any control character spelt out."""
    writer = _Writer(width, verbose)
    writer.document(document)
    return writer.lines


class _Writer:
    def __init__(self, width: int, verbose: bool) -> None:
        self.lines: list[Line] = []
        self._width, self._verbose = width, verbose

    def document(self, document: Document) -> None:
        self._paragraph(document.headline, bold=True)
        self._paragraph(document.outcome)
        self._columns(document.key_figures, (), _INDENT)
        for section in document.sections:
            self._section(section)
        for caution in document.cautions:
            self._paragraph(f"Caution: {caution}")
        if document.certainty:
            self._section(document.certainty)

    def _section(self, section: Section) -> None:
        self._heading(section.title)
        for before, block in zip(["", *section.blocks], section.blocks, strict=False):
            if isinstance(before, Table) and isinstance(block, Facts):
                self._gap()
            self._block(block)

    def _block(self, block: Block) -> None:
        match block:
            case str():
                self._paragraph(block)
            case Document():
                self.document(block)
            case Facts():
                self._columns(block.rows, (), _INDENT)
            case Listing():
                self._heading(block.title)
                self.lines += (Line(printable(line)) for line in block.text.split("\n"))
            case Table():
                self._table(block)

    def _table(self, table: Table) -> None:
        if table.title or table.has_header:
            self._gap()
        if table.title:  # never wrapped, since it may hold a lifetime that is to be copied
            self.lines.append(Line(printable(table.title), bold=True))
        start, indent = len(self.lines), _INDENT if table.title or not table.has_header else ""
        self._columns(table.rows, table.numeric, indent)
        if table.has_header:
            self.lines[start] = Line(self.lines[start].text, bold=True)
        if self._verbose:
            self._paragraph(table.note)

    def _heading(self, title: str) -> None:
        if title:
            self._gap()
            self._paragraph(title, bold=True)

    def _gap(self) -> None:
        if self.lines and not self.lines[-1].bold:
            self.lines.append(Line(""))

    def _paragraph(self, text: str, *, bold: bool = False) -> None:
        self.lines += (Line(line, bold) for line in _wrapped(text, self._width))

    def _columns(self, rows: Rows, right: Collection[int], indent: str) -> None:
        """Aligned columns, those numbered in `right` flush right. Only the last one wraps."""
        table = [list(map(printable, row)) for row in rows]
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        last = len(widths) - 1
        start = len(indent) + sum(widths[:last]) + len(_GAP) * last
        room = max(self._width - start, _NARROWEST_TEXT)
        for row in table:
            cells = [
                c.rjust(widths[i]) if i in right else c.ljust(widths[i]) for i, c in enumerate(row)
            ]
            further: list[str] = []
            if last not in right and len(row[last].strip()) > room:
                cells[last], *further = _wrapped(row[last], room)
            self.lines.append(Line((indent + _GAP.join(cells)).rstrip()))
            self.lines += (Line(" " * start + text) for text in further)


def _wrapped(text: str, width: int) -> Iterator[str]:
    lines = textwrap.wrap(text, max(width, 1), break_long_words=False, break_on_hyphens=False)
    return map(printable, lines)
