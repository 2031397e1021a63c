"""An optimum, set against decisions that are simply tried."""

import math
from collections.abc import Iterable, Mapping

import attrs
import numpy as np

from replacement_core.numerics.arrays import Array
from replacement_core.solve.goal import COST, Goal
from replacement_core.solve.kinds import Kind
from replacement_core.solve.result import Result, named_figure
from replacement_core.solve.ties import TIE
from replacement_core.testing.cases import ModelCase
from replacement_core.testing.comparing import SOLVED, expect_all, told_apart
from replacement_core.testing.reports import ConformanceError

_BESIDE = np.array([1e-2, 3e-3, 1e-3, 3e-4])


@attrs.frozen
class Readings:
    """A model's cost and measures at some decisions, each computed once."""

    case: ModelCase
    decisions: Array
    chosen: Mapping[str, float] = attrs.field(factory=dict)
    """The values that this model was given in place of the optimizer's."""
    _known: dict[str, Array] = attrs.field(factory=dict, init=False)

    def of(self, name: str) -> Array:
        if name not in self._known:
            at, case = self.decisions, self.case
            self._known[name] = case.subject.cost(at) if name == COST else case.evaluate(name, at)
        return self._known[name]

    def allowed(self, goal: Goal) -> Array:
        """Where the cost is finite, and every requirement is met with room to spare."""
        allowed = self.case.sign * self.of(COST) < math.inf
        for one in goal.requirements:
            allowed &= one.sign * (self.of(one.measure) - one.bound) < -TIE * abs(one.bound)
        return allowed


def beside(case: ModelCase, best: Result, least: float) -> Array:
    """Decisions on either side of an optimum, from `least` on."""
    steps = np.arange(1, 5) if case.integer else _BESIDE * best.decision
    near = np.nan_to_num(best.decision + np.append(steps, -steps), posinf=least)
    return case.admissible(np.maximum(near, least))


def expect_unbeaten(
    call: str,
    best: Result,
    rivals: Iterable[Readings],
    limits: tuple[float, float] = (-math.inf, math.inf),
) -> None:
    """Fail unless `best` meets its goal, and no rival within the limits meets it better."""
    __tracebackhide__ = True
    goal, feasible = best.goal, best.kind != Kind.INFEASIBLE
    given = f"{call} gives {_policy(best.decision, best.chosen)}"
    for one in goal.requirements if feasible else ():
        value = float(named_figure(best, one.measure))
        met = one.sign * (value - one.bound) <= SOLVED * abs(one.bound) + TIE
        expect_all(met, (one.measure, value), f"meet {one}", [given])
    name, optimal = goal.measure, float(named_figure(best, goal.measure))
    for rival in rivals:
        sign = rival.case.sign if goal.maximize is None else -1 if goal.maximize else 1
        values, x = rival.of(name), rival.decisions
        allowed = rival.allowed(goal) & (x >= limits[0]) & (x <= limits[1]) & ~np.isnan(values)
        if not allowed.any():
            continue
        winner = np.argmin(np.where(allowed, sign * values, math.inf))
        found = f"brute force finds {_policy(x[winner], rival.chosen)}"
        if not feasible:
            raise ConformanceError(f"{call} finds the requirements impossible, but {found}")
        # A measure such as a chance may be 0 at its best, and rounding beside it.
        noise = 0 if name == COST else TIE * np.median(abs(values[allowed]))
        if sign * (optimal - values[winner]) > SOLVED * abs(values[winner]) + noise:
            ours, theirs = told_apart(optimal, values[winner])
            raise ConformanceError(f"{given} with {name} {ours}, but {found} with {theirs}")


def _policy(x: float, chosen: Mapping[str, float]) -> str:
    return ", ".join(f"{name} = {value:.6g}" for name, value in {"x": x, **chosen}.items())
