"""What a sheet's own markup tells, beyond its values."""

import zipfile
from collections.abc import Sequence
from xml.etree import ElementTree

import attrs

UNCALCULATED = "#formula without its value"

Place = tuple[int, int]  # row and column from 0, in the sheet as calamine will see it
Merged = tuple[int, int, int]  # the first and the last line of a tall cell, and its column


@attrs.define(kw_only=True)
class Markup:
    """What calamine leaves out of one sheet, and the changes that make it cheap to load."""

    unusable: dict[Place, str] = attrs.field(factory=dict)
    """What to show for error cells and for formulas that were never calculated."""
    percents: list[Place] = attrs.field(factory=list)
    merged: list[Merged] = attrs.field(factory=list)
    changes: dict[str, bytes] = attrs.field(factory=dict)
    """New content for parts of the archive, without the empty rows and columns."""
    lines: Sequence[int] = ()
    """The true number of each row, if empty rows were removed."""
    cells: int = 0
    """How many calamine will lay out."""
    from_1904: bool = False
    """Whether the days are numbered from 1904, as older Macs did. calamine knows it for dates."""


def linked_part(archive: zipfile.ZipFile, book: str, key: str) -> str:
    """The name of the part to which an Excel workbook refers by this key."""
    links = ElementTree.fromstring(archive.read(f"xl/_rels/{book.removeprefix('xl/')}.rels"))
    target = next(link.attrib["Target"] for link in links if link.get("Id") == key)
    return target[1:] if target.startswith("/") else f"xl/{target}"
