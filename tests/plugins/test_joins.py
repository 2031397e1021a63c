"""Limits in which one model turns into another, and closed forms of the continuous ones."""

import math

import attrs
import mpmath
import numpy as np
import pytest
from scipy import integrate, stats

import replacement_core as rc

LIFE = rc.Weibull(shape=2.5, scale=10)
both_objectives = pytest.mark.parametrize("rate", [0, 0.07])


def make(name, **values):
    cls = rc.get_model(name)
    pool = {
        "lifetime": LIFE,
        "failure_cost": 6,
        "repair_cost": 6,
        "preventive_cost": 1,
        "opportunistic_cost": 0.8,
    }
    return cls(
        **{key: value for key, value in pool.items() if key in attrs.fields_dict(cls)} | values
    )


def assert_alike(model, other, rel, step=1):
    result, expected = model.optimize(), other.optimize()
    assert result.decision * step == pytest.approx(expected.decision, rel=rel)
    assert result.cost == pytest.approx(expected.cost, rel=rel)


@both_objectives
@pytest.mark.parametrize("classic", ["block", "minimal-repair"])
@pytest.mark.parametrize(("discipline", "opportunities"), [("first", 1e-9), ("last", 1e3)])
def test_opportunities_that_never_matter(classic, discipline, opportunities, rate):
    opportunity = rc.PoissonOpportunity(rate=opportunities)
    model = make(f"{classic}-{discipline}", opportunity=opportunity, discount_rate=rate)
    assert_alike(model, make(classic, discount_rate=rate), 1e-7)


@both_objectives
def test_constant_opportunities_give_age_replacement(rate):
    model = make(
        "opportunistic-age", opportunity=rc.PoissonOpportunity(rate=1e6), discount_rate=rate
    )
    assert_alike(model, make("age", preventive_cost=0.8, discount_rate=rate), 1e-6)


@both_objectives
def test_a_fine_period_without_repairs_gives_age_replacement(rate):
    model = make("discounted-scheduled", period=1e-4, discount_rate=rate)
    assert_alike(model, make("age", discount_rate=rate), 2e-5, step=1e-4)


def test_a_fine_step_turns_priority_age_into_age():
    lifetime = rc.Discretized(lifetime=LIFE, step=1e-4)
    model = make("priority-age", lifetime=lifetime, discount_factor=math.exp(-0.07e-4))
    assert_alike(model, make("age", discount_rate=0.07), 3e-5, step=1e-4)


def test_repairs_without_a_fatal_failure_give_minimal_repair():
    scenario = make(
        "discounted-scheduled", lifetime=rc.Exponential(scale=1e12), period=1e-4
    ).to_dict()
    repairs = [{"lifetime": LIFE.to_dict(), "cost": cost} for cost in (2, 4)]
    assert_alike(rc.load(scenario | {"repairs": repairs}), make("minimal-repair"), 2e-5, step=1e-4)


def quad(function, low, high):
    return integrate.quad(function, low, high, epsabs=0, epsrel=1e-11, limit=300)[0]


@both_objectives
@pytest.mark.parametrize("wait", [stats.gamma(0.5, scale=4), stats.uniform(1, 5)])
@pytest.mark.parametrize("discipline", ["first", "last"])
def test_first_and_last_average_the_block_cycle_over_the_wait(discipline, wait, rate):
    def given_wait(w):
        end = min(w, 3) if discipline == "first" else max(w, 3)
        # The renewal density of the gamma law of shape 2 is (1 − e^(−2t))/2.
        failures = quad(lambda t: math.exp(-rate * t) * -math.expm1(-2 * t) / 2, 0, end)
        spent = 6 * failures + (1 if end == 3 else 0.8) * math.exp(-rate * end)
        return np.array([spent, -math.expm1(-rate * end) if rate else end])

    spent, length = integrate.quad_vec(
        lambda u: given_wait(wait.ppf(u)), 0, 1, points=[wait.cdf(3)], epsrel=1e-10
    )[0]
    model = make(
        f"block-{discipline}",
        lifetime=rc.Gamma(shape=2, scale=1),
        opportunity=rc.WaitOpportunity(law=wait),
        discount_rate=rate,
    )
    assert model.cost(3) == pytest.approx(spent / length, rel=1e-8)


def test_both_ends_are_answers():
    often = rc.PoissonOpportunity(rate=1)
    first = make(
        "minimal-repair-first", lifetime=rc.Exponential(scale=2), opportunity=often
    ).optimize()
    assert (first.kind, first.cost) == ("never", pytest.approx(3.8))
    last = make(
        "minimal-repair-last", opportunity=rc.PoissonOpportunity(rate=0.1), preventive_cost=60
    ).optimize()
    assert (last.kind, last.decision) == ("at-lower", 0)
    assert last.cost == pytest.approx((0.8 + 6 * math.gamma(3.5)) / 10)


@pytest.mark.parametrize(
    "name", ["minimal-repair", "minimal-repair-first", "minimal-repair-last", "opportunistic-age"]
)
@pytest.mark.slow
def test_digits_agree_with_floats(name):
    extra = {} if name == "minimal-repair" else {"opportunity": rc.PoissonOpportunity(rate=0.7)}
    model = make(name, lifetime=rc.Weibull(shape=2, scale=10), **extra)
    exact, rough = model.optimize(digits=18), model.optimize()
    assert isinstance(exact.decision, mpmath.mpf)
    assert (float(exact.decision), float(exact.cost)) == pytest.approx(
        (rough.decision, rough.cost), rel=1e-10
    )


@pytest.mark.parametrize("shape", [0.7, 2])
def test_a_wait_whose_density_starts_late_and_may_be_infinite(shape):
    wait = rc.WaitOpportunity(law=rc.Weibull(shape=shape, scale=0.5, location=1))
    model = make("opportunistic-age", opportunity=wait)
    (spent, length), (more_spent, longer) = model.cycle(2.9999), model.cycle(3.0001)
    assert model.marginal_cost(3.0) == pytest.approx((more_spent - spent) / (longer - length))
    assert model.optimize().cost <= model.cost(np.linspace(0, 8, 50)).min()


def test_a_pole_in_an_integrand_is_never_taken_for_an_infinite_integral():
    pole = rc.Weibull(shape=0.7, scale=0.5, location=1)
    value = make("age", lifetime=pole).integrate(pole.pdf, 0, math.inf)
    assert math.isnan(value) or value == pytest.approx(1, rel=1e-9)


def test_repairs_may_be_plain_mappings():
    model = make("discounted-scheduled", period=1, repairs=[{"lifetime": LIFE, "cost": 2}])
    assert rc.load(model.to_dict()) == model
