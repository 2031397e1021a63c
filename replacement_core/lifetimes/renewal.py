"""The renewal function M and its density m: the failures of units that are replaced at once."""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from replacement_core.errors import ConvergenceError, InputError, UnsupportedError, brief
from replacement_core.lifetimes.base import Lifetime
from replacement_core.numerics import xp
from replacement_core.numerics.renewal import RenewalTable, discrete_renewal_density
from replacement_core.parameters import Numeric, Part, assets

_LEVELS = np.array(
    [1e-14, 1e-10, 1e-7, 1e-5, 1e-3, 0.02, 0.15, 0.5, 1.2, 2.5, 5, 9, 15, 23, 33, 44]
)
_MOST_PERIODS = 2**22


def renewal_function(
    lifetime: Any, times: Numeric, *, return_error: bool = False, allow_nan: bool = False
) -> Numeric:
    """The expected number of failures by each time, when every failed unit is replaced.

    With `return_error`, a pair: the values, and an estimate of their absolute error. A time that
    is out of the solver's reach raises `ConvergenceError`, or with `allow_nan` gives NaN.
    """
    law, times = _checked(lifetime, times, allow_nan)
    later, _ = _evaluate(law, times, lambda table, t: table.function(t))
    values = _converged(law.cdf(times) + later, times, allow_nan)
    if not return_error:
        return values
    return values, _evaluate(law, times, lambda table, t: table.error(t))[0] + 1e-15 * values


def renewal_density(lifetime: Any, times: Numeric, *, allow_nan: bool = False) -> Numeric:
    """The rate of failures at each time; in discrete time, the chance of one in each period."""
    law, times = _checked(lifetime, times, allow_nan)
    later, scale = _evaluate(law, times, lambda table, t: table.density(t))
    return _converged(law.pdf(times) + later / scale, times, allow_nan)


def _checked(lifetime: Any, times: Numeric, allow_nan: bool) -> tuple[Lifetime, Numeric]:
    law = Part(Lifetime, "lifetime").convert("lifetime", lifetime)
    if xp.is_precise(times):
        raise UnsupportedError("the renewal function is numerical, and cannot work in mpmath")
    given = np.asarray(times)
    if given.dtype.kind not in "iuf" or np.any(given < 0 if allow_nan else ~(given >= 0)):
        raise InputError(f"times must be numbers >= 0, got {brief(times)}")
    return law, given.astype(float, copy=False)


def _converged(values: Numeric, times: Numeric, allow_nan: bool) -> Numeric:
    if not allow_nan and np.isnan(values).any():
        first = np.broadcast_to(times, np.shape(values))[np.isnan(values)].min()
        raise ConvergenceError(f"the renewal equation could not be solved as far as time {first:g}")
    return values


def _evaluate(
    lifetime: Lifetime, times: Numeric, read: Callable[[Any, Numeric], Numeric]
) -> tuple[Numeric, Numeric]:
    """Read each asset's table at unit scale; assets of one shape share a table."""
    standard, scale = lifetime._standard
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


def _table(lifetime: Lifetime) -> Any:
    hashable = type(lifetime).__hash__ is not None
    return _cached_table(lifetime) if hashable else _cached_table.__wrapped__(lifetime)


@functools.lru_cache(maxsize=512)
def _cached_table(lifetime: Lifetime) -> Any:
    if lifetime.discrete:
        return _PeriodTable(lifetime)
    marks = np.union1d(lifetime.age_at(_LEVELS), lifetime._landmarks[1:])
    kinks = np.unique(lifetime._kinks())
    return RenewalTable(
        lifetime.cdf,
        lifetime.sf,
        float(lifetime.mean()),
        marks[(marks > 0) & (marks < math.inf)],
        kinks[(kinks > 0) & (kinks < math.inf)],
        lifetime._later_renewal_density(),
    )


class _PeriodTable:
    """The renewals after the first in discrete time, extended as later periods are asked for."""

    def __init__(self, lifetime: Lifetime) -> None:
        self._lifetime = lifetime
        self._later = np.zeros(1)

    def function(self, times: Numeric) -> Numeric:
        later, index, beyond = self._locate(times)
        totals = np.cumsum(later)
        return np.where(beyond > 0, totals[-1] + beyond * self._onward(later, times), totals[index])

    def density(self, times: Numeric) -> Numeric:
        later, index, beyond = self._locate(times)
        return np.where(beyond > 0, self._onward(later, times), later[index])

    def error(self, times: Numeric) -> Numeric:
        return 1e-15 * (1 + np.sqrt(times)) * np.maximum(self.function(times), 1)

    def _locate(self, times: Numeric) -> tuple[Numeric, Numeric, Numeric]:
        reach = min(np.max(times, initial=0, where=np.isfinite(times)), _MOST_PERIODS - 1)
        later = self._later
        while len(later) <= reach and not self._settled(later):
            mass = self._lifetime.pdf(np.arange(max(4.0 * len(later), 256)))
            later = self._later = discrete_renewal_density(mass) - mass
        periods = np.floor(np.nan_to_num(times, posinf=math.inf))
        index = np.minimum(periods, len(later) - 1)
        return later, index.astype(int), periods - index

    def _settled(self, later: Numeric) -> bool:
        """Whether m has been level at 1/μ for longer than a unit lives."""
        half = len(later) // 2
        if self._lifetime.sf(half) > 1e-13:
            return False
        return bool(np.all(abs(later[half:] * self._lifetime.mean() - 1) < 1e-10))

    def _onward(self, later: Numeric, times: Numeric) -> Numeric:
        return np.where(self._settled(later) | np.isinf(times), 1 / self._lifetime.mean(), np.nan)
