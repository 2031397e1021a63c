"""`inspection` and `delay-time` against closed forms, plain sums, brute force and simulation."""

import itertools
import math

import numpy as np
import pytest
from scipy import integrate, special, stats

import replacement_core as rc

WEAR_OUT = rc.Weibull(shape=2.5, scale=1000)
DELAY = rc.Weibull(shape=1.4, scale=200)
TWO_KINDS = rc.Mixture(
    components=[rc.Weibull(shape=30, scale=300), rc.Weibull(shape=3, scale=1500)],
    weights=[0.3, 0.7],
)


def inspection(lifetime, inspection_cost=1, outage_cost=0.5):
    return rc.get_model("inspection")(
        lifetime=lifetime, inspection_cost=inspection_cost, outage_cost=outage_cost, failure_cost=10
    )


def delay_time(lifetime, delay=DELAY, inspection_cost=0.1):
    return rc.get_model("delay-time")(
        lifetime=lifetime,
        delay=delay,
        inspection_cost=inspection_cost,
        preventive_cost=1,
        failure_cost=10,
    )


def summed_cost(model, intervals):
    """The cost of `inspection`, with every term of K written out."""
    life = model.lifetime
    ages = np.arange(life.age_at(38) / intervals.min() + 1)[:, None] * intervals
    count = life.sf(ages).sum(axis=0)
    outage = model.outage_cost * (intervals * count - life.mean())
    return (model.inspection_cost * count + outage + model.failure_cost) / (intervals * count)


@pytest.mark.parametrize(
    "lifetime",
    [
        WEAR_OUT,
        rc.Weibull(shape=0.7, scale=100),
        rc.Weibull(shape=50, scale=1000),
        rc.Weibull(shape=0.6, scale=30, location=700),
        rc.LogNormal(mu=7, sigma=0.002),
        TWO_KINDS,
        stats.triang(0.3, 0, 2000),  # its peak is a kink that the law does not list
        stats.beta(2, 0.5, scale=1000),
    ],
)
def test_the_cost_equals_the_plain_sum(lifetime):
    model, intervals = inspection(lifetime), np.geomspace(1.1, 1e5, 30)
    assert model.cost(intervals) == pytest.approx(summed_cost(model, intervals), rel=1e-10)


def test_a_short_wait_keeps_its_digits():
    intervals = np.geomspace(1e-30, 1e-4, 14)
    checks = rc.Inspections(lifetime=rc.Exponential(scale=1), interval=intervals)
    assert checks.unnoticed == pytest.approx(intervals / 2 + intervals**2 / 12, rel=1e-12, abs=0)


def test_a_heavy_tail_at_any_interval():
    intervals = np.geomspace(1e-9, 1e9, 37)
    checks = rc.Inspections(lifetime=rc.LogLogistic(shape=2, scale=1), interval=intervals)
    angles = np.pi / intervals
    assert checks.count == pytest.approx((1 + angles / np.tanh(angles)) / 2, rel=1e-12)
    pareto = rc.Inspections(lifetime=inspection(stats.lomax(1.05)).lifetime, interval=intervals)
    zeta = intervals**-1.05 * special.zeta(1.05, 1 / intervals)
    assert pareto.count == pytest.approx(zeta, rel=1e-11)


@pytest.mark.parametrize("scale", [1e-3, 1e6])
def test_exponential_stages_in_closed_form(scale):
    """Each interval starts afresh, so one of them gives the cost."""
    x = np.geomspace(0.01, 1e4, 25)
    defect = -np.expm1(-x)
    found = (np.exp(-x) - np.exp(-5 * x)) / 4
    failed = defect - found
    cost = (0.1 * (1 - failed) + found + 10 * failed) / (defect + failed / 5)
    model = delay_time(rc.Exponential(scale=scale), rc.Exponential(scale=scale / 5))
    assert scale * model.cost(scale * x) == pytest.approx(cost, rel=1e-11)
    assert model.failure_share(scale * x) == pytest.approx(failed / defect, rel=1e-11)


@pytest.mark.parametrize(
    ("lifetime", "delay"),
    [
        (rc.Weibull(shape=1.2, scale=300, location=500), rc.LogNormal(mu=4, sigma=0.03)),
        (TWO_KINDS, rc.Weibull(shape=0.4, scale=30, location=5)),
    ],
)
def test_a_delay_against_quadrature(lifetime, delay):
    interval = 170
    due = interval * np.arange(1, 60)

    def longer(wait):
        return (lifetime.cdf(due - wait) - lifetime.cdf(due - interval)).sum()

    def quad(function, cuts):
        pieces = itertools.pairwise(cuts)
        return sum(integrate.quad(function, a, b, epsabs=1e-12)[0] for a, b in pieces)

    cuts = np.array([0, 5, 10, 45, 55, 65, interval])
    checks = rc.Inspections(lifetime=lifetime, interval=interval, delay=delay)
    missed = quad(lambda share: longer(delay.quantile(share)), delay.cdf(cuts))
    assert checks.missed == pytest.approx(missed, rel=1e-8)
    assert checks.unnoticed == pytest.approx(quad(lambda w: longer(w) * delay.sf(w), cuts))


def drawn_lifetime(rng, scale):
    spread = 10 ** rng.uniform(-2.3, -0.7)
    return [
        rc.Weibull(shape=1 / spread, scale=scale),
        rc.LogNormal(mu=math.log(scale), sigma=spread),
        rc.Weibull(shape=rng.uniform(1, 2), scale=scale * spread, location=scale),
    ][rng.integers(3)]


@pytest.mark.parametrize("seed", range(8))
def test_the_deepest_of_many_dips_is_found(seed):
    rng = np.random.default_rng(seed)
    scale = 10 ** rng.uniform(-3, 6)
    model = inspection(drawn_lifetime(rng, scale), outage_cost=10 ** rng.uniform(1.5, 3.5) / scale)
    result = model.optimize()
    assert result.cost == pytest.approx(summed_cost(model, np.array([result.decision]))[0])
    dense = summed_cost(model, scale * np.geomspace(0.015, 3, 8000))
    assert result.cost <= dense.min() * (1 + 1e-10)


def test_ripples_too_fine_for_the_grid():
    shapes, outage_costs = [1.48, 1, 0.8], [1.57e5, 4e4, 6e4]
    lives = rc.Weibull(shape=shapes, scale=0.1377, location=1)
    result = inspection(lives, outage_cost=outage_costs).optimize()
    assert np.all(result.decision < 0.01)
    for row, shape in enumerate(shapes):
        alone = inspection(rc.Weibull(shape=shape, scale=0.1377, location=1), 1, outage_costs[row])
        nearby = result.decision[row] * np.geomspace(0.95, 1.05, 2000)
        assert result.cost[row] <= summed_cost(alone, nearby).min() * (1 + 1e-10)


def test_a_range_of_one_interval():
    assert inspection(WEAR_OUT).optimize(lower=50, upper=50).decision == 50


def test_delay_time_finds_the_deepest_dip():
    model = delay_time(rc.Weibull(shape=30, scale=1000), rc.Exponential(scale=100))
    costs = model.cost(np.geomspace(20, 2000, 1200))
    assert np.sum((costs[1:-1] < costs[:-2]) & (costs[1:-1] < costs[2:])) > 5
    assert model.optimize().cost <= costs.min()


@pytest.mark.parametrize("build", [inspection, delay_time])
def test_an_array_of_assets_gives_what_each_gives_alone(build):
    shapes, costs = np.array([[1.5], [12]]), np.array([0.05, 0.6])
    result = build(rc.Weibull(shape=shapes, scale=1000), inspection_cost=costs).optimize()
    for row, column in ((0, 1), (1, 0)):
        life = rc.Weibull(shape=shapes[row, 0], scale=1000)
        alone = build(life, inspection_cost=costs[column]).optimize()
        assert result.decision[row, column] == pytest.approx(alone.decision, rel=1e-6)
        assert result.cost[row, column] == pytest.approx(alone.cost, rel=1e-11)


@pytest.mark.parametrize(
    ("model", "decision", "cost"),
    [
        (inspection(WEAR_OUT, inspection_cost=0), 0, 10 / WEAR_OUT.mean()),
        (inspection(WEAR_OUT, outage_cost=0.001), math.inf, 0.001),
        (delay_time(WEAR_OUT, rc.Exponential(scale=200), 0), 0, 1 / WEAR_OUT.mean()),
        (delay_time(WEAR_OUT, inspection_cost=20), math.inf, 10 / (WEAR_OUT.mean() + DELAY.mean())),
        (delay_time(rc.LogLogistic(shape=0.8, scale=1000)), math.inf, 0),
    ],
)
def test_the_ends(model, decision, cost):
    result = model.optimize()
    assert (result.decision, result.cost) == (decision, pytest.approx(cost, rel=1e-12))


def test_an_infinite_mean_life_has_no_best_interval():
    model = inspection(rc.LogLogistic(shape=0.8, scale=1000))
    assert model.cost(50) == 1 / 50
    assert model.optimize().kind == "degenerate"


def test_availability():
    x = np.array([0, 2, math.inf])
    expected = [1, -math.expm1(-0.2) / 0.2, 0]
    assert inspection(rc.Exponential(scale=10)).availability(x) == pytest.approx(expected)


@pytest.mark.parametrize("build", [inspection, delay_time])
def test_simulation_agrees(build):
    model = build(TWO_KINDS)
    run = model.simulate(310, cycles=100_000, seed=1)
    assert abs(run.cost - model.cost(310)) < 4 * run.standard_error < 0.03 * run.cost


def test_neither_is_ranked_with_age_replacement():
    age = rc.get_model("age")(lifetime=WEAR_OUT, failure_cost=10, preventive_cost=1)
    assert len({m.cost_basis() for m in (age, inspection(WEAR_OUT), delay_time(WEAR_OUT))}) == 3
