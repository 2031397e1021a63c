"""The tests of fit and of trend. All the records here are simulated or made up."""

import math
import pickle

import numpy as np
import pytest
from scipy import stats

import replacement_core as rc

AGE = {"model": "age", "failure_cost": 5, "preventive_cost": 1}


def weak_batch(size=120):
    rng = np.random.default_rng(0)
    return np.where(rng.random(size) < 0.3, 10 * rng.weibull(3, size), 100 * rng.weibull(5, size))


def test_for_a_constant_hazard_the_statistic_is_that_of_poisson_rates():
    ages = np.sort(np.random.default_rng(1).weibull(2, 30))
    entry, suspended = ages / 4, np.array([0.5, 1.1, 3])
    fit = rc.fit(
        [*ages, *suspended],
        failed=[1] * 30 + [0] * 3,
        entry=[*entry, 0, 0, 0],
        family="exponential",
    )
    edges = np.array([0, *(ages[4:-1:5] + ages[5::5]) / 2, np.inf])
    inside = lambda t: np.clip(t[:, None], edges[:-1], edges[1:]) - edges[:-1]  # noqa: E731
    exposure = inside(ages).sum(0) - inside(entry).sum(0) + inside(suspended).sum(0)
    statistic = 2 * np.sum(5 * np.log(5 / exposure * exposure.sum() / 30))
    assert fit.goodness.statistic == pytest.approx(statistic, abs=0.01)
    assert fit.goodness.p_value == pytest.approx(stats.chi2.sf(statistic, 5), rel=0.01)


def test_p_values_are_no_smaller_than_uniform_under_heavy_censoring():
    rng, chances = np.random.default_rng(2), []
    for _ in range(60):
        lives, watched = rng.weibull(2, 300), rng.uniform(0.1, 0.7, 300)
        fit = rc.fit(np.minimum(lives, watched), failed=lives < watched, family="weibull")
        chances.append(fit.goodness.p_value)
    assert stats.kstest(chances, "uniform", alternative="greater").pvalue > 0.05
    assert np.mean(chances) < 0.65  # nor is the test blunt


def test_a_slight_misfit_in_large_records_is_not_poor():
    goodness = rc.fit(np.random.default_rng(3).gamma(1.3, size=100_000), family="weibull").goodness
    assert goodness.p_value < 1e-3
    assert not goodness.poor


def test_too_few_failures_or_inspections_give_no_test():
    assert rc.fit(range(1, 10), family="weibull").goodness is None
    two_visits = rc.fit([0, 5, 9], upper=[5, 9, math.inf], count=[20, 30, 40], family="weibull")
    assert two_visits.goodness is None


def test_a_poor_fit_in_whole_periods_is_found():
    assert rc.fit(np.ceil(weak_batch() / 3), discrete=True).goodness.poor


def test_the_caution_reaches_every_kind_of_decision():
    law = rc.fit(weak_batch(), family="weibull").lifetime
    scenario = AGE | {"lifetime": law}
    yearly = {"family": "discretized", "step": 5, "lifetime": law}
    found = [
        rc.load(scenario).optimize().cautions,
        rc.load(AGE | {"lifetime": pickle.loads(pickle.dumps(law))}).optimize().cautions,
        rc.load(AGE | {"model": "priority-age", "lifetime": yearly}).optimize().cautions,
        rc.plan_fleet(scenario, {"age": [1, 2], "failure_cost": [4, 9]}).cautions[1],
    ]
    assert all("weibull-mixture" in " ".join(cautions) for cautions in found)


def test_the_right_family_draws_no_caution():
    assert rc.fit(weak_batch(), family="weibull-mixture").cautions == []


def repairs(rows):
    log = dict(zip(["Unit", "Hours", "Status"], zip(*rows, strict=True), strict=True))
    return rc.fit_file(log, repaired=True, family="weibull")


def test_laplaces_statistic_uses_each_units_own_time_and_not_a_closing_failure():
    rows = [("A", age, "failed") for age in (70, 85, 95)] + [("A", 100, "running")]
    rows += [("B", age, "failed") for age in (150, 190, 200)]
    trend = repairs(rows).trend
    expected = (20 + 35 + 45 + 50 + 90) / math.sqrt((3 * 100**2 + 2 * 200**2) / 12)
    assert (trend.statistic, trend.direction) == (pytest.approx(expected), "worsening")
    assert trend.p_value == pytest.approx(2 * stats.norm.sf(expected))


@pytest.mark.parametrize(
    ("ages", "direction"), [((1, 2, 4, 9, 15), "improving"), ((10, 30, 50, 70, 90), "none")]
)
def test_other_trends(ages, direction):
    rows = [("A", age, "failed") for age in ages] + [("A", 100, "running")]
    assert repairs(rows).trend.direction == direction
