import math
import pickle
import tracemalloc

import attrs
import numpy as np
import pytest

import replacement_core as rc

WEAR = rc.Weibull(shape=2.5, scale=1000)
Age, Block, Repair = map(rc.get_model, ("age", "block", "minimal-repair"))


def age(**changes):
    return Age(**{"lifetime": WEAR, "failure_cost": 5, "preventive_cost": 1} | changes)


def assert_near(found, truth):
    assert found.warning is None
    assert abs(found.cost - truth) < 4 * found.standard_error < 0.05 * abs(truth)


def test_running_to_failure_matches_the_closed_form_and_its_error():
    found = age(lifetime=rc.Exponential(scale=4)).simulate(math.inf, cycles=200_000, seed=1)
    assert_near(found, 5 / 4)
    assert found.standard_error == pytest.approx(5 / 4 / math.sqrt(200_000), rel=0.02)
    assert found.cycle_length == pytest.approx(4, rel=0.01)


def test_discounting_gives_the_present_value():
    model = age(lifetime=rc.Exponential(scale=4), discount_rate=0.1)
    assert_near(model.simulate(math.inf, seed=1), 5 / 4 / 0.1)
    periods = rc.get_model("priority-age")(
        lifetime=rc.Geometric(p=0.25), failure_cost=5, preventive_cost=1, discount_factor=0.9
    )
    assert_near(periods.simulate(math.inf, seed=1), 5 * 0.25 * 0.9 / 0.1)


@pytest.mark.parametrize("rate", [0, 0.002])
def test_the_standard_error_is_the_spread_between_seeds(rate):
    model = age(discount_rate=rate)
    runs = [model.simulate(700, cycles=2000, seed=seed) for seed in range(400)]
    scores = [(run.cost - model.cost(700)) / run.standard_error for run in runs]
    assert abs(np.mean(scores)) < 0.2
    assert np.std(scores) == pytest.approx(1, abs=0.12)


def test_batches_add_up_to_the_plain_ratio_estimate():
    cycles = 150_000
    life = WEAR.sample(np.random.default_rng(3), cycles)
    costs, lengths = np.where(life <= 500, 5, 1), np.minimum(life, 500)
    ratio = costs.sum() / lengths.sum()
    error = np.std(costs - ratio * lengths, ddof=1) / math.sqrt(cycles) / lengths.mean()
    found = age().simulate(500, cycles=cycles, seed=3)
    assert (found.cost, found.standard_error) == pytest.approx((ratio, error), rel=1e-10)


@pytest.mark.parametrize("unit", [1e-150, 1e150])
def test_the_units_do_not_matter(unit):
    usual = age().simulate(500, cycles=1000, seed=1)
    found = age(failure_cost=5 * unit, preventive_cost=unit).simulate(500, cycles=1000, seed=1)
    assert found.standard_error / unit == pytest.approx(usual.standard_error)


@pytest.mark.parametrize("name", sorted(set(rc.models()) - {"economic-life"}))  # it has no chance
def test_no_built_in_simulation_touches_the_formulas(name, monkeypatch):
    model = rc.load(rc.describe(name).examples[-1])
    best = model.optimize()
    for formula in ("cycle", "marginal_cost", "shares", "integrate", "sum"):
        owner = next(cls for cls in type(model).__mro__ if formula in vars(cls))
        monkeypatch.setattr(owner, formula, None)
    monkeypatch.setattr(rc, "renewal_function", None)
    monkeypatch.setattr(rc.Priority, "cost", None)
    assert_near(model.simulate(best.decision, seed=2), best.cost)


def test_a_seed_repeats_a_run_and_a_fresh_one_is_recorded():
    first = age().simulate(500, cycles=500)
    assert age().simulate(500, cycles=500, seed=first.seed) == first
    assert age().simulate(500, cycles=500, seed=first.seed + 1).cost != first.cost
    assert pickle.loads(pickle.dumps(first)) == first


def test_arrays_equal_one_at_a_time():
    found = age(failure_cost=[5, 9]).simulate([[300], [500], [math.inf]], cycles=500, seed=1)
    assert found.cost.shape == (3, 2)
    alone = age(failure_cost=9).simulate(500, cycles=500, seed=1)
    assert (found.cost[1, 1], found.standard_error[1, 1]) == (alone.cost, alone.standard_error)


@pytest.mark.parametrize("rate", [0, 0.01])
def test_an_endless_cycle_is_named(rate):
    model = Block(lifetime=WEAR, failure_cost=5, preventive_cost=1, discount_rate=rate)
    with pytest.raises(rc.InputError, match="never ends"):
        model.simulate(math.inf)
    found = model.simulate([500, math.inf], cycles=5000, seed=1)
    assert np.isnan(found.cost).tolist() == [False, True]
    assert "never ends" in found.warning[1]


def test_an_event_too_rare_to_be_drawn_brings_a_warning():
    model = age(failure_cost=1e12)
    found = model.simulate(0.1, seed=1)
    assert found.cost < model.cost(0.1) / 50
    assert "too rare" in found.warning


def test_a_tail_without_a_mean_brings_a_warning():
    model = age(lifetime=rc.LogLogistic(shape=0.9, scale=1))
    assert "A few cycles" in model.simulate(math.inf, seed=1).warning


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"decision": 0}, "length 0"),
        ({"decision": -1}, "decision must be"),
        ({"cycles": 1}, "cycles must be"),
        ({"cycles": 2.5}, "cycles must be"),
        ({"cycles": [10, 20]}, "one number"),
        ({"cycles": 10**10}, "1,000,000,000 cycles at most"),
        ({"decision": np.full(20_000, 500)}, "for each of 20,000"),
        ({"seed": -1}, "seed must be"),
        ({"seed": 1.5}, "seed must be"),
    ],
)
def test_bad_requests_are_refused(arguments, message):
    with pytest.raises(rc.InputError, match=message):
        age().simulate(**{"decision": 500} | arguments)


@pytest.mark.parametrize(
    ("draws", "error"),
    [
        (np.ones(2), rc.PluginError),
        ((np.ones(3), np.ones(3)), rc.PluginError),
        ((math.nan, 1), rc.ConvergenceError),
        ((1, -1), rc.ConvergenceError),
    ],
)
def test_a_faulty_hook_is_named(draws, error):
    class Faulty(Age):
        def simulate_cycles(self, x, rng, size):
            return draws

    with pytest.raises(error, match=r"Faulty\.simulate_cycles"):
        Faulty(**attrs.asdict(age(), recurse=False)).simulate(500, cycles=10)


def test_a_model_without_the_hook_says_so():
    class Plain(rc.ReplacementModel):
        def cycle(self, x):
            return 1, x

    with pytest.raises(rc.UnsupportedError, match="no simulate_cycles"):
        Plain().simulate(1)


@pytest.mark.parametrize(
    ("life", "repaired", "rate", "mean"),
    [
        (rc.Gamma(shape=2, scale=1), False, 0, 3 - 1 / 4 + math.exp(-12) / 4),
        (rc.Geometric(p=0.3), False, 0, 6 * 0.3),
        (rc.Exponential(scale=0.5), False, 0.2, 10 * (1 - math.exp(-1.2))),
        (rc.Weibull(shape=2, scale=2), True, 0, 9),
        (rc.Weibull(shape=2, scale=2), True, 0.5, 2 - 8 * math.exp(-3)),
    ],
)
def test_drawn_failures_have_the_known_mean(life, repaired, rate, mean):
    until, rng = np.full(50_000, 6.0), np.random.default_rng(1)
    counts = age(discount_rate=rate).draw_failures(life, until, rng, repaired=repaired)
    assert abs(counts.mean() - mean) < 4 * counts.std() / math.sqrt(len(until))


def test_many_failures_take_little_memory():
    model = Repair(lifetime=rc.Exponential(scale=1), repair_cost=1, preventive_cost=0)
    tracemalloc.start()
    found = model.simulate(1e5, cycles=200, seed=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert_near(found, 1)
    assert peak < 40e6  # the failure times alone would take 160 MB


@pytest.mark.parametrize("cls", [Block, Repair])
def test_too_many_failures_are_refused_before_any_is_drawn(cls):
    key = "failure_cost" if cls is Block else "repair_cost"
    model = cls(lifetime=rc.Exponential(scale=1), preventive_cost=1, **{key: 1})
    with pytest.raises(rc.InputError, match="1,000,000,000 failures at most"):
        model.simulate(200, cycles=10**7)


def test_repairs_past_the_longest_life_are_refused():
    life = rc.ScipyLifetime(name="uniform", keywords={"scale": 2})
    with pytest.raises(rc.InputError, match="outlasts the longest life"):
        Repair(lifetime=life, repair_cost=1, preventive_cost=1).simulate(3)


def test_the_earliest_event_ends_a_cycle_and_ties_follow_the_drawn_order():
    orders = ("failure,scheduled,opportunity", "opportunity,scheduled,failure")
    priority = rc.Priority(orders=orders, weights=[0.25, 0.75])
    lives = np.repeat([2, 3, 4], 20_000)
    costs, ends = priority.draw_ending(
        np.random.default_rng(1), failure=(10, lives), scheduled=(2, 3)
    )
    assert ends.tolist() == np.minimum(lives, 3).tolist()
    early, tied, late = costs.reshape(3, -1)
    assert (set(early), set(late)) == ({10}, {2})
    assert np.mean(tied == 10) == pytest.approx(0.25, abs=0.012)
