"""The pictures of a fleet's report: those that its model and its register allow."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from replacement_core.fleet.budget.capped_plan import Budget
from replacement_core.fleet.forecast.forecasting import Forecast
from replacement_core.fleet.periods import Horizon
from replacement_core.fleet.plan.planning import FleetPlan, register_of
from replacement_core.report.builders.fleet_leads import about, due_counts
from replacement_core.report.document import Picture
from replacement_core.report.plots import fleet
from replacement_core.report.plots.figures import panel
from replacement_core.report.wording.fleets import period_name
from replacement_core.scenario import Scenario
from replacement_core.solve.protocol import never_of

_NOTABLE_RATE = 0.01


def fleet_pictures(plan: FleetPlan, horizon: Horizon, coming: Forecast | None) -> Iterator[Picture]:
    scenario = register_of(plan).scenario
    if plan.budget:
        yield _against_the_budget(plan.budget, scenario, coming)
    elif coming:
        yield Picture(
            f"Spend by {period_name(scenario, horizon.length)}",
            "This counts planned replacements and failures together.",
            panel(partial(fleet.draw_spend, found=coming)),
        )
    if coming:
        ours, theirs = about(coming.failures), about(coming.baseline_failures)
        yield Picture(
            f"Failures, against '{coming.baseline}'",
            f"In all, {ours} are expected with this plan and {theirs} without it.",
            panel(partial(fleet.draw_failures, found=coming)),
        )
    elif (counts := due_counts(plan, horizon)).any():
        yield Picture(
            "When the assets fall due",
            "Each is counted once. This model gives no forecast of failures.",
            panel(partial(fleet.draw_due, counts=counts, scenario=scenario, length=horizon.length)),
        )
    elif np.isfinite(plan.saving).any():
        never = never_of(scenario.model_class)
        yield Picture(
            "What each asset saves",
            "Each is at its own best decision.",
            panel(partial(fleet.draw_savings, savings=plan.saving, never=never)),
        )


def _against_the_budget(budget: Budget, scenario: Scenario, coming: Forecast | None) -> Picture:
    name, units = period_name(scenario, budget.period_length), scenario.units
    alike = coming and len(coming.end) == len(budget.caps)
    outside = coming.capped["outside_cap"] if coming and alike else None
    caption = f"Units are replaced at the start of each {name}. Failures are paid from elsewhere."
    if (rate := budget.marginal_saving.max()) >= _NOTABLE_RATE:
        caption += (
            f" Each further {units.currency or 'unit of money'} in {name} "
            f"{np.argmax(budget.marginal_saving) + 1} would take about "
            f"{units.money(round(rate, 2))} off the expected cost."
        )
    draw = partial(fleet.draw_budget, budget=budget, scenario=scenario, outside=outside)
    return Picture(f"Spend by {name}, against the budget", caption, panel(draw))
