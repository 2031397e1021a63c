"""`replacement reproduce`"""

from collections import Counter
from collections.abc import Sequence

import click

from replacement_core.cli.output import echo, echo_json, echo_table, echo_text, json_option
from replacement_core.cli.progress import progress_bar
from replacement_core.numerics.formatting import number
from replacement_core.registry.published import printed_value
from replacement_core.studies.reproduction import Recomputed, Reproduction, reproduce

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
_FAULTS = ("unexpected", "failed")


@click.command("reproduce")
@click.argument("plugin", required=False)
@click.option("--summary", is_flag=True, help="Print only the counts and the causes.")
@json_option
def command(plugin: str | None, summary: bool, as_json: bool) -> None:
    """Compute the optima and further figures that the papers print, and compare.

    A * marks a printed figure that differs. The exit status is 1 if a case differs without a
    recorded cause or cannot be computed.
    """
    with progress_bar("Recomputing the papers' figures"):
        found = reproduce(plugin)
    cases = found.cases + found.further
    if as_json:
        echo_json(found.to_dict())
    else:
        for name in dict.fromkeys(case.plugin for case in cases):
            _print_plugin(name, [case for case in cases if case.plugin == name], summary=summary)
        if plugin is None:
            echo(f"In all, {_counts(found.cases, 'printed optima')}", bold=True)
            _print_differences(found.cases)
            if found.further:
                echo(f"Apart from the optima, {_counts(found.further, 'further cases')}", bold=True)
    if any(case.status in _FAULTS for case in cases):
        raise SystemExit(1)


def _print_plugin(name: str, cases: Sequence[Recomputed], *, summary: bool) -> None:
    citations = (found.result.model.citation for found in cases if found.result)
    echo_text(f"{name}: {next(filter(None, citations), 'no citation')}", bold=True)
    for counted_as in dict.fromkeys(found.case.counted_as for found in cases):
        group = [found for found in cases if found.case.counted_as == counted_as]
        if shown := [found for found in group if not summary or found.status in _FAULTS]:
            _print_cases(shown)
        echo(_counts(group, counted_as or "printed optima"))
        if not counted_as:
            _print_differences(group)
        causes = Counter((c.case.cause, c.case.reason) for c in group if c.status == "differs")
        rows = ([str(n), cause or "", reason or ""] for (cause, reason), n in causes.most_common())
        echo_table(None, rows, right={0}, indent=2)
    echo()


def _print_cases(cases: Sequence[Recomputed]) -> None:
    figures = [_figures(found) for found in cases]
    names = dict.fromkeys(name for row in figures for name in row)
    header = ["Case", *(c for name in names for c in (f"Printed {name} ", "Computed")), "Cause"]
    rows = (
        [found.case.name, *(c for name in names for c in row.get(name, ("- ", ""))), _cause(found)]
        for found, row in zip(cases, figures, strict=True)
    )
    echo_table(header, rows, right=range(1, len(header) - 1))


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


def _print_differences(optima: Sequence[Recomputed]) -> None:
    differences = Reproduction(cases=tuple(optima)).differences
    if parts := [f"{n} with {_DIFFERENCES[key]}" for key, n in differences.items() if n]:
        echo_text(f"Those that differ: {', '.join(parts)}.")
