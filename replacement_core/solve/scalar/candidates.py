"""Decisions that may be the best, and the choice among them."""

import math

import attrs
import numpy as np

from replacement_core.numerics.arrays import Array
from replacement_core.solve.problem import Problem
from replacement_core.solve.scalar import precise
from replacement_core.solve.ties import clearly_below, tied

_SNAP = 1e-9  # a search that closes in on a corner ends nearer to it than this


@attrs.frozen(kw_only=True, eq=False)
class Candidates:
    """Decisions, each with the `row` of the asset that it belongs to."""

    row: Array
    decision: Array
    cost: Array
    beaten: Array
    """Whether C falls beside it, or may, so that it loses a tie."""

    def __add__(self, other: "Candidates") -> "Candidates":
        names = attrs.fields_dict(Candidates)
        return Candidates(**{n: np.append(getattr(self, n), getattr(other, n)) for n in names})

    def least_costs(self, size: int) -> Array:
        least = np.full(size, math.inf)
        np.fmin.at(least, self.row, self.cost)
        return least

    def cheapest(self, size: int) -> Array:
        """A cheapest decision of each asset, however slight its lead; NaN if it has none."""
        decision = np.full(size, np.nan)
        best = (self.cost == self.least_costs(size)[self.row]) & (self.cost < math.inf)
        decision[self.row[best]] = self.decision[best]
        return decision

    def winners(self, problem: Problem, tie: Array) -> tuple[Array, Array]:
        """The best of each asset and its cost. In an exact tie `inf` wins, then the smallest."""
        level = tied(self.cost, self.least_costs(problem.size)[self.row], tie[self.row])
        unbeaten = np.bincount(self.row, level & ~self.beaten, problem.size) > 0
        kept = np.flatnonzero(level & (~self.beaten | ~unbeaten[self.row]))
        rank = np.where(self.decision == math.inf, -1, self.decision)
        kept = kept[np.lexsort((rank[kept], self.row[kept]))]
        rows, first, counts = np.unique(self.row[kept], return_index=True, return_counts=True)
        chosen = kept[first]
        contested = (counts > 1) & (self.cost[chosen] != 0) & np.isfinite(self.cost[chosen])
        for index in np.flatnonzero(contested & problem.supports_mpmath):
            rivals = kept[first[index] : first[index] + counts[index]]
            best = precise.cheapest(problem.take([rows[index]]), self.decision[rivals].tolist())
            chosen[index] = rivals[best]
        decision, cost = np.full((2, problem.size), np.nan)
        decision[rows], cost[rows] = self.decision[chosen], self.cost[chosen]
        return decision, cost


def snapped(problem: Problem, decision: Array, cost: Array, corners: list[Array]) -> Array:
    """Decisions moved onto a corner that they have closed in on, unless C jumps up there."""
    exact = decision
    for marks in () if problem.integer else corners:
        near = (abs(marks - decision) <= _SNAP * decision) & (decision < math.inf)
        exact = np.where(near.any(axis=0), np.where(near, marks, math.inf).min(axis=0), exact)
    exact = np.clip(exact, problem.lower, problem.upper)
    if (rows := np.flatnonzero((exact != decision) & ~np.isnan(decision))).size:
        there = problem.take(rows).cost(exact[rows])
        dearer = rows[clearly_below(cost[rows], there) | np.isnan(there)]
        exact[dearer] = decision[dearer]
    return exact
