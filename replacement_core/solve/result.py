"""The answer to `optimize`."""

import functools
import math
from typing import TYPE_CHECKING, Any, Generic

import attrs
import mpmath
import numpy as np

from replacement_core.numerics import xp
from replacement_core.numerics.arrays import Array, Figure, Numeric, figure, floats
from replacement_core.numerics.formatting import json_value
from replacement_core.parameters import assets, comparable, member, overrides
from replacement_core.solve.cautions.optimum import cautions_of
from replacement_core.solve.choosing.axes import Axis, value_of
from replacement_core.solve.choosing.best_values import with_best_values
from replacement_core.solve.constraints.feasible import near_optimal_range
from replacement_core.solve.constraints.measure_problem import MeasureProblem, optimized, values_at
from replacement_core.solve.cycle_statistics import ending_shares, mean_length
from replacement_core.solve.goal import COST, NO_GOAL, Goal, with_goal
from replacement_core.solve.in_service import time_left
from replacement_core.solve.kinds import KINDS, Kind, place_codes
from replacement_core.solve.measures import measures_of, own_objective
from replacement_core.solve.objective import (
    objective_of_rate,
    rate_per_objective,
    rate_saved,
    share_saved,
)
from replacement_core.solve.pricing import COST_RATE, PRESENT_VALUE
from replacement_core.solve.problem import Problem
from replacement_core.solve.protocol import Model, as_decision, name_of
from replacement_core.solve.scalar.limits import never_cost
from replacement_core.solve.search_record import SearchRecord
from replacement_core.solve.stated_units import units_of
from replacement_core.solve.ties import tied
from replacement_core.tabular import Tabular, joined, rows_of

if TYPE_CHECKING:
    from typing_extensions import TypeVar

    SomeModel = TypeVar("SomeModel", bound=Model, covariant=True, default=Model)
else:
    from typing import TypeVar  # which takes a default only from Python 3.13

    SomeModel = TypeVar("SomeModel", bound=Model, covariant=True)

NEAR = 0.01
"""A decision is near-optimal if it costs at most this share more than the best."""

_COMPUTED = """objective cost_rate cycle_length shares near_optimal explanation details cautions
    due_in chosen chosen_kinds measures requirement_cost"""


@attrs.frozen(kw_only=True)
class Result(Tabular, Generic[SomeModel]):
    """The best decision and its cost. With arrays of assets, each figure is an array.

    The attributes after `goal` are computed when first read, in floats.

    Attributes:
        decision: The global optimum; `inf` for never. For one asset, a whole-number decision is
            an `int`. If the kind is `infeasible`, it is the one that comes closest.
        cost: The objective there: cost per unit of time or, with discounting, the present value.
        kind: Where the optimum lies, as a `Kind`.
        saving: The share saved against the decision `inf`, with any chosen parameters at their
            best for that; NaN where it costs infinitely much. It can be negative under an `upper`
            limit or a goal. If the model's own objective is maximized, it is the share gained.
        failure_only_saving: The share saved against acting only at a failure, where the decision
            `inf` does more than that. It is NaN unless the model states `failure_only_cost`.
        model: The model that was solved, with the `chosen` values filled in.
        goal: What was asked for; its `to_dict()` gives the keywords of `optimize`.
        cautions: A tuple of sentences to read before acting on the answer; empty for a plain case.
        due_in: The time until a unit of the `age` given is due: 0 for now, and `inf` for never.
        near_optimal: The ends of the unbroken range of decisions round the optimum within 1% of its
            cost. They keep to the limits and the requirements, with the `chosen` values held. If a
            measure is optimized, the 1% is of that.
        objective: What `cost` is: `"cost-rate"`, `"present-value"`, or the name of the model's own.
            It is an array only if the assets differ in this.
        cost_rate: The cost per unit of time; with discounting, the level flow of equal present
            value. It is NaN for a model's own objective.
        cycle_length: The mean time between renewals, not discounted.
        shares: The chances that a cycle ends by failure, as scheduled and at an opportunity. It
            holds the endings that the model has. All are 0 if no cycle ends.
        explanation: Why the case is degenerate or infeasible; otherwise None.
        details: The model's own further figures; `model.detail_meanings` explains them.
        chosen: The value of each parameter that the optimizer chose, by its dotted name.
        chosen_kinds: For each chosen parameter, the `Kind` of its place in its range.
        measures: Each of the model's measures at the decision.
        requirement_cost: How much worse the requirements make what is optimized; NaN if they cannot
            be met.
        unconstrained: The answer to the same question without its requirements.

    Examples:
        >>> best = rc.load("docs/examples/pump.toml").optimize()
        >>> print(f"{best.decision:.1f} {best.kind} {best.saving:.1%}")
        493.0 interior 38.6%
        >>> [round(end) for end in best.near_optimal], round(best.shares["failure"], 3)
        ([436, 558], 0.157)
    """

    decision: Figure = attrs.field(eq=comparable)
    cost: Figure = attrs.field(eq=comparable)
    kind: Any = attrs.field(eq=comparable)
    saving: Figure = attrs.field(eq=comparable)
    model: SomeModel = attrs.field(repr=False, eq=lambda model: with_goal(model, NO_GOAL))
    goal: Goal = attrs.field(repr=False)
    _search: SearchRecord = attrs.field(repr=False)

    @property
    def objective(self) -> Any:
        if own := own_objective(self.model):
            return own.name
        names = np.where(self.model.force_of_interest > 0, PRESENT_VALUE, COST_RATE)
        if np.all(names == names.flat[0]):
            return str(names.flat[0])
        return np.broadcast_to(names, np.shape(self.cost))

    @property
    def explanation(self) -> str | None:
        if np.ndim(self.cost) == 0 and self.kind == Kind.INFEASIBLE:
            return str(self.cautions[0])
        if np.any(self.kind == Kind.INFEASIBLE):
            return "Some assets cannot meet the requirements: see their cautions."
        return self.model.degenerate_reason if np.any(self.kind == Kind.DEGENERATE) else None

    @functools.cached_property
    def chosen(self) -> dict[str, Figure]:
        return {axis.name: self._chosen(axis) for axis in self._search.axes}

    @functools.cached_property
    def chosen_kinds(self) -> dict[str, Any]:
        rows = (place_codes(_row(self.chosen[a.name]), a.low, a.high) for a in self._search.axes)
        kinds = assets.handed_back(np.shape(self.cost), *(KINDS[codes] for codes in rows))
        return dict(zip(self.chosen, kinds, strict=True))

    @functools.cached_property
    def measures(self) -> dict[str, Figure]:
        return {
            name: self._value(MeasureProblem.on(_problem(self), name))
            for name in measures_of(self.model)
        }

    @functools.cached_property
    def unconstrained(self) -> "Result[SomeModel]":
        solve = self._search.unconstrained
        return solve() if solve else self

    @functools.cached_property
    def requirement_cost(self) -> Figure:
        name, free = self.goal.measure, self.unconstrained
        held, best = (floats(named_figure(r, name)) for r in (self, free))
        with np.errstate(invalid="ignore"):
            loss = np.where(tied(held, best), 0, abs(held - best))
        return figure(np.where(self.kind == Kind.INFEASIBLE, math.nan, loss))

    @functools.cached_property
    def failure_only_saving(self) -> Figure:
        rate, waiting = _feasible_rates(self), _problem(self).failure_only_cost()
        with np.errstate(invalid="ignore"):
            saving = np.where(tied(rate, waiting), 0, share_saved(rate, waiting))
        return _shaped(self, saving)

    @functools.cached_property
    def cost_rate(self) -> Figure:
        return figure(_rate(self) * (math.nan if own_objective(self.model) else 1))

    @functools.cached_property
    def cycle_length(self) -> Figure:
        return self._where_solved(mean_length(self.model, self._solved(), *limits_of(self)))

    @functools.cached_property
    def shares(self) -> dict[str, Figure]:
        if not overrides(self.model, "shares"):
            return {}
        found = ending_shares(self.model, self._solved(), *limits_of(self))
        endless = floats(self.cycle_length) == math.inf
        return {name: self._where_solved(np.where(endless, 0, p)) for name, p in found.items()}

    @functools.cached_property
    def near_optimal(self) -> tuple[Figure, Figure]:
        shape, problem, goal = np.shape(self.cost), _problem(self), self.goal
        score = _rate(self) if goal.maximize is None else self._value(optimized(problem, goal))
        score = _row(np.where(self.kind == Kind.INFEASIBLE, math.nan, score))
        ends = near_optimal_range(problem, goal, _row(self.decision), score + NEAR * abs(score))
        low, high = (
            figure(end.reshape(shape) if shape else as_decision(self.model, end.item()))
            for end in ends
        )
        return low, high

    @functools.cached_property
    def details(self) -> dict[str, Figure]:
        with np.errstate(all="ignore"):
            return dict(member(self.model, "details")(self))

    @functools.cached_property
    def cautions(self) -> Any:
        figures = [_row(value) for value in (self.decision, _rate(self), self.saving)]
        found = cautions_of(_problem(self), self.goal, self._search, figures, _is_infeasible(self))
        return assets.handed_back(np.shape(self.cost), found)[0]

    @functools.cached_property
    def due_in(self) -> Figure:
        rows = np.arange(np.size(self.cost)).reshape(np.shape(self.cost))
        age = self._search.age
        rows, ages = np.broadcast_arrays(rows, math.nan if age is None else age)
        return figure(due_at_ages(self, rows.ravel(), _row(ages)).reshape(rows.shape))

    def rows(self) -> list[dict[str, Any]]:
        """A dict of plain values for each asset, which pandas and polars take as they are."""
        shape = np.shape(self.cost)
        cautions = self.cautions.flat if shape else [self.cautions]
        columns = {
            "model": np.full(shape, name_of(self.model)),
            "decision": floats(self.decision),
            "cost": floats(self.cost),
            "kind": list(map(str, np.ravel(self.kind))),
            "saving": floats(self.saving),
            "objective": np.broadcast_to(self.objective, shape),
            "cautions": list(map(" ".join, cautions)),
        }
        if self._search.age is not None and np.shape(self.due_in) == shape:
            columns["due_in"] = floats(self.due_in)
        further = self.chosen | self.measures
        if self.goal.requirements:
            further["requirement_cost"] = self.requirement_cost
        if overrides(self.model, "failure_only_cost"):
            further.setdefault("failure_only_saving", self.failure_only_saving)
        return rows_of(joined(columns, {name: floats(v) for name, v in further.items()}, "result"))

    def to_dict(self) -> dict[str, Any]:
        """Every figure, ready for strict JSON. Numbers from `digits` are text, to keep them.

        None stands for an infinite or undefined number, and `kind` tells which.
        """
        data: dict[str, Any] = {"model": name_of(self.model)}
        for name in ("decision", "cost", "kind", "saving"):
            data[name] = self._spelt(json_value(getattr(self, name)))
        asked = {"due_in": age_of(self) is not None, "requirement_cost": self.goal.requirements}
        names = [name for name in _COMPUTED.split() if asked.get(name, True)]
        data |= {name: json_value(getattr(self, name)) for name in names}
        if self.goal:
            data["goal"] = self.goal.to_dict()
        if units := units_of(self.model):
            data["units"] = units.to_dict()
        if units.year and not own_objective(self.model):
            saved = rate_saved(self.model, self.saving, cost_of_never(self))
            rates = {"cost": self.cost_rate, "saving": saved}
            data["per_year"] = json_value({name: v * units.year for name, v in rates.items()})
        return data | {"failure_only_saving": json_value(self.failure_only_saving)}

    def _chosen(self, axis: Axis) -> Figure:
        value = self._where_solved(value_of(self.model, axis.name))
        is_one_count = axis.integer and np.ndim(value) == 0 and value < math.inf
        return figure(int(value)) if is_one_count else value

    def _value(self, problem: Problem) -> Figure:
        """The cost of a problem like this result's, at the decision."""
        with np.errstate(all="ignore"):
            found = values_at(problem, _row(self._solved()))
        return _shaped(self, found)

    def _spelt(self, value: Any) -> Any:
        if isinstance(value, list):
            return [self._spelt(item) for item in value]
        return mpmath.nstr(value, self._search.digits) if xp.is_precise(value) else value

    def _solved(self) -> Figure:
        """The decisions; NaN where there is no cost."""
        return self._where_solved(floats(self.decision))

    def _where_solved(self, value: Numeric) -> Figure:
        return figure(np.where(np.isnan(floats(self.cost)), np.nan, value))


def named_figure(result: Result, name: str) -> Figure:
    """The cost or a measure at the decision, as a goal names it."""
    return result.cost if name == COST else result.measures[name]


def shown_measures(result: Result) -> list[str]:
    """Those that the model lists, and those that were asked about."""
    named = result.goal.named_measures
    return [name for name, one in measures_of(result.model).items() if one.listed or name in named]


def search_of(result: Result) -> SearchRecord:
    """The record of a result's search, which is for this package and not for its users."""
    return result._search  # noqa: SLF001


def limits_of(result: Result) -> tuple[Any, Any]:
    """The least and the greatest decision that was searched."""
    return search_of(result).lower, search_of(result).upper


def age_of(result: Result) -> Any:
    """The age of the unit in service, or None."""
    return search_of(result).age


def due_at_ages(result: Result, rows: Array, ages: Array) -> Array:
    """The time until units of these ages are due, each being the asset in that row."""
    best, rate = _row(result.decision), _feasible_rates(result)
    return time_left(_problem(result), result.goal, best, rate, rows, ages)


def cost_of_never(result: Result) -> Figure:
    """The objective at the decision `inf`; NaN if the model has no such decision."""
    problem = search_of(result).baseline or _problem(result)
    with np.errstate(all="ignore"):
        cost = problem.per_asset(objective_of_rate(problem.model, never_cost(problem)))
    return _shaped(result, cost)


def cost_of_failures_alone(result: Result) -> Figure:
    """The objective if nothing is done until a failure; NaN unless the model states that."""
    problem = _problem(result)
    return _shaped(result, objective_of_rate(problem.model, problem.failure_only_cost()))


def model_of_never(result: Result) -> Model:
    """For one asset, the model with its chosen values at their best for the decision `inf`."""
    baseline = search_of(result).baseline
    return assets.take(baseline.model, 0) if baseline else result.model


def rechosen_at(result: Result, x: float) -> Model:
    """The result's model, with the chosen values that are best for another decision."""
    axes = search_of(result).axes
    return with_best_values(result.model, axes, NO_GOAL, x, x)[0] if axes else result.model


def practical_optimum(result: Result) -> float:
    """For one asset, the local minimum that a caution offers in place of `inf`; NaN if none."""
    if result.decision < math.inf or not result.cautions:
        return math.nan
    return float(_row(search_of(result).dip).item())


def _problem(result: Result) -> Problem:
    return Problem.of(result.model, np.shape(result.cost), *limits_of(result))


def _rate(result: Result) -> Array:
    """The cost as the search sees it, which is B/A."""
    return floats(floats(result.cost) * rate_per_objective(result.model))


def _is_infeasible(result: Result) -> Array:
    if not result.goal.requirements:  # spares a slow comparison of objects
        return np.zeros(np.size(result.cost), dtype=bool)
    return np.ravel(result.kind == Kind.INFEASIBLE)


def _feasible_rates(result: Result) -> Array:
    return np.where(_is_infeasible(result), math.nan, _row(_rate(result)))


def _shaped(result: Result, row: Array) -> Figure:
    return figure(row.reshape(np.shape(result.cost)))


def _row(values: Numeric) -> Array:
    return floats(values).ravel()
