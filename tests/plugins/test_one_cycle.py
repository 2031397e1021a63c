"""`age-one-cycle` against closed forms, SciPy's quadrature and simulation."""

import math

import attrs
import numpy as np
import pytest
from scipy import integrate, special, stats

import replacement_core as rc


@attrs.frozen(kw_only=True)
class OnlySurvival(rc.Lifetime):
    shape: float = rc.fields.number("Weibull shape", above=0)

    def sf(self, t):
        return np.exp(-(t**self.shape))


def one_cycle(lifetime, failure_cost=5, preventive_cost=1):
    return rc.get_model("age-one-cycle")(
        lifetime=lifetime, failure_cost=failure_cost, preventive_cost=preventive_cost
    )


def weibull_optimum(shape, scale):
    """It lies where T h(T) = p/(c − p), and the integral is an incomplete gamma function."""
    used, order = 1 / (4 * shape), 1 - 1 / shape
    age = scale * used ** (1 / shape)
    early = special.gamma(order) * special.gammainc(order, used) / scale
    return age, np.exp(-used) / age + 5 * early


@pytest.mark.parametrize("scale", [1e-3, 1e6])
def test_weibull_shapes_down_to_just_above_one(scale):
    shape = np.array([1.0001, 1.01, 1.2, 2, 7, 50])
    result = one_cycle(rc.Weibull(shape=shape, scale=scale)).optimize()
    age, cost = weibull_optimum(shape, scale)
    assert result.decision == pytest.approx(age, rel=1e-6)
    assert result.cost == pytest.approx(cost, rel=1e-10)
    assert result.model.failure_share(age) == pytest.approx(-np.expm1(-1 / (4 * shape)))


@pytest.mark.parametrize("shape", [1.5, 4])
def test_a_lifetime_with_only_a_survival_function(shape):
    result = one_cycle(OnlySurvival(shape=shape)).optimize()
    assert (result.decision, result.cost) == pytest.approx(weibull_optimum(shape, 1), rel=1e-8)


@pytest.mark.parametrize(
    "lifetime",
    [
        rc.Exponential(scale=3),
        rc.Weibull(shape=0.5, scale=3),
        rc.Mixture(
            components=[rc.Exponential(scale=1), rc.Weibull(shape=4, scale=1)],
            weights=[1e-12, 1 - 1e-12],
        ),
        OnlySurvival(shape=1),
    ],
)
def test_a_hazard_that_does_not_start_at_zero_is_refused(lifetime):
    with pytest.raises(rc.InputError, match="infinite at every decision"):
        one_cycle(lifetime).optimize()


def test_early_failures_that_follow_no_one_power_are_refused():
    parts = [rc.Weibull(shape=shape, scale=1) for shape in (1.01, 1.02)]
    with pytest.raises(rc.ConvergenceError):
        one_cycle(rc.Mixture(components=parts, weights=[0.3, 0.7])).optimize()


@pytest.mark.parametrize("law", [stats.lognorm(1.5), stats.fisk(2.5), stats.uniform(0.2, 3)])
def test_the_cost_is_the_integral(law):
    early = integrate.quad(lambda t: law.pdf(t) / t, law.ppf(0), 0.8, epsabs=0, epsrel=1e-12)[0]
    assert one_cycle(law).cost(0.8) == pytest.approx(law.sf(0.8) / 0.8 + 5 * early, rel=1e-10)


@pytest.mark.parametrize("shape", [0.5, 1])
def test_a_unit_is_replaced_as_its_failure_free_period_ends(shape):
    result = one_cycle(rc.Weibull(shape=shape, scale=100, location=700)).optimize()
    assert (result.decision, result.cost) == pytest.approx((700, 1 / 700), rel=1e-10)


def test_the_ends():
    life = rc.Gamma(shape=3, scale=2)  # the mean of 1/X is 1/4
    never = one_cycle(life, failure_cost=1, preventive_cost=2).optimize()
    assert (never.decision, never.cost) == (math.inf, pytest.approx(0.25, rel=1e-10))
    free = one_cycle(life, preventive_cost=0).optimize()
    assert (free.kind, free.cost) == ("at-lower", 0)


def test_simulation_agrees():
    model = one_cycle(rc.Weibull(shape=4.5, scale=10))
    run = model.simulate(8, cycles=200_000, seed=1)
    assert abs(run.cost - model.cost(8)) < 4 * run.standard_error < 0.01 * run.cost
