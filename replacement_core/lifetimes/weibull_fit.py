"""A Weibull fit to failures at known ages, suspensions and late entries.

For a shape k the best scale s has s^k = Σ (t^k − e^k) / r, over ages t, entry ages e and r
failures. What is left of the log-likelihood is concave in k, so its slope has one root at most.
"""

import math

import numpy as np

from replacement_core.numerics.arrays import Array

_LAST_STEP = 1e-10  # as a share of the shape: far inside any standard error
_LEAST_SHAPE = 0.01  # below this the powers differ by little more than their rounding
_LARGEST_LOG = 700  # of a scale that a float can hold


def fit_weibull(
    ages: Array, upper: Array, entry: Array, units: Array
) -> tuple[float, float, float] | None:
    """The shape, the scale and their log-likelihood, or None if a general search has to decide."""
    failed = upper < math.inf
    if np.any(failed & (upper > ages)):
        return None
    oldest = float(ages.max())
    # Ages relative to the oldest keep every power at or below 1. Age 0 has no power to add.
    with np.errstate(divide="ignore"):
        logs = np.maximum(np.log(ages / oldest), -1e100)
    failures = float(np.sum(units * failed))
    mean_log = float(np.einsum("i,i,i", units, failed, logs)) / failures
    if not mean_log < 0:
        return None
    if (late := entry > 0).any():
        logs = np.append(logs, np.log(entry[late] / oldest))
        units = np.append(units, -units[late])

    low, high, shape = 0.0, math.inf, min(-1 / mean_log, 1.0)
    powers = np.empty_like(logs)
    for _ in range(100):
        np.exp(np.multiply(logs, shape, out=powers), out=powers)
        powers *= units
        exposure = float(powers.sum())
        if exposure <= 0 or shape < _LEAST_SHAPE:
            return None
        powers *= logs
        first = float(powers.sum()) / exposure
        second = float(np.einsum("i,i", powers, logs)) / exposure
        slope = 1 / shape + mean_log - first
        bend = 1 / shape**2 + second - first**2
        if bend > 0 and abs(slope) < _LAST_STEP * shape * bend:
            log_rate = math.log(failures / exposure)
            log_scale = math.log(oldest) - log_rate / shape
            if abs(log_scale) > _LARGEST_LOG:
                return None
            mean = math.log(shape / oldest) + log_rate + (shape - 1) * mean_log - 1
            return shape, math.exp(log_scale), failures * mean
        low, high = (shape, high) if slope > 0 else (low, shape)
        # The slope is nearly linear in 1/k, so Newton's step is taken there.
        inverse = 1 / shape - slope / (bend * shape**2) if bend > 0 else 0
        proposal = 1 / inverse if inverse > 0 else math.inf
        shape = proposal if low < proposal < high else min(4 * shape, (low + high) / 2)
    return None
