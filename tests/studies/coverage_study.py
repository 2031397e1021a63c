"""How often the 95% intervals hold the truth: the tables in docs/reference/fitting.md.

It takes about half an hour.
"""

import evidence_study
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
REPAIR = {"model": "minimal-repair", "repair_cost": 1, "preventive_cost": 5}
REPAIRED_CASES = [(2.5, 3, "weibull"), (2.5, 20, "weibull")]


def fit_lives(rng, shape, units, family):
    return rc.fit(**evidence_study.censored(rng, rng.weibull(shape, units)), family=family)


def fit_repairs(rng, shape, units, family):
    log = evidence_study.repair_log(rng, shape, rng.uniform(1, 2.5, units))
    return rc.fit_file(log, repaired=True, family=family)


def study(scenario, fitted, shape, units, family):
    truth = rc.load(scenario | {"lifetime": rc.Weibull(shape=shape, scale=1)})
    best, rng, rows = truth.optimize().decision, np.random.default_rng(0), []
    while len(rows) < TRIALS:
        try:
            fit = fitted(rng, shape, units, family)
        except rc.InputError:
            continue
        doubt = rc.uncertainty(scenario, fit, draws=400, seed=len(rows))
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
        study(AGE, fit_lives, *case)
    for case in REPAIRED_CASES:
        study(REPAIR, fit_repairs, *case)
    evidence_study.main()
