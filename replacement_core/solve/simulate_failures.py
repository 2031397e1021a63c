"""Random failures within simulated cycles, in bounded memory and time."""

import contextvars
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from replacement_core.errors import InputError, UnsupportedError
from replacement_core.lifetimes import Lifetime
from replacement_core.numerics.arrays import Array, Function, Numeric, floats

MOST_FAILURES = 10**9
_BLOCK = 2**19  # failures held in memory at once

planned_cycles = contextvars.ContextVar("planned_cycles", default=0)
"""The cycles of the whole run, so that its first batch can refuse a run that is too long."""


class NoEstimateError(InputError):
    """The cycles at this decision give no ratio, however many are drawn."""


def refuse_endless(lengths: Numeric) -> None:
    if np.any(lengths == math.inf):
        raise NoEstimateError(
            "a cycle never ends at this decision, so it cannot be simulated; "
            "a large finite decision comes close"
        )


def draw_failures(
    lifetime: Lifetime,
    until: Numeric,
    rng: np.random.Generator,
    *,
    repaired: bool,
    worth: Function | None,
) -> Array:
    """For each cycle, the `worth` of its failures in (0, until], or else their number."""
    until = np.asarray(until, dtype=float)
    if until.ndim != 1 or not np.all(until >= 0):
        raise InputError("until must be an array with one time >= 0 for each cycle")
    refuse_endless(until)
    if not repaired:
        typical = until.mean()
        expected = typical / lifetime.restricted_mean(typical) if typical > 0 else 0.0
        return _count_arrivals(lambda size: lifetime.sample(rng, size), until, expected, worth)
    if lifetime.discrete:
        raise UnsupportedError("minimal repairs can be drawn only in continuous time")
    # On the clock of cumulative hazard, repaired failures come at random at rate 1.
    clock = floats(lifetime.cumulative_hazard(until))
    if not np.all(clock < math.inf):
        raise NoEstimateError(
            "a cycle outlasts the longest life, so its repairs have no end and cannot be simulated"
        )
    on_clock = None if worth is None else lambda level: worth(lifetime.age_at(level))
    return _count_arrivals(rng.standard_exponential, clock, clock.mean(), on_clock)


def _count_arrivals(
    draw_gaps: Callable[[int], Any],
    ends: Array,
    expected: float,
    worth: Function | None,
) -> Array:
    cycles = max(planned_cycles.get(), len(ends))
    if not expected * cycles <= MOST_FAILURES:
        raise InputError(
            f"a simulation draws {MOST_FAILURES:,} failures at most, and {cycles:,} cycles would "
            f"hold about {expected:.2g} each; ask for fewer cycles or an earlier decision"
        )
    totals, reached = np.zeros((2, len(ends)))
    running = np.flatnonzero(ends > 0)
    wanted = 1 + expected / 2
    while running.size:
        depth = max(1, int(min(wanted, _BLOCK / running.size)))
        gaps = draw_gaps(depth * running.size).reshape(depth, -1)
        arrivals = reached[running] + np.cumsum(gaps, axis=0)
        inside = arrivals <= ends[running]
        values = inside.astype(float)
        if worth is not None and inside.any():
            values[inside] = worth(arrivals[inside])
        totals[running] += values.sum(axis=0)
        reached[running] = arrivals[-1]
        # Once the rows are few, deeper blocks keep the rare long cycle from taking many rounds.
        wanted = 2 * depth if running.size < 1000 else wanted
        running = running[inside[-1]]
    return totals
