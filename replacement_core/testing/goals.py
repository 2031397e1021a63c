"""Checks of measures, and of the searches that choose, optimize and bound more than the cost."""

import functools
import math
import unittest
from collections.abc import Iterator
from typing import Any

import numpy as np

from replacement_core.solve.constraints.measure_problem import Restated
from replacement_core.solve.goal import COST, NO_GOAL
from replacement_core.solve.kinds import Kind
from replacement_core.solve.measures import measures_of
from replacement_core.solve.problem import Problem
from replacement_core.solve.scalar.limits import never_cost
from replacement_core.testing.brute_force import Readings, beside, expect_unbeaten
from replacement_core.testing.cases import ModelCase
from replacement_core.testing.comparing import INDEPENDENT, expect_all

_GRID = 200
_GRID_FOR_EACH_VALUE = 60


def goal(case: ModelCase) -> None:
    """Brute force, in the chosen parameters too, does not beat the answer to the example."""
    question = case.question
    if question is None:
        raise unittest.SkipTest("the example has no goal, and leaves no parameter to be chosen")
    best = question.best
    if best.kind == Kind.DEGENERATE:
        raise unittest.SkipTest("the example is degenerate")
    grid = case.grid(_GRID_FOR_EACH_VALUE if question.axes else _GRID)

    def rivals() -> Iterator[Readings]:
        for values, model in question.alternatives():
            if (other := ModelCase(model)).is_candidate:
                decisions = np.append(other.admissible(grid), beside(other, best, grid[0]))
                yield Readings(other, np.unique(decisions), values)

    expect_unbeaten("optimize()", best, rivals())


def measures(case: ModelCase) -> None:
    """Each is defined up to `inf`, and brute force agrees where it is optimized or bounded."""
    if not (names := measures_of(case.subject)):
        raise unittest.SkipTest("the model has no measures")
    readings = Readings(case, case.grid(_GRID))
    allowed = readings.allowed(NO_GOAL)
    if not allowed.any():
        raise unittest.SkipTest("the cost is finite at no decision")
    limits = readings.decisions[0], readings.decisions[-1]  # a measure may be infinite at an end
    for name in names:
        values = readings.of(name)
        places = case.where(readings.decisions)
        expect_all(~np.isnan(values) | ~allowed, (name, values), "be a number", places)
        if case.bounds[1] == math.inf:
            _expect_limit(case, name)
        for asked in _questions_about(name, readings):
            best = case.subject.optimize(*limits, **asked)
            call = "".join(f"optimize({word}={text!r})" for word, text in asked.items())
            near = Readings(case, beside(case, best, limits[0]))
            expect_unbeaten(call, best, [readings, near], limits)


def _expect_limit(case: ModelCase, name: str) -> None:
    if trend := case.trend(functools.partial(case.evaluate, name)):
        measure = Restated.on(Problem.of(case.subject, (), *case.bounds), name)
        found = f"{name} at inf", np.asarray(never_cost(measure)).item()
        trend.expect_limit(found, variable="x", size=max(abs(case.evaluate(name, case.points))))


def _questions_about(name: str, readings: Readings) -> Iterator[dict[str, Any]]:
    """Each finite extreme, and a bound halfway from the cheapest decision to the nearer one."""
    allowed = readings.allowed(NO_GOAL)
    values = readings.of(name)[allowed]
    usual = values[np.argmin(readings.case.sign * readings.of(COST)[allowed])]
    extremes = {"maximize": values.max(), "minimize": values.min()}
    yield from ({word: name} for word, extreme in extremes.items() if math.isfinite(extreme))
    gaps = [extreme - usual for extreme in extremes.values()]
    if gaps := [gap for gap in gaps if INDEPENDENT * abs(usual) < abs(gap) < math.inf]:
        gap = min(gaps, key=abs)
        yield {"require": f"{name}{'>=' if gap > 0 else '<='}{usual + gap / 2:.9g}"}
