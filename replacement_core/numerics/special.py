"""Special functions in both arithmetics, and series for tails in which floats underflow."""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

from replacement_core.numerics import xp
from replacement_core.numerics.arrays import Numeric, Precise
from replacement_core.numerics.precision import mp

# Below this survival probability the tail series reach full precision.
DEEP_TAIL = 1e-30
_SMALL = 1e-2  # below this, 1 − x has lost two digits of x
_LAST_TERM = 1e-18  # of the sum: a hundredth of its last place


def _float_log_beta(a: Numeric, b: Numeric) -> Numeric:
    # betaln subtracts logarithms of gamma functions, which loses digits when b is large.
    rising = special.poch(b, np.minimum(a, 50))
    value = special.gammaln(a) - np.log(rising)
    return patched(value, (a > 50) | ~np.isfinite(value), special.betaln, a, b)


def _float_beta_upper(a: Numeric, b: Numeric, x: Numeric) -> Any:
    # The complement is far quicker, but 1 - x loses a small x.
    return special.betaincc(a, b, x) if xp.any_of(x < _SMALL) else special.betainc(b, a, 1 - x)


def _precise_gamma_lower(a: Precise, x: Precise) -> Precise:
    if x > a:
        return 1 - gamma_upper(a, x)
    return mp.gammainc(a, 0, x, regularized=True)


def _precise_beta_lower(a: Precise, b: Precise, x: Precise) -> Precise:
    """By the continued fraction, since mpmath.betainc's series cancels when a or b is large."""
    if x * (a + b + 2) > a + 1:
        return 1 - _precise_beta_lower(b, a, 1 - x)
    with mp.extradps(10):
        fraction, above, below = mp.mpf(1), mp.mpf(1), mp.mpf(0)
        for index in itertools.count(1):
            m = index // 2
            top = -(a + m) * (a + b + m) if index % 2 else m * (b - m)
            term = top * x / ((a + index - 1) * (a + index))
            above, below = 1 + term / above, 1 / (1 + term * below)
            fraction *= above * below
            if abs(above * below - 1) < 1000 * mp.eps:
                break
        return x**a * (1 - x) ** b / (a * mp.beta(a, b) * fraction)


log_gamma = xp.dispatch(special.gammaln, lambda x: mp.loggamma(x))
gamma_lower = xp.dispatch(special.gammainc, _precise_gamma_lower)
gamma_upper = xp.dispatch(
    special.gammaincc, lambda a, x: mp.gammainc(a, x, mp.inf, regularized=True)
)
log_beta = xp.dispatch(_float_log_beta, lambda a, b: mp.log(mp.beta(a, b)))
beta_lower = xp.dispatch(special.betainc, _precise_beta_lower)
beta_upper = xp.dispatch(_float_beta_upper, lambda a, b, x: _precise_beta_lower(b, a, 1 - x))
normal_cdf = xp.dispatch(special.ndtr, lambda z: mp.ncdf(z))
normal_log_cdf = xp.dispatch(
    special.log_ndtr,
    lambda z: mp.log1p(-mp.ncdf(-z)) if z > 0 else mp.log(mp.ncdf(z)),
)
normal_hazard = xp.dispatch(
    lambda z: np.sqrt(2 / np.pi) / special.erfcx(z / np.sqrt(2)),
    lambda z: z if z == mp.inf else mp.npdf(z) / mp.ncdf(-z),
)


def minus_log_survival(surviving: Numeric, failed: Numeric) -> Numeric:
    """−log S, from whichever of S and F is the smaller and so the more exact."""
    return 0 - xp.where(failed < 0.5, xp.log1p(-xp.minimum(failed, 0.5)), xp.log(surviving))


def patched(
    values: Numeric, mask: Numeric, formula: Callable[..., Numeric], *arguments: Numeric
) -> Numeric:
    """`values` with `formula(*arguments)` under the mask, evaluated only there.

    This mends what floats lose, so mpmath numbers pass unchanged.
    """
    if xp.is_precise(values) or not xp.any_of(mask):
        return values
    values, mask, *columns = np.broadcast_arrays(values, mask, *arguments)
    mended = values.copy()
    mended[mask] = formula(*(column[mask] for column in columns))
    return mended


def falling_series(ratio: Callable[[int], Numeric]) -> Numeric:
    """1 + r(0) + r(0) r(1) + …, summed until the terms no longer count."""
    term = total = np.ones_like(ratio(0))
    index = 0
    while xp.any_of(abs(term) > _LAST_TERM * abs(total)):
        term = term * ratio(index)
        total = total + term
        index += 1
    return total
