"""Histories of fleets under `age` or `priority-age`, drawn from the policy's rules.

Run as a script, it prints how often the forecast's ranges hold.
"""

import numpy as np

import replacement_core as rc


def histories(law, ages, first, decisions, periods, length, runs, *, opening=None):
    """The failures and the planned replacements in each period of each run.

    `opening` marks the units whose `first` replacement opens a period, and so counts in that one.
    """
    rng, size = np.random.default_rng(0), (runs, len(ages))
    counts = np.zeros((2, runs, periods + 1))
    life = law.age_at(law.cumulative_hazard(ages) + rng.exponential(size=size))
    time, start, limit = np.zeros(size), ages, first
    run = np.broadcast_to(np.arange(runs)[:, None], size)
    while time.min() <= periods * length:
        failed = life <= limit
        time = time + np.minimum(life, limit) - start
        nudge = np.where(~failed & (False if opening is None else opening), 1e-9, -1e-9)
        period = np.clip(np.floor(time / length + nudge), 0, periods).astype(int)
        places = np.ravel_multi_index((1 - failed, run, period), counts.shape)
        counts += np.bincount(places.ravel(), minlength=counts.size).reshape(counts.shape)
        life, start, limit, opening = law.age_at(rng.exponential(size=size)), 0, decisions, None
    return counts[..., :periods]


def coverage(law, size, length, level, runs, *, budget=None, periods=6):
    """By period: how often the two ranges and the stock hold, and the stock's excess."""
    rng, scale = np.random.default_rng(size), law.mean()
    register = {
        "age": np.floor(rng.uniform(0, 1.2 * scale, size)),
        "failure_cost": rng.uniform(3, 9, size),
    }
    scenario = {
        "model": "priority-age" if law.discrete else "age",
        "lifetime": law,
        "preventive_cost": 1,
    }
    capped = {"budget": budget, "periods": periods, "period_length": length} if budget else {}
    plan = rc.plan_fleet(scenario, register, **capped)
    spares = rc.forecast(plan, periods, length, level=level).spares
    wait = plan.due_in
    if budget:
        wait = np.where(
            np.isnan(plan.period), np.maximum(wait, periods * length), (plan.period - 1) * length
        )
    ages = register["age"]
    failures, planned = histories(
        law, ages, ages + wait, plan.decision, periods, length, runs, opening=bool(budget)
    )
    units = failures + planned
    held = [
        (spares["failures_low"] <= failures) & (failures <= spares["failures_high"]),
        (spares["units_low"] <= units) & (units <= spares["units_high"]),
        units <= spares["stock"],
    ]
    return np.mean(held, axis=1), spares["stock"] - np.quantile(
        units, level, axis=0, method="inverted_cdf"
    )


if __name__ == "__main__":
    laws = [
        rc.Weibull(shape=3.5, scale=20),
        rc.Weibull(shape=0.7, scale=20),
        rc.LogLogistic(shape=4, scale=18),
        rc.DiscreteWeibull(q=0.9995, shape=2.8547),
    ]
    print("| Level | Least | Median | Stock too low | Right | Too high | By more than one |")
    for level in (0.8, 0.95, 0.99):
        cases = [
            coverage(law, size, length, level, 4_000, budget=budget)
            for law in laws
            for size in (1, 5, 40, 150)
            for length in (1, 5, 25)
            for budget in (None, 1 + size // 10)
        ]
        held, off = (np.concatenate([one[part].ravel() for one in cases]) for part in (0, 1))
        shares = [
            held.min(),
            np.median(held),
            *map(np.mean, (off < 0, off == 0, off > 0, abs(off) > 1)),
        ]
        print(f"| {level:.0%} |", *(f"{share:.1%} |" for share in shares), f"{len(cases)} fleets")
