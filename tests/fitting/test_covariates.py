"""Covariates that stretch a life. All the records here are simulated."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

import replacement_core as rc

AGE = {"model": "age", "failure_cost": 5, "preventive_cost": 1}


def sample(size, seed=0):
    rng = np.random.default_rng(seed)
    load, coast = rng.uniform(40, 100, size), rng.random(size) < 0.3
    lives = 100 * rng.weibull(2.5, size) * np.exp(-0.01 * (load - 70) - 0.5 * coast)
    return lives, {"Load": load, "Site": np.where(coast, "coast", "inland")}


@pytest.mark.parametrize("size", [25, 20_000])
def test_complete_lognormal_lives_give_least_squares_and_its_likelihood_intervals(size):
    lives, given = sample(size)
    fit = rc.fit(lives, covariates=given, family="lognormal")
    x = np.column_stack([np.ones(size), given["Load"], given["Site"] == "coast"])
    slopes, (squares,), *_ = np.linalg.lstsq(x, np.log(lives))
    inverse = np.linalg.inv(x.T @ x)
    reach = math.sqrt(squares * math.expm1(stats.chi2.ppf(0.95, 1) / size))
    for at, effect in enumerate(fit.effects().values(), 1):
        assert effect["estimate"] == pytest.approx(slopes[at], rel=1e-5)
        half = reach * math.sqrt(inverse[at, at])
        assert np.subtract(effect["interval"], slopes[at]) == pytest.approx(
            [-half, half], rel=0.005
        )
    asset = np.array([1, 95, 1])
    median = fit.at(Load=95, Site="Coast").lives()["B50"]
    half = reach * math.sqrt(asset @ inverse @ asset)
    assert np.log(median["interval"]) - asset @ slopes == pytest.approx([-half, half], rel=0.005)


@pytest.mark.parametrize(
    ("family", "law"),
    [
        ("weibull", stats.weibull_min),
        ("gamma", stats.gamma),
        ("loglogistic", stats.fisk),
        ("gompertz", stats.gompertz),
    ],
)
def test_with_censoring_intervals_and_late_entry_it_is_scipys_peak(family, law):
    lives, given = sample(90)
    kind, entry = np.arange(90) % 3, np.where(np.arange(90) % 4, 0, lives / 3)
    lower, upper = np.where(kind, 0.8 * lives, lives), np.choose(kind, [lives, 1.3 * lives, np.inf])
    fit = rc.fit(lower, upper=upper, entry=entry, covariates=given, family=family)

    def loss(p):
        scale = np.exp(p[1] + p[2] * (given["Load"] - 70) / 100 + p[3] * (given["Site"] == "coast"))
        sf = lambda t: law.sf(t, np.exp(p[0]), scale=scale)  # noqa: E731
        chance = np.where(kind, sf(lower) - sf(upper), law.pdf(lower, np.exp(p[0]), scale=scale))
        return -np.log(chance / sf(entry)).sum()

    with np.errstate(all="ignore"):
        found = optimize.minimize(
            loss, [0, 5, -1, -0.5], method="Nelder-Mead", tol=1e-8, options={"maxfev": 2000}
        )
    assert fit.log_likelihood == pytest.approx(-found.fun, abs=1e-5)
    effects = [effect["estimate"] for effect in fit.effects().values()]
    assert effects == pytest.approx([found.x[2] / 100, found.x[3]], rel=1e-3)


def test_an_asset_far_from_the_records_has_a_caution_and_a_wider_interval():
    lives, given = sample(80)
    fit = rc.fit(lives, covariates=given, family="weibull")
    near, far = (rc.uncertainty(AGE, fit.at(Load=x, Site="coast"), draws=200) for x in (70, 200))
    assert far.decision / near.decision == pytest.approx(
        math.exp(130 * fit.effects()["Load"]["estimate"])
    )
    assert np.divide(*far.decision_interval) < np.divide(*near.decision_interval) / 2
    assert not near.cautions
    assert "Load is far outside" in far.cautions[0]
    assert "as is typical of the records" in rc.uncertainty(AGE, fit, draws=20).cautions[0]


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda g: g | {"Tons": g["Load"] / 10 + 1}, {}, "Load and Tons are collinear"),
        (lambda g: g | {"Salty": g["Site"] == "coast"}, {}, "Site and Salty are collinear"),
        (lambda g: g | {"Volts": np.full(40, 230)}, {}, "Volts is 230 for every unit"),
        (
            lambda g: {"Kind": ["new"] * 5 + ["old"] * 35},
            {"failed": np.arange(40) > 4},
            "no unit with Kind 'new' has failed",
        ),
        (
            lambda g: {"New": [1] * 5 + [0] * 35},
            {"failed": np.arange(40) > 4},
            "effect of New has no finite estimate",
        ),
        (lambda g: {"Load": [None, *g["Load"][1:]]}, {}, r"Load\[0\]"),
        (lambda g: {"Tag": list(map(str, range(40)))}, {}, "too many effects"),
        (lambda g: g, {"fixed": {"scale": 9}}, "cannot be fixed"),
    ],
)
def test_effects_that_cannot_be_told_are_refused_by_name(change, options, message):
    lives, given = sample(40)
    with pytest.raises(rc.InputError, match=message):
        rc.fit(lives, covariates=change(given), family="weibull", **options)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"Site": "desert"}, "no Site 'desert'"),
        ({"Lod": 3}, "Load"),
        ({"Load": "high"}, "must be a number"),
        ({"Load": 1e9}, "too far outside"),
    ],
)
def test_an_asset_that_the_records_say_nothing_of_is_refused(values, message):
    lives, given = sample(40)
    with pytest.raises(rc.InputError, match=message):
        rc.fit(lives, covariates=given, family="weibull").at(values)
