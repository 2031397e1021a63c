"""The answer to `optimize`."""

import functools
import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Generic

import attrs
import mpmath
import numpy as np

from replacement_core.numerics import xp
from replacement_core.numerics.arrays import Array, Figure, Numeric, figure, floats
from replacement_core.numerics.formatting import json_value
from replacement_core.parameters import assets, comparable, member, overrides
from replacement_core.solve.cautions.goal import chosen_limits, infinite_costs, unmet_requirements
from replacement_core.solve.cautions.inherited import inherited_mpmath
from replacement_core.solve.cautions.optimum import Found, cautions_of, gathered
from replacement_core.solve.choosing.axes import Axis, value_of
from replacement_core.solve.choosing.filling import with_best_values
from replacement_core.solve.constraints.measure_problem import Restated, optimized, values_at
from replacement_core.solve.goal import COST, NO_GOAL, Goal, with_goal
from replacement_core.solve.in_service import time_left
from replacement_core.solve.kinds import KINDS, Kind, place_codes
from replacement_core.solve.measures import measures_of, own_objective
from replacement_core.solve.near_optimal import near_optimal_range
from replacement_core.solve.objective import (
    objective_of_rate,
    rate_per_objective,
    rate_saved,
    share_saved,
    undiscounted,
)
from replacement_core.solve.pricing import COST_RATE, PRESENT_VALUE
from replacement_core.solve.problem import Problem
from replacement_core.solve.protocol import Model, as_decision, evaluate, name_of, stated
from replacement_core.solve.scalar.doubling import as_good_as_infinite
from replacement_core.solve.scalar.limits import never_cost
from replacement_core.solve.stated_units import units_of
from replacement_core.solve.ties import CLEAR, tied
from replacement_core.tabular import Tabular, joined, rows_of

if TYPE_CHECKING:
    from typing_extensions import TypeVar

    SomeModel = TypeVar("SomeModel", bound=Model, covariant=True, default=Model)
else:
    from typing import TypeVar  # which takes a default only from Python 3.13

    SomeModel = TypeVar("SomeModel", bound=Model, covariant=True)

NEAR = 0.01
"""A decision is near-optimal if it costs at most this share more than the best."""

_COMPUTED = "objective cost_rate cycle_length shares near_optimal explanation details cautions"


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
    _lower: Numeric = attrs.field(repr=False, eq=comparable)
    _upper: Numeric = attrs.field(repr=False, eq=comparable)
    _digits: int | None = attrs.field(repr=False, default=None)
    _age: Numeric | None = attrs.field(repr=False, eq=comparable, default=None)
    _dip: Numeric = attrs.field(repr=False, eq=False, default=math.nan)
    goal: Goal = attrs.field(repr=False, default=NO_GOAL)
    _axes: tuple[Axis, ...] = attrs.field(repr=False, default=())
    _unsure: Numeric = attrs.field(repr=False, eq=False, default=False)
    _idle: Problem | None = attrs.field(repr=False, eq=False, default=None)
    _relaxed: "Callable[[], Result[SomeModel]] | None" = attrs.field(
        repr=False, eq=False, default=None
    )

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
        return {axis.name: self._chosen(axis) for axis in self._axes}

    @functools.cached_property
    def chosen_kinds(self) -> dict[str, Any]:
        rows = (place_codes(_row(self.chosen[a.name]), a.low, a.high) for a in self._axes)
        kinds = assets.handed_back(np.shape(self.cost), *(KINDS[codes] for codes in rows))
        return dict(zip(self.chosen, kinds, strict=True))

    @functools.cached_property
    def measures(self) -> dict[str, Figure]:
        return {
            name: self._value(Restated.on(self._problem(), name))
            for name in measures_of(self.model)
        }

    @functools.cached_property
    def unconstrained(self) -> "Result[SomeModel]":
        return self._relaxed() if self._relaxed else self

    @functools.cached_property
    def requirement_cost(self) -> Figure:
        name, free = self.goal.measure, self.unconstrained
        held, best = (floats(named_figure(r, name)) for r in (self, free))
        with np.errstate(invalid="ignore"):
            loss = np.where(tied(held, best), 0, abs(held - best))
        return figure(np.where(self.kind == Kind.INFEASIBLE, math.nan, loss))

    @functools.cached_property
    def failure_only_saving(self) -> Figure:
        rate, waiting = self._rates_to_act_on(), self._problem().failure_only_cost()
        with np.errstate(invalid="ignore"):
            saving = np.where(tied(rate, waiting), 0, share_saved(rate, waiting))
        return figure(saving.reshape(np.shape(self.cost)))

    @functools.cached_property
    def cost_rate(self) -> Figure:
        return figure(self._rate * (math.nan if own_objective(self.model) else 1))

    @functools.cached_property
    def _rate(self) -> Array:
        """The cost as the searches see it."""
        return floats(floats(self.cost) * rate_per_objective(self.model))

    @functools.cached_property
    def cycle_length(self) -> Figure:
        plain = undiscounted(self.model)
        with np.errstate(all="ignore"):
            return self._where_solved(evaluate(plain, "cycle", self._evaluable())[1])

    @functools.cached_property
    def shares(self) -> dict[str, Figure]:
        if not overrides(self.model, "shares"):
            return {}
        with np.errstate(all="ignore"):
            found = _shares_at(self.model, self._evaluable())
        endless = floats(self.cycle_length) == math.inf
        return {
            name: self._where_solved(np.where(endless, 0, _chance(share)))
            for name, share in found.items()
        }

    @functools.cached_property
    def near_optimal(self) -> tuple[Figure, Figure]:
        shape, problem = np.shape(self.cost), self._problem()
        score = (
            self._rate if self.goal.maximize is None else self._value(optimized(problem, self.goal))
        )
        score = _row(np.where(self.kind == Kind.INFEASIBLE, math.nan, score))
        ends = near_optimal_range(
            problem, self.goal, _row(self.decision), score + NEAR * abs(score)
        )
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
        problem = self._problem()
        best, rate, saving = map(_row, (self.decision, self._rate, self.saving))
        infeasible = self._is_infeasible()
        found = gathered(
            problem.size,
            unmet_requirements(problem, self.goal, best, infeasible),
            cautions_of(
                problem,
                self._idle or problem,
                self.goal,
                best,
                self._rates_to_act_on(),
                saving,
                problem.per_asset(self._dip),
            ),
            infinite_costs(self.goal, np.where(infeasible, math.nan, rate)),
            chosen_limits(problem, self._axes, ~np.isnan(rate), problem.per_asset(self._unsure)),
            self._doubted_digits(),
        )
        return assets.handed_back(np.shape(self.cost), found)[0]

    @functools.cached_property
    def due_in(self) -> Figure:
        rows = np.arange(np.size(self.cost)).reshape(np.shape(self.cost))
        rows, ages = np.broadcast_arrays(rows, math.nan if self._age is None else self._age)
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
        if self._age is not None and np.shape(self.due_in) == shape:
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
        names = _COMPUTED.split() + ["due_in"] * (self._age is not None)
        names += ["chosen", "chosen_kinds", "measures"]
        names += ["requirement_cost"] * bool(self.goal.requirements)
        data |= {name: json_value(getattr(self, name)) for name in names}
        data |= {"goal": self.goal.to_dict()} if self.goal else {}
        if units := units_of(self.model):
            data["units"] = units.to_dict()
        if units.year and not own_objective(self.model):
            saved = rate_saved(self.model, self.saving, cost_of_never(self))
            rates = {"cost": self.cost_rate, "saving": saved}
            data["per_year"] = json_value({name: v * units.year for name, v in rates.items()})
        return data | {"failure_only_saving": json_value(self.failure_only_saving)}

    def _chosen(self, axis: Axis) -> Figure:
        value = self._where_solved(value_of(self.model, axis.name))
        return (
            figure(int(value))
            if axis.integer and np.ndim(value) == 0 and value < math.inf
            else value
        )

    def _value(self, problem: Problem) -> Figure:
        """The cost of a problem like this result's, at the decision."""
        with np.errstate(all="ignore"):
            found = values_at(problem, _row(self._where_solved(floats(self.decision))))
        return figure(found.reshape(np.shape(self.cost)))

    def _doubted_digits(self) -> Found:
        if self._digits and (doubt := inherited_mpmath(self.model)):
            text = f"{doubt}. If they use floats, the later digits are wrong; if not, set it again."
            yield from ((row, text) for row in range(np.size(self.cost)))

    def _is_infeasible(self) -> Array:
        if not self.goal.requirements:
            return np.zeros(np.size(self.cost), dtype=bool)
        return np.ravel(self.kind == Kind.INFEASIBLE)

    def _rates_to_act_on(self) -> Array:
        return np.where(self._is_infeasible(), math.nan, _row(self._rate))

    def _problem(self) -> Problem:
        return Problem.of(self.model, np.shape(self.cost), self._lower, self._upper)

    def _spelt(self, value: Any) -> Any:
        if isinstance(value, list):
            return [self._spelt(item) for item in value]
        return mpmath.nstr(value, self._digits) if xp.is_precise(value) else value

    def _evaluable(self) -> Any:
        """The decisions, with a harmless stand-in where there is none."""
        decision = np.where(np.isnan(floats(self.cost)), self._lower, floats(self.decision))
        if self.model.scalar and np.any(decision == math.inf):
            problem = Problem.of(undiscounted(self.model), decision.shape, self._lower, self._upper)
            remote = as_good_as_infinite(problem).reshape(decision.shape)
            decision = np.where(decision == math.inf, remote, decision)
        return decision[()]

    def _where_solved(self, value: Numeric) -> Figure:
        return figure(np.where(np.isnan(floats(self.cost)), np.nan, value))


def named_figure(result: Result, name: str) -> Figure:
    """The cost or a measure at the decision, as a goal names it."""
    return result.cost if name == COST else result.measures[name]


def shown_measures(result: Result) -> list[str]:
    """Those that the model lists, and those that were asked about."""
    named = result.goal.named_measures
    return [name for name, one in measures_of(result.model).items() if one.listed or name in named]


# Functions in place of methods, so that `Result` gains no public names.


def due_at_ages(result: Result, rows: Array, ages: Array) -> Array:
    """The time until units of these ages are due, each being the asset in that row."""
    problem, rate = result._problem(), result._rates_to_act_on()  # noqa: SLF001
    return time_left(problem, result.goal, _row(result.decision), rate, rows, ages)


def cost_of_never(result: Result) -> Figure:
    """The objective at the decision `inf`; NaN if the model has no such decision."""
    problem = result._idle or result._problem()  # noqa: SLF001
    with np.errstate(all="ignore"):
        cost = problem.per_asset(objective_of_rate(problem.model, never_cost(problem)))
    return figure(cost.reshape(np.shape(result.cost)))


def cost_of_failures_alone(result: Result) -> Figure:
    """The objective if nothing is done until a failure; NaN unless the model states that."""
    problem = result._problem()  # noqa: SLF001
    cost = objective_of_rate(problem.model, problem.failure_only_cost())
    return figure(cost.reshape(np.shape(result.cost)))


def model_of_never(result: Result) -> Model:
    """For one asset, the model with its chosen values at their best for the decision `inf`."""
    idle = result._idle  # noqa: SLF001
    return assets.take(idle.model, 0) if idle else result.model


def limits_of(result: Result) -> tuple[Any, Any]:
    """The least and the greatest decision that was searched."""
    return result._lower, result._upper  # noqa: SLF001


def age_of(result: Result) -> Any:
    """That of the unit in service, or None."""
    return result._age  # noqa: SLF001


def rechosen_at(result: Result, x: float) -> Model:
    """The result's model, with the chosen values that are best for another decision."""
    axes = result._axes  # noqa: SLF001
    return with_best_values(result.model, axes, NO_GOAL, x, x)[0] if axes else result.model


def practical_optimum(result: Result) -> float:
    """For one asset, the dip that a caution sets against `inf`; NaN if there is none."""
    if result.decision < math.inf or not result.cautions:
        return math.nan
    return float(_row(result._dip).item())  # noqa: SLF001


def _row(values: Numeric) -> Array:
    return floats(values).ravel()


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
