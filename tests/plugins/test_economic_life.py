"""The economic life, against cash flows that are written out year by year."""

import numpy as np
import pytest

import replacement_core as rc
from replacement_economic_life import EconomicLife


def present_value(price, running, resale, factor, years):
    """Of 3,000 years of owning such units, after the first purchase."""
    flows = np.array(running[:years], dtype=float)
    flows[-1] += price - resale[years - 1]
    return np.resize(flows, 3000) @ factor ** np.arange(1, 3001)


@pytest.mark.parametrize(("seed", "length"), [(0, 1), (1, 8), (2, 30), (3, 400)])
def test_the_best_year_of_an_irregular_table(seed, length):
    rng = np.random.default_rng(seed)
    running, resale = rng.uniform(1, 30, length), rng.uniform(-5, 100, length)
    values = [present_value(120, running, resale, 0.985, n) for n in range(1, length + 1)]
    best = EconomicLife(
        purchase_cost=120, running_costs=running, resale_values=resale, discount_factor=0.985
    ).optimize()
    assert (best.decision, best.cost) == (np.argmin(values) + 1, pytest.approx(min(values)))
    level_payments = best.measures["annual_cost"] * 0.985 / 0.015
    assert level_payments == pytest.approx(120 + min(values))


def test_only_the_last_year_draws_a_caution():
    running = [[1, 2, 3], [1, 2, 30]]
    best = EconomicLife(purchase_cost=10, running_costs=running, resale_values=[0, 0, 0]).optimize()
    assert best.decision.tolist() == [3, 2]
    assert "table's last" in best.cautions[0][0]
    assert best.cautions[1] == ()


@pytest.mark.parametrize(
    ("running", "message"),
    [
        ([1, 2, 3], "each of the 3 years"),
        (5, "in brackets"),
        ([], "must be a list"),
        ([1, np.nan], r"got nan at index \[1\]"),
        ([1, "2"], "must be a list"),
        ([1] * 1001, "1,000 entries at most"),
    ],
)
def test_refusals(running, message):
    with pytest.raises(rc.InputError, match=message):
        EconomicLife(purchase_cost=10, running_costs=running, resale_values=[0, 0])


@pytest.mark.parametrize("spelt", ["1,2,30", "[1, 2, 30]", "1, 2, 30"])
def test_a_list_as_a_flag(cli, spelt):
    flags = "--purchase-cost", 10, "--resale-values", "0,0,0", "--running-costs", spelt
    assert cli("optimize", "economic-life", *flags, "--json").json["cost"] == 6.5


def test_thousands_separators_in_a_list_are_refused(cli):
    flags = "--purchase-cost", 10, "--resale-values", "0,0,0,0", "--running-costs", "2,500,3,000"
    assert "thousands separators" in cli("optimize", "economic-life", *flags).stderr


def test_each_row_of_a_register_may_have_its_own_lists():
    register = {"running_costs": ["1,2,30", [1, 20], ""], "resale_values": ["0,0,0", "0,0", ""]}
    scenario = EconomicLife(purchase_cost=10, running_costs=[1] * 4, resale_values=[0] * 4)
    plan = rc.plan_fleet(scenario, register | {"age": [1, 1, 9]})
    assert (plan.decision.tolist(), plan.due_in.tolist()) == ([2, 1, 4], [1, 0, 0])
    assert plan.totals[0].cost == pytest.approx(6.5 + 11 + 3.5)
