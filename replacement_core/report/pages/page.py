"""What a report holds, and the writing of it."""

import datetime
import importlib.resources
from collections.abc import Collection, Sequence

import attrs

from replacement_core.errors import import_extra
from replacement_core.io.tables.saving import check_writable, replacing
from replacement_core.io.tables.text import FilePath, printable
from replacement_core.report.facts import Fact
from replacement_core.report.pages.pictures import Picture
from replacement_core.report.wording import capitalized

# These keep a report small, whatever its inputs hold.
_LONGEST_TEXT, _LONGEST_LISTED = 1_500, 100_000
_MOST_LINES = 60
_LONGEST_SHORT_NAME = 20  # two lines of a first column on a phone


@attrs.frozen
class Table:
    """The first row is the header."""

    title: str
    rows: Sequence[Sequence[str]]
    numeric: Collection[int] = ()
    note: str = ""
    keys: Sequence[Sequence[float | None]] | None = None
    """If it can be sorted, the number behind each cell below the header; None for text."""
    has_total: bool = False

    @property
    def has_long_names(self) -> bool:
        """If so, a phone shows each name on a line of its own, above its figures."""
        return any(len(row[0]) > _LONGEST_SHORT_NAME for row in self.rows[1:])


@attrs.frozen
class Section:
    title: str
    sentences: Sequence[str] = ()
    facts: Sequence[Fact] = ()
    tables: Sequence[Table] = ()
    listings: Sequence[tuple[str, str]] = ()
    """Labelled text to be copied as it is."""


@attrs.frozen(kw_only=True)
class Page:
    title: str
    subject: str
    lead: Sequence[str]
    """The recommendation, and then the money."""
    key_figures: Sequence[Fact] = ()
    cautions: Sequence[str] = ()
    certainty: Section
    pictures: Sequence[Picture] = ()
    details: Sequence[Section] = ()
    background: Sequence[Section] = ()


def check_report_path(path: FilePath) -> None:
    """Refuse a path that `save_page` could not write; call it before any long work."""
    check_writable(path, (".html", ".htm"))
    for module in ("jinja2", "matplotlib"):
        import_extra(module, "report", "A report")


def save_page(page: Page, path: FilePath) -> None:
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
    }
    html = environment.get_template("report.html").render(page=page, today=datetime.date.today())
    with replacing(path) as draft:
        draft.write_text(html, encoding="utf-8", errors="backslashreplace")


def _template(name: str) -> str:
    return (importlib.resources.files(__package__) / "templates" / name).read_text(encoding="utf-8")


def _text(text: str) -> str:
    return printable(text[:_LONGEST_TEXT]) + "…" * (len(text) > _LONGEST_TEXT)


def _lines(text: str) -> str:
    return "\n".join(
        printable(line[:_LONGEST_LISTED]) for line in _some(text.split("\n"), 4 * _MOST_LINES)
    )


def _some(lines: Sequence[str], most: int = _MOST_LINES) -> Sequence[str]:
    rest = len(lines) - most
    return [*lines[:most], f"… and {rest:,} more."] if rest > 1 else lines
