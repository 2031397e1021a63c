"""The answer to `optimize`."""

import enum
import functools
import math
from typing import TYPE_CHECKING, Any

import attrs
import mpmath
import numpy as np

from replacement_core import solve as optimizer
from replacement_core.numerics import xp
from replacement_core.parameters import Numeric, assets, comparable
from replacement_core.solve.problem import ModelProblem, evaluate, overrides

if TYPE_CHECKING:
    from replacement_core.model.base import ReplacementModel

NEAR = 0.01
"""A decision is near-optimal if it costs at most this share more than the best."""


class Kind(enum.StrEnum):
    """Where the optimum lies."""

    INTERIOR = "interior"
    AT_LOWER = "at-lower"
    AT_UPPER = "at-upper"
    NEVER = "never"
    DEGENERATE = "degenerate"
    FAILED = "failed"


def rate_per_objective(model: "ReplacementModel") -> Numeric:
    """The discount rate, or 1 − α; 1 where there is no discounting."""
    factor = getattr(model, "discount_factor", None)
    loss = model.force_of_interest if factor is None else 1 - factor
    return xp.where(loss == 0, 1, loss)


def objective_of_rate(model: "ReplacementModel", rate: Numeric) -> Numeric:
    return rate / rate_per_objective(model)


def undiscounted(model: "ReplacementModel") -> "ReplacementModel":
    neutral = {"discount_rate": 0.0, "discount_factor": 1.0}
    changes = {name: value for name, value in neutral.items() if hasattr(model, name)}
    return attrs.evolve(model, **changes) if np.any(model.force_of_interest) else model  # type: ignore[misc]


def json_value(value: Any) -> Any:
    """Strict JSON: `None` for what is infinite or undefined, and text for mpmath numbers."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: json_value(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [json_value(item) for item in value]
    if isinstance(value, float | mpmath.mpf) and not mpmath.isfinite(value):
        return None
    return str(value) if isinstance(value, Kind) else value


@attrs.frozen(kw_only=True)
class Result:
    """The best decision and its cost. With arrays of assets, each figure is an array.

    The properties are computed when first asked for, in floats.
    """

    decision: Numeric = attrs.field(eq=comparable)
    """The global optimum; `inf` for never."""
    cost: Numeric = attrs.field(eq=comparable)
    """The objective there: cost per unit of time or, with discounting, the present value."""
    kind: Any = attrs.field(eq=comparable)
    """A `Kind`."""
    saving: Numeric = attrs.field(eq=comparable)
    """The share saved against the decision `inf`; NaN where that costs infinitely much."""
    model: "ReplacementModel" = attrs.field(repr=False)
    _lower: Numeric = attrs.field(repr=False, eq=comparable)
    _upper: Numeric = attrs.field(repr=False, eq=comparable)
    _digits: int | None = attrs.field(repr=False, default=None)

    @property
    def objective(self) -> Any:
        """`"cost-rate"` or `"present-value"`; an array only if the assets differ in this."""
        names = np.where(self.model.force_of_interest > 0, "present-value", "cost-rate")
        if np.all(names == names.flat[0]):
            return str(names.flat[0])
        return np.broadcast_to(names, np.shape(self.cost))

    @property
    def explanation(self) -> str | None:
        """Why there is no ordinary answer, if there is none."""
        return self.model.degenerate_reason if np.any(self.kind == Kind.DEGENERATE) else None

    @functools.cached_property
    def cost_rate(self) -> Numeric:
        """The cost per unit of time; with discounting, the level flow of equal present value."""
        return _plain(_floats(self.cost) * rate_per_objective(self.model))

    @functools.cached_property
    def cycle_length(self) -> Numeric:
        """The mean time between renewals, not discounted."""
        plain = undiscounted(self.model)
        with np.errstate(all="ignore"):
            return self._where_solved(evaluate(plain, "cycle", self._evaluable())[1])

    @functools.cached_property
    def shares(self) -> dict[str, Numeric]:
        """The chances that a cycle ends by failure, as scheduled and at an opportunity."""
        if not overrides(self.model, "shares"):
            return {}
        model, decision = self.model, self._evaluable()
        with np.errstate(all="ignore"):
            if model.scalar:
                first = assets.take(assets.flattened(model, model.asset_shape or (1,)), 0)
                names = list(first.shares(first.bounds()[0]))
                columns = assets.looped(
                    model, lambda one, x: list(one.shares(x).values()), decision
                )
                found = dict(zip(names, columns, strict=False))
            else:
                found = model.shares(decision)
        endless = np.asarray(self.cycle_length) == math.inf
        return {
            name: self._where_solved(np.where(endless, 0, share)) for name, share in found.items()
        }

    @functools.cached_property
    def near_optimal(self) -> tuple[Numeric, Numeric]:
        """The ends of the unbroken range of decisions round the optimum within 1% of its cost."""
        shape = np.shape(self.cost)
        problem = ModelProblem.of(self.model, shape, self._lower, self._upper)
        ceiling = np.ravel(self.cost_rate + NEAR * abs(self.cost_rate))
        ends = optimizer.near_optimal_range(problem, _floats(self.decision).ravel(), ceiling)
        low, high = (_plain(end.reshape(shape)) for end in ends)
        if shape or not self.model.decision.integer:
            return low, high
        return int(low) if math.isfinite(low) else low, int(high) if math.isfinite(high) else high

    @functools.cached_property
    def details(self) -> dict[str, Numeric]:
        """The model's own further figures; `model.detail_meanings` explains them."""
        with np.errstate(all="ignore"):
            return self.model.details(self)

    def to_dict(self) -> dict[str, Any]:
        """Every figure, ready for strict JSON. Numbers from `digits` are text, to keep them."""
        data = {"model": self.model._name}
        for name in ("decision", "cost", "kind", "saving"):
            data[name] = self._spelt(json_value(getattr(self, name)))
        for name in (
            "objective",
            "cost_rate",
            "cycle_length",
            "shares",
            "near_optimal",
            "explanation",
            "details",
        ):
            data[name] = json_value(getattr(self, name))
        return data

    def _spelt(self, value: Any) -> Any:
        if isinstance(value, list):
            return [self._spelt(item) for item in value]
        return mpmath.nstr(value, self._digits) if xp.is_precise(value) else value

    def _evaluable(self) -> Numeric:
        """The decisions, with a harmless stand-in where there is none."""
        decision: Numeric = np.where(
            np.isnan(_floats(self.cost)), self._lower, _floats(self.decision)
        )
        if self.model.scalar and np.any(decision == math.inf):
            problem = ModelProblem.of(
                undiscounted(self.model), decision.shape, self._lower, self._upper
            )
            decision = np.where(
                decision == math.inf,
                optimizer.saturation(problem).reshape(decision.shape),
                decision,
            )
        return decision[()]

    def _where_solved(self, value: Numeric) -> Numeric:
        return _plain(np.where(np.isnan(_floats(self.cost)), np.nan, value))


def _floats(value: Numeric) -> Numeric:
    return np.asarray(value, dtype=float)


def _plain(value: Numeric) -> Numeric:
    return value if np.ndim(value) else float(value)
