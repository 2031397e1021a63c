"""The best decision for one asset, or for an array of them."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from replacement_core.api.question import Findings, Question
from replacement_core.errors import ConvergenceError, InputError, failure
from replacement_core.messages import message, option
from replacement_core.report.builders.optimum import assets_document, optimum_document
from replacement_core.report.document import Document
from replacement_core.report.plots.results import plot
from replacement_core.scenario import Scenario
from replacement_core.solve.choosing.axes import value_of
from replacement_core.solve.kinds import Kind
from replacement_core.solve.objective import share_gained
from replacement_core.solve.result import Result
from replacement_core.solve.solver import filled_for

if TYPE_CHECKING:
    from replacement_core.studies.uncertainty import Uncertainty

MAX_ASSETS = 10_000


def answer(question: Question, scenario: Scenario) -> Iterator[Findings]:
    """Find the best decision, its cost and what it saves."""
    model, at, digits = scenario.build(), question.options.get("at"), question.options.get("digits")
    if math.prod(model.asset_shape) > MAX_ASSETS:
        raise InputError(
            f"optimize takes {MAX_ASSETS:,} assets at most, got arrays of shape "
            f"{model.asset_shape}; use `fleet`"
        )
    if model.asset_shape and (drawn := list(question.stated("plot", "report"))):
        refusal = " is for one asset, but the scenario holds arrays; use `fleet`"
        raise InputError(option(drawn[0]) + refusal)
    practised = model if at is None else filled_for(model, at)
    cost_at: Any = None if at is None else practised.cost(at)
    age = question.options.get("age", scenario.age)
    if age is not None and np.shape(age) not in ((), model.asset_shape):
        raise InputError("age must be one number, or one for each asset; use `fleet`")
    unit: dict[str, Any] = {} if age is None else {"age": age}
    result = model.optimize(**question.stated("lower", "upper", "digits"), **unit)

    def findings(doubt: "Uncertainty | None") -> Findings:
        def data() -> dict[str, Any]:
            found = result.to_dict()
            if at is not None:
                saving = share_gained(result.model, result.cost, cost_at)
                found["at"] = {"decision": at, "cost": cost_at, "saving": saving}
                if result.chosen:
                    found["at"]["chosen"] = {key: value_of(practised, key) for key in result.chosen}
            if scenario.fits:
                fitted = {name: fit.lifetime.to_dict() for name, fit in scenario.fits.items()}
                found |= {"fitted": fitted, "uncertainty": doubt and doubt.to_dict()}
            return found

        def document(full: bool) -> Document:
            if model.asset_shape:
                return assets_document(result, at, cost_at, digits)
            return optimum_document(
                result,
                scenario,
                doubt,
                full=full,
                at=at,
                digits=digits,
                command=question.command_line,
            )

        return Findings(
            result=result,
            data=data,
            document=document,
            plot=lambda path: plot(result, path, at=at),
            failed=bool(np.any((result.kind == Kind.FAILED) | (result.kind == Kind.INFEASIBLE))),
            uncertainty=doubt,
        )

    if scenario.fits and not question.is_verbose:
        yield findings(None)  # first, since the uncertainty takes far longer
    yield findings(uncertainty_of(result, scenario, question))


def uncertainty_of(result: Result, scenario: Scenario, question: Question) -> "Uncertainty | None":
    """That of one asset's recommendation from a fit, where it can be told."""
    recommends = not np.ndim(result.cost) and result.kind not in (Kind.DEGENERATE, Kind.INFEASIBLE)
    if not (scenario.fits and recommends) or question.options.get("draws") == 0:
        return None
    from replacement_core.studies.uncertainty import uncertainty

    settings = question.stated("lower", "upper", "draws", "seed", "confidence")
    try:
        with question.listener.working(
            message("Measuring the uncertainty; {draws} skips this", draws=0)
        ):
            return uncertainty(scenario, **settings)
    except ConvergenceError as error:
        question.listener.warn(failure(error) + ".")
        return None
