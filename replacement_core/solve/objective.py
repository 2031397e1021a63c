"""From the ratio B/A to the reported objective, a cost rate or a present value, and the saving."""

import math
from typing import Any

import attrs
import numpy as np

from replacement_core.numerics import xp
from replacement_core.numerics.arrays import Figure, Numeric, figure, floats
from replacement_core.solve.measures import objective_sign, own_objective
from replacement_core.solve.protocol import AnyModel, Model

NO_DISCOUNT = {"discount_rate": 0.0, "discount_factor": 1.0}
"""The parameters that discount, each with the value at which it does not."""


def rate_per_objective(model: Model) -> Numeric:
    """B/A divided by the objective: the discount's loss per time, or an own objective's sign."""
    own = own_objective(model)
    return own.sign if own else loss_per_time(model)


def loss_per_time(model: Model) -> Numeric:
    """The discount rate, or 1 − α where time runs in periods; 1 without discounting."""
    loss = model.force_of_interest
    if (factor := getattr(model, "discount_factor", None)) is not None:
        loss = 1 - factor
    elif model.discrete:
        loss = -xp.expm1(-loss)
    return xp.where(loss == 0, 1, loss)


def objective_of_rate(model: Model, rate: Numeric) -> Any:
    return rate / rate_per_objective(model)


def undiscounted(model: AnyModel) -> AnyModel:
    changes = {name: value for name, value in NO_DISCOUNT.items() if hasattr(model, name)}
    return attrs.evolve(model, **changes) if np.any(model.force_of_interest) else model  # type: ignore[misc]


def share_saved(cost: Numeric, reference: Numeric) -> Figure:
    """The share of `reference` that `cost` saves; NaN if that is infinite or zero."""
    with np.errstate(all="ignore"):
        share = (floats(reference) - floats(cost)) / abs(floats(reference))
    return figure(np.where(np.isfinite(share), share, math.nan))


def share_gained(model: object, value: Numeric, reference: Numeric) -> Figure:
    """As `share_saved`, for a model that may maximize its objective."""
    return figure(share_saved(value, reference) * objective_sign(model))


def rate_saved(model: Model, saving: Numeric, baseline_cost: Numeric) -> Figure:
    """A share of the baseline's cost as an amount per unit of time; NaN where the share is."""
    baseline = floats(baseline_cost * rate_per_objective(model))
    with np.errstate(invalid="ignore"):
        return figure(floats(saving) * abs(baseline))


def told_saving(model: object, cost: Numeric, saving: Numeric) -> Figure:
    """The saving to print: NaN where the cost is below zero, since no share of it makes sense."""
    earns = (floats(cost) < 0) & (objective_sign(model) > 0)
    return figure(np.where(earns, math.nan, floats(saving)))
