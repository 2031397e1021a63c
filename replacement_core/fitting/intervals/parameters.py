"""The uncertainty of one family's estimate: confidence intervals, and draws of its parameters."""

import functools

import attrs
import numpy as np
from scipy.special import ndtri

from replacement_core.errors import InputError
from replacement_core.fitting.covariates import Design
from replacement_core.fitting.intervals.profiles import PeakedLikelihood, Profile, ProfileTrace
from replacement_core.fitting.likelihood import Sample
from replacement_core.fitting.newton import Mapped, Peak, standard_axes
from replacement_core.fitting.records import Floats, Records
from replacement_core.fitting.regression import Regression, adjusted, logarithmic, thinned
from replacement_core.fitting.search import local_maximum
from replacement_core.fitting.space import Space, Surface
from replacement_core.lifetimes import Lifetime
from replacement_core.parameters import Number

CONFIDENCE = Number(low=0.5, high=0.999)

Interval = tuple[float, float]


@attrs.frozen(kw_only=True, eq=False)
class Spread:
    """The likelihood around the estimate. Its axes are the space's, and then the slopes."""

    records: Records
    space: Space
    design: Design
    lifetime: Lifetime
    slopes: Floats

    @functools.cached_property
    def point(self) -> Floats:
        return np.append(self.space.point(self.lifetime), self.slopes)

    @functools.cached_property
    def baseline_records(self) -> Records:
        """As if every unit had served under the conditions that the lifetime is for."""
        return adjusted(self.records, self.design, self.slopes)

    @functools.cached_property
    def sample(self) -> Sample:
        """Those records, condensed."""
        whole = Sample.of(self.baseline_records, discrete=self.lifetime.discrete)
        return whole.condensed(fine_start=not self.space.is_plain)

    @functools.cached_property
    def likelihood(self) -> PeakedLikelihood:
        """For large records, that of a few thousand terms, shifted to peak at the estimate."""
        axes, few = logarithmic(self.space, self.design), self.records
        surface: Surface
        if self.design.covariates:
            few = thinned(self.records, self.design)
            surface = Regression.of(few, self.space, self.design)
        else:
            surface = Surface(self.sample, self.space)
        peak = local_maximum(surface, Peak(point=self.point, value=0), self.space, self.design)
        if peak.covariance is None:
            # Without a maximum, each interval is the whole range.
            return PeakedLikelihood(surface, attrs.evolve(peak, point=self.point), axes)
        # On a bounded axis the peak may be anywhere on a level stretch, so no shift is due.
        point, level = self.point.copy(), np.flatnonzero(self.space.bounded)
        point[level] = peak.point[level]
        matrix, covariance = np.eye(len(point)), peak.covariance
        if few is not self.records and not len(level):
            covariance = self._true_covariance(covariance)
            matrix = np.linalg.cholesky(peak.covariance) @ np.linalg.inv(
                np.linalg.cholesky(covariance)
            )
        moved = Mapped(surface, peak.point - matrix @ point, matrix)
        return PeakedLikelihood(
            moved, Peak(point=point, value=peak.value, covariance=covariance), axes
        )

    def intervals(self, quantile: float) -> dict[str, Interval]:
        found = {}
        for axis, name in enumerate(self.space.free):
            ends = np.tile(self.point, (2, 1))
            ends[:, axis] = self.along(axis, quantile)
            low, high = self.space.values(ends)[name]
            found[name] = (float(low), float(high))
        return found

    def along(self, axis: int, quantile: float) -> Interval:
        """The interval of one coordinate."""
        likelihood = self.likelihood
        if self.design.covariates or not self.space.is_plain:
            return likelihood.bounds(lambda points: points[:, axis], quantile)
        profile = Profile(likelihood.objective, likelihood.peak, likelihood.logarithmic, axis)
        return profile.end(-1, quantile), profile.end(1, quantile)

    def draw(self, size: int, rng: np.random.Generator) -> Lifetime:
        shares = evenly_drawn(size, len(self.point), rng)
        return self.space.lifetime(self._trace.draw(ndtri(shares)))

    def on_trace(self, deviates: Floats) -> Floats:
        """The points that are drawn for these deviates along the first axis, and none across."""
        return self._trace.draw(np.outer(deviates, np.eye(len(self.point))[0]))

    @functools.cached_property
    def _trace(self) -> ProfileTrace:
        return ProfileTrace.trace(
            self.likelihood.objective, self.likelihood.peak, self.likelihood.logarithmic
        )

    def _true_covariance(self, rough: Floats) -> Floats:
        axes = standard_axes(rough, logarithmic(self.space, self.design))
        hessian = Regression.of(self.records, self.space, self.design).derivatives(
            self.point, axes
        )[1]
        return np.asarray(axes @ np.linalg.solve(-hessian, axes.T))


def evenly_drawn(size: int, axes: int, rng: np.random.Generator) -> Floats:
    """A Latin hypercube sample: one uniform draw from each of `size` equal slices of every axis."""
    slices = np.array([rng.permutation(size) for _ in range(axes)]).T
    return np.asarray((slices + rng.random(slices.shape)) / size)


def checked_confidence(confidence: float) -> float:
    if np.ndim(confidence):
        raise InputError("confidence must be one number")
    return float(CONFIDENCE.convert("confidence", confidence))


def normal_quantile(confidence: float) -> float:
    """Half the width of the central interval of a standard normal law."""
    return float(ndtri((1 + checked_confidence(confidence)) / 2))
