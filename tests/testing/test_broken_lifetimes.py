"""Each check must catch a lifetime with just the fault that it is there for."""

import math
import re

import attrs
import numpy as np
import pytest

import replacement_core as rc
from replacement_core import xp
from replacement_core.testing import check_lifetime
from replacement_core.testing.suites import LIFETIME_CHECKS, checks_of

frozen = attrs.frozen(kw_only=True)


@frozen
class Rayleigh(rc.Lifetime):
    family = "rayleigh"
    supports_mpmath = True
    examples = ({"scale": 10},)

    scale: float = rc.fields.number("scale", above=0)

    def sf(self, t):
        return xp.exp(-((t / self.scale) ** 2))


class Periods(Rayleigh):
    discrete = True


class Scalar(Rayleigh):
    scalar, supports_mpmath = True, False

    def sf(self, t):
        return math.exp(-((t / self.scale) ** 2))


@pytest.mark.parametrize("cls", [Rayleigh, Periods, Scalar])
def test_a_family_with_only_sf_passes(cls):
    skipped = {o.check for o in check_lifetime(cls).outcomes if o.status == "skipped"}
    assert skipped == ({"hazard-trend", "mpmath"} if cls.scalar else {"hazard-trend"})


class NoExamples(Rayleigh):
    examples = ()


class ArrayExample(Rayleigh):
    examples = ({"scale": [1, 2]},)


class SavesWrongly(Rayleigh):
    def to_dict(self):
        return super().to_dict() | {"scale": 1}


class Local(Rayleigh):
    __qualname__ = "make.<locals>.Local"


class MixesAssets(Rayleigh):
    def sf(self, t):
        return np.exp(-((t / np.max(self.scale)) ** 2))


@frozen
class AnyScale(Rayleigh):
    scale: float = rc.fields.number("scale")

    def sf(self, t):
        return xp.exp(-t / self.scale)


class Immortal(Rayleigh):
    def sf(self, t):
        return 0.1 + 0.9 * super().sf(t)


class Revives(Rayleigh):
    def sf(self, t):
        return super().sf(t) * np.where((t > 5) & (t < 6), 0.9, 1)


class WrongTail(Rayleigh):
    def cumulative_hazard(self, t):
        return (t / self.scale) ** 2 / 2


class HalfTheHazard(Rayleigh):
    def hazard(self, t):
        return t / self.scale**2


class HazardOfSurvivors(Periods):
    def hazard(self, t):
        return self.sf(t - 1) / self.sf(t) - 1


class ClaimsToImprove(Rayleigh):
    def decreasing_hazard(self):
        return True


class Saturating(Rayleigh):
    """The hazard rises to a ceiling, ever more slowly."""

    def sf(self, t):
        return 1 / np.cosh(t / self.scale)

    def steepening_hazard(self):
        return True


class Bathtub(Rayleigh):
    def sf(self, t):
        return np.exp(-np.sqrt(t / self.scale) - (t / self.scale) ** 3)

    def unimodal_hazard(self):
        return True


class WrongInverse(Rayleigh):
    def age_at(self, cumulative_hazard):
        return self.scale * cumulative_hazard


class MeanTooLarge(Rayleigh):
    def mean(self):
        return 0.8863 * self.scale


class FiniteMean(Rayleigh):
    def sf(self, t):
        return (1 + t / self.scale) ** -0.9

    def mean(self):
        return 1000 * self.scale


class FloatInside(Scalar):
    supports_mpmath = True


class DrawsFromZero(Periods):
    def sample(self, rng, size):
        return np.floor(self.scale * rng.weibull(2, size))


BROKEN = [
    (NoExamples, "declaration", "at least one"),
    (ArrayExample, "example", "one asset"),
    (SavesWrongly, "round-trip", "scale of the .* copy is 1 but the original's is 10"),
    (Local, "pickle", "local object"),
    (MixesAssets, "arrays", r"with scale = \[10.0, 10.7"),
    (AnyScale, "bad-parameters", "scale = -1 is accepted, and then at t"),
    (Immortal, "survival", "sf is 0.1 but must tend to 0"),
    (Revives, "survival", "must not rise"),
    (WrongTail, "survival", "but sf is"),
    (HalfTheHazard, "hazard", "by differences of sf"),
    (HazardOfSurvivors, "hazard", "at t = 2, hazard is"),
    (ClaimsToImprove, "hazard-trend", r"decreasing_hazard\(\) is true, but"),
    (Saturating, "hazard-trend", r"steepening_hazard\(\) is true, but"),
    (Bathtub, "hazard-trend", r"unimodal_hazard\(\) is true, but"),
    (WrongInverse, "quantile", "at p = 0.00113, quantile is"),
    (MeanTooLarge, "mean", "mean is 8.863 but from sf it is 8.862269"),
    (FiniteMean, "mean", "too slowly for a finite mean"),
    (FloatInside, "mpmath", "pdf in mpmath is 0 but in floats"),
    (DrawsFromZero, "sample", "draws that survive"),
]


@pytest.mark.parametrize(("cls", "name", "message"), BROKEN, ids=[b[0].__name__ for b in BROKEN])
@pytest.mark.slow
def test_a_broken_lifetime_fails(cls, name, message):
    outcome = next(check for check in checks_of(cls) if check.name == name).run()
    assert outcome.status == "failed"
    assert re.search(message, outcome.message), outcome.message


def test_every_check_has_a_broken_lifetime():
    assert {name for _, name, _ in BROKEN} == {"declaration", "example", *LIFETIME_CHECKS}
