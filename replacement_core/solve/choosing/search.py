"""The global search over chosen parameters: a grid shows the dips, and their bottoms compete.

Whole parameters are searched with the real ones at their best, since one step of a whole number
may need a large move in the others.
"""

import itertools
import math
from collections.abc import Sequence

import attrs
import numpy as np

from replacement_core.numerics.arrays import Array
from replacement_core.solve.choosing.axes import Axis
from replacement_core.solve.choosing.initial_grid import ladder
from replacement_core.solve.choosing.refining import Dips, bottoms
from replacement_core.solve.choosing.trials import Trials, Trying, among_the_best, beats, untried
from replacement_core.solve.problem import Problem
from replacement_core.solve.ties import TIE

_MOST_DIPS = 12
_SMALL_COUNT, _SOARED = 200, 10


def best_values(axes: Sequence[Axis], problem: Problem, trying: Trying) -> Trials:
    """The best trial of each asset. In a tie `inf` wins, and then the least value."""
    whole, real = (
        _Search(axes, [i for i, axis in enumerate(axes) if axis.integer == integer], problem)
        for integer in (True, False)
    )

    def with_best_reals(assets: Array, values: Array) -> Trials:
        found = real.run(trying, assets.ravel(), values.reshape(-1, len(axes)))
        return found.reshape(assets.shape)

    return whole.run(with_best_reals, np.arange(problem.size), np.zeros((problem.size, len(axes))))


@attrs.frozen
class _Search:
    """The search along the axes that are `moving`, which are all whole or all real."""

    axes: Sequence[Axis]
    moving: list[int]
    problem: Problem

    def run(self, trying: Trying, assets: Array, held: Array, *, far: bool = False) -> Trials:
        """The best trial for each of these assets, with the other axes as they are in `held`."""
        if not self.moving:
            return trying(assets, held)
        axes = [self.axes[i] for i in self.moving]
        ladders = [ladder(a, len(self.axes), self.problem, far=far)[:, assets] for a in axes]
        values = np.broadcast_to(held, (*map(len, ladders), *held.shape)).copy()
        for number, rungs in enumerate(ladders):
            others = [other for other in range(len(ladders)) if other != number]
            values[..., self.moving[number]] = np.expand_dims(rungs, others)
        grid = self._on_grid(trying, np.broadcast_to(assets, values.shape[:-1]), values)
        column, rank, trials = _dips_in(grid, self.moving)

        here = trials["values"][:, self.moving]
        tops = np.array([np.max(r, axis=0, initial=-math.inf, where=r < math.inf) for r in ladders])
        tops = tops.T[column]
        gaps = np.array([_gap(rungs[:, column], here[:, i]) for i, rungs in enumerate(ladders)]).T
        endless = np.array([axis.high == math.inf for axis in axes])
        still_falling = (endless & (here == tops)).any(axis=1)
        further = np.unique(column[still_falling & (not far)])
        gaps[np.isin(column, further) | still_falling] = 0
        trials["unsure"] |= still_falling
        lows = np.broadcast_to([axis.low for axis in axes], here.shape)
        dips = Dips(assets=assets[column], trials=trials, gaps=gaps, lows=lows, highs=tops)

        table = untried(np.broadcast_to(values[(0,) * len(axes)], (_MOST_DIPS, *held.shape)))
        table[rank, column] = bottoms(dips, self.moving, trying, integer=axes[0].integer)
        best = _winners(table)
        if further.size:
            best[further] = self.run(trying, assets[further], held[further], far=True)
        return best

    def _on_grid(self, trying: Trying, assets: Array, values: Array) -> Trials:
        """Large counts make long sums: they go apart, and not at all once the cost has soared."""
        endless = [i for i in self.moving if self.axes[i].integer and self.axes[i].high == math.inf]
        counts = np.nan_to_num(values[..., endless], posinf=0).max(axis=-1, initial=0)
        small, grid = counts <= _SMALL_COUNT, untried(values)
        if small.all() or not (last := small & (counts > _SMALL_COUNT / 3)).any():
            return trying(assets, values)
        grid[small] = trying(assets[small], values[small])
        scores = np.where(grid["unmet"] > 0, math.nan, grid["score"])
        scores[grid["score"] == math.inf] = math.inf
        by_asset = tuple(range(grid.ndim - 1))
        least = np.fmin.reduce(scores, axis=by_asset)
        edge = np.min(scores, axis=by_asset, initial=math.inf, where=last)
        soared = (least > 0) & (edge > _SOARED * least) & last.any(axis=by_asset)
        if (wanted := ~small & ~soared).any():
            grid[wanted] = trying(assets[wanted], values[wanted])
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


def _gap(rungs: Array, value: Array) -> Array:
    """The distance to the further of the two neighbouring rungs; 0 at `inf`."""
    above = np.min(rungs, axis=0, initial=math.inf, where=rungs > value)
    below = np.max(rungs, axis=0, initial=-math.inf, where=rungs < value)
    return np.asarray(np.nan_to_num([above - value, value - below], posinf=0).max(axis=0))


def _winners(table: Trials) -> Trials:
    values = np.moveaxis(table["values"], -1, 0)
    keys = np.where(values == math.inf, -math.inf, values)[::-1]
    first = np.lexsort((*keys, ~among_the_best(table, TIE)), axis=0)[0]
    return np.asarray(table[first, np.arange(table.shape[1])])
