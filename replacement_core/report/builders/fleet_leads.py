"""The opening sentences and the key figures of a fleet's report."""

import math
from collections.abc import Iterator

import numpy as np

from replacement_core.fleet.batches import batches_of
from replacement_core.fleet.budget.capped_plan import Budget
from replacement_core.fleet.forecast.forecasting import Forecast, scenario_of, spend_on_successors
from replacement_core.fleet.periods import Horizon
from replacement_core.fleet.plan.planning import FleetPlan, has_a_policy, register_of
from replacement_core.numerics.arrays import Array
from replacement_core.numerics.formatting import counted, grouped, number, rounded
from replacement_core.report.document import Fact
from replacement_core.report.wording.fleets import period_name, pricing_for, span_of
from replacement_core.report.wording.phrases import (
    capitalized,
    money_sentence,
    policy,
    purpose,
    uncapitalized,
)
from replacement_core.solve.choosing.axes import filled
from replacement_core.solve.measures import own_objective
from replacement_core.solve.protocol import never_of
from replacement_core.solve.ties import CLEAR


def plan_lead(plan: FleetPlan, horizon: Horizon, coming: Forecast | None) -> list[str]:
    if not plan.totals:
        return ["No asset has a plan.", "The cautions say why."]
    if plan.budget:
        money = [_own_saving(coming)] if coming else []
        return [
            _schedule(plan, plan.budget, coming),
            " ".join([*money, _cost_of_the_cap(plan, plan.budget)]),
        ]
    return [_advice(plan, horizon), _long_run(plan)]


def forecast_lead(coming: Forecast) -> list[str]:
    scenario = scenario_of(coming)
    units, span = scenario.units, span_of(scenario, float(coming.end[0]), len(coming.end))
    planned, failures, unplanned = map(
        about, (coming.preventive, coming.failures, coming.baseline_failures)
    )
    spend, baseline = (units.about(v.sum()) for v in (coming.spend, coming.baseline_spend))
    return [
        f"Over the next {span}, allow {spend} for about {planned} planned replacements and "
        f"{failures} failures.",
        f"Under '{coming.baseline}' you would spend {baseline}, on {unplanned} failures.",
    ]


def key_figures(plan: FleetPlan, horizon: Horizon, coming: Forecast | None) -> Iterator[Fact]:
    scenario = register_of(plan).scenario
    units, span = scenario.units, span_of(scenario, horizon.length, horizon.periods)
    never = never_of(scenario.model_class)
    if plan.budget and coming:
        saved = _saved(coming)
        verb = "saved" if saved >= 0 else "more is spent"
        yield units.about(abs(saved)), f"{verb} by this plan over {span}, against '{never}'"
    elif not plan.budget and not np.isnan(plan.due_in).all():
        yield f"{np.sum(plan.due_in == 0):,} of {len(plan):,}", "due now"
    if coming:
        ours, theirs = (units.about(v.sum()) for v in (coming.spend, coming.baseline_spend))
        yield (
            ours,
            f"expected spend over {span}, failures included, against {theirs} without the plan",
        )
        ours, theirs = map(about, (coming.failures, coming.baseline_failures))
        yield f"{ours} failures", f"expected in {span}, against {theirs} without the plan"
    if plan.budget:  # the long-run saving is that of a plan without the cap
        yield units.about(plan.budget.cost_of_cap), "expected cost of the cap, in all"
        return
    for total in plan.totals[:1]:
        pricing = pricing_for(plan, total)
        if total.saving > CLEAR and not own_objective(scenario.model_class):
            amount = units.about((total.baseline_cost - total.cost) * pricing.factor)
            when = f"{pricing.per} in the long run" if pricing.per else "in present value"
            yield amount, f"saved {when} against '{never}'"


def about(expected: Array) -> str:
    """The total of an expected count, to no more digits than it deserves."""
    total = float(expected.sum())
    return grouped(number(rounded(total, 2 if total < 100 else 3)))


def due_counts(plan: FleetPlan, horizon: Horizon) -> Array:
    """How many are due now, and in each period."""
    periods = np.ceil(plan.due_in / horizon.length)
    return np.bincount(
        periods[periods <= horizon.periods].astype(np.intp), minlength=horizon.periods + 1
    )


def _schedule(plan: FleetPlan, budget: Budget, coming: Forecast | None) -> str:
    scenario = register_of(plan).scenario
    money, length = scenario.units.money, budget.period_length
    span, count = span_of(scenario, length, len(budget.caps)), int(budget.replacements.sum())
    within = "the budget"
    if np.ptp(np.nan_to_num(budget.caps)) == 0 and budget.caps[0] < math.inf:
        within = f"a budget of {money(budget.caps[0])} a {period_name(scenario, length)}"
    fleet, now = counted(len(plan), "asset"), budget.replacements[0]
    if again := spend_on_successors(coming.capped if coming else {}):
        within += (
            f"; new units that fall due in that time need about {scenario.units.about(again)} more"
        )
    if not count:
        return f"Replace none of the {fleet} over the next {span}, with {within}."
    return (
        f"Replace {count:,} of the {fleet} over the next {span}, "
        f"{_count(now)} of them now, for {money(budget.spend.sum())} "
        f"in all and within {within}."
    )


def _saved(coming: Forecast) -> float:
    """What the plan saves within the forecast's periods, not discounted."""
    baseline = float(coming.baseline_spend.sum())
    saved = baseline - float(coming.spend.sum())
    return saved if abs(saved) > CLEAR * abs(baseline) else 0.0


def _own_saving(coming: Forecast) -> str:
    scenario, saved = scenario_of(coming), _saved(coming)
    amount, span = (
        scenario.units.about(abs(saved)),
        span_of(scenario, float(coming.end[0]), len(coming.end)),
    )
    if saved < 0:
        return (
            f"Over {span} this plan spends about {amount} more than "
            f"'{coming.baseline}'; any gain comes later."
        )
    amount = f"about {amount}" if saved else "nothing"
    return f"This plan saves {amount} over {span} against '{coming.baseline}'."


def _cost_of_the_cap(plan: FleetPlan, budget: Budget) -> str:
    money = register_of(plan).scenario.units.about
    if budget.cost_of_cap <= CLEAR * budget.extra_cost:
        return f"The cap costs nothing: {uncapitalized(_long_run(plan))}"
    worse = budget.oldest_first_cost - budget.extra_cost
    rival = "replacing the oldest first comes to the same"
    if worse > CLEAR * budget.extra_cost:
        rival = f"replacing the oldest first would cost {money(worse)} more than that"
    cost = money(budget.cost_of_cap)
    return f"The delays that this budget forces are expected to cost {cost}; {rival}."


def _advice(plan: FleetPlan, horizon: Horizon) -> str:
    register = register_of(plan)
    acting = np.flatnonzero((plan.decision < math.inf) & has_a_policy(plan))
    if not acting.size:
        never = never_of(register.scenario.model_class)
        return f"{capitalized(never)}: no asset does better with a plan."
    middle = acting[np.argsort(plan.decision[acting])[[len(acting) // 2]]]
    chosen = {name: v[middle].item() for name, v in plan.chosen.items() if not np.isnan(v[middle])}
    model = filled(batches_of(register, middle)[0][0].model, chosen)
    rule = policy(model, plan.decision[middle].item(), chosen)
    if np.ptp(plan.decision[acting]) or len(acting) < len(plan):
        rule = f"Follow each asset's own rule, typically “{uncapitalized(rule)}”"
    rule += purpose(register.scenario.goal.checked_for(model), model)
    if np.isnan(plan.due_in[acting]).all():
        return f"{rule}."
    now, *later = due_counts(plan, horizon).tolist()
    span = span_of(register.scenario, horizon.length, horizon.periods)
    due = f"{_count(now)} of the {counted(len(plan), 'asset')} {'are' if now > 1 else 'is'} due now"
    more = _count(sum(later))
    if now:
        more = f"{more} more" if sum(later) else "no more"
    return f"{rule}: {due}, and {more} within {span}."


def _count(count: int) -> str:
    return f"{count:,}" if count else "none"


def _long_run(plan: FleetPlan) -> str:
    total, model = plan.totals[0], register_of(plan).scenario.model_class
    sentence = money_sentence(pricing_for(plan, total), model, total.cost, total.baseline_cost)
    if len(plan.totals) > 1:
        return f"For the {counted(total.assets, 'undiscounted asset')}, {uncapitalized(sentence)}"
    return sentence
