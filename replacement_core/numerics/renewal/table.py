"""R = M − F and its density r as polynomials on panels, which are added as later times are read."""

import abc
import threading
from typing import TypeAlias

import numpy as np
from numpy.polynomial import chebyshev

from replacement_core.numerics import rules
from replacement_core.numerics.arrays import Array, Function, Numeric, floats

Columns: TypeAlias = Array | int

SETTLED = 1e-10
"""How near to 1/μ the density must stay, as a share of it, to be taken as level."""
OUTLIVED = 1e-13
"""A survival so small that older units cannot unsettle it again."""
TERMS = 16
EARLIEST = 1e-290
"""The least age that a float holds with all its digits to spare."""
MOST_LIVES = 1e20
FEWEST_RENEWALS = 1e-5
"""No finer than this is M asked to be, since a user's F may be only 1 − S."""

_INTEGRATE = chebyshev.chebint(np.eye(TERMS), lbnd=-1)
_MEAN_VALUE = _INTEGRATE.sum(axis=0) / 2
# For one panel, so that thousands together keep M within 1e-9 and m within 1e-7.
_FUNCTION_TOLERANCE, _DENSITY_TOLERANCE = 2e-12, 1e-9
_ROUNDING = 1e-14  # of a sum over a panel's terms


class RenewalTable(abc.ABC):
    """A column for each law. A density is 16 Chebyshev coefficients by panel and by column.

    `sf` takes ages with the laws on the last axis, and is negligible past `last_age`.
    """

    def __init__(self, sf: Function, mean: Array, last_age: Array) -> None:
        self._sf, self._mean, self._last_age = sf, mean, last_age
        self._edges = np.zeros(1)
        self._density = np.zeros((TERMS, 0, len(mean)))
        self._function = np.zeros((TERMS + 1, 0, len(mean)))
        self._errors = np.zeros((1, len(mean)))
        self._total, self._unsettled_until = np.zeros((2, len(mean)))
        self._settled = np.zeros(len(mean), dtype=bool)
        self._lock = threading.Lock()

    @property
    def size(self) -> int:
        """The numbers that it holds."""
        return self._density.size + self._function.size

    def function(self, times: Array, columns: Columns = 0) -> Array:
        """R at each time; NaN past the limit on work."""
        with self._lock:
            inside, beyond = self._read(times, columns, of_density=False)
            inside = inside * (times > 0)
            if not beyond.any():
                return inside
            onward = self._total[columns] + (times - self._edges[-1]) / self._mean[columns]
            return np.where(beyond, self._if_settled(onward, times, columns), inside)

    def density(self, times: Array, columns: Columns = 0) -> Array:
        """r at each time; NaN past the limit on work."""
        with self._lock:
            inside, beyond = self._read(times, columns, of_density=True)
            onward = self._if_settled(1 / self._mean[columns], times, columns)
            return np.where(beyond, onward, inside)

    def error(self, times: Array, columns: Columns = 0) -> Array:
        """An estimate of the error in R, on the safe side."""
        later = self.function(times, columns)
        with self._lock:
            onward = SETTLED * np.maximum(times - self._edges[-1], 0) / self._mean[columns]
            panel = np.searchsorted(self._edges[:-1], times)
            return floats(self._errors[panel, columns] + onward + panel * _ROUNDING * later)

    @abc.abstractmethod
    def _extend(self) -> bool:
        """Store at least one more panel, unless the limit on work has been reached."""

    def _read(self, times: Array, columns: Columns, *, of_density: bool) -> tuple[Array, Array]:
        """The polynomials' values, and which times lie beyond them."""
        reach = np.max(times, initial=-1, where=np.isfinite(times))
        while self._edges[-1] <= reach and not self._settled[columns].all() and self._extend():
            pass
        edges, powers = self._edges, self._density if of_density else self._function
        if len(edges) == 1:
            return np.full(np.shape(times), np.nan), times > 0
        panel = np.searchsorted(edges[1:-1], times)
        x = (times - edges.take(panel)) * (2 / np.diff(edges)).take(panel) - 1
        place = panel * len(self._mean) + columns if len(self._mean) > 1 else panel
        values = rules.power_series(powers.reshape(len(powers), -1), place, x)
        return np.maximum(values, 0), times > edges[-1]

    def _if_settled(self, onward: Array, times: Array, columns: Columns) -> Array:
        return np.where(self._settled[columns] | np.isinf(times), onward, np.nan)

    def _excess(
        self, density: Array, low: Numeric, high: Numeric, renewals: Array, noise: float = 1.0
    ) -> Array:
        """Each panel's error as a share of what is allowed, given M at its end."""
        allowed = _FUNCTION_TOLERANCE * np.maximum(renewals, FEWEST_RENEWALS)
        level = np.maximum(1 / self._mean, renewals / high)
        for_density = _DENSITY_TOLERANCE * level * (high - low) / TERMS
        allowed = np.where(low > 0, np.minimum(allowed, for_density), allowed)
        # No narrower panel can get below the rounding of the equation and of its ages.
        rounding = _ROUNDING * (3 * renewals + high * abs(density).sum(axis=0))
        return floats(_error(density, high - low) / (allowed + noise * rounding + rules.TINY))

    def _totals(self, density: Array, widths: Numeric) -> Array:
        """R at the end of each of these further panels."""
        return floats(self._total + np.cumsum(rules.apply(_MEAN_VALUE, density) * widths, axis=0))

    def _store(self, ends: Array, density: Array) -> None:
        widths = np.diff(ends, prepend=self._edges[-1])[:, None]
        totals = self._totals(density, widths)
        function = rules.apply(_INTEGRATE, density) * widths / 2
        function[0] += np.vstack([self._total, totals[:-1]])
        errors = self._errors[-1] + np.cumsum(_error(density, widths), axis=0)
        self._density = np.hstack([self._density, rules.as_powers(density)])
        self._function = np.hstack([self._function, rules.as_powers(function)])
        self._errors = np.vstack([self._errors, errors])
        self._edges, self._total = np.append(self._edges, ends), totals[-1]

        off = abs(density[0] * self._mean - 1) + abs(density[1:]).sum(axis=0) * self._mean
        unsettled = np.where(off < SETTLED, self._unsettled_until, ends[:, None])
        self._unsettled_until = unsettled.max(axis=0)
        # m is an average of its own past, so once it is level over a whole life it stays level.
        life = np.minimum(self._last_age, ends[-1] / 2)
        if np.any(level := ends[-1] - self._unsettled_until >= life):
            self._settled |= level & (self._sf(life) < OUTLIVED)


def _error(density: Array, widths: Numeric) -> Array:
    return floats(abs(density[-3:]).max(axis=0) * widths / TERMS)
