"""A quick search for a plan that fills every period well.

Where prices are uneven, the hard part is to fit whole units into each cap, at which branch and
bound is slow. At the relaxation's rates, a plan loses the lower bound, plus each unit's margin
over its cheapest option, plus the worth of the money left unspent. So the periods are filled in
turn, each as a knapsack that keeps the least such excess for every level of spend, and the best
ways to fill one period are all carried on to the next.
"""

import numpy as np

from replacement_core.numerics.arrays import Array

_LEVELS = 8_192  # of spend, on either side of the cap
_CARRIED = 1_024
_MOVABLE = 60


def packed(margins: Array, prices: Array, caps: Array, rates: Array) -> Array | None:
    """An option for each unit that keeps within the caps, if the search finds any."""
    units = np.arange(len(margins))
    plans, excess = margins.argmin(axis=1)[None].astype(np.int16), np.zeros(1)
    for period, cap in enumerate(caps.tolist()):
        instead = period + 1 + margins[:, period + 1 :].argmin(axis=1)
        delay = margins[units, instead] - margins[:, period]
        movable = np.flatnonzero((plans >= period).any(axis=0) & np.isfinite(delay))
        movable = movable[_least_minding(abs(delay[movable]), abs(prices[movable, period]))]
        # 1 takes a unit into the period, −1 puts it off, and 0 is for one that is done with.
        moves = np.where(plans[:, movable] == period, -1, plans[:, movable] > period)
        over = (plans == period) @ prices[:, period] - cap
        origins, moved, over, excess = _fillings(
            moves, prices[movable, period], -delay[movable], over, excess
        )
        excess = excess - rates[period] * over
        fitting = np.flatnonzero(over <= 0)
        best = fitting[np.argsort(excess[fitting], kind="stable")[:_CARRIED]]
        if not best.size:
            return None
        plans, excess = plans[origins[best]], excess[best]
        after = np.where(moves[origins[best]] < 0, instead[movable], period)
        plans[:, movable] = np.where(moved[best], after, plans[:, movable])
    return np.asarray(plans[0], dtype=np.intp)


def _least_minding(costs: Array, prices: Array) -> Array:
    """Units to move: those that lose least for their price, and for fine work the least in all."""
    with np.errstate(all="ignore"):
        ranked = [np.argsort(key, kind="stable")[:_MOVABLE] for key in (costs / prices, costs)]
    return np.array(list(dict.fromkeys(np.concatenate(ranked).tolist())), dtype=np.intp)


def _fillings(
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
    places = levels.astype(np.intp) + _LEVELS
    least, which = np.full(2 * _LEVELS + 1, np.inf), np.full(2 * _LEVELS + 1, -1)
    np.minimum.at(least, places, values)
    winners = np.flatnonzero(values == least[places])
    np.maximum.at(which, places[winners], winners)
    return which[which >= 0]
