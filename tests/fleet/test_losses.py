"""What a delay loses, against simulation, SciPy's quadrature and plain sums."""

import math

import attrs
import numpy as np
import pytest
from scipy import integrate

import replacement_core as rc
from replacement_core.fleet.losses import options_of
from replacement_core.fleet.periods import Horizon

Age, PriorityAge = rc.get_model("age"), rc.get_model("priority-age")
WEAR = rc.Weibull(shape=3.5, scale=45)
SWITCHES = rc.DiscreteWeibull(q=0.9995, shape=2.8547)


def options(model, ages, periods=3, length=4, lower=None):
    best, ages = model.optimize(lower), np.array(ages, dtype=float)
    return best, options_of(best, np.zeros(len(ages), int), ages, Horizon(periods, length), lower)


def simulated_costs(model, decision, age, first, horizon, size=100_000):
    """Every cost of whole histories, discounted. The same lives serve for each `first` age."""
    rng, law = np.random.default_rng(1), model.lifetime
    life = law.age_at(law.cumulative_hazard(age) + rng.exponential(size=size))
    time, total, limit, start = np.zeros(size), np.zeros(size), first, age
    while time.min() < horizon:
        time = time + np.minimum(life, limit) - start
        total += np.where(
            life <= limit, model.failure_cost, model.preventive_cost
        ) * model.discount(time)
        life, limit, start = law.sample(rng, size), decision, 0
    return total


@pytest.mark.parametrize(
    ("model", "age"),
    [
        (Age(lifetime=WEAR, failure_cost=30, preventive_cost=5, discount_rate=0.05), 38),
        (Age(lifetime=WEAR, failure_cost=30, preventive_cost=5, discount_rate=0.05), 12),
        (
            PriorityAge(lifetime=SWITCHES, failure_cost=5, preventive_cost=1, discount_factor=0.85),
            9,
        ),
    ],
)
def test_a_loss_is_the_difference_between_simulated_histories(model, age):
    best, found = options(model, [age])
    horizon = 10 / model.force_of_interest
    ideal = simulated_costs(model, best.decision, age, max(age, best.decision), horizon)
    for wait, loss in zip([0, 4, 8, found.later[0]], found.losses[0], strict=True):
        extra = simulated_costs(model, best.decision, age, age + wait, horizon) - ideal
        assert loss == pytest.approx(extra.mean(), abs=4 * extra.std() / len(extra) ** 0.5 + 1e-3)
    assert found.losses.max() > 0.5


@pytest.mark.parametrize("rate", [0, 0.06])
@pytest.mark.parametrize("age", [30, 85, 95, 200, 2000])
def test_a_loss_holds_at_ages_that_hardly_any_unit_reaches(age, rate):
    model = Age(lifetime=WEAR, failure_cost=30, preventive_cost=5, discount_rate=rate)
    best, found = options(model, [age])

    def slope(t):
        alive = math.exp((age / 45) ** 3.5 - ((age + t) / 45) ** 3.5 - rate * t)
        return alive * (25 * 3.5 / 45 * ((age + t) / 45) ** 2.5 - 5 * rate - best.cost_rate)

    soon = 1 / WEAR.hazard(age)
    exact = [
        integrate.quad(slope, 0, end, points=[p for p in (soon, 30 * soon) if p < end] or None)[0]
        for end in (0, 4, 8, 12, 16)
    ]
    assert found.losses[0] == pytest.approx(exact[:4], rel=1e-6)
    assert found.waiting[0] == pytest.approx(np.diff(exact), rel=1e-5, abs=1e-6)


@pytest.mark.parametrize("age", [3, 12.5, 45])
@pytest.mark.parametrize("priority", ["failure,scheduled", "scheduled,failure"])
def test_discrete_losses_equal_plain_sums(age, priority):
    import mpmath

    model = PriorityAge(lifetime=SWITCHES, failure_cost=5, preventive_cost=1, priority=priority)
    best, found = options(model, [age], length=2)
    with mpmath.workdps(50):
        alive = [mpmath.mpf("0.9995") ** (mpmath.mpf(n) ** 2.8547) for n in range(70)]
        tie, now = 5 if priority.startswith("failure") else 1, int(age)
        g = {
            n: 5 * (1 - alive[n - 1])
            + tie * (alive[n - 1] - alive[n])
            + alive[n]
            - best.cost * sum(alive[:n])
            for n in range(now, 70)
        }
        later = min(g[n] for n in range(now + 6, 70))
        exact = [
            float((v - min(g.values())) / alive[now])
            for v in (g[now], g[now + 2], g[now + 4], later)
        ]
    assert found.losses[0] == pytest.approx(exact, rel=1e-7, abs=1e-12)
    assert found.prices.tolist() == [[1] * 4]


def test_a_unit_past_a_weak_batch_loses_nothing_by_waiting_for_the_second_dip():
    parts = [rc.Weibull(shape=6, scale=10), rc.Weibull(shape=6, scale=60)]
    model = Age(
        lifetime=rc.Mixture(components=parts, weights=[0.6, 0.4]),
        failure_cost=30,
        preventive_cost=1,
    )
    best, found = options(model, [16])
    assert best.decision < 10 < 30 < 16 + found.later[0]
    assert found.losses[0, -1] == 0
    assert np.all(np.diff(found.losses[0]) < 0)


def test_a_unit_that_is_never_due_has_no_other_option():
    _, found = options(
        Age(lifetime=rc.Exponential(scale=5), failure_cost=3, preventive_cost=1), [9]
    )
    assert found.losses.tolist() == [[math.inf] * 3 + [0]]
    assert (found.waiting[0, -1], found.later[0]) == (0, math.inf)


def test_no_unit_goes_before_the_lower_limit():
    _, found = options(Age(lifetime=WEAR, failure_cost=30, preventive_cost=5), [25], lower=30)
    assert np.isinf(found.losses[0]).tolist() == [True, True, False, False]


def test_a_very_old_unit_is_left_unscheduled_if_the_model_has_no_marginal_cost():
    @attrs.frozen(kw_only=True)
    class Plain(rc.ReplacementModel):
        lifetime: rc.Lifetime = rc.fields.lifetime()
        failure_cost: float = rc.fields.cost("after a failure")
        preventive_cost: float = rc.fields.cost("on schedule")
        discount_rate: float = rc.fields.discount_rate()
        cycle, outlook = Age.cycle, Age.outlook

    model = Plain(lifetime=WEAR, failure_cost=30, preventive_cost=5)
    plan = rc.plan_fleet(model, {"age": [40, 150]}, budget=5, periods=2, period_length=1)
    assert plan.period[0] == 1
    assert np.isnan([plan.period[1], plan.cost_of_waiting[1]]).all()
    assert "not scheduled" in plan.cautions[1][0]
    assert rc.forecast(plan).left_out == {"no policy in the plan": 1}
