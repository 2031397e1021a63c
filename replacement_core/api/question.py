"""A command with its inputs and options, and what it finds."""

import contextlib
import os
import shlex
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import attrs

from replacement_core.io.tables.text import FilePath
from replacement_core.messages import flag
from replacement_core.numerics.formatting import json_text
from replacement_core.report.document import Document
from replacement_core.report.text import WIDTH, Line, lines_of
from replacement_core.syntax import format_value

if TYPE_CHECKING:
    from replacement_core.fitting import Fit
    from replacement_core.studies.uncertainty import Uncertainty

Given = Sequence[tuple[str, Any]]
"""Names and values, as flags or keywords gave them. A flag may have been repeated."""

_PLAIN = (str, int, float, os.PathLike)
_OF_THE_OUTPUT = {"report", "html_report", "json", "csv", "verbose", "verbose_output"}


class Listener:
    """Hears what is said on the way to an answer. This one keeps it; the command line's prints."""

    def __init__(self) -> None:
        self.notes: list[str] = []
        self.warnings: list[str] = []

    def note(self, text: str) -> None:
        self.notes.append(text)

    def warn(self, text: str) -> None:
        """Of something that the user should act on. It is said once."""
        if text not in self.warnings:
            self.warnings.append(text)
            self.note("Warning: " + text)

    def working(self, doing: str) -> contextlib.AbstractContextManager[Callable[[int, int], None]]:
        """Round a long step. It gives a function that takes how much is done, and of what total."""
        return contextlib.nullcontext(lambda _done, _total: None)


@attrs.frozen
class Question:
    command: str
    inputs: Sequence[Any]
    given: Given
    listener: Listener
    options: dict[str, Any] = attrs.field(factory=dict)
    """The command's own options that were given, once they are read."""
    register: dict[str, Any] = attrs.field(factory=dict)
    """The same for those of a fleet's register."""
    parameters: set[str] = attrs.field(factory=set)
    """The names that the scenario's model has taken."""
    overridden: set[str] = attrs.field(factory=set)
    """The register's options that have replaced another value for the records too."""

    def stated(self, *names: str) -> dict[str, Any]:
        """Those of these options that were given, as keywords: the rest keep their defaults."""
        return {name: self.options[name] for name in names if name in self.options}

    @property
    def is_verbose(self) -> bool:
        return bool(self.options.get("verbose"))

    @property
    def command_line(self) -> str | None:
        """The command that writes the same report; None if a value is no text or number."""
        left_out = _OF_THE_OUTPUT - self.parameters
        given = [pair for pair in self.given if pair[0] not in left_out]
        if not all(isinstance(one, _PLAIN) for one in (*self.inputs, *(v for _, v in given))):
            return None
        words = ["replacement", self.command, *map(str, self.inputs)]
        for key, value in sorted(given, key=lambda pair: pair[0]):
            text = format_value(value) if isinstance(value, int | float) else str(value)
            words += [flag(key)] if value is True else [flag(key), text]
        return shlex.join([*words, flag("html_report"), "report.html"])


@attrs.frozen(kw_only=True)
class Findings:
    result: Any
    """What the function behind the command returns, such as a `Result` or a `FleetPlan`."""
    data: Callable[[], Any]
    """Gives the JSON."""
    document: Callable[[bool], Document]
    """Gives the document: in full or, if given False, as a summary."""
    csv: Callable[[], str] | None = None
    plot: Callable[[FilePath], object] | None = None
    failed: bool = False
    fits: Mapping[str, "Fit"] = attrs.field(factory=dict)
    uncertainty: "Uncertainty | None" = None
    groups: Mapping[str, "Findings"] = attrs.field(factory=dict)

    def lines(self, question: Question, width: int = WIDTH) -> list[Line]:
        """What the command prints."""
        if question.options.get("json"):
            return [Line(json_text(self.data()))]
        if question.options.get("csv") and self.csv:
            return [Line(self.csv())]
        return lines_of(self.document(question.is_verbose), width, verbose=question.is_verbose)
