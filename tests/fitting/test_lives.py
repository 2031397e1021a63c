"""B-lives, the mean life and the lower bound. All the records here are simulated or made up."""

import math

import numpy as np
import pytest
from scipy import optimize, special, stats

import replacement_core as rc

DROP = stats.chi2.ppf(0.95, 1) / 2
AGE = {"model": "age", "failure_cost": 5, "preventive_cost": 1}


def censored(seed, size):
    rng = np.random.default_rng(seed)
    lives, watched = 100 * rng.weibull(2, size), rng.uniform(20, 160, size)
    return np.minimum(lives, watched), lives < watched


@pytest.mark.parametrize("size", [12, 5000])
@pytest.mark.parametrize(
    ("family", "law"),
    [("weibull", stats.weibull_min), ("gamma", stats.gamma), ("lognormal", stats.lognorm)],
)
def test_at_each_end_of_a_lifes_interval_the_profile_has_dropped_by_half_chi_squared(
    family, law, size
):
    ages, failed = censored(1, size)
    fit = rc.fit(ages, failed=failed, family=family)
    lives = fit.lives(b_lives=[10])
    assert lives["B10"]["estimate"] == pytest.approx(fit.lifetime.quantile(0.1))

    def profile(figure, life):
        def loss(log_shape):
            shape = math.exp(log_shape)
            scale = life / figure(shape)
            dead = law.logpdf(ages[failed], shape, scale=scale).sum()
            return -dead - law.logsf(ages[~failed], shape, scale=scale).sum()

        return -optimize.minimize_scalar(loss, bounds=(-2.5, 3), method="bounded").fun

    for name, figure in (("B10", lambda shape: law.ppf(0.1, shape)), ("mean", law.mean)):
        drops = [fit.log_likelihood - profile(figure, end) for end in lives[name]["interval"]]
        assert drops == pytest.approx([DROP, DROP], abs=0.01)


def test_in_whole_periods_a_life_is_a_whole_period():
    ages = np.random.default_rng(2).geometric(0.05, 60)
    fit = rc.fit(ages, family="geometric")
    ((name, chances),) = fit.intervals().items()
    medians = sorted(rc.Geometric(**{name: chance}).quantile(0.5) for chance in chances)
    assert list(fit.lives()["B50"]["interval"]) == medians


def test_a_mean_that_may_be_infinite_has_an_open_interval():
    fit = rc.fit([1, 3, 9, 30, 4, 2], family="loglogistic")
    assert fit.intervals()["shape"][0] < 1 < fit.lifetime.shape
    assert fit.lives()["mean"]["interval"][1] == math.inf


@pytest.mark.parametrize("percents", [[0], [100], [math.nan], range(1, 30)])
def test_impossible_b_lives_are_refused(percents):
    with pytest.raises(rc.InputError, match="b_lives"):
        rc.fit([3, 5, 9], family="weibull").lives(b_lives=list(percents))


@pytest.mark.parametrize("confidence", [0.6, 0.95])
@pytest.mark.parametrize("unit", [1e-6, 1, 1e9])
def test_without_failures_the_scale_is_the_weibayes_bound(confidence, unit):
    ages, entry, count = unit * np.array([800, 350]), unit * np.array([100, 0]), [12, 20]
    fit = rc.fit(
        ages, failed=False, entry=entry, count=count, fixed={"shape": 2.5}, confidence=confidence
    )
    scale = ((ages**2.5 - entry**2.5) @ count / -math.log(1 - confidence)) ** 0.4
    assert fit.is_lower_bound
    assert fit.lifetime.scale == pytest.approx(scale, rel=1e-9)
    assert fit.intervals(confidence)["scale"] == pytest.approx((scale, math.inf))
    assert fit.lives(confidence)["mean"]["interval"] == pytest.approx(
        (scale * special.gamma(1.4), math.inf)
    )
    assert np.mean(fit.draw(1000).scale > scale) == pytest.approx(confidence, abs=0.002)


@pytest.mark.parametrize(
    "options",
    [
        {"family": "geometric"},
        {"family": "lognormal", "fixed": {"sigma": 0.5}},
        {"family": "gompertz", "fixed": {"shape": 0.1}},
    ],
)
def test_under_any_familys_bound_no_failure_has_the_stated_chance(options):
    law = rc.fit([40, 90], failed=False, **options).lifetime
    assert law.sf(40) * law.sf(90) == pytest.approx(0.05)


def test_no_failures_bound_no_shape():
    with pytest.raises(rc.InputError, match="bounds a scale and not the shape"):
        rc.fit([40, 90], failed=False, count=50, fixed={"scale": 100})


def test_a_decision_from_a_bound_says_so_and_is_open_towards_later():
    fit = rc.fit([500], failed=False, count=10, fixed={"shape": 2})
    doubt = rc.uncertainty(AGE, fit)
    assert doubt.decision_interval == pytest.approx((doubt.decision, math.inf), rel=0.02)
    assert math.isnan(doubt.extra_cost)
    assert "lower bound" in rc.load(AGE | {"lifetime": fit.lifetime}).optimize().cautions[0]
