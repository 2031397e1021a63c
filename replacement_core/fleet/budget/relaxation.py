"""The Lagrangian relaxation of the caps: a shadow price for each, and a lower bound on the loss.

Charge λₖ ≥ 0 for each unit of money that is spent in period k, and let every asset take its
cheapest option. Whatever λ is, no plan within the caps can lose less than

    L(λ) = Σ min over options (loss + λₖ price) − Σ λₖ capₖ.

The greatest L is the optimum of the linear program in which assets may be split. It is found by
Dantzig–Wolfe decomposition. Each column of the master problem is a plan for one block of assets.
The master's duals are the next λ, and one pass over the assets at that λ gives new columns.
"""

import attrs
import numpy as np
import scipy  # which loads `optimize` on first use, so a plan without a budget is spared it

from replacement_core.errors import ConvergenceError
from replacement_core.numerics.arrays import Array

_BLOCKS = 256
_MOST_ROUNDS = 400
_TOLERANCE = 1e-7
# Where a cap is filled exactly, this gives the price of more money, and not that of less.
_LEEWAY = 1e-6


@attrs.frozen(eq=False)
class Assignment:
    """A generalized assignment problem: give each unit one option, at the least loss within caps.

    Rows are types of unit, with `counts` of each. Columns are options, of which the last is free.
    """

    losses: Array
    prices: Array
    counts: Array
    caps: Array
    """One for each option but the last."""

    def charged(self, duals: Array) -> Array:
        charged = self.prices * np.append(duals, 0)
        return np.asarray(np.add(charged, self.losses, out=charged))

    def reduced_costs(self, duals: Array) -> Array:
        """How much more each option is charged, at these duals, than its type's cheapest."""
        charged = self.charged(duals)
        return np.asarray(np.subtract(charged, charged.min(axis=1, keepdims=True), out=charged))


@attrs.frozen(eq=False)
class Relaxation:
    duals: Array
    """λ: what one more unit of each period's cap would save."""
    bound: float
    choices: Array
    split: Array
    """The types that the optimum divides among options. The others' `choices` fit the caps."""


def relax(problem: Assignment) -> Relaxation:
    size, options = problem.losses.shape
    rows = np.arange(size)
    # Like assets go together, so that most blocks soon have no new column to add.
    blocks = np.empty(size, dtype=np.intp)
    gains = problem.losses[:, -1] - problem.losses.min(axis=1)
    with np.errstate(all="ignore"):  # a price may be 0
        urgency = gains / problem.prices.max(axis=1)
    blocks[np.argsort(urgency, kind="stable")] = rows * min(_BLOCKS, size) // size
    master, block_duals = _Master(problem, blocks), np.full(blocks.max() + 1, np.inf)
    master.add_columns(np.full(size, options - 1), block_duals)
    best = duals = np.zeros(options - 1)
    value, bound, weights = np.inf, -np.inf, np.ones(len(block_duals))
    for _ in range(_MOST_ROUNDS):
        choices = problem.charged(duals).argmin(axis=1)
        paid = problem.prices[rows, choices] * np.append(duals, 0)[choices]
        charged = problem.counts @ (problem.losses[rows, choices] + paid)
        lagrangian = charged - duals @ problem.caps * (1 + _LEEWAY)
        if lagrangian > bound:
            best, bound = duals, lagrangian
        converged = value - bound <= _TOLERANCE * bound
        if converged or not master.add_columns(choices, block_duals, duals):
            break
        value, weights, duals, block_duals = master.solve()
    choices, split = master.mixed(weights)
    return Relaxation(best, float(bound + _LEEWAY * best @ problem.caps), choices, split)


@attrs.define
class _Master:
    """The restricted master problem: the best mix of the plans so far, each for one block."""

    problem: Assignment
    blocks: Array
    rounds: list[Array] = attrs.field(factory=list)
    owners: list[Array] = attrs.field(factory=list)
    losses: list[Array] = attrs.field(factory=list)
    spends: list[Array] = attrs.field(factory=list)

    def add_columns(self, choices: Array, block_duals: Array, duals: Array | float = 0.0) -> bool:
        """Add each block's plan if its reduced cost is negative, and tell whether any was."""
        problem, count = self.problem, len(block_duals)
        rows, options = np.arange(len(choices)), problem.losses.shape[1]
        losses = np.bincount(self.blocks, problem.counts * problem.losses[rows, choices], count)
        paid = problem.counts * problem.prices[rows, choices]
        spends = np.bincount(self.blocks * options + choices, paid, count * options)
        spends = spends.reshape(count, options)[:, :-1]
        charged = losses + (spends * duals).sum(axis=1)
        better = np.flatnonzero(charged < block_duals * (1 - _TOLERANCE / 10))
        if better.size:
            self.rounds.append(choices.astype(np.int16))
            self.owners.append(better)
            self.losses.append(losses[better])
            self.spends.append(spends[better])
        return bool(better.size)

    def solve(self) -> tuple[float, Array, Array, Array]:
        """The best mix's loss, each plan's weight, and the duals of the caps and of the blocks."""
        owners, losses, spends = map(np.concatenate, (self.owners, self.losses, self.spends))
        plans = np.arange(len(owners))
        # HiGHS's tolerances are absolute, so a block's usual loss and spend are made 1.
        loss_unit, money_unit = losses.mean() or 1.0, spends.max() or 1.0
        found = scipy.optimize.linprog(
            losses / loss_unit,
            A_ub=scipy.sparse.csr_array(spends.T / money_unit),
            b_ub=self.problem.caps * (1 + _LEEWAY) / money_unit,
            A_eq=scipy.sparse.csr_array((np.ones(len(plans)), (owners, plans))),
            b_eq=np.ones(owners.max() + 1),
            method="highs",
        )
        if not found.success:
            raise ConvergenceError(f"the budget's linear program was not solved: {found.message}")
        duals = np.maximum(-found.ineqlin.marginals, 0) * loss_unit / money_unit
        return found.fun * loss_unit, found.x, duals, found.eqlin.marginals * loss_unit

    def mixed(self, weights: Array) -> tuple[Array, Array]:
        """A choice for each type, and whether the plans with some weight disagree about it."""
        choices, split = np.full(len(self.blocks), -1), np.zeros(len(self.blocks), dtype=bool)
        each = np.split(weights, np.cumsum(list(map(len, self.owners)))[:-1])
        for proposed, owners, weight in zip(self.rounds, self.owners, each, strict=True):
            used = np.isin(self.blocks, owners[weight > 1e-9])
            split |= used & (choices >= 0) & (choices != proposed)
            choices[used] = proposed[used]
        return choices, split
