"""From any answer to its report."""

import contextlib
import math
from concurrent.futures import Executor

import numpy as np

from replacement_core.errors import ConvergenceError, InputError
from replacement_core.fitting import Fit
from replacement_core.fleet.forecast.forecasting import Forecast, forecast, plan_of
from replacement_core.fleet.outlooks import offers_outlook
from replacement_core.fleet.periods import Horizon, checked_horizon, year_long
from replacement_core.fleet.plan.planning import FleetPlan, register_of, timing_in
from replacement_core.io.records.groups import GroupFits
from replacement_core.io.tables.saving import spare_inputs
from replacement_core.io.tables.text import FilePath
from replacement_core.messages import brief
from replacement_core.numerics.formatting import rounded
from replacement_core.report.certainty import rests_on_records
from replacement_core.report.pages.of_fits import fit_page
from replacement_core.report.pages.of_fleets import forecast_page, plan_page
from replacement_core.report.pages.of_results import comparison_page, result_page
from replacement_core.report.pages.page import Page, check_report_path, save_page
from replacement_core.scenario import Scenario, ScenarioLike, read_scenario
from replacement_core.solve.result import Result, limits_of
from replacement_core.studies.comparison import Comparison
from replacement_core.studies.uncertainty import uncertainty

_PERIODS_TO_A_DECISION = 5


def write_report(
    subject: Result | Comparison | Fit | GroupFits | FleetPlan | Forecast,
    path: FilePath,
    *,
    scenario: ScenarioLike | None = None,
    at: float | None = None,
) -> None:
    """Write a report as one HTML file that opens offline. It needs the `report` extra.

    Args:
        subject: What `optimize`, `compare`, a fit, `plan_fleet` or `forecast` returned.
        path: The `.html` file.
        scenario: For a result or a comparison, its scenario. If that names records, the report
            then says what was read and how sure it is.
        at: Another decision to price beside a result's.

    Examples:
        >>> best = rc.load("docs/examples/pump.toml").optimize()
        >>> rc.write_report(best, "pump.html", at=800)
    """
    check_report_path(path)
    if at is not None and not isinstance(subject, Result):
        raise InputError("`at` belongs to the report on a result")
    if isinstance(subject, Result | Comparison):
        source = _scenario_of(subject) if scenario is None else read_scenario(scenario).fitted()
        source.check_output(path)
        page = (
            _of_result(subject, source, at)
            if isinstance(subject, Result)
            else comparison_page(subject, source, None)
        )
    elif scenario is not None:
        raise InputError("`scenario` belongs to the report on a result or a comparison")
    elif isinstance(subject, Fit | GroupFits):
        spare_inputs(path, subject.reading.files if subject.reading else ())
        page = fit_page(subject, None)
    elif isinstance(subject, FleetPlan):
        register_of(subject).spare(path)
        page = fleet_page(subject, None)
    elif isinstance(subject, Forecast):
        register_of(plan_of(subject)).spare(path)
        page = forecast_page(subject, None)
    else:
        raise InputError(
            f"a report is on a result, comparison, fit, plan or forecast; got {brief(subject)}"
        )
    save_page(page, path)


def fleet_page(
    plan: FleetPlan,
    command: str | None,
    periods: int | None = None,
    executor: Executor | None = None,
) -> Page:
    """The plan's page, with a forecast where one can be had."""
    horizon, coming = _horizon(plan, periods), None
    if offers_outlook(register_of(plan).scenario.model_class):
        with contextlib.suppress(InputError):  # no asset can be forecast
            coming = forecast(plan, horizon.periods, horizon.length, executor=executor)
    return plan_page(plan, horizon, coming, command)


def _horizon(plan: FleetPlan, periods: int | None) -> Horizon:
    """The plan's own periods, or else years, or else a round part of the usual decision."""
    scenario, timing = register_of(plan).scenario, timing_in(plan)
    if timing and plan.budget:
        return timing.horizon
    length = timing.horizon.length if timing else year_long(scenario)
    lives = plan.due_in + register_of(plan).ages
    if length is None and (lives := lives[(lives > 0) & (lives < math.inf)]).size:
        length = rounded(float(np.median(lives)) / _PERIODS_TO_A_DECISION, 1)
        length = math.ceil(length) if scenario.model_class.discrete else length
    return checked_horizon(scenario, periods, length)


def _of_result(result: Result, scenario: Scenario, at: float | None) -> Page:
    doubt = None
    if rests_on_records(scenario, result):
        lower, upper = limits_of(result)
        with contextlib.suppress(ConvergenceError):
            doubt = uncertainty(
                scenario.with_values(result.goal.to_dict()), lower=lower, upper=upper
            )
    return result_page(result, scenario, None, doubt, at=at)


def _scenario_of(subject: Result | Comparison) -> Scenario:
    if isinstance(subject, Result):
        return read_scenario(subject.model).with_values(subject.goal.to_dict())  # type: ignore[arg-type]
    results = [result for ranking in subject.rankings for result in ranking.results]
    pool = dict[str, object]()
    for result in results:
        values = _scenario_of(result).values
        pool |= {name: value for name, value in values.items() if name not in result.chosen}
    return Scenario(values=pool)
