"""Answers that are right but would mislead, and the outputs that must say so."""

import csv
import json
import math

import attrs
import numpy as np
import pytest
from scipy import optimize, stats

import replacement_core as rc

WEAR_OUT = rc.Weibull(shape=2.5, scale=1000)
FADING = rc.get_model("minimal-repair")(
    lifetime=rc.LogNormal(mu=6.9, sigma=0.3), repair_cost=3, preventive_cost=1
)
EAGER = rc.get_model("block-first")(
    lifetime=WEAR_OUT,
    opportunity=rc.PoissonOpportunity(rate=0.002),
    failure_cost=5,
    preventive_cost=1,
    opportunistic_cost=3,
)


@pytest.mark.parametrize("sigma", [0.2, 0.3, 0.5])
def test_repair_for_ever_names_the_practical_dip(sigma):
    law = stats.lognorm(sigma, scale=math.exp(6.9))
    dip = optimize.minimize_scalar(lambda t: (1 - 3 * law.logsf(t)) / t, bounds=(100, 1000))
    best = attrs.evolve(FADING, lifetime=rc.LogNormal(mu=6.9, sigma=sigma)).optimize()
    (caution,) = best.cautions
    assert (best.kind, best.cost) == ("never", 0)
    assert f"{dip.fun:.5g}: replace at age {dip.x:.5g}." in caution


def test_a_cost_of_0_without_a_dip_asks_for_a_horizon():
    (caution,) = attrs.evolve(FADING, lifetime=rc.Weibull(shape=0.7, scale=9)).optimize().cautions
    assert "only over an endless time" in caution


@pytest.mark.parametrize("rate", [0, 0.0005])
def test_dearer_than_running_to_failure(rate):
    age = rc.get_model("age")(
        lifetime=WEAR_OUT, failure_cost=5, preventive_cost=1, discount_rate=rate
    )
    (caution,) = attrs.evolve(EAGER, discount_rate=rate).optimize().cautions
    assert f"at a failure would cost {age.cost(math.inf):.5g}," in caution


@pytest.mark.parametrize("rate", [0, 0.0005])
def test_dearer_than_repairing_for_ever(rate):
    common = {"lifetime": rc.Exponential(scale=900), "repair_cost": 5, "preventive_cost": 1}
    model = rc.get_model("minimal-repair-first")(
        **common, opportunity=EAGER.opportunity, opportunistic_cost=3, discount_rate=rate
    )
    (caution,) = model.optimize().cautions
    assert f"would cost {5 / 900 / (rate or 1):.5g}," in caution


def test_dear_opportunities_in_six_option():
    model = rc.load(
        rc.describe("six-option").examples[0] | {"opportunistic_cost": 9, "failure_cost": 2}
    )
    assert f"{2 / model.lifetime.mean():.5g}" in model.optimize().cautions[0]


def test_an_upper_limit_that_costs_money():
    age = rc.get_model("age")(lifetime=WEAR_OUT, failure_cost=5, preventive_cost=1)
    assert age.optimize(upper=50).cautions[0].startswith("Without the limit, 'run to failure'")
    assert age.optimize(upper=400).cautions == ()
    # There `inf` costs 0 only over an endless time, so the limit was the remedy.
    assert FADING.optimize(upper=2000).cautions == ()


@pytest.mark.parametrize("name", rc.models())
def test_a_plain_case_has_none(name):
    for example in rc.describe(name).examples:
        assert rc.load(example).optimize().cautions == ()


@pytest.mark.parametrize("name", ["age", "block"])
@pytest.mark.parametrize("law", [WEAR_OUT, rc.Weibull(shape=6, scale=1), FADING.lifetime])
def test_a_plain_never_has_none(name, law):
    costs = np.linspace(0.1, 2.2, 22)
    best = rc.get_model(name)(lifetime=law, failure_cost=costs, preventive_cost=1).optimize()
    assert "never" in best.kind
    assert not any(best.cautions)


def test_each_asset_has_its_own():
    cautions = attrs.evolve(EAGER, opportunistic_cost=[[0.1, 3]]).optimize().cautions
    assert cautions.tolist() == [[(), EAGER.optimize().cautions]]


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "fading.json").write_text(json.dumps(FADING.to_dict()))
    (tmp_path / "assets.csv").write_text("id,age,lifetime.sigma\na,10,0.3\nb,20,0.3\n")
    return tmp_path


@pytest.mark.parametrize("output", ["", "--json"])
@pytest.mark.parametrize(
    "command",
    [
        "optimize fading.json",
        "optimize fading.json --repair-cost [3,4]",
        "compare fading.json",
        "sweep fading.json --vary repair_cost=3,4",
        "fleet fading.json assets.csv",
    ],
)
def test_every_command_shows_them(cli, files, command, output):
    done = cli(*command.split(), *output.split())
    assert done.exit_code == 0
    assert "replace at age 613.5" in " ".join(done.stdout.split())


@pytest.mark.parametrize(
    "command", ["sweep fading.json --vary repair_cost=3", "fleet fading.json assets.csv"]
)
def test_saved_tables_end_with_them(cli, files, command):
    cli(*command.split(), "--output", "out.csv")
    header, row, *_ = csv.reader((files / "out.csv").read_text().splitlines())
    text = row[-1].removeprefix("[Caution 1, in full] ")
    assert (header[-1], text) == ("cautions", FADING.optimize().cautions[0])


def test_a_forecast_carries_those_of_its_plan():
    age = rc.get_model("age")(lifetime=WEAR_OUT, failure_cost=5, preventive_cost=1)
    found = rc.forecast(rc.plan_fleet(age, {"age": [1, 2]}, upper=50))
    assert found.to_dict()["cautions"] == [f"2 of 2 assets: {age.optimize(upper=50).cautions[0]}"]


@pytest.mark.parametrize(
    "subject",
    [FADING.optimize, lambda: rc.compare(FADING), lambda: rc.sweep(FADING, {"repair_cost": [3]})],
)
def test_plots_carry_them(subject):
    assert any("613.5" in text.get_text() for text in rc.plot(subject()).texts)
