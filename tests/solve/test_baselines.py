"""What a saving is measured against, and what that baseline is called."""

import math

import attrs
import numpy as np
import pytest
from scipy import special, stats

import replacement_core as rc
from replacement_core.solve.stated_units import instruction, with_units
from replacement_core.units import Units

PUMP = {"lifetime": rc.Weibull(shape=2.5, scale=1000), "failure_cost": 5, "preventive_cost": 1}


@attrs.frozen(kw_only=True)
class Damage(rc.ReplacementModel):
    """Shocks at the rate 1 add damage of mean 1. A failure, at the damage 10, costs 10."""

    name = "damage"
    damage: float = rc.fields.chosen("damage at which to replace", at_most=10)

    def failure_only_cost(self):
        return 10 / 11

    def cycle(self, x):
        crossed, length, under = 0, 0, 1
        for shocks in range(45):
            come, here = special.gammainc(shocks + 1, x), stats.poisson.pmf(shocks, self.damage)
            crossed, length, under = crossed + come * here, length + come * under, under - here
        return 1 + 9 * crossed * np.exp(self.damage - 10), length


@attrs.frozen(kw_only=True)
class Earning(rc.get_model("age")):
    """Age replacement of a unit that earns 0.005 in each unit of time."""

    name = "earning"

    def cycle(self, x):
        spent, length = super().cycle(x)
        return spent - 0.005 * length, length


def test_the_saving_against_failures_alone_has_its_closed_form():
    levels = np.linspace(0, 10, 100_001)
    least = np.min((1 + 9 * np.exp(levels - 10)) / (1 + levels))  # without an age limit
    best = Damage().optimize()
    assert best.failure_only_saving == pytest.approx(1 - least / (10 / 11), rel=1e-6)
    assert best.to_dict()["failure_only_saving"] == best.rows()[0]["failure_only_saving"]


def test_each_asset_has_its_own_and_it_may_be_negative():
    opportunity = rc.PoissonOpportunity(rate=0.002)
    model = rc.get_model("block-first")(**PUMP, opportunity=opportunity, opportunistic_cost=[1, 3])
    best = model.optimize()
    expected = 1 - best.cost / (5 / (1000 * math.gamma(1.4)))
    assert best.failure_only_saving == pytest.approx(expected)
    assert expected[0] > 0 > expected[1]


def test_a_model_that_states_no_such_cost_has_none():
    best = rc.get_model("age")(**PUMP).optimize()
    assert math.isnan(best.failure_only_saving)
    assert best.to_dict()["failure_only_saving"] is None
    assert "failure_only_saving" not in best.rows()[0]


def test_a_policy_that_still_replaces_is_never_called_run_to_failure(
    cli, scratch_registry, tmp_path
):
    rc.register(Damage)
    report = tmp_path / "r.html"
    done = cli("optimize", "damage", "--damage", 6, "--currency", "EUR", "--report", report)
    assert done.stdout.startswith("Set no age limit, with damage = 6; saves 0.743 EUR per unit")
    assert "81.7% against 'act only at a failure', which costs 0.90909 EUR" in done.stdout
    assert "(81.7%) against &#39;act only at a failure&#39;" in report.read_text(encoding="utf-8")
    assert "run to failure" not in (done.stdout + report.read_text(encoding="utf-8")).lower()
    assert rc.compare({"model": "damage", "damage": 6}).rankings[0].baseline == "set no age limit"


def test_the_baseline_names_the_values_that_were_chosen_for_it(cli):
    costs = "--repair-cost 1 --preventive-cost 5 --failure-cost 5.5"
    life = "weibull(shape=2.5, scale=1000)"
    said = " ".join(
        cli("optimize", "minimal-repair-count", "--lifetime", life, *costs.split()).stdout.split()
    )
    assert "against 'set no age limit; replace at failure number 4 at the latest'" in said


def test_no_share_is_given_of_a_cost_below_zero(cli, scratch_registry):
    rc.register(Earning)
    flags = (
        "--lifetime",
        "weibull(shape=2.5, scale=1000)",
        "--failure-cost",
        5,
        "--preventive-cost",
    )
    plain = rc.get_model("age")(**PUMP)
    saved = plain.cost(math.inf) - plain.optimize().cost
    said = cli("optimize", "earning", *flags, 1, "--at", 2000).stdout
    assert f"{saved:.5g} against 'run to failure'" in said
    assert f"the best saves {plain.cost(2000) - plain.optimize().cost:.5g}" in said
    for words in (
        ("optimize", *flags, "[1, 1.1]"),
        ("sweep", *flags, 1, "--vary", "failure_cost=5,6"),
    ):
        assert "%" not in cli(words[0], "earning", *words[1:]).stdout


@pytest.mark.parametrize(
    ("declared", "never"),
    [
        ({"meaning": "agent dose"}, "set no limit on the agent dose"),
        ({"meaning": "age in service"}, "set no limit on the age in service"),
        ({"meaning": "time in service", "age": True}, "set no age limit"),
        ({"age": False}, "set no limit on the age at which to replace"),
    ],
)
def test_a_decision_is_called_an_age_only_if_it_is_declared_one(declared, never, scratch_registry):
    @attrs.frozen(kw_only=True)
    class Worded(Damage):
        """The same in other words."""

        name, decision = "worded", rc.Decision(**declared)

    rc.register(Worded)
    assert rc.compare({"model": "worded", "damage": 6}).rankings[0].baseline == never


@pytest.mark.parametrize(
    ("declared", "said"),
    [
        ({}, "Replace at 7 months"),
        ({"advice": "Replace at usage {}"}, "Replace at usage 7 months"),
        ({"advice": "Sell in year {}", "integer": True, "unit": "years"}, "Sell in year 7"),
        ({"advice": "Sell after {}", "integer": True, "unit": ""}, "Sell after 7 months"),
        ({"advice": "Sell in year {}", "integer": True}, "Sell in year 7 (time in months)"),
    ],
)
def test_advice_takes_the_time_unit_as_the_decision_declares(declared, said):
    @attrs.frozen(kw_only=True)
    class Worded(Damage):
        decision = rc.Decision(meaning="time in service", time=True, **declared)

    assert instruction(with_units(Worded(), Units(time_unit="months")), 7) == said
