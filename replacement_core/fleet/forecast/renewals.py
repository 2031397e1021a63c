"""The renewal equation for units' expected failures, preventive replacements and spend.

A cycle ends on schedule, at age T and with chance s, or earlier in an unplanned renewal such as a
failure. The unplanned renewals form a delayed renewal process. With Φ(t) their expected number by
time t, any expected total N obeys

    N(t) = a(t) + ∫ K(t − u) dΦ(u),    or N = a + K∗Φ.

The kernel K is the total for a new unit up to its first unplanned renewal. In closed form,

    K(kT + r) = (1 + s + … + s^(k−1)) outlook(0, T) + s^k outlook(0, r),

where `outlook` is the model's total within one cycle. The forcing term a is the same for the unit
now in service, so it begins with the rest of the current cycle. Φ is itself such a total, and its
own equation gives Φ̂ = â / (1 − K̂) for the Fourier transforms of the increments.

Planned replacements are jumps of a, so they need no grid and fall exactly when they are due. Φ has
no jumps, and is found on a grid. In discrete time the grid is exact. Arrays have the kind of total
on their first axis, time on the second, and units on the last.
"""

import math
from collections.abc import Callable, Iterator

import attrs
import numpy as np
import scipy  # which loads `fft` on first use

from replacement_core.fleet.outlooks import TOTALS, Cycle
from replacement_core.fleet.periods import Horizon
from replacement_core.numerics.arrays import Array, floats
from replacement_core.solve.time_scales import laws_of

MOST_STEPS = 2**20
STEPS_PER_LIFE = 24

_REFINEMENT = 8  # at most, for early failures and for a unit that is about to fail
_CHEAP_POINTS, _MOST_DOUBLINGS = 2**18, 6
_POINTS_PER_BLOCK = 16_384  # keeps the arrays in the processor's cache
_DAMPING = 1e-10  # the damping over one length of the transform
_SLACK = 1e-9  # in steps: rounding must not push what is due at a period's end past it
_LEAST_LOG = -700  # keeps 0 × log 0 from becoming NaN
_LEAST_DECAY = 2.0**-300  # and 0 / 0, for a cycle that always lasts
_QUANTILE_HAZARDS = -np.log([0.9, 0.75, 0.5, 0.25])


@attrs.frozen(eq=False)
class InService:
    """Units of these ages, each with the cycle under way and the cycle of all its successors."""

    horizon: Horizon
    current: Cycle
    successor: Cycle
    ages: Array
    counts: Array
    """How many assets each unit stands for."""
    budget_period: Array | None = None
    """The period, from 0, in which a budget counts the planned end of the current cycle."""

    def take(self, rows: Array, counts: Array | None = None) -> "InService":
        """Some of the units, with their own counts or new ones, such as a sample's weights."""
        counts = self.counts[rows] if counts is None else counts
        period = None if self.budget_period is None else self.budget_period[rows]
        successor = self.successor.take(rows)
        current = successor if self.current is self.successor else self.current.take(rows)
        return InService(self.horizon, current, successor, self.ages[rows], counts, period)

    @np.errstate(all="ignore")
    def steps(self) -> Array:
        """Steps to the period: a power of two that resolves the cycle and the life's spread."""
        model, scale, length = self.successor.model, self.successor.deadline, self.horizon.length
        if model.discrete:
            return np.full(len(self.ages), float(length))
        for law, counts_age in laws_of(model):
            infant, early, median, late = map(law.age_at, _QUANTILE_HAZARDS)
            spread = np.fmin(median, late - early)
            aging = counts_age & (self.ages < self.current.deadline)
            sudden = np.fmin(1 / np.where(aging, law.hazard(self.ages), 0), 10 * infant)
            scale = np.fmin(scale, np.clip(sudden, spread / _REFINEMENT, spread))
        if not laws_of(model):
            scale = np.fmin(scale, length)
        return floats(2 ** np.maximum(np.ceil(np.log2(STEPS_PER_LIFE * length / scale)), 0))

    def blocks(self, *, refined: bool = True) -> Iterator[tuple[Array, "InService", int]]:
        """Rows that share a grid, their units and their steps; not those past MOST_STEPS."""
        periods, steps = self.horizon.periods, self.steps()
        if refined and not self.successor.model.discrete:
            # The grid's errors cancel among many different assets. A few can afford a finer grid.
            points = max(periods * np.sum(steps, where=steps * periods <= MOST_STEPS), 1)
            steps *= 2 ** np.clip(np.floor(np.log2(_CHEAP_POINTS / points)), 0, _MOST_DOUBLINGS)
        for count in np.unique(steps[steps * periods <= MOST_STEPS]).astype(int).tolist():
            rows = np.flatnonzero(steps == count)
            blocks = -(-len(rows) * count * periods // _POINTS_PER_BLOCK)
            for block in np.array_split(rows, min(blocks, len(rows))):
                yield block, self.take(block), count


def convolution_term(units: InService, *, refined: bool = True) -> Array:
    """K∗Φ of the `TOTALS`, at each period's end; NaN for a unit that needs too fine a grid."""
    totals = np.full((len(TOTALS), units.horizon.periods, len(units.ages)), np.nan)
    for rows, some, steps in units.blocks(refined=refined):
        totals[..., rows] = _convolution(some, steps)[:, steps - 1 :: steps]
    return totals


class Transform:
    """The damped FFT along the axis of time, which turns a convolution into a product."""

    def __init__(self, size: int) -> None:
        self.size, self.length = size, scipy.fft.next_fast_len(2 * size, real=True)
        # The series have no end, so they are damped before the transform wraps them round.
        self.damping = _DAMPING ** (np.arange(size)[:, None] / self.length)

    def forward(self, series: Array) -> Array:
        return np.asarray(scipy.fft.rfft(series * self.damping, self.length, axis=-2))

    def back(self, spectra: Array) -> Array:
        whole = scipy.fft.irfft(spectra, self.length, axis=-2)
        return floats(whole[..., : self.size, :] / self.damping)


@np.errstate(all="ignore")
def _convolution(units: InService, steps: int) -> Array:
    """K∗Φ at the end of each step, by the midpoint rule."""
    step = units.horizon.length / steps
    times = np.arange(1.0, units.horizon.periods * steps + 1)[:, None] * step
    # A renewal lies anywhere in its step, or in discrete time at the step's end.
    width = 0.0 if units.successor.model.discrete else step
    unplanned = forcing_term(units, times[:, 0], step=step, parts=1)[0]
    kernel = _kernel(units.successor, times - step + width / 2, width)
    transform = Transform(len(times))
    a, k = (transform.forward(np.diff(each, axis=-2, prepend=0)) for each in (unplanned, kernel))
    return floats(np.cumsum(transform.back(k[1:] * (a / (1 - k[0]))), axis=-2))


def _whole_cycles(
    cycle: Cycle, beyond: float
) -> tuple[Array, Array, Array, Callable[[Array], tuple[Array, Array]]]:
    """T, outlook(0, T), the jump of that at T, and a function for the powers of s."""
    before, jump, lasting = cycle.to_deadline(np.zeros(len(cycle.x)))
    decay = np.clip(np.log(lasting), _LEAST_LOG, -_LEAST_DECAY)
    each = 1 / np.expm1(decay)

    def repeats(count: Array) -> tuple[Array, Array]:
        """1 + s + … + s^(k−1) and s^k, for k = `count`."""
        lost = np.expm1(count * decay)
        return lost * each, 1 + lost

    # Without a deadline, one past the horizon will do.
    span = np.where(cycle.deadline < math.inf, cycle.deadline, 2 * beyond)
    return span, before + jump, jump, repeats


@np.errstate(all="ignore")
def forcing_term(
    units: InService, times: Array | None = None, *, step: float = 0, parts: int | None = None
) -> Array:
    """a(t) of the unplanned renewals and then of the `TOTALS`, or of the first `parts` of those.

    If the current cycle lasts until its planned end at time d, which has the chance `lasting`, new
    units follow. So a(t) = the current cycle's total up to t + lasting × K(t − d).
    The times must rise. They are the periods' ends by default, and may be a grid with this `step`.
    """
    times = (units.horizon.ends if times is None else times)[:, None]
    slack = _SLACK * (step or units.horizon.length)
    current, cycle, ages = units.current, units.successor, units.ages
    if np.all(cycle.deadline == math.inf):
        return cycle.outlook(ages, ages + times)[:parts]
    # A unit that is past its deadline is replaced today.
    ages = np.minimum(ages, current.deadline)
    before, jump, lasting = current.to_deadline(ages)
    since = times - (current.deadline - ages)
    renewed = since >= -slack
    forcing = np.where(renewed, (before + jump)[:parts, None], 0)
    # The current cycle, and then the later ones, are evaluated only where some unit is in them.
    if (early := ~renewed.all(axis=1)).any():
        ends = np.minimum(ages + times[: early.sum()], current.last_age())
        present = current.outlook(ages, np.maximum(ends, ages))[:parts]
        np.copyto(forcing[:, : early.sum()], present, where=~renewed[early])
    if renewed.any():
        late = slice(np.argmax(renewed.any(axis=1)), None)
        span, totals, _, repeats = _whole_cycles(cycle, times.item(-1) + units.horizon.length)
        since = np.maximum(since[late], 0)
        count = np.floor((since + slack) / span)
        whole, chance = repeats(count)
        into = np.minimum(np.maximum(since - count * span, 0), cycle.last_age())
        further = cycle.outlook(0.0, into)[:parts]
        further *= lasting * chance * renewed[late]
        forcing[:, late] += further
        forcing[:, late] += np.multiply((totals * lasting)[:parts, None], whole, out=further)
    if units.budget_period is not None and parts is None:
        # A budget's period begins with its replacements, where the grid would end the one before.
        counted = times > (units.budget_period + 0.5) * units.horizon.length
        moved = counted.astype(float) - renewed
        replaced, price = current.scheduled(ages)
        forcing[2:] += np.array([replaced, replaced * price])[:, None] * moved
    return forcing


def _kernel(cycle: Cycle, lags: Array, width: float) -> Array:
    """K, averaged over `width` round each of the `lags`."""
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
