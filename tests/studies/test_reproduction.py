"""The counts and the evidence of docs/published-results.md."""

import functools
import math

import attrs
import pytest

import replacement_core as rc
from replacement_core import registry

reproduce = functools.cache(rc.reproduce)


def with_cause(plugin, cause):
    return [found for found in reproduce(plugin).cases if found.case.cause == cause]


def changed(found, **values):
    result = rc.load(found.case.scenario | values).optimize()
    return attrs.evolve(found, result=result)


@pytest.mark.parametrize(
    ("plugin", "agrees", "differs"),
    [
        ("priority", 149, 121),
        ("first-last", 3, 69),
        ("rebate-warranty", 117, 0),
        ("discounted-scheduled", 0, 9),
    ],
)
def test_a_case_differs_exactly_when_it_has_a_cause(plugin, agrees, differs):
    found = reproduce(plugin)
    assert found.counts == {"agrees": agrees, "differs": differs, "unexpected": 0, "failed": 0}
    assert all(bool(one.case.reason) == (one.status == "differs") for one in found.cases)


def test_swapped_weights_give_the_printed_figures():
    priority = {"scheduled,failure": 0.6, "failure,scheduled": 0.4}
    again = [changed(one, priority=priority) for one in with_cause("priority", "weights-swapped")]
    assert [one.decision_agrees for one in again] == [True] * 27
    assert [one.case.name for one in again if not one.cost_agrees] == ["Table 3, age, c1=3"]


def test_a_cost_of_one_half_gives_table_5():
    column = [c for c in with_cause("priority", "computed-at-0.5") if "Table 5" in c.case.name]
    assert [changed(one, opportunistic_cost=0.5).status for one in column] == ["agrees"] * 10


def test_the_opportunistic_rates_are_high():
    cases = with_cause("priority", "opportunistic-rate-high")
    excess = [float(one.case.cost) / one.result.cost - 1 for one in cases]
    assert 0.01 < min(excess) < max(excess) < 0.13
    assert sum(share <= 0.05 for share in excess) == 51


def test_an_early_age_in_the_flat_tail_costs_next_to_nothing():
    cases = with_cause("priority", "flat-tail")
    excess = [c.result.model.cost(int(c.case.decision)) / c.result.cost - 1 for c in cases]
    assert 0 < min(excess) < max(excess) < 1e-7


def test_the_first_costs_are_off_by_a_constant():
    cases = with_cause("first-last", "first-cost-term")
    shifted = [c.result.cost + 2 * (c.case.scenario["preventive_cost"] - 10) for c in cases]
    assert shifted == pytest.approx([float(one.case.cost) for one in cases], abs=0.02)


def test_the_last_optima():
    cases = with_cause("first-last", "last-equal-costs")
    again = [changed(c, opportunistic_cost=c.case.scenario["preventive_cost"]) for c in cases]
    assert [one.decision_agrees for one in again] == [True] * 16
    cases = with_cause("first-last", "last-not-minimum")
    assert [one.result.decision for one in cases] == [0] * 18


PUMP = {"model": "minimal-repair", "lifetime": "weibull(shape=2, scale=1)"}
PUMP |= {"repair_cost": 1, "preventive_cost": 2}  # T = √2, at a cost of 2√2


@pytest.mark.parametrize(
    ("printed", "status", "exit_code"),
    [
        ({"decision": "1.414", "cost": "2.83"}, "agrees", 0),
        ({"decision": None, "cost": "2.8284"}, "agrees", 0),
        ({"decision": "1.414", "cost": "2.8300", "cause": "misprint"}, "differs", 0),
        ({"decision": "1.416", "cost": "2.83"}, "unexpected", 1),
        ({"decision": "inf", "cost": None}, "unexpected", 1),
        ({"decision": "0", "cost": None, "upper": 0.5}, "unexpected", 1),
        ({"decision": "1", "cost": None, "lower": -1}, "failed", 1),
    ],
)
def test_status(printed, status, exit_code, cli, monkeypatch):
    case = rc.PublishedCase(name="[b]Table 1", scenario=PUMP, **printed)
    monkeypatch.setattr(registry, "published_cases", lambda: {"paper": [case]})
    done = cli("reproduce", "--json")
    assert (done.json["cases"][0]["status"], done.exit_code) == (status, exit_code)
    text = cli("reproduce").stdout
    assert "[b]Table 1" in text
    assert ("*" in text) == (status in ("differs", "unexpected"))
    if status == "agrees":
        assert done.json["cases"][0]["computed"]["cost"] == pytest.approx(2 * math.sqrt(2))


@pytest.mark.parametrize(
    ("name", "message"), [("priorty", "Did you mean 'priority'"), ("classic", "no published cases")]
)
def test_a_plugin_without_cases_is_refused(name, message):
    with pytest.raises(rc.InputError, match=message):
        rc.reproduce(name)
