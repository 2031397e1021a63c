"""A heuristic for the assignment: a beam search over periods, with a knapsack problem in each.

Where prices are uneven, the hard part is to fit whole units into each cap, at which branch and
bound is slow. At the relaxation's duals λ, a plan's loss exceeds the lower bound by

    excess = Σ the reduced costs of its options + Σ λₖ (capₖ − spendₖ).

So the periods are filled in turn, each by dynamic programming that keeps the least excess for every
level of spend. The best fillings of one period are the starts for the next.
"""

import numpy as np

from replacement_core.numerics.arrays import Array

_LEVELS = 8_192  # of spend, on either side of the cap
_BEAM_WIDTH = 1_024
_MOVABLE = 60


def packed(reduced: Array, prices: Array, caps: Array, duals: Array) -> Array | None:
    """An option for each unit that keeps within the caps, from the `reduced` costs; or None."""
    units = np.arange(len(reduced))
    plans, excess = reduced.argmin(axis=1)[None].astype(np.int16), np.zeros(1)
    for period, cap in enumerate(caps.tolist()):
        instead = period + 1 + reduced[:, period + 1 :].argmin(axis=1)
        delay = reduced[units, instead] - reduced[:, period]
        movable = np.flatnonzero((plans >= period).any(axis=0) & np.isfinite(delay))
        movable = movable[_cheapest_to_move(abs(delay[movable]), abs(prices[movable, period]))]
        # 1 takes a unit into the period, −1 puts it off, and 0 is for one that has an earlier one.
        moves = np.where(plans[:, movable] == period, -1, plans[:, movable] > period)
        over = (plans == period) @ prices[:, period] - cap
        origins, moved, over, excess = _knapsack(
            moves, prices[movable, period], -delay[movable], over, excess
        )
        excess = excess - duals[period] * over
        fitting = np.flatnonzero(over <= 0)
        best = fitting[np.argsort(excess[fitting], kind="stable")[:_BEAM_WIDTH]]
        if not best.size:
            return None
        plans, excess = plans[origins[best]], excess[best]
        after = np.where(moves[origins[best]] < 0, instead[movable], period)
        plans[:, movable] = np.where(moved[best], after, plans[:, movable])
    return np.asarray(plans[0], dtype=np.intp)


def _cheapest_to_move(costs: Array, prices: Array) -> Array:
    """Those that lose least for their price and, to fill small gaps, those that lose least."""
    with np.errstate(all="ignore"):
        ranked = [np.argsort(key, kind="stable")[:_MOVABLE] for key in (costs / prices, costs)]
    return np.array(list(dict.fromkeys(np.concatenate(ranked).tolist())), dtype=np.intp)


def _knapsack(
    moves: Array, prices: Array, costs: Array, over: Array, excess: Array
) -> tuple[Array, Array, Array, Array]:
    """The plan that each filling comes from, the units that it moves, its overspend and excess."""
    origins, moved = np.arange(len(over)), np.zeros(moves.shape, dtype=bool)
    width = 4 * (abs(prices).max(initial=0) or 1) / _LEVELS
    for unit, (price, cost) in enumerate(zip(prices, costs, strict=True)):
        able = np.flatnonzero(signs := moves[origins, unit])
        sources = np.append(np.arange(len(over)), able)
        over = np.append(over, over[able] + signs[able] * price)
        excess = np.append(excess, excess[able] + signs[able] * cost)
        kept = np.arange(len(over))
        if len(over) > _LEVELS:
            kept = _least_at_each(np.clip(np.ceil(over / width), -_LEVELS, _LEVELS), excess)
        origins, moved = origins[sources[kept]], moved[sources[kept]]
        moved[:, unit] = kept >= len(signs)
        over, excess = over[kept], excess[kept]
    return origins, moved, over, excess


def _least_at_each(levels: Array, values: Array) -> Array:
    """The index of the least value at each level."""
    places = levels.astype(np.intp) + _LEVELS
    least, which = np.full(2 * _LEVELS + 1, np.inf), np.full(2 * _LEVELS + 1, -1)
    np.minimum.at(least, places, values)
    winners = np.flatnonzero(values == least[places])
    np.maximum.at(which, places[winners], winners)
    return which[which >= 0]
