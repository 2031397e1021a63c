"""Optima many lives out, where a sharp lifetime's renewal density still has waves."""

import numpy as np
import pytest
from scipy import stats

import replacement_core as rc

SHAPE, SCALE = 200, 0.005


def series_cost(x, failure_cost, rate, opportunistic_cost):
    """`block-last` with a gamma life and Poisson opportunities, summed renewal by renewal."""
    shapes = SHAPE * np.arange(1, 700)[:, None]
    tilt = 1 + rate * SCALE
    by_then = stats.gamma.cdf(x, shapes, scale=SCALE)
    later = tilt**-shapes * stats.gamma.sf(x, shapes, scale=SCALE / tilt)
    waiting = np.exp(-rate * x)
    spent = 1 + (opportunistic_cost - 1) * waiting + failure_cost * (by_then + later).sum(axis=0)
    return spent / (x + waiting / rate)


@pytest.mark.parametrize("values", [(3.28, 0.0818, 1.93), (2.15, 0.05, 1.52)])
def test_the_lowest_wave_wins(values):
    failure_cost, rate, opportunistic_cost = values
    best = rc.get_model("block-last")(
        lifetime=rc.Gamma(shape=SHAPE, scale=SCALE),
        opportunity=rc.PoissonOpportunity(rate=rate),
        failure_cost=failure_cost,
        preventive_cost=1,
        opportunistic_cost=opportunistic_cost,
    ).optimize()
    near_troughs = np.arange(100) + 0.755
    costs = series_cost(near_troughs, *values)
    assert best.decision == pytest.approx(near_troughs[costs.argmin()], abs=0.05)
    assert best.cost == pytest.approx(series_cost(best.decision, *values)[0], rel=1e-9)


def test_waves_in_the_cost_may_grow_before_they_fade():
    model = rc.get_model("block-last")(
        lifetime=rc.Weibull(shape=60, scale=1),
        opportunity=rc.WaitOpportunity(law=rc.Weibull(shape=5, scale=15)),
        failure_cost=1.55,
        preventive_cost=1,
        opportunistic_cost=np.linspace(1.5, 2.5, 5),
    )
    dense = model.cost(np.arange(0, 60, 0.01)[:, None]).min(axis=0)
    assert np.all(model.optimize().cost <= dense * (1 + 1e-10))
