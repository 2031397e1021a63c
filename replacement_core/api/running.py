"""The steps that every question takes, from its options to the files that it saves."""

import functools
import importlib
import inspect
import os
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import attrs

from replacement_core.api.placing import place_options, place_plain_options, tables_of_records
from replacement_core.api.question import Findings, Question
from replacement_core.errors import InputError
from replacement_core.io.records.options import shared_among
from replacement_core.io.tables.saving import spare_inputs
from replacement_core.io.tables.text import STANDARD_INPUT, is_path
from replacement_core.messages import message, option
from replacement_core.options import SCENARIO_COMMANDS
from replacement_core.options.table import options_of
from replacement_core.report.builders.certainty import fit_cautions, with_fit_cautions
from replacement_core.report.document import Document, Section
from replacement_core.report.html import check_report_path, save_report
from replacement_core.report.plots.figures import check_figure_path
from replacement_core.report.wording.lifetimes import fit_text
from replacement_core.scenario import Scenario

if TYPE_CHECKING:
    from replacement_core.io.records.groups import GroupFits

_OUTPUTS = ("save_lives", "output", "plot", "report")

Answering = Callable[..., Iterator[Findings]]


def answering(command: str) -> Answering:
    """The function that answers a built-in command."""
    module = importlib.import_module(f"{__package__}.{command.replace('-', '_')}")
    function: Answering = module.answer
    return function


def inputs_of(command: str) -> list[inspect.Parameter]:
    return list(inspect.signature(answering(command)).parameters.values())[1:]


def findings_of(question: Question) -> Iterator[Findings]:
    """The findings as they grow. The last are whole, and after them the files are saved."""
    options, listener = question.options, question.listener
    for findings in _steps(question):
        yield findings
    if (path := options.get("plot")) and findings.plot:
        with listener.working("Drawing"):
            findings.plot(path)
        listener.note(f"Plot saved to {path}")
    if path := options.get("report"):
        with listener.working("Drawing"):
            save_report(findings.document(True), path)
        listener.note(f"Report saved to {path}")


def _steps(question: Question) -> Iterator[Findings]:
    answer = answering(question.command)
    if question.command not in SCENARIO_COMMANDS:
        place_plain_options(question)
        _check_options(question)
        yield from answer(question, *question.inputs)
        return
    source, *others = question.inputs or [None]
    scenario = place_options(question, source)
    _check_options(question)
    scenario = _fitted(question, scenario, others)
    if scenario.groups and not others:  # a register says which group each of its assets is in
        yield from _by_group(question, scenario)
        return
    for findings in answer(question, scenario, *others):
        yield _with_fits(findings, scenario)


def _with_fits(findings: Findings, scenario: Scenario) -> Findings:
    return attrs.evolve(
        findings,
        fits=scenario.every_fit,
        # Kept, since the groups' text is drawn again after each further group.
        document=functools.cache(lambda full: with_fit_cautions(findings.document(full), scenario)),
    )


def _check_options(question: Question) -> None:
    """Refuse what can be refused before any long work."""
    options = question.options
    for one in options_of(question.command):
        if one.required and one.name not in options:
            raise InputError(message("{} needs {}", question.command, option(one.name)))
    if options.get("csv") and options.get("json"):
        raise InputError(message("choose {csv} or {json}, not both"))
    paths = question.stated(*_OUTPUTS).values()
    if len(set(map(os.path.realpath, paths))) < len(paths):
        raise InputError("two outputs have the same name")
    if "plot" in options:
        check_figure_path(options["plot"])
    if "report" in options:
        check_report_path(options["report"])
    if "output" in options:
        from replacement_core.io.tables import check_destination

        check_destination(options["output"])


def _fitted(question: Question, scenario: Scenario, registers: list[Any]) -> Scenario:
    """The scenario with its records fitted, unless an output would replace an input."""
    listener = question.listener
    files = [*scenario.files, *filter(is_path, registers)]
    tables = tables_of_records(scenario.values).values()
    sources = [*files, *(table.get(key) for table in tables for key in ("records", "assets"))]
    if sum(isinstance(one, str) and one == STANDARD_INPUT for one in sources) > 1:
        raise InputError("standard input can hold only one of the inputs")
    for path in question.stated("save_lives", "plot", "report").values():
        spare_inputs(path, files)
    reading = question.stated("save_lives", "confidence")
    with listener.working("Fitting"):
        scenario = scenario.fitted(grouped=True, offered=shared_among(question.register), **reading)
    if "save_lives" in reading and len(scenario.fits) != 1:
        raise InputError(message("{save_lives} needs one file of records"))
    for path in question.stated(*_OUTPUTS).values():
        scenario.check_output(path)
    for name, first in scenario.fits.items():
        fits, groups = {name: first}, scenario.groups.get(name)
        if groups:
            fits = {f"{name} of {groups.title(value)}": fit for value, fit in groups.items()}
        if account := (groups or first).reading:
            listener.note("\n".join(account.summary(verbose=question.is_verbose)))
        for title, fit in fits.items():
            tried = len(fit.ranking)
            choice = f", the best of {tried} families by AICc" if tried > 1 else ""
            listener.note(f"  {title} = {fit_text(fit)}{choice}")
    if any(question.stated("json", "csv").values()):  # else the answer's text holds them
        for text in fit_cautions(scenario):
            listener.warn(text)
    if "report" in question.options and not scenario.units:
        listener.note(message("With {time_unit} and {currency}, the report gives yearly money."))
    return scenario


def _by_group(question: Question, scenario: Scenario) -> Iterator[Findings]:
    """Ask the question of each group of the records in turn."""
    (name, fits), *others = scenario.groups.items()
    if others:
        raise InputError(f"only `fleet` can split both {name} and {others[0][0]} with `by`")
    if single := [k for k, v in question.stated("plot", "report", "output", "csv").items() if v]:
        advice = "{} takes one group; choose it with {where} in place of {by}"
        raise InputError(message(advice, option(single[0])))
    groups: dict[str, Findings] = {}
    for value in fits.reading.groups:
        if value in fits:
            of_group = scenario.for_groups({name: value})
            *_, found = answering(question.command)(question, of_group)
            groups[value] = _with_fits(found, of_group)
        else:
            groups[value] = _not_fitted(fits.refused[value])
        yield _joined(groups, fits, scenario)


def _not_fitted(reason: str) -> Findings:
    document = Document(title="Not fitted", outcome=f"Not fitted: {reason}.")
    return Findings(
        result=None, data=lambda: {"error": reason}, document=lambda _: document, failed=True
    )


def _joined(groups: dict[str, Findings], fits: "GroupFits", scenario: Scenario) -> Findings:
    def data() -> object:
        return {"groups": [{"group": {fits.column: v}} | one.data() for v, one in groups.items()]}

    def document(full: bool) -> Document:
        sections = [Section(fits.title(v), [one.document(full)]) for v, one in groups.items()]
        return Document(title=f"By {fits.column}", sections=sections)

    return Findings(
        result={value: one.result for value, one in groups.items()},
        data=data,
        document=document,
        failed=any(one.failed for one in groups.values()),
        fits=scenario.every_fit,
        groups=groups,
    )
