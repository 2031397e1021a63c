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
from typing import Any, Self

import attrs
import numpy as np
import scipy.fft

from replacement_core.errors import PluginError
from replacement_core.model import ReplacementModel
from replacement_core.numerics.arrays import Array, Numeric, floats
from replacement_core.parameters import assets, member
from replacement_core.solve.laws import laws_of
from replacement_core.solve.objective import undiscounted
from replacement_core.solve.protocol import evaluate, stated
from replacement_core.solve.ties import CLEAR

TOTALS = ("failures", "preventive", "spend")
MOST_STEPS = 2**20

_STEPS_PER_LIFE = 24
_REFINEMENT = 8  # at most, for early failures and for a unit that is about to fail
_CHEAP_POINTS, _MOST_DOUBLINGS = 2**18, 6
_POINTS_PER_BLOCK = 16_384  # keeps the arrays in the processor's cache
_WRAPPED = 1e-10  # the damping over one length of the transform
_SLACK = 1e-9  # in steps: rounding must not push a wave that is due at a period's end past it
_LEAST_LOG = -700  # keeps 0 × log 0 from becoming NaN
_QUANTILE_HAZARDS = -np.log([0.9, 0.75, 0.5, 0.25])


def expected_totals(
    model: ReplacementModel, first_x: Array, x: Array, ages: Array, periods: int, length: float
) -> Array:
    """`TOTALS` by period and by asset, for a flat model with a decision and an age for each.

    The cycle under way follows `first_x`. They are NaN for an asset whose cycles are too short to
    follow so far.
    """
    totals = np.full((len(TOTALS), periods, len(ages)), np.nan)
    ages = np.floor(ages) if model.discrete else ages
    with np.errstate(all="ignore"):
        cycle = _Cycle.of(model, x)
        own = cycle if np.array_equal(first_x, x) else _Cycle.of(model, first_x)
        steps = _steps_per_period(own, cycle, ages, periods, length)
        for count in np.unique(steps[steps * periods <= MOST_STEPS]).astype(int).tolist():
            rows = np.flatnonzero(steps == count)
            for block in np.array_split(rows, _blocks(len(rows), count * periods)):
                running = _running_totals(
                    own.take(block), cycle.take(block), ages[block], periods, count, length
                )
                totals[..., block] = np.diff(running, axis=1, prepend=0)
    return totals


def check_outlook(model: ReplacementModel, x: float) -> None:
    """Refuse an `outlook` that belongs to another policy, as an inherited one may."""
    with np.errstate(all="ignore"):
        deadline = _Cycle.of(model, np.array([x])).deadline
        given = _ask(model, x, 0.0, deadline)[-1].item() if deadline < math.inf else math.nan
        spent = float(evaluate(undiscounted(model), "cycle", x)[0])
    if abs(given - spent) > CLEAR * max(abs(spent), abs(given)):
        raise PluginError(
            f"{type(model).__name__}.outlook spends {given:g} in a cycle, but its cycle costs "
            f"{spent:g}, so it cannot give a forecast"
        )


def _blocks(size: int, points: int) -> int:
    return min(size, -(-size * points // _POINTS_PER_BLOCK))


def _ask(model: ReplacementModel, x: Numeric, start: Numeric, end: Numeric) -> Array:
    """The chance that the cycle has ended, then `TOTALS`, along a new first axis."""

    def listed(outlook: dict[str, Array]) -> list[Array]:
        try:
            totals = [outlook[name] for name in TOTALS]
        except (KeyError, TypeError):
            raise PluginError(
                f"{type(model).__name__}.outlook must return a dict with {', '.join(TOTALS)}"
            ) from None
        return [outlook["ended"] if "ended" in outlook else totals[0] + totals[1], *totals]

    if not model.scalar:
        found = listed(member(model, "outlook")(x, start, end))
        return np.array(np.broadcast_arrays(*found, x, start, end)[:-3], dtype=float)
    points = np.broadcast(x, start, end)
    ones = [assets.take(model, row) for row in range(points.shape[-1])]
    each = [
        listed(member(ones[i % len(ones)], "outlook")(*point)) for i, point in enumerate(points)
    ]
    return np.array(each, dtype=float).T.reshape(-1, *points.shape)


@attrs.frozen(kw_only=True)
class _Cycle:
    """Assets under their decisions, with assets on the last axis of every array."""

    model: ReplacementModel
    x: Array
    deadline: Array
    """The age T at which a cycle ends for certain; `inf` if there is none."""

    @classmethod
    def of(cls, model: ReplacementModel, x: Array) -> Self:
        due = x * stated(model, "time_step")
        certain = False
        if np.any(finite := due < math.inf):
            age = np.where(finite, due, 0)
            certain = finite & (_ask(model, x, age, age)[0] >= 1)
        return cls(model=model, x=x, deadline=np.where(certain, due, math.inf))

    def take(self, rows: Array) -> Self:
        model = assets.take(self.model, rows)
        return attrs.evolve(self, model=model, x=self.x[rows], deadline=self.deadline[rows])

    def outlook(self, start: Numeric, end: Array) -> Array:
        return _ask(self.model, self.x, start, end)

    def last_age(self) -> Array:
        """The last age before the deadline."""
        return self.deadline - 1 if self.model.discrete else np.nextafter(self.deadline, 0)

    def to_deadline(self, start: Array) -> tuple[Array, Array, Array]:
        """The totals just before the deadline, their jump at it, and the chance of reaching it.

        Reaching it is no surprise, so the first of the totals does not jump.
        """
        finite = self.deadline < math.inf
        before = self.outlook(start, np.where(finite, np.maximum(self.last_age(), start), start))
        before *= start < self.deadline
        jump = self.outlook(start, np.where(finite, self.deadline, start)) - before
        jump[0] = 0
        return before, jump, 1 - before[0]


def _steps_per_period(
    own: _Cycle, cycle: _Cycle, ages: Array, periods: int, length: float
) -> Array:
    """A power of two that makes a step short beside the cycle and beside the life's spread."""
    if cycle.model.discrete:
        return np.full(len(ages), length)
    scale = cycle.deadline
    for law, counts_age in laws_of(cycle.model):
        infant, early, median, late = map(law.age_at, _QUANTILE_HAZARDS)
        spread = np.fmin(median, late - early)
        rate = np.where(counts_age & (ages < own.deadline), law.hazard(ages), 0)
        sudden = np.fmin(1 / rate, 10 * infant)
        scale = np.fmin(scale, np.clip(sudden, spread / _REFINEMENT, spread))
    if not laws_of(cycle.model):
        scale = np.fmin(scale, length)
    steps = 2 ** np.maximum(np.ceil(np.log2(_STEPS_PER_LIFE * length / scale)), 0)
    # The grid's errors cancel among many different assets. A few can afford a finer grid.
    points = periods * np.sum(steps, where=steps * periods <= MOST_STEPS)
    doublings = np.clip(np.floor(np.log2(_CHEAP_POINTS / points)), 0, _MOST_DOUBLINGS)
    return floats(steps * 2**doublings)


def _running_totals(
    own: _Cycle, cycle: _Cycle, ages: Array, periods: int, steps: int, length: float
) -> Array:
    """`TOTALS` from today to the end of each period."""
    step = length / steps
    times = np.arange(1.0, periods * steps + 1)[:, None] * step
    # A surprise lies anywhere in its step, or in discrete time at the step's end.
    width = 0.0 if cycle.model.discrete else step
    lags = times - step + width / 2
    if np.all(cycle.deadline == math.inf):
        first, kernel = cycle.outlook(ages, ages + times), cycle.outlook(0.0, lags)
    else:
        first, kernel = _chains(own, cycle, ages, times, lags, width, _SLACK * step)
    ends: Any = slice(steps - 1, None, steps)
    return first[1:, ends] + _later_chains(first[0], kernel)[:, ends]


def _chains(
    own: _Cycle, cycle: _Cycle, ages: Array, times: Array, lags: Array, width: float, slack: float
) -> tuple[Array, Array]:
    """The first chain's totals at `times`, and a new chain's averaged over `width` round `lags`."""
    # Without a deadline, one past the horizon will do.
    span = np.where(cycle.deadline < math.inf, cycle.deadline, 2 * times[-1])
    last = cycle.last_age()
    before, jump, lasting = cycle.to_deadline(np.zeros(len(ages)))
    decay = np.maximum(np.log(lasting), _LEAST_LOG)

    def repeats(count: Array) -> tuple[Array, Array]:
        """The expected number of whole cycles among the first `count`, and the chance of all."""
        lost = np.expm1(count * decay)
        return np.where(decay < 0, lost / np.expm1(decay), count), 1 + lost

    # A unit that is past its own deadline is replaced today.
    ages = np.minimum(ages, own.deadline)
    own_before, own_jump, own_lasting = own.to_deadline(ages)
    since = times - (own.deadline - ages)
    renewed = since >= -slack
    count = np.floor((np.maximum(since, 0) + slack) / span)
    whole, chance = repeats(count)
    start = np.where(renewed, 0, ages)
    end = np.where(renewed, np.maximum(since - count * span, 0), ages + times)
    x, stop = np.where(renewed, cycle.x, own.x), np.where(renewed, last, own.last_age())
    first = _ask(cycle.model, x, start, np.minimum(end, stop))
    first *= np.where(renewed, own_lasting * chance, 1)
    first += (own_before + own_jump)[:, None] * renewed
    first += (before + jump)[:, None] * (own_lasting * whole)

    count = np.floor(lags / span)
    whole, chance = repeats(count)
    into = np.maximum(lags - count * span, 0)
    kernel = cycle.outlook(0.0, np.minimum(into, last))
    kernel *= chance
    kernel += (before + jump)[:, None] * whole
    if width:
        # A jump within half a width of the lag counts in part.
        coming = np.maximum(0.5 - (span - into) / width, 0) * chance
        past = np.where(count > 0, np.maximum(0.5 - into / width, 0), 0) * repeats(count - 1)[1]
        kernel += jump[:, None] * (coming - np.nan_to_num(past))
    return first, kernel


def _later_chains(first: Array, kernel: Array) -> Array:
    """The running `TOTALS` of all the chains after the first, whose surprises are `first`."""
    size = len(first)
    length = scipy.fft.next_fast_len(2 * size, real=True)
    # The series have no end, so they are damped before the transform wraps them round.
    damping = _WRAPPED ** (np.arange(size)[:, None] / length)

    def transformed(running: Array) -> Array:
        steps = np.diff(running, axis=-2, prepend=0)
        return np.asarray(scipy.fft.rfft(steps * damping, length, axis=-2))

    spectra = transformed(kernel)
    surprises = transformed(first) / (1 - spectra[0])
    each_step = scipy.fft.irfft(spectra[1:] * surprises, length, axis=-2)[:, :size] / damping
    return floats(np.cumsum(each_step, axis=-2))
