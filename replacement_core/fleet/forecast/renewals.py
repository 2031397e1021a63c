"""The expected events of assets over time, from a model's `outlook` on a single cycle.

A cycle ends on schedule, at age T and with chance s, or by surprise before that. Call the cycles
up to the next surprise a chain. Its expected totals after a time kT + r are in closed form:

    K(kT + r) = (1 + s + … + s^(k−1)) outlook(0, T) + s^k outlook(0, r),

and the first chain, which starts from today's age, is that with the present cycle in front. Each
surprise starts a new chain, so the surprises Φ and any other total N obey

    Φ(t) = first(t) + ∫ K(t − u) dΦ(u),    N(t) = first(t) + ∫ K(t − u) dΦ(u),

each with its own part of `first` and K. The waves of scheduled replacements are the jumps of
`first`, so they need no grid and fall exactly when they are due. Φ has no jumps: it is found on a
grid, by fast convolution. In discrete time the grid is the periods, and nothing is approximated.
"""

import math
from collections.abc import Callable, Iterator
from typing import Self

import attrs
import numpy as np
import scipy  # which loads `fft` on first use

from replacement_core.fleet.outlooks import TOTALS, Cycle
from replacement_core.fleet.periods import Horizon
from replacement_core.model import ReplacementModel
from replacement_core.numerics.arrays import Array, floats
from replacement_core.solve.time_scales import laws_of

MOST_STEPS = 2**20
STEPS_PER_LIFE = 24

_REFINEMENT = 8  # at most, for early failures and for a unit that is about to fail
_CHEAP_POINTS, _MOST_DOUBLINGS = 2**18, 6
_POINTS_PER_BLOCK = 16_384  # keeps the arrays in the processor's cache
_WRAPPED = 1e-10  # the damping over one length of the transform
_SLACK = 1e-9  # in steps: rounding must not push a wave that is due at a period's end past it
_LEAST_LOG = -700  # keeps 0 × log 0 from becoming NaN
_LEAST_DECAY = 2.0**-300  # and 0 / 0, for a cycle that always lasts
_QUANTILE_HAZARDS = -np.log([0.9, 0.75, 0.5, 0.25])


@attrs.frozen(kw_only=True, eq=False)
class Running:
    """Units in service: the cycle under way is `own`, and those after it are `cycle`."""

    own: Cycle
    cycle: Cycle
    ages: Array
    horizon: Horizon
    booked: Array | None = None
    """The period, from 0, in which a budget counts the scheduled end of the cycle under way."""

    @classmethod
    def of(
        cls, model: ReplacementModel, first_x: Array, x: Array, ages: Array, horizon: Horizon
    ) -> Self:
        """For a flat model, with the two decisions and an age for each asset."""
        with np.errstate(all="ignore"):
            cycle = Cycle.of(model, x)
            own = cycle if np.array_equal(first_x, x) else Cycle.of(model, first_x)
        return cls(
            own=own, cycle=cycle, ages=np.floor(ages) if model.discrete else ages, horizon=horizon
        )

    def take(self, rows: Array) -> Self:
        booked = None if self.booked is None else self.booked[rows]
        cycle = self.cycle.take(rows)
        own = cycle if self.own is self.cycle else self.own.take(rows)
        return attrs.evolve(self, own=own, cycle=cycle, ages=self.ages[rows], booked=booked)

    def steps(self) -> Array:
        """The least number of steps to the period that each unit needs."""
        with np.errstate(all="ignore"):
            return _steps_per_period(self.own, self.cycle, self.ages, self.horizon.length)

    def blocks(self, *, refined: bool = True) -> Iterator[tuple[Array, Self, int]]:
        """Rows that share a number of steps to the period, without any that would need too many."""
        periods, steps = self.horizon.periods, self.steps()
        if refined and not self.cycle.model.discrete:
            # The grid's errors cancel among many different assets. A few can afford a finer grid.
            points = max(periods * np.sum(steps, where=steps * periods <= MOST_STEPS), 1)
            steps *= 2 ** np.clip(np.floor(np.log2(_CHEAP_POINTS / points)), 0, _MOST_DOUBLINGS)
        for count in np.unique(steps[steps * periods <= MOST_STEPS]).astype(int).tolist():
            rows = np.flatnonzero(steps == count)
            for block in np.array_split(rows, _blocks(len(rows), count * periods)):
                yield block, self.take(block), count


def first_chain(running: Running, times: Array | None = None) -> Array:
    """The chance of a surprise, then `TOTALS`, up to these times or each period's end, by asset."""
    times = running.horizon.ends if times is None else times
    with np.errstate(all="ignore"):
        return _first_chain(running, times[:, None], _SLACK * running.horizon.length)


def later_chains(running: Running, *, refined: bool = True) -> Array:
    """`TOTALS` to each period's end; NaN for an asset whose cycles are too short to follow."""
    totals = np.full((len(TOTALS), running.horizon.periods, len(running.ages)), np.nan)
    for rows, some, steps in running.blocks(refined=refined):
        with np.errstate(all="ignore"):
            totals[..., rows] = _later_chains(some, steps)[:, steps - 1 :: steps]
    return totals


class Transform:
    """Series along the last axis but one, to where convolution is a product, and back."""

    def __init__(self, size: int) -> None:
        self.size, self.length = size, scipy.fft.next_fast_len(2 * size, real=True)
        # The series have no end, so they are damped before the transform wraps them round.
        self.damping = _WRAPPED ** (np.arange(size)[:, None] / self.length)

    def forward(self, series: Array) -> Array:
        return np.asarray(scipy.fft.rfft(series * self.damping, self.length, axis=-2))

    def back(self, spectra: Array) -> Array:
        whole = scipy.fft.irfft(spectra, self.length, axis=-2)
        return floats(whole[..., : self.size, :] / self.damping)


def _blocks(size: int, points: int) -> int:
    return min(size, -(-size * points // _POINTS_PER_BLOCK))


def _steps_per_period(own: Cycle, cycle: Cycle, ages: Array, length: float) -> Array:
    """A power of two that makes a step short beside the cycle and beside the life's spread."""
    if cycle.model.discrete:
        return np.full(len(ages), float(length))
    scale = cycle.deadline
    for law, counts_age in laws_of(cycle.model):
        infant, early, median, late = map(law.age_at, _QUANTILE_HAZARDS)
        spread = np.fmin(median, late - early)
        rate = np.where(counts_age & (ages < own.deadline), law.hazard(ages), 0)
        sudden = np.fmin(1 / rate, 10 * infant)
        scale = np.fmin(scale, np.clip(sudden, spread / _REFINEMENT, spread))
    if not laws_of(cycle.model):
        scale = np.fmin(scale, length)
    return floats(2 ** np.maximum(np.ceil(np.log2(STEPS_PER_LIFE * length / scale)), 0))


def _later_chains(running: Running, steps: int) -> Array:
    """The `TOTALS` of all the chains after the first, from today to the end of each step."""
    step = running.horizon.length / steps
    times = np.arange(1.0, running.horizon.periods * steps + 1)[:, None] * step
    # A surprise lies anywhere in its step, or in discrete time at the step's end.
    width = 0.0 if running.cycle.model.discrete else step
    surprises = _first_chain(running, times, _SLACK * step, parts=1)[0]
    kernel = _new_chain(running.cycle, times - step + width / 2, width)
    transform = Transform(len(times))
    firsts, spectra = (
        transform.forward(np.diff(totals, axis=-2, prepend=0)) for totals in (surprises, kernel)
    )
    return floats(np.cumsum(transform.back(spectra[1:] * (firsts / (1 - spectra[0]))), axis=-2))


def _whole_cycles(
    cycle: Cycle, beyond: float
) -> tuple[Array, Array, Array, Callable[[Array], tuple[Array, Array]]]:
    """A cycle's length, its totals, their jump at its end, and a function for runs of cycles."""
    before, jump, lasting = cycle.to_deadline(np.zeros(len(cycle.x)))
    decay = np.clip(np.log(lasting), _LEAST_LOG, -_LEAST_DECAY)
    each = 1 / np.expm1(decay)

    def repeats(count: Array) -> tuple[Array, Array]:
        """The expected number of whole cycles among the first `count`, and the chance of all."""
        lost = np.expm1(count * decay)
        return lost * each, 1 + lost

    # Without a deadline, one past the horizon will do.
    span = np.where(cycle.deadline < math.inf, cycle.deadline, 2 * beyond)
    return span, before + jump, jump, repeats


def _first_chain(running: Running, times: Array, slack: float, parts: int | None = None) -> Array:
    """The first so many `parts` of its totals, at rising times."""
    own, cycle, ages = running.own, running.cycle, running.ages
    if np.all(cycle.deadline == math.inf):
        return cycle.outlook(ages, ages + times)[:parts]
    # A unit that is past its own deadline is replaced today.
    ages = np.minimum(ages, own.deadline)
    own_before, own_jump, own_lasting = own.to_deadline(ages)
    since = times - (own.deadline - ages)
    renewed = since >= -slack
    first = np.where(renewed, (own_before + own_jump)[:parts, None], 0)
    # Each kind of cycle is asked about only the times at which some unit is in one.
    if (early := ~renewed.all(axis=1)).any():
        ends = np.minimum(ages + times[: early.sum()], own.last_age())
        present = own.outlook(ages, np.maximum(ends, ages))[:parts]
        np.copyto(first[:, : early.sum()], present, where=~renewed[early])
    if renewed.any():
        late = slice(np.argmax(renewed.any(axis=1)), None)
        span, totals, _, repeats = _whole_cycles(cycle, times.item(-1) + running.horizon.length)
        since = np.maximum(since[late], 0)
        count = np.floor((since + slack) / span)
        whole, chance = repeats(count)
        into = np.minimum(np.maximum(since - count * span, 0), cycle.last_age())
        further = cycle.outlook(0.0, into)[:parts]
        further *= own_lasting * chance * renewed[late]
        first[:, late] += further
        first[:, late] += np.multiply((totals * own_lasting)[:parts, None], whole, out=further)
    if running.booked is not None and parts is None:
        # A budget's period begins with its replacements, where the grid would end the one before.
        moved = 1.0 * (times > (running.booked + 0.5) * running.horizon.length) - renewed
        replaced, price = own.scheduled(ages)
        first[2:] += np.array([replaced, replaced * price])[:, None] * moved
    return first


def _new_chain(cycle: Cycle, lags: Array, width: float) -> Array:
    """Its totals, averaged over `width` round each of the `lags`."""
    if np.all(cycle.deadline == math.inf):
        return cycle.outlook(0.0, lags)
    span, totals, jump, repeats = _whole_cycles(cycle, lags.item(-1) + (width or 1))
    count = np.floor(lags / span)
    whole, chance = repeats(count)
    into = np.maximum(lags - count * span, 0)
    kernel = cycle.outlook(0.0, np.minimum(into, cycle.last_age()))
    kernel *= chance
    kernel += totals[:, None] * whole
    if width:
        # A jump within half a width of the lag counts in part.
        coming = np.maximum(0.5 - (span - into) / width, 0) * chance
        past = np.where(count > 0, np.maximum(0.5 - into / width, 0), 0) * repeats(count - 1)[1]
        kernel += jump[:, None] * (coming - np.nan_to_num(past))
    return kernel
