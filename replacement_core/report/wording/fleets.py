"""A fleet's plan, its budget and its forecast, as tables and facts."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from replacement_core.fleet.budget.capped_plan import Budget
from replacement_core.fleet.forecast.forecasting import Forecast, scenario_of
from replacement_core.fleet.forecast.sampled_forecast import RELATIVE_ERROR
from replacement_core.fleet.plan.planning import FleetPlan, FleetTotal, register_of
from replacement_core.numerics.formatting import counted, grouped, percent
from replacement_core.report.document import Fact, Rows, header_and_rows
from replacement_core.report.wording.phrases import duration
from replacement_core.scenario import Scenario
from replacement_core.solve.kinds import Kind
from replacement_core.solve.measures import objective_sign, own_objective
from replacement_core.solve.objective import told_saving
from replacement_core.solve.pricing import Pricing
from replacement_core.solve.protocol import never_of
from replacement_core.solve.ties import CLEAR
from replacement_core.units import Units


def period_name(scenario: Scenario, length: float) -> str:
    year = scenario.units.year
    return "year" if year and math.isclose(length, year) else "period"


def span_of(scenario: Scenario, length: float, periods: int = 1) -> str:
    """How long some periods last: "5 years"."""
    if period_name(scenario, length) == "year":
        return counted(periods, "year")
    return duration(periods * length, scenario.units, discrete=scenario.model_class.discrete)


def kind_counts(plan: FleetPlan) -> Rows:
    summary, model = plan.to_dict(), register_of(plan).scenario.model_class
    kinds, decision = summary["kinds"], model.decision
    others = {
        Kind.NEVER: never_of(model),
        Kind.DEGENERATE: "no best policy",
        Kind.FAILED: "not solved",
        Kind.INFEASIBLE: "cannot meet the requirements",
    }
    planned = len(plan) - sum(kinds.get(kind, 0) for kind in others)
    counts = {
        f"with a planned {'interval' if decision.repeats else 'replacement'}": planned,
        "  of which due now": summary["due_now"],
        "  of which now best kept": int(np.sum((plan.due_in == np.inf) & (plan.decision < np.inf))),
        "  of which held by a requirement": kinds.get(Kind.AT_CONSTRAINT, 0),
        **{words: kinds.get(kind, 0) for kind, words in others.items()},
    }
    return [[words, f"{count:,}"] for words, count in counts.items() if count]


def pricing_for(plan: FleetPlan, total: FleetTotal) -> Pricing:
    scenario = register_of(plan).scenario
    return Pricing.of(total.objective, scenario.model_class, scenario.units)


def total_rows(plan: FleetPlan, total: FleetTotal) -> Rows:
    model, figure = register_of(plan).scenario.model_class, pricing_for(plan, total).figure
    own, never = own_objective(model), never_of(model)
    rows = [["without a cap" if plan.budget else "this plan", figure(total.cost), ""]]
    if math.isnan(total.baseline_cost):
        return [*rows, [never, "-", "infinite or not known, so no saving is given"]]
    saved = (total.baseline_cost - total.cost) * objective_sign(model)
    word = "gain" if own and own.maximize else "saving"
    share = percent(told_saving(model, total.cost, total.saving))
    return [
        *rows,
        [never, figure(total.baseline_cost), ""],
        [f"{word} without a cap" if plan.budget else word, figure(saved), share],
    ]


def budget_table(budget: Budget, scenario: Scenario) -> Rows:
    """The header, a row for each period, and the total."""
    units, name = scenario.units, period_name(scenario, budget.period_length)
    amounts = (budget.caps, budget.spend, budget.uncapped_spend)
    caps, spend, uncapped = ([_amount(v, units) for v in (*one, one.sum())] for one in amounts)
    columns = {
        name: [*map(str, range(1, len(budget.caps) + 1)), "total"],
        "replace": [f"{count:,}" for count in (*budget.replacements, budget.replacements.sum())],
        "spend": spend,
        "budget": caps,
        "without a cap": uncapped,
        f"{units.money(1)} more saves": [
            *(f"{rate:.2f}" for rate in budget.marginal_saving),
            "",
        ],
    }
    return header_and_rows(columns)


def budget_facts(budget: Budget, units: Units) -> Iterator[Fact]:
    money, extra = units.money, budget.extra_cost
    yield "The cap costs", f"{money(budget.cost_of_cap)} in expected extra cost, in today's money"
    worse = budget.oldest_first_cost - extra
    yield (
        "Oldest first",
        f"would cost {money(worse)} more than this plan"
        if worse > CLEAR * extra
        else "costs the same",
    )
    if budget.backlog:
        yield (
            "Left for later",
            f"{counted(budget.backlog, 'unit')} that would go without a cap, priced at "
            f"{money(budget.backlog_spend)}",
        )
    gap = extra - budget.lower_bound
    yield (
        "Best possible",
        f"no plan within the budget saves more than {money(gap, 3)} on this one"
        if gap > CLEAR * extra
        else "no plan within the budget is cheaper",
    )


def forecast_table(found: Forecast) -> Rows:
    scenario = scenario_of(found)
    periods, ends, *figures = found.columns().items()
    columns = {
        period_name(scenario, found.end[0]): [*map(str, periods[1]), "total"],
        "end": [*map(scenario.units.figure, ends[1]), ""],
    }
    for name, values in figures:
        if name not in (*found.spares, *found.capped):
            is_money = name in ("spend", "baseline_spend")
            columns[name.replace("_", " ")] = _aligned(values, scenario.units, is_money=is_money)
    return header_and_rows(columns)


def capped_table(found: Forecast, *, brief: bool = False) -> Rows:
    """The expected spend, by where it is paid from; if `brief`, narrow enough for a phone."""
    scenario, capped = scenario_of(found), found.capped
    rest = np.maximum(found.spend - capped["within_cap"] - capped["outside_cap"], 0)
    amounts = {
        "budget": capped["cap"],
        "within the cap": capped["within_cap"],
        "outside the cap": capped["outside_cap"],
        "on failures": rest,
        "in all": found.spend,
        "without the plan": found.baseline_spend,
    }
    if brief:
        amounts = {name: one for name, one in amounts.items() if name != "budget" and one.any()}
    periods = [*map(str, range(1, len(found.end) + 1)), "total"]
    return header_and_rows(
        {period_name(scenario, found.end[0]): periods}
        | {name: _aligned(one, scenario.units, is_money=True) for name, one in amounts.items()}
    )


def spares_table(found: Forecast) -> Rows:
    scenario, spares = scenario_of(found), found.spares

    def ranges(name: str) -> list[str]:
        ends = zip(spares[f"{name}_low"], spares[f"{name}_high"], strict=True)
        return [" to ".join(dict.fromkeys((f"{low:,}", f"{high:,}"))) for low, high in ends]

    return header_and_rows(
        {
            period_name(scenario, found.end[0]): list(map(str, range(1, len(found.end) + 1))),
            "failures": ranges("failures"),
            "units needed": ranges("units"),
            "stock": [f"{count:,}" for count in spares["stock"]],
        }
    )


def about_spares(found: Forecast) -> str:
    fitted = scenario_of(found).fits
    known = (
        "the uncertainty of the fit is not included"
        if fitted
        else "the lifetimes are taken as exact"
    )
    return (
        "Each range holds, and each stock is enough, with a chance of about "
        f"{100 * found.level:g}% or more. They allow for chance alone: {known}."
    ) + _about_followed(found)


def _about_followed(found: Forecast) -> str:
    if found.followed is None:
        return ""
    return (
        " In so large a fleet, the forecast's later renewals are estimated from "
        f"{found.followed:,} assets that stand for all, with a standard error of at most "
        f"{RELATIVE_ERROR:.1%} of a column's largest figure."
    )


def column_format(values: Any, currency: str | None = None) -> Callable[[float], str]:
    """With the decimals that give the largest entry three figures. Cents are never cut in half."""
    largest = abs(values[np.isfinite(values)]).max(initial=0)
    decimals = int(np.clip(2 - np.floor(np.log10(largest)), 0, 12)) if largest else 0
    if currency and decimals == 1:
        decimals = 2
    return f"{{:z.{decimals}f}}".format


def _amount(value: float, units: Units) -> str:
    return "none" if value == math.inf else units.amount(value, 4)


def _aligned(values: Any, units: Units, *, is_money: bool) -> list[str]:
    """A column and its total."""
    text = column_format(values, units.currency if is_money else None)
    texts = (text(v) if np.isfinite(v) else "none" for v in (*values, np.nansum(values)))
    return list(map(grouped if units else str, texts))
