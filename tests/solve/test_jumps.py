"""Costs that jump, and decisions that an infinite cost forbids."""

import math

import attrs
import mpmath
import numpy as np
import pytest

import replacement_core as rc
from replacement_core.testing import check_model

WEAR_OUT = rc.Weibull(shape=2.5, scale=1000)


@attrs.frozen(kw_only=True)
class Tariff(rc.ReplacementModel):
    """B = fee + growth × x², where the fee and the growth change at each cut."""

    cuts = attrs.field()
    fees = attrs.field()
    growths = attrs.field()
    side = attrs.field(default="right")
    declared = attrs.field(default=True)

    def piece(self, x):
        return np.searchsorted(self.cuts, x, side=self.side)

    def cycle(self, x):
        return np.take(self.fees, self.piece(x)) + np.take(self.growths, self.piece(x)) * x**2, x

    def breakpoints(self):
        return self.cuts if self.declared else ()


class TariffWithSlope(Tariff):
    def marginal_cost(self, x):
        return 2 * np.take(self.growths, self.piece(x)) * x


class WholeTariff(Tariff):
    decision = rc.Decision(integer=True)


def random_tariff(cls, seed):
    rng = np.random.default_rng(seed)
    count, whole = rng.integers(1, 12), cls.decision.integer
    scale = 300 if whole else 10 ** rng.uniform(-3, 6)
    cuts = scale * rng.lognormal(0, 1, count)
    cuts = np.append(cuts, cuts[:2] * 1.002)  # windows narrower than any grid
    cuts = np.unique(np.round(2 * cuts) / 2 if whole else cuts)
    fees = rng.uniform(1, 2, len(cuts) + 1)
    fees[rng.permutation(len(fees))[: rng.integers(len(fees) // 2 + 1)]] = math.inf
    growths = rng.uniform(0.5, 2, len(fees)) / scale**2
    return cls(cuts=cuts, fees=fees, growths=growths, side=rng.choice(["left", "right"]))


def brute_force(model):
    """Dense decisions with each piece's ends and its exact bottom, and their costs."""
    if model.decision.integer:
        x = np.arange(1.0, 30_000)
    else:
        edges = np.outer(model.cuts, [1 - 1e-13, 1, 1 + 1e-13]).ravel()
        bottoms = np.sqrt(model.fees / model.growths)
        dense = np.geomspace(model.cuts[0] / 100, model.cuts[-1] * 100, 20_000)
        x = np.unique([*edges, *bottoms[bottoms < math.inf], *dense])
    return x, np.divide(*model.cycle(x))


@pytest.mark.parametrize("cls", [Tariff, TariffWithSlope, WholeTariff])
@pytest.mark.parametrize("seed", range(40))
@pytest.mark.slow
def test_random_piecewise_costs_against_brute_force(cls, seed):
    model = random_tariff(cls, seed)
    x, costs = brute_force(model)
    best = model.optimize()
    assert best.cost == pytest.approx(costs.min(), rel=1e-10)
    assert model.cost(best.decision) == pytest.approx(best.cost, rel=1e-12)

    low, high = best.near_optimal
    dear = costs > 1.01 * best.cost
    assert not dear[(x >= low) & (x <= high)].any()
    assert not (x[~dear & (x > high * (1 + 1e-8))] < x[dear & (x > high)].min()).any()

    allowed = x[costs < math.inf]
    lower, upper = np.sort(np.random.default_rng(seed).choice(allowed, 2))
    inside = costs[(x >= lower) & (x <= upper)].min()
    assert model.optimize(lower, upper).cost == pytest.approx(inside, rel=1e-10)


@pytest.mark.parametrize("cls", [Tariff, TariffWithSlope])
@pytest.mark.parametrize("declared", [True, False])
@pytest.mark.parametrize(
    ("cuts", "fees", "decision"),
    [
        ([5], [math.inf, 100], 10),
        ([17], [math.inf, 100], 17),
        ([7], [100, math.inf], 7),
        ([8, 13], [100, math.inf, 100], 8),
        ([7, 12], [100, math.inf, 100], 12),
        ([20, 30], [math.inf, 100, math.inf], 20),
        ([15, 40], [100, math.inf, -840], 40),
    ],
)
def test_forbidden_stretches(cls, declared, cuts, fees, decision):
    model = cls(cuts=cuts, fees=fees, growths=[1] * len(fees), declared=declared)
    best = model.optimize()
    assert best.decision == pytest.approx(decision, rel=1e-7)
    assert model.cost(best.decision) == pytest.approx(best.cost)


@attrs.frozen(kw_only=True)
class NotBefore(rc.ReplacementModel):
    """Age replacement that is not allowed before some age."""

    name = "not-before"
    supports_mpmath = True
    examples = tuple({"lifetime": WEAR_OUT.to_dict(), "earliest": age} for age in (300, 600))

    lifetime: rc.Lifetime = rc.fields.lifetime()
    earliest: float = rc.fields.number("the least age", at_least=0)

    def cycle(self, x):
        spent = rc.xp.where(x < self.earliest, math.inf, 1 + 4 * self.lifetime.cdf(x))
        return spent, self.lifetime.restricted_mean(x)

    def breakpoints(self):
        return [self.earliest]


class ScalarNotBefore(NotBefore):
    scalar = True

    def cycle(self, x):
        return (math.inf, 1e9) if x < self.earliest else super().cycle(x)


@pytest.mark.parametrize("cls", [NotBefore, ScalarNotBefore])
def test_a_forbidden_start_acts_as_a_lower_limit(cls):
    earliest = [0, 300, 600, 900]
    age = rc.get_model("age")(lifetime=WEAR_OUT, failure_cost=5, preventive_cost=1)
    best, expected = cls(lifetime=WEAR_OUT, earliest=earliest).optimize(), age.optimize(earliest)
    assert best.decision == pytest.approx(expected.decision, rel=1e-7)
    assert best.saving == pytest.approx(expected.saving, rel=1e-7)
    assert best.near_optimal[0] == pytest.approx(expected.near_optimal[0], rel=1e-7)


def test_digits_at_a_breakpoint():
    best = NotBefore(lifetime=WEAR_OUT, earliest=600).optimize(digits=25)
    with mpmath.workdps(30):
        surviving = lambda t: mpmath.exp(-((t / 1000) ** 2.5))  # noqa: E731
        cost = (5 - 4 * surviving(mpmath.mpf(600))) / mpmath.quad(surviving, [0, 600])
        assert best.decision == 600
        assert abs(best.cost / cost - 1) < 1e-24


def test_a_model_with_forbidden_decisions_conforms():
    assert not check_model(NotBefore).failures


def test_a_breakpoint_that_is_cheaper_than_both_sides():
    class Bargain(Tariff):
        def cycle(self, x):
            return super().cycle(x)[0] - 500 * (x == 20), x

    assert Bargain(cuts=[20], fees=[100, 100], growths=[1, 1]).optimize().decision == 20


def test_a_rule_that_changes_after_the_cost_has_levelled_off():
    class LateRebate(NotBefore):
        def cycle(self, x):
            spent = 1 + 4 * self.lifetime.cdf(x) - 3 * (x >= self.earliest)
            return np.where(x < math.inf, spent, math.nan), self.lifetime.restricted_mean(x)

    best = LateRebate(lifetime=WEAR_OUT, earliest=1e6).optimize()
    assert best.cost == pytest.approx(2 / WEAR_OUT.mean())


def test_a_decision_just_before_a_jump_says_so():
    before = Tariff(cuts=[7], fees=[100, 900], growths=[1, 1]).optimize()
    assert before.decision < 7
    assert before.cautions == ("The cost jumps at 7: act just before it, and not at it.",)
    at = Tariff(cuts=[7], fees=[100, 900], growths=[1, 1], side="left").optimize()
    assert (at.decision, at.cautions) == (7, ())


@attrs.frozen(kw_only=True)
class Teeth(rc.ReplacementModel):
    """A horizon of 300 is cut into intervals of x. Equal ones are best, 42 of them."""

    declared = attrs.field(default=False)

    def bounds(self):
        return 0.5, 300

    def breakpoints(self):
        return 300 / np.arange(1, 601) if self.declared else ()

    def cycle(self, x):
        done = np.ceil(300 / x) - 1
        return 0.5 * done + done * (x / 10) ** 2 + ((300 - done * x) / 10) ** 2, 1 + 0 * x


def test_jumps_that_are_not_declared_draw_a_caution_whose_remedy_works():
    (caution,) = Teeth().optimize().cautions
    jump = float(caution.split()[4].rstrip(","))
    assert 300 / jump == pytest.approx(round(300 / jump), rel=1e-4)
    assert "breakpoints()" in caution
    best = Teeth(declared=True).optimize()
    assert best.cost == pytest.approx(20.5 + 900 / 42)
    assert not any("not declare" in one for one in best.cautions)


def test_a_kink_or_a_steep_rise_is_no_jump():
    @attrs.frozen(kw_only=True)
    class Bent(rc.ReplacementModel):
        def cycle(self, x):
            return 1 + abs(x - 5) + np.tanh(1e4 * (x - 5.3)) / 9, 1

    best = Bent().optimize(upper=20)
    assert (best.decision, best.cautions) == (pytest.approx(5), ())
