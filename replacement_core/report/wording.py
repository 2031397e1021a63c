"""Figures and results in words, the same in tables and in plots."""

import math
from typing import Any

from replacement_core.errors import ReplacementError
from replacement_core.model import Kind, Result


def number(value: Any, figures: int = 5) -> str:
    """A figure for reading: every whole digit, and otherwise `figures` significant ones."""
    value = float(value)
    if math.isnan(value):
        return "-"
    if 10 ** (figures - 1) <= abs(value) < 1e15:
        return f"{value:.0f}"
    return f"{value:.{figures}g}"


def percent(share: Any) -> str:
    """A share in per cent that is never rounded to 0 or to 100 unless it is so."""
    value = 100 * float(share)
    if math.isnan(value):
        return "-"
    if 0 < abs(value) < 0.1:
        return f"{value:.2g}%"
    if 99.95 <= value < 100:
        return ">99.9%"
    return f"{number(value, 3)}%" if abs(value) >= 1000 else f"{value:.1f}%"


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


def failure(error: Exception) -> str:
    """Why a computation failed. An error that is not ours is named by its type."""
    return str(error) if isinstance(error, ReplacementError) else f"{type(error).__name__}: {error}"
