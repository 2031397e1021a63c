"""Adaptive integrals and sums over many assets and many upper limits at once.

One fixed rule is tried first. Otherwise the range is cut at the caller's marks and at every upper
limit, panels are split until their error is negligible, and running totals give all the answers.
Assets that share an integrand share its panels. An answer that misses its tolerance is NaN.
"""

import math
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from replacement_core.numerics import precise_quadrature, xp
from replacement_core.numerics.arrays import Array, Function, Numeric, Precise, last_finite, stacked
from replacement_core.numerics.one_panel import OnePanel
from replacement_core.numerics.rules import (
    DEGREE,
    TARGET,
    TINY,
    IntegralRule,
    SumRule,
    interpolated,
)

Rule: TypeAlias = IntegralRule | SumRule

# What is still accepted of an integrand whose own rounding is above the target.
_ACCEPTED = 1e-9
_CROWDED, _HOPELESS, _MOST_ROUNDS = 64, 2048, 150
# Past _BUSY rough panels, a _SLIVER of each is tested for noise, whose error averages out.
_BUSY, _SLIVER, _AVERAGED_OUT = 12, 1e-3, 20
_PANELS_PER_BLOCK = 2048  # keeps the nodes in the processor's cache
_MANY_LIMITS = 1000
_NEGLIGIBLE_TAIL = 1e-15  # of the total: its last place
_NO_DECAY = 1 - 1e-9  # a ratio of successive doublings so near 1 cannot be told from divergence
# Changes in that ratio: below the first it is exact, and below the second a true power law.
_EXACT_RATIO, _STEADY_RATIO = 1e-13, 1e-6
_LOUDEST_NOISE = 1e-3  # of a panel's value: what is rougher is a feature
_FARTHEST = 1e300


def integral(
    weight: Function,
    lower: Numeric,
    upper: Numeric,
    against: Function | None = None,
    marks: Sequence[Array] = (),
) -> Numeric | Precise:
    """∫ weight dΦ from `lower` to `upper`, which may be infinite; Φ is `against`, or t.

    Each of `marks` lists, along its first axis, places near which the integrand changes.
    """
    if xp.is_precise(lower, upper):
        return precise_quadrature.integral(weight, lower, upper, against, _flat(marks))
    with np.errstate(all="ignore"):
        probe = np.asarray(lower, dtype=float) + 1
        shapes = [np.shape(function(probe)) for function in (weight, against) if function]
        return _accumulate(IntegralRule(weight, against), lower, upper, marks, shapes)


def series(
    term: Function, first: Numeric, last: Numeric, marks: Sequence[Array] = ()
) -> Numeric | Precise:
    """Σ term(n) for n from `first` to `last`, which may be infinite."""
    if xp.is_precise(first, last):
        return precise_quadrature.series(term, first, last, _flat(marks))
    with np.errstate(all="ignore"):
        first = np.asarray(first, dtype=float)
        return _accumulate(SumRule(term), first - 1, np.floor(last), marks, [np.shape(term(first))])


def _flat(marks: Sequence[Array]) -> list[float]:
    return sorted({mark for listed in marks for mark in listed.ravel().tolist() if mark < math.inf})


def _accumulate(
    rule: Rule,
    lower: Numeric,
    upper: Numeric,
    marks: Sequence[Array],
    shapes: list[tuple[int, ...]],
) -> Array:
    """Lay the work out with a column for each integrand and a row for each of its upper limits.

    `own` is the shape of the distinct integrands: 1 on the axes along which only `upper` varies.
    """
    own = np.broadcast_shapes(np.shape(lower), *shapes, *(m.shape[1:] for m in marks))
    shape = np.broadcast_shapes(own, np.shape(upper))
    if 0 in shape:
        return np.zeros(shape)
    own = (1,) * (len(shape) - len(own)) + own
    shared = [axis for axis in range(len(shape)) if own[axis] == 1]
    front = list(range(len(shared)))
    moved = np.moveaxis(np.broadcast_to(upper, shape), shared, front)
    start = np.broadcast_to(np.asarray(lower, dtype=float), own).reshape(1, -1)
    limits = np.maximum(moved.reshape(-1, start.size), start)
    cuts = stacked([*marks, np.zeros(1)], own).reshape(-1, start.size)
    cuts = np.where(np.isfinite(cuts) & (cuts > start), cuts, start)
    if isinstance(rule, SumRule):
        cuts = start + DEGREE * np.ceil((cuts - start) / DEGREE)

    endless = (limits == math.inf) & (start < math.inf)
    void = ~np.isfinite(start) | np.isnan(limits)
    start = np.where(np.isfinite(start), start, 0)
    limits = np.where(endless | void, start, limits)
    values = np.full(limits.shape, math.nan)
    if isinstance(rule, IntegralRule) and len(limits) == 1:  # many limits share their panels
        values[0] = _in_one_panel(
            rule, start[0], np.where(endless, math.inf, limits)[0], marks, cuts, own
        )
    if np.any(left := np.isnan(values)):
        rest = _in_panels(rule, start, np.where(left, limits, start), endless & left, cuts, own)
        values = np.where(left, rest, values)
    values = np.where(np.isnan(moved).reshape(values.shape), np.nan, values)
    return np.moveaxis(values.reshape(moved.shape), front, shared)[()]


def _in_one_panel(
    rule: IntegralRule,
    start: Array,
    limit: Array,
    marks: Sequence[Array],
    cuts: Array,
    own: tuple[int, ...],
) -> Numeric:
    """Try `OnePanel`, if marks would cut most ranges. NaN is left to the adaptive panels."""
    if ((cuts > start) & (cuts < limit)).any(axis=0).mean() < 0.5:
        return math.nan
    first_end = np.full(start.shape, math.inf)
    for listed in marks:
        end = np.broadcast_to(last_finite(listed), own).ravel()
        first_end = np.minimum(first_end, np.where(end > start, end, math.inf))
    if np.any(np.minimum(first_end, limit) == math.inf):
        return math.nan
    return OnePanel(rule, start, own).integrals(limit - start, cuts - start, first_end - start)


def _in_panels(
    rule: Rule, start: Array, limits: Array, endless: Array, cuts: Array, own: tuple[int, ...]
) -> Array:
    if endless.any():
        return _with_tail(rule, start, limits, endless, cuts, own)
    if (
        limits.shape[1] == 1
        and len(limits) > _MANY_LIMITS
        and isinstance(rule, IntegralRule)
        and limits.min() > max(start.item(), 0)
    ):
        return interpolated(
            lambda ends: _running_totals(rule, start, ends[:, None], cuts, own)[:, 0], limits[:, 0]
        )[:, None]
    return _running_totals(rule, start, limits, cuts, own)


def _with_tail(
    rule: Rule,
    start: Array,
    limits: Array,
    endless: Array,
    cuts: Array,
    own: tuple[int, ...],
) -> Array:
    """Past the last mark, double the range until a geometric series bounds what is left."""
    far = cuts.max(axis=0)
    far = first = np.where(far > start[0], far, np.maximum(2 * abs(far), DEGREE))
    pending = endless.any(axis=0)
    ends = np.vstack([limits, np.where(pending, far, start)])
    totals = _running_totals(rule, start, ends, cuts, own)
    values, total = totals[:-1], totals[-1]
    doublings = 2
    while pending.any():
        steps = np.where(pending, far * 2.0 ** np.arange(1, doublings + 1)[:, None], far)
        sums = _running_totals(rule, far[None], steps, steps, own, abs(total), running=False)
        total = np.where(pending, total + sums.sum(axis=0), total)
        ratio = sums[-1] / sums[-2]
        rest = np.where(sums[-1] == 0, 0, sums[-1] * ratio / (1 - ratio))
        uncertainty = abs(rest)
        if doublings > 2:  # a power law: its ratio settles long before its terms vanish
            drift = abs(ratio - sums[-2] / sums[-3])
            uncertainty = np.where(
                drift < _EXACT_RATIO, 0, uncertainty * np.minimum(1, drift / (1 - ratio) ** 2)
            )
        bounded = (sums[-1] == 0) | (
            (abs(ratio) < _NO_DECAY) & (uncertainty <= _NEGLIGIBLE_TAIL * abs(total))
        )
        far = steps[-1]
        doublings = min(2 * doublings, 64)
        steady = (far > 1e30 * first) & (ratio > _NO_DECAY) & (ratio < 1e3)
        if len(sums) > 2:
            steady &= abs(ratio - sums[-2] / sums[-3]) < _STEADY_RATIO
        lost = (far * 2.0**doublings > _FARTHEST) | steady
        verdict = np.where(ratio > _NO_DECAY, np.sign(total) * math.inf, np.nan)
        ended = np.where(bounded, total + rest, np.where(lost, verdict, total))
        total = np.where(pending & np.isfinite(total), ended, total)
        pending &= ~bounded & np.isfinite(total)
    return np.where(endless, total, values)


def _running_totals(
    rule: Rule,
    start: Array,
    limits: Array,
    cuts: Array,
    own: tuple[int, ...],
    baseline: Numeric = 0.0,
    running: bool = True,
) -> Array:
    """The totals from `start` to each of `limits`, with a column for each integrand."""
    top = limits.max(axis=0)
    inside = (cuts > start) & (cuts < top)
    cuts = np.sort(np.where(inside, cuts, top), axis=0)[: inside.sum(axis=0).max()]
    edges = np.vstack([limits, cuts])
    order = np.argsort(edges, axis=0, kind="stable")
    high = np.take_along_axis(edges, order, axis=0)
    low = np.vstack([start, high[:-1]])
    rows = np.arange(len(high))[:, None]
    # A panel need only be accurate beside the total up to the first limit that includes it.
    next_limit = np.where(order < len(limits), rows, len(high) - 1)
    next_limit = np.minimum.accumulate(next_limit[::-1], axis=0)[::-1]
    sums, errors = _panel_sums(rule, low, high, next_limit, own, baseline)
    totals = np.cumsum(sums, axis=0) if running else sums
    if errors.any():
        allowed = _ACCEPTED * (np.cumsum(abs(sums), axis=0) + baseline)
        totals = np.where(np.cumsum(errors, axis=0) > allowed, np.nan, totals)
    answers = np.empty_like(totals)
    np.put_along_axis(answers, order, totals, axis=0)
    return answers[: len(limits)]


def _panel_sums(
    rule: Rule,
    low: Array,
    high: Array,
    next_limit: Array,
    own: tuple[int, ...],
    baseline: Numeric,
) -> tuple[Array, Array]:
    """Each panel's value, and the error that splitting it could not remove."""
    shape, size = low.shape, low.size
    columns = np.arange(shape[1])
    owner = np.arange(size).reshape(shape)
    compared_with = (next_limit * shape[1] + columns).ravel()
    sums, errors = np.zeros(size), np.zeros(size)
    active = high > low
    for round_number in range(_MOST_ROUNDS + 1):
        count = active.sum(axis=0)
        if not count.any():
            break
        # Move the active panels of each column to its top; the rest become empty.
        keep = np.argsort(~active, axis=0, kind="stable")[: count.max()]
        active, low, owner = active[keep, columns], low[keep, columns], owner[keep, columns]
        high = np.where(active, high[keep, columns], low)
        value, error = (np.where(active, part, 0) for part in _estimate(rule, low, high, own))

        trusted = np.where(error < 0.01 * abs(value), abs(value), 0)
        sizes = abs(sums) + np.bincount(owner.ravel(), trusted.ravel(), size)
        scale = np.cumsum(np.where(np.isfinite(sizes), sizes, 0).reshape(shape), axis=0) + baseline
        tolerance = np.where(count > _CROWDED + shape[0], _ACCEPTED / 100, TARGET)
        rough = error > tolerance * scale.ravel()[compared_with[owner]] + TINY
        if not rough.any():
            sums += np.bincount(owner.ravel(), value.ravel(), size)
            break
        middle = rule.split(low, high)
        splittable = (middle > low) & (middle < high) & (count < _HOPELESS + shape[0])
        if round_number > 1 and isinstance(rule, IntegralRule) and rough.sum(axis=0).max() > _BUSY:
            # Noise is as rough on a sliver of a panel as on the whole, and splitting cannot help.
            sliver = _estimate(rule, middle, middle + (high - middle) * _SLIVER, own)[1]
            noisy = (sliver > 0.1 * _SLIVER * error) & (error < _LOUDEST_NOISE * abs(value))
            splittable &= ~noisy
            error = np.where(noisy, error / _AVERAGED_OUT, error)
        active = rough & splittable & (round_number < _MOST_ROUNDS)
        sums += np.bincount(owner.ravel(), np.where(active, 0, value).ravel(), size)
        errors += np.bincount(owner.ravel(), np.where(rough & ~active, error, 0).ravel(), size)
        low, high = np.vstack([low, middle]), np.vstack([middle, high])
        active, owner = np.vstack([active, active]), np.vstack([owner, owner])
    return sums.reshape(shape), errors.reshape(shape)


def _estimate(rule: Rule, low: Array, high: Array, own: tuple[int, ...]) -> Array:
    found = np.empty((2, *low.shape))
    step = max(1, _PANELS_PER_BLOCK // low.shape[1])
    for first in range(0, len(low), step):
        block = slice(first, first + step)
        parts = rule.estimate(low[block].reshape(-1, *own), high[block].reshape(-1, *own))
        found[:, block] = np.reshape(parts, (2, -1, low.shape[1]))
    return found
