"""A local minimum in up to three parameters, by a pattern search that needs no derivative.

A stencil of points is tried round the best so far. It moves to a better one, grows while it has to
keep moving, and shrinks once the best lies inside it. Strides along its recent path, after Hooke
and Jeeves, let it follow a narrow valley or the edge of what a requirement allows.
"""

import itertools
import math

import attrs
import numpy as np

from replacement_core.numerics.arrays import Array
from replacement_core.solve.choosing.trials import Evaluator, Trials, among_the_best

_REACH = {1: 4, 2: 2, 3: 1}  # points on each side of the centre, by the number of parameters
_STRIDES = np.array([0.5, 1, 2, 4, 8, 16])[:, None, None]
_REMEMBERED_MOVES = 3
_ROUNDING = 1e-14
_LEVEL = 1e-11  # a stencil that rises by less has found a smooth bottom to about six digits
_NARROWEST = 1e-10  # of a real value: at the edge of a bound, the cost moves as much
_SPREADS = 4  # a dip is taken to go no further below its best point than so many times its rise
_MOST_ROUNDS = 300


@attrs.frozen(kw_only=True, eq=False)
class Dips:
    """Points on a grid, each the best of its neighbours, which lie up to `gaps` away."""

    assets: Array
    trials: Trials
    gaps: Array
    lows: Array
    highs: Array
    """Like `gaps`, these have a row for each dip and a column for each parameter that moves."""


def pattern_search(dips: Dips, moving: list[int], evaluate: Evaluator, *, integer: bool) -> Trials:
    """The best trial in each dip. One that cannot win for its asset is left rough."""
    reach = _REACH[len(moving)]
    offsets = np.array(list(itertools.product(range(-reach, reach + 1), repeat=len(moving))))
    # Of whole values that tie exactly the least wins, so no move is undone; a real one stays.
    centre_place = len(offsets) // 2 if integer else 0
    offsets = np.delete(offsets, len(offsets) // 2, axis=0)
    best = dips.trials.copy()
    steps = np.ceil(dips.gaps / (reach + 1)) if integer else dips.gaps / (reach + 1)
    path = np.repeat(best["values"][None][..., moving], _REMEMBERED_MOVES, axis=0)
    was_moving = np.zeros(len(best), dtype=bool)
    rows = np.flatnonzero((dips.gaps > (1 if integer else 0)).any(axis=1))
    for _ in range(_MOST_ROUNDS):
        if not rows.size:
            break
        centre = best["values"][rows][:, moving]
        points = centre + offsets[:, None] * steps[rows]
        if len(moving) > 1:
            strides = _STRIDES * np.nan_to_num(centre - path[0, rows])
            points = np.vstack([points, centre + (np.rint(strides) if integer else strides)])
        values = np.repeat(best["values"][None, rows], len(points), axis=0)
        inside = np.clip(points, dips.lows[rows], dips.highs[rows])
        values[..., moving] = np.where(centre == math.inf, centre, inside)
        tried = evaluate(np.broadcast_to(dips.assets[rows], values.shape[:-1]), values)
        tried = np.insert(tried, centre_place, best[rows], axis=0)
        level = among_the_best(tried, 0 if integer else _ROUNDING)
        winner = tried[np.argmax(level, axis=0), np.arange(len(rows))]
        winner["unsure"] |= best["unsure"][rows]

        move = np.nan_to_num(abs(winner["values"][:, moving] - centre))
        moved = (move > 0).any(axis=1)
        at_rim = ((move > (reach - 0.5) * steps[rows]) & (move > 0)).any(axis=1)
        path[:, rows[moved]] = np.vstack([path[1:, rows[moved]], centre[None, moved]])
        if integer:
            done = ~moved & (steps[rows] <= 1).all(axis=1)
        else:
            scale = np.maximum(abs(centre), _NARROWEST**0.5 * dips.gaps[rows])
            done = among_the_best(tried, _LEVEL).all(axis=0) | (
                ~moved & (steps[rows] <= _NARROWEST * scale).all(axis=1)
            )
        steps[rows] *= np.where(at_rim, 1 + was_moving[rows], 1 / (reach + 1))[:, None]
        steps = np.ceil(steps) if integer else steps
        best[rows], was_moving[rows] = winner, at_rim
        rows = rows[~done & (at_rim | _may_win(dips.assets, best, rows, tried[: len(offsets) + 1]))]
    best["unsure"][rows] = True
    return best


def _may_win(assets: Array, best: Trials, rows: Array, around: Trials) -> Array:
    least = np.full(assets.max() + 1, math.inf)
    np.fmin.at(least, assets, np.where(best["unmet"] == 0, best["score"], math.inf))
    rise = np.where(around["unmet"] == 0, around["score"], math.inf).max(axis=0)
    floor = best["score"][rows] - _SPREADS * (rise - best["score"][rows])
    return np.asarray(~(floor > least[assets[rows]]))
