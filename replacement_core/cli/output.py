"""Printing. Nothing printed here is read as markup."""

import errno
import sys

import click

from replacement_core.cli.progress import cleared
from replacement_core.io.tables.text import printable
from replacement_core.process import discard_output

ANSWER = "replacement.answer"
"""Where in a context a command leaves the function that gives its JSON."""

_READER_LEFT = (errno.EPIPE, errno.EINVAL) if sys.platform == "win32" else (errno.EPIPE,)


def echo(text: str = "", *, err: bool = False, bold: bool = False) -> None:
    """Print text, with any control character but a line feed spelt out.

    A reader that has left, as `head` does, ends the printing, but not the saving of files.
    """
    with cleared():
        try:
            click.secho("\n".join(map(printable, text.split("\n"))), err=err, bold=bold or None)
        except OSError as error:
            if error.errno not in _READER_LEFT:
                raise
            discard_output((sys.stderr if err else sys.stdout).fileno())
