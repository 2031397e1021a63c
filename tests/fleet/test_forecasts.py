import collections
import math

import attrs
import numpy as np
import pytest
import scipy.stats
from scipy import stats

import replacement_core as rc

WEAR = {"family": "weibull", "shape": 2.5, "scale": 10}
AGE = {"model": "age", "lifetime": WEAR, "failure_cost": 5, "preventive_cost": 1}
Age = rc.get_model("age")


def fixed(scenario, ages, at, periods, length=1):
    """The forecast when the decision is held at a given age."""
    plan = rc.plan_fleet(scenario, {"age": ages}, lower=at, upper=at)
    return rc.forecast(plan, periods, length)


def simulated(shape, scale, age, limit, periods, length, runs, rng):
    """Failures and preventive replacements by run and period, from Weibull draws alone."""
    counts = np.zeros((2, runs, periods + 1))
    now, age = np.zeros(runs), np.full(runs, float(age))
    while now.min() <= periods * length:
        life = scale * ((age / scale) ** shape + rng.exponential(size=runs)) ** (1 / shape)
        now += np.maximum(np.minimum(life, limit) - age, 0)
        period = np.clip(np.ceil(now / length) - 1, 0, periods).astype(int)
        counts[(life > limit).astype(int), np.arange(runs), period] += 1
        age[:] = 0
    return counts[..., :periods]


def assert_within_noise(found, runs):
    error = runs.std(axis=0) / math.sqrt(len(runs))
    assert np.all(abs(found - runs.mean(axis=0)) <= 4.5 * error + 3 / len(runs))


@pytest.mark.parametrize(("periods", "length"), [(25, 1), (4, 7.5), (40, 0.3)])
@pytest.mark.slow
def test_a_mixed_fleet_against_simulation(periods, length):
    fleet = {
        "age": [0, 2.2, 30, 4, 1, 2.2],
        "lifetime.shape": [2.5, 4, 2.5, 0.7, 8, 4],
        "lifetime.scale": [10, 7, 12, 9, 3, 7],
        "failure_cost": [5, 3, 9, 4, 2, 3],
    }
    plan = rc.plan_fleet({**AGE, "discount_rate": 0.03}, fleet)
    assert plan.kind[3] == "never"
    assert np.all(np.delete(plan.decision, 3) / length % 1 > 0.01)
    found = rc.forecast(plan, periods, length)
    rng, costs = np.random.default_rng(1), fleet["failure_cost"]

    def runs(limits):
        rows = zip(
            fleet["lifetime.shape"], fleet["lifetime.scale"], fleet["age"], limits, strict=True
        )
        each = np.array([simulated(*row, periods, length, 30_000, rng) for row in rows])
        failures, preventive = each.sum(axis=0)
        return failures, preventive, np.tensordot(costs, each[:, 0], 1) + preventive

    pairs = zip((found.failures, found.preventive, found.spend), runs(plan.decision), strict=True)
    for figure, sample in pairs:
        assert_within_noise(figure, sample)
    failures, _, spend = runs([math.inf] * 6)
    assert_within_noise(found.baseline_failures, failures)
    assert_within_noise(found.baseline_spend, spend)


def test_waves_land_in_their_periods_without_drifting():
    safe = {**AGE, "lifetime": {**WEAR, "location": 50}}
    found = fixed(safe, [1.5], 3.7, 200)
    due = [-(-(22 + 37 * k) // 10) for k in range(54)]  # 2.2 + 3.7 k, rounded up
    assert np.flatnonzero(found.preventive).tolist() == [period - 1 for period in due]
    assert set(found.preventive) == {0, 1}
    assert not found.failures.any()


def test_a_wave_at_a_periods_end_belongs_to_it_and_an_overdue_one_to_the_first():
    safe = {**AGE, "lifetime": {**WEAR, "location": 50}}
    assert fixed(safe, [0], 0.9, 7, 0.3).preventive.tolist() == [0, 0, 1, 0, 0, 1, 0]
    assert fixed(safe, [9, 2.5], 2.5, 6).preventive.tolist() == [2, 0, 2, 0, 2, 0]


@pytest.mark.parametrize("size", [1, 3000])
def test_a_constant_hazard_in_closed_form(size):
    """Failures are Poisson, and one at time u brings a replacement at u + kT with chance sᵏ."""
    rate, limit, ends = 0.15, 3.3, np.arange(1.0, 21)[:, None, None]
    ages, k = np.linspace(1.2, 3, size), np.arange(8)[:, None]
    found = fixed({**AGE, "lifetime": rc.Exponential(scale=1 / rate)}, ages, limit, 20)
    due = limit - ages + k * limit
    waves = np.exp(-rate * due) * (due <= ends + 1e-12)
    later = np.exp(-rate * limit * (k + 1)) * rate * np.maximum(ends - (k + 1) * limit, 0)
    expected = np.diff((waves + later).sum(axis=(1, 2)), prepend=0)
    assert found.preventive / size == pytest.approx(expected / size, abs=1e-4)
    assert found.failures / size == pytest.approx([rate] * 20, abs=1e-4)
    assert found.baseline_spend / size == pytest.approx([5 * rate] * 20, abs=1e-4)


def test_run_to_failure_is_the_renewal_function_and_the_plan_tends_to_its_cost():
    plan = rc.plan_fleet({**AGE, "lifetime": rc.Gamma(shape=2, scale=4)}, {"age": [0]})
    found = rc.forecast(plan, 100, 2)
    renewals = found.end / 8 - (1 - np.exp(-found.end / 2)) / 4
    assert found.baseline_failures.cumsum() == pytest.approx(renewals, abs=1e-6)
    assert found.spend[-1] / 2 == pytest.approx(plan.cost[0], rel=1e-5)


def followed(hazards, age, limit, charged, periods):
    """The exact chance of each age, carried from period to period."""
    events = np.zeros((2, periods))
    events[1, 0], ages = age >= limit, {0 if age >= limit else age: 1.0}
    for period in range(periods):
        after = collections.Counter()
        for old, chance in ages.items():
            failing, due = chance * hazards[old], old + 1 == limit
            events[0, period] += failing * (charged if due else 1)
            events[1, period] += due * (chance - failing * charged)
            after[0] += chance if due else failing
            if not due:
                after[old + 1] += chance - failing
        ages = after
    return events


@pytest.mark.parametrize("limit", [1, 2, 7])
@pytest.mark.parametrize("length", [1, 3])
@pytest.mark.parametrize("charged", [0, 0.3, 1])
def test_discrete_time_is_exact(limit, length, charged):
    scenario = {
        **AGE,
        "model": "priority-age",
        "lifetime": {"family": "discrete-weibull", "q": 0.98, "shape": 2},
        "priority": {"failure,scheduled": charged, "scheduled,failure": 1 - charged},
    }
    ages, hazards = [0, 3.1, 6, 6.9, 7, 20], 1 - 0.98 ** (2 * np.arange(200) + 1)

    def exact(limit):
        each = [followed(hazards, int(age), limit, charged, 12 * length) for age in ages]
        return np.sum(each, axis=0).reshape(2, 12, length).sum(axis=-1)

    found = fixed(scenario, ages, limit, 12, length)
    failures, preventive = exact(limit)
    assert found.failures == pytest.approx(failures, abs=1e-8)
    assert found.preventive == pytest.approx(preventive, abs=1e-8)
    assert found.spend == pytest.approx(5 * failures + preventive, abs=1e-8)
    assert found.baseline_failures == pytest.approx(exact(math.inf)[0], abs=1e-8)


def test_a_unit_older_than_its_law_allows_fails_at_once():
    law = rc.TableLifetime(pmf=[0, 0, 1])
    found = fixed({**AGE, "model": "priority-age", "lifetime": law}, [9], 2, 5)
    assert found.baseline_failures == pytest.approx([1, 0, 0, 1, 0])
    found = fixed({**AGE, "lifetime": scipy.stats.uniform(2.2, 0.5)}, [9], 2, 4)
    assert found.baseline_failures == pytest.approx([1, 0, 1, 0], abs=1e-6)


@attrs.frozen(kw_only=True)
class Repaired(rc.get_model("minimal-repair")):
    """A policy in which a failure does not end the cycle."""

    def outlook(self, x, start, end):
        failures = self.lifetime.cumulative_hazard(end) - self.lifetime.cumulative_hazard(start)
        done = 1.0 * (end >= x)
        spend = self.repair_cost * failures + self.preventive_cost * done
        return {"failures": failures, "preventive": done, "spend": spend, "ended": done}


def test_another_policy_can_offer_a_forecast():
    scenario = {"model": Repaired, "lifetime": WEAR, "repair_cost": 2, "preventive_cost": 3}
    found = fixed(scenario, [1], 4.4, 12)
    cycles, into = np.divmod(1 + found.end, 4.4)
    failures = cycles * 0.44**2.5 + (into / 10) ** 2.5 - 0.1**2.5
    assert found.failures.cumsum() == pytest.approx(failures)
    assert found.spend.cumsum() == pytest.approx(2 * failures + 3 * cycles)
    assert found.baseline == "repair for ever"
    assert found.baseline_failures.cumsum() == pytest.approx(
        ((1 + found.end) / 10) ** 2.5 - 0.1**2.5
    )


def test_minimal_repairs_need_no_units():
    model = Repaired(lifetime=rc.Weibull(shape=2, scale=2), repair_cost=1, preventive_cost=4)
    found = rc.forecast(rc.plan_fleet(model, {"age": [0.5] * 10}), 3, 3, level=0.9)
    assert (
        found.spares["failures_high"].tolist() == stats.poisson.ppf(0.95, found.failures).tolist()
    )
    assert found.spares["units_low"].tolist() == found.spares["stock"].tolist() == [0, 10, 10]


def test_a_model_for_one_number_at_a_time():
    @attrs.frozen(kw_only=True)
    class Plain(Age):
        scalar = True

        def outlook(self, x, start, end):
            failures = 1 - math.exp((start / 10) ** 2.5 - (end / 10) ** 2.5)
            done = 1 - failures if end >= x else 0
            spend = float(self.failure_cost) * failures + done
            return {"failures": failures, "preventive": done, "spend": spend}

    register = {"age": [1, 7], "failure_cost": [5, 8]}
    found, expected = (
        rc.forecast(rc.plan_fleet({**AGE, "model": model}, register), 6) for model in (Plain, Age)
    )
    assert found.spend == pytest.approx(expected.spend, rel=1e-5)


def test_an_inherited_outlook_that_no_longer_fits_is_refused():
    @attrs.frozen(kw_only=True)
    class Taxed(Age):
        def cycle(self, x):
            spent, length = super().cycle(x)
            return spent + 0.2, length

    with pytest.raises(rc.PluginError, match=r"Taxed\.outlook spends"):
        fixed({**AGE, "model": Taxed}, [0], 4, 5)


def test_assets_that_are_left_out_are_counted():
    register = {"age": [1, None, 1, 1, 1], "preventive_cost": [1, 1, -1, 0, 1e-20]}
    with pytest.warns(UserWarning, match="no age"):
        found = rc.forecast(rc.plan_fleet(AGE, register))
    assert found.assets == 1
    assert found.left_out == {
        "no policy in the plan": 1,
        "no age": 1,
        "cycles too short to follow for so long": 2,
    }
    alone = rc.forecast(rc.plan_fleet(AGE, {"age": [1]}))
    assert found.spend == pytest.approx(alone.spend, rel=1e-5)
    assert found.baseline_spend == pytest.approx(alone.baseline_spend, rel=1e-5)


@pytest.mark.parametrize(
    ("changes", "arguments", "error", "message"),
    [
        ({"model": "block"}, (), rc.UnsupportedError, "Those that do: age, priority-age"),
        ({}, (0,), rc.InputError, "periods must be a whole number >= 1"),
        ({}, ([1, 2],), rc.InputError, "periods must be"),
        ({}, (5, 0), rc.InputError, "period_length must be"),
        ({}, (5, 1e9), rc.InputError, "no asset can be forecast"),
        (
            {"model": "priority-age", "lifetime": rc.Geometric(p=0.1)},
            (5, 0.5),
            rc.InputError,
            "period_length must be a whole number",
        ),
    ],
)
def test_refusals(changes, arguments, error, message):
    plan = rc.plan_fleet({**AGE, **changes}, {"age": [1]})
    with pytest.raises(error, match=message):
        rc.forecast(plan, *arguments)


def test_the_plot_shows_the_table():
    found = fixed(AGE, [0, 3], 4.4, 8)
    top, bottom = rc.plot_forecast(found).axes
    heights = [[bar.get_height() for bar in bars] for bars in (*top.containers, *bottom.containers)]
    np.testing.assert_allclose(heights, [found.failures, found.preventive, found.spend])
    assert np.array_equal(bottom.patches[-1].get_data().values, found.baseline_spend)
