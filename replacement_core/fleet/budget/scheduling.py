"""The period for each unit that gives the least total loss within the caps."""

import math

import numpy as np

from replacement_core.fleet.batches import distinct
from replacement_core.fleet.budget.reduced_milp import ROUNDING, best_counts
from replacement_core.fleet.budget.relaxation import Assignment, relax
from replacement_core.numerics.arrays import Array

_DIGITS = 13  # to which like units agree, whichever chunk they were priced in
_FAR_BETTER = 1e4


def best_schedule(
    losses: Array, prices: Array, caps: Array, incumbent: Array
) -> tuple[Array, float, Array]:
    """Each unit's option, a lower bound on any plan's loss, and the shadow prices of the caps.

    The tables have a column for each period and one for later. The `incumbent` plan must fit.
    """
    later = len(caps)
    useful = losses < losses[:, later:]
    useful[:, :later] &= prices[:, :later] <= caps * (1 + ROUNDING)
    units = np.flatnonzero(useful.any(axis=1))
    useful[:, later] = True
    choices = uncapped(np.where(useful, losses, math.inf))
    if not _overspent(choices, prices, caps).any():
        return choices, total_loss(losses, choices), np.zeros(later)

    constant = float(np.delete(losses[:, later], units).sum())
    # An option that loses more than a whole plan does would only blunt the solver's arithmetic.
    ceiling = 2 * total_loss(losses, incumbent)
    clipped = losses[units]
    np.minimum(clipped, ceiling, out=clipped)[~useful[units]] = math.inf
    problem, types = _by_type(clipped, prices[units], caps)
    del clipped  # a million units have no room for spare copies of their tables
    relaxed = relax(problem)
    counts, bound = best_counts(problem, relaxed, constant)
    options = np.repeat(np.nonzero(counts)[1], counts[counts > 0])
    choices[units[np.argsort(types, kind="stable")]] = options
    choices = _within_caps(choices, losses, prices, caps)
    choices = min(choices, incumbent, key=lambda plan: total_loss(losses, plan))
    # With so much better an incumbent, a second solution is more precise.
    if 0 < _FAR_BETTER * total_loss(losses, choices) < ceiling:
        return best_schedule(losses, prices, caps, choices)
    return choices, min(bound, total_loss(losses, choices)), relaxed.duals


def _by_type(losses: Array, prices: Array, caps: Array) -> tuple[Assignment, Array]:
    """The problem with like units as one type, and each unit's type. It overwrites `prices`."""
    prices[:, -1] = 0
    alike = (np.ldexp(np.round(part, _DIGITS), power) for part, power in map(np.frexp, losses.T))
    first, types = distinct([*alike, *prices.T], len(losses))
    ample = np.maximum(prices[:, :-1], 0).sum(axis=0) + 1  # HiGHS takes no infinite cap
    caps = _rounded_down(np.minimum(caps, ample), prices[:, :-1])
    if not np.array_equal(first, np.arange(len(losses))):
        losses, prices = losses[first], prices[first]
    return Assignment(losses, prices, np.bincount(types), caps), types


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


def _overspent(choices: Array, prices: Array, caps: Array) -> Array:
    return np.asarray(spend_of(choices, prices, len(caps)) > caps * (1 + ROUNDING))


def _rounded_down(caps: Array, prices: Array) -> Array:
    """If every price is a multiple of 500, so is any spend. That sharpens the bound."""
    amounts = 100 * np.unique(np.concatenate([np.unique(column) for column in prices.T]))
    cents = np.rint(amounts)
    if abs(cents).max() > 2**53 or not np.allclose(cents, amounts, rtol=ROUNDING / 10, atol=0):
        return caps
    divisor = max(np.gcd.reduce(cents.astype(np.int64)), 1) / 100
    return np.asarray(np.floor(caps / divisor * (1 + ROUNDING / 2)) * divisor)


def _within_caps(choices: Array, losses: Array, prices: Array, caps: Array) -> Array:
    """HiGHS may pass a cap by its tolerance. Units that gain least for their price then wait."""
    later = len(caps)
    for period in np.flatnonzero(_overspent(choices, prices, caps)).tolist():
        units = np.flatnonzero((choices == period) & (prices[:, period] > 0))
        gains = (losses[units, later] - losses[units, period]) / prices[units, period]
        units = units[np.argsort(gains, kind="stable")]
        excess = spend_of(choices, prices, later)[period] - caps[period]
        choices[units[: 1 + np.searchsorted(np.cumsum(prices[units, period]), excess)]] = later
    return choices
