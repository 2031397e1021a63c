"""How often the 95% intervals hold the truth: the table in docs/records.md. It takes minutes."""

import numpy as np

import replacement_core as rc

TRIALS = 400
AGE = {"model": "age", "failure_cost": 5, "preventive_cost": 1}
CASES = [  # true shape, units, family
    (2.5, 10, "weibull"),
    (2.5, 40, "weibull"),
    (2.5, 200, "weibull"),
    (1.3, 40, "weibull"),
    (1.0, 20, "weibull"),
    (2.5, 40, None),
]


def study(shape, units, family):
    truth = rc.load(AGE | {"lifetime": rc.Weibull(shape=shape, scale=1)})
    best, rng, rows = truth.optimize().decision, np.random.default_rng(0), []
    while len(rows) < TRIALS:
        lives, watched = rng.weibull(shape, units), rng.uniform(0.2, 1.6, units)
        try:
            fit = rc.fit(np.minimum(lives, watched), failed=lives < watched, family=family)
        except rc.InputError:
            continue
        doubt = rc.uncertainty(AGE, fit, draws=400, seed=len(rows))
        weibull = next(one for one in fit.ranking if one.lifetime.family == "weibull")
        claims = [
            (weibull.intervals()["shape"], shape),
            (doubt.decision_interval, best),
            (doubt.cost_interval, truth.cost(doubt.decision)),
        ]
        held = [low <= value <= high for (low, high), value in claims]
        rows.append([fit.failures, *held, fit.wear_out == "shown"])
    failures, *shares = np.mean(rows, axis=0)
    cells = [shape, units, f"{failures:.0f}", family or "best", *map("{:.1%}".format, shares)]
    print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    for case in CASES:
        study(*case)
