"""Failure modes, weak batches and failure-free periods. All the records here are simulated."""

import numpy as np
import pytest
from scipy import optimize, stats

import replacement_core as rc

AGE = {"model": "age", "failure_cost": 5, "preventive_cost": 1}
weibull = stats.weibull_min


def by_modes(size=150):
    rng = np.random.default_rng(0)
    ends = np.array(
        [300 * rng.weibull(0.8, size), 100 * rng.weibull(4, size), rng.uniform(30, 200, size)]
    )
    which = ends.argmin(axis=0)
    return ends.min(axis=0), which < 2, np.array(["surge", "wear", ""], dtype=object)[which]


def best(loss, start):
    return optimize.minimize(
        loss, start, method="Nelder-Mead", options={"fatol": 1e-9, "xatol": 1e-7, "maxiter": 5000}
    )


def test_each_mode_is_fitted_with_the_others_as_suspensions():
    ages, failed, modes = by_modes()
    fit = rc.fit(ages, failed=failed, mode=modes, family="weibull")
    for law, name in zip(fit.lifetime.components, ["surge", "wear"], strict=True):
        shape, _, scale = weibull.fit(
            stats.CensoredData.right_censored(ages, modes != name), floc=0
        )
        assert (law.shape, law.scale) == pytest.approx((shape, scale), rel=1e-4)
    assert {name: one.wear_out for name, one in fit.modes.items()} == {
        "surge": "absent",
        "wear": "shown",
    }
    assert fit.aic == 8 - 2 * fit.log_likelihood
    doubt = rc.uncertainty(AGE, fit, draws=100)
    assert doubt.decision_interval[0] < doubt.decision < doubt.decision_interval[1] < 100


def test_constant_modes_together_have_the_lives_of_one_constant_hazard():
    ages, failed, modes = by_modes()
    apart = rc.fit(ages, failed=failed, mode=modes, family="exponential").lives()
    for name, life in rc.fit(ages, failed=failed, family="exponential").lives().items():
        assert apart[name]["interval"] == pytest.approx(life["interval"], rel=1e-3)


@pytest.mark.parametrize(("label", "name"), [("crack", "crack"), (None, "(not stated)")])
def test_a_rare_or_unnamed_mode_is_kept_and_named(label, name):
    ages, failed, modes = by_modes()
    modes[np.flatnonzero(failed)[:2]] = label
    fit = rc.fit(ages, failed=failed, mode=modes, family="weibull")
    assert sum(one.failures for one in fit.modes.values()) == failed.sum()
    assert fit.modes[name].lifetime.scale == pytest.approx(ages.sum() / 2)
    (caution,) = rc.load(AGE | {"lifetime": fit.lifetime}).optimize().cautions
    assert f"{name!r}, with 2 failures" in caution


def test_modes_in_whole_periods_together_keep_the_chance_of_failing():
    ages, modes = [1, 1, 2, 3, 3, 4, 7, 9], list("abababab")
    law = rc.fit(ages, failed=True, mode=modes, family="geometric").lifetime
    assert law.hazard(1) == pytest.approx(len(ages) / sum(ages))


def test_modes_do_not_pass_suspensions_off_as_failures():
    with pytest.raises(rc.InputError, match="mode needs failed"):
        rc.fit([1, 2, 3], mode=["wear", "running", None])


def test_wide_intervals_draw_no_false_alarm():
    fit = rc.fit(
        [0, 0, 500, 500, 1000],
        upper=[500, 500, 1000, 1000, np.inf],
        count=[92, 41, 48, 133, 86],
        mode=["shock", "wear", "shock", "wear", ""],
        family="weibull",
    )
    assert (fit.goodness, fit.cautions) == (None, [])


def test_free_text_is_no_column_of_modes():
    with pytest.raises(rc.InputError, match="30 modes, and 20 at most"):
        rc.fit(range(1, 31), failed=True, mode=list(map(str, range(30))))


@pytest.mark.parametrize("size", [150, 3000])
def test_a_mixture_has_the_peak_that_a_search_from_the_truth_finds(size):
    rng = np.random.default_rng(1)
    lives = np.where(rng.random(size) < 0.25, 15 * rng.weibull(2, size), 100 * rng.weibull(4, size))
    ages, failed = np.minimum(lives, 110), lives < 110

    def loss(p):
        mixed = lambda f, t: p[0] * f(t, p[1], scale=p[2]) + (1 - p[0]) * f(t, p[3], scale=p[4])  # noqa: E731
        return -np.log(mixed(weibull.pdf, ages[failed])).sum() - (~failed).sum() * np.log(
            mixed(weibull.sf, 110)
        )

    fit, found = (
        rc.fit(ages, failed=failed, family="weibull-mixture"),
        best(loss, [0.25, 2, 15, 4, 100]),
    )
    weak, sound = fit.lifetime.components
    assert fit.log_likelihood == pytest.approx(-found.fun, abs=1e-6)
    assert [
        fit.lifetime.weights[0],
        weak.shape,
        weak.scale,
        sound.shape,
        sound.scale,
    ] == pytest.approx(found.x, rel=1e-4)
    assert fit.wear_out == "shown"


def test_a_lone_early_failure_is_no_population():
    ages = [0.01, *weibull.ppf((np.arange(9) + 0.5) / 9, 4)]
    with pytest.raises(rc.InputError, match="no weibull-mixture estimate exists"):
        rc.fit(ages, family="weibull-mixture")


def test_a_failure_free_period_is_the_local_peak_and_has_a_profile_interval():
    ages = 40 + 60 * np.random.default_rng(2).weibull(2.2, 100)
    fit = rc.fit(ages, family="weibull-3")
    found = best(lambda p: weibull.nnlf(p, ages), [2.2, 35, 60])
    law = fit.lifetime
    assert [law.shape, law.location, law.scale] == pytest.approx(found.x, rel=1e-4)
    for end in fit.intervals()["location"]:
        drop = (
            fit.log_likelihood
            + best(lambda p, end=end: weibull.nnlf([p[0], end, p[1]], ages), [2, 60]).fun
        )
        assert drop == pytest.approx(stats.chi2.ppf(0.95, 1) / 2, abs=0.01)
    assert fit.cautions == []


def test_records_without_a_failure_free_period_get_none():
    ages = stats.gumbel_l.ppf((np.arange(40) + 0.5) / 40, 100, 10)
    fit = rc.fit(ages, family="weibull-3")
    assert fit.lifetime.location == 0
    assert fit.log_likelihood == pytest.approx(
        rc.fit(ages, family="weibull").log_likelihood, abs=1e-4
    )
    assert "do not show a failure-free period" in fit.cautions[0]


def test_an_unbounded_likelihood_is_refused():
    with pytest.raises(rc.InputError, match="keeps rising as the failure-free period nears"):
        rc.fit(5 + np.random.default_rng(3).weibull(0.6, 50), family="weibull-3")
