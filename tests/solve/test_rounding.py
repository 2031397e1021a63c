"""No decision hangs on the last bits, which differ from one processor to the next."""

import json
import math
from pathlib import Path

import attrs
import numpy as np
import pytest

import replacement_core as rc

AWKWARD = Path(__file__).parents[1] / "plugins" / "awkward.jsonl"
SEEDS = range(3)
ULPS = 4


def nudged(value, at, seed):
    """`value`, out by up to ULPS in its last place. Like rounding, it is fixed for each point."""
    if not isinstance(at, float | np.ndarray):
        return value  # mpmath rounds alike everywhere
    with np.errstate(all="ignore"):
        bits = np.asarray(at, dtype=float).view(np.uint64) + np.uint64(seed + 1)
        for shift in (31, 29, 32):
            bits = (bits ^ (bits >> np.uint64(shift))) * np.uint64(0x9E3779B97F4A7C15)
        steps = (bits >> np.uint64(40)) % np.uint64(2 * ULPS + 1) - float(ULPS)
        return value * (1 + steps * np.finfo(float).eps / 2)


def shaken(model, seed):
    """The model with every formula that the search calls nudged."""

    class Shaken(type(model)):
        def cycle(self, x):
            spent, length = super().cycle(x)
            return nudged(spent, x, 3 * seed), nudged(length, x, 3 * seed + 1)

        def marginal_cost(self, x):
            return nudged(super().marginal_cost(x), x, 3 * seed + 2)

    return Shaken(**attrs.asdict(model, recurse=False))


@attrs.frozen(kw_only=True)
class ShakenSurvival(rc.Lifetime):
    """A law that gives only S, nudged. Every other function magnifies that."""

    law: rc.Lifetime = rc.fields.lifetime()
    seed = attrs.field()

    def sf(self, t):
        surviving = self.law.sf(t)
        return np.where(surviving < 1, np.minimum(nudged(surviving, t, self.seed), 1), 1)


def assert_same_answer(found, expected):
    assert found.kind == expected.kind
    assert found.decision == pytest.approx(expected.decision, rel=1e-5)
    assert found.cost == pytest.approx(expected.cost, rel=1e-7, nan_ok=True)


def test_a_nudge_moves_only_the_last_bits():
    x = np.linspace(1, 2, 1000)
    moves = (nudged(np.ones(1000), x, 0) - 1) / np.finfo(float).eps
    assert (moves.min(), moves.max()) == (-ULPS / 2, ULPS / 2)
    assert np.any(nudged(x, x, 0) != nudged(x, x, 1))


@pytest.mark.parametrize(
    "line", AWKWARD.read_text().splitlines(), ids=lambda s: json.loads(s)["name"]
)
@pytest.mark.slow
def test_awkward_optima(line):
    case = json.loads(line)
    model, limits = rc.load(case["scenario"]), case.get("search", {})
    assert_same_answer(shaken(model, len(line)).optimize(**limits), model.optimize(**limits))


FLAT = {
    "age": {"failure_cost": 5, "preventive_cost": 0},
    "minimal-repair": {"repair_cost": 5, "preventive_cost": 0},
    "opportunistic-age": {
        "opportunity": rc.PoissonOpportunity(rate=0.7),
        "failure_cost": 5,
        "opportunistic_cost": 0,
    },
}


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("scale", [0.01, 3, 1000])
@pytest.mark.parametrize("name", FLAT)
def test_a_flat_cost_has_no_dip(name, scale, seed):
    life = ShakenSurvival(law=rc.Exponential(scale=scale), seed=seed)
    model = rc.get_model(name)(lifetime=life, **FLAT[name])
    best = model.optimize()
    assert (best.decision, best.cost) == (math.inf, pytest.approx(5 / scale, rel=1e-7))


@attrs.frozen(kw_only=True)
class FreeCycleOnly(rc.ReplacementModel):
    lifetime: rc.Lifetime = rc.fields.lifetime()

    def cycle(self, x):
        return 5 * self.lifetime.cdf(x), self.lifetime.restricted_mean(x)


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.slow
def test_the_cost_at_0_wins_nothing_by_its_own_error(seed):
    scale = 10 ** np.random.default_rng(seed).uniform(-3, 5)
    life = ShakenSurvival(law=rc.Exponential(scale=scale), seed=seed)
    for model in (FreeCycleOnly(lifetime=life), rc.get_model("age")(lifetime=life, **FLAT["age"])):
        assert model.optimize().decision == math.inf
        assert model.optimize(upper=scale).decision == 0


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    "law",
    [
        rc.Weibull(shape=2.5, scale=1000),
        rc.Weibull(shape=0.8, scale=3),
        rc.Exponential(scale=40),
        rc.Gamma(shape=3, scale=2),
        rc.LogNormal(mu=2, sigma=0.5),
        rc.LogLogistic(shape=3, scale=5),
    ],
    ids=repr,
)
@pytest.mark.parametrize("failure_cost", [1, 2, 20])
@pytest.mark.slow
def test_a_nudged_survival_function(law, failure_cost, seed):
    model = rc.get_model("age")(lifetime=law, failure_cost=failure_cost, preventive_cost=1)
    rough = attrs.evolve(model, lifetime=ShakenSurvival(law=law, seed=seed))
    assert_same_answer(rough.optimize(), model.optimize())
