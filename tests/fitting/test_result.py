import math

import numpy as np
import pytest
from scipy import optimize, stats

import replacement_core as rc
from replacement_core.errors import InputError, failure
from replacement_core.fitting import fit

AGES = np.array([54, 187, 216, 240, 244, 335, 361, 373, 375, 386] + [500] * 10, dtype=float)
FAILED = AGES < 500


def weibull_log_likelihood(shape, scale):
    law = stats.weibull_min(shape, scale=scale)
    return np.where(FAILED, law.logpdf(AGES), law.logsf(AGES)).sum()


@pytest.mark.parametrize("confidence", [0.8, 0.99])
def test_interval_ends_are_where_the_profile_has_dropped_by_half_chi_squared(confidence):
    found = fit(AGES, failed=FAILED, family="weibull")
    level = found.log_likelihood - stats.chi2.ppf(confidence, 1) / 2
    intervals = found.intervals(confidence)
    for shape in intervals["shape"]:
        scale = (np.sum(AGES**shape) / 10) ** (1 / shape)
        assert weibull_log_likelihood(shape, scale) == pytest.approx(level, abs=1e-3)
    for scale in intervals["scale"]:
        best = optimize.minimize_scalar(
            lambda shape, scale=scale: -weibull_log_likelihood(shape, scale), bounds=(0.1, 9)
        )
        assert -best.fun == pytest.approx(level, abs=1e-3)


def test_intervals_stay_in_range_and_an_open_end_is_the_ranges_own():
    low, high = fit([1, 1, 1, 2], family="geometric").intervals(0.999)["p"]
    assert 0 < low < 0.8 < high < 1
    # A constant hazard, which is Gompertz's limit, suits these records well enough.
    intervals = fit(AGES, failed=FAILED, family="gompertz").intervals()
    assert intervals["rate"][0] == 0
    assert intervals["shape"][1] == math.inf


def test_draws_of_an_exponential_mean_follow_its_exact_confidence_distribution():
    ages = np.random.default_rng(1).exponential(50, 40)
    drawn = fit(ages, family="exponential").draw(4000).scale
    shares = [0.025, 0.5, 0.975]
    exact = stats.invgamma(40, scale=ages.sum()).ppf(shares)
    assert np.quantile(drawn, shares) == pytest.approx(exact, rel=0.015)


def test_draws_are_seeded():
    found = fit(AGES, failed=FAILED, family="gamma")
    assert found.draw(50, seed=1) == found.draw(50, seed=1) != found.draw(50, seed=2)


@pytest.mark.parametrize(
    ("shape", "size", "verdict"), [(3, 40, "shown"), (1.3, 6, "too-few"), (1, 900, "absent")]
)
@pytest.mark.parametrize("discrete", [False, True])
def test_the_verdict_on_wear_out(shape, size, verdict, discrete):
    ages = stats.weibull_min(shape, scale=30).ppf((np.arange(size) + 0.5) / size)
    found = fit(np.ceil(ages) if discrete else ages, discrete=discrete)
    assert found.wear_out == verdict
    assert ("too few to show wear-out" in " ".join(found.cautions)) == (verdict == "too-few")


def test_a_family_that_suits_the_records_badly_draws_a_caution():
    ages = np.random.default_rng(2).weibull(4, 50)
    assert "rules out" in fit(ages, family="exponential").cautions[0]
    assert "far worse" in fit(ages, fixed={"shape": 2}).cautions[1]
    assert not fit(ages, family="weibull").cautions


@pytest.mark.parametrize("confidence", [95, 0, math.nan, [0.9, 0.95]])
def test_a_bad_confidence_is_refused(confidence):
    with pytest.raises(rc.InputError, match="confidence must be"):
        fit(AGES, family="weibull").intervals(confidence)


@pytest.mark.parametrize("family", [None, "weibull"])
def test_a_refusal_names_keywords_in_python_and_flags_in_a_command(family):
    with pytest.raises(InputError) as caught:
        fit([1, 2, 3], failed=[0, 0, 1], family=family)
    assert str(caught.value).endswith("as in fixed={'shape': 2}")
    assert failure(caught.value).endswith("as in --fixed shape=2")


def test_the_reason_why_a_ranking_has_no_estimate_keeps_its_options():
    with pytest.raises(InputError) as caught:
        fit([0, 5, 0, 9], upper=[5, math.inf, 9, math.inf], count=[9, 1, 1, 9])
    assert "--" not in str(caught.value)
    assert "--fixed shape=2" in failure(caught.value)
