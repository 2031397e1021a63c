"""The theorems of the three discrete-time papers, on random cases."""

import math

import attrs
import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import replacement_core as rc

quick = settings(derandomize=True, deadline=None, max_examples=40, database=None)
Warranty = rc.get_model("warranty-age")
ORDERS = [
    "scheduled,failure,opportunity",
    "failure,scheduled,opportunity",
    "scheduled,opportunity,failure",
    "opportunity,scheduled,failure",
    "failure,opportunity,scheduled",
    "opportunity,failure,scheduled",
]


def lifetimes(least_shape, greatest_shape):
    return st.builds(
        lambda life, shape: rc.DiscreteWeibull(q=math.exp(-(life**-shape)), shape=shape),
        st.floats(3, 60),
        st.floats(least_shape, greatest_shape),
    )


wearing, improving = lifetimes(1.5, 4), lifetimes(0.6, 1)


@st.composite
def models(
    draw, laws, names=("priority-age", "priority-opportunistic", "six-option"), orders=ORDERS
):
    cls = rc.get_model(draw(st.sampled_from(names)))
    pool = {
        "lifetime": draw(laws),
        "opportunity": rc.GeometricOpportunity(p=draw(st.floats(0.05, 0.6))),
        "failure_cost": draw(st.floats(2, 30)),
        "preventive_cost": 1,
        "opportunistic_cost": draw(st.floats(0.3, 1)),
        "opportunity_age": draw(st.integers(0, 6)),
        "priority": draw(st.sampled_from(orders)),
        "discount_factor": draw(st.sampled_from([1, 0.95, 0.7])),
    }
    return cls(**{name: pool[name] for name in attrs.fields_dict(cls)})


@st.composite
def warranties(draw, laws):
    lifetime = draw(laws)
    return Warranty(
        lifetime=lifetime,
        purchase_cost=200,
        downtime_cost=draw(st.floats(200, 3000)),
        salvage_rate=draw(st.floats(0, 190)) / lifetime.mean(),
        warranty_period=draw(st.integers(0, 40)),
    )


def condition(model, n):
    """The papers' q, H and Ψ, less the level that they must reach."""
    spent, length = model.cycle(n)
    return model.marginal_cost(n) * length - spent


@quick
@given(models(wearing) | warranties(wearing))
@pytest.mark.slow
def test_the_condition_changes_sign_at_the_optimum_and_bounds_its_cost(model):
    result = model.optimize()
    if result.kind == "never":
        assert np.all(model.cost(model.bounds()[0] + np.arange(200)) >= result.cost * (1 - 1e-12))
        return
    best = float(result.decision)
    assert condition(model, best) >= 0
    assert result.cost_rate <= model.marginal_cost(best)
    if result.kind == "interior":
        assert condition(model, best - 1) < 0
        assert model.marginal_cost(best - 1) < result.cost_rate


@quick
@given(models(improving, ("priority-age", "priority-opportunistic")))
def test_a_decreasing_hazard_gives_an_end_point(model):
    assert model.optimize().kind in ("at-lower", "never")


@quick
@given(models(wearing | improving), st.integers(7, 40))
def test_present_value_tends_to_the_cost_rate(model, n):
    patient = attrs.evolve(model, discount_factor=1 - 1e-9)
    assert 1e-9 * patient.cost(n) == pytest.approx(
        attrs.evolve(model, discount_factor=1).cost(n), rel=1e-6
    )


@quick
@given(models(wearing, orders=ORDERS[:5]), st.floats(0, 1))
@pytest.mark.slow
def test_a_mixture_of_orders_is_their_average(model, weight):
    order = model.to_dict()["priority"]

    def mixed(share):
        return attrs.evolve(model, priority={ORDERS[5]: 1 - share, order: share})

    assert mixed(1).optimize().decision == model.optimize().decision
    ends = model.cost(9), attrs.evolve(model, priority=ORDERS[5]).cost(9)
    assert mixed(weight).cost(9) == pytest.approx(weight * ends[0] + (1 - weight) * ends[1])


@quick
@given(warranties(wearing | improving))
@pytest.mark.slow
def test_a_warranty_never_raises_the_cost(model):
    periods = np.append(np.arange(1.0, 60), math.inf)
    assert np.all(model.cost(periods) <= attrs.evolve(model, warranty_period=0).cost(periods))
    assert model.warranty_value()["warranty_saving"] >= -1e-14


def test_the_conditions_equal_the_papers_own_functions():
    life = rc.DiscreteWeibull(q=0.9995, shape=2.8547)
    n = np.arange(1.0, 30)
    survival = 0.9995 ** (np.arange(32.0) ** 2.8547)
    mass, length = -np.diff(survival), np.cumsum(survival)[:29]
    odds, next_hazard = mass[:29] / survival[1:30], mass[1:30] / survival[1:30]
    age = rc.get_model("priority-age")(lifetime=life, failure_cost=5, preventive_cost=1)
    first = attrs.evolve(age, priority="scheduled,failure")
    assert condition(first, n) == pytest.approx(4 * (odds * length - 1 + survival[:29]) - 1)
    unwarranted = next_hazard * length - 1 + survival[1:30]
    assert condition(age, n) == pytest.approx(4 * unwarranted - 1)
    salvaged = Warranty(lifetime=life, purchase_cost=200, downtime_cost=300, salvage_rate=2)
    assert condition(salvaged, n) == pytest.approx(300 * unwarranted - (200 - 2 * life.mean()))


def chiang_and_chien(p, **others):
    values = {"purchase_cost": 200, "downtime_cost": 200, "salvage_rate": 1, **others}
    return Warranty(lifetime=rc.NegativeBinomial(shape=2, p=p), **values)


def test_optima_that_floats_cannot_tell_from_never():
    assert chiang_and_chien(1 / 15).optimize().decision == 331
    assert chiang_and_chien(1 / 12).optimize().decision == 654
    result = chiang_and_chien(1 / 12).optimize(digits=50)
    with mpmath.workdps(100):
        p = mpmath.mpf(repr(1 / 12))
        survival = [(1 + n * p) * (1 - p) ** n for n in range(655)]
        mean, length = 2 / p - 1, mpmath.fsum(survival[:654])
        cost = (400 - 200 * survival[654] - (mean - length)) / length
        assert abs(result.saving / (1 - cost / (400 / mean)) - 1) < 1e-49
    assert (result.decision, mpmath.nstr(result.saving, 3)) == (654, "1.49e-27")


def test_the_printed_value_of_a_warranty():
    model = chiang_and_chien(1 / 15, downtime_cost=300, warranty_period=20)
    assert 0.0833 <= model.optimize().details["warranty_saving"] < 0.0834


def test_a_unit_that_sells_at_a_profit_is_degenerate():
    model = chiang_and_chien(0.1, salvage_rate=11)
    result = model.optimize()
    assert (result.kind, result.decision, math.isnan(result.cost)) == ("degenerate", 0, True)
    assert "salvage" in result.explanation
    assert model.optimize(lower=1).cost == model.cost(np.arange(1, 300)).min()
    assert chiang_and_chien(0.1, salvage_rate=[11, 10]).optimize().kind.tolist() == [
        "degenerate",
        "interior",
    ]
