"""From the relaxation to whole units: reduced-cost fixing, and an integer program for the rest.

At the relaxation's duals most units have one clear choice, and `packing` places the others. If that
plan's loss is U and the lower bound is L, a better plan can use only options whose reduced cost is
under U − L. The types with such a choice are the core problem, which goes to HiGHS.
"""

import math
from collections.abc import Iterator
from typing import Self

import attrs
import numpy as np
import scipy  # which loads `optimize` on first use, so a plan without a budget is spared it

from replacement_core.fleet.budget.packing import packed
from replacement_core.fleet.budget.relaxation import Assignment, Relaxation, relax
from replacement_core.numerics.arrays import Array, floats
from replacement_core.process import muting_native_output

ROUNDING = 1e-12
"""The fraction by which a sum of prices may pass a cap, as 0.1 + 0.2 passes 0.3."""

_GAP = 2e-4  # a plan that is proven to be within this fraction of the best is good enough
# Nodes times the square of the variables. A limit of time would let machines differ in the plan.
_EFFORT = 20_000_000
_MOST_VARIABLES = 4_000
_MOST_PACKED = 20_000
_COSTLY = 10  # times the median price
_MOST_BRANCHINGS = 2
_WIDE_GAP = 0.005  # a wider one may be due to one costly unit that the relaxation splits


def best_counts(
    problem: Assignment, relaxed: Relaxation, constant: float, branchings: int = _MOST_BRANCHINGS
) -> tuple[Array, float]:
    """How many of each type take each option, and a bound on their loss plus the `constant`."""
    least = constant + relaxed.bound

    def loss(counts: Array) -> float:
        return constant + float(problem.losses[counts > 0] @ counts[counts > 0])

    best = _Core.of(problem, relaxed, math.inf).by_packing(relaxed.duals)
    if (gap := loss(best) - least) <= _GAP * loss(best):
        return best, least
    if gap > _WIDE_GAP * loss(best) and branchings:
        bounds = []
        for rest, placed in _branches(problem, relaxed):
            branch, fixed = relax(rest), loss(placed)
            bound = fixed + branch.bound
            if bound < (1 - _GAP) * loss(best):
                counts, bound = best_counts(rest, branch, fixed, branchings - 1)
                best = min(best, counts + placed, key=loss)
            bounds.append(bound)
        if bounds:
            return best, max(least, min(bounds))
    core = _Core.of(problem, relaxed, gap)
    found, bound = _milp(core.problem, loss(core.fixed), scale=loss(best))
    if found is not None:
        best = min(best, core.with_the_rest(found), key=loss)
    return best, max(least, min(bound, least + core.limit))


def _branches(problem: Assignment, relaxed: Relaxation) -> Iterator[tuple[Assignment, Array]]:
    """If a very costly unit is split: the problem with it kept out of its period, and put there.

    Each comes with the counts that it has fixed.
    """
    prices, split = problem.prices.max(axis=1), relaxed.split & (problem.counts == 1)
    unit = np.argmax(np.where(split, prices, 0))
    if not (split[unit] and prices[unit] > _COSTLY * np.median(prices)):
        return
    period = np.argmin(problem.reduced_costs(relaxed.duals)[unit, :-1])
    placed, losses = np.zeros(problem.losses.shape, dtype=np.intp), problem.losses.copy()
    losses[unit, period] = math.inf
    yield attrs.evolve(problem, losses=losses), placed.copy()
    if problem.prices[unit, period] <= problem.caps[period] * (1 + ROUNDING):
        placed[unit, period] = 1
        counts = problem.counts - placed.sum(axis=1)
        yield attrs.evolve(problem, counts=counts, caps=_unspent(problem, placed)), placed


def _unspent(problem: Assignment, counts: Array) -> Array:
    return floats(np.maximum(problem.caps - np.einsum("so,so->o", counts, problem.prices)[:-1], 0))


def _cutoff(reduced: Array, chosen: Array) -> float:
    """The reduced cost that `_MOST_VARIABLES` unchosen options are under, column by column."""
    others = (column[~taken] for column, taken in zip(reduced.T, chosen.T, strict=True))
    least = [np.sort(column)[: _MOST_VARIABLES + 1].copy() for column in others]
    return float(np.sort(np.concatenate(least))[_MOST_VARIABLES])


@attrs.frozen(eq=False)
class _Core:
    """The types, in these `rows`, with a choice among options of reduced cost under the `limit`."""

    problem: Assignment
    rows: Array
    limit: float
    fixed: Array
    """The counts of all the other types."""

    @classmethod
    def of(cls, problem: Assignment, relaxed: Relaxation, limit: float) -> Self:
        reduced = problem.reduced_costs(relaxed.duals)
        chosen = relaxed.choices[:, None] == np.arange(reduced.shape[1])
        if reduced.size - len(reduced) > _MOST_VARIABLES:
            limit = min(limit, _cutoff(reduced, chosen))
        is_open = chosen | (reduced < limit) | (relaxed.split[:, None] & (reduced < math.inf))
        core = is_open.sum(axis=1) > 1
        is_open[:, -1] = True  # so that the caps can always be kept
        fixed = (chosen & ~core[:, None]) * problem.counts[:, None].astype(np.int32)
        losses = np.where(is_open[core], problem.losses[core], math.inf)
        caps = _unspent(problem, fixed)
        some = Assignment(losses, problem.prices[core], problem.counts[core], caps)
        return cls(some, np.flatnonzero(core), limit, fixed)

    def with_the_rest(self, counts: Array) -> Array:
        whole = self.fixed.copy()
        whole[self.rows] = counts
        return whole

    def by_packing(self, duals: Array) -> Array:
        """All counts, by the heuristic. If that finds no plan, the whole core waits until later."""
        problem, choices = self.problem, None
        types = np.repeat(np.arange(len(problem.counts)), problem.counts)
        if 0 < len(types) <= _MOST_PACKED:
            reduced, caps = problem.reduced_costs(duals)[types], problem.caps * (1 + ROUNDING / 2)
            choices = packed(reduced, problem.prices[types], caps, duals)
        counts = np.zeros(problem.losses.shape, dtype=np.intp)
        np.add.at(counts, (types, np.full(len(types), -1) if choices is None else choices), 1)
        return self.with_the_rest(counts)


def _milp(problem: Assignment, constant: float, scale: float) -> tuple[Array | None, float]:
    """HiGHS's best counts, and its bound on the loss: `constant` included, and near `scale`."""
    counts, caps = problem.counts, np.append(problem.caps, math.inf)
    types, options = np.nonzero(problem.losses < math.inf)
    size, variables = len(types), np.arange(len(types))
    # HiGHS's tolerances are absolute, so both kinds of figure are brought to a usual size.
    money, loss = float(abs(problem.prices).max(initial=0)) or 1.0, scale / 1e4
    prices = problem.prices[types, options] / money
    # One more variable, held at 1, carries the constant, so that the gap is of the whole loss.
    assigned = scipy.sparse.csr_array((np.ones(size), (types, variables)), (len(counts), size + 1))
    spent = scipy.sparse.csr_array((prices, (options, variables)), (len(caps), size + 1))
    with muting_native_output():  # some releases of HiGHS print a line for their developers
        found = scipy.optimize.milp(
            np.append(problem.losses[types, options], constant) / loss,
            integrality=np.ones(size + 1),
            bounds=scipy.optimize.Bounds(np.append(np.zeros(size), 1), np.append(counts[types], 1)),
            constraints=[
                scipy.optimize.LinearConstraint(assigned, counts, counts),
                scipy.optimize.LinearConstraint(spent, ub=caps / money),
            ],
            options={"mip_rel_gap": _GAP, "node_limit": 1 + _EFFORT // (size + 1) ** 2},
        )
    if found.x is None:
        return None, -math.inf
    best = np.zeros(problem.losses.shape, dtype=np.intp)
    best[types, options] = np.rint(found.x[:-1])
    return best, found.mip_dual_bound * loss
