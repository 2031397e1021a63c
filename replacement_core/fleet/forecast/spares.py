"""The first three cumulants of a period's failures, and of the new units that it needs.

An event that renews an asset at time u is followed, within the period, by M(end − u) more on
average, where M is the renewal function. With m(u) events expected by time u, their number N in a
period has the binomial moments

    E[N] = ∫ dm(u),    E[C(N, 2)] = ∫ M(end − u) dm(u),    E[C(N, 3)] = ∫ M∗M(end − u) dm(u),

which give its cumulants. Assets are independent, so their cumulants add up.

A count with mean μ varies least if it takes only the two nearest whole numbers. With p = μ − ⌊μ⌋,
its cumulants are then μ, p(1 − p) and p(1 − p)(1 − 2p). Those come from the forecast's own means,
and only the excess over them is found here, on a grid.
"""

import math

import numpy as np

from replacement_core.fleet.forecast.renewals import InService, Transform
from replacement_core.numerics.arrays import Array, floats
from replacement_core.parameters import member
from replacement_core.solve.ties import CLEAR

_SAMPLE = 500  # assets of one group whose excess stands for that of all
_SLACK = 1e-6  # in steps


def demand(units: InService, totals: Array) -> Array:
    """The failures, and the new units that they and the preventive replacements need."""
    failures, preventive = totals[:2]
    return np.array([failures, failures + preventive if _needs_a_unit(units) else preventive])


def least_cumulants(means: Array, counts: Array) -> Array:
    """What `cumulants` would be if the counts with these means, from `demand`, varied least."""
    part = means - np.floor(means)
    variance = part * (1 - part)
    sums = [np.einsum("kpa,a->kp", each, counts) for each in (means, variance, variance * part)]
    return np.stack([sums[0], sums[1], sums[1] - 2 * sums[2]], axis=1).reshape(6, -1)


def cumulants(units: InService, totals: Array) -> Array:
    """Three for the failures and three for the new units, by period, summed over the units."""
    found, total = least_cumulants(demand(units, totals), units.counts), units.counts.sum()
    if len(units.counts) > _SAMPLE:  # a systematic sample
        evenly = (np.arange(_SAMPLE) + 0.5) * total / _SAMPLE
        rows, hits = np.unique(np.searchsorted(np.cumsum(units.counts), evenly), return_counts=True)
        units = units.take(rows, hits * total / _SAMPLE)
    for _, some, steps in units.blocks():
        on_grid = _on_a_grid(some, steps)
        least = least_cumulants(on_grid[:, 0], some.counts)
        found += (on_grid @ some.counts).reshape(6, -1) - least
    return floats(found)


def _needs_a_unit(units: InService) -> bool:
    return not member(units.successor.model, "repaired_lifetimes")()


@np.errstate(all="ignore")
def _on_a_grid(units: InService, steps: int) -> Array:
    """The cumulants, by period and by asset, of a process whose events all fall on the grid."""
    periods, assets = units.horizon.periods, np.arange(len(units.ages))
    first, later, due, chance = _cycles(units, steps)
    transform = Transform(periods * steps + 1)
    spectra = transform.forward(later)
    renewal = spectra[1:] / (1 - spectra[0])  # dM, for failures and preventive events
    events = first[1:] + transform.back(transform.forward(first[0]) * renewal)
    # The scheduled end of the current cycle may open a period, so it is kept off the grid.
    period = np.maximum(-(-due // steps) - 1, 0)
    period = period if units.budget_period is None else units.budget_period
    period = np.minimum(period, periods).astype(np.intp)
    planned = (np.arange(periods)[:, None] == period) * chance
    lag = np.clip((period + 1) * steps - due, 0, steps)

    def of_events(kinds: list[int]) -> Array:
        """The cumulants of the failures (0), the preventive events (1), or both together."""
        each_step = events[kinds, 1:].sum(axis=0).reshape(periods, steps, -1)
        one = renewal[kinds].sum(axis=0)
        # 1, M and M∗M, at each lag within a period.
        following = np.cumsum(transform.back(np.array([one, one**2]))[:, : steps + 1], axis=1)
        following = np.concatenate([np.ones_like(following[:1]), following])
        moments = np.einsum("psa,ksa->kpa", each_step, following[:, steps - 1 :: -1])
        if 1 in kinds:
            moments += planned * following[:, None, lag, assets]
        mean, pairs, triples = moments
        # From binomial moments to raw moments, and from those to cumulants.
        second, third = 2 * pairs + mean, 6 * (triples + pairs) + mean
        return np.array([mean, second - mean**2, third - 3 * mean * second + 2 * mean**3])

    if np.all(later[1:].sum(axis=(0, 1)) <= later[0].sum(axis=0) + CLEAR):
        return np.array([of_events([0]), of_events([0, 1] if _needs_a_unit(units) else [1])])
    # Failures that do not end the cycle are taken to come as a Poisson process.
    failures = np.repeat(of_events([0])[:1], 3, axis=0)
    return demand(units, np.array([failures, of_events([1])]))


def _cycles(units: InService, steps: int) -> tuple[Array, Array, Array, Array]:
    """The ends, failures and preventive events at each step of the current cycle and of a new one.

    The first lacks its scheduled replacement, whose step and chance come after them.
    """
    current, cycle, step = units.current, units.successor, units.horizon.length / steps
    ages = np.minimum(units.ages, current.deadline)
    points = np.arange(units.horizon.periods * steps + 1.0)[:, None]

    _, jump, lasting = current.to_deadline(ages)
    due = np.minimum(np.ceil((current.deadline - ages) / step - _SLACK), 2 * len(points))
    ends = np.maximum(np.minimum(ages + points * step, current.last_age()), ages)
    first = current.outlook(ages, ends)[:3] * (ages < current.deadline)
    first[:2] += np.array([lasting, jump[1]])[:, None] * (points >= due)

    # A new cycle's length is split between the two nearest steps, so that its mean is kept.
    _, new_jump, reaching = cycle.to_deadline(0 * ages)
    new_jump[0] = reaching
    middles = (points if cycle.model.discrete else points + 0.5) * step
    later = cycle.outlook(0.0, np.minimum(middles, cycle.last_age()))[:3]
    later += new_jump[:3, None] * np.clip(points + 1 - cycle.deadline / step, 0, 1)
    later[:, 0] = 0
    first, later = (np.diff(totals, axis=1, prepend=0) for totals in (first, later))
    return first, later, due.astype(np.intp), jump[2] * (current.deadline < math.inf)
