"""The four policies: each discipline, with failed units replaced or minimally repaired."""

from typing import Any

import attrs

import replacement_core as rc
from replacement_core import Numeric
from replacement_first_last.disciplines import Discipline, First, Last

_WHICHEVER_LAST = rc.Decision(
    meaning="shortest time between renewals",
    advice="Renew after {} if an opportunity has come by then, or else at the first one",
    zero="renew at every opportunity",
)


def _examples(failure_key: str) -> tuple[dict[str, Any], ...]:
    common = {
        "lifetime": {"family": "weibull", "shape": 2.5, "scale": 1},
        failure_key: 9,
        "preventive_cost": 1.2,
        "opportunistic_cost": 1,
    }
    wait = {"family": "wait", "law": {"family": "weibull", "shape": 2, "scale": 0.4}}
    poisson = {"family": "poisson", "rate": 4}
    return {**common, "opportunity": wait}, {**common, "opportunity": poisson, "discount_rate": 0.3}


@attrs.frozen(kw_only=True)
class _Replaced(Discipline):
    examples = _examples("failure_cost")

    failure_cost: Numeric = rc.fields.cost(
        "whole cost of a replacement after a failure", dimension="money"
    )

    @property
    def _failures(self) -> rc.Failures:
        return rc.Failures(lifetime=self.lifetime, cost=self.failure_cost)


@attrs.frozen(kw_only=True)
class _Repaired(Discipline):
    examples = _examples("repair_cost")
    supports_mpmath = True

    repair_cost: Numeric = rc.fields.cost("cost of a minimal repair", dimension="money")

    @property
    def _failures(self) -> rc.Failures:
        return rc.Failures(lifetime=self.lifetime, cost=self.repair_cost, repaired=True)


@attrs.frozen(kw_only=True)
class BlockFirst(First, _Replaced):
    """Renew at time T or at an opportunity, whichever comes first; replace each failure."""

    name = "block-first"


@attrs.frozen(kw_only=True)
class BlockLast(Last, _Replaced):
    """Renew at time T or at an opportunity, whichever comes last; replace each failure."""

    name = "block-last"
    decision = _WHICHEVER_LAST


@attrs.frozen(kw_only=True)
class MinimalRepairFirst(First, _Repaired):
    """Renew at time T or at an opportunity, whichever comes first; repair each failure."""

    name = "minimal-repair-first"

    def single_crossing(self) -> Numeric:
        wait, extra = self.opportunity.wait, self.opportunistic_cost - self.preventive_cost
        switching_rises = (wait.increasing_hazard() & (extra >= 0)) | (
            wait.decreasing_hazard() & (extra <= 0)
        )
        return self.lifetime.increasing_hazard() & switching_rises


@attrs.frozen(kw_only=True)
class MinimalRepairLast(Last, _Repaired):
    """Renew at time T or at an opportunity, whichever comes last; repair each failure."""

    name = "minimal-repair-last"
    decision = attrs.evolve(_WHICHEVER_LAST, never="repair for ever")

    def single_crossing(self) -> Numeric:
        # With a simple density, g/G falls.
        switching_rises = self.opportunity.wait.simple_density() & (
            self.preventive_cost <= self.opportunistic_cost
        )
        return self.lifetime.increasing_hazard() & switching_rises
