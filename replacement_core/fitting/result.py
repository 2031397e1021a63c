"""A fitted lifetime, with what the records leave open about it."""

import enum
import functools
import math
import os
from collections.abc import Mapping, Sequence
from typing import Any, Protocol

import attrs
import numpy as np
from scipy.special import ndtri

from replacement_core.errors import ConvergenceError, InputError, ReplacementError
from replacement_core.fitting.families import is_ageless, spaces_for
from replacement_core.fitting.likelihood import Sample, Surface
from replacement_core.fitting.newton import Peak, climb
from replacement_core.fitting.profiles import Profile, Ridge
from replacement_core.fitting.records import Floats, Records
from replacement_core.fitting.search import maximise, require_finite_estimate
from replacement_core.fitting.space import Space
from replacement_core.lifetimes import Lifetime, Weibull
from replacement_core.numerics.formatting import counted
from replacement_core.parameters import Number, member
from replacement_core.tabular import Tabular, with_every_key

CONFIDENCE = Number(low=0.5, high=0.999)
DRAWS = Number(low=1, high=1e6, integer=True)
SEED = Number(low=0, high=2.0**53, integer=True)

_SLIGHT_WEAR = 1.2  # a Weibull shape below this hardly ever repays a preventive replacement
_FAR_BETTER = 10  # in AIC; the worse family's Akaike weight is then below 1%


class WearOut(enum.StrEnum):
    """What the records say about a failure rate that rises with age."""

    SHOWN = "shown"
    TOO_FEW = "too-few"
    ABSENT = "absent"
    ASSUMED = "assumed"


class Provenance(Protocol):
    """Where records came from, as told by whoever read them."""

    @property
    def source(self) -> str: ...
    @property
    def unit(self) -> str | None: ...
    @property
    def files(self) -> tuple[str | os.PathLike[str], ...]: ...
    @property
    def repaired(self) -> bool: ...
    @property
    def cautions(self) -> tuple[str, ...]: ...
    def counts(self) -> str: ...
    def summary(self) -> list[str]: ...
    def to_dict(self) -> dict[str, Any]: ...


@attrs.frozen(kw_only=True, eq=False)
class Fit(Tabular):
    """The lifetime of one family under which the records are most likely.

    `refused` maps each family that could not be fitted to the reason. `records` are the rows that
    were fitted, and `reading` tells which file they came from, if any.
    """

    lifetime: Lifetime
    log_likelihood: float
    refused: Mapping[str, str] = attrs.field(factory=dict, repr=False)
    records: Records = attrs.field(repr=False)
    _space: Space = attrs.field(repr=False)
    _rivals: tuple["Fit", ...] = attrs.field(default=(), repr=False)
    reading: Provenance | None = attrs.field(default=None, repr=False)

    @property
    def failures(self) -> int:
        return self.records.failures

    @property
    def suspensions(self) -> int:
        return self.records.suspensions

    @property
    def account(self) -> str:
        """What was read: the columns used and ignored, the failures and the suspensions."""
        if self.reading is None:
            return f"{self.failures:,} failures, {self.suspensions:,} suspensions"
        return "\n".join(self.reading.summary())

    @property
    def ranking(self) -> tuple["Fit", ...]:
        """This fit and those of the other families that were tried, by rising AICc."""
        return (self, *self._rivals)

    @property
    def aic(self) -> float:
        """Akaike's criterion: twice the estimated parameters, less twice the log-likelihood."""
        return 2 * len(self._space.free) - 2 * self.log_likelihood

    @property
    def aicc(self) -> float:
        """Akaike's criterion, corrected for the number of units; infinite if they are too few."""
        size = len(self._space.free)
        spare = self.records.units - size - 1
        correction = 2 * size * (size + 1) / spare if spare > 0 else math.inf if size else 0
        return self.aic + correction

    @property
    def weights(self) -> dict[str, float]:
        """The Akaike weight of each family in the ranking: its share of the evidence."""
        scores = scores_of(self.ranking)
        odds = np.exp((scores.min() - scores) / 2)
        names = [fit.lifetime.family for fit in self.ranking]
        return dict(zip(names, (odds / odds.sum()).tolist(), strict=True))

    def intervals(self, confidence: float = 0.95) -> dict[str, tuple[float, float]]:
        """Profile-likelihood intervals. An end that the records leave open is the range's own."""
        quantile = normal_quantile(confidence)
        surface, peak, shift = self._condensed
        found = {}
        for axis, name in enumerate(self._space.free):
            profile = Profile(surface, peak, self._space.logarithmic, axis)
            ends = np.tile(peak.point, (2, 1))
            ends[:, axis] = [profile.end(sign, quantile) for sign in (-1, 1)]
            low, high = self._space.values(ends + shift)[name]
            found[name] = (float(low), float(high))
        return found

    def draw(self, size: int, *, seed: int = 0) -> Lifetime:
        """A lifetime of this family whose parameters are arrays of plausible values."""
        size = DRAWS.convert("size", size)
        rng = np.random.default_rng(SEED.convert("seed", seed))
        if not self._space.free:
            return self.lifetime
        # One draw from each of `size` equal slices of every axis halves the noise or better.
        slices = np.array([rng.permutation(size) for _ in self._space.free]).T
        return self._space.lifetime(self._points(ndtri((slices + rng.random(slices.shape)) / size)))

    @functools.cached_property
    def wear_out(self) -> WearOut:
        """Judged by the Weibull shape, whichever family was fitted, at 95% confidence."""
        if self._space.fixed.keys() - {"location", "scale"}:
            return WearOut.ASSUMED
        if self._weibull is None:
            return WearOut.TOO_FEW
        if self._weibull is not self:
            return self._weibull.wear_out
        quantile = normal_quantile(0.95)
        try:
            points = self._points(np.array([[-quantile, 0], [quantile, 0]]))
        except ConvergenceError:
            return WearOut.TOO_FEW
        low, high = self._space.values(points)["shape"]
        if low > 1:
            return WearOut.SHOWN
        return WearOut.ABSENT if high < _SLIGHT_WEAR and self.failures > 2 else WearOut.TOO_FEW

    @property
    def cautions(self) -> list[str]:
        """What someone should know before acting on this fit, in plain sentences."""
        failures = counted(self.failures, "failure")
        cautions = {
            WearOut.SHOWN: [],
            WearOut.TOO_FEW: [
                f"The records are too few to show wear-out: with {failures}, the failure rate "
                "may or may not rise with age."
            ],
            WearOut.ABSENT: [
                "The records show little or no wear-out: old units do not fail noticeably more "
                "often than new ones."
            ],
            WearOut.ASSUMED: [
                f"The value of {' and '.join(self._space.fixed)} is assumed, not estimated, so "
                "the intervals leave out any doubt about it."
            ],
        }[self.wear_out]
        family = self.lifetime.family
        if self.wear_out == WearOut.SHOWN and is_ageless(self.lifetime):
            cautions.append(f"The records show wear-out, which the {family} family rules out.")
        elif self._weibull is not None and self._weibull.aic < self.aic - _FAR_BETTER:
            cautions.append(
                f"This {family} lifetime suits the records far worse than a free Weibull fit "
                f"(log-likelihood {self.log_likelihood:.1f} against "
                f"{self._weibull.log_likelihood:.1f})."
            )
        if selects_unimodal_hazard(self) and self.wear_out != WearOut.ABSENT:
            cautions.append(
                f"The best fit's failure rate falls again at great ages, as every {family} one "
                "does, which favours never replacing. If that cannot happen to this equipment, "
                "name a family such as weibull."
            )
        return [*cautions, *(self.reading.cautions if self.reading else ())]

    def rows(self) -> list[dict[str, Any]]:
        """A dict for each family in the ranking; a parameter that it lacks is NaN."""
        rows = [
            {"family": fit.lifetime.family, "log_likelihood": fit.log_likelihood}
            | {"aicc": float(fit.aicc), "weight": weight}
            | {name: v for name, v in fit.lifetime.to_dict().items() if isinstance(v, float)}
            for fit, weight in zip(self.ranking, self.weights.values(), strict=True)
        ]
        return with_every_key(rows)

    def to_dict(self, confidence: float = 0.95) -> dict[str, Any]:
        """The whole ranking as strict JSON data: None stands for an infinite number."""

        def finite(value: float) -> float | None:
            return value if math.isfinite(value) else None

        fits = [
            {
                "lifetime": fit.lifetime.to_dict(),
                "log_likelihood": fit.log_likelihood,
                "aicc": finite(fit.aicc),
                "weight": weight,
                "intervals": {
                    name: [finite(end) for end in ends]
                    for name, ends in fit.intervals(confidence).items()
                },
            }
            for fit, weight in zip(self.ranking, self.weights.values(), strict=True)
        ]
        return {
            "failures": self.failures,
            "suspensions": self.suspensions,
            "fits": fits,
            "refused": dict(self.refused),
            "confidence": confidence,
            "wear_out": str(self.wear_out),
            "cautions": self.cautions,
        } | ({"read": self.reading.to_dict()} if self.reading else {})

    @functools.cached_property
    def _condensed(self) -> tuple[Surface, Peak, Floats]:
        """The condensed likelihood, its peak, and the way from that peak to the true one."""
        sample = Sample.of(self.records, discrete=self.lifetime.discrete).condensed()
        surface, point = Surface(sample, self._space), self._space.point(self.lifetime)
        peak = climb(surface, point, self._space.logarithmic)
        if peak.covariance is None:
            # Without a peak, only the whole range can be vouched for.
            peak = attrs.evolve(peak, point=point)
        return surface, peak, point - peak.point

    @functools.cached_property
    def _ridge(self) -> Ridge:
        surface, peak, _ = self._condensed
        return Ridge.trace(surface, peak, self._space.logarithmic)

    def _points(self, deviates: Floats) -> Floats:
        return self._ridge.draw(deviates) + self._condensed[2]

    @functools.cached_property
    def _weibull(self) -> "Fit | None":
        """The free Weibull fit, which is the yardstick of wear-out for every family."""
        fitted = {type(fit.lifetime): fit for fit in self.ranking}
        if Weibull in fitted and not self._space.fixed:
            return fitted[Weibull]
        records = self.records
        if self.lifetime.discrete:  # a failure in period n is one between n − 1 and n
            records = attrs.evolve(records, lower=records.lower - (records.lower == records.upper))
        try:
            return fit_space(records, *spaces_for(Weibull, None, discrete=False))
        except ReplacementError:
            return None


def selects_unimodal_hazard(fit: Fit) -> bool:
    """Whether the ranking chose a hazard that rises at first, and falls to 0 in the end."""
    if len(fit.ranking) == 1 or fit.lifetime.hazard(math.inf) != 0:
        return False
    return not member(fit.lifetime, "decreasing_hazard")()


def scores_of(fits: Sequence[Fit]) -> Floats:
    """AICc, or plain AIC if the units are too few to correct it: that is no family's fault."""
    scores = np.array([fit.aicc for fit in fits])
    return np.array([fit.aic for fit in fits]) if np.isinf(scores).any() else scores


def fit_space(records: Records, space: Space) -> Fit:
    """Fit one family, or raise `InputError` with the reason why it has no estimate."""
    require_finite_estimate(records, parameters=len(space.free), discrete=space.family.discrete)
    lifetime, log_likelihood = maximise(records, space)
    return Fit(lifetime=lifetime, log_likelihood=log_likelihood, records=records, space=space)


def normal_quantile(confidence: float) -> float:
    """Half the width of the central interval of a standard normal law."""
    if np.ndim(confidence):
        raise InputError("confidence must be one number")
    return float(ndtri((1 + CONFIDENCE.convert("confidence", confidence)) / 2))
