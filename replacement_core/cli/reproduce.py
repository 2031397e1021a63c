"""`replacement reproduce`"""

import itertools
from collections import Counter
from decimal import Decimal

import click

from replacement_core.cli.output import echo, echo_json, echo_table, echo_text, json_option
from replacement_core.numerics.formatting import number
from replacement_core.studies.reproduction import Recomputed, Reproduction, reproduce

_STATUSES = {
    "agrees": "agree",
    "differs": "differ as recorded",
    "unexpected": "differ unexpectedly",
    "failed": "could not be computed",
}


@click.command("reproduce")
@click.argument("plugin", required=False)
@click.option("--summary", is_flag=True, help="Print only the counts and the causes.")
@json_option
def command(plugin: str | None, summary: bool, as_json: bool) -> None:
    """Compute the optima that the papers print, and compare.

    A * marks a printed figure that differs. The exit status is 1 if a case differs without a
    recorded cause or cannot be computed.
    """
    found = reproduce(plugin)
    if as_json:
        echo_json(found.to_dict())
    else:
        for name, cases in itertools.groupby(found.cases, key=lambda case: case.plugin):
            _print_plugin(name, Reproduction(cases=tuple(cases)), summary=summary)
        if plugin is None:
            echo(f"In all, {_counts(found)}", bold=True)
    if found.counts["unexpected"] or found.counts["failed"]:
        raise SystemExit(1)


def _print_plugin(name: str, found: Reproduction, *, summary: bool) -> None:
    citations = (case.result.model.citation for case in found.cases if case.result)
    echo_text(f"{name}: {next(filter(None, citations), 'no citation')}", bold=True)
    shown = [c for c in found.cases if not summary or c.status in ("unexpected", "failed")]
    if shown:
        header = ["Case", "Printed decision ", "Computed", "Printed cost ", "Computed", "Cause"]
        echo_table(header, map(_row, shown), right={1, 2, 3, 4})
    echo(_counts(found))
    causes = Counter((c.case.cause, c.case.reason) for c in found.cases if c.status == "differs")
    rows = ([str(n), cause or "", reason or ""] for (cause, reason), n in causes.most_common())
    echo_table(None, rows, right={0}, indent=2)
    echo()


def _row(found: Recomputed) -> list[str]:
    case, result = found.case, found.result
    if result is None:
        return [
            case.name,
            f"{case.decision or '-'} ",
            "",
            f"{case.cost or '-'} ",
            "",
            found.error or "",
        ]
    cause = {"agrees": "", "differs": case.cause or "", "unexpected": "UNEXPECTED"}[found.status]
    whole = result.model.decision.integer
    return [
        case.name,
        (case.decision or "-") + (" " if found.decision_agrees else "*"),
        number(result.decision) if whole else _like(case.decision, result.decision),
        (case.cost or "-") + (" " if found.cost_agrees else "*"),
        _like(case.cost, result.cost),
        cause,
    ]


def _like(printed: str | None, value: float) -> str:
    """The value with one more decimal than the paper prints."""
    exponent = Decimal(printed or "nan").as_tuple().exponent
    if isinstance(exponent, int) and exponent < 0 and value == value:
        return f"{value:.{1 - exponent}f}"
    return number(value)


def _counts(found: Reproduction) -> str:
    parts = (f"{n} {_STATUSES[status]}" for status, n in found.counts.items() if n)
    return f"{len(found.cases)} printed optima: {', '.join(parts) or 'none'}."
