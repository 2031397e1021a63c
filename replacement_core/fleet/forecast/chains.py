"""What a worker does for a large fleet: the first chains of all units, the later ones of picks."""

from collections.abc import Callable, Iterable

import attrs
import numpy as np
from numpy.polynomial import chebyshev

from replacement_core.fleet.batches import Rows
from replacement_core.fleet.forecast import renewals, spares
from replacement_core.fleet.forecast.renewals import Running
from replacement_core.fleet.forecast.sampling_features import portrait
from replacement_core.fleet.forecast.stratified_sample import variance_of_sum
from replacement_core.fleet.forecast.summing import (
    BASELINE,
    FAILURES,
    POLICY,
    SCHEDULED,
    UNITS,
    Group,
    Sums,
    by_period,
    scheduled,
)
from replacement_core.fleet.outlooks import TOTALS
from replacement_core.fleet.periods import Horizon
from replacement_core.numerics.arrays import Array, floats

_VALUES_IN_CACHE = 50_000
_DEGREE = 7
_SUDDEN = 3  # failures within the horizon, at the first period's rate

_Summing = Callable[[Running, Array], tuple[Array, Array]]


@attrs.frozen(eq=False)
class FirstChains:
    """Their sums over the `sound` units, and all the units' portraits under policy and baseline."""

    sums: Sums
    sound: Array
    portraits: Array


def first(group: Group, horizon: Horizon) -> FirstChains:
    """The sums as they would be if only its echoes followed a unit's first surprise."""
    planned, idle = (group.running(side, horizon) for side in (POLICY, BASELINE))
    with np.errstate(all="ignore"):
        blocks = ((_under_the_policy, rows) for rows in _due_together(planned))
        table, policy = _in_parts(planned, group.counts, blocks)
        kinds = zip((_idle_and_smooth, _idle), _by_smoothness(idle), strict=True)
        table[BASELINE], other = _in_parts(idle, group.counts, kinds)
    portraits = np.array([policy, other])
    sound = np.isfinite(portraits).all(axis=(0, 1))
    sums = Sums(table, int(group.counts.sum()))
    if not sound.all():
        rows, portraits[..., ~sound] = np.flatnonzero(sound), 0
        some = group.take(rows, group.counts[rows])
        sums = first(some, horizon).sums if len(rows) else Sums.none(horizon)
    return FirstChains(sums, sound, portraits)


def later(group: Group, horizon: Horizon, side: slice) -> tuple[Array, Array]:
    """What picked units add to the means of `first`, and the variance of their `TOTALS`."""
    running, table = group.running(side, horizon), Sums.none(horizon).table
    terms = by_period(renewals.later_chains(running, refined=False)) * group.counts
    if side == POLICY:
        price, surprises = running.cycle.price(), by_period(renewals.first_chain(running)[:1])[0]
        terms[1:] -= _echoes(running, surprises) * _weights(group.counts, price)[:, None]
        table += _as_means(running, terms.sum(axis=-1), np.sum(terms[1] * price, axis=-1))
    else:
        terms += _missed_by_the_polynomial(running) * group.counts
        table[side] = terms.sum(axis=-1)
    return table, variance_of_sum(terms)


def further_spread(group: Group, horizon: Horizon) -> Array:
    """What picked units add to the higher cumulants of `first`."""
    running, table = group.running(POLICY, horizon), Sums.none(horizon).table
    alone = by_period(renewals.first_chain(running)[1:])
    totals = alone + by_period(renewals.later_chains(running))
    least = spares.least_cumulants(spares.needed(running, alone), group.counts)
    table[FAILURES], table[UNITS] = spares.cumulants(running, totals, group.counts) - least
    table[[FAILURES.start, UNITS.start]] = 0
    return table


def _in_parts(
    running: Running, counts: Array, parts: Iterable[tuple[_Summing, Rows]]
) -> tuple[Array, Array]:
    """The parts' sums, and their portraits in the order of the units."""
    found = [(*sum_of(running.take(r), counts[r]), r) for sum_of, r in parts if len(r)]
    sums, drawn, rows = zip(*found, strict=True)
    portraits = np.concatenate(drawn, axis=1)
    portraits[:, np.concatenate(rows)] = portraits.copy()
    return np.sum(sums, axis=0), portraits


def _due_together(running: Running) -> list[Rows]:
    """Such units are in the same kind of cycle at most times."""
    order = np.argsort(np.maximum(running.own.deadline - running.ages, 0), kind="stable")
    return np.array_split(order, -(-len(order) * running.horizon.periods // _VALUES_IN_CACHE))


def _under_the_policy(running: Running, counts: Array) -> tuple[Array, Array]:
    table, chain = Sums.none(running.horizon).table, renewals.first_chain(running)
    each = by_period(chain[:3])
    table[POLICY] = by_period(_summed(chain, counts))
    table[FAILURES], table[UNITS] = spares.least_cumulants(spares.needed(running, each[1:]), counts)
    table[SCHEDULED] = scheduled(running, each[2], counts)
    weights = _weights(counts, running.cycle.price())
    echoes = np.einsum("pa,ka->kp", _echoes(running, each[0]), weights)
    table += _as_means(running, np.insert(echoes, 0, 0, axis=0), echoes[1])
    return table, portrait(running, running.horizon.ends, chain)


def _by_smoothness(running: Running) -> tuple[Rows, Rows]:
    """The units whose first failure a polynomial can follow, and the others."""
    periods, ends = running.horizon.periods, running.horizon.ends
    soon = renewals.first_chain(running, ends[:1])[0, 0]
    smooth = (soon > 0) & (soon * periods < _SUDDEN) & (periods > _DEGREE + 2)
    return np.flatnonzero(smooth), np.flatnonzero(~smooth)


def _polynomial(horizon: Horizon) -> tuple[Array, Array]:
    """A few times, and the matrix that takes totals there to those at the periods' ends."""
    nodes = chebyshev.chebpts2(_DEGREE + 1)
    places = 2 * horizon.ends / horizon.ends[-1] - 1
    matrix = chebyshev.chebval(places, chebyshev.chebfit(nodes, np.eye(len(nodes)), _DEGREE))
    return horizon.ends[-1] * (nodes[1:] + 1) / 2, matrix[1:]


def _idle(running: Running, counts: Array) -> tuple[Array, Array]:
    chain = renewals.first_chain(running)
    return by_period(_summed(chain, counts)), portrait(running, running.horizon.ends, chain)


def _idle_and_smooth(running: Running, counts: Array) -> tuple[Array, Array]:
    times, matrix = _polynomial(running.horizon)
    chain = renewals.first_chain(running, times)
    return by_period(_summed(chain, counts) @ matrix), portrait(running, times, chain)


def _missed_by_the_polynomial(running: Running) -> Array:
    missed = np.zeros((len(TOTALS), running.horizon.periods, len(running.ages)))
    if len(rows := _by_smoothness(running)[0]):
        some, (times, matrix) = running.take(rows), _polynomial(running.horizon)
        guessed = matrix.T @ renewals.first_chain(some, times)[1:]
        missed[..., rows] = renewals.first_chain(some)[1:] - guessed
    return by_period(missed)


def _summed(chain: Array, counts: Array) -> Array:
    return floats(np.einsum("kta,a->kt", chain[1:], counts))


def _echoes(running: Running, surprises: Array) -> Array:
    """A cheap guess at the later chains' replacements, which leaves the picks little to add.

    A period's surprises had their likes one, two or more cycles earlier, and the chains that
    those began fall due in this period.
    """
    middles = running.horizon.ends[:, None] - running.horizon.length / 2
    return floats(surprises * np.floor(middles / running.cycle.deadline))


def _weights(counts: Array, price: Array) -> Array:
    """From replacements by asset to their number and their spend."""
    return np.array([counts, counts * price])


def _as_means(running: Running, totals: Array, on_successors: Array) -> Array:
    """Later `TOTALS` under the policy, in all the rows of the sums that they belong to."""
    table = Sums.none(running.horizon).table
    table[POLICY] = totals
    table[[FAILURES.start, UNITS.start]] = spares.needed(running, totals)
    table[SCHEDULED][1] = 0 if running.booked is None else on_successors
    return table
