"""The two policies with a count beside the age, against closed forms and plainer policies."""

import math

import attrs
import numpy as np
import pytest
from scipy import special

import replacement_core as rc
from replacement_repairs import MinimalRepairCount, Overhaul

LIFE = rc.Weibull(shape=2.5, scale=1000)
AGES = np.array([30.0, 700, 2500])
COUNT = MinimalRepairCount(lifetime=LIFE, repair_cost=1, preventive_cost=5, failure_cost=5.5)
OVERHAUL = Overhaul(lifetime=LIFE, repair_cost=2, overhaul_cost=1, preventive_cost=10)


def plain(name, **costs):
    return rc.get_model(name)(lifetime=LIFE, **costs)


def test_the_first_failure_is_age_replacement_and_none_is_minimal_repair():
    first, none = (attrs.evolve(COUNT, failures=n).cost(AGES) for n in (1, math.inf))
    np.testing.assert_allclose(first, plain("age", failure_cost=5.5, preventive_cost=5).cost(AGES))
    repair = plain("minimal-repair", repair_cost=1, preventive_cost=5)
    np.testing.assert_allclose(none, repair.cost(AGES))


@pytest.mark.parametrize("n", [1, 4, 300])
def test_without_an_age_limit_the_cycle_is_the_time_to_the_nth_failure(n):
    mean = 1000 * np.exp(special.gammaln(n + 0.4) - special.gammaln(n))
    assert attrs.evolve(COUNT, failures=n).cost(math.inf) == pytest.approx((n + 4.5) / mean, 1e-9)


def test_no_count_wins_where_a_failure_costs_more_than_repairing_and_replacing():
    assert attrs.evolve(COUNT, failure_cost=6.5).optimize().chosen == {"failures": math.inf}


@pytest.mark.parametrize(("retained", "growth"), [(0.3, 1), (0, 1.2), (0.002, 1), (1, 1.05)])
def test_overhauls_of_a_weibull_have_a_closed_form(retained, growth):
    j, n = np.arange(1000), np.arange(1, 1001)
    failures = np.cumsum(growth**j * ((retained * j + 1) ** 2.5 - (retained * j) ** 2.5))
    interval = 1000 * ((9 + n) / (2 * 1.5 * failures)) ** 0.4
    cost = (9 + n) * 2.5 / 1.5 / (n * interval)
    best = attrs.evolve(OVERHAUL, age_retained=retained, hazard_growth=growth).optimize()
    assert best.chosen == {"intervals": cost.argmin() + 1}
    assert (best.decision, best.cost) == pytest.approx((interval[cost.argmin()], cost.min()), 1e-9)


def test_a_perfect_overhaul_makes_replacement_needless():
    best, same = (
        OVERHAUL.optimize(),
        plain("minimal-repair", repair_cost=2, preventive_cost=1).optimize(),
    )
    assert best.chosen == {"intervals": math.inf}
    assert (best.decision, best.cost) == pytest.approx((same.decision, same.cost))


def test_endless_overhauls_of_a_unit_that_wears_cost_infinitely_much():
    model = attrs.evolve(OVERHAUL, age_retained=0.3, intervals=math.inf)
    assert np.all(model.cost([0, 1, 500]) == math.inf)


def test_a_unit_is_due_at_its_next_overhaul_until_it_is_replaced():
    model = attrs.evolve(OVERHAUL, age_retained=0.3, intervals=3)
    best = model.optimize(lower=100, upper=100, age=[0, 40, 200, 250, 300, 999])
    np.testing.assert_allclose(best.due_in, [100, 60, 0, 50, 0, 0])


@pytest.mark.parametrize(
    ("growth", "intervals", "mean_factor"),
    [(1, 7, 1), (1, math.inf, 1), (2, 3, 7 / 3), (2, math.inf, math.inf)],
)
def test_repairing_for_ever_costs_the_mean_hazard_of_the_intervals(growth, intervals, mean_factor):
    values = {"hazard_growth": growth, "intervals": intervals, "age_retained": 0.3}
    model = attrs.evolve(OVERHAUL, lifetime=rc.Exponential(scale=50), **values)
    assert model.cost(math.inf) == pytest.approx(2 / 50 * mean_factor)
    assert model.cost(1e12) == pytest.approx(2 / 50 * mean_factor)
