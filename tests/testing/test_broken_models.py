"""Each check must catch a model with just the fault that it is there for."""

import functools
import math
import re
import unittest

import attrs
import numpy as np
import pytest
from scipy.integrate import quad

import replacement_core as rc
from replacement_core.testing import ConformanceError, check_model, parametrize_with_checks
from replacement_core.testing.suites import MODEL_CHECKS, checks_of

frozen = attrs.frozen(kw_only=True)
WEAR = {"family": "weibull", "shape": 2.5, "scale": 10}
WIDER = {"chosen", "measures", "goal", "cautions", "last-due"}  # in test_wider_models.py


@frozen
class Sound(rc.ReplacementModel):
    name = "sound"
    supports_mpmath = True
    examples = ({"lifetime": WEAR, "failure_cost": 5, "preventive_cost": 1},)

    lifetime: rc.Lifetime = rc.fields.lifetime()
    failure_cost: float = rc.fields.cost("failure")
    preventive_cost: float = rc.fields.cost("schedule")

    def cycle(self, x):
        life = self.lifetime
        spent = self.failure_cost * life.cdf(x) + self.preventive_cost * life.sf(x)
        return spent, life.restricted_mean(x)

    def marginal_cost(self, x):
        return rc.xp.times(self.failure_cost - self.preventive_cost, self.lifetime.hazard(x))

    def single_crossing(self):
        return self.lifetime.increasing_hazard()

    def single_peak(self):
        return self.lifetime.unimodal_hazard()

    def shares(self, x):
        return {"failure": self.lifetime.cdf(x), "scheduled": self.lifetime.sf(x)}

    def outlook(self, x, start, end):
        failures = self.lifetime.conditional_cdf(end - start, start)
        preventive = (end >= x) * (1 - failures)
        spend = self.failure_cost * failures + self.preventive_cost * preventive
        return {"failures": failures, "preventive": preventive, "spend": spend}

    def simulate_cycles(self, x, rng, size):
        life = self.lifetime.sample(rng, size)
        return np.where(life <= x, self.failure_cost, self.preventive_cost), np.minimum(life, x)


@frozen
class Scalar(rc.ReplacementModel):
    name = "scalar"
    scalar = True
    examples = ({"scale": 10, "failure_cost": 5},)

    scale: float = rc.fields.number("scale", above=0)
    failure_cost: float = rc.fields.cost("failure")

    def sf(self, t):
        return math.exp(-((t / self.scale) ** 2))

    def cycle(self, x):
        return self.failure_cost * (1 - self.sf(x)) + self.sf(x), quad(self.sf, 0, x)[0]

    def simulate_cycles(self, x, rng, size):
        life = self.scale * rng.weibull(2, size)
        return np.where(life <= x, self.failure_cost, 1), np.minimum(life, x)


class ScalarPeriods(Scalar):
    decision = rc.Decision(integer=True)
    discrete = True

    def cycle(self, x):
        return self.failure_cost * (1 - self.sf(x)) + self.sf(x), sum(map(self.sf, range(x)))

    def simulate_cycles(self, x, rng, size):
        costs, lengths = super().simulate_cycles(x, rng, size)
        return costs, np.ceil(lengths)


@parametrize_with_checks(Sound)
def test_a_sound_model_passes(check):
    check()


@pytest.mark.parametrize("cls", [Scalar, ScalarPeriods])
def test_a_scalar_model_with_only_cycle_passes(cls):
    skipped = {o.check for o in check_model(cls).outcomes if o.status == "skipped"}
    unstated = {"shares", "marginal-cost", "single-crossing", "single-peak", "outlook", "mpmath"}
    assert skipped == unstated | WIDER


def test_a_scalar_model_is_probed_on_its_own_time_scale():
    never_pays = {"scale": 1e-4, "failure_cost": 1}
    assert "failed" not in {check.run().status for check in checks_of(Scalar, [never_pays])}


class BadName(Sound):
    name = "Bad Name"


class NoExamples(Sound):
    examples = ()


class MisspeltExample(Sound):
    examples = ({"lifetime": WEAR, "failure_cots": 5, "preventive_cost": 1},)


class SavesRounded(Sound):
    def to_dict(self):
        return super().to_dict() | {"failure_cost": 5.001}


class HoldsALambda(Sound):
    @functools.cached_property
    def priced(self):
        return lambda x: Sound.cycle(self, x)

    def cycle(self, x):
        return self.priced(x)

    def __getstate__(self):
        return vars(self)


class MixesDecisions(Sound):
    def cycle(self, x):
        return super().cycle(x)[0], self.lifetime.restricted_mean(np.max(x))


class MixesAssets(Sound):
    def marginal_cost(self, x):
        return np.mean(self.failure_cost - self.preventive_cost) * self.lifetime.hazard(x)


class UndeclaredScalar(Scalar):
    scalar = False


@frozen
class NegativeCost(Sound):
    failure_cost: float = rc.fields.number("failure")


@frozen
class ZeroScale(Scalar):
    scale: float = rc.fields.number("scale", at_least=0)


class RefusesWrongly(Sound):
    def validate(self):
        assert np.all(self.failure_cost > self.preventive_cost)


class Crashes(Sound):
    def cycle(self, x):
        return 1, self.lifetme.mean()


class LengthFirst(Scalar):
    def cycle(self, x):
        return super().cycle(x)[::-1]


class Swapped(Sound):
    marginal_cost = Sound.marginal_cost

    def cycle(self, x):
        return super().cycle(x)[0], self.lifetime.mean() - self.lifetime.restricted_mean(x)


class LostShare(Sound):
    def shares(self, x):
        return {"failure": self.lifetime.cdf(x)}


class SlightlyWrongMarginal(Sound):
    def marginal_cost(self, x):
        return 1.001 * super().marginal_cost(x)


class MarginalOffByOne(ScalarPeriods):
    def marginal_cost(self, x):
        return (self.failure_cost - 1) * (1 - self.sf(x) / self.sf(x - 1))


class AlwaysSingle(Sound):
    def single_crossing(self):
        return True


class AlwaysOnePeak(Sound):
    def single_peak(self):
        return True


class WrongLimit(Sound):
    def limit(self):
        return 1.001 * self.failure_cost / self.lifetime.mean()


class InfiniteLimit(Sound):
    def limit(self):
        return math.inf


class HiddenDiscount(Sound):
    """A rebate for replacing between ages 8 and 9, of which the marginal cost knows nothing."""

    marginal_cost, single_crossing = Sound.marginal_cost, Sound.single_crossing

    def cycle(self, x):
        spent, length = super().cycle(x)
        return spent - rc.xp.where((x > 8) & (x < 9), 1, 0), length


class UnexplainedDetail(Sound):
    def details(self, result):
        return {"twice": 2 * result.cost}


class FloatInside(Sound):
    def cycle(self, x):
        return super().cycle(x)[0], self.lifetime.restricted_mean(np.asarray(x, dtype=float))


class FalsePromise(Scalar):
    supports_mpmath = True


class ThreePerCentOff(Sound):
    def cycle(self, x):
        spent, length = super().cycle(x)
        return 1.03 * spent, length


class Unseeded(Sound):
    def simulate_cycles(self, x, rng, size):
        return super().simulate_cycles(x, GLOBAL_RNG, size)


GLOBAL_RNG = np.random.default_rng(0)


class NeverFails(Sound):
    def simulate_cycles(self, x, rng, size):
        return self.preventive_cost, x


@frozen
class ForgetsToDiscount(Sound):
    discount_rate: float = rc.fields.discount_rate()


BROKEN = [
    (BadName, "declaration", "must be a lower-case name"),
    (NoExamples, "declaration", "at least one"),
    (MisspeltExample, "example", "Did you mean 'failure_cost'"),
    (SavesRounded, "round-trip", "failure_cost of the .* copy is 5.001 but the original's is 5"),
    (HoldsALambda, "pickle", "lambda"),
    (MixesDecisions, "arrays", r"at x = \S+, the cycle's length within an array is"),
    (MixesAssets, "arrays", r"with failure_cost = \[5.0, 5.35.*marginal_cost is"),
    (UndeclaredScalar, "arrays", "set `scalar = True`"),
    (Crashes, "cycle", r"AttributeError: .*'lifetme' \(test_broken_models.py, line \d+\)"),
    (NegativeCost, "bad-parameters", "failure_cost accepts the negative cost -1"),
    (ZeroScale, "bad-parameters", "scale = 0 is accepted, and then"),
    (RefusesWrongly, "bad-parameters", "raises AssertionError, not InputError"),
    (LengthFirst, "cycle", "must return the cost first"),
    (Swapped, "cycle", "length is .* but must be no less"),
    (LostShare, "shares", "the sum of the shares"),
    (SlightlyWrongMarginal, "marginal-cost", r"at x = \S+, marginal_cost is .* ΔB/ΔA"),
    (MarginalOffByOne, "marginal-cost", r"at x = 1, marginal_cost is"),
    (AlwaysSingle, "single-crossing", "with lifetime = a mixture .* falls again"),
    (AlwaysOnePeak, "single-peak", "with lifetime = a mixture .* has a trough near"),
    (WrongLimit, "limit", r"cost\(inf\) is 0.564.* is 0.563"),
    (InfiniteLimit, "limit", r"cost\(inf\) is inf"),
    (HiddenDiscount, "optimum", r"brute force finds x = 8\.0"),
    (UnexplainedDetail, "result", "'twice', which detail_meanings lacks"),
    (ThreePerCentOff, "outlook", r"at x = \S+, ThreePerCentOff.outlook spends"),
    (FloatInside, "mpmath", "length in mpmath .* rounded to a float"),
    (FalsePromise, "mpmath", "rounded to a float"),
    (ThreePerCentOff, "simulation", "1,000,000 simulated cycles cost .* but cycle gives"),
    (Unseeded, "simulation", "the same seed"),
    (NeverFails, "simulation", "Every cycle cost the same"),
    (ForgetsToDiscount, "simulation", "simulated cycles cost"),
]


@pytest.mark.parametrize(("cls", "name", "message"), BROKEN, ids=[b[0].__name__ for b in BROKEN])
def test_a_broken_model_fails(cls, name, message):
    outcome = [check for check in checks_of(cls) if check.name == name][-1].run()
    assert outcome.status == "failed"
    assert re.search(message, outcome.message), outcome.message


def test_every_check_has_a_broken_model():
    assert {name for _, name, _ in BROKEN} == {"declaration", "example", *MODEL_CHECKS} - WIDER


def test_a_failure_raises_unless_asked_not_to():
    with pytest.raises(ConformanceError, match="sound, example 1, shares: at x"):
        check_model(LostShare)
    report = check_model(LostShare, raises=False)
    assert [outcome.check for outcome in report.failures] == ["shares"]


def test_one_fault_is_told_once():
    report = check_model(Crashes, raises=False)
    assert len(str(report).splitlines()) < 5 < len(report.failures)
    assert "round-trip, pickle, arrays" in str(report)


def test_a_bad_example_fails_once_and_skips_the_rest():
    report = check_model(Sound, [{"lifetime": WEAR}], raises=False)
    assert [outcome.check for outcome in report.failures] == ["example"]
    with pytest.raises(unittest.SkipTest):
        checks_of(MisspeltExample)[-1]()


def test_only_classes_are_checked():
    with pytest.raises(rc.InputError, match="subclass of ReplacementModel"):
        check_model(rc.Weibull)
    with pytest.raises(rc.InputError, match="at least one"):
        parametrize_with_checks()
