"""When a unit that is already running is due."""

import math

import attrs
import numpy as np
import pytest

import replacement_core as rc

Age = rc.get_model("age")
WEAK_BATCH = rc.Mixture(
    components=[rc.Weibull(shape=8, scale=100), rc.Weibull(shape=4, scale=1000)], weights=[0.3, 0.7]
)
MIXED = Age(lifetime=WEAK_BATCH, failure_cost=50, preventive_cost=1)
HUMPED = Age(lifetime=rc.LogLogistic(shape=3, scale=1000), failure_cost=4, preventive_cost=1)
IN_PERIODS = rc.Discretized(lifetime=WEAK_BATCH, step=10)


@attrs.frozen(kw_only=True)
class CycleOnly(rc.ReplacementModel):
    lifetime: rc.Lifetime = rc.fields.lifetime()

    def cycle(self, x):
        return 1 + 49 * self.lifetime.cdf(x), self.lifetime.restricted_mean(x)


class ScalarCycleOnly(CycleOnly):
    scalar = True


def brute_force(model, ages, decisions):
    """The decision, among those from each age on, with the least B − C* A."""
    spent, length = model.cycle(decisions)
    excess = spent - model.optimize().cost_rate * length
    return decisions[np.where(decisions >= np.c_[ages], excess, math.inf).argmin(axis=1)]


@pytest.mark.parametrize(
    "model",
    [
        MIXED,
        attrs.evolve(MIXED, discount_rate=0.001),
        CycleOnly(lifetime=WEAK_BATCH),
        ScalarCycleOnly(lifetime=WEAK_BATCH),
        rc.get_model("minimal-repair")(lifetime=WEAK_BATCH, repair_cost=50, preventive_cost=1),
        rc.get_model("block")(
            lifetime=rc.Weibull(shape=12, scale=400), failure_cost=5, preventive_cost=1
        ),
    ],
    ids=lambda model: type(model).__name__,
)
def test_against_brute_force(model):
    ages = np.array([0, 10, 60, 90, 110, 130, 200, 400, 470, 480, 900])
    decisions = np.arange(0, 1500, 0.25)
    expected = brute_force(model, ages, decisions) - ages
    assert model.optimize(age=ages).due_in == pytest.approx(expected, abs=0.25)
    assert np.count_nonzero((ages > model.optimize().decision) & (expected > 0))


def test_whole_periods_against_brute_force():
    model = rc.get_model("priority-age")(lifetime=IN_PERIODS, failure_cost=50, preventive_cost=1)
    ages = np.arange(70)
    expected = (brute_force(model, ages, np.arange(1.0, 150)) - ages).tolist()
    assert model.optimize(age=ages).due_in.tolist() == expected


def test_a_decision_in_periods_is_due_in_time():
    model = rc.get_model("discounted-scheduled")(
        lifetime=WEAK_BATCH, failure_cost=50, preventive_cost=1, period=10
    )
    (later,) = brute_force(model, [20.5], np.arange(1.0, 150))
    assert model.optimize(age=[5, 65, 205]).due_in.tolist() == [
        10 * model.optimize().decision - 5,
        0,
        10 * later - 205,
    ]


def test_a_hazard_that_has_fallen_for_good():
    assert HUMPED.optimize(age=[700, 6000, 1e9]).due_in.tolist() == [0, math.inf, math.inf]


def test_a_unit_too_old_for_floats_follows_its_hazard():
    narrow = attrs.evolve(HUMPED, lifetime=rc.LogNormal(mu=7, sigma=0.2))
    assert narrow.lifetime.sf(8000) < 1e-20
    assert narrow.optimize(age=8000).due_in == 0


def test_limits_hold_for_a_unit_in_service():
    assert MIXED.optimize(upper=300, age=[200, 350]).due_in.tolist() == [100, 0]


def test_each_asset_has_its_own_age():
    model = attrs.evolve(MIXED, failure_cost=[[50], [80]])
    alone = [attrs.evolve(MIXED, failure_cost=c).optimize(age=[10, 200]).due_in for c in (50, 80)]
    assert model.optimize(age=[10, 200]).due_in == pytest.approx(np.array(alone))


def test_a_fleet_keeps_what_has_outlived_the_weak_batch():
    register = {"age": [10, 200, 900, None, 200], "failure_cost": [50, 50, 50, 50, 80]}
    with pytest.warns(UserWarning, match="no age"):
        plan = rc.plan_fleet(MIXED, register)
    dearer = attrs.evolve(MIXED, failure_cost=80).optimize(age=200).due_in
    assert plan.due_in == pytest.approx([46.079, 270.361, 0, math.nan, dearer], 1e-4, nan_ok=True)


@pytest.mark.parametrize(("model", "age"), [(MIXED, 200), (HUMPED, 6000)])
def test_a_forecast_follows_the_kept_unit(model, age):
    plan = rc.plan_fleet(model, {"age": [age]})
    found = rc.forecast(plan, periods=8, period_length=100)

    rng, size, planned = np.random.default_rng(0), 100_000, plan.decision[0]
    life = model.lifetime
    lives = life.sample(rng, 40 * size)
    lives = np.resize(lives[lives > age], size) - age
    due, clock, counts = plan.due_in[0], np.zeros(size), np.zeros((2, 8))
    while (running := clock <= 800).any():
        clock += np.minimum(lives, due)
        for row, ended in enumerate([lives <= due, lives > due]):
            counts[row] += np.histogram(clock[running & ended], np.arange(9) * 100)[0] / size
        lives, due = life.sample(rng, size), planned
    assert found.failures == pytest.approx(counts[0], abs=0.006)
    assert found.preventive == pytest.approx(counts[1], abs=0.006)


def test_the_command_takes_an_age_by_flag_or_scenario(cli, tmp_path):
    path = tmp_path / "unit.json"
    path.write_text(str(MIXED.to_dict() | {"age": 200}).replace("'", '"'))
    assert cli("optimize", path, "--json").json["due_in"] == pytest.approx(270.361, rel=1e-5)
    assert "A unit aged 900  is due now" in cli("optimize", path, "--age", 900).stdout
    assert rc.load(path) == MIXED
    assert rc.plan_fleet(path, {"age": [None, 900]}).due_in == pytest.approx([270.361, 0], 1e-5)
    assert "age must be a finite number >= 0" in cli("optimize", path, "--age", -1).stderr


def test_a_count_has_no_due_time():
    class Count(CycleOnly):
        decision = rc.Decision(integer=True)

    with pytest.raises(rc.UnsupportedError, match="not a time"):
        Count(lifetime=WEAK_BATCH).optimize(age=3)
