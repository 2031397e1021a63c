"""What a worker does for a forecast: the sums, by period, over some units of one group."""

import math
from typing import Self

import attrs
import numpy as np

from replacement_core.fleet.batches import Batch, Rows, distinct
from replacement_core.fleet.forecast import renewals, spares
from replacement_core.fleet.forecast.renewals import Running
from replacement_core.fleet.outlooks import check_outlook
from replacement_core.fleet.periods import Horizon
from replacement_core.fleet.plan.planning import FleetPlan, register_of, timing_in
from replacement_core.model import ReplacementModel
from replacement_core.numerics.arrays import Array, floats
from replacement_core.parameters import assets
from replacement_core.solve.choosing.axes import filled
from replacement_core.solve.goal import goal_of, with_goal
from replacement_core.solve.protocol import stated
from replacement_core.solve.solver import filled_for

# The rows of the sums: two sets of totals, two of cumulants, and under a budget the preventive
# spend on the present units and on their successors.
POLICY, BASELINE, FAILURES, UNITS = (slice(first, first + 3) for first in (0, 3, 6, 9))
SCHEDULED = slice(12, 14)
COUNTS = [POLICY.start, POLICY.start + 1, BASELINE.start, FAILURES.start, UNITS.start]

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
        if decisions[row := int(np.argmin(decisions))] < math.inf:
            check_outlook(assets.take(model, row), decisions[row])
        return cls(model, idle, decisions, own, ages[rows], np.bincount(sorts), booked)

    def take(self, rows: Rows, counts: Array) -> Self:
        """Some units, each standing for so many."""
        models = (assets.take(model, rows) for model in (self.model, self.idle))
        arrays = (self.decisions[rows], self.first_decisions[rows], self.ages[rows])
        booked = None if self.booked is None else self.booked[rows]
        return type(self)(*models, *arrays, counts, booked)  # type: ignore[arg-type, call-arg]

    def running(self, side: slice, horizon: Horizon) -> Running:
        """The units under the `POLICY` or the `BASELINE`."""
        if side == BASELINE:
            never = np.full(len(self.ages), math.inf)
            return Running.of(self.idle, never, never, self.ages, horizon)
        running = Running.of(self.model, self.first_decisions, self.decisions, self.ages, horizon)
        return attrs.evolve(running, booked=self.booked)


@attrs.frozen(eq=False)
class Sums:
    """The rows of the sums, by period, and how many assets are in them."""

    table: Array
    assets: int

    @classmethod
    def none(cls, horizon: Horizon) -> Self:
        return cls(np.zeros((SCHEDULED.stop, horizon.periods)), 0)

    def __add__(self, other: Self) -> Self:
        return type(self)(self.table + other.table, self.assets + other.assets)


def in_full(group: Group, horizon: Horizon) -> Sums:
    sides = [group.running(side, horizon) for side in (POLICY, BASELINE)]
    totals = [renewals.first_chain(one)[1:] + renewals.later_chains(one) for one in sides]
    sound = np.flatnonzero(np.isfinite(totals).all(axis=(0, 1, 2)))
    if not sound.size:
        return Sums.none(horizon)
    running, counts = sides[0].take(sound), group.counts[sound]
    policy, baseline = (by_period(each[..., sound]) for each in totals)
    table = Sums.none(horizon).table
    table[POLICY], table[BASELINE] = (
        (policy * counts).sum(axis=-1),
        (baseline * counts).sum(axis=-1),
    )
    table[FAILURES], table[UNITS] = spares.cumulants(running, policy, counts)
    table[SCHEDULED] = scheduled(running, policy[1], counts)
    return Sums(table, int(counts.sum()))


def by_period(totals: Array) -> Array:
    each = totals.copy()
    each[:, 1:] -= totals[:, :-1]
    return each


def scheduled(running: Running, preventive: Array, counts: Array) -> Array | float:
    """Under a budget, the preventive spend on the present units and on their successors."""
    if running.booked is None:
        return 0.0
    with np.errstate(all="ignore"):
        chance, price = running.own.scheduled(running.ages)
    present = (np.arange(running.horizon.periods)[:, None] == running.booked) * chance
    successors = np.where(preventive - present > _SLACK, preventive - present, 0)
    return floats(np.array([present * price, successors * running.cycle.price()]) @ counts)
