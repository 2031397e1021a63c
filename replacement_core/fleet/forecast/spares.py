"""How far a period's failures, and the new units that it needs, may stray from their means.

An event that renews an asset at time u is followed, within the period, by M(end − u) more on
average, where M counts such events from new. So the number N of them in a period has

    E[N] = ∫ dN(u),    E[C(N, 2)] = ∫ M(end − u) dN(u),    E[C(N, 3)] = ∫ M∗M(end − u) dN(u),

which give its first three cumulants. Assets are independent, so their cumulants add up.

A count with a given mean varies least if it takes only the two nearest whole numbers. That part
comes from the forecast's own means. Only the excess over it is found here, on a grid.
"""

import math

import numpy as np

from replacement_core.fleet.forecast.renewals import Running, Transform
from replacement_core.numerics.arrays import Array, floats
from replacement_core.parameters import member
from replacement_core.solve.ties import CLEAR

_SAMPLE = 500  # assets of one group whose excess stands for that of all
_SLACK = 1e-6  # in steps


def needed(running: Running, totals: Array) -> Array:
    """The failures, and the new units that they and the preventive replacements need."""
    return np.array([totals[0], _needs_a_unit(running) * totals[0] + totals[1]])


def least_cumulants(means: Array, counts: Array) -> Array:
    """Three for each of the `means`, by period, over all these assets, if they vary least."""
    part = means - np.floor(means)
    variance = part * (1 - part)
    sums = [np.einsum("kpa,a->kp", each, counts) for each in (means, variance, variance * part)]
    return np.stack([sums[0], sums[1], sums[1] - 2 * sums[2]], axis=1)


def cumulants(running: Running, totals: Array, counts: Array) -> Array:
    """Three for the failures and three for the units needed, by period, over all these assets."""
    found = least_cumulants(needed(running, totals), counts)
    if len(counts) > _SAMPLE:
        evenly = (np.arange(_SAMPLE) + 0.5) * counts.sum() / _SAMPLE
        rows, hits = np.unique(np.searchsorted(np.cumsum(counts), evenly), return_counts=True)
        running, counts = running.take(rows), hits * counts.sum() / _SAMPLE
    for rows, some, steps in running.blocks():
        with np.errstate(all="ignore"):
            on_grid = _on_a_grid(some, steps, needs_a_unit=_needs_a_unit(running))
        found += on_grid @ counts[rows] - least_cumulants(on_grid[:, 0], counts[rows])
    return floats(found)


def _needs_a_unit(running: Running) -> bool:
    return not member(running.cycle.model, "repaired_lifetimes")()


def _on_a_grid(running: Running, steps: int, *, needs_a_unit: bool) -> Array:
    """The cumulants, by period and by asset, of a process whose events all fall on the grid."""
    periods, assets = running.horizon.periods, np.arange(len(running.ages))
    first, later, due, chance = _cycles(running, steps)
    transform = Transform(periods * steps + 1)
    spectra = transform.forward(later)
    chain = spectra[1:] / (1 - spectra[0])  # the failures and the preventive events, from new
    events = first[1:] + transform.back(transform.forward(first[0]) * chain)
    # The scheduled end of the present cycle may open a period, so it is kept off the grid.
    booked = np.maximum(-(-due // steps) - 1, 0) if running.booked is None else running.booked
    booked = np.minimum(booked, periods).astype(np.intp)
    own = (np.arange(periods)[:, None] == booked) * chance
    lag = np.clip((booked + 1) * steps - due, 0, steps)

    def spread(kinds: list[int]) -> Array:
        each_step = events[kinds, 1:].sum(axis=0).reshape(periods, steps, -1)
        one = chain[kinds].sum(axis=0)
        following = np.cumsum(transform.back(np.array([one, one**2]))[:, : steps + 1], axis=1)
        following = np.concatenate([np.ones_like(following[:1]), following])
        moments = np.einsum("psa,ksa->kpa", each_step, following[:, steps - 1 :: -1])
        mean, pairs, triples = moments + (1 in kinds) * own * following[:, None, lag, assets]
        second, third = 2 * pairs + mean, 6 * (triples + pairs) + mean
        return np.array([mean, second - mean**2, third - 3 * mean * second + 2 * mean**3])

    if np.all(later[1:].sum(axis=(0, 1)) <= later[0].sum(axis=0) + CLEAR):
        return np.array([spread([0]), spread([0, 1] if needs_a_unit else [1])])
    # Failures that do not end the cycle are taken to come as a Poisson process.
    failures = np.repeat(spread([0])[:1], 3, axis=0)
    return np.array([failures, needs_a_unit * failures + spread([1])])


def _cycles(running: Running, steps: int) -> tuple[Array, Array, Array, Array]:
    """The ends, failures and preventive events at each step of the present cycle and of a new one.

    The first lacks its scheduled replacement, whose step and chance come after them.
    """
    own, cycle, step = running.own, running.cycle, running.horizon.length / steps
    ages = np.minimum(running.ages, own.deadline)
    points = np.arange(running.horizon.periods * steps + 1.0)[:, None]

    _, jump, lasting = own.to_deadline(ages)
    due = np.minimum(np.ceil((own.deadline - ages) / step - _SLACK), 2 * len(points))
    first = own.outlook(ages, np.maximum(np.minimum(ages + points * step, own.last_age()), ages))
    first = first[:3] * (ages < own.deadline)
    first[:2] += np.array([lasting, jump[1]])[:, None] * (points >= due)

    # A new cycle's length is rounded so that its mean stays.
    _, new_jump, reaching = cycle.to_deadline(0 * ages)
    new_jump[0] = reaching
    middles = (points + 0.5 * (not cycle.model.discrete)) * step
    later = cycle.outlook(0.0, np.minimum(middles, cycle.last_age()))[:3]
    later += new_jump[:3, None] * np.clip(points + 1 - cycle.deadline / step, 0, 1)
    later[:, 0] = 0
    first, later = (np.diff(totals, axis=1, prepend=0) for totals in (first, later))
    return first, later, due.astype(np.intp), jump[2] * (own.deadline < math.inf)
