"""A fleet's replacements, failures and spend, period by period."""

import functools
from collections.abc import Iterator

import numpy as np

from replacement_core.api.fleet import (
    note_unanswered_rows,
    opened_executor,
    opened_register,
    request_of,
    solved,
)
from replacement_core.api.question import Findings, Question
from replacement_core.errors import InputError
from replacement_core.fleet.forecast.forecasting import USUAL_LEVEL, check_forecast, forecast
from replacement_core.io.tables.formats import Source
from replacement_core.report.builders.fleet import forecast_document
from replacement_core.report.plots.fleet import plot_forecast
from replacement_core.scenario import Scenario


def answer(question: Question, scenario: Scenario, register: Source) -> Iterator[Findings]:
    """Forecast a fleet's replacements, failures and spend, period by period.

    REGISTER is as for `replacement fleet`, and needs ages or install dates. With {budget}, the
    forecast follows the capped plan.
    """
    options, listener, command = question.options, question.listener, question.command_line
    periods, length, output = map(options.get, ("periods", "period_length", "output"))
    check_forecast(scenario, periods, length, level := options.get("level", USUAL_LEVEL))
    request = request_of(question, scenario) if "budget" in options else None
    with opened_executor(question) as executor:
        assets = opened_register(question, scenario, register)
        if np.isnan(assets.ages).all():
            raise InputError(f"a forecast needs today's ages, and {assets.table.source} has none")
        if output:
            assets.check_output(output)
        plan = solved(question, assets, request, executor)
        note_unanswered_rows(question, plan)
        with listener.working("Forecasting") as progress:
            found = forecast(
                plan, periods, length, level=level, executor=executor, progress=progress
            )
    yield Findings(
        result=found,
        data=found.to_dict,
        document=lambda full: forecast_document(found, full=full, command=command),
        plot=functools.partial(plot_forecast, found),
        failed=bool(found.left_out),
    )
    if output:
        found.write(output)
        listener.note(f"Forecast saved to {output}")
    for reason, count in found.left_out.items():
        listener.warn(f"{count:,} of {len(plan):,} assets are left out: {reason}")
