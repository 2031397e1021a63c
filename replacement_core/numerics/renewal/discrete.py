"""The renewal equation where time runs in periods."""

import math

import numpy as np

from replacement_core.numerics.arrays import Array, Function, floats
from replacement_core.numerics.renewal.table import OUTLIVED, SETTLED

_MOST_PERIODS = 2**22
_ROUNDING = 1e-15  # a few units in a float's last place


class PeriodTable:
    """The renewals after the first in discrete time, extended as later periods are asked for."""

    def __init__(self, pdf: Function, sf: Function, mean: float) -> None:
        self._pdf, self._sf, self._mean = pdf, sf, mean
        self._later = np.zeros(1)

    @property
    def size(self) -> int:
        return len(self._later)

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
            mass = floats(self._pdf(np.arange(max(4.0 * len(later), 256))))
            later = self._later = _renewal_density(mass) - mass
        periods = np.floor(np.nan_to_num(times, posinf=math.inf))
        index = np.minimum(periods, len(later) - 1)
        return later, index.astype(int), periods - index

    def _settled(self, later: Array) -> bool:
        """Whether m has been level at 1/μ for longer than a unit lives."""
        half = len(later) // 2
        if self._sf(half) > OUTLIVED:
            return False
        return bool(np.all(abs(later[half:] * self._mean - 1) < SETTLED))

    def _onward(self, later: Array, times: Array) -> Array:
        return np.where(self._settled(later) | np.isinf(times), 1 / self._mean, np.nan)


def _renewal_density(mass: Array) -> Array:
    """The chance of a renewal in each period, from the masses at 0, 1, 2, …

    It is the power series 1/(1 − f), inverted by Newton's method with fast convolutions.
    """

    def convolve(left: Array, right: Array, size: int) -> Array:
        if size <= 512:
            return np.convolve(left, right)[:size]
        length = 1 << (2 * size - 1).bit_length()
        return np.fft.irfft(np.fft.rfft(left, length) * np.fft.rfft(right, length), length)[:size]

    density = np.ones(1)
    while len(density) < len(mass):
        known, size = len(density), min(2 * len(density), len(mass))
        carried = convolve(mass[:size], density, size)[known:]
        density = np.concatenate([density, convolve(carried, density, size - known)])
    density[0] = 0
    return np.maximum(density, 0)
