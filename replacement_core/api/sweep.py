"""The optimum over a grid of parameters."""

import csv
import functools
import io
from collections.abc import Iterator, Mapping
from typing import Any

from replacement_core.api.question import Findings, Question
from replacement_core.io.tables.text import printable
from replacement_core.report.builders.studies import sweep_document
from replacement_core.report.plots.results import plot
from replacement_core.scenario import Scenario, format_value
from replacement_core.studies.sweeps import cautions_key, sweep


def answer(question: Question, scenario: Scenario) -> Iterator[Findings]:
    """Find the optimum over a grid of parameters."""
    found = sweep(scenario, **question.stated("vary", "lower", "upper"))
    rows = found.rows()
    columns = {name: [_plain(row[name]) for row in rows] for name in rows[0]}
    columns[cautions_key(found)] = list(map(" ".join, found.cautions.flat))
    unanswered = {"failed": "failed", "infeasible": "cannot meet the requirements"}
    counts = {words: int((found.kind == kind).sum()) for kind, words in unanswered.items()}
    yield Findings(
        result=found,
        data=found.to_dict,
        document=lambda _: sweep_document(found, columns),
        csv=lambda: _csv_text(columns),
        plot=functools.partial(plot, found),
        failed=any(counts.values()),
    )
    if path := question.options.get("output"):
        from replacement_core.io.tables import write_table

        write_table(path, list(columns), list(columns.values()))
    for words in filter(counts.get, counts):
        question.listener.note(f"{counts[words]} of {found.kind.size} points {words}.")


def _plain(value: Any) -> Any:
    return format_value(value) if isinstance(value, dict | list) else value


def _csv_text(columns: Mapping[str, list[Any]]) -> str:
    from replacement_core.io.tables.delimited import safe_texts

    texts = (safe_texts([name, *cells], ".") for name, cells in columns.items())
    lines = io.StringIO()
    rows = (map(printable, row) for row in zip(*texts, strict=True))
    csv.writer(lines, lineterminator="\n").writerows(rows)
    return lines.getvalue().removesuffix("\n")
