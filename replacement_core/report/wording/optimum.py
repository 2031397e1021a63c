"""What there is to say about one asset's optimum: labelled facts, and remarks."""

import math
from collections.abc import Iterator
from typing import Any

from replacement_core.numerics.formatting import cell, number, percent
from replacement_core.report.document import Fact
from replacement_core.report.wording.phrases import (
    Baseline,
    against_failures_alone,
    against_never,
    bound_text,
    capitalized,
    due,
    duration,
    or_more,
    policy,
    recommendation,
    share_or_amount,
    uncapitalized,
    with_values,
)
from replacement_core.solve.goal import COST
from replacement_core.solve.kinds import Kind
from replacement_core.solve.measures import measures_of, own_objective
from replacement_core.solve.objective import share_gained
from replacement_core.solve.pricing import COST_RATE, PRESENT_VALUE, Pricing
from replacement_core.solve.protocol import Model, decides_a_time, has_other_means, stated
from replacement_core.solve.result import (
    NEAR,
    Result,
    age_of,
    named_figure,
    rechosen_at,
    search_of,
    shown_measures,
)
from replacement_core.solve.stated_units import decision_text, units_of
from replacement_core.solve.ties import CLEAR, TIE

_OWN_YEARLY_COST = "annual_cost"  # a measure of this name takes the place of the equivalent flow
_ENDINGS = {
    "failure": "by failure",
    "scheduled": "as scheduled",
    "opportunity": "at an opportunity",
}


def spelt(value: Any, digits: int | None, endless: str = "infinite") -> str:
    if digits is None or isinstance(value, int) or not math.isfinite(value):
        return cell(value, endless)
    import mpmath

    return str(mpmath.nstr(value, digits))


def facts_of(result: Result, at: float | None = None, digits: int | None = None) -> list[Fact]:
    """Everything, with the decision `at` priced too."""
    model, facts = result.model, list(_money_facts(result, digits))
    if at is not None:
        practised = rechosen_at(result, at)
        said = _against_practice(result, practised.cost(at)) + with_values(practised, result.chosen)
        facts.append((f"At {decision_text(model, at)}", said))
    if result.kind == Kind.INFEASIBLE:
        facts.insert(0, ("Closest", policy(model, result.decision, result.chosen)))
    elif unit := unit_in_service(result):
        facts.insert(0, unit)
    return [*facts, *_other_facts(result)]


def unit_in_service(result: Result) -> Fact | None:
    """The unit whose age was given, and when it is due."""
    if (age := age_of(result)) is None:
        return None
    when = due(result.due_in, result.model)
    if result.due_in < math.inf and _needs_an_opportunity(result):
        when += "; then take the first opportunity"
    return f"A unit aged {units_of(result.model).time(age)}", when


def _money_facts(result: Result, digits: int | None) -> Iterator[Fact]:
    """The cost, and what it saves."""
    model, pricing = result.model, Pricing.of(result.objective, result.model, yearly=not digits)
    cost = (
        f"{spelt(result.cost, digits)} {pricing.per}".strip()
        if digits
        else pricing.phrase(result.cost)
    )
    if own := own_objective(model):
        yield _label(own.name), f"{cost}: {own.meaning}"
    elif result.objective == PRESENT_VALUE:
        flow = f" (like {Pricing.of(COST_RATE, model).phrase(result.cost_rate)})"
        if _OWN_YEARLY_COST in shown_measures(result):
            flow = ""
        yield "Cost", f"{cost}, the {pricing.meaning}{flow}"
    else:
        yield "Cost", cost
    if result.kind == Kind.INFEASIBLE:
        return
    label = "Gain" if own and own.maximize else "Saving"
    if alone := against_failures_alone(result):
        yield label, _saving(result, alone, None)
        label = "Decision saves"
    if stated(model, "bounds")[1] < math.inf:
        return
    if result.kind != Kind.NEVER:
        yield label, _saving(result, against_never(result), digits)
    elif not alone:
        better = "costs less" if not own and result.goal.is_plain else "does better"
        yield label, f"none: no finite decision {better}"


def _other_facts(result: Result) -> Iterator[Fact]:
    model = result.model
    for name in shown_measures(result):
        value = result.measures[name]
        is_money = name == _OWN_YEARLY_COST and math.isfinite(value)
        figure = units_of(model).money(value) if is_money else cell(value)
        yield _label(name), f"{figure}: {measures_of(model)[name].meaning}"
    if result.kind == Kind.INFEASIBLE:
        return
    if result.goal.requirements:
        yield "Required", _requirements(result)
    # 1% of an availability would pass for little, and be much; 1% of nothing is no margin.
    if result.goal.measure == COST and (result.cost != 0 or result.decision > 0):
        held = with_values(model, result.chosen)
        yield f"Within {NEAR:.0%}", _near(model, *result.near_optimal) + held
    if math.isfinite(length := result.cycle_length) and length > 0:
        yield "Mean cycle", duration(length, units_of(model), discrete=model.discrete)
        shares = result.shares.items()
        if ends := [f"{percent(s)} {_ENDINGS.get(name, name)}" for name, s in shares if s > 0]:
            yield "Cycles end", ", ".join(ends)
    for name, value in {}.items() if model.slow_details else result.details.items():
        if not math.isnan(value):
            meaning = model.detail_meanings.get(name)
            yield _label(name), cell(value) + (f": {meaning}" if meaning else "")


def _needs_an_opportunity(result: Result) -> bool:
    return "opportunity" in result.shares and "scheduled" not in result.shares


def _against_practice(result: Result, cost: float) -> str:
    """How the best compares with a decision of this cost."""
    saving = share_gained(result.model, result.cost, cost)
    ratio = own_objective(result.model) is None
    amount = "infinitely much" if cost == math.inf else _text(result, cost)
    said = f"{'costs' if ratio else 'gives'} {amount}"
    if math.isnan(saving) or result.kind == Kind.INFEASIBLE:
        return said
    share = _size(result, cost, saving if abs(saving) > TIE else 0)
    if saving < -TIE and not result.goal.is_plain:
        return f"{said}; what was asked for {'costs' if ratio else 'loses'} {share} more"
    if saving < -TIE:
        return f"{said}, {'less' if ratio else 'better'} than any decision within the limits"
    if not ratio:
        return f"{said}; the best is {share} better"
    return f"{said}; the best saves {share}" + (" of that" if result.cost >= 0 else "")


def remarks(result: Result) -> Iterator[str]:
    model = result.model
    later, first = ("later", "earliest") if decides_a_time(model) else ("larger", "least")
    if result.kind == Kind.AT_UPPER and result.decision < stated(model, "bounds")[1]:
        better = (
            "cost less"
            if result.goal.maximize is None and not own_objective(model)
            else "do better"
        )
        yield f"This is the upper limit of the search: a {later} decision may {better}."
    elif result.kind == Kind.AT_UPPER and not result.cautions:
        yield f"The model allows no {later} decision."
    elif result.kind == Kind.AT_LOWER:
        yield f"This is the {first} decision allowed{with_values(model, result.chosen)}."
    for axis in search_of(result).axes:  # at any other limit, a caution says more
        kind = result.chosen_kinds[axis.name]
        if kind == Kind.AT_LOWER and not axis.could_pass(axis.low):
            yield f"This is the least value allowed for {axis.name}."
        elif kind == Kind.AT_UPPER and not (axis.could_pass(axis.high) or axis.ends_at_cap):
            yield f"This is the greatest value allowed for {axis.name}."
    if result.kind != Kind.NEVER and result.goal.is_plain and -CLEAR < result.saving < NEAR:
        # The further decisions may save much, so only this one is said to save little.
        helps = has_other_means(type(model))
        subject = f"The {model.decision.meaning} adds" if helps else "This saves"
        yield f"{subject} next to nothing: '{against_never(result).name}' is nearly as good."


def _text(result: Result, cost: Any) -> str:
    return Pricing.of(result.objective, result.model).text(cost)


def _label(name: str) -> str:
    return capitalized(name.replace("_", " ").lower())


def _size(result: Result, baseline: float, share: Any) -> str:
    pricing = Pricing.of(result.objective, result.model)
    return share_or_amount(result.model, pricing, float(result.cost), baseline, share)


def _saving(result: Result, baseline: Baseline, digits: int | None) -> str:
    ratio, saving = own_objective(result.model) is None, baseline.saving
    if math.isnan(saving):
        figure = "cost" if ratio else "value"
        size = {0: "zero", math.inf: "infinite"}.get(abs(baseline.cost), "not known")
        return f"not defined, since the {figure} of '{baseline.name}' is {size}"
    rival = (
        f"'{baseline.name}', which {'costs' if ratio else 'gives'} {_text(result, baseline.cost)}"
    )
    share = _size(result, baseline.cost, saving)
    if saving < -CLEAR:
        return f"none: {share} {'dearer' if ratio else 'worse'} than {rival}"
    if digits:
        share += f" ({spelt(saving, digits)})"
    if saving == 0 and result.kind == Kind.INTERIOR:
        share = "too small for floats to show"
    return f"{share} against {rival}"


def _requirements(result: Result) -> str:
    required = ", ".join(bound_text(one, result.model) for one in result.goal.requirements)
    free = result.unconstrained
    if not (loss := result.requirement_cost) > 0:
        return f"{required}, which costs nothing"
    name = result.goal.measure
    best = named_figure(free, name)
    share = f" ({percent(loss / abs(best))})" if 0 < abs(best) < math.inf else ""
    amount = _text(result, loss) if name == COST else f"{number(loss)} in {name}"
    advice = recommendation(free)
    return f"{required}, which costs {amount}{share}. Without it: {uncapitalized(advice)}"


def decision_span(model: Model, low: float, high: float, digits: int = 5) -> str:
    """Such as "4,400 to 5,500 hours"."""
    units = units_of(model)
    digits = min(digits, 4) if units.time_unit else digits
    first, last = (units.figure(end, digits) for end in (low, high))
    if high == math.inf:
        return decision_text(model, low, first)
    end = decision_text(model, high, last)
    return end if first == last else f"{first} to {end}"


def near_span(model: Model, low: float, high: float) -> str:
    """As `decision_span`, with words for an end that is open."""
    span = decision_span(model, low, high)
    return f"{span} {or_more(model)}" if high == math.inf else span


def _near(model: Model, low: float, high: float) -> str:
    if low == math.inf:
        return "no finite decision"
    return near_span(model, low, high) + (" only" if low == high else "")
