"""Discrete-time age replacement under a pro rata rebate warranty, with salvage.

A unit costs P, and a failure adds the downtime cost d. A failure in period n ≤ W is refunded
ρ(n) = P (1 − (n − 1)/W). A survivor is sold for v per period of remaining life, and the remaining
life of all units together is μ − A. So

    B = P + d F(N) − Σ_{n≤N} ρ(n) f(n) − v (μ − A),    A = Σ_{n<N} S(n),
    U = (d − ρ(N + 1)) r(N + 1) + v.

The paper's optimality conditions are U A − B ≥ 0, rearranged.
"""

import functools
import math
from collections.abc import Mapping, Sequence
from typing import ClassVar

import attrs
import numpy as np

import replacement_core as rc
from replacement_core import Numeric, xp

_EXAMPLE = {
    "lifetime": {"family": "negative-binomial", "shape": 2, "p": 0.1},
    "purchase_cost": 200,
    "downtime_cost": 300,
    "salvage_rate": 6,
}
_MOST_ROUNDS = 100
_LAST_GAIN = 1e-12  # of the price: a round that adds less has only rounded differently


@attrs.frozen(kw_only=True)
class WarrantyAge(rc.ReplacementModel):
    """Replace at failure or after period N, with a refund for early failures and with salvage."""

    name = "warranty-age"
    citation = (
        'Chiang and Chien, "The Effects of a Pro Rata Rebate Warranty on the Discrete Age '
        'Replacement Policy with Salvage Value Consideration" (2018)'
    )
    decision = rc.Decision(meaning="age, in periods, at which to replace", integer=True, age=True)
    discrete = supports_mpmath = True
    examples = (_EXAMPLE, {**_EXAMPLE, "warranty_period": 20})
    degenerate_reason = (
        "A new unit could be sold for its salvage value at no loss, because purchase_cost is at "
        "most salvage_rate times the mean life. Check these figures, or give a lower limit."
    )
    detail_meanings: ClassVar[Mapping[str, str]] = {
        "cost_without_warranty": "best cost per period without the warranty",
        "warranty_saving": "share of that cost which the warranty saves",
        "warranty_worth": "most that the warranty is worth, paid on each unit and not refunded",
    }

    lifetime: rc.Lifetime = rc.fields.lifetime()
    purchase_cost: Numeric = rc.fields.cost("price of a new unit", dimension="money")
    downtime_cost: Numeric = rc.fields.cost("further cost of a failure", dimension="money")
    salvage_rate: Numeric = rc.fields.cost(
        "resale value per period of remaining life", default=0.0, dimension="rate"
    )
    warranty_period: Numeric = rc.fields.number(
        "periods in which a failure earns a refund",
        default=0,
        at_least=0,
        integer=True,
        dimension="time",
    )

    def cycle(self, x: Numeric) -> tuple[Numeric, Numeric]:
        life, covered = self.lifetime, xp.minimum(x, self.warranty_period)
        length = life.restricted_mean(x)
        refunds = self.sum(lambda n: self._refund(n) * life.pdf(n), 1, covered)
        salvage = xp.times(self.salvage_rate, self._mean_life - length)
        return self.purchase_cost + self.downtime_cost * life.cdf(x) - refunds - salvage, length

    def marginal_cost(self, x: Numeric) -> Numeric:
        loss = self.downtime_cost - self._refund(x + 1)
        return loss * self.lifetime.hazard(x + 1) + self.salvage_rate

    def single_crossing(self) -> Numeric:
        # U rises once the refund is below the downtime cost. Without salvage, U ≤ 0 ≤ C till then.
        loss_grows = (self.downtime_cost >= self._refund(2)) | (self.salvage_rate == 0)
        return self.lifetime.increasing_hazard() & loss_grows

    def breakpoints(self) -> Sequence[Numeric]:
        return self.warranty_period - 1, self.warranty_period, self.warranty_period + 1

    def shares(self, x: Numeric) -> dict[str, Numeric]:
        return {"failure": self.lifetime.cdf(x), "scheduled": self.lifetime.sf(x)}

    def degenerate(self) -> Numeric:
        return self.purchase_cost <= xp.times(self.salvage_rate, self._mean_life)

    def cost_basis(self) -> str:
        return "purchase and downtime, less refunds and salvage"

    def details(self, result: rc.Result) -> dict[str, Numeric]:
        return self.warranty_value() if np.any(self.warranty_period) else {}

    def simulate_cycles(
        self, x: float, rng: np.random.Generator, size: int
    ) -> tuple[Numeric, Numeric]:
        life, period = self.lifetime.sample(rng, size), self.warranty_period
        unused = np.where(life <= period, 1 - (life - 1) / max(period, 1), 0)
        on_failure = self.downtime_cost - self.purchase_cost * unused
        resale = self.salvage_rate * np.maximum(life - x, 0)
        return self.purchase_cost + np.where(life <= x, on_failure, -resale), np.minimum(life, x)

    def warranty_value(self) -> dict[str, Numeric]:
        """What the warranty is worth, by the names in `detail_meanings`; the share is ΔCR.

        Both policies are at their best, with no limits on N. NaN where the case is degenerate.
        """
        without = attrs.evolve(self, warranty_period=0 * self.warranty_period).optimize().cost
        best = self.optimize()
        with np.errstate(all="ignore"):
            saving = 1 - np.divide(best.cost, without)
        figures = without, saving, self._worth(without, best)
        values = (value if np.ndim(value) else float(value) for value in figures)
        return dict(zip(self.detail_meanings, values, strict=True))

    def _worth(self, without: Numeric, best: rc.Result) -> Numeric:
        """The largest C₀ A(N) − B(N), by Dinkelbach's method: each surcharge gives a better N."""
        # `_Surcharged` knows this class's cycle, and not that of a subclass.
        solved = np.isfinite(without + best.cost) & (type(self).cycle is WarrantyAge.cycle)
        parameters = {name: getattr(self, name) for name in attrs.fields_dict(WarrantyAge)}
        worth: Numeric = -math.inf
        for _ in range(_MOST_ROUNDS):
            spent, length = self.cycle(np.where(solved, best.decision, 1.0))
            previous, worth = worth, np.where(solved, np.maximum(without * length - spent, 0), 0)
            if np.all(worth <= previous + _LAST_GAIN * self.purchase_cost):
                return np.where(solved, worth, np.nan)
            best = _Surcharged(**parameters, surcharge=worth).optimize()
        raise rc.ConvergenceError("the worth of the warranty did not converge")

    @functools.cached_property
    def _mean_life(self) -> Numeric:
        return self.lifetime.restricted_mean(math.inf)

    def _refund(self, n: Numeric) -> Numeric:
        left = xp.maximum(self.warranty_period - (n - 1), 0)
        return self.purchase_cost * left / xp.maximum(self.warranty_period, 1)


@attrs.frozen(kw_only=True)
class _Surcharged(WarrantyAge):
    surcharge: Numeric = rc.fields.cost("price of the warranty, paid on each unit")

    # A constant in B changes none of these.
    supports_mpmath = True
    marginal_cost = WarrantyAge.marginal_cost
    single_crossing = WarrantyAge.single_crossing
    shares = WarrantyAge.shares

    def cycle(self, x: Numeric) -> tuple[Numeric, Numeric]:
        spent, length = super().cycle(x)
        return spent + self.surcharge, length
