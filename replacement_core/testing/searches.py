"""Checks of the optimizer's answers, and of the claims that it relies on, by brute force."""

import functools
import json
import math
import unittest
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import attrs
import numpy as np

from replacement_core.numerics.arrays import Array
from replacement_core.solve.constraints.measure_problem import MeasureProblem
from replacement_core.solve.goal import COST, NO_GOAL, Goal
from replacement_core.solve.kinds import Kind
from replacement_core.solve.measures import measures_of
from replacement_core.solve.problem import Problem
from replacement_core.solve.protocol import stated
from replacement_core.solve.result import Result, named_figure
from replacement_core.solve.scalar.limits import never_cost
from replacement_core.solve.ties import TIE
from replacement_core.testing.cases import ModelCase
from replacement_core.testing.comparing import (
    INDEPENDENT,
    SOLVED,
    expect_all,
    expect_close,
    first_trough,
    told_apart,
)
from replacement_core.testing.reports import ConformanceError
from replacement_core.testing.variants import extreme_variants

_GRID = 200
_GRID_FOR_EACH_VALUE = 60
_BESIDE = np.array([1e-2, 3e-3, 1e-3, 3e-4])


@attrs.frozen
class Candidates:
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


def optimum(case: ModelCase) -> None:
    """No decision on a dense grid beats `optimize`, with or without limits."""
    model, grid = case.subject, case.grid()
    low, high = case.points[1], case.points[-1]
    searches = {
        "optimize()": (case.best, -math.inf, math.inf),
        f"optimize(upper={low:.6g})": (model.optimize(grid[0], low), grid[0], low),
        f"optimize(lower={high:.6g})": (model.optimize(high), high, math.inf),
    }
    candidates = Candidates(case, grid)
    for call, (best, lower, upper) in searches.items():
        found = f"the cost from {call}", best.cost
        there = "cost() there", model.cost(best.decision)
        expect_close(found, there, case.where(best.decision), relative=SOLVED)
        near = Candidates(case, beside(case, best, grid[0]))
        expect_unbeaten(call, best, [candidates, near], (lower, upper))


def single_crossing(case: ModelCase) -> None:
    """If claimed, the marginal cost stays above the cost rate once it has risen above it."""
    for claim, variant, grid in _claiming(case, "single_crossing"):
        cost = np.divide(*variant.evaluate("cycle", grid))
        marginal = variant.evaluate("marginal_cost", grid)
        margin = INDEPENDENT * abs(cost)
        risen = np.logical_or.accumulate(marginal > cost + margin)
        if np.any(fallen := risen & (marginal < cost - margin)):
            raise ConformanceError(
                f"{claim}, but the cost rises at x = {grid[risen][0]:.6g} and falls again at "
                f"x = {grid[fallen][0]:.6g}"
            )


def single_peak(case: ModelCase) -> None:
    """If claimed, the marginal cost never rises once it has fallen."""
    for claim, variant, grid in _claiming(case, "single_peak"):
        if (place := first_trough(variant.evaluate("marginal_cost", grid))) is not None:
            raise ConformanceError(
                f"{claim}, but marginal_cost has a trough near x = {grid[place]:.6g}"
            )


def _claiming(case: ModelCase, name: str) -> list[tuple[str, ModelCase, Array]]:
    """Each variant of the example that makes the claim: a description, the variant and a grid."""
    claim = name.replace("_", " ")
    if not (case.states(name) and case.has_marginal):
        raise unittest.SkipTest(f"the model claims no {claim}")
    claimed = [
        (f"{name}() is true" + (f" with {change}" if change else ""), ModelCase(model))
        for change, model in [("", case.subject), *extreme_variants(case.subject)]
        if stated(model, name)
    ]
    if not claimed:
        raise unittest.SkipTest(f"no {claim} is claimed for this example or any like it")
    return [(words, one, np.unique(one.admissible(case.grid(60)))) for words, one in claimed]


def limit(case: ModelCase) -> None:
    """The cost at `inf` is where the cost is heading as the decision doubles."""
    model = case.subject
    if case.bounds[1] < math.inf:
        raise unittest.SkipTest("the decision has an upper bound")
    at_infinity = model.cost(math.inf)
    if not (trend := case.trend(model.cost)):
        raise unittest.SkipTest("the cost cannot be computed at remote decisions")
    trend.expect_limit(("cost(inf)", at_infinity), variable="x", size=model.cost(case.points[-1]))


def result(case: ModelCase) -> None:
    """Every figure of the result can be computed and saved, and its details are explained."""
    best = (case.question or case).best
    json.dumps(best.to_dict(), allow_nan=False)
    if unexplained := best.details.keys() - case.subject.detail_meanings.keys():
        raise ConformanceError(f"details gives {min(unexplained)!r}, which detail_meanings lacks")


def goal(case: ModelCase) -> None:
    """Brute force, in the chosen parameters too, does not beat the answer to the example."""
    question = case.question
    if question is None:
        raise unittest.SkipTest("the example has no goal, and leaves no parameter to be chosen")
    best = question.best
    if best.kind == Kind.DEGENERATE:
        raise unittest.SkipTest("the example is degenerate")
    grid = case.grid(_GRID_FOR_EACH_VALUE if question.axes else _GRID)

    def rivals() -> Iterator[Candidates]:
        for values, model in question.alternatives():
            if (other := ModelCase(model)).is_candidate:
                decisions = np.append(other.admissible(grid), beside(other, best, grid[0]))
                yield Candidates(other, np.unique(decisions), values)

    expect_unbeaten("optimize()", best, rivals())


def measures(case: ModelCase) -> None:
    """Each is defined up to `inf`, and brute force agrees where it is optimized or bounded."""
    if not (names := measures_of(case.subject)):
        raise unittest.SkipTest("the model has no measures")
    candidates = Candidates(case, case.grid(_GRID))
    allowed = candidates.allowed(NO_GOAL)
    if not allowed.any():
        raise unittest.SkipTest("the cost is finite at no decision")
    # The search keeps to the grid, since a measure may be infinite at the decision's bounds.
    limits = candidates.decisions[0], candidates.decisions[-1]
    for name in names:
        values = candidates.of(name)
        places = case.where(candidates.decisions)
        expect_all(~np.isnan(values) | ~allowed, (name, values), "be a number", places)
        if case.bounds[1] == math.inf:
            _expect_limit(case, name)
        for asked in _questions_about(name, candidates):
            best = case.subject.optimize(*limits, **asked)
            call = "".join(f"optimize({word}={text!r})" for word, text in asked.items())
            near = Candidates(case, beside(case, best, limits[0]))
            expect_unbeaten(call, best, [candidates, near], limits)


def _expect_limit(case: ModelCase, name: str) -> None:
    if trend := case.trend(functools.partial(case.evaluate, name)):
        measure = MeasureProblem.on(Problem.of(case.subject, (), *case.bounds), name)
        found = f"{name} at inf", np.asarray(never_cost(measure)).item()
        trend.expect_limit(found, variable="x", size=max(abs(case.evaluate(name, case.points))))


def _questions_about(name: str, candidates: Candidates) -> Iterator[dict[str, Any]]:
    """Each finite extreme, and a bound halfway from the cheapest decision to the nearer one."""
    allowed = candidates.allowed(NO_GOAL)
    values = candidates.of(name)[allowed]
    usual = values[np.argmin(candidates.case.sign * candidates.of(COST)[allowed])]
    extremes = {"maximize": values.max(), "minimize": values.min()}
    yield from ({word: name} for word, extreme in extremes.items() if math.isfinite(extreme))
    gaps = [extreme - usual for extreme in extremes.values()]
    if gaps := [gap for gap in gaps if INDEPENDENT * abs(usual) < abs(gap) < math.inf]:
        gap = min(gaps, key=abs)
        yield {"require": f"{name}{'>=' if gap > 0 else '<='}{usual + gap / 2:.9g}"}


def beside(case: ModelCase, best: Result, least: float) -> Array:
    """Decisions on either side of an optimum, from `least` on."""
    steps = np.arange(1, 5) if case.integer else _BESIDE * best.decision
    near = np.nan_to_num(best.decision + np.append(steps, -steps), posinf=least)
    return case.admissible(np.maximum(near, least))


def expect_unbeaten(
    call: str,
    best: Result,
    rivals: Iterable[Candidates],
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
