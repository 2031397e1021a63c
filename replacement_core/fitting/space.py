"""A family's free parameters in unconstrained coordinates, and the log-likelihood over them."""

import functools
import itertools
import math
from collections.abc import Mapping
from typing import Any, ClassVar, Self

import attrs
import numpy as np

from replacement_core.errors import InputError
from replacement_core.fitting.likelihood import BLOCK, Law, Sample
from replacement_core.fitting.records import Flags, Floats
from replacement_core.lifetimes import Lifetime
from replacement_core.parameters import Number
from replacement_core.parameters.declarations import numbers_of

_FAR = 100  # bounds beyond this on both sides of 0 only guard against overflow
_CLIMBS = 3
_MOST_STARTS = 20_000
_LARGEST_LOG = 250  # trial values stay far enough from overflow to be squared


@attrs.frozen(kw_only=True, eq=False)
class Space:
    """An axis is a parameter itself, the logarithm of its distance from a bound, or a logit."""

    family: type[Lifetime]
    free: Mapping[str, Number]
    fixed: Mapping[str, Any]
    name: str = attrs.field(default=attrs.Factory(lambda self: self.family.family, takes_self=True))

    is_plain: ClassVar[bool] = True
    """Whether the likelihood is bounded, so that its highest peak is the estimate."""
    no_peak: ClassVar[str | None] = None
    """The reason to give if the search finds no maximum, in place of a general one."""
    needless: ClassVar[tuple[float, str] | None] = None
    """A gain in log-likelihood over a plain Weibull that chance explains, and the caution then."""

    @property
    def discrete(self) -> bool:
        return self.family.discrete

    @property
    def bounded(self) -> Flags:
        """The axes on which an estimate may lie at the end of the range."""
        return np.zeros(len(self.free), dtype=bool)

    @functools.cached_property
    def logarithmic(self) -> Flags:
        return np.array([np.isfinite(_bounds(at)).any() for at in self.free.values()], dtype=bool)

    def values(self, points: Floats) -> dict[str, Floats]:
        """The free parameters at points whose last axis runs over them."""
        values = {}
        with np.errstate(over="ignore"):
            for axis, (name, domain) in enumerate(self.free.items()):
                z, (low, high) = points[..., axis], _bounds(domain)
                if math.isfinite(low) and math.isfinite(high):
                    margin = (high - low) / (1 + np.exp(abs(z)))
                    values[name] = np.where(z < 0, low + margin, high - margin)
                elif math.isfinite(low):
                    values[name] = low + np.exp(z)
                else:
                    values[name] = high - np.exp(-z) if math.isfinite(high) else z
        return values

    def point(self, lifetime: Lifetime) -> Floats:
        return self.coordinates(numbers_of(lifetime))

    def coordinates(self, values: Mapping[str, float]) -> Floats:
        return np.array([coordinate(domain, values[name]) for name, domain in self.free.items()])

    def lifetime(self, points: Floats) -> Lifetime:
        """The lifetime at the points, or at the nearest that floats and the ranges allow."""
        pairs = zip(self.values(points).items(), self._ends, strict=True)
        return self.built({name: np.minimum(np.maximum(v, a), b) for (name, v), (a, b) in pairs})

    def built(self, values: dict[str, Floats]) -> Lifetime:
        return self.family(**self.fixed, **values)

    def estimate(self, point: Floats) -> Lifetime:
        """The lifetime to report for a peak at this point."""
        return self.lifetime(point)

    def stretched(self, factor: float) -> Self:
        """The space for lives so many times as long."""
        return self

    def started(self, sample: Sample, *, movable: bool) -> tuple["Space", Floats]:
        """The space as these records narrow it, and the points to climb from.

        Here those are the best of a grid over the records' time scale. The ages are `movable` if
        covariates may yet change them.
        """
        if not self.free:
            self.lifetime(np.empty(0))  # lets the family say what is wrong with the fixed values
            return self, np.empty((1, 0))
        typical, oldest = sample.log_failure_ages()[0], math.log(sample.oldest)
        axes = [_trial_values(domain, typical, oldest) for domain in self.free.values()]
        starts = np.array(list(itertools.product(*axes)))
        if len(starts) > _MOST_STARTS:
            starts = np.random.default_rng(0).choice(starts, _MOST_STARTS, replace=False)
        best_first = np.argsort(-Surface(sample, self)(starts), kind="stable")
        return self, starts[best_first[: _CLIMBS * max(1, len(axes) - 1)]]

    def is_proper(self, point: Floats, sample: Sample) -> bool:
        """Whether a peak at this point could be the estimate."""
        return True

    def allows(self, points: Floats) -> Flags:
        """Whether the parameters, once rounded to floats, are still strictly inside their range."""
        inside = np.ones(points.shape[:-1], dtype=bool)
        for value, domain in zip(self.values(points).values(), self.free.values(), strict=True):
            inside &= (value > domain.low) & (value < domain.high)
        return inside

    @functools.cached_property
    def _ends(self) -> list[tuple[float, float]]:
        domains = self.free.values()
        return [(np.nextafter(at.low, at.high), np.nextafter(at.high, at.low)) for at in domains]


@attrs.frozen(eq=False)
class Surface:
    """The log-likelihood as a function of points in a space. Any further axes are slopes."""

    sample: Sample
    space: Space

    def __call__(self, points: Floats) -> Floats:
        values = np.full(len(points), -np.inf)
        rows = np.flatnonzero(self.space.allows(points))
        block = max(1, BLOCK // max(1, self.sample.size))
        for start in range(0, len(rows), block):
            chosen = rows[start : start + block]
            values[chosen] = self._evaluate(points[chosen])
        return values

    def law(self, points: Floats) -> tuple[Law, Floats | None]:
        """The law at points that lie along the first axis, and the slopes if there are any."""
        slopes = points[:, len(self.space.free) :]
        law = self.space.lifetime(points[:, None] if len(points) > 1 else points[0])
        return law, slopes if slopes.size else None

    def _evaluate(self, points: Floats) -> Floats:
        try:
            law, slopes = self.law(points)
        except InputError:
            # The family refuses some combination of values; find out which.
            if len(points) == 1:
                return np.array([-np.inf])
            return np.hstack([self._evaluate(point[None]) for point in points])
        return self.sample.log_likelihood(law, slopes)


def coordinate(domain: Number, value: float) -> float:
    """Where a value strictly inside its range lies on its axis."""
    low, high = _bounds(domain)
    gaps = [(1, value - low), (-1, high - value)]
    logs = [sign * math.log(gap) for sign, gap in gaps if gap < math.inf]
    return sum(logs) if logs else value


def _bounds(domain: Number) -> tuple[float, float]:
    is_wide = domain.low <= -_FAR and domain.high >= _FAR
    return (-math.inf, math.inf) if is_wide else (domain.low, domain.high)


def _trial_values(domain: Number, typical: float, oldest: float) -> Floats:
    """Coordinates that suit a parameter whether it is a shape, a scale, a rate or a chance."""
    logs = np.clip([typical, oldest, oldest + 2], -_LARGEST_LOG, _LARGEST_LOG)
    values = [*np.exp([-8, -4, -2, -1, 0, 1, 2, 4, *logs, *-logs])]
    if domain.low < 0:
        values += [0, -1, *logs]
    if domain.high == 1:
        values += [0.5, *(1 - np.exp(-np.outer([1, 2.7], logs)).ravel())]
    inside = [coordinate(domain, value) for value in values if domain.low < value < domain.high]
    return np.unique(inside if len(inside) > 2 else [*inside, -2, 0, 2, typical])
