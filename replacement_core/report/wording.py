"""Figures and results in words, the same in tables and in plots."""

import math
from collections.abc import Iterable
from typing import Any

from replacement_core.numerics.formatting import number
from replacement_core.parameters import chosen_of
from replacement_core.solve.choosing.axes import value_of
from replacement_core.solve.kinds import Kind
from replacement_core.solve.measures import own_objective
from replacement_core.solve.protocol import Model, decides_a_time
from replacement_core.solve.result import Result

_MOST_CAUTIONS = 5


def capitalized(text: str) -> str:
    return text[:1].upper() + text[1:]


def recommendation(result: Result, spelt: str | None = None) -> str:
    """What to do, such as "Replace at age 15" or "Run to failure"."""
    if result.kind == Kind.DEGENERATE:
        return "No best policy exists"
    if result.kind == Kind.INFEASIBLE:
        return f"The requirement{'s' * (len(result.goal.requirements) > 1)} cannot be met"
    return policy(result.model, result.decision, result.chosen, spelt)


def policy(model: Model, x: float, chosen: Iterable[str], spelt: str | None = None) -> str:
    """A decision as an instruction, with the model's further decisions and the `chosen` values."""
    words, own = model.decision, chosen_of(type(model))
    clauses = [
        words.advice.replace("{}", spelt or number(x)) if x < math.inf else capitalized(words.never)
    ]
    if x == math.inf and words.repeats:
        return clauses[0]  # nothing is ever done, so there is nothing to count
    plain = []
    for name in dict.fromkeys([*own, *chosen]):
        value = value_of(model, name)
        advice = (
            "" if name not in own else own[name].advice if value < math.inf else own[name].never
        )
        if advice:
            clauses.append(advice.replace("{}", number(value)))
        else:
            plain.append(name)
    return "; ".join(clauses) + with_values(model, plain)


def or_more(model: Model) -> str:
    return "or later" if decides_a_time(model) else "or more"


def per_time(discrete: bool) -> str:
    return "per period" if discrete else "per unit time"


def objective_name(objective: str, model: Any) -> str:
    """What a cost is a measure of, for a model or its class."""
    if own := own_objective(model):
        return own.meaning
    if objective == "present-value":
        return "present value of all future costs"
    return f"cost {per_time(model.discrete)}"


def due(time_left: float, model: Model) -> str:
    """When a unit in service is to be acted on."""
    if time_left == math.inf:
        return (
            "never falls due by age"
            if chosen_of(type(model))
            else "is worth keeping, and never falls due"
        )
    when = f"in {number(time_left)} {time_units(model.discrete)}" if time_left else "now"
    return f"is {'next ' * (model.decision.repeats and time_left > 0)}due {when}"


def time_units(discrete: bool) -> str:
    return "periods" if discrete else "time units"


def labelled_cautions(cautions: Iterable[tuple[str, Iterable[str]]]) -> list[str]:
    """The cautions of several answers, each said once, after the labels of those it concerns."""
    concerned: dict[str, list[str]] = {}
    for label, sentences in cautions:
        for sentence in sentences:
            concerned.setdefault(sentence, []).append(label)
    lines = [
        f"{labels[0]}{f' and {len(labels) - 1:,} more' * (len(labels) > 1)}: {sentence}"
        for sentence, labels in concerned.items()
    ]
    if (rest := len(lines) - _MOST_CAUTIONS) > 0:
        lines[_MOST_CAUTIONS:] = [f"There are {rest:,} more cautions, which --json lists."]
    return lines


def with_values(model: Model, names: Iterable[str]) -> str:
    """A clause that gives these parameters of the model; empty if there are none."""
    values = " and ".join(f"{name} = {number(value_of(model, name))}" for name in names)
    return values and f", with {values}"
