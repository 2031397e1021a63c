import math

import numpy as np
import pytest
from scipy import stats

import replacement_core as rc

AGE = {"model": "age", "failure_cost": 5, "preventive_cost": 1}


def simulated_fit(rng, shape=2.5, units=40, **options):
    """Weibull lives of scale 1, of which about half are still running."""
    lives, watched = rng.weibull(shape, units), rng.uniform(0.2, 1.6, units)
    return rc.fit(np.minimum(lives, watched), failed=lives < watched, **options)


@pytest.mark.slow
def test_the_intervals_cover_the_truth_as_often_as_they_claim():
    truth = rc.load(AGE | {"lifetime": rc.Weibull(shape=2.5, scale=1)})
    best, rng, trials = truth.optimize().decision, np.random.default_rng(1), 100
    hits = np.zeros(3)
    for _ in range(trials):
        fit = simulated_fit(rng, family="weibull")
        doubt = rc.uncertainty(AGE, fit, confidence=0.7, draws=200)
        claims = [
            (doubt.decision_interval, best),
            (doubt.cost_interval, truth.cost(doubt.decision)),
            (fit.intervals(0.7)["shape"], 2.5),
        ]
        hits += [low <= value <= high for (low, high), value in claims]
    fewest, most = stats.binom.interval(0.99, trials, 0.7)
    assert np.all((fewest <= hits) & (hits <= most)), hits


def test_with_a_known_shape_every_figure_has_a_closed_form():
    # With H = λt² and minimal repair, T = (5λ)^-½ and C(T) = 1/T + 5λT; λ is gamma-distributed.
    ages = np.random.default_rng(2).weibull(2, 30)
    scenario = {"model": "minimal-repair", "repair_cost": 5, "preventive_cost": 1}
    doubt = rc.uncertainty(scenario, rc.fit(ages, fixed={"shape": 2}), draws=4000)
    rate = stats.gamma(30, scale=1 / np.sum(ages**2))
    ends, chosen = rate.ppf([0.025, 0.975]), (5 * rate.mean()) ** -0.5
    assert doubt.decision == pytest.approx(chosen)
    assert doubt.decision_interval == pytest.approx((5 * ends[::-1]) ** -0.5, rel=2e-3)
    assert doubt.cost_interval == pytest.approx(1 / chosen + 5 * ends * chosen, rel=2e-3)
    extra = 2 / chosen - rate.expect(lambda value: 2 * math.sqrt(5 * value))
    assert doubt.extra_cost == pytest.approx(extra, rel=0.01)
    assert doubt.extra_share == pytest.approx(extra * chosen / 2, rel=0.01)
    assert doubt.never_probability == 0


def test_a_win_for_the_exponential_on_few_records_is_not_taken_for_certainty():
    fit = rc.fit([20, 55, 90, 170])
    doubt = rc.uncertainty(AGE, fit, draws=200)
    assert (fit.lifetime.family, doubt.decision) == ("exponential", math.inf)
    assert 0.1 < doubt.never_probability < 0.9
    assert doubt.decision_interval[0] < 170
    assert "too few to show wear-out" in doubt.cautions[0]
    assert doubt.to_dict()["decision_interval"][1] is None


@pytest.mark.parametrize("name", [n for n, cls in rc.models().items() if hasattr(cls, "lifetime")])
@pytest.mark.slow
def test_every_model_with_a_lifetime_takes_records(name, examples):
    model = rc.get_model(name)
    records = {
        "records": examples / "records" / "simulated-switches.csv",
        "as_of": "2024-12-31",
        "unit": "years",
        "family": "discrete-weibull" if model.discrete else "weibull",
    }
    scenario = {**model.examples[0], "model": name, "lifetime": records}
    if "outage_cost" in scenario:
        scenario["outage_cost"] = 5  # a year's, as the records are in years
    doubt = rc.uncertainty(scenario, draws=8)
    best = rc.load(scenario).optimize()
    assert doubt.decision_interval[0] <= best.decision <= doubt.decision_interval[1]
    assert doubt.cost_interval[0] < best.cost < doubt.cost_interval[1]


def test_a_nested_fit_and_the_limits_are_respected():
    fit = simulated_fit(np.random.default_rng(3), family="weibull")
    periods = {"family": "discretized", "step": 0.001}
    discrete = AGE | {"model": "priority-age", "lifetime": periods}
    nested = rc.uncertainty(discrete, {"lifetime.lifetime": fit}, draws=100)
    plain = rc.uncertainty(AGE, fit, draws=100)
    assert nested.decision_interval == pytest.approx(
        np.multiply(plain.decision_interval, 1e3), 0.01
    )
    assert rc.uncertainty(AGE, fit, upper=0.1, draws=20).decision_interval == (0.1, 0.1)


def test_the_draws_depend_on_the_seed_and_the_model_alone():
    fit = simulated_fit(np.random.default_rng(4), family="weibull")
    assert rc.uncertainty(AGE, fit) == rc.uncertainty(AGE, fit, draws=1000)
    assert rc.uncertainty(AGE, fit) != rc.uncertainty(AGE, fit, seed=1)
    scanned = simulated_fit(np.random.default_rng(4), family="lognormal")
    assert rc.uncertainty(AGE, scanned).draws == 200


def test_advice_that_rests_on_a_familys_tail_draws_a_caution():
    ages = np.random.default_rng(5).weibull(3, 40)
    repair = {"model": "minimal-repair", "repair_cost": 1, "preventive_cost": 100}
    (caution,) = rc.uncertainty(repair, rc.fit(ages, family="weibull"), draws=20).cautions
    assert "beyond the oldest age on record" in caution
    *_, caution = rc.uncertainty(repair, rc.fit(ages, family="lognormal"), draws=20).cautions
    assert "lognormal failure rate falls again" in caution


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({"lifetime": rc.Weibull(shape=2, scale=1)}, {"fit": None}, "no lifetime here was fitted"),
        ({}, {"fit": "pumps.csv"}, "fit must be"),
        ({"failure_cost": [4, 5]}, {}, "one asset at a time"),
        ({}, {"draws": 10**9}, "draws must be"),
        ({}, {"seed": -1}, "seed must be"),
        ({}, {"confidence": 95}, "confidence must be"),
    ],
)
def test_refusals(changes, options, message):
    with pytest.raises(rc.InputError, match=message):
        rc.uncertainty(AGE | changes, **{"fit": rc.fit([1, 2, 4], family="weibull")} | options)
