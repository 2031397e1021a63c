"""How sure a decision from records is, in words."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from replacement_core.numerics.formatting import counted, percent
from replacement_core.report.facts import Fact, decision_span
from replacement_core.report.laws import fit_text
from replacement_core.scenario import Scenario
from replacement_core.solve.kinds import Kind
from replacement_core.solve.pricing import Pricing
from replacement_core.solve.protocol import never_of
from replacement_core.solve.result import Result

if TYPE_CHECKING:
    from replacement_core.studies.uncertainty import Uncertainty


def rests_on_records(scenario: Scenario, result: Result) -> bool:
    """Whether it is one asset's recommendation from a fit, so that its uncertainty can be told."""
    recommends = not np.ndim(result.cost) and result.kind not in (Kind.DEGENERATE, Kind.INFEASIBLE)
    return bool(scenario.fits) and recommends


def basis_of(scenario: Scenario, doubt: "Uncertainty") -> str:
    failures = sum(fit.failures for fit in scenario.fits.values())
    return f"{counted(failures, 'failure')}, {doubt.draws:,} draws"


def uncertainty_facts(scenario: Scenario, result: Result, doubt: "Uncertainty") -> Iterator[Fact]:
    for fit in scenario.fits.values():
        yield "Lower bound" if fit.is_lower_bound else "Fitted", fit_text(fit)
    pricing, level = (
        Pricing.of(result.objective, result.model),
        f"({100 * doubt.confidence:g}% interval)",
    )

    def amount(cost: float, digits: int, *, named: bool = True) -> str:
        units, cost = pricing.units, cost * pricing.factor
        if cost == math.inf:
            return "unbounded"
        if not (named and units):
            return units.amount(cost, digits)
        return f"{units.money(cost, digits)} {pricing.per}".rstrip()

    low, high = doubt.decision_interval
    span = decision_span(result.model, low, high, 4) + " to never" * (high == math.inf)
    yield "Best decision", f"{span if low < math.inf else 'never'} {level}"
    low, high = doubt.cost_interval
    ends = [amount(low, 4, named=False)] * (amount(low, 4) != amount(high, 4)) + [amount(high, 4)]
    yield "Cost", f"{' to '.join(ends)} {level}"
    if any(fit.is_lower_bound for fit in scenario.fits.values()):
        return  # the records put no upper limit on the life, so they give no odds
    chance, finest = doubt.never_probability, max(0.01, 1 / doubt.draws)
    odds = f"{chance:.0%}"
    if not finest <= chance <= 1 - finest:
        odds = f"under {finest:.0%}" if chance < 0.5 else f"over {1 - finest:.0%}"
    yield "Never", f"{odds} chance that '{never_of(result.model)}' is best"
    extra = f"{amount(doubt.extra_cost, 2)} ({percent(doubt.extra_share)})"
    if doubt.extra_cost == math.inf:
        extra = "an unbounded amount"
    if not math.isnan(doubt.extra_cost):
        yield (
            "Extra cost",
            f"{extra} expected from following this advice, against knowing the lifetime",
        )
