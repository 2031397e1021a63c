"""The answer to `optimize`."""

import enum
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
from replacement_core.solve.cautions import cautions_of
from replacement_core.solve.doubling import as_good_as_infinite
from replacement_core.solve.in_service import time_left
from replacement_core.solve.measures import own_objective
from replacement_core.solve.near import near_optimal_range
from replacement_core.solve.objective import rate_per_objective, undiscounted
from replacement_core.solve.problem import Problem
from replacement_core.solve.protocol import Model, as_decision, evaluate, name_of, stated
from replacement_core.solve.ties import CLEAR

if TYPE_CHECKING:
    from typing_extensions import TypeVar

    SomeModel = TypeVar("SomeModel", bound=Model, covariant=True, default=Model)
else:
    from typing import TypeVar  # which takes a default only from Python 3.13

    SomeModel = TypeVar("SomeModel", bound=Model, covariant=True)

NEAR = 0.01
"""A decision is near-optimal if it costs at most this share more than the best."""

_COMPUTED = "objective cost_rate cycle_length shares near_optimal explanation details cautions"


class Kind(enum.StrEnum):
    """Where the optimum lies."""

    INTERIOR = "interior"
    AT_LOWER = "at-lower"
    AT_UPPER = "at-upper"
    NEVER = "never"
    DEGENERATE = "degenerate"
    FAILED = "failed"


KINDS = np.array(list(Kind), dtype=object)
CODES = {kind: code for code, kind in enumerate(Kind)}


@attrs.frozen(kw_only=True)
class Result(Generic[SomeModel]):
    """The best decision and its cost. With arrays of assets, each figure is an array.

    The properties are computed when first asked for, in floats.
    """

    decision: Figure = attrs.field(eq=comparable)
    """The global optimum; `inf` for never."""
    cost: Figure = attrs.field(eq=comparable)
    """The objective there: cost per unit of time or, with discounting, the present value."""
    kind: Any = attrs.field(eq=comparable)
    """A `Kind`."""
    saving: Figure = attrs.field(eq=comparable)
    """The share saved against the decision `inf`; NaN where that costs infinitely much."""
    model: SomeModel = attrs.field(repr=False)
    _lower: Numeric = attrs.field(repr=False, eq=comparable)
    _upper: Numeric = attrs.field(repr=False, eq=comparable)
    _digits: int | None = attrs.field(repr=False, default=None)
    _age: Numeric | None = attrs.field(repr=False, eq=comparable, default=None)
    _dip: Numeric = attrs.field(repr=False, eq=False, default=math.nan)

    @property
    def objective(self) -> Any:
        """What `cost` is: `"cost-rate"`, `"present-value"`, or the name of the model's own.

        It is an array only if the assets differ in this.
        """
        if own := own_objective(self.model):
            return own.name
        names = np.where(self.model.force_of_interest > 0, "present-value", "cost-rate")
        if np.all(names == names.flat[0]):
            return str(names.flat[0])
        return np.broadcast_to(names, np.shape(self.cost))

    @property
    def explanation(self) -> str | None:
        """Why there is no ordinary answer, if there is none."""
        return self.model.degenerate_reason if np.any(self.kind == Kind.DEGENERATE) else None

    @functools.cached_property
    def cost_rate(self) -> Figure:
        """The cost per unit of time; with discounting, the level flow of equal present value."""
        return figure(self._rate * (math.nan if own_objective(self.model) else 1))

    @functools.cached_property
    def _rate(self) -> Array:
        """The cost as the searches see it."""
        return floats(floats(self.cost) * rate_per_objective(self.model))

    @functools.cached_property
    def cycle_length(self) -> Figure:
        """The mean time between renewals, not discounted."""
        plain = undiscounted(self.model)
        with np.errstate(all="ignore"):
            return self._where_solved(evaluate(plain, "cycle", self._evaluable())[1])

    @functools.cached_property
    def shares(self) -> dict[str, Figure]:
        """The chances that a cycle ends by failure, as scheduled and at an opportunity."""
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
        """The ends of the unbroken range of decisions round the optimum within 1% of its cost."""
        shape, rate = np.shape(self.cost), _row(self._rate)
        ends = near_optimal_range(self._problem(), _row(self.decision), rate + NEAR * abs(rate))
        low, high = (
            figure(end.reshape(shape) if shape else as_decision(self.model, end.item()))
            for end in ends
        )
        return low, high

    @functools.cached_property
    def details(self) -> dict[str, Figure]:
        """The model's own further figures; `model.detail_meanings` explains them."""
        with np.errstate(all="ignore"):
            return dict(member(self.model, "details")(self))

    @functools.cached_property
    def cautions(self) -> Any:
        """A tuple of sentences to read before acting on the answer; empty for a plain case."""
        problem = self._problem()
        best, rate, saving = map(_row, (self.decision, self._rate, self.saving))
        found = cautions_of(problem, best, rate, saving, problem.per_asset(self._dip))
        return assets.handed_back(np.shape(self.cost), found)[0]

    @functools.cached_property
    def due_in(self) -> Figure:
        """The time until a unit of the `age` given is due: 0 for now, and `inf` for never."""
        problem = self._problem()
        rows = np.arange(problem.size).reshape(np.shape(self.cost))
        rows, ages = np.broadcast_arrays(rows, math.nan if self._age is None else self._age)
        best, rate = _row(self.decision), _row(self._rate)
        return figure(time_left(problem, best, rate, rows.ravel(), _row(ages)).reshape(rows.shape))

    def to_dict(self) -> dict[str, Any]:
        """Every figure, ready for strict JSON. Numbers from `digits` are text, to keep them."""
        data = {"model": name_of(self.model)}
        for name in ("decision", "cost", "kind", "saving"):
            data[name] = self._spelt(json_value(getattr(self, name)))
        names = _COMPUTED.split() + ["due_in"] * (self._age is not None)
        return data | {name: json_value(getattr(self, name)) for name in names}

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


def practical_optimum(result: Result) -> float:
    """For one asset, the dip that a caution sets against `inf`; NaN if there is none."""
    if result.decision < math.inf or not result.cautions:
        return math.nan
    return float(_row(result._dip).item())  # noqa: SLF001 (this module's own, and no public name)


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
