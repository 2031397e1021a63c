"""Lifetimes and their parameters as text."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from replacement_core.lifetimes import Lifetime
from replacement_core.parameters import parameters_of
from replacement_core.report.wording.phrases import uncapitalized
from replacement_core.scenario import format_value

if TYPE_CHECKING:  # fitting is imported only where records are named
    from replacement_core.fitting import Fit


def parameter_text(value: float, digits: int = 6) -> str:
    """A number to so many digits; for a probability near 1, so many digits of the gap."""
    if 0.99 < value < 1:
        digits += int(-math.log10(1 - value))
    return repr(float(f"{value:.{digits}g}")).removesuffix(".0")


def lifetime_text(lifetime: Lifetime) -> str:
    """A lifetime as a scenario takes it, rounded and without its defaults."""
    return format_value(_rounded(lifetime))


def fit_text(fit: "Fit") -> str:
    """Its lifetime, and the values of any covariates that this is for."""
    from replacement_core.fitting.covariates import conditions_text

    at = f", at {conditions_text(fit.conditions)}" if fit.conditions else ""
    return lifetime_text(fit.lifetime) + at


def at_conditions(conditions: Mapping[str, float | str], sentence: str) -> str:
    """A sentence, after the values of any covariates for which it holds."""
    if not conditions:
        return sentence
    from replacement_core.fitting.covariates import conditions_text

    return f"At {conditions_text(conditions)}, {uncapitalized(sentence)}"


def _rounded(value: Any) -> Any:
    if isinstance(value, float):
        return float(parameter_text(value))
    if isinstance(value, Lifetime):
        declared, plain = parameters_of(type(value)), value.to_dict()
        parts = {name: getattr(value, name) for name in plain.keys() & {"components"}}
        return {
            name: _rounded(item)
            for name, item in (plain | parts).items()
            if not (isinstance(item, float) and name in declared and item == declared[name].default)
        }
    return list(map(_rounded, value)) if isinstance(value, list | tuple) else value
