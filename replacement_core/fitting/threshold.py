"""A Weibull with a failure-free period.

Below a shape of 1, its likelihood grows without bound as the location nears the first failure. The
estimate is the highest local maximum short of that, which may be at a location of 0.
"""

from collections.abc import Iterator
from typing import Self

import attrs
import numpy as np

from replacement_core.errors import InputError
from replacement_core.fitting.likelihood import Sample
from replacement_core.fitting.newton import climb
from replacement_core.fitting.records import Flags, Floats
from replacement_core.fitting.space import Space, Surface, coordinate
from replacement_core.lifetimes import Lifetime, Weibull
from replacement_core.parameters import Number

_NONE = -9.0  # on the location's axis; a period shorter than this is no period
_BY_CHANCE = 1.92  # a smaller gain leaves a location of 0 within the 95% interval
_SHARES = 1 / (1 + np.exp(-np.append([_NONE, -6, -4], np.arange(-3, 16, 0.4))))  # of the first age


@attrs.frozen(kw_only=True, eq=False)
class ThresholdSpace(Space):
    """The location comes first. Once `started`, its range ends where the likelihood rises again."""

    name: str = "weibull-3"
    is_plain = False

    @property
    def bounded(self) -> Flags:
        return np.array([name == "location" for name in self.free])

    def point(self, lifetime: Lifetime) -> Floats:
        assert isinstance(lifetime, Weibull)
        least = self.free["location"].high * _SHARES[0]
        return super().point(attrs.evolve(lifetime, location=max(lifetime.location, least)))

    def estimate(self, point: Floats) -> Lifetime:
        law = self.lifetime(point)
        assert isinstance(law, Weibull)
        return attrs.evolve(law, location=0) if point[0] < _NONE + 0.01 else law

    def stretched(self, factor: float) -> Self:
        return self._ending_at(factor * self.free["location"].high)

    def started(self, sample: Sample, *, movable: bool) -> tuple[Space, Floats]:
        ages = np.append(sample.exact.ages, sample.intervals.ages[1])
        locations = ages.min() * _SHARES
        points, values = self._profile(sample, locations)
        # Rounding must not make a peak of a profile that has levelled off.
        falls = np.diff(values) < -1e-7
        peaks = np.flatnonzero(falls & np.append(True, ~falls[:-1]))
        if not len(peaks):
            raise InputError(
                "no weibull-3 estimate exists: the likelihood keeps rising as the failure-free "
                f"period nears the first failure ({ages.min():g}). That happens with few failures, "
                "or with a failure rate that does not rise. Use --family weibull, with --fixed "
                "location=AGE if experience gives the period"
            )
        best = peaks[np.argmax(values[peaks])]
        rises = best + np.flatnonzero(np.diff(values[best:]) > 0)
        end = locations[rises[0]] if len(rises) else ages.min()
        space = self._ending_at(float(ages.max() if movable else end))
        place = coordinate(space.free["location"], locations[best]) if best else _NONE
        return space, np.append(place, points[best])[None]

    def if_needless(self, gain: float) -> Iterator[str]:
        if gain < _BY_CHANCE:
            yield "The records do not show a failure-free period: --family weibull fits as well."

    def _ending_at(self, location: float) -> Self:
        return attrs.evolve(self, free={**self.free, "location": Number(low=0, high=location)})

    def _profile(self, sample: Sample, locations: Floats) -> tuple[Floats, Floats]:
        """The best of the other parameters at each location, and the log-likelihood."""
        others = {name: domain for name, domain in self.free.items() if name != "location"}
        typical, spread = sample.log_failure_ages()
        guess = {"shape": -np.log(spread or 1), "scale": typical}
        point, peaks = np.array([guess[name] for name in others]), []
        for location in locations.tolist():
            space = Space(family=Weibull, free=others, fixed={**self.fixed, "location": location})
            peaks.append(climb(Surface(sample, space), point, space.logarithmic))
            point = peaks[-1].point
        values = [np.nan if peak.covariance is None else peak.value for peak in peaks]
        return np.array([peak.point for peak in peaks]), np.array(values)
