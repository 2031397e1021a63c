"""Quantiles of a count of which only the first three cumulants are known."""

import numpy as np
import scipy.special

from replacement_core.numerics.arrays import Array, floats

_CERTAIN = 1e-9  # a smaller variance is rounding
_SYMMETRIC = 1e-4  # a smaller skewness would lose more to rounding than it adds
_NARROW = 0.5  # below this variance, no smooth law has the right tail on both sides
_MOST_EVENTS = 10


def quantile(cumulants: Array, share: float) -> Array:
    """The least n with P(count ≤ n) ≥ share, for each count.

    It is that of a shifted gamma law (Pearson III) or, for a nearly certain count, of a whole
    number plus a Skellam variable.
    """
    mean, variance, third = cumulants
    found = np.ceil(mean + _shifted_gamma(variance, third, share) - 0.5)
    usual = np.rint(mean - third)
    for at in np.flatnonzero((variance < _NARROW) & (variance > abs(mean - usual))).tolist():
        found[at] = usual[at] + _skellam_quantile(mean[at] - usual[at], variance[at], share)
    return np.asarray(np.maximum(found, 0), dtype=np.int64)


def _shifted_gamma(variance: Array, third: Array, share: float) -> Array:
    """How far the quantile lies from the mean, in the gamma law with these cumulants."""
    spread = np.sqrt(np.maximum(variance, 0))
    with np.errstate(all="ignore"):
        skewness = np.where(variance > _CERTAIN, third / spread**3, 0)
        shape = 4 / skewness**2
        drawn = scipy.special.gammaincinv(shape, np.where(skewness > 0, share, 1 - share))
        skewed = (drawn - shape) * skewness / 2
    return floats(spread * np.where(abs(skewness) > _SYMMETRIC, skewed, scipy.special.ndtri(share)))


def _skellam_quantile(mean: float, variance: float, share: float) -> int:
    """For the difference of two Poisson counts that has this mean and variance."""
    counts = np.arange(_MOST_EVENTS + 1)
    more, fewer = (
        rate**counts * np.exp(-rate) / scipy.special.factorial(counts)
        for rate in ((variance + mean) / 2, (variance - mean) / 2)
    )
    return int(np.searchsorted(np.cumsum(np.convolve(more, fewer[::-1])), share)) - _MOST_EVENTS
