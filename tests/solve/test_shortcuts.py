"""The ways round the scan give what the scan gives, and what SciPy's root finder does."""

import math

import attrs
import numpy as np
import pytest
from scipy import optimize, stats

import replacement_core as rc
from replacement_core.solve.scalar import search

Age = rc.get_model("age")
COUNT = 40


def unimodal(family, rng):
    scale = rng.uniform(1, 100, COUNT)
    if family == "lognormal":
        return rc.LogNormal(mu=np.log(scale), sigma=np.geomspace(0.08, 2, COUNT))
    return rc.LogLogistic(shape=np.geomspace(1.1, 15, COUNT), scale=scale)


def peaked(name, family, rate):
    rng = np.random.default_rng(0)
    common = {"lifetime": unimodal(family, rng), "discount_rate": rate}
    dear = 1 + 10 ** rng.uniform(-0.5, 2, COUNT)
    own = {
        "age": {"failure_cost": dear, "preventive_cost": 1},
        "minimal-repair": {"repair_cost": dear, "preventive_cost": 1},
        "opportunistic-age": {
            "failure_cost": dear,
            "opportunistic_cost": 1,
            "opportunity": rc.PoissonOpportunity(rate=0.3),
        },
    }
    return rc.get_model(name)(**common, **own[name])


@pytest.mark.parametrize(
    ("name", "family", "rate", "limits"),
    [
        ("age", "lognormal", 0, {}),
        ("age", "loglogistic", 0.02, {}),
        ("age", "lognormal", 0, {"lower": 20}),
        ("age", "loglogistic", 0, {"lower": 3, "upper": 60}),
        ("minimal-repair", "lognormal", 0, {}),
        ("minimal-repair", "loglogistic", 0.02, {"upper": 500}),
        ("opportunistic-age", "lognormal", 0.02, {}),
    ],
)
@pytest.mark.slow
def test_a_single_peak_gives_the_answers_of_the_scan(name, family, rate, limits, monkeypatch):
    model, scanned, scan = peaked(name, family, rate), [], search.scan
    monkeypatch.setattr(
        search, "scan", lambda some, never: scanned.append(some.size) or scan(some, never)
    )
    quick = model.optimize(**limits, age=80)
    found = quick.decision, quick.cost, quick.due_in, quick.kind.tolist(), quick.cautions.tolist()
    assert sum(scanned) <= COUNT / 5
    monkeypatch.delattr(type(model), "single_peak")
    slow = model.optimize(**limits, age=80)
    assert found[0] == pytest.approx(slow.decision, rel=1e-7)
    assert found[1] == pytest.approx(slow.cost, rel=1e-10)
    assert found[2] == pytest.approx(slow.due_in, rel=1e-6)
    assert found[3:] == (slow.kind.tolist(), slow.cautions.tolist())


def test_a_subclass_does_not_inherit_the_claim_of_a_single_peak():
    @attrs.frozen(kw_only=True)
    class Rebated(Age):
        """A rebate for every unit that is replaced round the age 5."""

        def cycle(self, x):
            spent, length = super().cycle(x)
            return spent - 3 * np.exp(-((x - 5) ** 2)), length

        def marginal_cost(self, x):
            rebate = rc.xp.times(np.exp(-((x - 5) ** 2)), 6 * (x - 5))
            return super().marginal_cost(x) + rc.xp.times(rebate, 1 / self.lifetime.sf(x))

    model = Rebated(lifetime=rc.LogNormal(mu=0, sigma=0.6), failure_cost=5, preventive_cost=1)
    ages = np.linspace(0.01, 12, 4000)
    assert model.optimize().decision == pytest.approx(ages[np.argmin(model.cost(ages))], abs=0.01)


def best_age(law, failure_cost):
    def slope(t):
        served = law.expect(lambda u: u, ub=t) + t * law.sf(t)
        return law.pdf(t) / law.sf(t) * served - law.cdf(t) - 1 / (failure_cost - 1)

    return optimize.brentq(slope, law.ppf(1e-9), law.isf(1e-100), xtol=1e-13)


def test_a_guess_from_the_neighbours_leaves_every_answer_exact(monkeypatch):
    rng, size = np.random.default_rng(1), 3000
    shape, scale, cost = rng.uniform([2, 20, 8], [5, 60, 30], (size, 3)).T
    # Some are unlike the rest, and some have no dip at all.
    shape[:4], scale[:4], cost[:4] = [40, 1.3, 3, 0.7], [30, 30, 1e6, 30], [10, 3, 1e5, 10]
    guesses, warm_start = [], search.initial_guesses

    def guessed(*arguments):
        guesses.append(warm_start(*arguments))
        return guesses[-1]

    monkeypatch.setattr(search, "initial_guesses", guessed)
    model = Age(lifetime=rc.Weibull(shape=shape, scale=scale), failure_cost=cost, preventive_cost=1)
    best = model.optimize().decision
    assert np.median(abs(guesses[0][0] / np.delete(best, 3) - 1)) < 0.02
    assert best[3] == math.inf
    for row in (0, 1, 2, 4, 5, 6):
        law = stats.weibull_min(shape[row], scale=scale[row])
        assert best[row] == pytest.approx(best_age(law, cost[row]), rel=1e-7)
    monkeypatch.setattr(search, "initial_guesses", lambda *arguments: None)
    assert best == pytest.approx(model.optimize().decision, rel=1e-9)


@pytest.mark.parametrize(
    "lifetime",
    [
        rc.Weibull(shape=[1.2, 2.5, 6], scale=1000),
        rc.Weibull(shape=[2, 2.5, 6], scale=1000, location=300),
        rc.Gompertz(shape=[0.01, 0.1, 1], rate=0.002),
    ],
)
def test_overhauls_under_a_steepening_hazard_have_one_dip(lifetime):
    model = rc.get_model("overhaul")(
        lifetime=lifetime,
        repair_cost=2,
        overhaul_cost=1,
        preventive_cost=10,
        age_retained=0.4,
        hazard_growth=1.1,
        intervals=6,
    )
    assert np.all(model.single_crossing())
    intervals = np.geomspace(10, 5000, 3000)[:, None]
    assert np.all(np.diff(model.marginal_cost(intervals), axis=0) >= 0)
    assert model.optimize().cost == pytest.approx(model.cost(intervals).min(axis=0), rel=1e-5)
