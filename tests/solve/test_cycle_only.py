"""Models that state nothing but `cycle`, as a researcher would first write them."""

import math

import attrs
import numpy as np
import pytest
from scipy import integrate

import replacement_core as rc


@attrs.frozen(kw_only=True)
class PlainAge(rc.ReplacementModel):
    """No lifetime tells the optimizer the time scale."""

    scalar = True
    shape: float = rc.fields.number("", above=0)
    scale: float = rc.fields.number("", above=0)
    failure_cost: float = rc.fields.cost("")
    preventive_cost: float = rc.fields.cost("", default=1.0)

    def survival(self, t):
        return math.exp(-((t / self.scale) ** self.shape))

    def cycle(self, x):
        alive = self.survival(x)
        spent = self.preventive_cost * alive + self.failure_cost * (1 - alive)
        return spent, integrate.quad(self.survival, 0, x)[0]

    def reference(self):
        return rc.get_model("age")(
            lifetime=rc.Weibull(shape=self.shape, scale=self.scale),
            failure_cost=self.failure_cost,
            preventive_cost=self.preventive_cost,
        )


@attrs.frozen(kw_only=True)
class QuadAge(rc.ReplacementModel):
    scalar = True
    lifetime: rc.Lifetime = rc.fields.lifetime()
    failure_cost: float = rc.fields.cost("")

    def cycle(self, x):
        spent = 1 + (self.failure_cost - 1) * self.lifetime.cdf(x)
        return spent, integrate.quad(self.lifetime.sf, 0, x)[0]


@attrs.frozen(kw_only=True)
class LoopedAge(rc.ReplacementModel):
    scalar = discrete = True
    decision = rc.Decision(integer=True)
    q: float = rc.fields.number("")
    shape: float = rc.fields.number("")

    def cycle(self, n):
        return 5 - 4 * self.q ** (n**self.shape), sum(self.q ** (k**self.shape) for k in range(n))


@attrs.frozen(kw_only=True)
class NthFailure(rc.ReplacementModel):
    scalar = True
    decision = rc.Decision(integer=True)
    shape: float = rc.fields.number("")
    price: float = rc.fields.cost("")

    def cycle(self, n):
        return self.price + n - 1, math.exp(math.lgamma(n + 1 / self.shape) - math.lgamma(n))


@attrs.frozen(kw_only=True)
class Formula(rc.ReplacementModel):
    formula = attrs.field()

    def cycle(self, x):
        return self.formula(x)


@attrs.frozen(kw_only=True)
class WholeFormula(Formula):
    decision = rc.Decision(integer=True)


@attrs.frozen(kw_only=True)
class BareAge(rc.ReplacementModel):
    supports_mpmath = True
    lifetime: rc.Lifetime = rc.fields.lifetime()
    failure_cost: float = rc.fields.cost("")

    def cycle(self, x):
        return 1 + (self.failure_cost - 1) * self.lifetime.cdf(x), self.lifetime.restricted_mean(x)


@attrs.frozen(kw_only=True)
class BareSalvage(rc.ReplacementModel):
    discrete = supports_mpmath = True
    decision = rc.Decision(integer=True)
    lifetime: rc.Lifetime = rc.fields.lifetime()

    def cycle(self, n):
        length = self.lifetime.restricted_mean(n)
        return 200 + 200 * self.lifetime.cdf(n) - (self.lifetime.mean() - length), length


def assert_same_optimum(result, expected):
    assert result.kind == expected.kind
    assert result.decision == pytest.approx(expected.decision, rel=1e-6, abs=0)
    assert result.cost == pytest.approx(expected.cost, rel=1e-8, abs=0)
    assert result.saving == pytest.approx(expected.saving, abs=1e-7)


@pytest.mark.parametrize("scale", [1e-3, 1, 1e6])
@pytest.mark.parametrize(("shape", "cost"), [(2.5, 5), (0.8, 5), (1, 5), (20, 1.1), (1.2, 1e6)])
def test_scalar_model_at_any_time_scale(scale, shape, cost):
    model = PlainAge(shape=shape, scale=scale, failure_cost=cost)
    assert_same_optimum(model.optimize(), model.reference().optimize())


@pytest.mark.parametrize("shape", [0.7, 1, 3])
def test_scalar_model_with_a_free_replacement(shape):
    model = PlainAge(shape=shape, scale=50, failure_cost=5, preventive_cost=0)
    assert_same_optimum(model.optimize(), model.reference().optimize())
    assert model.cost(0) == pytest.approx(model.reference().cost(0), rel=1e-6)


def test_scalar_model_takes_arrays_and_limits_and_describes_its_result():
    model = PlainAge(shape=[0.8, 2.5], scale=10, failure_cost=[[3], [8]])
    result, expected = model.optimize(lower=1), model.reference().optimize(lower=1)
    assert result.decision == pytest.approx(expected.decision, rel=1e-6)
    assert result.cycle_length == pytest.approx(expected.cycle_length, rel=1e-6)
    assert result.near_optimal[0] == pytest.approx(expected.near_optimal[0], rel=1e-6)
    assert model.cost(math.inf) == pytest.approx(model.reference().cost(math.inf))
    assert model.optimize(upper=2).kind.tolist() == [["at-upper"] * 2] * 2


TWO_MODES = rc.Mixture(
    components=[rc.Weibull(shape=6, scale=2), rc.Weibull(shape=5, scale=10)], weights=[0.15, 0.85]
)


@pytest.mark.parametrize(
    ("lifetime", "cost"),
    [
        (TWO_MODES, 8),
        (TWO_MODES, 40),
        (rc.LogNormal(mu=2, sigma=0.8), 3),
        (rc.LogNormal(mu=2, sigma=1.5), 3),
        (rc.Gamma(shape=2, scale=1), 2.2),
        (rc.Weibull(shape=1, scale=1, location=3), 50),
    ],
)
@pytest.mark.slow
def test_several_dips_heavy_tails_and_kinks(lifetime, cost):
    expected = rc.get_model("age")(
        lifetime=lifetime, failure_cost=cost, preventive_cost=1
    ).optimize()
    assert_same_optimum(BareAge(lifetime=lifetime, failure_cost=cost).optimize(), expected)
    if lifetime is not TWO_MODES:  # slow one number at a time, and no harder
        assert_same_optimum(QuadAge(lifetime=lifetime, failure_cost=cost).optimize(), expected)


@pytest.mark.parametrize(("q", "shape"), [(0.9995, 2.8547), (0.9, 1), (0.9999999, 2.2)])
def test_scalar_integer_model_that_loops_over_periods(q, shape):
    lifetime = rc.DiscreteWeibull(q=q, shape=shape)
    expected = rc.get_model("priority-age")(lifetime=lifetime, failure_cost=5, preventive_cost=1)
    assert_same_optimum(LoopedAge(q=q, shape=shape).optimize(), expected.optimize())


def test_replacement_at_the_nth_failure():
    # Under a Weibull hazard the best N is the first above (price − 1)/(shape − 1).
    result = NthFailure(shape=2.5, price=100.7).optimize()
    assert (result.decision, math.isnan(result.saving)) == (67, True)
    assert NthFailure(shape=1, price=10).optimize().cost == pytest.approx(1)
    improving = NthFailure(shape=0.8, price=10).optimize()
    assert (improving.kind, improving.cost) == ("never", 0)


@pytest.mark.parametrize("best", [1, 2, 77, 10**6, 10**7 + 3])
def test_no_cap_on_an_integer_decision(best):
    assert WholeFormula(formula=lambda n: (best**2 + n**2, n)).optimize().decision == best


@pytest.mark.parametrize("best", [1e-12, 1e-3, 1e20])
def test_no_cap_on_a_continuous_decision(best):
    result = Formula(formula=lambda x: (1 + (x / best) ** 2, x)).optimize()
    assert result.decision == pytest.approx(best, rel=1e-8, abs=0)


def test_a_jump_in_the_cost():
    result = Formula(formula=lambda x: (1 + 50 * (x > 3) + x, x)).optimize(upper=10)
    assert result.decision == pytest.approx(3, rel=1e-9)


def test_mpmath_finds_a_dip_that_floats_cannot_see():
    assert BareSalvage(lifetime=rc.NegativeBinomial(shape=2, p=1 / 12)).optimize().decision == 654
    lifetime = rc.Weibull(shape=2, scale=1)
    bare = BareAge(lifetime=lifetime, failure_cost=1.1)
    full = rc.get_model("age")(lifetime=lifetime, failure_cost=1.1, preventive_cost=1)
    assert bare.optimize().decision == pytest.approx(full.optimize().decision, rel=1e-9)
    assert abs(bare.optimize(digits=25).decision - full.optimize(digits=25).decision) < 1e-23


def test_a_cost_that_cannot_be_computed_is_not_an_answer():
    with pytest.raises(rc.ConvergenceError):
        Formula(formula=lambda x: (np.where(x < 5, 1.0, np.nan), x)).optimize()
    with pytest.raises(rc.InputError, match="infinite at every decision"):
        Formula(formula=lambda x: (math.inf, x)).optimize()


def test_scalar_code_that_does_not_say_so_gets_the_remedy():
    with pytest.raises(rc.UnsupportedError, match="scalar = True"):
        Formula(formula=lambda x: (1 + math.log1p(x), x)).optimize()


@pytest.mark.parametrize("lower", [20, 35, 500])
def test_a_lower_limit_in_the_flat_tail(lower):
    assert PlainAge(shape=2, scale=10, failure_cost=1).optimize(lower=lower).kind == "never"


@pytest.mark.parametrize("formula", [lambda x: 1 / x + x, lambda x: None, lambda x: (1, x, x)])
def test_a_cycle_that_is_not_a_pair_is_named(formula):
    with pytest.raises(rc.PluginError, match=r"Formula\.cycle must return a pair"):
        Formula(formula=formula).optimize()


def test_a_forgotten_decorator_is_named():
    class Undecorated(PlainAge):
        fee: float = rc.fields.cost("a fee")

    with pytest.raises(rc.PluginError, match="Undecorated must be decorated"):
        Undecorated(shape=2, scale=10, failure_cost=1)


def test_a_fit_in_place_of_its_lifetime_gets_the_remedy():
    fit = rc.fit([3, 5, 6, 9], family="weibull")
    with pytest.raises(rc.InputError, match=r"Give its `\.lifetime`"):
        BareAge(lifetime=fit, failure_cost=2)


def test_a_scalar_cycle_may_return_an_integer_too_large_for_a_float():
    class Doubling(WholeFormula):
        scalar = True

    best = Doubling(formula=lambda n: (18 + 2 ** (n + 1), n)).optimize()
    assert (best.decision, best.cost) == (3, pytest.approx(34 / 3))
