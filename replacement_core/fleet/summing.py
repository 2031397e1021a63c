"""What a worker does for a forecast: the sums, by period, over the assets of some batches."""

import math
from collections.abc import Sequence
from typing import Self

import attrs
import numpy as np

from replacement_core.fleet.batches import Batch, distinct
from replacement_core.fleet.outlooks import check_outlook
from replacement_core.fleet.periods import Horizon
from replacement_core.fleet.plan import FleetPlan, register_of, timing_in
from replacement_core.fleet.renewals import Running, expected_totals
from replacement_core.fleet.spares import cumulants
from replacement_core.model import ReplacementModel
from replacement_core.numerics.arrays import Array
from replacement_core.parameters import assets
from replacement_core.solve.choosing.axes import filled
from replacement_core.solve.goal import goal_of, with_goal
from replacement_core.solve.optimum import filled_for
from replacement_core.solve.protocol import stated

# The rows of the sums: two sets of totals, two of cumulants, and under a budget the preventive
# spend on the present units and on their successors.
POLICY, BASELINE, FAILURES, UNITS = (slice(first, first + 3) for first in (0, 3, 6, 9))
SCHEDULED = slice(12, 14)

_VALUES_AT_ONCE = 200_000
_SLACK = 1e-9  # of a period


@attrs.frozen(eq=False)
class Group:
    """The distinct assets of a batch, and how many rows each stands for."""

    model: ReplacementModel
    idle: ReplacementModel
    """The model of the baseline, with any chosen values at their best for `inf`."""
    decisions: Array
    first_decisions: Array
    """For the unit now in service, which may be kept past the decision or go before it."""
    ages: Array
    counts: Array
    booked: Array | None
    """Under a budget, the period in which that unit is to be replaced, from 0."""

    @classmethod
    def of(cls, batch: Batch, plan: FleetPlan) -> Self:
        ages, timing = register_of(plan).ages, timing_in(plan) if plan.budget else None
        keys = [batch.assets.astype(float), ages[batch.rows]]
        first, sorts = distinct(
            keys + ([timing.time[batch.rows]] if timing else []), len(batch.rows)
        )
        rows, model = batch.rows[first], assets.take(batch.model, batch.assets[first])
        idle = filled_for(with_goal(model, goal_of(batch.model)), math.inf)
        chosen = {name: values[rows] for name, values in plan.chosen.items()}
        model = filled(model, {name: v for name, v in chosen.items() if not np.isnan(v).all()})
        decisions, due_in, step = plan.decision[rows], plan.due_in[rows], stated(model, "time_step")
        later = (ages[rows] + due_in) / step
        kept = (due_in > 0) & (ages[rows] > decisions * step)
        own = np.where(kept, np.rint(later) if model.decision.integer else later, decisions)
        booked = None
        if timing:
            own = (np.floor(ages[rows]) if model.discrete else ages[rows]) + timing.time[rows]
            booked = np.floor(timing.time[rows] / timing.horizon.length + _SLACK)
        return cls(model, idle, decisions, own, ages[rows], np.bincount(sorts), booked)


def summed(groups: Sequence[Group], horizon: Horizon) -> tuple[Array, int]:
    """The sums, and how many assets are in them."""
    total, counted = np.zeros((SCHEDULED.stop, horizon.periods)), 0
    size = _VALUES_AT_ONCE // horizon.periods
    for group in groups:
        row = int(np.argmin(group.decisions))
        if group.decisions[row] < math.inf:
            check_outlook(assets.take(group.model, row), group.decisions[row])
        for first in range(0, len(group.ages), size):
            sums, count = _sums(group, slice(first, first + size), horizon)
            total, counted = total + sums, counted + count
    return total, counted


def _sums(group: Group, rows: slice, horizon: Horizon) -> tuple[Array, int]:
    ages, total = group.ages[rows], np.zeros((SCHEDULED.stop, horizon.periods))
    model, never = assets.take(group.model, rows), np.full(len(ages), math.inf)
    running = Running.of(model, group.first_decisions[rows], group.decisions[rows], ages, horizon)
    if group.booked is not None:
        running = attrs.evolve(running, booked=group.booked[rows])
    idle = Running.of(assets.take(group.idle, rows), never, never, ages, horizon)
    each = np.array([expected_totals(running), expected_totals(idle)])
    sound = np.flatnonzero(np.isfinite(each).all(axis=(0, 1, 2)))
    if not sound.size:
        return total, 0
    running, each, counts = running.take(sound), each[..., sound], group.counts[rows][sound]
    total[POLICY], total[BASELINE] = (each * counts).sum(axis=-1)
    total[FAILURES], total[UNITS] = cumulants(running, each[0], counts)
    if running.booked is not None:
        with np.errstate(all="ignore"):
            chance, price = running.own.scheduled(running.ages)
            usual_price = running.cycle.scheduled(0 * running.ages)[1]
        present = (np.arange(horizon.periods)[:, None] == running.booked) * chance
        successors = np.where(each[0, 1] - present > _SLACK, each[0, 1] - present, 0)
        total[SCHEDULED] = (present * price) @ counts, (successors * usual_price) @ counts
    return total, int(counts.sum())
