"""Models whose time runs in periods."""

import math

import attrs
import numpy as np
import pytest

import replacement_core as rc

LIFE = rc.DiscreteWeibull(q=0.9995, shape=2.8547)


@attrs.frozen(kw_only=True)
class Undeclared(rc.ReplacementModel):
    discrete = True
    lifetime: rc.Lifetime = rc.fields.lifetime()

    def cycle(self, x):
        return 1 + 4 * self.lifetime.cdf(x), self.lifetime.restricted_mean(x)


class Worded(Undeclared):
    decision = rc.Decision(meaning="years in service")


class Threshold(Undeclared):
    decision = rc.Decision(meaning="a level of wear")

    def cycle(self, x):
        return 6.25 + x**2, x


@pytest.mark.parametrize("cls", [Undeclared, Worded])
def test_fractional_periods_are_refused_with_the_remedy(cls):
    with pytest.raises(rc.PluginError, match=r"Decision\(integer=True\)"):
        cls(lifetime=LIFE).optimize()


def test_a_real_decision_that_is_no_time_is_solved():
    assert Threshold(lifetime=LIFE).optimize().decision == pytest.approx(2.5)


class Yearly(rc.ReplacementModel):
    discrete = True
    decision = rc.Decision(integer=True)

    def cycle(self, x):
        upkeep = self.present_value(lambda n: n**2, x)
        return 30 * self.discount(x) + upkeep, self.discounted_time(x)

    def simulate_cycles(self, x, rng, size):
        years = np.arange(1, x + 1)
        return 30 * self.discount(x) + np.sum((2 * years - 1) * self.discount(years)), x


@attrs.frozen(kw_only=True)
class ByFactor(Yearly):
    discount_factor: float = rc.fields.discount_factor()


@attrs.frozen(kw_only=True)
class ByRate(Yearly):
    discount_rate: float = rc.fields.discount_rate()


@pytest.mark.parametrize(
    "model", [ByFactor(discount_factor=0.8), ByRate(discount_rate=-math.log(0.8))]
)
def test_discounting_adds_up_period_by_period(model):
    assert model.discounted_time(3) == pytest.approx(1 + 0.8 + 0.64)
    years = np.arange(1, 400)
    for n in (1, 4, 9):
        flows = 2 * ((years - 1) % n) + 1 + 30 * (years % n == 0)
        assert model.cost(n) == pytest.approx(np.sum(flows * 0.8**years), rel=1e-12)
        assert model.simulate(n, cycles=2).cost == pytest.approx(model.cost(n), rel=1e-12)


def test_some_assets_are_not_discounted():
    assert ByFactor(discount_factor=[1, 0.5]).discounted_time(2) == pytest.approx([2, 1.5])
