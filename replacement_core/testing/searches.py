"""Checks of what the optimizer is told and what it finds, by brute force."""

import json
import math
import unittest

import numpy as np

from replacement_core.numerics.arrays import Array
from replacement_core.solve.protocol import stated
from replacement_core.testing.cases import ModelCase
from replacement_core.testing.comparing import (
    INDEPENDENT,
    INTEGRATED,
    SOLVED,
    expect_close,
    told_apart,
)
from replacement_core.testing.reports import ConformanceError
from replacement_core.testing.variants import awkward_variants

_BESIDE = np.array([1e-2, 3e-3, 1e-3, 3e-4])
_STEADY_RATIO = 0.98  # steps that shrink no faster than this add up to infinity, like a logarithm's


def optimum(case: ModelCase) -> None:
    """No decision on a dense grid beats `optimize`, with or without limits."""
    model, grid = case.subject, case.grid()
    low, high = case.points[1], case.points[-1]
    searches = {
        "optimize()": (case.best, -math.inf, math.inf),
        f"optimize(upper={low:.6g})": (model.optimize(grid[0], low), grid[0], low),
        f"optimize(lower={high:.6g})": (model.optimize(high), high, math.inf),
    }
    costs = _costs(case, grid)
    for call, (best, lower, upper) in searches.items():
        found = f"the cost from {call}", best.cost
        there = "cost() there", model.cost(best.decision)
        expect_close(found, there, case.where(best.decision), relative=SOLVED)
        steps = np.arange(1, 5) if case.integer else _BESIDE * best.decision
        beside = case.admissible(
            np.nan_to_num(best.decision + np.append(steps, -steps), posinf=low)
        )
        beside = np.maximum(beside, grid[0])
        decisions, prices = np.append(grid, beside), np.append(costs, _costs(case, beside))
        prices = np.where((decisions >= lower) & (decisions <= upper), prices, math.inf)
        cheapest = np.argmin(prices)
        if prices[cheapest] < best.cost - SOLVED * abs(best.cost):
            optimal, brute = told_apart(best.cost, prices[cheapest])
            raise ConformanceError(
                f"{call} gives x = {best.decision:.6g} at a cost of {optimal}, but brute force "
                f"finds x = {decisions[cheapest]:.6g} at a cost of {brute}"
            )


def _costs(case: ModelCase, decisions: Array) -> Array:
    costs = case.subject.cost(decisions)
    return np.where(np.isnan(costs), math.inf, costs)


def single_crossing(case: ModelCase) -> None:
    """Wherever it is claimed, even with other lifetimes and costs, U stays above C once it is."""
    if not (case.states("single_crossing") and case.states("marginal_cost")):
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
    decisions, costs = _remote_costs(case)
    if len(costs) < 3:
        raise unittest.SkipTest("the cost cannot be computed at remote decisions")
    before, step = np.diff(costs[-3:])
    slack = INDEPENDENT * abs(model.cost(case.points[-1]))
    ratio = step / before
    if math.isinf(costs[-1]) or abs(step) <= slack * INTEGRATED / INDEPENDENT:
        heading = costs[-1]
    elif ratio >= _STEADY_RATIO:
        heading = math.copysign(math.inf, step)
    else:
        # The rest of a geometric series, doubted by its own size.
        rest = step * max(ratio, 0) / (1 - ratio)
        heading, slack = costs[-1] + rest, slack + abs(rest) + abs(step)
    trend = f"the trend of the cost ({costs[-1]:.6g} at x = {decisions[-1]:.6g})", heading
    expect_close(("cost(inf)", at_infinity), trend, [""], relative=INDEPENDENT, absolute=slack)


def _remote_costs(case: ModelCase) -> tuple[list[float], list[float]]:
    """Costs at doubling decisions, until they settle or can no longer be computed."""
    decisions: list[float] = []
    costs: list[float] = []
    # Scalar code tends to loop up to the decision, or to lose its integrand in a vast range.
    for power in range(5 if case.subject.scalar else 24):
        x = case.reach * 2**power
        cost = case.subject.cost([x])[0]
        if math.isnan(cost):
            break
        decisions.append(x)
        costs.append(cost)
        if len(costs) > 2 and (math.isinf(cost) or np.ptp(costs[-3:]) <= INTEGRATED * abs(cost)):
            break
    return decisions, costs


def result(case: ModelCase) -> None:
    """Every figure of the result can be computed and saved, and its details are explained."""
    json.dumps(case.best.to_dict(), allow_nan=False)
    if unexplained := case.best.details.keys() - case.subject.detail_meanings.keys():
        raise ConformanceError(f"details gives {min(unexplained)!r}, which detail_meanings lacks")
