"""Capped plans: their time and proven gap, beside HiGHS on the plain integer program."""

import numpy as np
from scipy import optimize, sparse
from timing import best_of, duration, heading, row

import replacement_core as rc
from replacement_core.fleet.losses import options_of
from replacement_core.fleet.periods import Horizon

PERIODS, PATIENCE = 10, 60


def register(size, step):
    rng = np.random.default_rng(size)
    prices = np.round(rng.uniform(2000, 9000, size) / step) * step
    return {
        "age": rng.uniform(0, 45, size),
        "lifetime.scale": rng.uniform(35, 55, size),
        "preventive_cost": prices,
        "failure_cost": prices * rng.uniform(3, 15, size),
    }


def plain_highs(columns, cap):
    """The best loss that HiGHS finds by itself, in the time allowed."""
    law = rc.Weibull(shape=3.5, scale=columns["lifetime.scale"])
    costs = {name: columns[name] for name in ("preventive_cost", "failure_cost")}
    best, size = rc.get_model("age")(lifetime=law, **costs).optimize(), len(columns["age"])
    found = options_of(best, np.arange(size), columns["age"], Horizon(PERIODS, 1), None)
    spend = [(found.prices * (np.arange(PERIODS + 1) == k)).ravel() for k in range(PERIODS)]
    rows = [
        optimize.LinearConstraint(sparse.kron(sparse.eye(size), np.ones((1, PERIODS + 1))), 1, 1),
        optimize.LinearConstraint(sparse.csr_array(spend), ub=cap),
    ]
    limit = {"time_limit": PATIENCE}
    return optimize.milp(
        found.losses.ravel(), integrality=1, bounds=(0, 1), constraints=rows, options=limit
    ).fun


def measure(size, step, rate=0.0):
    columns, cap = register(size, step), 180 * size
    scenario = {"model": "age", "lifetime": "weibull(shape=3.5)", "discount_rate": rate}
    seconds, plan = best_of(
        lambda: rc.plan_fleet(scenario, columns, budget=cap, periods=PERIODS, period_length=1), 1
    )
    loss = plan.budget.extra_cost
    rival = f"{plain_highs(columns, cap) / loss - 1:+.3%}" if size < 1000 else ""
    name = f"{size:,}" + ", discounted" * bool(rate)
    row(name, f"{step:g}", duration(seconds), f"{1 - plan.budget.lower_bound / loss:.4%}", rival)


def main():
    heading("Assets", "Prices in steps of", "Time", "Proven gap", f"Plain HiGHS after {PATIENCE} s")
    for size in (100, 400, 100_000):
        for step in (500, 0.01):
            measure(size, step)
    measure(100_000, 0.01, 0.05)


if __name__ == "__main__":
    main()
