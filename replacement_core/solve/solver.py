"""`optimize` and `cost`: check the arguments, run the search, and build the `Result`."""

import functools
import math
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from replacement_core.errors import ConvergenceError, InputError, PluginError, UnsupportedError
from replacement_core.numerics import precision, xp
from replacement_core.numerics.arrays import Array, Figure, Numeric, figure
from replacement_core.parameters import Number, assets, overrides
from replacement_core.parameters.precise import float_only_part
from replacement_core.solve.cautions.model import inherited_mpmath
from replacement_core.solve.choosing.axes import Axis, axes_of, filled
from replacement_core.solve.choosing.best_values import with_best_values, with_values_for_never
from replacement_core.solve.constraints.constrained import Optima, constrained_optima, unsolved
from replacement_core.solve.constraints.measure_problem import values_at
from replacement_core.solve.goal import NO_GOAL, Goal, goal_of
from replacement_core.solve.kinds import CODES, KINDS, Kind, place_codes
from replacement_core.solve.objective import objective_of_rate, rate_per_objective
from replacement_core.solve.problem import Problem
from replacement_core.solve.protocol import (
    AnyModel,
    Model,
    decides_a_time,
    evaluate,
    name_of,
    stated,
)
from replacement_core.solve.ranges import (
    AGES,
    as_floats,
    checked_decisions,
    checked_limits,
    common_shape,
    search_range,
)
from replacement_core.solve.result import Result
from replacement_core.solve.scalar import precise
from replacement_core.solve.scalar.limits import cost_at, never_cost
from replacement_core.solve.search_record import SearchRecord
from replacement_core.solve.time_scales import last_known_age

_DIGITS = Number(low=1, high=1000, integer=True)
_WITHIN_PERIODS = np.array([0.25, 0.75, 1.25, 1.75])[:, None]


def objective_at(model: Model, x: Numeric) -> Figure:
    model = filled_for(model, x)
    values = checked_decisions(model, x)
    shape, bounds = common_shape(model, values), search_range(model, None, None)
    with np.errstate(all="ignore"):
        if xp.is_precise(x):
            _require_mpmath(model)
            if shape:
                raise UnsupportedError("a decision in mpmath needs a model of one asset")
            digits = precision.callers_digits()
            with Problem.of(model, (), *bounds).at_digits(digits + precise.GUARD_DIGITS) as exact:
                cost = objective_of_rate(exact.model, cost_at(exact, xp.to_precise(x)))
            return figure(precision.for_caller(cost, digits))
        if 0 in shape:
            return figure(np.zeros(shape))
        # The axes that only the decisions have are folded into one, so that assets are not copied.
        problem = Problem.of(model, shape[len(shape) - len(model.asset_shape) :], *bounds)
        points = np.broadcast_to(values, shape).reshape(-1, problem.size)
        rates = np.broadcast_to(cost_at(problem, points), points.shape).reshape(shape)
        costs = figure(objective_of_rate(model, rates))
    if not shape and math.isnan(costs):
        raise ConvergenceError(
            f"the cost of {name_of(model)!r} at {values:g} could not be computed"
        )
    return costs


def filled_for(model: AnyModel, x: Numeric) -> AnyModel:
    """The model with whatever is to be chosen at its best for these decisions."""
    if not (axes := axes_of(model, goal_of(model))):
        return model
    if not (values := as_floats("decision", x)).size:
        return filled(model, {axis.name: axis.low for axis in axes})
    return with_best_values(model, axes, NO_GOAL, values, values)[0]


def optimize(
    model: AnyModel,
    lower: Numeric | None,
    upper: Numeric | None,
    digits: int | None,
    age: Numeric | None,
    goal: Goal,
) -> Result[AnyModel]:
    goal = goal.checked_for(model)
    axes, unsure, asked = axes_of(model, goal), np.array(False), model
    if digits is not None:
        digits = _DIGITS.convert("digits", digits)
        _require_mpmath(model)
        if not (goal.is_plain and all(axis.integer for axis in axes)):
            raise UnsupportedError(
                "digits cannot be had with maximize, minimize or require, nor where a real "
                "parameter is chosen: those searches work in floats"
            )
    if age is not None and not decides_a_time(model):
        raise UnsupportedError(
            f"an age tells nothing to {name_of(model)!r}, whose decision is not a time"
        )
    age = None if age is None else AGES.convert("age", age)
    if axes:
        model, unsure = with_best_values(model, axes, goal, *checked_limits(model, lower, upper))
    low, high = search_range(model, lower, upper)
    shape = common_shape(model, low, high)
    if age is not None:
        common_shape(model, low, high, age, what="limits and ages")
    problem = Problem.of(model, shape, low, high)
    with np.errstate(all="ignore"):
        _refuse_fractional_periods(problem)
        degenerate = np.broadcast_to(lower is None and stated(model, "degenerate"), shape).ravel()
        found = _solve(problem, goal, degenerate.astype(bool))
        codes = _kinds(problem, found, degenerate)
        if not shape and codes[0] == CODES[Kind.FAILED]:
            raise _failure(problem, goal, found["score"][0])
        decision, rate, never = _figures(problem, goal, found, codes)
        baseline, never = _baseline(problem, axes, decision, never) if axes else (problem, never)
        if digits is None:
            cost = objective_of_rate(problem.model, rate)
            saving = _saving(rate, never, (problem.upper == math.inf) & goal.is_plain)
        else:
            try:
                decision, cost, saving = _in_digits(problem, baseline, decision, rate, digits)
            except TypeError as error:  # as NumPy raises for an mpmath number
                if doubt := inherited_mpmath(model):
                    raise UnsupportedError(f"{doubt}, and those work only in floats") from error
                raise
    best, cost, kind, saving = assets.handed_back(shape, decision, cost, KINDS[codes], saving)
    if not shape and model.decision.integer and best < math.inf:
        best = int(best)
    relaxed = attrs.evolve(goal, requirements=())
    unconstrained = functools.partial(optimize, asked, lower, upper, None, None, relaxed)
    search = SearchRecord(
        lower=low,
        upper=high,
        digits=digits,
        age=age,
        axes=axes,
        dip=found["dip"],
        unsure=unsure,
        baseline=None if baseline is problem else baseline,
        unconstrained=unconstrained if goal.requirements else None,
    )
    return Result(
        decision=best, cost=cost, kind=kind, saving=saving, model=model, goal=goal, search=search
    )


def _refuse_fractional_periods(problem: Problem) -> None:
    """In periods, a real decision is sound only if it is no time, as a threshold is not."""
    model = problem.model
    if problem.integer or not model.discrete:
        return
    if not overrides(model, "decision") or _moves_in_steps(problem):
        raise PluginError(
            f"{name_of(model)!r} counts time in periods, so its decision must be a whole number: "
            "set `decision = rc.Decision(integer=True)` on the class"
        )


def _moves_in_steps(problem: Problem) -> bool:
    """Whether B or A changes only from one period to the next."""
    least, greatest = problem.domain()
    start = np.maximum(np.floor(np.nan_to_num(problem.typical(), nan=1)), least)
    return any(
        np.any((early == late) & (late != next_early) & (next_early == next_late))
        for early, late, next_early, next_late in problem.cycle(
            np.minimum(start + _WITHIN_PERIODS, greatest)
        )
    )


def _solve(problem: Problem, goal: Goal, skipped: Array) -> Optima:
    if not skipped.any():  # spares a large fleet the copy below
        return constrained_optima(problem, goal)
    found = unsolved(problem.size)
    found["decision"] = 0
    if (rows := np.flatnonzero(~skipped)).size:
        found[rows] = constrained_optima(problem.take(rows), goal)
    return found


def _kinds(problem: Problem, found: Optima, degenerate: Array) -> Array:
    decision = found["decision"]
    codes = place_codes(decision, problem.lower, problem.upper)
    codes[found["at_edge"] & (decision < math.inf)] = CODES[Kind.AT_CONSTRAINT]
    codes[~np.isfinite(found["score"])] = CODES[Kind.FAILED]
    codes[(found["unmet"] > 0) & ~np.isnan(decision)] = CODES[Kind.INFEASIBLE]
    codes[degenerate] = CODES[Kind.DEGENERATE]
    return codes


def _figures(problem: Problem, goal: Goal, found: Optima, codes: Array) -> tuple[Array, ...]:
    """The decision, B/A there, and the B/A at `inf` against which it saves."""
    failed = codes == CODES[Kind.FAILED]
    decision = np.where(failed, math.nan, found["decision"])
    if goal.is_plain:
        return decision, np.where(failed, math.nan, found["score"]), found["never"]
    rate = values_at(problem, np.where(codes == CODES[Kind.DEGENERATE], math.nan, decision))
    never = np.where(decision == math.inf, rate, never_cost(problem))
    return decision, rate, np.where(codes == CODES[Kind.INFEASIBLE], math.nan, never)


def _baseline(
    problem: Problem, axes: Sequence[Axis], decision: Array, never: Array
) -> tuple[Problem, Array]:
    """The problem with its values chosen anew for `inf`, and its B/A there."""
    rows = ~np.isnan(never) & (decision < math.inf)
    baseline = with_values_for_never(problem, axes, rows)
    if baseline is problem:
        return problem, never
    worth = rate_per_objective(problem.model) / rate_per_objective(baseline.model)
    return baseline, np.where(rows, never_cost(baseline) * worth, never)


def _failure(problem: Problem, goal: Goal, score: float) -> Exception:
    model, name = problem.model, repr(name_of(problem.model))
    if score == math.inf:
        least, greatest = problem.domain()
        within = " within the limits" if problem.lower > least or problem.upper < greatest else ""
        return InputError(f"the cost of {name} is infinite at every decision{within}")
    if score == -math.inf and goal.maximize is not None:
        return InputError(f"{goal.measure} has no finite optimum; give limits or a requirement")
    x = np.clip(np.ceil(np.nan_to_num(problem.typical(), nan=1)), problem.lower, problem.upper)
    if (length := evaluate(model, "cycle", x)[1]) < 0:
        return PluginError(f"the cycle of {name} has the impossible length {length:g} at {x:g}")
    remedy = ""
    if (horizon := last_known_age(model)) < math.inf:
        remedy = f", or a cumulative_hazard for the lifetime whose sf underflows at {horizon:.4g}"
    figures = " or ".join(["cost", *goal.named_measures])
    return ConvergenceError(
        f"no reliable optimum was found for {name}: its {figures} could not be computed "
        f"accurately over the whole range of decisions. Limits (lower, upper) may help{remedy}."
    )


def _saving(rate: Any, never: Any, unlimited: Numeric) -> Any:
    saving: Any = xp.where(rate == never, 0, xp.divide(never - rate, abs(never)))
    # An optimum that beat `inf` cannot lose to it, except by rounding.
    saving = xp.where(unlimited & (saving < 0), 0, saving)
    return xp.where(abs(saving) == math.inf, math.nan, saving)


def _in_digits(
    problem: Problem, baseline: Problem, decision: Array, rate: Array, digits: int
) -> Array:
    found = np.empty((3, problem.size), dtype=object)
    for row in range(problem.size):
        figures = decision[row], math.nan, math.nan
        if not math.isnan(rate[row]):
            one = problem.take([row])
            best, exact_rate, never = precise.in_digits(one, decision[row], rate[row], digits)
            if baseline is not problem and best < math.inf:
                with baseline.take([row]).at_digits(digits + precise.GUARD_DIGITS) as exact:
                    never = never_cost(exact)
            with one.at_digits(digits + precise.GUARD_DIGITS) as exact:
                saving = _saving(exact_rate, never, bool(np.all(one.upper == math.inf)))
                figures = best, objective_of_rate(exact.model, exact_rate), saving
        found[:, row] = [precision.for_caller(value, digits) for value in figures]
    return found


def _require_mpmath(model: Model) -> None:
    if (part := float_only_part(model)) is not None:
        name = getattr(part, "family", None) or name_of(part)
        raise UnsupportedError(
            f"digits needs formulas that run in mpmath, and those of {name!r} work only in floats"
        )
