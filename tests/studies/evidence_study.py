"""The coverage study for B-lives, effects, modes and the tests, in docs/reference/fitting.md."""

import math

import numpy as np

import replacement_core as rc

TRIALS, TEST_TRIALS = 400, 1000
AGE = {"model": "age", "failure_cost": 5, "preventive_cost": 1}
WEAR, SHOCK = rc.Weibull(shape=3, scale=1), rc.Weibull(shape=0.8, scale=3)
PLAIN = rc.Weibull(shape=2.5, scale=1)
DELAYED = rc.Weibull(shape=2.5, scale=0.6, location=0.4)
BATCHES = rc.Mixture(components=[rc.Weibull(shape=2, scale=0.15), WEAR], weights=[0.2, 0.8])
LOAD_EFFECT = -0.4


def censored(rng, lives, longest=1.6):
    watched = rng.uniform(longest / 8, longest, len(lives))
    return {"time": np.minimum(lives, watched), "failed": lives < watched}


def one_law(law, units, longest=1.6, **options):
    return lambda rng: rc.fit(**censored(rng, law.sample(rng, units), longest), **options)


def two_modes(units):
    def fitted(rng):
        wear, shock = WEAR.sample(rng, units), SHOCK.sample(rng, units)
        mode = np.where(wear < shock, "wear", "shock")
        return rc.fit(**censored(rng, np.minimum(wear, shock)), mode=mode, family="weibull")

    return fitted


def under_loads(units):
    def fitted(rng):
        load, coast = rng.normal(size=units), np.arange(units) % 3 == 0
        lives = PLAIN.sample(rng, units) * np.exp(LOAD_EFFECT * load - 0.5 * coast)
        given = {"Load": load, "Site": np.where(coast, "coast", "inland")}
        fit = rc.fit(**censored(rng, lives), covariates=given, family="weibull")
        return fit.at(Load=0, Site="inland")

    return fitted


def entering_late(rng):
    entry, lives = rng.uniform(0, 0.8, 200), PLAIN.sample(rng, 200)
    entry, lives = entry[lives > entry], lives[lives > entry]
    ends = np.minimum(lives, entry + 0.5)
    return rc.fit(ends, failed=lives == ends, entry=entry, family="weibull")


def inspected(rng):
    lower = np.minimum(np.floor(PLAIN.sample(rng, 100) * 5) / 5, 1.4)
    return rc.fit(lower, upper=np.where(lower < 1.4, lower + 0.2, np.inf), family="weibull")


def repair_log(rng, shape, ends):
    rows = []
    for unit, end in enumerate(ends):
        ages = end * rng.random(rng.poisson(end**shape)) ** (1 / shape)
        rows += [(unit, age, "failed") for age in ages] + [(unit, end, "running")]
    return dict(zip(["Unit", "Age", "Status"], zip(*rows, strict=True), strict=True))


def repairs(shape):
    def fitted(rng):
        log = repair_log(rng, shape, rng.uniform(1, 4, 10))
        return rc.fit_file(log, repaired=True, family="weibull")

    return fitted


INTERVALS = [  # name, the true lifetime, the fit, and a parameter or an effect with its true value
    ("Weibull, 10 units", PLAIN, one_law(PLAIN, 10, family="weibull"), "shape", 2.5),
    ("Weibull, 40 units", PLAIN, one_law(PLAIN, 40, family="weibull"), "shape", 2.5),
    ("Weibull, 300 young units", PLAIN, one_law(PLAIN, 300, 0.5, family="weibull"), "shape", 2.5),
    (
        "Two modes, 80 units",
        rc.Competing(components=[SHOCK, WEAR]),
        two_modes(80),
        "components.1.shape",
        3,
    ),
    ("Two covariates, 30 units", PLAIN, under_loads(30), "Load", LOAD_EFFECT),
    ("Two covariates, 120 units", PLAIN, under_loads(120), "Load", LOAD_EFFECT),
    ("`weibull-3`, 120 units", DELAYED, one_law(DELAYED, 120, family="weibull-3"), "location", 0.4),
    (
        "`weibull-mixture`, 150 units",
        BATCHES,
        one_law(BATCHES, 150, family="weibull-mixture"),
        "weights.0",
        0.2,
    ),
]
TESTS = [
    ("Right: Weibull, 30 units", one_law(PLAIN, 30, family="weibull")),
    ("Right: Weibull, 200 units", one_law(PLAIN, 200, family="weibull")),
    ("Right: Weibull, 1,000 young units", one_law(PLAIN, 1000, 0.5, family="weibull")),
    (
        "Right: lognormal, 100 units",
        one_law(rc.LogNormal(mu=0, sigma=0.6), 100, family="lognormal"),
    ),
    ("Right: late entry", entering_late),
    ("Right: inspections at 7 ages", inspected),
    ("Right: two covariates, 120 units", under_loads(120)),
    ("Right: two modes, 150 units", two_modes(150)),
    ("Right: 10 repaired units", repairs(1.8)),
    ("Wrong: a weak batch, 50 units", one_law(BATCHES, 50, family="weibull")),
    ("Wrong: a weak batch, 150 units", one_law(BATCHES, 150, family="weibull")),
    (
        "Wrong: two modes pooled, 300 units",
        one_law(rc.Competing(components=[SHOCK, WEAR]), 300, family="weibull"),
    ),
]


def fits_of(fitted, trials):
    """So many fits, and the share of the sets of records that had no estimate."""
    rng, fits, refused = np.random.default_rng(0), [], 0
    while len(fits) < trials:
        try:
            fits.append(fitted(rng))
        except rc.InputError:
            refused += 1
    return fits, refused / (refused + trials)


def print_row(name, fits, shares):
    failures = f"{np.mean([fit.failures for fit in fits]):.0f}"
    print("|", " | ".join([name, failures, *map("{:.1%}".format, shares)]), "|", flush=True)


def holds(fit, law, figure, value, seed):
    truth, lives = rc.load(AGE | {"lifetime": law}), fit.lives()
    effects = {name: effect["interval"] for name, effect in fit.effects().items()}
    claims = [
        ((effects or fit.intervals())[figure], value),
        (lives["B1"]["interval"], law.quantile(0.01)),
        (lives["B10"]["interval"], law.quantile(0.1)),
        (lives["mean"]["interval"], law.mean()),
    ]
    try:
        doubt = rc.uncertainty(AGE, fit, draws=200, seed=seed)
        claims += [(doubt.decision_interval, truth.optimize().decision)]
        claims += [(doubt.cost_interval, truth.cost(doubt.decision))]
    except rc.ConvergenceError:  # no interval is a miss
        claims += [((math.nan, math.nan), 0)] * 2
    return [low <= true <= high for (low, high), true in claims]


def intervals():
    for name, law, fitted, figure, value in INTERVALS:
        fits, refused = fits_of(fitted, TRIALS)
        held = [holds(fit, law, figure, value, seed) for seed, fit in enumerate(fits)]
        print_row(name, fits, [refused, *np.mean(held, axis=0)])


def tests():
    for name, fitted in TESTS:
        fits = [fit for fit in fits_of(fitted, TEST_TRIALS)[0] if fit.goodness]
        found = [(fit.goodness.p_value < 0.05, fit.goodness.poor) for fit in fits]
        print_row(name, fits, np.mean(found, axis=0))
    for shape in (1, 1.8):
        fits = fits_of(repairs(shape), TEST_TRIALS)[0]
        trending = np.mean([fit.trend.direction != "none" for fit in fits])
        print_row(f"Trend found, at shape {shape}", fits, [trending])


def main():
    intervals()
    tests()
