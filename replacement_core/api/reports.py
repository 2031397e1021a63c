"""The report on what one of the Python functions returned."""

import numpy as np

from replacement_core.api.optimize import uncertainty_of
from replacement_core.api.question import Listener, Question
from replacement_core.errors import InputError
from replacement_core.fitting import Fit
from replacement_core.fleet.forecast.forecasting import Forecast, plan_of
from replacement_core.fleet.plan.planning import FleetPlan, register_of
from replacement_core.io.records.groups import GroupFits
from replacement_core.io.tables.saving import spare_inputs
from replacement_core.io.tables.text import FilePath
from replacement_core.messages import brief
from replacement_core.report.builders.certainty import with_fit_cautions
from replacement_core.report.builders.fit import fit_document
from replacement_core.report.builders.fleet import forecast_document, full_plan_document, look_ahead
from replacement_core.report.builders.optimum import optimum_document
from replacement_core.report.builders.studies import comparison_document
from replacement_core.report.document import Document
from replacement_core.report.html import check_report_path, save_report
from replacement_core.scenario import Scenario, ScenarioLike, read_scenario
from replacement_core.solve.result import Result, limits_of
from replacement_core.studies.comparison import Comparison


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
        if isinstance(subject, Result):
            document = _of_result(subject, source, at)
        elif subject.rankings:
            document = comparison_document(subject, source, full=True)
        else:
            raise InputError("no model could be optimized, so there is nothing to report")
        document = with_fit_cautions(document, source)
    elif scenario is not None:
        raise InputError("`scenario` belongs to the report on a result or a comparison")
    elif isinstance(subject, Fit | GroupFits):
        spare_inputs(path, subject.reading.files if subject.reading else ())
        document = fit_document(subject, full=True)
    elif isinstance(subject, FleetPlan | Forecast):
        register = register_of(subject if isinstance(subject, FleetPlan) else plan_of(subject))
        register.spare(path)
        if isinstance(subject, FleetPlan):
            document = full_plan_document(subject, *look_ahead(subject), None)
        else:
            document = forecast_document(subject, full=True)
        document = with_fit_cautions(document, register.grouped)
    else:
        raise InputError(
            f"a report is on a result, comparison, fit, plan or forecast; got {brief(subject)}"
        )
    save_report(document, path)


def _of_result(result: Result, scenario: Scenario, at: float | None) -> Document:
    if np.ndim(result.cost):
        raise InputError("a report is on one asset, but the scenario holds arrays; use a fleet")
    limits = dict(zip(("lower", "upper"), limits_of(result), strict=True))
    question = Question("optimize", (), (), Listener(), limits)
    doubt = uncertainty_of(result, scenario.with_values(result.goal.to_dict()), question)
    return optimum_document(result, scenario, doubt, full=True, at=at)


def _scenario_of(subject: Result | Comparison) -> Scenario:
    if isinstance(subject, Result):
        return read_scenario(subject.model).with_values(subject.goal.to_dict())  # type: ignore[arg-type]
    results = [result for ranking in subject.rankings for result in ranking.results]
    pool = dict[str, object]()
    for result in results:
        values = _scenario_of(result).values
        pool |= {name: value for name, value in values.items() if name not in result.chosen}
    return Scenario(values=pool)
