"""Age replacement in which replacing takes time.

With U = ∫₀ᵀ S the mean time in service, D the mean downtime of a cycle, and outage cost o,

    B = c F(T) + p S(T) + o D,    A = U + D,    availability = U/A.

A falls as T grows if a scheduled stop is the longer one, so there is no marginal cost to state.
"""

import attrs
import numpy as np

import replacement_core as rc
from replacement_core import Numeric

_EXAMPLE = {
    "lifetime": {"family": "weibull", "shape": 2.5, "scale": 1000},
    "failure_cost": 2,
    "preventive_cost": 1,
    "failure_downtime": 48,
    "preventive_downtime": 8,
}


@attrs.frozen(kw_only=True)
class AgeDowntime(rc.ReplacementModel):
    """Replace at failure or at age T, where each replacement takes the unit out of service."""

    name = "age-downtime"
    citation = 'Barlow and Proschan, "Mathematical Theory of Reliability" (1965)'
    supports_mpmath = True
    examples = (_EXAMPLE, {**_EXAMPLE, "outage_cost": 0.2})

    lifetime: rc.Lifetime = rc.fields.lifetime()
    failure_cost: Numeric = rc.fields.cost(
        "cost of a replacement after a failure, without outage", dimension="money"
    )
    preventive_cost: Numeric = rc.fields.cost(
        "cost of a scheduled replacement, without outage", dimension="money"
    )
    failure_downtime: Numeric = rc.fields.number(
        "mean time down after a failure", at_least=0, dimension="downtime"
    )
    preventive_downtime: Numeric = rc.fields.number(
        "mean time down when scheduled", at_least=0, dimension="downtime"
    )
    outage_cost: Numeric = rc.fields.cost(
        "cost per unit of time out of service", default=0.0, dimension="downtime-rate"
    )

    def cycle(self, x: Numeric) -> tuple[Numeric, Numeric]:
        failed, scheduled = self.lifetime.cdf(x), self.lifetime.sf(x)
        down = self.failure_downtime * failed + self.preventive_downtime * scheduled
        spent = self.failure_cost * failed + self.preventive_cost * scheduled
        return spent + self.outage_cost * down, self.lifetime.restricted_mean(x) + down

    @rc.measure("share of the time in service")
    def availability(self, x: Numeric) -> Numeric:
        running = self.lifetime.restricted_mean(x)
        return rc.xp.where(running == np.inf, 1, running / self.cycle(x)[1])

    @rc.measure("share of units that fail in service", listed=False)
    def failure_share(self, x: Numeric) -> Numeric:
        return self.lifetime.cdf(x)

    def shares(self, x: Numeric) -> dict[str, Numeric]:
        return {"failure": self.failure_share(x), "scheduled": self.lifetime.sf(x)}

    def cost_basis(self) -> str:
        return "each failure brings a new unit, and replacing takes time"

    def simulate_cycles(
        self, x: float, rng: np.random.Generator, size: int
    ) -> tuple[Numeric, Numeric]:
        life = self.lifetime.sample(rng, size)
        down = np.where(life <= x, self.failure_downtime, self.preventive_downtime)
        cost = np.where(life <= x, self.failure_cost, self.preventive_cost)
        return cost + self.outage_cost * down, np.minimum(life, x) + down
