"""How long a cycle lasts and how it ends, at decisions that may be `inf` or NaN."""

import math

import numpy as np

from replacement_core.numerics.arrays import Array, Numeric, floats
from replacement_core.parameters import assets, member
from replacement_core.solve.objective import undiscounted
from replacement_core.solve.problem import Problem
from replacement_core.solve.protocol import Model, evaluate, stated
from replacement_core.solve.scalar.limits import as_good_as_infinite
from replacement_core.solve.ties import CLEAR


def mean_length(model: Model, x: Numeric, lower: Numeric, upper: Numeric) -> Array:
    """A(x) without discounting, for an x that was sought from `lower` to `upper`."""
    with np.errstate(all="ignore"):
        return floats(evaluate(undiscounted(model), "cycle", _stand_in(model, x, lower, upper))[1])


def ending_shares(model: Model, x: Numeric, lower: Numeric, upper: Numeric) -> dict[str, Array]:
    """The chance of each way to end."""
    with np.errstate(all="ignore"):
        found = _shares_at(model, _stand_in(model, x, lower, upper))
    return {name: _chance(share) for name, share in found.items()}


def _stand_in(model: Model, x: Numeric, lower: Numeric, upper: Numeric) -> Numeric:
    """Decisions that the formulas can take: never NaN and, for scalar code, not `inf`."""
    known = np.where(np.isnan(x), lower, x)
    if model.scalar and np.any(known == math.inf):
        remote = as_good_as_infinite(Problem.of(undiscounted(model), known.shape, lower, upper))
        known = np.where(known == math.inf, remote.reshape(known.shape), known)
    return known[()]


def _shares_at(model: Model, x: Numeric) -> dict[str, Numeric]:
    if not model.scalar:
        return dict(member(model, "shares")(x))
    first = assets.take(assets.flattened(model, model.asset_shape or (1,)), 0)
    names = list(member(first, "shares")(stated(first, "bounds")[0]))
    columns = assets.looped(model, lambda one, x: list(member(one, "shares")(x).values()), x)
    return dict(zip(names, columns, strict=False))


def _chance(share: Numeric) -> Array:
    """Rounding may carry a chance just past 0 or 1; one that is further out is unknown."""
    inside = np.clip(floats(share), 0, 1)
    return np.where(abs(inside - share) < CLEAR, inside, math.nan)
