"""From a user's call to the optimizer and back: checks, shapes, and the kind of the answer."""

import math
from typing import TYPE_CHECKING

import mpmath
import numpy as np

from replacement_core import solve as optimizer
from replacement_core.errors import ConvergenceError, InputError, UnsupportedError, brief
from replacement_core.numerics import xp
from replacement_core.parameters import Number, Numeric, Parameterized, assets
from replacement_core.solve.problem import ModelProblem, stated
from replacement_core.solve.result import Kind, Result, objective_of_rate

if TYPE_CHECKING:
    from replacement_core.model.base import ReplacementModel

_DIGITS = Number(low=1, high=1000, integer=True)
_KINDS = np.array(list(Kind), dtype=object)
_CODES = {kind: code for code, kind in enumerate(Kind)}


def checked_decisions(model: "ReplacementModel", x: Numeric) -> Numeric:
    """Decisions as floats, refused if they lie outside the model's domain."""
    values = _numbers("decision", x)
    _broadcast(model, values)
    least, greatest = stated(model, "bounds", 2)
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


def objective_at(model: "ReplacementModel", x: Numeric) -> Numeric:
    values = checked_decisions(model, x)
    least, greatest = stated(model, "bounds", 2)
    shape = _broadcast(model, values)
    with np.errstate(all="ignore"):
        if xp.is_precise(x):
            _require_mpmath(model)
            if shape:
                raise UnsupportedError("a decision in mpmath needs a model of one asset")
            with ModelProblem.of(model, (), least, greatest).at_digits(mpmath.mp.dps + 15) as exact:
                cost = objective_of_rate(exact.model, optimizer.cost_at(exact, x))
            return +cost
        # The axes that only the decisions have are folded into one, so that assets are not copied.
        own = shape[len(shape) - len(model.asset_shape) :]
        if 0 in shape:
            return np.zeros(shape)
        problem = ModelProblem.of(model, own, least, greatest)
        points = np.broadcast_to(values, shape).reshape(-1, problem.size)
        rates = np.broadcast_to(optimizer.cost_at(problem, points), points.shape).reshape(shape)
        costs = objective_of_rate(model, rates)
    if shape:
        return np.array(costs)
    if math.isnan(costs):
        raise ConvergenceError(f"the cost of {model._name!r} at {values:g} could not be computed")
    return float(costs)


def optimize(
    model: "ReplacementModel", lower: Numeric, upper: Numeric, digits: int | None
) -> Result:
    if digits is not None:
        digits = _DIGITS.convert("digits", digits)
        _require_mpmath(model)
    low, high = _search_range(model, lower, upper)
    shape = _broadcast(model, low, high)
    problem = ModelProblem.of(model, shape, low, high)
    with np.errstate(all="ignore"):
        degenerate = np.broadcast_to(lower is None and stated(model, "degenerate"), shape).ravel()
        decision, rate, never = _solve(problem, degenerate)
        codes = _kinds(problem, decision, rate, degenerate)
        if not shape and codes[0] == _CODES[Kind.FAILED]:
            raise _failure(model, rate[0])
        failed = codes == _CODES[Kind.FAILED]
        decision[failed] = rate[failed] = np.nan
        if digits is None:
            cost = objective_of_rate(problem.model, rate)
            saving = _saving(rate, never, problem.upper == math.inf)
        else:
            decision, cost, saving = _in_digits(problem, decision, rate, digits)
    best, cost, kind, saving = assets.handed_back(shape, decision, cost, _KINDS[codes], saving)
    if not shape and model.decision.integer and best < math.inf:
        best = int(best)
    return Result(
        decision=best,
        cost=cost,
        kind=kind,
        saving=saving,
        model=model,
        lower=low,
        upper=high,
        digits=digits,
    )


def _solve(problem: ModelProblem, skipped: Numeric) -> tuple[Numeric, ...]:
    if not skipped.any():
        return optimizer.minimize(problem)
    found = np.full((3, problem.size), np.nan)
    found[0] = 0
    if (rows := np.flatnonzero(~skipped)).size:
        found[:, rows] = optimizer.minimize(problem.take(rows))
    return tuple(found)


def _kinds(problem: ModelProblem, decision: Numeric, rate: Numeric, degenerate: Numeric) -> Numeric:
    codes = np.full(problem.size, _CODES[Kind.INTERIOR])
    codes[decision == problem.upper] = _CODES[Kind.AT_UPPER]
    codes[decision == problem.lower] = _CODES[Kind.AT_LOWER]
    codes[decision == math.inf] = _CODES[Kind.NEVER]
    codes[np.isnan(decision) | ~np.isfinite(rate)] = _CODES[Kind.FAILED]
    codes[degenerate] = _CODES[Kind.DEGENERATE]
    return codes


def _failure(model: "ReplacementModel", rate: float) -> Exception:
    if rate == math.inf:
        return InputError(f"the cost of {model._name!r} is infinite at every decision")
    remedy = ""
    if (horizon := model._horizon) < math.inf:
        remedy = f", or a cumulative_hazard for the lifetime whose sf underflows at {horizon:.4g}"
    return ConvergenceError(
        f"no reliable optimum was found for {model._name!r}: its cost could not be computed "
        f"accurately over the whole range of decisions. Limits (lower, upper) may help{remedy}."
    )


def _saving(rate: Numeric, never: Numeric, unlimited: Numeric) -> Numeric:
    saving = xp.where(rate == never, 0, xp.divide(never - rate, abs(never)))
    # An optimum that beat `inf` cannot lose to it, except by rounding.
    saving = xp.where(unlimited & (saving < 0), 0, saving)
    return xp.where(abs(saving) == math.inf, math.nan, saving)


def _in_digits(problem: ModelProblem, decision: Numeric, rate: Numeric, digits: int) -> Numeric:
    found = np.full((3, problem.size), mpmath.nan, dtype=object)
    for row in range(problem.size):
        found[0, row] = xp.to_precise(decision[row])
        if math.isnan(rate[row]):
            continue
        one = problem.take([row])
        best, exact_rate, never = optimizer.in_digits(one, decision[row], digits)
        if mpmath.isnan(exact_rate):
            raise ConvergenceError(f"the cost of {problem.model._name!r} has no limit in mpmath")
        with one.at_digits(digits + 5) as exact:
            saving = _saving(exact_rate, never, bool(np.all(one.upper == math.inf)))
            figures = best, objective_of_rate(exact.model, exact_rate), saving
        with mpmath.workdps(digits):
            found[:, row] = [+figure for figure in figures]
    return found


def _require_mpmath(model: "ReplacementModel") -> None:
    def lacking(thing: Parameterized) -> Parameterized:
        parts = (part for part in thing._parts() if not part._all_support_mpmath())
        return lacking(next(parts)) if thing.supports_mpmath else thing

    if not model._all_support_mpmath():
        culprit = lacking(model)
        name = getattr(culprit, "family", None) or getattr(culprit, "name", type(culprit).__name__)
        raise UnsupportedError(
            f"digits needs formulas that run in mpmath, and those of {name!r} work only in floats"
        )


def _numbers(name: str, value: Numeric) -> Numeric:
    if np.shape(value) == (0,):
        return np.zeros(0)
    try:
        numbers = Number().floats(name, value)
    except InputError:
        numbers = np.array(math.nan)
    if np.isnan(numbers).any():
        raise InputError(f"{name} must be a number, got {brief(value)}")
    return numbers


def _broadcast(model: "ReplacementModel", *values: Numeric) -> tuple[int, ...]:
    shapes = [np.shape(value) for value in values]
    try:
        return np.broadcast_shapes(model.asset_shape, *shapes)
    except ValueError:
        raise InputError(
            f"decisions must broadcast with the model's arrays of shape {model.asset_shape}, "
            f"got shape {' and '.join(map(str, shapes))}"
        ) from None


def _search_range(
    model: "ReplacementModel", lower: Numeric, upper: Numeric
) -> tuple[Numeric, Numeric]:
    low, high = stated(model, "bounds", 2)
    if lower is None and upper is None:
        return low, high
    given = [
        _numbers(name, v)
        for name, v in (
            ("lower", 0 if lower is None else lower),
            ("upper", math.inf if upper is None else upper),
        )
    ]
    _broadcast(model, *given)
    Number(low=0).convert("lower", given[0])
    low, high = np.maximum(low, given[0]), np.minimum(high, given[1])
    if model.decision.integer:
        low, high = np.ceil(low), np.floor(high)
    if np.any(empty := low > high):
        low, high = (np.broadcast_to(bound, np.shape(empty))[empty][0] for bound in (low, high))
        raise InputError(
            f"lower and upper leave no decision: it must be at least {low:g} and at most {high:g}"
        )
    return low, high
