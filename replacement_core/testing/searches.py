"""Checks of what the optimizer is told and what it finds, by brute force."""

import json
import math
import unittest

import numpy as np

from replacement_core.numerics.arrays import Array
from replacement_core.solve.protocol import stated
from replacement_core.testing.brute_force import Readings, beside, expect_unbeaten
from replacement_core.testing.cases import ModelCase
from replacement_core.testing.comparing import INDEPENDENT, SOLVED, expect_close
from replacement_core.testing.reports import ConformanceError
from replacement_core.testing.trends import first_trough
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
    """Wherever it is claimed, U never rises once it has fallen."""
    for claim, variant, grid in _claiming(case, "single_peak"):
        if (place := first_trough(variant.evaluate("marginal_cost", grid))) is not None:
            raise ConformanceError(
                f"{claim}, but marginal_cost has a trough near x = {grid[place]:.6g}"
            )


def _claiming(case: ModelCase, name: str) -> list[tuple[str, ModelCase, Array]]:
    """The variants of the example that make a claim: that in words, the variant, and decisions."""
    claim = name.replace("_", " ")
    if not (case.states(name) and case.has_marginal):
        raise unittest.SkipTest(f"the model claims no {claim}")
    claimed = [
        (f"{name}() is true{change and f' with {change}'}", ModelCase(model))
        for change, model in [("", case.subject), *awkward_variants(case.subject)]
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
