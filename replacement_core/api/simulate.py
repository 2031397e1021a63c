"""A policy's cost from random cycles, beside the formula's."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np

from replacement_core.api.question import Findings, Listener, Question
from replacement_core.errors import ConvergenceError, InputError
from replacement_core.messages import message
from replacement_core.model import ReplacementModel
from replacement_core.report.builders.studies import simulation_document
from replacement_core.scenario import Scenario
from replacement_core.solve.choosing.axes import axes_of, value_of
from replacement_core.solve.kinds import Kind
from replacement_core.solve.simulation import Simulation
from replacement_core.solve.solver import filled_for

_NO_BEST = "there is no best decision to simulate"


def answer(question: Question, scenario: Scenario) -> Iterator[Findings]:
    """Estimate the cost from random cycles, beside the formula's."""
    asked, at = scenario.build(), question.options.get("at")
    model, decision = _best(asked, question.listener) if at is None else (filled_for(asked, at), at)
    chosen = {axis.name: value_of(model, axis.name) for axis in axes_of(asked, scenario.goal)}
    found = model.simulate(decision, **{"seed": 0, **question.stated("cycles", "seed")})
    formula = model.cost(found.decision)
    data = {"model": model.name, **found.to_dict(), "formula_cost": formula}
    yield Findings(
        result=found,
        data=lambda: data | ({"chosen": chosen} if chosen else {}),
        document=lambda _: simulation_document(found, model, chosen, formula),
        failed=bool(np.any(np.isnan(found.cost))),
    )
    for text in filter(None, dict.fromkeys(np.ravel(found.warning))):
        question.listener.warn(text + _affected(found, text))


def _best(model: ReplacementModel, listener: Listener) -> tuple[ReplacementModel, Any]:
    best = model.optimize()
    if np.any(best.kind == Kind.INFEASIBLE):
        raise ConvergenceError(f"{_NO_BEST}. {best.explanation}")
    if best.explanation is not None:
        raise InputError(message("{}; give {at}. {}", _NO_BEST, best.explanation))
    if np.any(best.kind == Kind.FAILED):
        raise ConvergenceError(message("no best decision was found for some assets; give {at}"))
    for caution in itertools.chain(*best.cautions.flat) if model.asset_shape else best.cautions:
        listener.warn(caution)
    return best.model, best.decision


def _affected(found: Simulation, text: str) -> str:
    if not np.ndim(found.warning):
        return ""
    places = [",".join(map(str, index)) for index in np.argwhere(found.warning == text)]
    more = f" and {len(places) - 5} more" if len(places) > 5 else ""
    return f" (Asset {'; '.join(places[:5])}{more}.)"
