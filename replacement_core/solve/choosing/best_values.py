"""The best values of the chosen parameters, with the decision optimized for each trial."""

import functools
import math
from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from replacement_core.errors import InputError, PluginError
from replacement_core.numerics.arrays import Array, Numeric
from replacement_core.solve.choosing.axes import Axis, filled, value_of
from replacement_core.solve.choosing.search import best_values
from replacement_core.solve.choosing.trials import Trials, beats, untried
from replacement_core.solve.constraints.constrained import constrained_optima
from replacement_core.solve.goal import NO_GOAL, Goal
from replacement_core.solve.objective import rate_per_objective
from replacement_core.solve.problem import Problem
from replacement_core.solve.protocol import AnyModel, name_of, stated
from replacement_core.solve.ranges import common_shape, within_bounds
from replacement_core.solve.ties import TIE

_ASSETS_AT_ONCE = {1: 512, 2: 64, 3: 16}


def with_best_values(
    model: AnyModel, axes: Sequence[Axis], goal: Goal, lower: Numeric, upper: Numeric
) -> tuple[AnyModel, Array]:
    """The model with its parameters chosen, and for each asset whether the search is unsure."""
    shape = common_shape(model, lower, upper)
    found = _best_trials(Problem.of(model, shape, lower, upper), axes, goal)
    values = {axis.name: found["values"][:, i].reshape(shape) for i, axis in enumerate(axes)}
    return filled(model, values), found["unsure"]


def with_values_for_never(problem: Problem, axes: Sequence[Axis], wanted: Array) -> Problem:
    """The problem whose decision `inf` is the baseline, with values chosen anew where `wanted`.

    Those that suit the optimum could make `inf` look far dearer than it need be.
    """
    rows = np.flatnonzero(wanted & (problem.domain()[1] == math.inf))
    if not rows.size:
        return problem
    values = np.column_stack([problem.per_asset(value_of(problem.model, a.name)) for a in axes])
    endless = np.full(rows.size, math.inf)
    never = attrs.evolve(problem.take(rows), lower=endless, upper=endless)
    held = _evaluated(never, axes, NO_GOAL, np.arange(rows.size), values[rows])
    found = _best_trials(never, axes, NO_GOAL)
    if not (better := beats(found, held, TIE)).any():
        return problem
    values[rows[better]] = found["values"][better]
    return _with_columns(problem, axes, values)


def _best_trials(problem: Problem, axes: Sequence[Axis], goal: Goal) -> Trials:
    found = untried(np.zeros((problem.size, len(axes))))
    with np.errstate(all="ignore"):
        for rows, chunk in problem.chunks(_ASSETS_AT_ONCE[len(axes)]):
            found[rows] = best_values(axes, chunk, functools.partial(_evaluated, chunk, axes, goal))
    return found


def _with_columns(problem: Problem, axes: Sequence[Axis], values: Array) -> Problem:
    columns = {axis.name: column for axis, column in zip(axes, values.T, strict=True)}
    return attrs.evolve(problem, model=filled(problem.model, columns))


def _evaluated(
    problem: Problem, axes: Sequence[Axis], goal: Goal, rows: Array, values: Array
) -> Trials:
    """The optimum of the assets in `rows` with these `values`, as trials."""
    trials = untried(values.reshape(-1, len(axes)))
    whole = problem.take(rows.ravel())

    def built(places: Array) -> Problem:
        return _with_columns(whole.take(places), axes, trials["values"][places])

    def accepted(places: Array) -> Iterator[Array]:
        """Find by halving the values that go with the model's other parameters."""
        try:
            built(places)
        except InputError:
            for half in np.array_split(places, 2) if len(places) > 1 else ():
                yield from accepted(half)
        else:
            yield places

    places = np.concatenate([np.zeros(0, dtype=int), *accepted(np.arange(whole.size))])
    try:
        if places.size:
            trials["unmet"][places], trials["score"][places] = _outcomes(built(places), goal)
    except OverflowError as error:
        if not (endless := [axis.name for axis in axes if axis.takes_inf]):
            raise
        raise PluginError(
            f"the formulas of {name_of(problem.model)!r} must take {endless[0]} = inf ({error}), "
            "unless its declaration has `at_most`"
        ) from error
    return trials.reshape(rows.shape)


def _outcomes(candidates: Problem, goal: Goal) -> Array:
    """Two rows: the unmet requirements and the score."""
    low, high = within_bounds(candidates.model, candidates.lower, candidates.upper)
    senseless = np.asarray(stated(candidates.model, "degenerate"), dtype=bool) & (
        candidates.lower == -math.inf
    )
    found = np.full((2, candidates.size), math.inf)
    rows = np.flatnonzero(candidates.per_asset((low <= high) & ~senseless))
    if rows.size:
        problem = attrs.evolve(candidates, lower=low, upper=high, floats_only=True).take(rows)
        best = constrained_optima(problem, goal)
        score = np.where(np.isnan(best["decision"]), math.nan, best["score"])
        if goal.maximize is None:  # a chosen discount changes what a rate is worth
            score = np.where(best["unmet"], score, score / abs(rate_per_objective(problem.model)))
        answered = (score < math.inf) | ((score == math.inf) & (best["unmet"] > 0))
        found[:, rows] = np.where(answered, best["unmet"], math.inf), score
    return found
