"""Figures and results in words, the same in tables and in plots."""

from replacement_core.numerics.formatting import number
from replacement_core.solve.result import Kind, Result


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
