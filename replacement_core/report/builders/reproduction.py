"""The document that sets the papers' printed figures beside the computed ones."""

from collections import Counter
from collections.abc import Iterator, Sequence

from replacement_core.numerics.formatting import number
from replacement_core.registry.published import printed_value
from replacement_core.report.document import Block, Document, Section, Table
from replacement_core.studies.reproduction import Recomputed, Reproduction

_STATUSES = {
    "agrees": "agree",
    "differs": "differ as recorded",
    "unexpected": "differ unexpectedly",
    "failed": "could not be computed",
}
_DIFFERENCES = {
    "decision": "a wrong decision",
    "cost": "the right decision and a wrong cost",
    "cost_without_decision": "a wrong cost and no figure for the decision",
    "detail": "only a wrong detail",
}
FAULTS = ("unexpected", "failed")


def reproduction_document(found: Reproduction, *, summary: bool, totals: bool) -> Document:
    cases, sections = found.cases + found.further, []
    for name in dict.fromkeys(case.plugin for case in cases):
        own = [case for case in cases if case.plugin == name]
        citations = (one.result.model.citation for one in own if one.result)
        title = f"{name}: {next(filter(None, citations), 'no citation')}"
        sections.append(Section(title, _of_plugin(own, summary=summary)))
    if totals:
        title = f"In all, {_counts(found.cases, 'printed optima')}"
        sections.append(Section(title, [_differences(found.cases)]))
    if totals and found.further:
        title = f"Apart from the optima, {_counts(found.further, 'further cases')}"
        sections.append(Section(title, []))
    return Document(title="The papers' figures", sections=sections)


def _of_plugin(cases: Sequence[Recomputed], *, summary: bool) -> Iterator["Block | None"]:
    for counted_as in dict.fromkeys(found.case.counted_as for found in cases):
        group = [found for found in cases if found.case.counted_as == counted_as]
        if shown := [found for found in group if not summary or found.status in FAULTS]:
            yield _table(shown)
        yield _counts(group, counted_as or "printed optima")
        if not counted_as:
            yield _differences(group)
        causes = Counter((c.case.cause, c.case.reason) for c in group if c.status == "differs")
        rows = [[str(n), cause or "", reason or ""] for (cause, reason), n in causes.most_common()]
        yield Table(rows, {0}, has_header=False)


def _table(cases: Sequence[Recomputed]) -> Table:
    figures = [_figures(found) for found in cases]
    names = dict.fromkeys(name for row in figures for name in row)
    header = ["Case", *(c for name in names for c in (f"Printed {name} ", "Computed")), "Cause"]
    rows = (
        [found.case.name, *(c for name in names for c in row.get(name, ("- ", ""))), _cause(found)]
        for found, row in zip(cases, figures, strict=True)
    )
    return Table([header, *rows], range(1, len(header) - 1))


def _figures(found: Recomputed) -> dict[str, tuple[str, str]]:
    """Printed and computed, by name. An optimum shows its decision and cost, printed or not."""
    case, result = found.case, found.result
    both = {"decision": case.decision, "cost": case.cost}
    printed = {name: text for name, text in both.items() if text or not case.counted_as}
    printed |= case.details
    if result is None:
        return {name: (f"{text or '-'} ", "") for name, text in printed.items()}
    computed = {
        "decision": (result.decision, found.decision_agrees),
        "cost": (result.cost, found.cost_agrees),
        **{name: (result.details[name], found.detail_agrees(name)) for name in case.details},
    }
    figures = {}
    for name, text in printed.items():
        value, agrees = computed[name]
        whole = name == "decision" and result.model.decision.integer
        marked = (text or "-") + (" " if agrees else "*")
        figures[name] = marked, number(value) if whole else _like(text, value)
    return figures


def _cause(found: Recomputed) -> str:
    causes = {"differs": found.case.cause, "unexpected": "UNEXPECTED", "failed": found.error}
    return causes.get(found.status) or ""


def _like(printed: str | None, value: float) -> str:
    """The value with one more decimal than the paper prints."""
    if printed and printed.endswith("%"):
        return _like(printed[:-1], 100 * value) + "%"
    exponent = printed_value(printed or "nan").as_tuple().exponent
    if isinstance(exponent, int) and exponent < 0 and value == value:
        return f"{value:.{1 - exponent}f}"
    return number(value)


def _counts(cases: Sequence[Recomputed], noun: str) -> str:
    counts = Reproduction(cases=tuple(cases)).counts
    parts = (f"{n} {_STATUSES[status]}" for status, n in counts.items() if n)
    return f"{len(cases)} {noun}: {', '.join(parts) or 'none'}."


def _differences(optima: Sequence[Recomputed]) -> str | None:
    differences = Reproduction(cases=tuple(optima)).differences
    parts = [f"{n} with {_DIFFERENCES[key]}" for key, n in differences.items() if n]
    return f"Those that differ: {', '.join(parts)}." if parts else None
