"""The optimizer on the built-in models, against dense brute force and closed forms."""

import json
import math
import pickle

import mpmath
import numpy as np
import pytest
from scipy import optimize, stats

import replacement_core as rc

Age = rc.get_model("age")
MinimalRepair = rc.get_model("minimal-repair")
PriorityAge = rc.get_model("priority-age")
PUMP = Age(lifetime=rc.Weibull(shape=2.5, scale=1000), failure_cost=5, preventive_cost=1)


def age(lifetime, failure_cost=5, preventive_cost=1, **others):
    return Age(
        lifetime=lifetime, failure_cost=failure_cost, preventive_cost=preventive_cost, **others
    )


def test_minimal_repair_has_its_closed_form_at_any_scale_and_cost():
    shape = np.array([1.01, 1.3, 2.5, 20])[:, None, None]
    scale = np.array([1e-3, 1, 1e6])[:, None]
    price = np.array([1e-6, 1.1, 1e6])
    model = MinimalRepair(
        lifetime=rc.Weibull(shape=shape, scale=scale), repair_cost=1, preventive_cost=price
    )
    result = model.optimize()
    assert result.decision == pytest.approx(
        scale * (price / (shape - 1)) ** (1 / shape), rel=1e-9, abs=0
    )
    assert np.isnan(result.saving).all()


@pytest.mark.parametrize("rate", [0, 0.3])
def test_the_scan_agrees_with_the_quick_search(rate):
    rng = np.random.default_rng(5)
    law = rc.Weibull(shape=np.exp(rng.uniform(-0.5, 3, 60)), scale=np.exp(rng.uniform(-1, 1, 60)))
    costs = 1 + np.exp(rng.uniform(-2, 14, 60))
    # A mixture of one hides that the hazard is monotone.
    scanned = age(rc.Mixture(components=[law], weights=[1]), costs, discount_rate=rate).optimize()
    quick = age(law, costs, discount_rate=rate).optimize()
    assert set(quick.kind) == {"interior", "never"}
    assert scanned.decision == pytest.approx(quick.decision, rel=1e-9, abs=0)
    assert scanned.cost == pytest.approx(quick.cost, rel=1e-11, abs=0)


def test_the_deeper_of_two_dips_wins():
    share, cost = np.meshgrid([0.05, 0.15, 0.3, 0.5], [2, 3, 5, 8, 12, 20, 40, 100])
    modes = [rc.Weibull(shape=6, scale=2), rc.Weibull(shape=5, scale=10)]
    model = age(rc.Mixture(components=modes, weights=np.stack([share, 1 - share], axis=-1)), cost)
    ages = np.geomspace(0.1, 20, 4000)
    curve = model.cost(ages[:, None, None])
    result = model.optimize()
    assert result.decision == pytest.approx(ages[curve.argmin(axis=0)], rel=2e-3)
    assert (result.decision < 2).any()
    assert (result.decision > 5).any()


@pytest.mark.parametrize("rate", [0, 0.05])
@pytest.mark.parametrize("shape", [0.5, 1])
def test_an_optimum_at_the_end_of_a_failure_free_period(shape, rate):
    result = age(rc.Weibull(shape=shape, scale=2, location=3), 50, discount_rate=rate).optimize()
    assert result.decision == 3
    assert result.cost == pytest.approx(1 / math.expm1(3 * rate) if rate else 1 / 3, rel=1e-12)


def test_bounded_support():
    # For the uniform law on (0, 1) the condition is a quadratic.
    assert age(stats.uniform(), 5).optimize().decision == pytest.approx(0.5, rel=1e-9)
    assert age(stats.uniform(), 1).optimize().kind == "never"
    assert age(stats.uniform(), 1).optimize(upper=7).decision == 1


def test_a_lifetime_with_only_a_survival_function():
    class Own(rc.Lifetime):
        def sf(self, t):
            return np.exp(-((t / 1000) ** 2.5))

    for rate in (0, 1e-3):
        expected = age(PUMP.lifetime, discount_rate=rate).optimize()
        assert age(Own(), discount_rate=rate).optimize().decision == pytest.approx(
            expected.decision, rel=1e-8
        )
    assert age(Own(), preventive_cost=0).optimize().kind == "at-lower"


def test_limits_and_kinds():
    assert [(r.kind, r.decision) for r in (PUMP.optimize(lower=600), PUMP.optimize(upper=100))] == [
        ("at-lower", 600),
        ("at-upper", 100),
    ]
    assert PUMP.optimize(upper=100).saving == pytest.approx(
        1 - PUMP.cost(100) / PUMP.cost(math.inf)
    )
    assert PUMP.optimize(lower=[1, 600]).kind.tolist() == ["interior", "at-lower"]
    assert PUMP.optimize(lower=1e6).kind == "never"


def test_a_free_replacement_has_the_limiting_cost():
    wear_and_chance = rc.Competing(components=[PUMP.lifetime, rc.Exponential(scale=50)])
    result = age(wear_and_chance, preventive_cost=0).optimize()
    assert (result.kind, result.decision, result.cost) == ("at-lower", 0, pytest.approx(0.1))


@pytest.mark.parametrize(
    "model",
    [
        age(PUMP.lifetime, 0, 0),
        age(rc.Exponential(scale=3), 5, 0),
        PriorityAge(lifetime=rc.Geometric(p=0.3), failure_cost=5, preventive_cost=0),
        PriorityAge(lifetime=rc.TableLifetime(pmf=[0.1, 0.9]), failure_cost=1, preventive_cost=1),
    ],
)
def test_never_wins_an_exact_tie(model):
    assert (model.optimize().kind, model.optimize().saving) == ("never", 0)


def test_the_smallest_wins_an_exact_tie():
    # Periods 1 and 3 both cost exactly 1 per period.
    table = rc.TableLifetime(pmf=[0, 0.5, 0, 0.5])
    model = PriorityAge(lifetime=table, failure_cost=4, preventive_cost=1)
    assert model.cost([1, 3]).tolist() == [1, 1]
    assert model.optimize().decision == 1


def test_mpmath_settles_a_tie_in_floats():
    table = rc.TableLifetime(pmf=[0, 0.5, 0, 0.5])
    assert (
        PriorityAge(lifetime=table, failure_cost=4 - 1e-14, preventive_cost=1).optimize().decision
        == 3
    )


def test_an_optimum_that_no_unit_reaches_is_never():
    assert age(rc.Weibull(shape=1.05, scale=1), 2).optimize().kind == "never"


@pytest.mark.parametrize("step", [1e-3, 1e-6])
@pytest.mark.slow
def test_an_integer_optimum_in_the_millions(step):
    lifetime = rc.Discretized(lifetime=rc.Weibull(shape=2.5, scale=2 + 1e-3), step=step)
    model = PriorityAge(lifetime=lifetime, failure_cost=5, preventive_cost=1)
    best = model.optimize().decision
    assert best * step == pytest.approx(age(lifetime.lifetime).optimize().decision, abs=2 * step)
    with mpmath.workdps(25):
        costs = [model.cost(mpmath.mpf(best + shift)) for shift in (-1, 0, 1)]
    assert costs[0] > costs[1] < costs[2]


@pytest.mark.slow
def test_digits_equal_an_independent_root():
    with mpmath.workdps(60):

        def condition(x):
            length = mpmath.quad(lambda t: mpmath.exp(-t / 10 - t**2), [0, x])
            spent = 5 * (1 - length / 10) - 4 * mpmath.exp(-x / 10 - x**2)
            return 8 * x - mpmath.mpf("0.1") - spent / length

        result = age(rc.Weibull(shape=2, scale=1), discount_rate=0.1).optimize(digits=40)
        assert abs(result.decision / mpmath.findroot(condition, 0.5) - 1) < 1e-39
        assert abs(result.cost / (80 * result.decision - 1) - 1) < 1e-39
    assert len(result.to_dict()["cost"]) >= 40


@pytest.mark.parametrize(
    "model",
    [
        age(stats.gamma(2)),
        rc.get_model("block")(lifetime=PUMP.lifetime, failure_cost=5, preventive_cost=1),
    ],
)
def test_digits_are_refused_where_floats_are_all_there_is(model):
    with pytest.raises(rc.UnsupportedError, match="only in floats"):
        model.optimize(digits=30)


def test_the_near_optimal_range_ends_at_one_percent():
    result = PUMP.optimize()
    ends = [
        optimize.brentq(lambda x: PUMP.cost(x) - 1.01 * result.cost, *bracket)
        for bracket in ((10, result.decision), (result.decision, 3000))
    ]
    assert result.near_optimal == pytest.approx(ends, rel=1e-8)
    assert age(rc.Exponential(scale=1), 2).optimize().near_optimal == (
        pytest.approx(math.log(51)),
        math.inf,
    )


def test_a_result_describes_itself():
    result = age(PUMP.lifetime, discount_rate=1e-3).optimize()
    assert result.objective == "present-value"
    assert result.cost_rate == pytest.approx(result.cost * 1e-3)
    assert result.cycle_length == pytest.approx(PUMP.cycle(result.decision)[1])
    assert result.shares["scheduled"] == PUMP.lifetime.sf(result.decision)
    assert pickle.loads(pickle.dumps(result)) == result
    never = json.loads(
        json.dumps(age(rc.Exponential(scale=1)).optimize().to_dict(), allow_nan=False)
    )
    assert (never["decision"], never["kind"], never["cycle_length"]) == (None, "never", 1)


def test_one_hopeless_asset_does_not_spoil_an_array():
    law = rc.ScipyLifetime(name="uniform", keywords={"scale": [1, 100]})
    result = MinimalRepair(lifetime=law, repair_cost=1, preventive_cost=1).optimize(lower=2)
    assert result.kind.tolist() == ["failed", "interior"]
    assert np.isnan([result.decision[0], result.cost[0], result.cycle_length[0]]).all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: PUMP.optimize(lower=5, upper=3), "leave no decision"),
        (lambda: PUMP.optimize(lower=-1), "lower must be"),
        (lambda: PUMP.optimize(upper=math.nan), "upper must be a number"),
        (lambda: PUMP.optimize(digits=0), "digits must be"),
        (lambda: PUMP.cost(-1), "decision must be a number >= 0"),
        (lambda: PUMP.cost("3"), "decision must be a number"),
        (lambda: age(PUMP.lifetime, [1, 2]).cost([1, 2, 3]), "must broadcast"),
        (lambda: age(rc.Geometric(p=0.1)), "lifetime must be continuous"),
        (
            lambda: PriorityAge(lifetime=PUMP.lifetime, failure_cost=2, preventive_cost=1),
            "discretized",
        ),
        (
            lambda: age(PUMP.lifetime, math.nan),
            "failure_cost must be a finite number >= 0, got nan",
        ),
    ],
)
def test_bad_calls_are_named(call, message):
    with pytest.raises(rc.InputError, match=message):
        call()


def test_a_scipy_law_without_a_survival_function_of_its_own():
    model = PriorityAge(lifetime=stats.zipf(3.5), failure_cost=5, preventive_cost=1)
    assert model.optimize().cost == pytest.approx(5 / stats.zipf.mean(3.5))
    late = float(mpmath.zeta(3.5, 10**6 + 1) / mpmath.zeta(3.5))
    assert model.lifetime.sf(10**6) == pytest.approx(late, rel=1e-9, abs=0)


def test_an_infinite_mean_life_makes_block_replacement_pointless():
    lifetime = rc.LogLogistic(shape=0.57, scale=2e5)
    result = rc.get_model("block")(lifetime=lifetime, failure_cost=5, preventive_cost=1).optimize()
    assert (result.kind, result.cost) == ("never", 0)


def test_a_wrong_marginal_cost_does_not_give_an_end_that_another_beats():
    class Misled(Age):
        def marginal_cost(self, x):
            return math.inf

    costly_start = {"lifetime": PUMP.lifetime, "failure_cost": 5, "preventive_cost": 1}
    best = Misled(**costly_start).optimize(lower=10)
    assert best.decision == pytest.approx(PUMP.optimize().decision, rel=1e-7)


def test_scipy_objects_of_every_kind_are_lifetimes():
    histogram = stats.rv_histogram(([1, 1], [0, 0.5, 1]))
    newer = [stats.Uniform(a=0, b=1)] if hasattr(stats, "Uniform") else []
    for law in (histogram, histogram(), *newer):
        assert age(law).optimize().decision == pytest.approx(0.5, rel=1e-9)
