"""Figures and results in words, the same in tables and in plots."""

import math
from collections.abc import Iterable

from replacement_core.numerics.formatting import number
from replacement_core.solve.kinds import Kind
from replacement_core.solve.result import Result

_MOST_CAUTIONS = 5


def capitalized(text: str) -> str:
    return text[:1].upper() + text[1:]


def recommendation(result: Result, spelt: str | None = None) -> str:
    """What to do, such as "Replace at age 15" or "Run to failure"."""
    if result.kind == Kind.DEGENERATE:
        return "No best policy exists"
    if result.kind == Kind.NEVER:
        return capitalized(result.model.decision.never)
    return result.model.decision.advice.replace("{}", spelt or number(result.decision))


def per_time(discrete: bool) -> str:
    return "per period" if discrete else "per unit time"


def objective_name(objective: str, discrete: bool) -> str:
    """What a cost is a measure of."""
    if objective == "present-value":
        return "present value of all future costs"
    return f"cost {per_time(discrete)}"


def due(time_left: float, discrete: bool) -> str:
    """When a unit in service is to be acted on."""
    if time_left == math.inf:
        return "is worth keeping, and never falls due"
    return f"is due in {number(time_left)} {time_units(discrete)}" if time_left else "is due now"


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
