"""The conformance checks, on what is installed."""

import itertools
from collections.abc import Iterator

from replacement_core import registry
from replacement_core.api.question import Findings, Question
from replacement_core.errors import InputError, unknown_name
from replacement_core.report.document import Block, Document, Section, Table
from replacement_core.testing import Outcome, Report
from replacement_core.testing.reports import failure_lines, status_counts
from replacement_core.testing.suites import checks_of


def answer(question: Question, *models: str) -> Iterator[Findings]:
    """Run the conformance checks on models or lifetime families.

    With no name, check everything that is installed, and that every plugin loads. The exit status
    is 1 if a check fails.
    """
    outcomes = [] if models else _plugin_problems()
    sections = [_section("plugins", outcomes, question)] if outcomes else []

    def findings() -> Findings:
        report = Report(outcomes=tuple(outcomes))
        document = Document(title="Conformance checks", sections=list(sections))
        failed = bool(report.failures)
        return Findings(
            result=report, data=report.to_dict, document=lambda _: document, failed=failed
        )

    for name, cls in _subjects(models):
        found, checks = [], list(checks_of(cls))
        with question.listener.working(f"Checking {name}") as advance:
            for check in checks:
                found.append(check.run())
                advance(len(found), len(checks))
        outcomes += found
        sections.append(_section(name, found, question))
        yield findings()
    if len(models) != 1:
        sections.append(Section(f"In all: {status_counts(outcomes)}", []))
        yield findings()


def _subjects(names: tuple[str, ...]) -> list[tuple[str, type]]:
    known: list[tuple[str, type]] = [*registry.models().items()]
    known += registry.lifetime_families().items()
    for name in names:
        if name not in dict(known):
            error = unknown_name("model or lifetime family", name, dict(known))
            if _plugin_problems():
                raise InputError(f"{error} A plugin has a problem: see `replacement plugins`.")
            raise error
    return [pair for name in dict.fromkeys(names) for pair in known if pair[0] == name] or known


def _plugin_problems() -> list[Outcome]:
    return [
        Outcome(subject=plugin.name, check="loading", example="", status="failed", message=problem)
        for plugin in registry.plugins()
        for problem in plugin.problems
    ]


def _section(name: str, outcomes: list[Outcome], question: Question) -> Section:
    blocks: list[Block] = []
    if question.is_verbose:
        for example, group in itertools.groupby(outcomes, key=lambda outcome: outcome.example):
            rows = [[one.check.ljust(15), one.status, one.message or ""] for one in group]
            blocks += [example, Table(rows, has_header=False)]
    else:
        # Every other check takes `cycle` at its word, so a pass without this one says little.
        skipped = {o.message for o in outcomes if (o.check, o.status) == ("simulation", "skipped")}
        blocks += (f"FAILED {failure}" for failure in failure_lines(outcomes))
        blocks += (f"Not simulated: {reason}." for reason in skipped)
    return Section(f"{name}: {status_counts(outcomes)}", blocks)
