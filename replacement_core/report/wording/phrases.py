"""Figures and results in words, the same in tables and in plots."""

import math
from collections.abc import Collection, Iterable
from typing import Any

import attrs
import numpy as np

from replacement_core.messages import message
from replacement_core.numerics.formatting import cell, number, percent
from replacement_core.parameters import Chosen, chosen_of
from replacement_core.solve.choosing.axes import value_of
from replacement_core.solve.goal import COST, Goal, Requirement
from replacement_core.solve.kinds import Kind
from replacement_core.solve.measures import measures_of, own_objective
from replacement_core.solve.objective import rate_saved, share_gained, told_saving
from replacement_core.solve.pricing import COST_RATE, PRESENT_VALUE, Pricing
from replacement_core.solve.protocol import Model, decides_a_time, never_of
from replacement_core.solve.result import (
    Result,
    cost_of_failures_alone,
    cost_of_never,
    model_of_never,
)
from replacement_core.solve.stated_units import instruction, units_of
from replacement_core.solve.ties import CLEAR
from replacement_core.units import DAYS_PER_UNIT, Units

_MOST_CAUTIONS = 5
_LONGEST_NAME = 160


@attrs.frozen
class Baseline:
    """A policy against which one asset's optimum is measured."""

    name: str
    cost: float
    saving: Any


def capitalized(text: str) -> str:
    """A name such as discount_rate is left as it must be typed."""
    return text if "_" in text.partition(" ")[0] else text[:1].upper() + text[1:]


def uncapitalized(text: str) -> str:
    return text[:1].lower() + text[1:]


def recommendation(result: Result, spelt: str | None = None) -> str:
    """What to do, such as "Replace at age 15" or "Run to failure"."""
    if result.kind == Kind.DEGENERATE:
        return "No best policy exists"
    if result.kind == Kind.INFEASIBLE:
        several = len(result.goal.requirements) > 1
        return f"The {'requirements' if several else 'requirement'} cannot be met"
    return policy(result.model, result.decision, result.chosen, spelt)


def policy(model: Model, x: float, chosen: Iterable[str], spelt: str | None = None) -> str:
    """A decision as an instruction, with the model's further decisions and the `chosen` values."""
    words, own = model.decision, chosen_of(type(model))
    at_an_end = {0: words.zero, math.inf: never_of(model)}.get(float(x))
    clauses = [capitalized(at_an_end) if at_an_end else instruction(model, x, spelt)]
    if x == math.inf and words.repeats:
        return clauses[0]  # nothing is ever done, so there is nothing to count
    plain = []
    for name in dict.fromkeys([*own, *chosen]):
        value = value_of(model, name)
        if not (advice := _advice(own[name], value) if name in own else ""):
            plain.append(name)
        elif advice != own[name].least or "{}" not in advice:
            clauses.append(advice.replace("{}", number(value)))
        elif not at_an_end:
            clauses[0] = instruction(model, x, spelt, advice)
    return "; ".join(clauses) + with_values(model, plain)


def _advice(words: Chosen, value: float) -> str:
    if value == math.inf:
        return words.never
    return words.least if value == words.low and words.least else words.advice


def against_never(result: Result) -> Baseline:
    """The decision `inf`, with any further decisions as they are best for that."""
    name = uncapitalized(policy(model_of_never(result), math.inf, result.chosen))
    return Baseline(name, float(cost_of_never(result)), result.saving)


def against_failures_alone(result: Result) -> Baseline | None:
    if math.isnan(saving := result.failure_only_saving):
        return None
    return Baseline("act only at a failure", float(cost_of_failures_alone(result)), saving)


def leading_baseline(result: Result) -> Baseline:
    """Doing nothing until a failure, if the model states what that costs; or else `inf`."""
    return against_failures_alone(result) or against_never(result)


def share_or_amount(model: Any, pricing: Pricing, cost: float, baseline: float, share: Any) -> str:
    """The size of a saving or a loss: as an amount, where a share would make no sense."""
    if math.isnan(told_saving(model, cost, share)):
        return pricing.text(abs(baseline - cost))
    return percent(abs(share))


def or_more(model: Model) -> str:
    return "or later" if decides_a_time(model) else "or more"


def headline(result: Result, spelt: str | None = None) -> str:
    """The recommendation and, where the units are known, what it saves."""
    saved = money_saved(result) if units_of(result.model) else None
    return recommendation(result, spelt) + (f"; saves {saved}" if saved else "")


def purpose(goal: Goal, model: Model) -> str:
    """What was asked for beyond the least cost, as a clause; empty if nothing was."""
    aims = []
    if goal.maximize is not None:
        aims.append(
            f"for the {'most' if goal.maximize else 'least'} {goal.measure.replace('_', ' ')}"
        )
    if goal.requirements:
        bounds = (bound_text(one, model, explained=True) for one in goal.requirements)
        aims.append(f"to meet {' and '.join(bounds)}")
    return f", {' and '.join(aims)}" if aims else ""


def bound_text(bound: Requirement, model: Model, *, explained: bool = False) -> str:
    """A requirement with its unit. That of a measure shows only in what the measure means."""
    if bound.measure != COST:
        meaning = measures_of(model)[bound.measure].meaning
        return f"{bound} ({meaning})" if explained else str(bound)
    objective = PRESENT_VALUE if np.any(model.force_of_interest) else COST_RATE
    pricing = Pricing.of(objective, model, yearly=False)
    unit = [pricing.units.currency, pricing.per] if pricing.units else []
    return " ".join(filter(None, [str(bound), *unit]))


def money_saved(result: Result) -> str | None:
    """Such as "12,400 EUR a year"; None if there is no saving in money to tell of."""
    if own_objective(result.model) or result.kind in (Kind.INFEASIBLE, Kind.DEGENERATE):
        return None
    if not (baseline := leading_baseline(result)).saving > CLEAR:
        return None
    rate = rate_saved(result.model, baseline.saving, baseline.cost)
    return Pricing.of(COST_RATE, result.model).phrase(rate, roughly=True)


def money_sentence(
    pricing: Pricing, model: Any, cost: float, baseline: float, never: str | None = None
) -> str:
    """What a policy costs, beside the `baseline` cost of doing nothing. `model` may be a class."""
    never, amount = never or never_of(model), pricing.phrase(cost, roughly=True)
    share, own = share_gained(model, cost, baseline), own_objective(model)
    if own:
        said = f"The {own.meaning} is then {amount}"
        change = share_or_amount(model, pricing, cost, baseline, share)
        change += " better" if share > 0 else " worse"
    else:
        said = (
            f"In the long run this costs {amount}"
            if pricing.per
            else f"All future costs come to {amount} in today's money"
        )
        change = pricing.phrase(abs(baseline - cost), roughly=True)
        if not math.isnan(told_saving(model, cost, share)):
            change += f" ({percent(abs(share))})"
        if share > CLEAR:
            return (
                f"{said}, and saves {change} against '{never}'."
                if pricing.per
                else f"{said}, a saving of {change} against '{never}'."
            )
        change += " more"
    return f"{said}, which is {change} than '{never}'." if abs(share) > CLEAR else f"{said}."


def duration(time: float, units: Units, *, discrete: bool) -> str:
    """A length of time, named even where no unit is known."""
    if units.time_unit:
        return units.time(time)
    figure, noun = units.figure(time), "period" if discrete else "time unit"
    return f"1 {noun}" if figure == "1" else f"{figure} {noun}s"


def due(time_left: float, model: Model) -> str:
    """When a unit in service is to be acted on."""
    if time_left == math.inf:
        return (
            "never falls due by age"
            if chosen_of(type(model))
            else "is worth keeping, and never falls due"
        )
    if not time_left:
        return "is due now"
    wait = duration(time_left, units_of(model), discrete=model.discrete)
    return f"is next due in {wait}" if model.decision.repeats else f"is due in {wait}"


def labelled_cautions(
    cautions: Iterable[tuple[str, Iterable[str]]], most: int = _MOST_CAUTIONS
) -> list[str]:
    """The cautions of several answers, each said once, after the labels of those it concerns."""
    concerned: dict[str, list[str]] = {}
    for label, sentences in cautions:
        for sentence in sentences:
            concerned.setdefault(sentence, []).append(label)
    lines = [
        f"{first} and {len(others):,} more: {sentence}" if others else f"{first}: {sentence}"
        for sentence, (first, *others) in concerned.items()
    ]
    if (rest := len(lines) - most) > 0:
        lines[most:] = [message("There are {:,} more cautions, which {json} lists.", rest)]
    return lines


def table_units(objective: str, model: Model) -> str | None:
    """What a table of raw decisions and costs is in, if the units are known."""
    if not (units := units_of(model)):
        return None
    times = f" Times are in {units.time_unit}." if units.time_unit else ""
    return f"'cost' is the {Pricing.of(objective, model, yearly=False).heading}.{times}"


def year_assumed(units: Units) -> str | None:
    """What turned a rate into a year's money, where the calendar does not settle that."""
    if units.per_year:
        return f"A unit is taken to run {units.time(units.per_year)} a year."
    if units.year and units.year > DAYS_PER_UNIT["years"]:
        return message(
            "A unit is taken to run without a stop, {} a year; {per_year} gives another figure.",
            units.time(units.year),
        )
    return None


def with_values(model: Model, names: Iterable[str]) -> str:
    """A clause that gives these parameters of the model; empty if there are none."""
    values = " and ".join(f"{name} = {number(value_of(model, name))}" for name in names)
    return values and f", with {values}"


def further_cells(name: str, values: Iterable[float], chosen: Collection[str]) -> list[str]:
    """A table's column for a measure, or for a chosen parameter, which is `inf` for never."""
    return [cell(value, "never" if name in chosen else "infinite") for value in values]


def shortened(text: str, most: int = _LONGEST_NAME) -> str:
    """Cut in the middle, with a mark: names that begin alike differ at their ends."""
    half = (most - 1) // 2
    return text if len(text) <= most else f"{text[:half]}…{text[-half:]}"
