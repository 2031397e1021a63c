"""The policies that one scenario allows, ranked."""

import functools
from collections.abc import Iterator

from replacement_core.api.question import Findings, Question
from replacement_core.report.builders.studies import comparison_document, unused_warnings
from replacement_core.report.plots.results import plot
from replacement_core.scenario import Scenario
from replacement_core.solve.kinds import Kind
from replacement_core.studies.comparison import compare

_EMPTY = Scenario()


def answer(question: Question, scenario: Scenario = _EMPTY) -> Iterator[Findings]:
    """Rank every model that the scenario's parameters suffice for.

    The scenario is a pool: it may hold the parameters of several models, and needs no `model`.
    """
    found, command = compare(scenario), question.command_line
    for text in unused_warnings(found):
        question.listener.warn(text)
    kinds = {result.kind for ranking in found.rankings for result in ranking.results}
    yield Findings(
        result=found,
        data=found.to_dict,
        document=lambda full: comparison_document(found, scenario, full=full, command=command),
        plot=functools.partial(plot, found) if found.rankings else None,
        failed=bool(found.failed) or kinds == {Kind.INFEASIBLE},
    )
