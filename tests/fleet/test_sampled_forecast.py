"""Large forecasts, which rest on a sample, against a closed form and the full sum."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import replacement_core as rc
from replacement_core.fleet.forecast import sampled_forecast
from replacement_core.fleet.forecast.stratified_sample import SamplingFrame, variance_of_sum

SIZE = sampled_forecast.MOST_UNSAMPLED + 1_000
AGE = {"model": "age", "lifetime": "weibull", "failure_cost": 5, "preventive_cost": 1}
PER_ASSET = 6e-5


def varied():
    rng = np.random.default_rng(1)
    ranges = {
        "age": (0, 40),
        "lifetime.shape": (1.5, 5),
        "lifetime.scale": (30, 100),
        "failure_cost": (2, 20),
    }
    return {name: rng.uniform(*ends, SIZE) for name, ends in ranges.items()}


def test_constant_hazards_in_closed_form():
    """Failures are Poisson, and one at time u brings a replacement at u + kT with chance sᵏ."""
    rng, limit = np.random.default_rng(2), 7.3
    rates, ages = rng.uniform(0.005, 0.03, SIZE), rng.uniform(0, limit, SIZE)
    register = {"age": ages, "lifetime.scale": 1 / rates}
    plan = rc.plan_fleet({**AGE, "lifetime": "exponential"}, register, lower=limit, upper=limit)
    found = rc.forecast(plan, 20)
    ends, k = found.end[:, None, None], np.arange(1, 4)[:, None]
    waves = np.exp(-rates * (k * limit - ages)) * (k * limit - ages <= ends)
    later = np.exp(-rates * limit * k) * rates * np.maximum(ends - k * limit, 0)
    expected = np.diff((waves + later).sum(axis=(1, 2)), prepend=0)
    assert found.to_dict()["followed"] < SIZE / 2
    assert found.preventive == pytest.approx(expected, abs=PER_ASSET * SIZE)
    for failures in (found.failures, found.baseline_failures):
        assert failures == pytest.approx([rates.sum()] * 20, abs=PER_ASSET * SIZE)


@pytest.mark.parametrize("budget", [None, 3_000])
@pytest.mark.slow
def test_odd_assets_are_not_lost_among_many(monkeypatch, budget):
    register = varied()
    register["lifetime.shape"][:200] = 0.8
    if budget is None:
        register["age"][200:204], register["lifetime.scale"][200:204] = 0, [0.2, 0.3, 0.5, 1e-7]
        register["failure_cost"][204] = 1e5
    periods = 3 if budget else 12
    plan = rc.plan_fleet(AGE, register, budget=budget, periods=budget and periods, period_length=2)
    found = rc.forecast(plan, periods, 2)
    monkeypatch.setattr(sampled_forecast, "MOST_UNSAMPLED", math.inf)
    monkeypatch.setattr(sampled_forecast, "chunk_length", lambda rows: rows)
    full = rc.forecast(plan, periods, 2)
    assert (found.followed < SIZE, full.followed) == (True, None)
    assert (found.assets, found.left_out) == (full.assets, full.left_out)
    assert found.assets == SIZE - (budget is None)
    for name, column in full.columns().items():
        if "spend" in name or "cap" in name:
            allowed = 3 * sampled_forecast.RELATIVE_ERROR * column.max()
        else:
            allowed = PER_ASSET * SIZE + (name in full.spares)
        assert found.columns()[name] == pytest.approx(column, abs=allowed), name


def test_a_failure_free_time_stays_free_of_failures_whoever_does_the_work():
    law, told = {"family": "weibull", "location": 6}, []
    plan = rc.plan_fleet({**AGE, "lifetime": law}, {**varied(), "age": np.zeros(SIZE)})
    found = rc.forecast(plan, 15, progress=lambda *counts: told.append(counts))
    for failures in (found.failures, found.baseline_failures):
        assert (failures > 0).tolist() == [False] * 6 + [True] * 9
    assert told == sorted(told)
    assert told.index((SIZE, SIZE)) == len(told) - 1
    with ThreadPoolExecutor(3) as executor:
        assert rc.forecast(plan, 15, executor=executor).to_dict() == found.to_dict()


def test_a_sample_is_unbiased_and_does_not_understate_its_error():
    rng = np.random.default_rng(3)
    keys, sizes = rng.random((2, 5_000)), rng.pareto(1, 5_000) + 0.1
    values = sizes * np.sin(9 * keys[0]) * keys[1]
    frame, scores = SamplingFrame.of(np.zeros(5_000, dtype=int), keys, sizes), []
    for count in range(200, 400):
        certain, rows, weights = frame.sample(count)
        error = values[certain].sum() + weights @ values[rows] - values.sum()
        scores.append(error / np.sqrt(variance_of_sum(weights * values[rows])))
    assert sizes.argmax() in certain
    assert abs(np.mean(scores)) < 0.25
    assert 0.4 < np.std(scores) < 1.1
