"""`weibull-mixture` and `weibull-3`: unbounded likelihoods, so the estimate is a local maximum."""

import itertools
from typing import Any, Self

import attrs
import numpy as np

from replacement_core.errors import InputError
from replacement_core.fitting.likelihood import Sample
from replacement_core.fitting.newton import climb
from replacement_core.fitting.records import Flags, Floats
from replacement_core.fitting.space import Space, Surface, coordinate
from replacement_core.lifetimes import Lifetime, Mixture, Weibull
from replacement_core.messages import message, option
from replacement_core.parameters import Number

_FEWEST_FAILURES = 2.5  # that each population must account for, as a sum of shares
_LEAST_SPREAD = 40.0  # a population is at most so many times as narrow as all the failures
_SPLITS = (0.04, 0.12, 0.3, 0.5, 0.7, 0.9)  # shares of the failures, for the starting points
_GUMBEL_SPREAD, _GUMBEL_MEAN = 1.28, -0.577  # of the logarithm of a standard Weibull life
_POSITIVE = Number(low=0, low_open=True)
_WEIBULL = option("family", "weibull")
_NO_PERIOD = -9.0  # on the location's axis; a period shorter than this is no period
# The locations at which the likelihood is profiled, as shares of the first failure's age.
_LOCATIONS = 1 / (1 + np.exp(-np.append([_NO_PERIOD, -6, -4], np.arange(-3, 16, 0.4))))


@attrs.frozen(kw_only=True, eq=False)
class MixtureSpace(Space):
    """Two Weibull populations, such as a weak batch among sound units. A fixed shape is for both.

    The likelihood grows without bound as one population narrows onto a single failure, and has
    spurious peaks wherever a few failures lie close. The estimate is the highest other peak.
    """

    name: str = "weibull-mixture"
    is_plain = False
    no_peak = message(
        "no weibull-mixture estimate exists: the likelihood has no peak at which two populations "
        "each account for three failures or more. If there is only one, use {family}. If early "
        "failures have died away and the other units have not begun to fail, nothing shows yet "
        "when to replace those",
        family="weibull",
    )
    needless = (
        5.0,  # a single Weibull population gains more about one time in twenty
        "The records do not show two populations: " + _WEIBULL + " fits nearly as well.",
    )

    @property
    def discrete(self) -> bool:
        return False  # the class Mixture leaves that to its components

    @classmethod
    def of(cls, fixed: dict[str, Any], steepest: float = np.inf) -> Self:
        domains = {"shape": attrs.evolve(_POSITIVE, high=steepest), "scale": _POSITIVE}
        parts = {
            f"components.{at}.{name}": domain
            for at, (name, domain) in itertools.product(range(2), domains.items())
            if name not in fixed
        }
        return cls(family=Mixture, free={"weights.0": Number(low=0, high=1), **parts}, fixed=fixed)

    def built(self, values: dict[str, Floats]) -> Lifetime:
        names = [name for name in ("shape", "scale") if name not in self.fixed]
        parts = [{name: values[f"components.{at}.{name}"] for name in names} for at in range(2)]
        share = values["weights.0"]
        return Mixture(
            components=[Weibull(**self.fixed, **part) for part in parts],
            weights=np.stack([share, 1 - share], axis=-1),
        )

    def estimate(self, point: Floats) -> Lifetime:
        """The shorter life comes first."""
        first, second = np.split(point[1:], 2)
        swapped = np.concatenate([-point[:1], second, first])
        return self.lifetime(swapped if first[-1] > second[-1] else point)

    def started(self, sample: Sample, *, movable: bool) -> tuple[Space, Floats]:
        """Early failures against late ones, and a narrow population inside a wide one."""
        ages, units = sample.failure_ages()
        if units.sum() < 2 * _FEWEST_FAILURES + 2:
            raise InputError(self.no_peak)
        typical, spread = sample.log_failure_ages()
        spread, oldest = spread or 1, np.log(sample.oldest)
        space = self.of(dict(self.fixed), max(_LEAST_SPREAD * _GUMBEL_SPREAD / spread, 50))
        watched = max(sample.survived.units.sum(), units.sum())
        logs, passed = np.log(ages), (np.cumsum(units) - units / 2) / units.sum()

        def population(rows: Any) -> tuple[float, float]:
            mean = np.average(logs[rows], weights=units[rows])
            width = np.sqrt(np.average((logs[rows] - mean) ** 2, weights=units[rows]))
            shape = _GUMBEL_SPREAD / max(width, spread / 8)
            return shape, np.exp(mean - _GUMBEL_MEAN / shape)

        starts = []
        for early in (passed < split for split in _SPLITS):
            if early.any() and not early.all():
                share, weak = units[early].sum() / watched, population(early)
                shape, scale = population(~early)
                starts.append((share, *weak, shape, scale))
                if watched > 2 * units.sum():  # most of the later failures are still to come
                    starts.append((share, *weak, shape / 2, np.exp(oldest + spread)))
        for centre in typical + spread * np.array([0, 0.7]):
            starts.append((0.5, 0.7 / spread, np.exp(typical + spread), 4 / spread, np.exp(centre)))
        named = [dict(zip(self.of({}).free, start, strict=True)) for start in starts]
        return space, np.array([space.coordinates(values) for values in named])

    def is_proper(self, point: Floats, sample: Sample) -> bool:
        law, (ages, units) = self.lifetime(point), sample.failure_ages()
        assert isinstance(law, Mixture)
        densities = np.array([part.pdf(ages) for part in law.components]).T * law.weights
        with np.errstate(invalid="ignore"):
            failures = units @ np.nan_to_num(densities / densities.sum(axis=1, keepdims=True))
        return bool(failures.min() >= _FEWEST_FAILURES)


@attrs.frozen(kw_only=True, eq=False)
class ThresholdSpace(Space):
    """The three-parameter Weibull, whose first axis is the location: the failure-free period.

    Below a shape of 1, the likelihood grows without bound as the location nears the first failure.
    The estimate is the highest local maximum short of that, which may be at 0. Once `started`, the
    location's range ends where the likelihood rises again.
    """

    name: str = "weibull-3"
    is_plain = False
    needless = (
        1.92,  # a smaller gain leaves a location of 0 within the 95% interval
        "The records do not show a failure-free period: " + _WEIBULL + " fits as well.",
    )

    @property
    def bounded(self) -> Flags:
        return np.array([name == "location" for name in self.free])

    def point(self, lifetime: Lifetime) -> Floats:
        assert isinstance(lifetime, Weibull)
        least = self.free["location"].high * _LOCATIONS[0]
        return super().point(attrs.evolve(lifetime, location=max(lifetime.location, least)))

    def estimate(self, point: Floats) -> Lifetime:
        law = self.lifetime(point)
        assert isinstance(law, Weibull)
        return attrs.evolve(law, location=0) if point[0] < _NO_PERIOD + 0.01 else law

    def stretched(self, factor: float) -> Self:
        return self._ending_at(factor * self.free["location"].high)

    def started(self, sample: Sample, *, movable: bool) -> tuple[Space, Floats]:
        ages = np.append(sample.exact.ages, sample.intervals.ages[1])
        locations = ages.min() * _LOCATIONS
        points, values = self._profile(sample, locations)
        # Rounding must not make a peak of a profile that has levelled off.
        falls = np.diff(values) < -1e-7
        peaks = np.flatnonzero(falls & np.append(True, ~falls[:-1]))
        if not len(peaks):
            advice = message(
                "{}, with {fixed} if experience gives the period",
                _WEIBULL,
                fixed={"location": "AGE"},
            )
            raise InputError(
                "no weibull-3 estimate exists: the likelihood keeps rising as the failure-free "
                f"period nears the first failure ({ages.min():g}). That happens with few failures, "
                "or with a failure rate that does not rise. Use " + advice
            )
        best = peaks[np.argmax(values[peaks])]
        rises = best + np.flatnonzero(np.diff(values[best:]) > 0)
        end = locations[rises[0]] if len(rises) else ages.min()
        space = self._ending_at(float(ages.max() if movable else end))
        place = coordinate(space.free["location"], locations[best]) if best else _NO_PERIOD
        return space, np.append(place, points[best])[None]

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
