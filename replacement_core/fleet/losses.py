"""What is lost by replacing a unit in service at another time than its best.

Let B(x) and A(x) be a cycle's expected cost and length, both discounted, and C* the least B/A. Then
g(x) = B(x) − C* A(x) is the relative cost of a cycle. A unit of age a that is replaced at x loses

    (g(x) − the least g from a on) / w(a),

in today's money, where w(a) is the discounted chance that a cycle lasts to a. If w is too small to
divide by, the loss comes from the marginal cost U = B′/A′, as ∫ₐˣ (U(t) − C*) w(t)/w(a) dt.
"""

import math
from typing import Any, Self

import attrs
import numpy as np

from replacement_core.errors import UnsupportedError
from replacement_core.fleet.outlooks import ask, check_outlook
from replacement_core.fleet.periods import Horizon
from replacement_core.model import ReplacementModel
from replacement_core.numerics import xp
from replacement_core.numerics.arrays import Array, floats
from replacement_core.parameters import assets, overrides
from replacement_core.solve.protocol import evaluate, name_of
from replacement_core.solve.ranges import search_range
from replacement_core.solve.result import Result, due_at_ages
from replacement_core.solve.ties import CLEAR

_LEAST_WEIGHT = 1e-5  # below this w, the rounding of g would show in the fifth digit of a loss
_NEGLIGIBLE = 1e-13  # a chance of still running that adds nothing to an integral


@attrs.frozen(eq=False)
class Options:
    """When each unit (a row) may be replaced: at the start of each period, or "later" (columns).

    "Later" is the unit's best time from the horizon on. A row of NaN is not known.
    """

    losses: Array
    waiting: Array
    """What a further period's delay would add to the loss."""
    prices: Array
    """The preventive cost, at face value."""
    later: Array
    """The time from today until the last option."""

    @classmethod
    def unknown(cls, size: int, horizon: Horizon) -> Self:
        losses, waiting, prices = np.full((3, size, horizon.periods + 1), math.nan)
        return cls(losses, waiting, prices, np.full(size, math.nan))

    def put(self, rows: Array, other: "Options") -> None:
        for name in attrs.fields_dict(Options):
            getattr(self, name)[rows] = getattr(other, name)


def options_of(
    result: Result[ReplacementModel],
    rows: Array,
    ages: Array,
    horizon: Horizon,
    lower: float | None,
) -> Options:
    """For units of these ages, each being the result's asset in that row."""
    model = assets.take(result.model, rows) if result.model.asset_shape else result.model
    rate = np.ravel(result.cost_rate)[rows]
    ages = np.floor(ages) if model.discrete else ages
    starts = ages + horizon.length * np.arange(horizon.periods + 1)[:, None]
    best, later = (age + due_at_ages(result, rows, age) for age in (ages, starts[-1]))
    known = ~np.isnan(best + later + rate)
    least, greatest = search_range(model, lower, None)
    if np.any(greatest < math.inf):
        raise UnsupportedError(
            f"{name_of(model)!r} has a last age, past which a budget cannot delay"
        )
    x = np.vstack([starts, later + horizon.length, later, best])
    too_soon = x < least
    x = np.where(known, np.maximum(x, least), least + 1)
    with np.errstate(all="ignore"):
        excess = _excess(model, rate, np.where(known, ages, 0), x)
        # A unit that is best kept for good loses nothing by that, however its cycle ends.
        kept = best == math.inf
        excess = np.where(kept, np.where(x == math.inf, 0, math.inf), excess)
        losses = np.where(too_soon, math.inf, excess - excess.min(axis=0))
        # The rows of x are the periods' starts, the horizon, later plus a period, later, and best.
        options = np.array([*range(horizon.periods), -2])
        own, prices = losses[options], _prices(model, x[options])
        delayed = losses[[*range(1, horizon.periods + 1), -3]]
        known &= ~np.isnan(own).any(axis=0) & np.isfinite(own[-1]) & ~np.isnan(prices).any(axis=0)
        tables = own, delayed - own, prices, later - ages
        return Options(*(np.where(known, table, math.nan).T for table in tables))


def _excess(model: ReplacementModel, rate: Array, ages: Array, x: Array) -> Array:
    """g(x)/w(a), apart from a constant for each unit."""
    spent, length = evaluate(model, "cycle", x)
    weight = _running(model, 0 * ages, ages) * model.discount(ages)
    excess = floats((spent - rate * length) / weight)
    if (tiny := np.flatnonzero(weight < _LEAST_WEIGHT)).size:
        some = assets.take(model, tiny)
        excess[:, tiny] = _excess_by_integral(some, rate[tiny], ages[tiny], x[:, tiny])
    return excess


def _excess_by_integral(model: ReplacementModel, rate: Array, ages: Array, x: Array) -> Array:
    """The same from the marginal cost; NaN for a model without one."""
    if not overrides(model, "marginal_cost"):
        return np.full(x.shape, math.nan)
    order = np.argsort(x, axis=0)
    waits = np.take_along_axis(x, order, axis=0) - ages
    # So old a unit may fail within a sliver of a period, which an integral must not step over.
    reach = waits[-1]
    while not model.discrete:
        half = reach / 2
        over = (half > 0) & (half < math.inf) & (_running(model, ages, ages + half) < _NEGLIGIBLE)
        if not over.any():
            break
        reach = np.where(over, half, reach)
    excess, done = np.zeros(x.shape), 0 * ages
    for point, wait in enumerate(np.minimum(waits, reach)):
        # Each integral starts today: one over a late stretch alone would be all rounding.
        if (units := np.flatnonzero(wait > done)).size:
            some = assets.take(model, units)
            excess[point:, units] = _integral(some, rate[units], ages[units], wait[units])
        done = wait
    return np.take_along_axis(excess, np.argsort(order, axis=0), axis=0)


def _integral(model: ReplacementModel, rate: Array, ages: Array, span: Array) -> Array:
    """The change in g/w(a) over a span from today."""

    def slope(wait: Any) -> Any:
        weight = _running(model, ages, ages + wait) * model.discount(wait)
        return xp.times(weight, evaluate(model, "marginal_cost", ages + wait) - rate)

    if model.discrete:
        return floats(ReplacementModel.sum(model, slope, 0, span - 1, age=ages))
    return floats(ReplacementModel.integrate(model, slope, 0, span, age=ages))


def _running(model: ReplacementModel, start: Array, end: Array) -> Array:
    """The chance that a cycle goes on from one age to another, if nothing is scheduled."""
    return floats(1 - ask(model, math.inf, start, end)[0])


def _prices(model: ReplacementModel, x: Array) -> Array:
    """What a replacement on schedule costs at these ages; nothing for `inf`."""
    finite = x < math.inf
    if not finite.any():
        return np.zeros_like(x)
    point, unit = np.argwhere(finite)[-1]
    check_outlook(assets.take(model, int(unit)), x[point, unit])
    age = np.where(finite, x, x[point, unit])
    _, _, replaced, spend = ask(model, age, age, age)
    if np.any(replaced < 1 - CLEAR):
        raise UnsupportedError(
            f"{name_of(model)!r} does not replace a unit for certain at its decision, so its "
            "replacements cannot be set against a budget"
        )
    return np.where(finite, spend, 0)
