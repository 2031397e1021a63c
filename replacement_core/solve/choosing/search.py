"""The global search over chosen parameters: a grid, and a pattern search from each of its dips.

Whole parameters are searched with the real ones at their best, since one step of a whole number
may need a large move in the others.
"""

import itertools
import math
from collections.abc import Sequence

import attrs
import numpy as np

from replacement_core.numerics.arrays import Array, distinct_rows
from replacement_core.solve.choosing.axes import Axis
from replacement_core.solve.choosing.pattern_search import Dips, pattern_search
from replacement_core.solve.choosing.trials import Evaluator, Trials, among_the_best, beats, untried
from replacement_core.solve.problem import Problem
from replacement_core.solve.ties import TIE
from replacement_core.solve.time_scales import typical_life

_MOST_DIPS = 12
_SMALL_COUNT, _HOPELESS = 200, 10
# The more parameters are chosen, the fewer values each can have.
_GRID_POINTS = {1: 24, 2: 10, 3: 5}
_EVERY_VALUE = {1: 200, 2: 32, 3: 12}
_WHOLE_REACH = 2.0**12, 2.0**22  # of an endless range: at first, and if the cost still falls there
_PLAIN_CODE_REACH = 2.0**6, 2.0**12  # such code loops up to the value, one candidate at a time
_SMALLEST, _NEAR_REAL, _FAR_REAL = 1e-6, 1e6, 1e15
_LEAST_SHARE = 1e-4  # of a closed range
_LIVES = 4


def best_values(axes: Sequence[Axis], problem: Problem, evaluate: Evaluator) -> Trials:
    """The best trial of each asset. In a tie `inf` wins, and then the least value."""
    whole, real = (
        _Search(axes, [i for i, axis in enumerate(axes) if axis.integer == integer], problem)
        for integer in (True, False)
    )

    def with_best_reals(assets: Array, values: Array) -> Trials:
        found = real.run(evaluate, assets.ravel(), values.reshape(-1, len(axes)))
        return found.reshape(assets.shape)

    return whole.run(with_best_reals, np.arange(problem.size), np.zeros((problem.size, len(axes))))


@attrs.frozen
class _Search:
    """The search along the axes that are `moving`, which are all whole or all real."""

    axes: Sequence[Axis]
    moving: list[int]
    problem: Problem

    def run(self, evaluate: Evaluator, assets: Array, held: Array, *, far: bool = False) -> Trials:
        """The best trial for each of these assets, with the other axes as they are in `held`."""
        if not self.moving:
            return evaluate(assets, held)
        axes = [self.axes[i] for i in self.moving]
        grids = [_initial_grid(a, len(self.axes), self.problem, far=far)[:, assets] for a in axes]
        values = np.broadcast_to(held, (*map(len, grids), *held.shape)).copy()
        for number, points in enumerate(grids):
            others = [other for other in range(len(grids)) if other != number]
            values[..., self.moving[number]] = np.expand_dims(points, others)
        grid = self._on_grid(evaluate, np.broadcast_to(assets, values.shape[:-1]), values)
        column, rank, trials = _dips_in(grid, self.moving)

        here = trials["values"][:, self.moving]
        tops = np.array([np.max(r, axis=0, initial=-math.inf, where=r < math.inf) for r in grids])
        tops = tops.T[column]
        gaps = np.array([_gap(points[:, column], here[:, i]) for i, points in enumerate(grids)]).T
        endless = np.array([axis.high == math.inf for axis in axes])
        still_falling = (endless & (here == tops)).any(axis=1)
        further = np.unique(column[still_falling & (not far)])
        gaps[np.isin(column, further) | still_falling] = 0
        trials["unsure"] |= still_falling
        lows = np.broadcast_to([axis.low for axis in axes], here.shape)
        dips = Dips(assets=assets[column], trials=trials, gaps=gaps, lows=lows, highs=tops)

        table = untried(np.broadcast_to(values[(0,) * len(axes)], (_MOST_DIPS, *held.shape)))
        table[rank, column] = pattern_search(dips, self.moving, evaluate, integer=axes[0].integer)
        best = _winners(table)
        if further.size:
            best[further] = self.run(evaluate, assets[further], held[further], far=True)
        return best

    def _on_grid(self, evaluate: Evaluator, assets: Array, values: Array) -> Trials:
        """Evaluate the grid. Large counts make long sums, so they are skipped if hopeless."""
        endless = [i for i in self.moving if self.axes[i].integer and self.axes[i].high == math.inf]
        counts = np.nan_to_num(values[..., endless], posinf=0).max(axis=-1, initial=0)
        small, grid = counts <= _SMALL_COUNT, untried(values)
        if small.all() or not (last := small & (counts > _SMALL_COUNT / 3)).any():
            return evaluate(assets, values)
        grid[small] = evaluate(assets[small], values[small])
        scores = np.where(grid["unmet"] > 0, math.nan, grid["score"])
        scores[grid["score"] == math.inf] = math.inf
        by_asset = tuple(range(grid.ndim - 1))
        least = np.fmin.reduce(scores, axis=by_asset)
        edge = np.min(scores, axis=by_asset, initial=math.inf, where=last)
        hopeless = (least > 0) & (edge > _HOPELESS * least) & last.any(axis=by_asset)
        if (wanted := ~small & ~hopeless).any():
            grid[wanted] = evaluate(assets[wanted], values[wanted])
        return grid


def _dips_in(grid: Trials, moving: list[int]) -> tuple[Array, Array, Trials]:
    """The column, rank and trial of the deepest points that no neighbour beats.

    A level stretch counts once, by its first point. `inf` has no finite neighbour.
    """
    count = grid.ndim - 1
    is_dip, unsure = grid["unmet"] < math.inf, grid["unsure"].copy()
    endless = grid["values"][..., moving] == math.inf
    for offset in filter(any, itertools.product((-1, 0, 1), repeat=count)):
        here = tuple(slice(max(-step, 0), -step if step > 0 else None) for step in offset)
        there = tuple(slice(max(step, 0), step if step < 0 else None) for step in offset)
        adjacent = (endless[here] == endless[there]).all(axis=-1)
        if offset < (0,) * count:
            is_dip[here] &= ~adjacent | beats(grid[here], grid[there], TIE)
        else:
            is_dip[here] &= ~adjacent | ~beats(grid[there], grid[here], TIE)
        unsure[here] |= adjacent & np.isnan(grid["score"][there])
    column, trials = np.nonzero(is_dip)[-1], grid[is_dip]
    trials["unsure"] = unsure[is_dip]
    order = np.lexsort((trials["score"], trials["unmet"], column))
    column, trials = column[order], trials[order]
    rank = np.arange(len(column)) - np.searchsorted(column, column)
    kept = rank < _MOST_DIPS
    return column[kept], rank[kept], trials[kept]


def _gap(points: Array, value: Array) -> Array:
    """The distance to the further of the two neighbouring points; 0 at `inf`."""
    above = np.min(points, axis=0, initial=math.inf, where=points > value)
    below = np.max(points, axis=0, initial=-math.inf, where=points < value)
    return np.asarray(np.nan_to_num([above - value, value - below], posinf=0).max(axis=0))


def _winners(table: Trials) -> Trials:
    values = np.moveaxis(table["values"], -1, 0)
    keys = np.where(values == math.inf, -math.inf, values)[::-1]
    first = np.lexsort((*keys, ~among_the_best(table, TIE)), axis=0)[0]
    return np.asarray(table[first, np.arange(table.shape[1])])


def _initial_grid(axis: Axis, count: int, problem: Problem, *, far: bool) -> Array:
    """Rising values in a column for each asset, when `count` parameters are chosen together.

    An endless range is followed to where few optima lie beyond, or with `far` to where it stops.
    """
    points, width = _GRID_POINTS[count], axis.high - axis.low
    near, furthest = _PLAIN_CODE_REACH if problem.scalar else _WHOLE_REACH
    if not axis.integer and width < math.inf:
        shares = np.linspace(0, 1, 4 * points // 3 + 1)
        small = np.geomspace(_LEAST_SHARE, shares[1], points // 3, endpoint=False)
        steps = width * np.append(shares, small)
    elif not axis.integer:
        steps = np.append(0, np.geomspace(_SMALLEST, _NEAR_REAL, points + 1))
    elif width <= _EVERY_VALUE[count]:
        steps = np.arange(width + 1)
    else:
        near = width if width < math.inf else near
        steps = np.append(np.arange(points), np.geomspace(points, near, max(2 * points // 3, 6)))
        steps = np.append(steps, np.linspace(0, near, points) if width < math.inf else [])
    if far and width == math.inf:
        reach = furthest if axis.integer else _FAR_REAL
        steps = np.append(steps, np.geomspace(steps.max(), reach, points // 2 + 1))
    columns = steps[:, None] + np.zeros(problem.size)
    life = problem.per_asset(np.nan_to_num(typical_life(problem.model), posinf=0))
    may_be_an_age = problem.model.discrete if axis.integer else True
    if may_be_an_age and width > _LIVES * life.min() and (len(steps) < width or not axis.integer):
        ages = life * np.linspace(0, _LIVES, points + 1)[1:, None] ** 2 / _LIVES
        columns = np.vstack([columns, ages])
    values = np.minimum(axis.low + (np.rint(columns) if axis.integer else columns), axis.high)
    if axis.takes_inf and not problem.scalar:
        values = np.vstack([values, problem.per_asset(math.inf)])
    elif width < math.inf:
        values = np.where(columns >= width, axis.high, values)  # to the last bit
    return distinct_rows(values)
