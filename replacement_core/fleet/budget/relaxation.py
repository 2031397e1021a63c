"""A price for each period's money, and the lower bound that it proves.

Charge λₖ ≥ 0 for each unit of money that is spent in period k, and let every asset take its
cheapest option. Whatever λ is, no plan within the caps can lose less than

    L(λ) = Σ min over options (loss + λₖ price) − Σ λₖ capₖ.

The greatest L is the optimum of the linear program in which assets may be split. It is found by
Dantzig and Wolfe's method: HiGHS mixes the plans that blocks of assets have proposed so far, and
its duals are the next λ. The work for each round is one pass over the assets.
"""

import attrs
import numpy as np
import scipy  # which loads `optimize` on first use, so a plan without a budget is spared it

from replacement_core.errors import ConvergenceError
from replacement_core.numerics.arrays import Array

_BLOCKS = 256
_MOST_ROUNDS = 400
_TOLERANCE = 1e-7
# Where a cap is filled exactly, this picks the price of more money, and not that of less.
_LEEWAY = 1e-6


@attrs.frozen(eq=False)
class Fleet:
    """Sorts of asset, each with a loss and a price for every option. The last option is free."""

    losses: Array
    prices: Array
    counts: Array
    caps: Array
    """One for each option but the last."""

    def charged(self, rates: Array) -> Array:
        charged = self.prices * np.append(rates, 0)
        return np.asarray(np.add(charged, self.losses, out=charged))

    def margins(self, rates: Array) -> Array:
        """How much dearer each option is, at these rates, than its sort's cheapest."""
        charged = self.charged(rates)
        return np.asarray(np.subtract(charged, charged.min(axis=1, keepdims=True), out=charged))


@attrs.frozen(eq=False)
class Relaxation:
    rates: Array
    """λ: what one more unit of each period's cap would save."""
    bound: float
    choices: Array
    split: Array
    """The sorts that the optimum divides among options. The others' `choices` fit the caps."""


def relax(fleet: Fleet) -> Relaxation:
    size, options = fleet.losses.shape
    rows = np.arange(size)
    # Like assets go together, so that most blocks soon have nothing new to propose.
    blocks = np.empty(size, dtype=np.intp)
    gains = fleet.losses[:, -1] - fleet.losses.min(axis=1)
    with np.errstate(all="ignore"):  # a price may be 0
        urgency = gains / fleet.prices.max(axis=1)
    blocks[np.argsort(urgency, kind="stable")] = rows * min(_BLOCKS, size) // size
    master, worth = _Master(fleet, blocks), np.full(blocks.max() + 1, np.inf)
    master.propose(np.full(size, options - 1), worth)
    best = rates = np.zeros(options - 1)
    value, bound, weights = np.inf, -np.inf, np.ones(len(worth))
    for _ in range(_MOST_ROUNDS):
        choices = fleet.charged(rates).argmin(axis=1)
        paid = fleet.prices[rows, choices] * np.append(rates, 0)[choices]
        proven = fleet.counts @ (fleet.losses[rows, choices] + paid) - rates @ fleet.caps * (
            1 + _LEEWAY
        )
        if proven > bound:
            best, bound = rates, proven
        if value - bound <= _TOLERANCE * bound or not master.propose(choices, worth, rates):
            break
        value, weights, rates, worth = master.solve()
    choices, split = master.mixed(weights)
    return Relaxation(best, float(bound + _LEEWAY * best @ fleet.caps), choices, split)


@attrs.define
class _Master:
    """The plans that have been proposed, each for one block."""

    fleet: Fleet
    blocks: Array
    rounds: list[Array] = attrs.field(factory=list)
    owners: list[Array] = attrs.field(factory=list)
    losses: list[Array] = attrs.field(factory=list)
    spends: list[Array] = attrs.field(factory=list)

    def propose(self, choices: Array, worth: Array, rates: Array | float = 0.0) -> bool:
        """Keep each block's plan if it beats the `worth` of its present mix at these rates."""
        fleet, count, options = self.fleet, len(worth), self.fleet.losses.shape[1]
        rows = np.arange(len(choices))
        losses = np.bincount(self.blocks, fleet.counts * fleet.losses[rows, choices], count)
        paid = fleet.counts * fleet.prices[rows, choices]
        spends = np.bincount(self.blocks * options + choices, paid, count * options)
        spends = spends.reshape(count, options)[:, :-1]
        better = np.flatnonzero(
            losses + (spends * rates).sum(axis=1) < worth * (1 - _TOLERANCE / 10)
        )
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
            b_ub=self.fleet.caps * (1 + _LEEWAY) / money_unit,
            A_eq=scipy.sparse.csr_array((np.ones(len(plans)), (owners, plans))),
            b_eq=np.ones(owners.max() + 1),
            method="highs",
        )
        if not found.success:
            raise ConvergenceError(f"the budget's linear program was not solved: {found.message}")
        rates = np.maximum(-found.ineqlin.marginals, 0) * loss_unit / money_unit
        return found.fun * loss_unit, found.x, rates, found.eqlin.marginals * loss_unit

    def mixed(self, weights: Array) -> tuple[Array, Array]:
        """A choice for each sort, and whether the plans with some weight disagree about it."""
        choices, split = np.full(len(self.blocks), -1), np.zeros(len(self.blocks), dtype=bool)
        each = np.split(weights, np.cumsum(list(map(len, self.owners)))[:-1])
        for proposed, owners, weight in zip(self.rounds, self.owners, each, strict=True):
            used = np.isin(self.blocks, owners[weight > 1e-9])
            split |= used & (choices >= 0) & (choices != proposed)
            choices[used] = proposed[used]
        return choices, split
