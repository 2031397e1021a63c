"""Groups of units that share a model, and the table of their sums by period."""

import math
from typing import Self

import attrs
import numpy as np

from replacement_core.fleet.batches import Batch, Rows, distinct
from replacement_core.fleet.forecast import spares
from replacement_core.fleet.forecast.renewals import InService, convolution_term, forcing_term
from replacement_core.fleet.outlooks import Cycle, check_outlook
from replacement_core.fleet.periods import Horizon
from replacement_core.fleet.plan.planning import FleetPlan, timing_in
from replacement_core.numerics.arrays import Array, floats
from replacement_core.parameters import assets
from replacement_core.solve.choosing.axes import filled
from replacement_core.solve.goal import goal_of, with_goal
from replacement_core.solve.protocol import stated
from replacement_core.solve.solver import filled_for

# The rows of the table.
POLICY, BASELINE = slice(0, 3), slice(3, 6)  # failures, preventive replacements, spend
SPARES = slice(6, 12)  # three cumulants of the failures, then three of the new units needed
PLANNED_SPEND = slice(12, 14)  # under a budget: on the units now in service, and on successors
ASSETS = 14  # how many are in the sums
MEAN_SPARES = [6, 9]
COUNTS = [0, 1, 3, *MEAN_SPARES]  # those that cannot be negative

_SLACK = 1e-9  # of a period


@attrs.frozen(eq=False)
class Group:
    """The distinct units of a batch, under the plan and under the decision `inf`."""

    policy: InService
    baseline: InService

    @classmethod
    def of(cls, batch: Batch, plan: FleetPlan, horizon: Horizon) -> Self:
        timing = timing_in(plan) if plan.budget else None
        times = [timing.time[batch.rows]] if timing else []
        first, types = distinct([batch.assets.astype(float), batch.ages, *times], len(batch.rows))
        rows, ages = batch.rows[first], batch.ages[first]
        model = assets.take(batch.model, batch.assets[first])
        # Under the baseline, any chosen parameters are at their best for `inf`.
        baseline = filled_for(with_goal(model, goal_of(batch.model)), math.inf)
        chosen = {name: values[rows] for name, values in plan.chosen.items()}
        model = filled(model, {name: v for name, v in chosen.items() if not np.isnan(v).all()})
        decisions, due_in, step = plan.decision[rows], plan.due_in[rows], stated(model, "time_step")
        # The unit in service has a decision of its own if it is kept late or is under a budget.
        later, kept = (ages + due_in) / step, (due_in > 0) & (ages > decisions * step)
        own = np.where(kept, np.rint(later) if model.decision.integer else later, decisions)
        ages, period = np.floor(ages) if model.discrete else ages, None
        if timing:
            own = ages + timing.time[rows]
            period = np.floor(timing.time[rows] / horizon.length + _SLACK)
        if decisions[row := int(np.argmin(decisions))] < math.inf:
            check_outlook(assets.take(model, row), decisions[row])
        successor, counts = Cycle.of(model, decisions), np.bincount(types)
        current = successor if np.array_equal(own, decisions) else Cycle.of(model, own)
        never = Cycle.of(baseline, np.full(len(rows), math.inf))
        policy = InService(horizon, current, successor, ages, counts, period)
        return cls(policy, InService(horizon, never, never, ages, counts))

    def take(self, rows: Rows, counts: Array | None = None) -> "Group":
        return Group(self.policy.take(rows, counts), self.baseline.take(rows, counts))


def zero_sums(horizon: Horizon) -> Array:
    return np.zeros((ASSETS + 1, horizon.periods))


def exact_sums(group: Group) -> Array:
    """The table, from the renewal equation of every unit that can be forecast."""
    sides, sums = (group.policy, group.baseline), zero_sums(group.policy.horizon)
    totals = [forcing_term(units)[1:] + convolution_term(units) for units in sides]
    if (finite := np.flatnonzero(np.isfinite(totals).all(axis=(0, 1, 2)))).size:
        units = group.policy.take(finite)
        policy, baseline = (by_period(each[..., finite]) for each in totals)
        sums[POLICY] = (policy * units.counts).sum(axis=-1)
        sums[BASELINE] = (baseline * units.counts).sum(axis=-1)
        sums[SPARES] = spares.cumulants(units, policy)
        sums[PLANNED_SPEND] = planned_spend(units, policy[1])
        sums[ASSETS] = units.counts.sum()
    return sums


def by_period(totals: Array) -> Array:
    """The differences of running totals along the second axis; quicker than `np.diff`."""
    each = totals.copy()
    each[:, 1:] -= totals[:, :-1]
    return each


def planned_spend(units: InService, preventive: Array) -> Array | float:
    """The rows `PLANNED_SPEND`, from the preventive replacements by period and unit."""
    if units.budget_period is None:
        return 0.0
    with np.errstate(all="ignore"):
        chance, price = units.current.scheduled(units.ages)
    present = (np.arange(units.horizon.periods)[:, None] == units.budget_period) * chance
    successors = np.where(preventive - present > _SLACK, preventive - present, 0)
    return floats(np.array([present * price, successors * units.successor.price()]) @ units.counts)
