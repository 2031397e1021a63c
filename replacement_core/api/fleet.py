"""A plan for every asset of a register."""

import contextlib
import re
from collections.abc import Iterator
from concurrent.futures import Executor
from typing import Any

import numpy as np

from replacement_core.api.question import Findings, Question
from replacement_core.errors import InputError, failure
from replacement_core.fleet import execution
from replacement_core.fleet.budget.capped_plan import Request
from replacement_core.fleet.periods import checked_horizon
from replacement_core.fleet.plan.planning import FleetPlan, register_of, solve_register, write_plan
from replacement_core.fleet.register.read_register import Register, read_register
from replacement_core.io.tables.formats import Source
from replacement_core.messages import brief, message
from replacement_core.report.builders.fleet import full_plan_document, look_ahead, plan_document
from replacement_core.report.document import Document
from replacement_core.scenario import Scenario, parse_values
from replacement_core.solve.kinds import Kind

_ERRORS_SHOWN = 5
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(?:([,.])\d{3})+")


def answer(question: Question, scenario: Scenario, register: Source) -> Iterator[Findings]:
    """Make a plan for every asset of a register.

    REGISTER is a CSV, Excel or Parquet file with a row for each asset. A column named for a
    parameter, such as failure_cost or lifetime.shape, overrides the scenario, and age is the age
    today. With {budget}, the units are scheduled at the least expected extra cost. With
    {period_length} alone, the plan says what a period's delay costs.
    """
    options, listener = question.options, question.listener
    periods, output = options.get("periods"), options.get("output")
    in_full = "report" in options or question.is_verbose
    if periods is not None and "budget" not in options and not in_full:
        raise InputError(message("{periods} needs {budget} or {report}"))
    request = request_of(question, scenario)
    checked_horizon(scenario, periods, None)
    with opened_executor(question) as executor:
        assets = opened_register(question, scenario, register)
        if output:
            assets.check_output(output, rows=len(assets))
        plan = solved(question, assets, request, executor)
        ahead = None
        if in_full:  # while the workers are there
            with listener.working("Forecasting"):
                ahead = look_ahead(plan, periods, executor)
    if output:
        with listener.working("Writing") as progress:
            write_plan(plan, output, progress)

    def document(full: bool) -> Document:
        if not full:
            return plan_document(plan)
        return full_plan_document(plan, *ahead or look_ahead(plan, periods), question.command_line)

    unanswered = (plan.kind == Kind.FAILED) | (plan.kind == Kind.INFEASIBLE)
    yield Findings(result=plan, data=plan.to_dict, document=document, failed=bool(unanswered.any()))
    if len(plan.totals) > 1:
        listener.warn("only some rows are discounted, so `cost` holds rates and present values")
    listener.note(
        f"Plan saved to {output}" if output else message("{output} saves the plan.", output="FILE")
    )
    note_unanswered_rows(question, plan)


def request_of(question: Question, scenario: Scenario) -> Request | None:
    """What is asked of a budget, or of the cost of waiting."""
    budget, periods, length, upper = map(
        question.options.get, ("budget", "periods", "period_length", "upper")
    )
    amounts = _amounts(budget, periods) if isinstance(budget, str) else budget
    return Request.of(scenario, amounts, periods, length, upper)


def _amounts(budget: str, periods: int | None) -> list[Any]:
    """Commas part the periods, so an amount with thousands separators must not pass for several."""
    grouped = _THOUSANDS.fullmatch(budget.strip())
    if grouped and (grouped[1] == "." or ",0" in budget or periods is None):
        advice = "{budget} looks like one amount; write it without thousands separators"
        if grouped[1] == "," and ",0" not in budget:
            advice += ". If it is one for each period, give {periods} too"
        raise InputError(message(advice, budget=budget))
    try:
        return parse_values(budget)
    except InputError as error:
        advice = "{budget} takes amounts such as 50000 or 9000,6000: {}"
        raise InputError(message(advice, failure(error))) from None


def opened_executor(question: Question) -> contextlib.AbstractContextManager[Executor | None]:
    workers, most = question.options.get("workers", 1), execution.MAX_WORKERS
    if "scheduler" in question.options:
        if "workers" in question.options:
            raise InputError(message("choose {workers} or {scheduler}, not both"))
        return execution.dask_cluster(question.options["scheduler"], question.listener.warn)
    if workers not in range(1, most + 1):
        raise InputError(message("{workers} must be from 1 to {}, got {}", most, brief(workers)))
    return contextlib.nullcontext() if workers == 1 else execution.local_processes(int(workers))


def opened_register(question: Question, scenario: Scenario, source: Source) -> Register:
    """Read the register, and say what was made of it."""
    listener = question.listener
    with listener.working("Reading"):
        register = read_register(scenario, source, **question.register)
    listener.note("\n".join(register.summary(verbose=question.is_verbose)))
    for text in register.warnings:
        listener.warn(text)
    if register.as_of and "as_of" in question.overridden:
        said = "{as_of} has replaced the records' own date too; {register.as_of} leaves that alone"
        listener.warn(message(said))
    return register


def solved(
    question: Question, register: Register, request: Request | None, executor: Executor | None
) -> FleetPlan:
    with contextlib.ExitStack() as steps:
        solving = steps.enter_context(question.listener.working("Solving"))

        def progress(done: int, total: int) -> None:
            solving(done, total)
            if request and done == total:
                steps.close()
                steps.enter_context(question.listener.working("Scheduling"))

        limits = question.stated("lower", "upper")
        return solve_register(
            register, executor=executor, progress=progress, request=request, **limits
        )


def note_unanswered_rows(question: Question, plan: FleetPlan) -> None:
    register, listener, kinds = register_of(plan), question.listener, plan.to_dict()["kinds"]
    if count := kinds.get(Kind.DEGENERATE):
        reason = register.scenario.model_class.degenerate_reason
        listener.warn(f"{count:,} of {len(plan):,} rows are degenerate. {reason}")
    if failed := int(kinds.get(Kind.FAILED, 0)):
        listener.note(f"{failed:,} of {len(plan):,} rows failed:")
        shown = failed if question.register.get("skip_bad_rows") else _ERRORS_SHOWN
        for row in np.flatnonzero(plan.kind == Kind.FAILED)[:shown].tolist():
            listener.note(f"  line {register.table.lines[row]}: {plan.error[row]}")
        if failed > shown:
            listener.note(f"  and {failed - shown:,} more")
    if unmet := int(kinds.get(Kind.INFEASIBLE, 0)):
        first = register.table.lines[int(np.argmax(plan.kind == Kind.INFEASIBLE))]
        rows = f"{unmet:,} of {len(plan):,} rows"
        listener.note(f"{rows} cannot meet the requirements, the first on line {first}.")
