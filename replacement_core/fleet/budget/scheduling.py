"""The period for each unit that gives the least total loss within the caps."""

import math

import attrs
import numpy as np

from replacement_core.fleet.batches import distinct
from replacement_core.fleet.budget.reduced_milp import ROUNDING, best_counts
from replacement_core.fleet.budget.relaxation import Fleet, relax
from replacement_core.numerics.arrays import Array

_DIGITS = 13  # to which like units agree, whichever chunk they were priced in
_FAR_BETTER = 1e4


@attrs.frozen(eq=False)
class Schedule:
    choices: Array
    """Each unit's option: a period counted from 0, or the number of periods for "later"."""
    bound: float
    rates: Array


def best_schedule(losses: Array, prices: Array, caps: Array, rival: Array) -> Schedule:
    """`losses` and `prices` have a column for each cap, and one for later. The `rival` fits."""
    later = len(caps)
    useful = losses < losses[:, later:]
    useful[:, :later] &= prices[:, :later] <= caps * (1 + ROUNDING)
    units = np.flatnonzero(useful.any(axis=1))
    useful[:, later] = True
    choices = uncapped(np.where(useful, losses, math.inf))
    if not overspent(choices, prices, caps).any():
        return Schedule(choices, total_loss(losses, choices), np.zeros(later))

    constant = float(np.delete(losses[:, later], units).sum())
    # An option that loses more than a whole plan does would only blunt the solver's arithmetic.
    ceiling = 2 * total_loss(losses, rival)
    modest = losses[units]
    np.minimum(modest, ceiling, out=modest)[~useful[units]] = math.inf
    fleet, sorts = _sorted(modest, prices[units], caps)
    del modest  # a million units have no room for spare copies of their tables
    relaxed = relax(fleet)
    counts, bound = best_counts(fleet, relaxed, constant)
    options = np.repeat(np.nonzero(counts)[1], counts[counts > 0])
    choices[units[np.argsort(sorts, kind="stable")]] = options
    choices = _within_caps(choices, losses, prices, caps)
    choices = min(choices, rival, key=lambda plan: total_loss(losses, plan))
    if 0 < _FAR_BETTER * total_loss(losses, choices) < ceiling:
        return best_schedule(losses, prices, caps, choices)
    return Schedule(choices, min(bound, total_loss(losses, choices)), relaxed.rates)


def _sorted(losses: Array, prices: Array, caps: Array) -> tuple[Fleet, Array]:
    """Like units as one sort, and each unit's sort. It takes the tables over."""
    prices[:, -1] = 0
    alike = (np.ldexp(np.round(part, _DIGITS), power) for part, power in map(np.frexp, losses.T))
    first, sorts = distinct([*alike, *prices.T], len(losses))
    ample = np.maximum(prices[:, :-1], 0).sum(axis=0) + 1  # HiGHS takes no infinite cap
    caps = _spendable(np.minimum(caps, ample), prices[:, :-1])
    if not np.array_equal(first, np.arange(len(losses))):
        losses, prices = losses[first], prices[first]
    return Fleet(losses, prices, np.bincount(sorts), caps), sorts


def oldest_first(losses: Array, prices: Array, caps: Array, ages: Array) -> Array:
    """The usual rule: in each period, replace the oldest units that are due, while they fit."""
    later = len(caps)
    choices, due = np.full(len(ages), later), uncapped(losses)
    order = np.argsort(-ages, kind="stable")
    for period, room in enumerate((caps * (1 + ROUNDING / 2)).tolist()):
        waiting = (choices == later) & (due <= period) & (losses[:, period] < losses[:, later])
        queue = order[waiting[order]]
        for unit, price in zip(queue.tolist(), prices[queue, period].tolist(), strict=True):
            if price <= room:
                choices[unit], room = period, room - price
    return _within_caps(choices, losses, prices, caps)


def uncapped(losses: Array) -> Array:
    """Each unit's best option; of two that are as good, the later."""
    return np.asarray(losses.shape[1] - 1 - losses[:, ::-1].argmin(axis=1))


def total_loss(losses: Array, choices: Array) -> float:
    return float(chosen(losses, choices).sum())


def chosen(table: Array, choices: Array) -> Array:
    return np.asarray(table[np.arange(len(choices)), choices])


def spend_of(choices: Array, prices: Array, periods: int) -> Array:
    paid = chosen(prices, choices)
    return np.array([math.fsum(paid[choices == period].tolist()) for period in range(periods)])


def overspent(choices: Array, prices: Array, caps: Array) -> Array:
    return np.asarray(spend_of(choices, prices, len(caps)) > caps * (1 + ROUNDING))


def _spendable(caps: Array, prices: Array) -> Array:
    """If every price is a multiple of 500, so is any spend. That sharpens the bound."""
    amounts = 100 * np.unique(np.concatenate([np.unique(column) for column in prices.T]))
    cents = np.rint(amounts)
    if abs(cents).max() > 2**53 or not np.allclose(cents, amounts, rtol=ROUNDING / 10, atol=0):
        return caps
    coin = max(np.gcd.reduce(cents.astype(np.int64)), 1) / 100
    return np.asarray(np.floor(caps / coin * (1 + ROUNDING / 2)) * coin)


def _within_caps(choices: Array, losses: Array, prices: Array, caps: Array) -> Array:
    """HiGHS may pass a cap by its tolerance. Units that gain least for their price then wait."""
    later = len(caps)
    for period in np.flatnonzero(overspent(choices, prices, caps)).tolist():
        units = np.flatnonzero((choices == period) & (prices[:, period] > 0))
        gains = (losses[units, later] - losses[units, period]) / prices[units, period]
        units = units[np.argsort(gains, kind="stable")]
        excess = spend_of(choices, prices, later)[period] - caps[period]
        choices[units[: 1 + np.searchsorted(np.cumsum(prices[units, period]), excess)]] = later
    return choices
