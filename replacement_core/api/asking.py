"""`ask`, and the `Answer` that it gives."""

import inspect
import itertools
import json
import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import attrs

from replacement_core import registry
from replacement_core.api.question import Findings, Listener, Question
from replacement_core.api.running import answering, findings_of, inputs_of
from replacement_core.errors import InputError, UnsupportedError, unknown_name
from replacement_core.messages import Message, brief
from replacement_core.numerics.formatting import json_text
from replacement_core.options import COMMANDS
from replacement_core.report.document import Listing, Section
from replacement_core.report.html import html_of
from replacement_core.scenario.paths import split_path

if TYPE_CHECKING:
    from replacement_core.fitting import Fit
    from replacement_core.studies.uncertainty import Uncertainty


def ask(command: str, /, *inputs: Any, **options: Any) -> "Answer":
    """Ask what a command asks, and get its JSON, its text and its report.

    Nothing is printed. Files are written if `output`, `plot` or `report` names one, and what the
    command would warn of is a Python warning.

    Args:
        command: A built-in command, such as `"optimize"`, `"fit"` or `"fleet"`.
        *inputs: Its arguments. A scenario may also be a dict or a model, and records or a register
            may be a data frame or a dict of columns.
        **options: Its flags, with underscores; a dotted one as `**{"lifetime.shape": 3}`. A value
            is the flag's text or else an object, such as a number, a lifetime, True for a switch,
            a list for a flag that may be repeated, or a dict for one that takes `NAME=VALUE`. None
            leaves an option out.

    Raises:
        InputError: As the command would refuse it. If the refusal is a question about a file, its
            `option` and `choices` say how to answer.

    Examples:
        >>> answer = rc.ask("optimize", "docs/examples/pump.toml", at=800)
        >>> print(answer)
        Replace at age 493.05.
        ...
        >>> round(answer.to_dict()["at"]["saving"], 3), round(answer.result.decision)
        (0.131, 493)
    """
    if command not in COMMANDS:
        if isinstance(command, str) and command in registry.commands():
            raise UnsupportedError(f"{command} is a plugin's command, for the command line alone")
        raise unknown_name("command", command, COMMANDS)
    try:
        inspect.signature(answering(command)).bind(None, *inputs)
    except TypeError:
        names = " and ".join(one.name for one in inputs_of(command)) or "nothing"
        raise InputError(f"{command} takes {names} by position, got {len(inputs)}") from None
    for wanted, one in zip(itertools.cycle(inputs_of(command)), inputs):
        is_a_name = wanted.annotation in (str, str | None) and one is not wanted.default
        if is_a_name and not isinstance(one, str):
            raise InputError(f"{command} takes a name, got {brief(one)}")
    given = [(".".join(split_path(key)), v) for key, v in options.items() if v is not None]
    question = Question(command, inputs, given, Listener())
    *_, findings = findings_of(question)
    for text in question.listener.warnings:
        warnings.warn(Message(text).with_keywords(), stacklevel=2)
    return Answer(question, findings)


class Answer:
    """What `ask` gives. `str(answer)` is the text that the command prints, and a notebook shows it.

    Attributes:
        result: What the function behind the command returns, such as a `Result`, a `Fit` or a
            `FleetPlan`. With `groups`, it is a dict of theirs.
        fits: The lifetimes that were fitted to records, by dotted name or by group.
        uncertainty: For `optimize` with records, how sure the decision is; otherwise None.
        groups: If `by` split the records of one asset's scenario, the answer for each value.
            One that could not be fitted has failed, and its `result` is None.
        notes: What the command prints on standard error: what was read, and any warnings.
        failed: Whether the command's exit status is 1, as when some rows could not be solved.
    """

    def __init__(self, question: Question, findings: Findings) -> None:
        self._question, self._findings = question, findings
        self.result: Any = findings.result
        self.fits: Mapping[str, Fit] = findings.fits
        self.uncertainty: Uncertainty | None = findings.uncertainty
        self.groups = {value: Answer(question, one) for value, one in findings.groups.items()}
        self.notes = tuple(map(str, question.listener.notes))
        self.failed = findings.failed

    @property
    def cautions(self) -> tuple[str, ...]:
        """The sentences to read before acting, the warnings and every group's among them."""
        found = [*self._findings.document(False).cautions, *self._question.listener.warnings]
        found += self.uncertainty.cautions if self.uncertainty else ()
        found += (caution for group in self.groups.values() for caution in group.cautions)
        return tuple(dict.fromkeys(map(str, found)))

    def to_dict(self) -> Any:
        """What `--json` prints, as data: a dict or, for `models` and `plugins`, a list."""
        return json.loads(json_text(self._findings.data()))

    def to_html(self) -> str:
        """The page that `--report` writes, for any command. It needs the `report` extra."""
        return html_of(self._findings.document(True))

    def __str__(self) -> str:
        return "\n".join(line.text for line in self._findings.lines(self._question))

    __repr__ = __str__

    def _repr_html_(self) -> str | None:
        # What was read is for the user to check, and a notebook has no standard error to show it.
        notes = [Section("", [Listing("\n".join(self.notes))])] if self.notes else []
        document = self._findings.document(self._question.is_verbose)
        try:
            return html_of(attrs.evolve(document, warnings=(), background=notes), "notebook.html")
        except UnsupportedError:  # without the extra, the notebook shows the text
            return None
