"""Checks of what the optimizer is told and what it finds, by brute force."""

import json
import math
import unittest

import numpy as np

from replacement_core.solve.protocol import stated
from replacement_core.testing.brute_force import Readings, beside, expect_unbeaten
from replacement_core.testing.cases import ModelCase
from replacement_core.testing.comparing import INDEPENDENT, SOLVED, expect_close
from replacement_core.testing.reports import ConformanceError
from replacement_core.testing.variants import awkward_variants


def optimum(case: ModelCase) -> None:
    """No decision on a dense grid beats `optimize`, with or without limits."""
    model, grid = case.subject, case.grid()
    low, high = case.points[1], case.points[-1]
    searches = {
        "optimize()": (case.best, -math.inf, math.inf),
        f"optimize(upper={low:.6g})": (model.optimize(grid[0], low), grid[0], low),
        f"optimize(lower={high:.6g})": (model.optimize(high), high, math.inf),
    }
    readings = Readings(case, grid)
    for call, (best, lower, upper) in searches.items():
        found = f"the cost from {call}", best.cost
        there = "cost() there", model.cost(best.decision)
        expect_close(found, there, case.where(best.decision), relative=SOLVED)
        near = Readings(case, beside(case, best, grid[0]))
        expect_unbeaten(call, best, [readings, near], (lower, upper))


def single_crossing(case: ModelCase) -> None:
    """Wherever it is claimed, even with other lifetimes and costs, U stays above C once it is."""
    if not (case.states("single_crossing") and case.has_marginal):
        raise unittest.SkipTest("the model claims no single crossing")
    variants = [("", case.subject), *awkward_variants(case.subject)]
    claimed = [(change, model) for change, model in variants if stated(model, "single_crossing")]
    if not claimed:
        raise unittest.SkipTest("no single crossing is claimed for this example or any like it")
    for change, model in claimed:
        variant = ModelCase(model)
        grid = np.unique(variant.admissible(case.grid(60)))
        cost = np.divide(*variant.evaluate("cycle", grid))
        marginal = variant.evaluate("marginal_cost", grid)
        margin = INDEPENDENT * abs(cost)
        risen = np.logical_or.accumulate(marginal > cost + margin)
        if np.any(fallen := risen & (marginal < cost - margin)):
            raise ConformanceError(
                f"single_crossing() is true{f' with {change}' if change else ''}, but the cost "
                f"rises at x = {grid[risen][0]:.6g} and falls again at x = {grid[fallen][0]:.6g}"
            )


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
