"""The schedule against enumeration, and against HiGHS on the plain program."""

import itertools
import math
import os
from collections import namedtuple

import numpy as np
import pytest
import scipy.optimize
from scipy import optimize, sparse

from replacement_core.fleet.budget import reduced_milp, scheduling
from replacement_core.fleet.budget.packing import packed

Schedule = namedtuple("Schedule", "choices bound duals")


def fleet(rng, size, periods, prices=None):
    due, steep = rng.uniform(-4, periods + 1, (size, 1)), rng.lognormal(3, 1, (size, 1))
    losses = steep * (np.arange(periods + 1) - due) ** 2
    losses[:, -1] *= due[:, 0] < periods
    prices = rng.uniform(1, 9, size) if prices is None else prices
    return losses, np.repeat(np.asarray(prices, float)[:, None], periods + 1, axis=1)


def solve(losses, prices, caps):
    caps = np.asarray(caps, float)
    all_later = np.full(len(losses), len(caps))
    found = Schedule(*scheduling.best_schedule(losses, prices, caps, all_later))
    for period, cap in enumerate(caps):
        assert math.fsum(prices[found.choices == period, period]) <= cap * (1 + 1e-12)
    return found, losses[np.arange(len(losses)), found.choices].sum()


def enumerated(losses, prices, caps):
    plans = np.array(list(itertools.product(range(len(caps) + 1), repeat=len(losses))))
    fits = [(plans == k) @ prices[:, k] <= cap * (1 + 1e-12) for k, cap in enumerate(caps)]
    return losses[np.arange(len(losses)), plans[np.all(fits, axis=0)]].sum(axis=1).min()


def plain_program(losses, prices, caps, whole):
    size, options = losses.shape
    spend = [(prices * (np.arange(options) == k)).ravel() for k in range(len(caps))]
    rows = [
        optimize.LinearConstraint(sparse.kron(sparse.eye(size), np.ones((1, options))), 1, 1),
        optimize.LinearConstraint(sparse.csr_array(spend), ub=caps),
    ]
    return optimize.milp(losses.ravel(), integrality=whole, bounds=(0, 1), constraints=rows).fun


@pytest.mark.parametrize("seed", range(40))
def test_small_fleets_get_the_best_of_all_plans(seed):
    rng = np.random.default_rng(seed)
    prices = [None, rng.integers(0, 4, 7), np.exp(rng.normal(0, 2, 7)), np.full(7, 0.1)][seed % 4]
    losses, prices = fleet(rng, 7, 3, prices)
    if seed % 5 == 0:
        losses[4:], prices[4:] = losses[3], prices[3]
    caps = np.round(rng.uniform(0, 0.4, 3) * prices[:, 0].sum(), 1)
    scale = 10.0 ** rng.integers(-6, 10)
    found, loss = solve(losses * scale, prices * scale, caps * scale)
    best = enumerated(losses, prices, caps) * scale
    assert found.bound * (1 - 1e-9) <= best <= loss * (1 + 1e-9)
    assert loss <= found.bound * (1 + 3e-4)


def test_the_heuristic_alone_finds_the_best_plan_of_a_small_fleet():
    losses, prices = fleet(np.random.default_rng(3), 8, 3)
    prices[:, -1], caps, duals = 0, np.array([9.0, 7, 8]), np.array([30.0, 20, 5])
    charged = losses + prices * np.append(duals, 0)
    choices = packed(charged - charged.min(axis=1, keepdims=True), prices, caps, duals)
    assert scheduling.total_loss(losses, choices) == pytest.approx(enumerated(losses, prices, caps))


def test_the_bound_holds_when_most_options_are_left_out_of_the_integer_program(monkeypatch):
    monkeypatch.setattr(reduced_milp, "_MOST_VARIABLES", 2)
    for seed in range(10):
        losses, prices = fleet(np.random.default_rng(seed), 8, 3)
        found, loss = solve(losses, prices, [9, 7, 8])
        assert (
            found.bound * (1 - 1e-9) <= enumerated(losses, prices, [9, 7, 8]) <= loss * (1 + 1e-9)
        )


def test_a_larger_fleet_comes_within_the_gap_and_its_duals_are_the_programs_slopes():
    losses, prices = fleet(np.random.default_rng(0), 600, 4)
    caps = np.array([300.0, 350, 400, 2000])
    found, loss = solve(losses, prices, caps)
    relaxed = plain_program(losses, prices, caps, 0)
    assert relaxed * (1 - 1e-6) <= found.bound <= loss <= relaxed * 1.001
    slopes = [
        (relaxed - plain_program(losses, prices, caps + 0.01 * one, 0)) / 0.01 for one in np.eye(4)
    ]
    assert found.duals == pytest.approx(slopes, rel=2e-3, abs=1e-6)
    assert found.duals[0] > found.duals[3] == 0


def test_one_costly_unit_does_not_spoil_the_plan():
    losses, prices = fleet(np.random.default_rng(1), 400, 3, np.append(np.arange(399) % 5 + 1, 130))
    losses[-1] = 130 * np.array([0, 70, 130, 200]) + 1
    found, loss = solve(losses, prices, [200] * 3)
    best = plain_program(losses, prices, [200] * 3, 1)
    assert found.bound <= best * (1 + 1e-9)
    assert loss <= best * 1.001


def test_one_enormous_loss_does_not_hide_the_others():
    losses, prices = fleet(np.random.default_rng(2), 7, 3)
    losses[0] = [0, 1e40, 1e40, 1e40]
    found, loss = solve(losses, prices, [9, 7, 8])
    assert found.bound * (1 + 3e-4) >= loss == pytest.approx(enumerated(losses, prices, [9, 7, 8]))


def test_many_like_units_are_divided_among_the_periods():
    losses, prices = np.tile([0.0, 1, 3, 6], (50_000, 1)), np.full((50_000, 4), 7.0)
    found, loss = solve(losses, prices, [70_003, 140_006, 0])
    assert np.bincount(found.choices).tolist() == [10_000, 20_000, 0, 20_000]
    assert found.bound == pytest.approx(loss)


def test_a_cap_is_kept_to_the_last_cent_of_a_huge_sum():
    losses, prices = (
        np.tile([0.0, 1], (3, 1)),
        np.array([[1e9 + 0.01] * 2, [1e9] * 2, [1e9 + 1e-2 / 3] * 2]),
    )
    assert np.sum(solve(losses, prices, [2e9])[0].choices == 0) == 1


def test_oldest_first_takes_those_that_are_due_and_passes_over_what_does_not_fit():
    losses = np.array([[0, 1, 2], [0, 1, 2], [0, 9, 20], [5, 3, 0], [0, 1, 2.0]])
    prices, ages = np.repeat([[4.0], [3], [2], [1], [1]], 3, axis=1), np.array([50, 40, 30, 60, 20])
    assert scheduling.oldest_first(losses, prices, np.array([5.0, 3]), ages).tolist() == [
        0,
        1,
        2,
        2,
        0,
    ]


@pytest.mark.slow
def test_nothing_that_highs_prints_gets_out_of_a_command(capfd, monkeypatch, cli, examples):
    def milp(*args, solve=scipy.optimize.milp, **options):
        calls.append(os.write(1, b"for developers"))
        return solve(*args, **options)

    calls, files = [], (examples / "fleet" / n for n in ("stations.toml", "simulated-stations.csv"))
    monkeypatch.setattr(scipy.optimize, "milp", milp)
    cli("fleet", *files, "--as-of", "2025-12-31", "--budget", 80000, "--periods", 5)
    os.write(1, b"ours")
    assert calls
    assert capfd.readouterr().out == "ours"
