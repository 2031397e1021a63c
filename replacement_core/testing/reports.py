"""One check on one example, and what came of running checks."""

import traceback
import unittest
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, Literal

import attrs
import numpy as np

from replacement_core.errors import ReplacementError, failure
from replacement_core.process import printing_to_stderr

Status = Literal["passed", "failed", "skipped"]


class ConformanceError(ReplacementError, AssertionError):
    """A class failed a check; the message says what was compared and where."""


@attrs.frozen(kw_only=True)
class Outcome:
    """What one check found on one example.

    Attributes:
        subject: The model's name or the lifetime's family.
        check: The name of the check.
        example: Which example it ran on.
        status: `passed`, `failed` or `skipped`.
        message: Why it failed or was skipped.
    """

    subject: str
    check: str
    example: str
    status: Status
    message: str | None

    def __str__(self) -> str:
        where = ", ".join(filter(None, (self.subject, self.example, self.check)))
        return f"{where}: {self.message or self.status}"


@attrs.frozen(kw_only=True)
class Report:
    """The outcomes of some checks. Printed, it gives the counts and a line for each failure.

    Attributes:
        outcomes: An `Outcome` for each check on each example.
    """

    outcomes: tuple[Outcome, ...] = attrs.field(repr=lambda found: f"<{status_counts(found)}>")

    @property
    def failures(self) -> tuple[Outcome, ...]:
        """The outcomes that failed."""
        return tuple(outcome for outcome in self.outcomes if outcome.status == "failed")

    def to_dict(self) -> dict[str, Any]:
        """The outcomes as data that JSON can hold."""
        return {"passed": not self.failures, "outcomes": list(map(attrs.asdict, self.outcomes))}

    def __str__(self) -> str:
        return "\n".join([status_counts(self.outcomes), *failure_lines(self.outcomes)])


@attrs.frozen(kw_only=True)
class Check:
    """One check on one example. Calling it raises `ConformanceError` or `unittest.SkipTest`.

    Attributes:
        subject: The model's name or the lifetime's family.
        name: The name of the check.
        example: Which example it runs on.
    """

    subject: str
    name: str
    example: str
    _action: Callable[[], None] = attrs.field(repr=False)
    _source: str | None = attrs.field(repr=False)

    def __call__(self) -> None:
        __tracebackhide__ = True
        try:
            with np.errstate(all="ignore"):
                self._action()
        except (ConformanceError, unittest.SkipTest):
            raise
        except Exception as error:
            raise ConformanceError(failure(error) + self._place(error)) from error

    def run(self) -> Outcome:
        """The outcome, in place of an exception."""
        status: Status = "passed"
        message = None
        try:
            with printing_to_stderr():  # a stray print must not spoil a report
                self()
        except unittest.SkipTest as reason:
            status, message = "skipped", str(reason)
        except ConformanceError as error:
            status, message = "failed", str(error)
        return Outcome(
            subject=self.subject,
            check=self.name,
            example=self.example,
            status=status,
            message=message,
        )

    def __str__(self) -> str:
        return "/".join(filter(None, (self.subject, self.example, self.name)))

    def _place(self, error: Exception) -> str:
        """The last line of the class's own file that the error passed through."""
        frames = [
            f for f in traceback.extract_tb(error.__traceback__) if f.filename == self._source
        ]
        return "".join(f" ({Path(f.filename).name}, line {f.lineno})" for f in frames[-1:])


def status_counts(outcomes: Iterable[Outcome]) -> str:
    """Such as "1 failed, 20 passed"."""
    statuses = [outcome.status for outcome in outcomes]
    kinds: tuple[Status, ...] = ("failed", "passed", "skipped")
    return ", ".join(f"{statuses.count(kind)} {kind}" for kind in kinds if kind in statuses)


def failure_lines(outcomes: Iterable[Outcome]) -> list[str]:
    """A line for each failure. Checks that fail on one example with one message share a line."""
    alike: dict[Outcome, list[str]] = {}
    for outcome in outcomes:
        if outcome.status == "failed":
            alike.setdefault(attrs.evolve(outcome, check=""), []).append(outcome.check)
    merged = (attrs.evolve(one, check=", ".join(checks)) for one, checks in alike.items())
    return [" ".join(str(one).split()) for one in merged]
