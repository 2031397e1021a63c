"""The figures of an objective as people read them: a cost rate is given per year."""

import math
from typing import Any, Self

import attrs

from replacement_core.numerics.formatting import cell
from replacement_core.solve.measures import own_objective
from replacement_core.solve.stated_units import units_of
from replacement_core.units import Units

COST_RATE, PRESENT_VALUE = "cost-rate", "present-value"


@attrs.frozen(kw_only=True)
class Pricing:
    """Without units, every figure stays bare."""

    units: Units
    meaning: str
    per: str = ""
    """For a rate: "a year", "per km" or "per unit time"."""
    factor: float = 1

    @classmethod
    def of(
        cls, objective: str, model: Any, units: Units | None = None, *, yearly: bool = True
    ) -> Self:
        """For a model or, with its `units`, for its class."""
        units = units_of(model) if units is None else units
        if own := own_objective(model):  # which need not be money
            timed = f", with times in {units.time_unit}" if units.time_unit else ""
            return cls(units=attrs.evolve(units, currency=None), meaning=own.meaning + timed)
        if objective == PRESENT_VALUE:
            return cls(units=units, meaning="present value of all future costs")
        if yearly and units.year:
            return cls(units=units, meaning="cost", per="a year", factor=units.year)
        bare = "period" if model.discrete else "unit time"
        return cls(units=units, meaning="cost", per=f"per {units.singular or bare}")

    @property
    def heading(self) -> str:
        """Such as "cost in EUR a year"."""
        currency = self.units.currency and f"in {self.units.currency}"
        return " ".join(filter(None, (self.meaning, currency, self.per)))

    def figure(self, value: Any) -> str:
        """What stands under the `heading`."""
        return cell(value) if math.isinf(value) else self.units.amount(value * self.factor)

    def phrase(self, value: Any, *, roughly: bool = False) -> str:
        """Such as "12,400 EUR a year"."""
        if (value := float(value) * self.factor) == math.inf:
            return "infinitely much"
        amount = self.units.about(value) if roughly else self.units.money(value)
        return f"{amount} {self.per}".rstrip()

    def text(self, value: Any) -> str:
        """A figure within a sentence."""
        return self.phrase(value) if self.units else self.figure(value)
