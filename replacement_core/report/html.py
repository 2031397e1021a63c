"""A document as a report that opens offline, or as a notebook's output.

The templates escape all that they are given.
"""

import base64
import datetime
import importlib.resources
from collections.abc import Sequence

from replacement_core.errors import import_extra
from replacement_core.io.tables.saving import check_writable, replacing
from replacement_core.io.tables.text import FilePath, printable
from replacement_core.report.document import Document, Picture, Table
from replacement_core.report.plots.figures import NARROW, WIDE, drawing, rendered
from replacement_core.report.plots.labels import fit_labels
from replacement_core.report.wording.phrases import capitalized

# These keep a report small, whatever its inputs hold.
_LONGEST_TEXT, _LONGEST_LISTED = 1_500, 100_000
_MOST_LINES = 60
_LARGEST_DRAWING = 120_000  # bytes; a busier figure is smaller as pixels
_LONGEST_SHORT_NAME = 20  # two lines of a first column on a phone


def check_report_path(path: FilePath) -> None:
    """Refuse a path that `save_report` could not write; call it before any long work."""
    check_writable(path, (".html", ".htm"))
    for module in ("jinja2", "matplotlib"):
        import_extra(module, "report", "A report")


def save_report(document: Document, path: FilePath) -> None:
    html = html_of(document)
    with replacing(path) as draft:
        draft.write_text(html, encoding="utf-8", errors="backslashreplace")


def html_of(document: Document, template: str = "report.html") -> str:
    jinja = import_extra("jinja2", "report", "A report")
    environment = jinja.Environment(
        loader=jinja.FunctionLoader(_template),
        autoescape=True,
        undefined=jinja.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "text": _text,
        "some": _some,
        "capitalized": capitalized,
        "lines": _lines,
        "address": _address,
        "has_long_names": _has_long_names,
        "kind": lambda block: type(block).__name__,
    }
    environment.globals |= {"WIDE": WIDE, "NARROW": NARROW, "today": datetime.date.today()}
    return str(environment.get_template(template).render(document=document))


def _template(name: str) -> str:
    return (importlib.resources.files(__package__) / "templates" / name).read_text(encoding="utf-8")


def _text(text: str) -> str:
    return printable(text if len(text) <= _LONGEST_TEXT else f"{text[:_LONGEST_TEXT]}…")


def _lines(text: str) -> str:
    return "\n".join(
        printable(line[:_LONGEST_LISTED]) for line in _some(text.split("\n"), 4 * _MOST_LINES)
    )


def _some(lines: Sequence[str], most: int = _MOST_LINES) -> Sequence[str]:
    rest = len(lines) - most
    return [*lines[:most], f"… and {rest:,} more."] if rest > 1 else lines


def _has_long_names(table: Table) -> bool:
    """If so, a phone shows each name on a line of its own, above its figures."""
    return table.has_header and any(len(row[0]) > _LONGEST_SHORT_NAME for row in table.rows[1:])


def _address(picture: Picture, width: float) -> str:
    """The picture as a data URL."""
    figure = picture.draw(width)
    with drawing:
        missing = fit_labels(figure)
    blank = dict.fromkeys(("Date", "Creator", "Type", "Format"))
    kind, saved = "svg+xml", rendered(figure, "svg", as_text=True, metadata=blank)
    if len(saved) > _LARGEST_DRAWING and not missing:
        kind, saved = "png", rendered(figure, "png")
    return f"data:image/{kind};base64,{base64.b64encode(saved).decode()}"
