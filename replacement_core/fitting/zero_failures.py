"""A lower bound on the life, from units of which none has failed.

It is the lifetime under which so much service without a failure has the chance 1 − confidence. For
a Weibull of known shape β, that is the Weibayes bound scale^β = Σ t^β / −log(1 − confidence).
"""

import math
from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from replacement_core.errors import InputError
from replacement_core.fitting.intervals.b_lives import lives_of
from replacement_core.fitting.intervals.parameters import Interval, checked_confidence, evenly_drawn
from replacement_core.fitting.likelihood import Sample
from replacement_core.fitting.records import Floats, Records
from replacement_core.fitting.result import Fit
from replacement_core.fitting.space import Space
from replacement_core.lifetimes import Lifetime
from replacement_core.messages import option
from replacement_core.numerics.inversion import first_reaching

_FAR = 250.0  # on the axis, beyond any unit of time
_LEVELS = np.array([0.01, 1, 10])  # of the cumulative hazard, at which lives are compared
_DRAWN = np.geomspace(1e-9, 30, 60)  # expected failures, between which draws are interpolated


@attrs.frozen(kw_only=True, eq=False)
class LowerBound(Fit):
    """Every interval is one-sided, and open towards longer lives."""

    confidence: float

    @property
    def is_lower_bound(self) -> bool:
        return True

    def intervals(self, confidence: float = 0.95) -> dict[str, Interval]:
        bound = _Axis.of(self.records, self._space)
        ends = np.sort([bound.at_confidence(confidence), [-bound.sign * math.inf]], axis=0)
        return {name: (float(a), float(b)) for name, (a, b) in self._space.values(ends).items()}

    def _life_bounds(self, confidence: float, b_lives: Sequence[float]) -> dict[str, Interval]:
        law = self._space.lifetime(_Axis.of(self.records, self._space).at_confidence(confidence))
        return {name: (life, math.inf) for name, life in lives_of(law, b_lives).items()}

    def _drawn(self, size: int, rng: np.random.Generator) -> Lifetime:
        """Under the confidence distribution, the expected failures are standard exponential."""
        nodes = _Axis(self._spread.sample, self._space).expecting(_DRAWN)
        expected = -np.log(evenly_drawn(size, 1, rng))
        return self._space.lifetime(np.interp(np.log(expected), np.log(_DRAWN), nodes))

    def _estimate_cautions(self) -> Iterator[str]:
        yield (
            f"No unit has failed, so the lifetime is a lower bound at {100 * self.confidence:g}% "
            "confidence, and no estimate. The true life may be far longer, so a decision from it "
            "is a cautious one."
        )


def lower_bound(records: Records, space: Space, confidence: float) -> LowerBound:
    """For a space with one free parameter."""
    if not np.any(records.lower > records.entry):
        raise InputError("no unit has failed or run for any time, so nothing bounds the life")
    point = _Axis.of(records, space).at_confidence(confidence)
    below, above = (space.lifetime(point + step).age_at(_LEVELS) for step in (-0.5, 0.5))
    if abs(point[0]) > _FAR or (np.any(below < above) and np.any(below > above)):
        raise InputError(
            f"no unit has failed, which bounds a scale and not the {next(iter(space.free))}; "
            "fix the shape in its place, as in " + option("fixed", {"shape": 2})
        )
    return LowerBound(
        lifetime=space.lifetime(point),
        log_likelihood=math.log1p(-confidence),
        records=records,
        space=space,
        confidence=confidence,
    )


@attrs.frozen(eq=False)
class _Axis:
    """The expected failures Σ H(t) − H(entry), as a function of the one free coordinate."""

    sample: Sample
    space: Space

    @classmethod
    def of(cls, records: Records, space: Space) -> "_Axis":
        return cls(Sample.of(records, discrete=space.discrete), space)

    @property
    def sign(self) -> int:
        """1 if lives get shorter as the coordinate rises, and otherwise −1."""
        first, last = self._expected(np.array([-_FAR, _FAR]))
        return 1 if last > first else -1

    def at_confidence(self, confidence: float) -> Floats:
        return self.expecting(np.array([-math.log1p(-checked_confidence(confidence))]))

    def expecting(self, failures: Floats) -> Floats:
        """The coordinates at which the units' service would have brought so many failures."""
        sign = self.sign
        with np.errstate(all="ignore"):
            found = first_reaching(
                lambda x: self._expected(sign * np.log(x)), failures, integer=False
            )
            return np.asarray(sign * np.log(found))

    def _expected(self, places: Floats) -> Floats:
        points = np.clip(places, -2 * _FAR, 2 * _FAR)[..., None, None]
        return -self.sample.log_likelihood(self.space.lifetime(points))
