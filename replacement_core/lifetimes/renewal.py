"""The renewal function M and its density m: the failures of units that are replaced at once."""

from typing import Any, Literal, cast, overload

import numpy as np

from replacement_core.errors import ConvergenceError, InputError, UnsupportedError
from replacement_core.lifetimes.base import Lifetime
from replacement_core.lifetimes.renewal_tables import later_renewals
from replacement_core.lifetimes.scipy_objects import LIFETIME
from replacement_core.messages import brief
from replacement_core.numerics import xp
from replacement_core.numerics.arrays import Array, Figure, Numeric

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

    Args:
        lifetime: The law of each unit's life.
        times: Times from 0, which broadcast against the lifetime's assets.
        return_error: Give a pair: the values, and an estimate of their absolute error.
        allow_nan: Give NaN, and raise nothing, for a time that is out of the solver's reach.

    Raises:
        ConvergenceError: A time is out of reach, as one may be under a very heavy tail or a
            nearly fixed life.

    Examples:
        >>> rc.renewal_function(rc.Weibull(shape=2.5, scale=1000), [500, 1000, 10_000]).round(4)
        array([ 0.1648,  0.7025, 10.8622])
    """
    law, times = _checked(lifetime, times, allow_nan)
    values = _converged(law.cdf(times) + later_renewals(law, times, "function"), times, allow_nan)
    if not return_error:
        return values
    return values, later_renewals(law, times, "error") + _ROUNDING * values


def renewal_density(lifetime: Lifetime, times: Numeric, *, allow_nan: bool = False) -> Figure:
    """The rate of failures at each time; in discrete time, the chance of one in each period.

    Args:
        lifetime: The law of each unit's life.
        times: Times from 0, which broadcast against the lifetime's assets.
        allow_nan: Give NaN, and raise nothing, for a time that is out of the solver's reach.

    Raises:
        ConvergenceError: A time is out of reach, as one may be under a very heavy tail or a
            nearly fixed life.
    """
    law, times = _checked(lifetime, times, allow_nan)
    return _converged(law.pdf(times) + later_renewals(law, times, "density"), times, allow_nan)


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
