"""Telling a fault of the scenario from a fault of one row."""

import math

import numpy as np

from replacement_core.errors import InputError, ReplacementError
from replacement_core.fleet.batches import Rows, batches_of, one_asset
from replacement_core.fleet.plan.solving import InService, Question, solve_units
from replacement_core.fleet.register.read_register import Register
from replacement_core.messages import brief

_SAMPLED_ROWS = 20


def check_scenario(register: Register, lower: float | None, upper: float | None) -> None:
    """Refuse a fault that is no row's own, in place of giving it to every row.

    The scenario need not be whole, since columns may give what it lacks.
    """
    for name, limit in (("lower", lower), ("upper", upper)):
        if np.ndim(limit):  # type: ignore[arg-type]
            raise InputError(f"{name} must be one number for the fleet, got {brief(limit)}")
    register.scenario.goal.checked_for(register.scenario.model_class)
    sample = np.unique(np.linspace(0, len(register) - 1, _SAMPLED_ROWS).astype(np.intp))
    reasons = []
    for row in sample[:, None]:
        if (reason := _row_fault(register, row, lower, upper)) is None:
            return
        if row.item() not in register.faults:
            reasons.append(reason)
    set_by_rows = (*register.numbers, *register.choices)
    for reason in reasons:
        if not reason.startswith(set_by_rows) and _fails(register, lower, upper):
            raise InputError(reason)


def _row_fault(
    register: Register, row: Rows, lower: float | None, upper: float | None
) -> str | None:
    batches, refused = batches_of(register, row)
    if refused:
        return refused[row.item()]
    units = InService(batches[0].model, batches[0].assets, np.full(1, math.nan))
    return solve_units([units], Question(lower, upper))[0].errors.get(0)


def _fails(register: Register, lower: float | None, upper: float | None) -> bool:
    try:
        one_asset(register.scenario.build()).optimize(lower, upper)
    except ReplacementError as error:
        return isinstance(error, InputError)
    return False
