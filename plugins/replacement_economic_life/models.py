"""The economic life of a machine that grows dearer to run and cheaper to sell.

It is bought for P, costs rₖ to run in year k, and sells for sₙ after n years. With the discount
factor α, and the first purchase left out as in every model,

    B = Σ₁ⁿ αᵏ rₖ + αⁿ (P − sₙ),    A = 1 + α + … + α^(n − 1).

The equivalent annual cost spreads the first purchase over the years as well:

    (P + Σ₁ⁿ αᵏ rₖ − αⁿ sₙ) / Σ₁ⁿ αᵏ = (B/A + (1 − α) P) / α.
"""

import attrs
import numpy as np

import replacement_core as rc
from replacement_core import Numeric, xp

_VAN = {
    "purchase_cost": 32000,
    "running_costs": [3100, 3500, 4300, 5600, 7400, 9700, 12500],
    "resale_values": [24000, 18500, 14500, 11200, 8500, 6200, 4300],
}


@attrs.frozen(kw_only=True)
class EconomicLife(rc.ReplacementModel):
    """Sell a machine after n years, given each year's running cost and resale value."""

    name = "economic-life"
    citation = (
        'Jardine and Tsang, "Maintenance, Replacement, and Reliability: Theory and Applications"'
    )
    decision = rc.Decision(
        meaning="years for which a unit is kept",
        advice="Replace at the end of year {}",
        unit="years",
        never="keep it for ever",
        integer=True,
    )
    discrete = True
    examples = (_VAN, {**_VAN, "discount_factor": 0.92})

    purchase_cost: Numeric = rc.fields.cost("price of a new unit", dimension="money")
    running_costs: Numeric = rc.fields.numbers("cost of running it in year 1, 2, ...")
    resale_values: Numeric = rc.fields.numbers("what it sells for at the end of year 1, 2, ...")
    discount_factor: Numeric = rc.fields.discount_factor()

    def validate(self) -> None:
        if (given := np.shape(self.resale_values)[-1]) != self._years:
            raise rc.InputError(
                f"resale_values must have an entry for each of the {self._years} years of "
                f"running_costs, got {given}",
                field="resale_values",
            )

    def bounds(self) -> tuple[Numeric, Numeric]:
        return 1.0, float(self._years)

    def cycle(self, x: Numeric) -> tuple[Numeric, Numeric]:
        worth = np.power.outer(self.discount_factor, np.arange(1, self._years + 1))
        running = xp.entry(np.cumsum(worth * self.running_costs, axis=-1), x - 1)
        exchange = self.purchase_cost - xp.entry(self.resale_values, x - 1)
        return running + self.discount(x) * exchange, self.discounted_time(x)

    @rc.measure("equivalent annual cost, the purchase included")
    def annual_cost(self, x: Numeric) -> Numeric:
        interest = (1 - self.discount_factor) * self.purchase_cost
        return (xp.divide(*self.cycle(x)) + interest) / self.discount_factor

    def cautions_at(self, x: Numeric) -> dict[str, Numeric]:
        caution = "The best year is the table's last, so a longer life may cost less: add years."
        return {caution: x == self._years}

    def cost_basis(self) -> str:
        return "purchase, running costs and resale, without failures"

    @property
    def _years(self) -> int:
        return int(np.shape(self.running_costs)[-1])
