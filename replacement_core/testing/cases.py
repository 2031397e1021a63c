"""An example under test, and the decisions, ages and chosen values at which to probe it."""

import abc
import contextlib
import functools
import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, ClassVar

import attrs
import numpy as np

from replacement_core.errors import InputError, ReplacementError
from replacement_core.lifetimes import Lifetime
from replacement_core.model import ReplacementModel
from replacement_core.numerics import xp
from replacement_core.numerics.arrays import Array, Numeric, floats
from replacement_core.numerics.inversion import first_reaching
from replacement_core.parameters import member, overrides
from replacement_core.solve.choosing.axes import Axis, axes_of, filled
from replacement_core.solve.goal import NO_GOAL, goal_of, with_goal
from replacement_core.solve.measures import Measure, measures_of, objective_sign, own_objective
from replacement_core.solve.protocol import evaluate, stated
from replacement_core.solve.result import Result
from replacement_core.solve.time_scales import scaling_laws, typical_life
from replacement_core.testing.comparing import Trend
from replacement_core.testing.reports import ConformanceError

_VALUES_EACH = {1: 48, 2: 9, 3: 4}  # by the number of parameters that are chosen together
_WHOLE_STEPS, _REAL_STEPS = np.array([-1, 0, 1]), np.array([-1e-2, 0, 1e-2])
_FURTHER = 4  # an endless range is followed to so many times its scale
# Not round, so that a probe does not land on a kink.
_MULTIPLES = np.array([0.317, 0.713, 1.137, 1.913])
_PLACES = np.array([0.05, 0.15, 0.3, 0.5])  # among the decisions allowed, if some are not
_FAILED_SHARES = np.array([0.0137, 0.213, 0.517, 0.871, 0.9937])
_LAST_HAZARD = 25.0


@attrs.frozen(slots=False)
class Question:
    """An example with a goal or with parameters to choose. Only `settled()` can be evaluated."""

    model: ReplacementModel

    @functools.cached_property
    def axes(self) -> tuple[Axis, ...]:
        return axes_of(self.model, goal_of(self.model))

    @property
    def is_plain(self) -> bool:
        return not (self.axes or goal_of(self.model))

    @functools.cached_property
    def best(self) -> Result:
        return self.model.optimize()

    def settled(self) -> ReplacementModel:
        """The model without its goal, with each chosen parameter finite and ideally optimal."""
        if not self.axes:
            return with_goal(self.model, NO_GOAL)
        best: Mapping[str, float] = {}
        with contextlib.suppress(Exception):  # the checks say what is wrong, and more exactly
            best = {name: float(value) for name, value in self.best.chosen.items()}
        choices = []
        for axis in self.axes:
            value = best.get(axis.name, math.inf)
            # The least value is often a special case, so it comes last.
            ordinary = np.roll(spread(axis, self.model, value, _VALUES_EACH[2]), -2)
            choices.append([value, *ordinary.tolist()] if value < math.inf else ordinary.tolist())
        for _, model in self._accepted(choices):
            return model
        names = " and ".join(axis.name for axis in self.axes)
        raise ConformanceError(f"the example refuses every value of {names} that was tried")

    def alternatives(self) -> Iterator[tuple[Mapping[str, float], ReplacementModel]]:
        """The model with values all over the ranges, and just beside the best."""
        choices = []
        for axis in self.axes:
            best = float(self.best.chosen[axis.name])
            beside = best + _WHOLE_STEPS if axis.integer else best * (1 + _REAL_STEPS)
            values = spread(axis, self.model, best, _VALUES_EACH[len(self.axes)])
            values += np.clip(beside, axis.low, axis.high).tolist()
            choices.append(sorted({*values, *greatest_value(axis, self.model)}))
        return self._accepted(choices)

    def _accepted(
        self, choices: Iterable[list[float]]
    ) -> Iterator[tuple[Mapping[str, float], ReplacementModel]]:
        for combination in itertools.product(*choices):
            values = {axis.name: value for axis, value in zip(self.axes, combination, strict=True)}
            with contextlib.suppress(InputError):
                yield values, filled(self.model, values)


def spread(axis: Axis, model: ReplacementModel, usual: float, count: int) -> list[float]:
    """Finite values from the least upwards: the first whole numbers, or evenly spaced real ones."""
    if axis.integer:
        steps = np.arange(min(count, axis.high - axis.low + 1))
    elif axis.high < math.inf:
        steps = np.linspace(0, axis.high - axis.low, count, endpoint=False)
    else:
        steps = np.linspace(0, _FURTHER * scale_of(axis, model, usual), count)
    values: list[float] = (axis.low + steps).tolist()
    return values


def scale_of(axis: Axis, model: ReplacementModel, usual: float) -> float:
    """How far above its least a parameter typically lies."""
    spans = (usual - axis.low, float(typical_life(model)))
    return next((span for span in spans if 0 < span < math.inf), 1.0)


def greatest_value(axis: Axis, model: ReplacementModel) -> list[float]:
    """The greatest value, if the search tries it. Scalar code is never given `inf`."""
    return [axis.high] if axis.high < math.inf or (axis.takes_inf and not model.scalar) else []


@attrs.frozen(slots=False)
class Case(abc.ABC):
    """What the checks that models and lifetimes share need to know of either."""

    subject: Any
    variable: ClassVar[str]
    name_key: ClassVar[str]

    @property
    @abc.abstractmethod
    def integer(self) -> bool: ...

    @property
    @abc.abstractmethod
    def points(self) -> Array:
        """A few rising decisions or ages, on the scale of the lifetime or of the optimum."""

    @abc.abstractmethod
    def figures(self, at: Numeric) -> dict[str, Any]:
        """What the subject's formulas give at some points, by name."""

    @abc.abstractmethod
    def answers(self) -> dict[str, Any]:
        """The subject's figures that take no point, such as its mean, by name."""

    def admissible(self, at: Numeric) -> Array:
        """The nearest points that the subject accepts."""
        return floats(at)

    def where(self, at: Numeric) -> list[str]:
        return [f"at {self.variable} = {x:.6g}" for x in np.ravel(at)]


@attrs.frozen(slots=False)
class ModelCase(Case):
    """A model with a value for every parameter, and no goal."""

    subject: ReplacementModel
    question: Question | None = None
    """The example as it is written, if that asks for more."""
    variable, name_key = "x", "model"

    @property
    def integer(self) -> bool:
        return self.subject.decision.integer

    @property
    def bounds(self) -> tuple[Any, Any]:
        lower, upper = stated(self.subject, "bounds", several=True)
        return lower, upper

    @property
    def objective(self) -> Measure | None:
        """What the model states in place of a `cycle`."""
        return own_objective(self.subject)

    @property
    def formula(self) -> str:
        """The method from which the cost comes."""
        return self.objective.name if self.objective else "cycle"

    @property
    def sign(self) -> int:
        """What to multiply the cost by, so that less is better."""
        return objective_sign(self.subject)

    @property
    def has_marginal(self) -> bool:
        return not self.objective and self.states("marginal_cost")

    @property
    def has_last_due(self) -> bool:
        return self.subject.decision.repeats and self.states("last_due")

    @property
    def is_candidate(self) -> bool:
        """Whether a search over chosen parameters would consider these values of them."""
        lower, upper = self.bounds
        return bool(lower <= upper and lower < math.inf and not stated(self.subject, "degenerate"))

    @functools.cached_property
    def best(self) -> Result:
        # A lower limit gets an answer for a degenerate case too.
        return self.subject.optimize(lower=self.bounds[0])

    @functools.cached_property
    def points(self) -> Array:
        lower, upper = self.bounds
        scales = [*self._spans(math.log(2)), self._best_span, (upper - lower) / 2]
        scale = min((s for s in scales if 0 < s < math.inf), default=1.0)
        spans = np.ceil(max(scale, 2.5) * _MULTIPLES) if self.integer else scale * _MULTIPLES
        probes = self.admissible(lower + spans)
        if np.all(self._allowed(probes)):
            return probes
        spans = np.geomspace(spans[0] / 4, 8 * spans[-1], 100)
        wider = np.unique(self.admissible(lower + (np.ceil(spans) if self.integer else spans)))
        wider = wider[self._allowed(wider)]
        return wider[(len(wider) * _PLACES).astype(int)] if len(wider) else probes

    @functools.cached_property
    def reach(self) -> float:
        """A decision well past both the optimum and the age that hardly any unit survives."""
        lower, upper = self.bounds
        near = self.points[-1] - lower
        spans = [*(min(s, 1e3 * near) for s in self._spans(_LAST_HAZARD)), 4 * self._best_span]
        if not near or (self.subject.decision.time is False and upper < math.inf):
            return float(upper)
        return float(self.admissible(lower + np.ceil(max(4 * near, *spans) / near) * near))

    def grid(self, count: int = 600) -> Array:
        """Dense decisions, evenly and geometrically spaced, and every early whole number."""
        lower = self.bounds[0]
        count //= 4 if self.subject.scalar else 1
        near, far = self.points[-1] - lower, self.reach - lower
        spans = [np.linspace(0, span, count)[1:] for span in (2 * near, far)]
        spans.append(np.geomspace(1e-3 * near, far, count) if near else np.zeros(1))
        spans.append(np.arange(count if self.integer else 0))
        decisions = lower + np.concatenate(spans)
        return np.unique(self.admissible(np.ceil(decisions) if self.integer else decisions))

    def trend(self, figure: Callable[[Array], Array]) -> Trend | None:
        """How a function of the decision behaves as the decision doubles from `reach` on."""
        # Scalar code tends to loop up to the decision, or to lose its integrand in a vast range.
        doublings = 5 if self.subject.scalar else 24
        return Trend.of(lambda x: float(figure(np.array([x]))[0]), self.reach, doublings)

    def states(self, method: str) -> bool:
        return overrides(self.subject, method)

    def evaluate(self, method: str, at: Numeric) -> Any:
        """A formula's values in the shape of `at`; those of `cycle` are stacked."""
        values = evaluate(self.subject, method, at)
        if xp.is_precise(at):
            return values
        if method != "cycle":
            return np.broadcast_arrays(np.asarray(values, dtype=float), at)[0]
        spent, length = values
        return np.array(np.broadcast_arrays(spent, length, at)[:2], dtype=float)

    def figures(self, at: Numeric) -> dict[str, Any]:
        found, methods = {}, ["marginal_cost"] if self.has_marginal else []
        if self.objective:
            methods.append(self.objective.name)
        else:
            found["the cycle's cost"], found["the cycle's length"] = self.evaluate("cycle", at)
        if not xp.is_precise(at):  # the core asks for these in floats only
            methods += measures_of(self.subject)
            methods += ["last_due"] if self.has_last_due else []
        return found | {method: self.evaluate(method, at) for method in methods}

    def answers(self) -> dict[str, Any]:
        return {"the optimal cost": self.best.cost}

    def admissible(self, at: Numeric) -> Array:
        lower, upper = self.bounds
        return np.clip(at, np.max(lower), np.min(upper))

    def _allowed(self, at: Array) -> Array:
        """An infinite cost forbids a decision, and leaves nothing there to compare."""
        values = self.evaluate(self.formula, at)
        return np.asarray((self.sign * values if self.objective else values[0]) != math.inf)

    @functools.cached_property
    def _best_span(self) -> float:
        with contextlib.suppress(ReplacementError):  # the check of the optimum reports it
            decision = self.best.decision
            if decision == math.inf and not scaling_laws(self.subject):
                decision = self.best.near_optimal[0]  # the only clue to the model's time scale
            if decision < math.inf:
                return float(decision - self.bounds[0])
        return 0.0

    def _spans(self, cumulative_hazard: float) -> Iterator[float]:
        """The decision that stands for the age at which the unit's lifetime has this hazard."""
        for law, _ in scaling_laws(self.subject)[:1]:
            yield float(law.age_at(cumulative_hazard) / stated(self.subject, "time_step"))


class LifetimeCase(Case):
    subject: Lifetime
    variable, name_key = "t", "family"

    @property
    def integer(self) -> bool:
        return self.subject.discrete

    @functools.cached_property
    def points(self) -> Array:
        return np.unique(self.ages_surviving(1 - _FAILED_SHARES))

    def grid(self) -> Array:
        """Dense ages, from where hardly any unit has failed to where hardly any survives."""
        return np.unique(self.ages_surviving(np.exp(-np.geomspace(1e-6, 16, 300))))

    def ages_surviving(self, shares: Numeric) -> Array:
        """Found from `sf` alone, so that a fault elsewhere shows in its own check."""
        return first_reaching(lambda t: -self.subject.sf(t), -shares, integer=self.integer)

    def figures(self, at: Numeric) -> dict[str, Any]:
        names = ("sf", "cdf", "pdf", "hazard", "cumulative_hazard", "restricted_mean")
        return {name: getattr(self.subject, name)(at) for name in names}

    def answers(self) -> dict[str, Any]:
        return {"mean": member(self.subject, "mean")(), "the median": self.subject.quantile(0.5)}
