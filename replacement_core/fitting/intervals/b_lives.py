"""B-lives and the mean life, and the intervals of such figures of a fitted lifetime.

The Bp life is the age by which p per cent of units have failed.
"""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any

import attrs
import numpy as np
from scipy.linalg import block_diag

from replacement_core.errors import InputError, ReplacementError
from replacement_core.fitting.intervals.parameters import Interval, Spread
from replacement_core.fitting.intervals.profiles import PeakedLikelihood
from replacement_core.fitting.likelihood import Interpolated, Law
from replacement_core.fitting.newton import Derivatives, Mapped, Peak, Sum, stencil, unpacked
from replacement_core.fitting.records import Floats
from replacement_core.lifetimes import Competing, Lifetime
from replacement_core.messages import brief
from replacement_core.parameters import Number, member, overrides

B_LIVES = (1, 10, 50)

_PERCENT = Number(low=0, high=100, low_open=True, high_open=True)
_MOST_LIVES = 20
_FEW_AXES = 6  # with more, mixed differences cost more than the Newton steps that they save
_SOLVED = 1e-12  # in the logarithm of an age
_LONGEST_STEP = 3.0

Figure = Callable[[Lifetime], Any]  # the logarithm of something, for each asset


def levels_of(percents: Any) -> dict[str, float]:
    """Each B-life's name, and the cumulative hazard at it."""
    values = np.unique(_PERCENT.convert("b_lives", percents))
    if len(values) > _MOST_LIVES:
        raise InputError(f"b_lives takes {_MOST_LIVES} percentages at most, got {brief(percents)}")
    return {f"B{value:.10g}": -math.log1p(-value / 100) for value in values.tolist()}


def lives_of(law: Lifetime, percents: Any) -> dict[str, float]:
    ages = {name: float(law.age_at(level)) for name, level in levels_of(percents).items()}
    return ages | {"mean": float(member(law, "mean")())}


@attrs.frozen(eq=False)
class Joint:
    """The joint likelihood of independent failure modes, or that of a single fit."""

    spreads: Sequence[Spread]

    def life_bounds(self, percents: Any, quantile: float) -> dict[str, Interval]:
        found = {
            name: self.age_bounds(level, quantile) for name, level in levels_of(percents).items()
        }
        return found | {"mean": self._bounds(lambda law: np.log(member(law, "mean")()), quantile)}

    def age_bounds(self, level: float, quantile: float) -> Interval:
        """For the age at which the cumulative hazard reaches a level."""
        estimate = self._law(self._likelihood.peak.point[self._own])
        guess = float(np.log(estimate.age_at(level)))
        low, high = self._bounds(lambda law: _log_age(law, level, guess), quantile)
        if estimate.discrete:
            return max(1, float(np.ceil(low))), float(np.ceil(high))
        return low, high

    def hazard_bounds(self, age: float, quantile: float) -> Interval:
        """For the cumulative hazard at an age."""
        return self._bounds(lambda law: np.log(law.cumulative_hazard(age)), quantile)

    def _bounds(self, figure: Figure, quantile: float) -> Interval:
        quantity = _Quantity(lambda points: figure(self._law(points)))
        if not self._own.any():
            ends = np.repeat(quantity(np.empty((1, 0))), 2)
        else:
            onto = Mapped.onto(quantity, self._own)
            ends = np.array(self._likelihood.bounds(onto, quantile))
        with np.errstate(over="ignore"):
            return float(np.exp(ends[0])), float(np.exp(ends[1]))

    def _law(self, points: Floats) -> Lifetime:
        edges = np.cumsum([len(one.space.free) for one in self.spreads])[:-1]
        pairs = zip(self.spreads, np.split(points, edges, axis=-1), strict=True)
        parts = [one.space.lifetime(own) for one, own in pairs]
        return parts[0] if len(parts) == 1 else Competing(components=parts)

    @functools.cached_property
    def _own(self) -> Any:
        """The axes that are the lifetimes' parameters, and not slopes."""
        return np.hstack([np.arange(len(s.point)) < len(s.space.free) for s in self.spreads])

    @functools.cached_property
    def _likelihood(self) -> PeakedLikelihood:
        parts = [one.likelihood for one in self.spreads]
        if len(parts) == 1:
            return parts[0]
        owners = np.repeat(np.arange(len(parts)), [len(part.logarithmic) for part in parts])
        blocks = [part.peak.covariance for part in parts]
        peak = Peak(
            point=np.hstack([part.peak.point for part in parts]),
            value=sum(part.peak.value for part in parts),
            covariance=None if any(block is None for block in blocks) else block_diag(*blocks),
        )
        terms = [Mapped.onto(p.objective, owners == at) for at, p in enumerate(parts)]
        return PeakedLikelihood(Sum(terms), peak, np.hstack([part.logarithmic for part in parts]))


@attrs.frozen(eq=False)
class _Quantity:
    """NaN where the family has no such figure, or no such parameters."""

    figure: Callable[[Floats], Any]

    def __call__(self, points: Floats) -> Floats:
        try:
            with np.errstate(all="ignore"):
                return np.broadcast_to(self.figure(points), len(points))
        except ReplacementError:
            return np.full(len(points), np.nan)

    def derivatives(self, point: Floats, axes: Floats) -> Derivatives:
        offsets, weights = stencil(axes.shape[1], fine=False, mixed=axes.shape[1] <= _FEW_AXES)
        values = self(point + offsets @ axes.T)
        return unpacked(weights @ (values - values[0]))


def _log_age(lifetime: Lifetime, level: float, guess: float) -> Any:
    """Newton's method on Weibull paper, far quicker than `age_at` without a closed form."""
    if overrides(lifetime, "age_at") and not lifetime.discrete:
        return np.log(lifetime.age_at(level))
    law: Law = Interpolated(lifetime) if lifetime.discrete else lifetime
    place = np.full(lifetime.asset_shape, guess)
    low, high = place - np.inf, place + np.inf
    for _ in range(100):
        reached = law.cumulative_hazard(age := np.exp(place))
        miss = np.log(reached / level)
        low, high = np.where(miss < 0, place, low), np.where(miss > 0, place, high)
        step = -miss * reached / (age * law.hazard(age))
        step = np.clip(np.where(np.isnan(step), -miss, step), -_LONGEST_STEP, _LONGEST_STEP)
        inside = (low <= place + step) & (place + step <= high)
        last, place = place, np.where(inside, place + step, (low + high) / 2)
        # Newton's step squares the error, and a bisection only halves it.
        if not np.any(abs(place - last) > np.where(inside, math.sqrt(_SOLVED), _SOLVED)):
            break
    return place
