"""The renewal function M and its density m: the failures of units that are replaced at once."""

import functools
import math
from collections.abc import Callable
from typing import Any, Literal, cast, overload

import numpy as np

from replacement_core.errors import ConvergenceError, InputError, UnsupportedError, brief
from replacement_core.lifetimes.base import Lifetime
from replacement_core.lifetimes.fallbacks import kinks_of, landmarks_of
from replacement_core.lifetimes.scipy_objects import LIFETIME
from replacement_core.numerics import xp
from replacement_core.numerics.arrays import Array, Figure, Numeric, floats
from replacement_core.numerics.renewal import (
    OUTLIVED,
    SETTLED,
    RenewalTable,
    discrete_renewal_density,
)
from replacement_core.parameters import assets, member, remembered

# Cumulative hazards, from a negligible F to a negligible S.
_LEVELS = np.array(
    [1e-14, 1e-10, 1e-7, 1e-5, 1e-3, 0.02, 0.15, 0.5, 1.2, 2.5, 5, 9, 15, 23, 33, 44]
)
_MOST_PERIODS = 2**22
_ROUNDING = 1e-15  # a few units in a float's last place


@overload
def renewal_function(
    lifetime: Lifetime, times: Numeric, *, return_error: Literal[False] = ..., allow_nan: bool = ...
) -> Figure: ...
@overload
def renewal_function(
    lifetime: Lifetime, times: Numeric, *, return_error: Literal[True], allow_nan: bool = ...
) -> tuple[Figure, Figure]: ...
def renewal_function(
    lifetime: Lifetime, times: Numeric, *, return_error: bool = False, allow_nan: bool = False
) -> Figure | tuple[Figure, Figure]:
    """The expected number of failures by each time, when every failed unit is replaced.

    With `return_error`, a pair: the values, and an estimate of their absolute error. A time that
    is out of the solver's reach raises `ConvergenceError`, or with `allow_nan` gives NaN.
    """
    law, times = _checked(lifetime, times, allow_nan)
    later, _ = _evaluate(law, times, lambda table, t: table.function(t))
    values = _converged(law.cdf(times) + later, times, allow_nan)
    if not return_error:
        return values
    return values, _evaluate(law, times, lambda table, t: table.error(t))[0] + _ROUNDING * values


def renewal_density(lifetime: Lifetime, times: Numeric, *, allow_nan: bool = False) -> Figure:
    """The rate of failures at each time; in discrete time, the chance of one in each period."""
    law, times = _checked(lifetime, times, allow_nan)
    later, scale = _evaluate(law, times, lambda table, t: table.density(t))
    return _converged(law.pdf(times) + later / scale, times, allow_nan)


def _checked(lifetime: Any, times: Numeric, allow_nan: bool) -> tuple[Lifetime, Array]:
    law = LIFETIME.convert("lifetime", lifetime)
    if xp.is_precise(times):
        raise UnsupportedError("the renewal function is numerical, and cannot work in mpmath")
    given = np.asarray(times)
    if given.dtype.kind not in "iuf" or np.any(given < 0 if allow_nan else ~(given >= 0)):
        raise InputError(f"times must be numbers >= 0, got {brief(times)}")
    return law, given.astype(float, copy=False)


def _converged(values: Any, times: Array, allow_nan: bool) -> Figure:
    if not allow_nan and np.isnan(values).any():
        first = np.broadcast_to(times, np.shape(values))[np.isnan(values)].min()
        raise ConvergenceError(f"the renewal equation could not be solved as far as time {first:g}")
    return cast(Figure, values)


def _evaluate(
    lifetime: Lifetime, times: Array, read: Callable[[Any, Array], Array]
) -> tuple[Array, Array]:
    """Read each asset's table at unit scale; assets of one shape share a table."""
    standard, scale = _standard(lifetime)
    with np.errstate(all="ignore"):
        scaled = np.asarray(times / scale)
        if not standard.asset_shape:
            return read(_table(standard), scaled)[()], scale
        row = assets.flattened(standard, standard.asset_shape)
        numbers = np.arange(math.prod(standard.asset_shape)).reshape(standard.asset_shape)
        scaled, numbers = np.broadcast_arrays(scaled, numbers)
        order = np.argsort(numbers, axis=None, kind="stable")
        values = np.empty(scaled.size)
        for number, places in enumerate(order.reshape(row.asset_shape[0], -1)):
            values[places] = read(_table(assets.take(row, number)), scaled.flat[places])
        return values.reshape(scaled.shape), scale


@remembered
def _standard(lifetime: Lifetime) -> tuple[Lifetime, Array]:
    law, scale = member(lifetime, "standardized")()
    return assets.collapsed(law), scale


def _table(lifetime: Lifetime) -> Any:
    try:
        hash(lifetime)
    except TypeError:
        return _cached_table.__wrapped__(lifetime)
    return _cached_table(lifetime)


@functools.lru_cache(maxsize=512)
def _cached_table(lifetime: Lifetime) -> Any:
    if lifetime.discrete:
        return _PeriodTable(lifetime)
    marks = np.union1d(lifetime.age_at(_LEVELS), landmarks_of(lifetime)[1:])
    kinks = np.unique(kinks_of(lifetime))
    return RenewalTable(
        lifetime.cdf,
        lifetime.sf,
        float(member(lifetime, "mean")()),
        marks[(marks > 0) & (marks < math.inf)],
        kinks[(kinks > 0) & (kinks < math.inf)],
        member(lifetime, "later_renewal_density")(),
    )


class _PeriodTable:
    """The renewals after the first in discrete time, extended as later periods are asked for."""

    def __init__(self, lifetime: Lifetime) -> None:
        self._lifetime = lifetime
        self._mean = member(lifetime, "mean")()
        self._later = np.zeros(1)

    def function(self, times: Array) -> Array:
        later, index, beyond = self._locate(times)
        totals = np.cumsum(later)
        return np.where(beyond > 0, totals[-1] + beyond * self._onward(later, times), totals[index])

    def density(self, times: Array) -> Array:
        later, index, beyond = self._locate(times)
        return np.where(beyond > 0, self._onward(later, times), later[index])

    def error(self, times: Array) -> Array:
        return floats(_ROUNDING * (1 + np.sqrt(times)) * np.maximum(self.function(times), 1))

    def _locate(self, times: Array) -> tuple[Array, Array, Array]:
        reach = min(np.max(times, initial=0, where=np.isfinite(times)), _MOST_PERIODS - 1)
        later = self._later
        while len(later) <= reach and not self._settled(later):
            mass = floats(self._lifetime.pdf(np.arange(max(4.0 * len(later), 256))))
            later = self._later = discrete_renewal_density(mass) - mass
        periods = np.floor(np.nan_to_num(times, posinf=math.inf))
        index = np.minimum(periods, len(later) - 1)
        return later, index.astype(int), periods - index

    def _settled(self, later: Array) -> bool:
        """Whether m has been level at 1/μ for longer than a unit lives."""
        half = len(later) // 2
        if self._lifetime.sf(half) > OUTLIVED:
            return False
        return bool(np.all(abs(later[half:] * self._mean - 1) < SETTLED))

    def _onward(self, later: Array, times: Array) -> Array:
        return np.where(self._settled(later) | np.isinf(times), 1 / self._mean, np.nan)
