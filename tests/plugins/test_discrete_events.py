"""The discrete-time models against a list of every joint event, in exact fractions."""

import itertools
import math
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import replacement_core as rc

quick = settings(derandomize=True, deadline=None, max_examples=60, database=None)
EVENTS = ("failure", "scheduled", "opportunity")
FAR = 16  # past every life plus every wait

counts = st.lists(st.integers(0, 4), min_size=1, max_size=7).filter(any)
tables = counts.map(lambda numbers: [Fraction(n, sum(numbers)) for n in numbers])
prices = st.fixed_dictionaries({event: st.integers(0, 9) for event in EVENTS})
orders = st.lists(st.permutations(EVENTS).map(tuple), min_size=1, max_size=2, unique=True)
factors = st.sampled_from([Fraction(1), Fraction(3, 4)])


def exact_cost(life, wait, start, end, price, orders, factor):
    spent = length = unit = 0
    for (age, mass), (delay, chance) in itertools.product(enumerate(life, 1), enumerate(wait, 1)):
        times = {"failure": age, "scheduled": end, "opportunity": start + delay}
        first = min(times.values())
        for order in orders:
            weight = mass * chance / len(orders)
            spent += weight * factor**first * price[next(e for e in order if times[e] == first)]
            length += weight * first
            unit += weight * factor**first
    return spent / (length if factor == 1 else 1 - unit)


def table(masses):
    return rc.TableLifetime(pmf=[float(mass) for mass in masses])


def shared(life, price, orders, factor):
    return {
        "lifetime": table(life),
        "failure_cost": price["failure"],
        "priority": {",".join(order): 1 / len(orders) for order in orders},
        "discount_factor": float(factor),
    }


def assert_optimal(model, cost_at, least):
    exact = {n: cost_at(n) for n in range(least, FAR)}
    assert model.cost(list(exact)) == pytest.approx([float(cost) for cost in exact.values()])
    assert model.cost(math.inf) == pytest.approx(float(cost_at(FAR)))
    result, lowest = model.optimize(), min(exact.values())
    assert result.cost == pytest.approx(float(lowest))
    assert cost_at(min(result.decision, FAR)) == lowest
    assert sum(result.shares.values()) == pytest.approx(1)


@quick
@given(tables, prices, orders, factors)
def test_priority_age(life, price, orders, factor):
    model = rc.get_model("priority-age")(
        **shared(life, price, orders, factor), preventive_cost=price["scheduled"]
    )
    assert_optimal(model, lambda n: exact_cost(life, [1], 99, n, price, orders, factor), 1)


@quick
@given(tables, tables, prices, orders, factors)
@pytest.mark.slow
def test_priority_opportunistic(life, wait, price, orders, factor):
    model = rc.get_model("priority-opportunistic")(
        **shared(life, price, orders, factor),
        opportunity=rc.WaitOpportunity(law=table(wait)),
        opportunistic_cost=price["opportunity"],
    )
    assert_optimal(model, lambda n: exact_cost(life, wait, n, 99, price, orders, factor), 0)


def six_option(life, wait, start, price, orders, factor):
    return rc.get_model("six-option")(
        **shared(life, price, orders, factor),
        opportunity=rc.WaitOpportunity(law=table(wait)),
        opportunity_age=start,
        preventive_cost=price["scheduled"],
        opportunistic_cost=price["opportunity"],
    )


@quick
@given(tables, tables, st.integers(0, 5), prices, orders, factors)
@pytest.mark.slow
def test_six_option(life, wait, start, price, orders, factor):
    model = six_option(life, wait, start, price, orders, factor)
    assert_optimal(
        model, lambda n: exact_cost(life, wait, start, n, price, orders, factor), start + 1
    )


@settings(quick, max_examples=12)
@given(tables, tables, prices, orders, factors)
def test_six_option_with_both_ages_free(life, wait, price, orders, factor):
    def cost_at(start, end):
        return exact_cost(life, wait, start, end, price, orders, factor)

    joint = six_option(life, wait, 3, price, orders, factor).optimize_jointly()
    lowest = min(cost_at(start, end) for start, end in itertools.combinations(range(10), 2))
    assert joint.cost == pytest.approx(float(lowest))
    assert cost_at(min(joint.opportunity_age, FAR), min(joint.decision, FAR + 1)) == lowest


@quick
@given(tables, st.integers(0, 300), st.integers(0, 12), st.integers(0, 9))
@pytest.mark.slow
def test_warranty_age_and_the_worth_of_its_warranty(life, downtime, salvage, period):
    def cycle(end, covered):
        spent = length = 0
        for age, mass in enumerate(life, 1):
            refund = 100 * (1 - Fraction(age - 1, covered)) if age <= covered else 0
            spent += mass * (100 + (downtime - refund if age <= end else -salvage * (age - end)))
            length += mass * min(age, end)
        return spent, length

    model = rc.get_model("warranty-age")(
        lifetime=table(life),
        purchase_cost=100,
        downtime_cost=downtime,
        salvage_rate=salvage,
        warranty_period=period,
    )
    assert_optimal(model, lambda n: Fraction(*cycle(n, period)), 1)
    without = min(Fraction(*cycle(n, 0)) for n in range(1, FAR))
    cycles = [cycle(n, period) for n in range(1, FAR)]
    value = model.warranty_value()
    assert value["warranty_worth"] == pytest.approx(
        float(max(without * a - b for b, a in cycles)), abs=1e-9
    )
    assert value["warranty_saving"] == pytest.approx(
        float(1 - min(b / a for b, a in cycles) / without), abs=1e-12
    )


@pytest.mark.parametrize(
    ("priority", "message"),
    [
        ("failure,opportunity", "lacks scheduled"),
        ("failure,schedule", "Did you mean 'scheduled'"),
        ("failure,failure,scheduled", "each event once"),
        ({"failure,scheduled": 0.5, "scheduled,failure": 0.6}, "whose sum is 1.1"),
        (3, "priority must be"),
    ],
)
def test_bad_priorities_are_named(priority, message):
    with pytest.raises(rc.InputError, match=message):
        rc.get_model("priority-age")(
            lifetime=table([1]), failure_cost=2, preventive_cost=1, priority=priority
        )
