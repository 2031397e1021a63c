"""The papers' printed figures, computed again."""

from collections.abc import Iterator

from replacement_core.api.question import Findings, Question
from replacement_core.report.builders.reproduction import FAULTS, reproduction_document
from replacement_core.studies.reproduction import reproduce


def answer(question: Question, plugin: str | None = None) -> Iterator[Findings]:
    """Compute the optima and further figures that the papers print, and compare.

    A * marks a printed figure that differs. The exit status is 1 if a case differs without a
    recorded cause or cannot be computed.
    """
    with question.listener.working("Recomputing the papers' figures"):
        found = reproduce(plugin)
    summary = bool(question.options.get("summary"))
    yield Findings(
        result=found,
        data=found.to_dict,
        document=lambda _: reproduction_document(found, summary=summary, totals=plugin is None),
        failed=any(case.status in FAULTS for case in found.cases + found.further),
    )
