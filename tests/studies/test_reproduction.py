"""The counts and the evidence of docs/published-results.md."""

import functools
import math
from collections import Counter
from decimal import Decimal
from pathlib import Path

import attrs
import pytest
from scipy.integrate import quad

import replacement_core as rc
from replacement_core import registry

reproduce = functools.cache(rc.reproduce)

PAPERS = ("priority", "first-last", "rebate-warranty", "discounted-scheduled")
TIE = 1e-12  # relative: above rounding, and far below the closest ranking, at 9e-9
QUADRATURE = 1e-8  # relative: what `quad` aims for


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
@pytest.mark.slow
def test_a_case_differs_exactly_when_it_has_a_cause(plugin, agrees, differs):
    found = reproduce(plugin)
    assert found.counts == {"agrees": agrees, "differs": differs, "unexpected": 0, "failed": 0}
    assert all(bool(one.case.reason) == (one.status == "differs") for one in found.cases)


@pytest.mark.parametrize(
    ("plugin", "decision", "cost", "no_decision"),
    [
        ("priority", 56, 65, 0),
        ("first-last", 36, 33, 0),
        ("rebate-warranty", 0, 0, 0),
        ("discounted-scheduled", 4, 3, 2),
    ],
)
def test_wrong_decisions_are_told_from_wrong_costs(plugin, decision, cost, no_decision):
    assert reproduce(plugin).differences == {
        "decision": decision,
        "cost": cost,
        "cost_without_decision": no_decision,
        "detail": 0,
    }


def test_the_summary_and_the_readme_give_the_totals(cli, monkeypatch):
    papers = [reproduce(plugin) for plugin in PAPERS]
    everything = rc.Reproduction(
        cases=sum((paper.cases for paper in papers), ()),
        further=sum((paper.further for paper in papers), ()),
    )
    monkeypatch.setattr("replacement_core.api.reproduce.reproduce", lambda _: everything)
    done = cli("reproduce", "--summary")
    assert done.exit_code == 0
    assert " ".join(done.stdout.split()).endswith(
        "In all, 468 printed optima: 269 agree, 199 differ as recorded. "
        "Those that differ: 96 with a wrong decision, 101 with the right decision and a wrong "
        "cost, 2 with a wrong cost and no figure for the decision. "
        "Apart from the optima, 202 further cases: 67 agree, 135 differ as recorded."
    )
    readme = " ".join((Path(__file__).parents[2] / "README.md").read_text("utf-8").split())
    for claim in ("468 optima", "199 differ", "96 in the decision", "103 only in the cost"):
        assert claim in readme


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


def favoured(first, last):
    return "tie" if math.isclose(first, last, rel_tol=TIE) else "first" if first < last else "last"


def test_the_ranking_of_first_against_last_mostly_reverses():
    by_name = {found.case.name: found for found in reproduce("first-last").cases}
    settings = {
        name: (first, by_name[name.replace("first", "last")])
        for name, first in by_name.items()
        if "first" in name
    }
    printed = {n: favoured(*(float(c.case.cost) for c in pair)) for n, pair in settings.items()}
    right = {n: favoured(*(c.result.cost for c in pair)) for n, pair in settings.items()}
    assert Counter((printed[name], right[name]) for name in settings) == {
        ("last", "first"): 18,
        ("last", "tie"): 10,
        ("last", "last"): 2,
        ("first", "first"): 6,
    }
    assert [name for name in settings if right[name] == "last"] == [
        "Table 2, first, cP=10, cY=10",
        "Table 2, first, cP=15, cY=10",
    ]
    ties = [pair for name, pair in settings.items() if right[name] == "tie"]
    assert Counter((first.case.decision, last.result.decision) for first, last in ties) == {
        ("inf", 0): 8,
        ("43.15", 0): 2,
    }


def exact(integrand, end):
    return quad(integrand, 0, end)[0]


def trapezoid(integrand, end):
    return end * (integrand(0) + integrand(end)) / 2


STATED = {"preventive": 40, "repairs": 3 * 0.12 + 1.5 * 0.06, "integral": exact}
AS_TABULATED = {"preventive": 400, "repairs": 1.53, "integral": trapezoid}


def equation_9(cell, preventive, repairs, integral):
    """Khorram's cost at the cell's N, apart from the product."""
    rate, end = cell.scenario["discount_rate"], cell.lower * cell.scenario["period"]

    def alive(t):
        return math.exp(-rate * t - 0.0002 * t**2)

    running = integral(lambda t: (0.02 * t + repairs * t**2) * alive(t), end)
    return (preventive * alive(end) + running) / (rate * integral(alive, end))


def cells_given_by(reading):
    """How many of Khorram's cells a reading gives, rounded to every printed digit."""
    cells = [found.case for found in reproduce("discounted-scheduled").further]
    return sum(
        Decimal(equation_9(cell, **reading)).quantize(Decimal(cell.cost)) == Decimal(cell.cost)
        for cell in cells
    )


def test_three_changes_give_every_cell_of_khorram():
    assert cells_given_by(AS_TABULATED) == 135


@pytest.mark.parametrize("kept", STATED)
def test_no_two_of_the_changes_give_any_cell(kept):
    assert cells_given_by(AS_TABULATED | {kept: STATED[kept]}) == 0


def test_the_cells_are_computed_from_the_stated_parameters():
    cells = reproduce("discounted-scheduled").further
    assert [cell.status for cell in cells] == ["differs"] * 135
    expected = [equation_9(cell.case, **STATED) for cell in cells]
    assert [cell.result.cost for cell in cells] == pytest.approx(expected, rel=QUADRATURE)
    ratios = [float(cell.case.cost) / cell.result.cost for cell in cells]
    assert (round(min(ratios), 1), round(max(ratios), 1)) == (1.3, 10.0)


def test_the_further_columns_of_chiang_and_chien_agree():
    further = reproduce("rebate-warranty").further
    assert Counter((found.case.counted_as, found.status) for found in further) == {
        ("choices between N1 and N2 (NW)", "agrees"): 39,
        ("savings by the warranty (delta CR)", "agrees"): 28,
    }
    savings = [
        (found.case.details["warranty_saving"], 100 * found.result.details["warranty_saving"])
        for found in further
        if found.case.details
    ]
    last_digit = 0.01
    assert [
        (printed, round(computed, 4))
        for printed, computed in savings
        if abs(float(printed.rstrip("%")) - computed) > last_digit
    ] == [("20.87%", 20.8801), ("9.03%", 9.0412)]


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
    ("cost", "status", "exit_code"), [("3.00", "agrees", 0), ("2.83", "unexpected", 1)]
)
def test_a_cell_is_checked_but_is_no_optimum(cost, status, exit_code, cli, monkeypatch):
    optimum = rc.PublishedCase(name="best", scenario=PUMP, decision="1.414", cost="2.83")
    at_one = {"lower": 1, "upper": 1, "counted_as": "cells"}  # where the cost is (1 + 2) / 1
    cell = rc.PublishedCase(name="T=1", scenario=PUMP, decision=None, cost=cost, **at_one)
    monkeypatch.setattr(registry, "published_cases", lambda: {"paper": [cell, optimum]})
    done = cli("reproduce", "--json")
    assert list(done.json) == ["counts", "cases", "differences", "further"]
    assert done.json["counts"] == {"agrees": 1, "differs": 0, "unexpected": 0, "failed": 0}
    assert not any(done.json["differences"].values())
    assert [(c["counted_as"], c["status"]) for c in done.json["further"]] == [("cells", status)]
    summary = cli("reproduce", "--summary")
    assert done.exit_code == summary.exit_code == exit_code
    assert "In all, 1 printed optima: 1 agree." in summary.stdout
    assert "1 cells: " in summary.stdout
    assert ("T=1" in summary.stdout) == (status == "unexpected")


# Chiang and Chien's first row, which saves 1 − 12.5005/13.7931 = 9.371%.
WARRANTY = {"model": "warranty-age", "purchase_cost": 200, "downtime_cost": 200, "salvage_rate": 1}
WARRANTY |= {"lifetime": {"family": "negative-binomial", "shape": 2, "p": 1 / 15}}
WARRANTY |= {"warranty_period": 20}


@pytest.mark.parametrize(
    ("details", "status", "shown"),
    [
        ({"warranty_saving": "9.37%"}, "agrees", "9.37% 9.371%"),
        ({"warranty_saving": "0.0937"}, "agrees", "0.0937 0.09371"),
        ({"warranty_saving": "9.40%"}, "unexpected", "9.40%* 9.371%"),
        ({"warranty_saving": "9.37"}, "unexpected", "9.37* 0.094"),
        ({"warranty_savings": "9.37%"}, "failed", "Did you mean 'warranty_saving'"),
    ],
)
def test_a_printed_detail_is_compared(details, status, shown, cli, monkeypatch):
    case = rc.PublishedCase(name="A", scenario=WARRANTY, decision="87", cost=None, details=details)
    monkeypatch.setattr(registry, "published_cases", lambda: {"paper": [case]})
    found = cli("reproduce", "--json").json
    (only,) = found["cases"]
    assert (only["status"], only["printed"]["details"]) == (status, details)
    assert found["differences"]["detail"] == (status == "unexpected")
    if status != "failed":
        assert round(only["computed"]["details"]["warranty_saving"], 4) == 0.0937
    assert shown in " ".join(cli("reproduce").stdout.split())


@pytest.mark.parametrize("details", [{"a": 0.09}, {"a": "%"}, {"a": None}, {1: "2"}, ["9%"]])
def test_details_must_be_numbers_as_text(details):
    with pytest.raises(rc.InputError, match="details must map names to numbers as text"):
        rc.PublishedCase(name="A", scenario={}, decision=None, cost=None, details=details)


@pytest.mark.parametrize(
    ("name", "message"), [("priorty", "Did you mean 'priority'"), ("classic", "no published cases")]
)
def test_a_plugin_without_cases_is_refused(name, message):
    with pytest.raises(rc.InputError, match=message):
        rc.reproduce(name)
