"""The cost of a policy, estimated from cycles drawn at random.

Cycle i has the discounted cost Kᵢ and the length Lᵢ. Its weight Wᵢ is Lᵢ, or with discounting
1 − e^(−δLᵢ). The objective is estimated by R = ΣK/ΣW, and by the delta method its standard
error is that of the mean of K − R W, divided by the mean of W. For a model with an objective of
its own, K is what that is the mean of, and W is 1.
"""

import contextvars
import math
import secrets
from collections.abc import Callable, Iterator
from typing import Any

import attrs
import numpy as np

from replacement_core.errors import (
    ConvergenceError,
    InputError,
    PluginError,
    UnsupportedError,
    failure,
)
from replacement_core.lifetimes import Lifetime
from replacement_core.messages import brief, message
from replacement_core.numerics.arrays import Array, Figure, Function, Numeric, figure, floats
from replacement_core.numerics.formatting import json_value
from replacement_core.parameters import Number, assets, comparable, member
from replacement_core.process import setting
from replacement_core.solve.cautions.model import inherited_simulation
from replacement_core.solve.measures import own_objective
from replacement_core.solve.protocol import Model, as_decision
from replacement_core.solve.ranges import checked_decisions
from replacement_core.solve.solver import filled_for

CYCLES = 100_000
MOST_CYCLES = 10**9
_BATCH = 2**16
_FEWEST_EFFECTIVE = 20  # cycles, of equal weight, that a standard error must rest on
_ROUNDING = 1e-13  # a smaller spread, as a share of the mean cost, is that of the arithmetic

_ALIKE = (
    "Every cycle cost the same for its length. An event too rare to have been drawn is missing "
    "from both the cost and its standard error."
)
_DOMINATED = (
    "A few cycles account for most of the spread, so the error may be far larger than the "
    "standard error says. More cycles help, unless a tail is too heavy to have a variance."
)
MOST_FAILURES = 10**9
_BLOCK = 2**19  # failures held in memory at once

_planned_cycles = contextvars.ContextVar("_planned_cycles", default=0)
"""The cycles of the whole run, so that its first batch can refuse a run that is too long."""


@attrs.frozen(kw_only=True)
class Simulation:
    """An estimate of the objective. With arrays of assets or decisions, each figure is an array.

    Attributes:
        decision: The decision that was simulated.
        cost: Cost per unit of time or, with discounting, the present value; as in `model.cost`.
        standard_error: That of `cost`, by the delta method.
        cycle_length: The mean length of the cycles drawn, not discounted.
        warning: None, or why an array holds NaN, or why the standard error is not to be trusted:
            every cycle was alike, or fewer than about 20 cycles carry the spread. It also
            tells of a simulation that was inherited, and no longer fits the formula.
        cycles: How many cycles were drawn for each figure.
        seed: The seed that gives these figures again.
    """

    decision: Figure = attrs.field(eq=comparable)
    cost: Figure = attrs.field(eq=comparable)
    standard_error: Figure = attrs.field(eq=comparable)
    cycle_length: Figure = attrs.field(eq=comparable)
    warning: Any = attrs.field(eq=comparable)
    cycles: int
    seed: int

    def to_dict(self) -> dict[str, Any]:
        """Every figure, ready for strict JSON."""
        data: dict[str, Any] = json_value(attrs.asdict(self, recurse=False))
        return data


def simulate(model: Model, decision: Numeric, cycles: int, seed: int | None) -> Simulation:
    model = filled_for(model, decision)
    decisions = checked_decisions(model, decision)
    shape = np.broadcast_shapes(model.asset_shape, decisions.shape)
    cycles, seed = _checked_cycles(cycles, math.prod(shape)), _checked_seed(seed)
    decisions = np.broadcast_to(decisions, shape)
    row = assets.flattened(model, shape)
    figures = np.full((3, decisions.size), np.nan)
    warnings = np.full(decisions.size, None, dtype=object)
    with setting(_planned_cycles, cycles * decisions.size):
        for index, x in enumerate(decisions.ravel().tolist()):
            one = assets.take(row, index)
            batches = _batches(one, x, cycles, seed)
            try:
                with np.errstate(all="ignore"):
                    figures[:, index], warnings[index] = _estimate(batches, cycles)
                    doubt = inherited_simulation(one, x, *figures[:2, index])
                warnings[index] = doubt or warnings[index]
            except (NoEstimateError, ConvergenceError) as error:
                if not shape:
                    raise
                warnings[index] = message("No estimate: {}.", failure(error))
    at, cost, spread, length, warning = assets.handed_back(shape, decisions, *figures, warnings)
    return Simulation(
        decision=figure(at if shape else as_decision(model, at)),
        cost=cost,
        standard_error=spread,
        cycle_length=length,
        warning=warning,
        cycles=cycles,
        seed=seed,
    )


def _checked_cycles(cycles: Any, runs: int) -> int:
    count = Number(low=2, integer=True).convert("cycles", cycles)
    if not isinstance(count, int):
        raise InputError(f"cycles must be one number, got {brief(cycles)}")
    if count * runs > MOST_CYCLES:
        given = f"{count:,.12g}" + (f" for each of {runs:,} cases" if runs > 1 else "")
        raise InputError(f"a simulation draws {MOST_CYCLES:,} cycles at most, got {given}")
    return count


def _checked_seed(seed: Any) -> int:
    if seed is None:
        return secrets.randbits(32)
    if isinstance(seed, bool) or not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"seed must be a whole number >= 0, got {brief(seed)}")
    return int(seed)


def _batches(
    model: Model, x: float, cycles: int, seed: int
) -> Iterator[tuple[Array, Array, Array]]:
    """The costs, weights and lengths of one asset's cycles, some at a time."""
    rng, force = np.random.default_rng(seed), model.force_of_interest
    for drawn in range(0, cycles, _BATCH):
        size = min(_BATCH, cycles - drawn)
        costs, lengths = _checked_draws(
            model, member(model, "simulate_cycles")(as_decision(model, x), rng, size), size
        )
        weights = -np.expm1(-force * lengths) if force else lengths
        yield costs, np.ones(size) if own_objective(model) else weights, lengths


def _checked_draws(model: Model, draws: Any, size: int) -> tuple[Array, Array]:
    hook = f"{type(model).__name__}.simulate_cycles"
    arrays = [np.asarray(v, dtype=float) for v in draws] if isinstance(draws, tuple) else []
    if len(arrays) != 2 or any(array.shape not in ((), (size,)) for array in arrays):
        raise PluginError(
            f"{hook} must return a tuple (costs, lengths) of {size} cycles, got {brief(draws)}"
        )
    costs, lengths = (np.broadcast_to(array, size) for array in arrays)
    _refuse_endless(lengths)
    if not (np.all(lengths >= 0) and np.all(np.isfinite(costs))):
        raise ConvergenceError(f"{hook} drew a negative length, or a figure that is not finite")
    return costs, lengths


def _estimate(
    batches: Iterator[tuple[Array, Array, Array]], cycles: int
) -> tuple[tuple[float, float, float], str | None]:
    """The ratio, its standard error and the mean length; and a warning, if one is due."""
    sums = np.zeros(7)
    for number, (costs, weights, lengths) in enumerate(batches):
        if not number:
            # Residuals from a first guess, in units of the first means, keep their digits.
            money, time = abs(costs).mean() or 1.0, weights.mean() or 1.0
            guess = costs.mean() / money
        w = weights / time
        d = costs / money - guess * w
        squares = d * d
        sums += [term.sum() for term in (w, d, squares, d * w, w * w, squares * squares, lengths)]
    total_w, total_d, dd, dw, ww, fourth, total_length = sums.tolist()
    if total_w == 0:
        raise NoEstimateError(
            "every cycle has length 0 at this decision, so it cannot be simulated"
        )
    shift = total_d / total_w
    variance = max(dd - 2 * shift * dw + shift * shift * ww, 0) / (cycles - 1)
    error = math.sqrt(variance * cycles) / total_w
    warning = _DOMINATED if dd * dd < _FEWEST_EFFECTIVE * fourth else None
    if variance <= _ROUNDING**2:
        error, warning = 0.0, _ALIKE
    unit = money / time
    return ((guess + shift) * unit, error * unit, total_length / cycles), warning


class NoEstimateError(InputError):
    """The cycles at this decision give no ratio, however many are drawn."""


def _refuse_endless(lengths: Numeric) -> None:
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
    _refuse_endless(until)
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
    cycles = max(_planned_cycles.get(), len(ends))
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
