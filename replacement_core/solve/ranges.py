"""Decisions, limits and ages as a user gives them, checked against the model."""

import math

import numpy as np

from replacement_core.errors import InputError
from replacement_core.messages import brief
from replacement_core.numerics.arrays import Array, Numeric
from replacement_core.parameters import Number
from replacement_core.solve.protocol import Model, stated

AGES = Number(low=0)


def checked_decisions(model: Model, x: Numeric) -> Array:
    """Decisions as floats, refused if they lie outside the model's domain."""
    values = as_floats("decision", x)
    common_shape(model, values)
    least, greatest = stated(model, "bounds", several=True)
    valid = (values >= least) & (values <= greatest)
    if model.decision.integer:
        valid &= values == np.floor(values)
    if not np.all(valid):
        given, least, greatest = (
            np.broadcast_to(v, valid.shape)[~valid][0] for v in (values, least, greatest)
        )
        noun = "a whole number" if model.decision.integer else "a number"
        top = f" and <= {greatest:g}" if greatest < math.inf else ", or inf"
        raise InputError(f"the decision must be {noun} >= {least:g}{top}, got {given:g}")
    return values


def search_range(
    model: Model, lower: Numeric | None, upper: Numeric | None
) -> tuple[Numeric, Numeric]:
    """The least and the greatest decision that both the model and the user allow."""
    if lower is None and upper is None:
        least, greatest = stated(model, "bounds", several=True)
        return least, greatest
    low, high = within_bounds(model, *checked_limits(model, lower, upper))
    if np.any(empty := low > high):
        low, high = (np.broadcast_to(bound, np.shape(empty))[empty][0] for bound in (low, high))
        raise InputError(
            f"lower and upper leave no decision: it must be at least {low:g} and at most {high:g}"
        )
    return low, high


def checked_limits(
    model: Model, lower: Numeric | None, upper: Numeric | None
) -> tuple[Array, Array]:
    """The user's limits as floats; `-inf` and `inf` for those not given."""
    low = as_floats("lower", -math.inf if lower is None else lower)
    high = as_floats("upper", math.inf if upper is None else upper)
    common_shape(model, low, high)
    if lower is not None:
        AGES.convert("lower", low)
    return low, high


def within_bounds(model: Model, lower: Numeric, upper: Numeric) -> tuple[Array, Array]:
    """The limits, narrowed to the model's own. They cross where no decision is left."""
    least, greatest = stated(model, "bounds", several=True)
    low, high = np.maximum(least, lower), np.minimum(greatest, upper)
    return (np.ceil(low), np.floor(high)) if model.decision.integer else (low, high)


def common_shape(model: Model, *values: Numeric, what: str = "decisions") -> tuple[int, ...]:
    shapes = [np.shape(value) for value in values]
    try:
        return np.broadcast_shapes(model.asset_shape, *shapes)
    except ValueError:
        raise InputError(
            f"{what} must broadcast with the model's arrays of shape {model.asset_shape}, "
            f"got shape {' and '.join(map(str, shapes))}"
        ) from None


def as_floats(name: str, value: Numeric) -> Array:
    if np.shape(value) == (0,):
        return np.zeros(0)
    try:
        numbers = Number().floats(name, value)
    except InputError:
        numbers = np.array(math.nan)
    if np.isnan(numbers).any():
        raise InputError(f"{name} must be a number, got {brief(value)}")
    return numbers
