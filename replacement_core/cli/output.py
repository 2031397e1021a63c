"""Printing for people and for programs. Nothing printed here is read as markup."""

import contextlib
import errno
import json
import shutil
import sys
import textwrap
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any, TextIO

import click

from replacement_core.cli.progress import cleared
from replacement_core.errors import ReplacementError, failure
from replacement_core.io.tables.text import printable
from replacement_core.numerics.formatting import json_value
from replacement_core.process import discard_output

json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")

ARGUMENTS = "replacement.arguments"
_HELD = "replacement.json"
_GAP = "  "
_NARROWEST_TEXT = 30
_READER_LEFT = (errno.EPIPE, errno.EINVAL) if sys.platform == "win32" else (errno.EPIPE,)


@contextlib.contextmanager
def printing(stream: TextIO) -> Iterator[None]:
    """A reader that has left, as `head` does, ends the printing, but not the saving of files."""
    with cleared():
        try:
            yield
        except OSError as error:
            if error.errno not in _READER_LEFT:
                raise
            discard_output(stream.fileno())


def echo(text: str = "", *, err: bool = False, bold: bool = False) -> None:
    """Print text, with any control character but a line feed spelt out."""
    with printing(sys.stderr if err else sys.stdout):
        click.secho("\n".join(map(printable, text.split("\n"))), err=err, bold=bold or None)


def warn(text: str) -> None:
    echo(f"Warning: {text}", err=True)


def echo_json(data: Any) -> None:
    """Print strict JSON: null stands for infinite and undefined numbers."""
    context = click.get_current_context(silent=True)
    if context and context.meta.get(_HELD) is not None:
        context.meta[_HELD].append(data)
    else:
        text = json.dumps(json_value(data), indent=2, allow_nan=False)
        with printing(sys.stdout):
            click.echo(text)


@contextlib.contextmanager
def held_json(context: click.Context) -> Iterator[list[Any]]:
    """Collect what would be printed as JSON."""
    outer = context.meta.get(_HELD)
    context.meta[_HELD] = held = list[Any]()
    try:
        yield held
    finally:
        context.meta[_HELD] = outer


@contextlib.contextmanager
def refusals_as_json(context: click.Context) -> Iterator[None]:
    """Print a refusal as JSON too, and let it pass on.

    A command may be refused after its answer, as when a file cannot be saved. The answer is held
    back until the end, so that both make one document.
    """
    try:
        with held_json(context) as held:
            yield
    except (ReplacementError, click.ClickException) as error:
        answer = held.pop() if held and isinstance(held[-1], dict) else {}
        held.append(answer | _refusal(error))
        raise
    finally:
        for data in held:
            echo_json(data)


def _refusal(error: ReplacementError | click.ClickException) -> dict[str, str | None]:
    if isinstance(error, click.ClickException):
        return {"error": error.format_message(), "error_type": "UsageError", "field": None}
    # A plugin's own subclass is reported as the class that the manual names.
    known = next(
        cls for cls in type(error).__mro__ if cls.__module__ == ReplacementError.__module__
    )
    field = getattr(error, "field", None)
    return {"error": failure(error), "error_type": known.__name__, "field": field}


def echo_text(text: str, *, indent: int = 0, bold: bool = False) -> None:
    """Print a paragraph, wrapped to the terminal."""
    lines = _wrapped(text, _width() - indent)
    echo("\n".join(" " * indent + line for line in lines), bold=bold)


def echo_cautions(cautions: Iterable[str]) -> None:
    for caution in cautions:
        echo_text(f"Caution: {caution}")


def echo_table(
    header: Sequence[str] | None,
    rows: Iterable[Sequence[str]],
    *,
    right: Collection[int] = (),
    indent: int = 0,
) -> None:
    """Print aligned columns, those numbered in `right` flush right. Only the last one wraps."""
    table = [[printable(cell) for cell in row] for row in [*([header] if header else []), *rows]]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    last = len(widths) - 1
    start = indent + sum(widths[:last]) + len(_GAP) * last
    room = max(_width() - start, _NARROWEST_TEXT)
    for number, row in enumerate(table):
        cells = [
            c.rjust(widths[i]) if i in right else c.ljust(widths[i]) for i, c in enumerate(row)
        ]
        if last not in right and len(row[last]) > room:
            cells[last] = ("\n" + " " * start).join(_wrapped(row[last], room))
        echo((" " * indent + _GAP.join(cells)).rstrip(), bold=bool(header) and number == 0)


def echo_figures(table: Sequence[Sequence[str]], *, indent: int = 0) -> None:
    """Print a header and its rows, all flush right."""
    echo_table(table[0], table[1:], right=range(len(table[0])), indent=indent)


def _width() -> int:
    return min(shutil.get_terminal_size().columns, 120) if sys.stdout.isatty() else 100


def _wrapped(text: str, width: int) -> list[str]:
    return textwrap.wrap(text, max(width, 1), break_long_words=False, break_on_hyphens=False)
