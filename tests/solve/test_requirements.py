"""Measures as objectives and under bounds, against closed forms and brute force."""

import math

import attrs
import numpy as np
import pytest

import replacement_core as rc

LIFE = rc.Weibull(shape=2.5, scale=1000)
AGE = rc.get_model("age")(lifetime=LIFE, failure_cost=5, preventive_cost=1)
DOWNTIME = rc.load({"model": "age-downtime", **rc.get_model("age-downtime").examples[0]})


def measured(formula, *, integer=False, plain_code=False, jumps=()):
    """Age replacement, at its best near 493, with this as the measure `m`."""

    @attrs.frozen(kw_only=True)
    class Measured(rc.ReplacementModel):
        name = "measured"
        decision = rc.Decision(integer=integer)
        scalar = plain_code
        lifetime: rc.Lifetime = rc.fields.lifetime()

        def cycle(self, x):
            return AGE.cycle(x)

        def breakpoints(self):
            return jumps

        @rc.measure("a test")
        def m(self, x):
            return formula(x)

    return Measured(lifetime=LIFE)


@pytest.mark.parametrize("share", [1e-9, 1e-3, 0.05, 0.15])
def test_a_binding_bound_is_met_exactly_and_priced(share):
    best, free = AGE.optimize(require=f"failure_share<={share}"), AGE.optimize()
    assert best.kind == "at-constraint"
    assert best.decision == pytest.approx(LIFE.quantile(share), rel=1e-12)
    assert best.measures["failure_share"] <= share
    assert best.requirement_cost == pytest.approx(AGE.cost(best.decision) - free.cost)
    assert best.unconstrained == free
    assert best.near_optimal[1] == pytest.approx(best.decision)
    assert best.cautions == ()


def test_a_slack_bound_changes_nothing():
    best, free = AGE.optimize(require="failure_share<=50%"), AGE.optimize()
    assert (best.decision, best.cost, best.kind) == (
        free.decision,
        pytest.approx(free.cost),
        "interior",
    )
    assert (best.saving, best.requirement_cost) == (pytest.approx(free.saving), 0)


@pytest.mark.parametrize(
    "text", ["0.05>=failure_share", "failure-share ≤ 5 %", "0 <= failure_share <= 5e-2"]
)
def test_spellings(text):
    assert AGE.optimize(require=text).decision == pytest.approx(LIFE.quantile(0.05), rel=1e-12)


@pytest.mark.parametrize("integer", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_an_allowed_set_in_several_pieces(seed, integer):
    rng = np.random.default_rng(seed)
    phase, level = rng.uniform(0, 6), rng.uniform(-0.5, 0.999)

    def wave(x):
        return np.sin(np.minimum(x, 2500) / 70 + phase)

    best = measured(wave, integer=integer).optimize(require=f"m>={level}")
    x = np.arange(1, 3000, 1 if integer else 0.01)
    costs = np.where(wave(x) >= level, AGE.cost(x), math.inf)
    assert best.measures["m"] >= level
    assert best.decision == pytest.approx(x[costs.argmin()], abs=0 if integer else 0.01)


def test_a_narrow_allowed_set_and_a_narrow_gap():
    model = measured(lambda x: abs(x - 800.123))
    assert model.optimize(require="m<=1e-4").decision == pytest.approx(800.1229, rel=1e-11)
    centre = AGE.optimize().decision + 0.001
    gap = measured(lambda x: abs(x - centre)).optimize(require="m>=0.5")
    assert abs(gap.decision - centre) == pytest.approx(0.5)
    assert gap.kind == "at-constraint"


def test_a_bound_far_beyond_the_lifetime():
    repairs = measured(lambda x: x)
    assert repairs.optimize(maximize="m", require="m<=1e30").decision == pytest.approx(1e30)


def test_a_measure_that_jumps():
    model = measured(lambda x: np.where((x >= 700) & (x < 700.01), 1.0, 0.0), jumps=(700, 700.01))
    assert model.optimize(require="m>=1").decision == 700


def test_code_for_one_asset():
    model = measured(lambda x: math.exp(-x / 100), plain_code=True)
    assert model.optimize(require="m>=0.1").decision == pytest.approx(100 * math.log(10))


def test_a_whole_decision_may_meet_its_bound_exactly():
    model = measured(lambda x: x * 0.1, integer=True)
    assert model.optimize(require="m<=0.3").decision == 3
    assert model.optimize(require="m<0.3").decision == 2


def test_never_may_be_what_a_bound_leaves():
    best = measured(lambda x: 1 / x).optimize(require="m<=0")
    assert (best.kind, best.decision, best.saving) == ("never", math.inf, 0)


def test_an_impossible_bound_gives_the_closest_decision():
    best, most = (
        DOWNTIME.optimize(require="availability>=0.99", age=10),
        DOWNTIME.optimize(maximize="availability"),
    )
    assert best.kind == "infeasible"
    assert best.measures["availability"] == pytest.approx(most.measures["availability"], rel=1e-12)
    assert "0.97069" in best.explanation
    assert best.cautions == (best.explanation,)
    assert np.isnan([best.saving, best.due_in, best.requirement_cost, *best.near_optimal]).all()


def test_bounds_that_exclude_each_other():
    best = DOWNTIME.optimize(require=["failure_share<=0.01", "availability>=0.968"])
    assert best.kind == "infeasible"
    assert best.decision == pytest.approx(LIFE.quantile(0.01))
    assert "availability>=0.968 as well as failure_share<=0.01" in best.explanation


def test_a_bound_that_only_an_infinite_cost_meets():
    best = AGE.optimize(require="failure_share<=0")
    assert (best.kind, best.cautions) == (
        "infeasible",
        ("No decision meets failure_share<=0 at a finite cost.",),
    )
    assert "infinitely" in AGE.optimize(minimize="failure_share").cautions[0]


def test_a_failure_free_period_meets_a_bound_of_no_failures():
    model = attrs.evolve(AGE, lifetime=rc.Weibull(shape=2.5, scale=1000, location=100))
    assert model.optimize(require="failure_share<=0").decision == pytest.approx(100)


def test_the_most_available_age_is_that_of_downtimes_as_costs():
    same = attrs.evolve(AGE, failure_cost=48, preventive_cost=8).optimize()
    best = DOWNTIME.optimize(maximize="availability")
    assert best.decision == pytest.approx(same.decision, rel=1e-7)
    assert best.measures["availability"] == pytest.approx(1 / (1 + same.cost), rel=1e-12)
    assert best.cost == DOWNTIME.cost(best.decision)


@pytest.mark.parametrize("rate", [0, 0.001])
def test_the_cost_is_a_measure_too(rate):
    model = attrs.evolve(AGE, discount_rate=rate)
    budget = model.cost(200)
    best = model.optimize(minimize="failure_share", require=f"cost<={budget!r}")
    assert (best.kind, best.decision) == ("at-constraint", pytest.approx(200, rel=1e-10))
    assert model.optimize(minimize="cost") == model.optimize()


def test_limits_and_bounds_together():
    assert AGE.optimize(upper=200, require="failure_share<=0.05").kind == "at-upper"
    assert AGE.optimize(lower=400, require="failure_share<=0.05").kind == "infeasible"
    assert AGE.optimize(lower=250, upper=250, require="failure_share<=0.05").decision == 250


def test_each_asset_of_an_array_has_its_own_kind():
    down = np.array([10.0, 48, 60, 200])
    best = attrs.evolve(DOWNTIME, failure_downtime=down).optimize(require="availability>=0.966")
    assert best.kind.tolist() == ["interior", "at-constraint", "at-constraint", "infeasible"]
    for at, value in enumerate(down):
        one = attrs.evolve(DOWNTIME, failure_downtime=value).optimize(require="availability>=0.966")
        assert best.decision[at] == pytest.approx(one.decision, rel=1e-7)
        assert best.cautions[at] == one.cautions


def test_an_overdue_unit_is_not_kept_against_a_bound():
    weak = rc.Mixture(
        components=[rc.Weibull(shape=6, scale=10), rc.Weibull(shape=1, scale=1e4)],
        weights=[0.9, 0.1],
    )
    model = attrs.evolve(AGE, lifetime=weak, failure_cost=2000)
    assert model.optimize(age=20).due_in == math.inf
    assert model.optimize(age=20, require="failure_share<=0.01").due_in == 0


def test_a_measure_that_cannot_be_computed_gives_no_answer():
    with pytest.raises(rc.ConvergenceError, match="cost or m could not be computed"):
        measured(lambda x: x * math.nan).optimize(require="m<=1")


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"require": "failure_share=0.1"}, ">= or <="),
        ({"require": "failure_share"}, "put it in quotes"),
        ({"require": "failure_share<=0,1"}, "and a number"),
        ({"require": "failure_share<=nan"}, "and a number"),
        ({"require": "1<=2"}, "must be a measure"),
        ({"require": 0.1}, "must be a measure"),
        ({"require": "failures_share<=0.1"}, "Did you mean 'failure_share'"),
        ({"maximize": "availability"}, "Known: cost, failure_share"),
        ({"maximize": ["cost"]}, "one measure"),
        ({"maximize": "cost", "minimize": "failure_share"}, "not both"),
    ],
)
def test_refusals(asked, message):
    with pytest.raises(rc.InputError, match=message):
        AGE.optimize(**asked)


def test_digits_are_refused_where_only_floats_are_searched():
    with pytest.raises(rc.UnsupportedError, match="work in floats"):
        AGE.optimize(digits=30, require="failure_share<=0.05")
