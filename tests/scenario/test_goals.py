"""What a scenario asks for reaches every way of using it."""

import copy
import json
import pickle
import shlex

import attrs
import jsonschema
import numpy as np
import pytest

import replacement_core as rc

LIFE = {"family": "weibull", "shape": 2.5, "scale": 1000}
AGE = {"model": "age", "lifetime": LIFE, "failure_cost": 5, "preventive_cost": 1}
BOUNDED = {**AGE, "require": "failure_share<=0.05"}
AT_BOUND = pytest.approx(rc.Weibull(shape=2.5, scale=1000).quantile(0.05))
DOWNTIME = {"model": "age-downtime", **rc.get_model("age-downtime").examples[0]}
OVERHAUL = {"model": "overhaul", **rc.get_model("overhaul").examples[0]}
SIX = {"model": "six-option", **rc.get_model("six-option").examples[0]}


def saved(tmp_path, scenario):
    path = tmp_path / "scenario.json"
    path.write_text(json.dumps(scenario))
    return path


@pytest.mark.parametrize(
    "again",
    [
        lambda model: model,
        copy.deepcopy,
        lambda model: pickle.loads(pickle.dumps(model)),
        lambda model: rc.load(json.loads(json.dumps(model.to_dict()))),
        rc.load,
    ],
)
def test_a_loaded_model_keeps_its_goal(again):
    assert again(rc.load(BOUNDED)).optimize().decision == AT_BOUND


def test_a_keyword_takes_the_place_of_the_scenarios():
    assert rc.load(BOUNDED).optimize(require=[]) == rc.load(AGE).optimize()


def test_a_value_that_is_chosen_may_be_left_out(tmp_path):
    path = tmp_path / "switches.toml"
    path.write_text(
        'model = "six-option"\nlifetime = "discrete-weibull(q=0.9995, shape=2.8547)"\n'
        'opportunity = "geometric(p=0.2)"\nfailure_cost = 5\npreventive_cost = 1\n'
        "opportunistic_cost = 0.7\nchoose.opportunity_age = [0, inf]\n"
    )
    model, joint = rc.load(path), rc.load(SIX).optimize_jointly()
    best = model.optimize()
    assert (best.chosen["opportunity_age"], best.decision) == (
        joint.opportunity_age,
        joint.decision,
    )
    assert model.cost(best.decision) == pytest.approx(best.cost)
    assert rc.load(json.loads(json.dumps(model.to_dict(), allow_nan=False))).optimize() == best


@pytest.mark.parametrize(
    "scenario",
    [
        {
            **AGE,
            "lifetime": {"family": "weibull", "shape": 2},
            "choose": {"lifetime": {"scale": "1..2"}},
        },
        {**OVERHAUL, "age_retained": 0, "intervals": "inf"},
        {**DOWNTIME, "search_maximize": "availability", "require": ["cost<=1"]},
    ],
)
def test_the_schema_and_the_loader_agree(scenario):
    model = rc.load(scenario)
    assert model.optimize().cost > 0
    for data in (scenario, model.to_dict()):
        jsonschema.validate(data, rc.schema(scenario["model"]))


def test_a_parameter_keeps_its_name(scratch_registry, cli):
    @rc.register
    @attrs.frozen(kw_only=True)
    class Old(rc.ReplacementModel):
        name = "old"
        require: float = rc.fields.number("a parameter of a released plugin")

        def cycle(self, x):
            return self.require + x * x, x

    assert cli("optimize", "old", "--require", 4, "--json").json["decision"] == pytest.approx(2)
    flags = "--require", 4, "--search-require", "cost>=5", "--lower", 2, "--json"
    assert cli("optimize", "old", *flags).json["decision"] == pytest.approx(4)
    data = rc.load({"model": "old", "require": 4, "search_require": "cost>=5"}).to_dict()
    assert data == {"model": "old", "require": 4, "search_require": ["cost>=5"]}


def test_flags_take_the_place_of_the_files_keys(cli, tmp_path):
    path = saved(tmp_path, {**DOWNTIME, "minimize": "failure_share", "require": "cost<=1e-9"})
    flags = "--maximize", "availability", "--require", "cost<=0.0022", "--require", "cost>=0"
    answer = cli("optimize", path, *flags, "--json").json
    assert answer["goal"] == {"maximize": "availability", "require": ["cost<=0.0022", "cost>=0"]}
    assert (answer["kind"], answer["cost"]) == ("at-constraint", pytest.approx(0.0022))
    assert answer["requirement_cost"] > 0


@pytest.mark.parametrize(
    "words",
    [
        ["optimize"],
        ["optimize", "--json"],
        ["simulate"],
        ["compare"],
        ["sweep", "--vary", "outage_cost=0,1"],
    ],
)
def test_an_impossible_bound_exits_with_1(cli, tmp_path, words):
    run = cli(words[0], saved(tmp_path, DOWNTIME), *words[1:], "--require", "availability>=0.99")
    assert run.exit_code == 1
    assert "0.97069" in run.stdout + run.stderr


def test_the_printed_answer_has_both_decisions_and_the_price_of_a_bound(cli, tmp_path):
    printed = cli("optimize", saved(tmp_path, OVERHAUL), "--at", 500).stdout
    assert printed.startswith("Overhaul every 616.37; replace instead of overhaul number 5.")
    assert "with intervals = 6" in printed
    printed = cli("optimize", saved(tmp_path, BOUNDED)).stdout
    assert "which costs 0.00053256 (15.4%)" in printed


def test_the_joint_search_runs_only_when_it_is_asked_for(cli, tmp_path, monkeypatch):
    assert cli("optimize", saved(tmp_path, SIX), "--json").json["details"]["joint_decision"] == 8
    monkeypatch.delattr(rc.get_model("six-option"), "optimize_jointly")
    assert cli("optimize", saved(tmp_path, SIX)).exit_code == 0


def test_simulate_follows_the_chosen_values(cli, tmp_path):
    answer = cli("simulate", saved(tmp_path, OVERHAUL), "--json").json
    assert answer["chosen"] == {"intervals": 5}
    assert abs(answer["cost"] - rc.load(OVERHAUL).optimize().cost) < 4 * answer["standard_error"]


def test_a_sweep_chooses_at_each_point_and_can_vary_a_bound():
    found = rc.sweep(OVERHAUL, {"age_retained": [0, 0.2, 0.6]})
    assert (
        [row["intervals"] for row in found.rows()]
        == found.chosen["intervals"].tolist()
        == [np.inf, 6, 3]
    )
    bounds = rc.sweep(AGE, {"require": ["failure_share<=0.05", "failure_share<=0.9"]})
    assert bounds.decision[0] == AT_BOUND
    assert bounds.measures["failure_share"][0] == pytest.approx(0.05)
    assert (bounds.requirement_cost > 0).tolist() == [True, False]
    with pytest.raises(rc.InputError, match="both varied and chosen"):
        rc.sweep({**SIX, "choose": {"opportunity_age": (0, 5)}}, {"opportunity_age": [1, 2]})


def test_compare_asks_each_model_what_it_can_answer():
    found = rc.compare(BOUNDED)
    assert found.rankings[0].results[0].decision == AT_BOUND
    assert found.skipped["block"] == "has no measure failure_share"
    found = rc.compare({**SIX, "choose": {"opportunity_age": (0, 20)}})
    chosen = {result.model.name: result.chosen for result in found.rankings[0].results}
    assert (chosen["six-option"], chosen["priority-age"]) == ({"opportunity_age": 4}, {})
    with pytest.raises(rc.InputError, match="unknown measure 'uptime'"):
        rc.compare({**AGE, "maximize": "uptime"})


def test_compare_keeps_the_plain_rankings_first():
    pool = {**DOWNTIME, "repair_cost": 1}
    del pool["model"]
    firsts = [ranking.results[0].model.name for ranking in rc.compare(pool).rankings]
    assert firsts[:2] == ["age", "minimal-repair"]
    assert {"age-downtime", "minimal-repair-count"} <= set(firsts[2:])


def test_a_fleet_holds_each_row_to_the_bound(cli, tmp_path):
    register = tmp_path / "pumps.csv"
    register.write_text("id,age,failure_downtime\nA,100,10\nB,100,48\nC,100,200\n")
    scenario = {**DOWNTIME, "require": "availability>=0.968"}
    plan = rc.plan_fleet(scenario, register)
    assert plan.kind.tolist() == ["interior", "at-constraint", "infeasible"]
    assert plan.due_in[1] == pytest.approx(rc.load(scenario).optimize().decision - 100)
    assert (plan.totals[0].assets, plan.totals[0].cost) == (2, pytest.approx(plan.cost[:2].sum()))
    run = cli("fleet", saved(tmp_path, scenario), register, "--output", tmp_path / "plan.csv")
    assert (run.exit_code, "the first on line 4" in run.stderr) == (1, True)
    header = (tmp_path / "plan.csv").read_text(encoding="utf-8-sig").splitlines()[0]
    assert header.endswith("error,cautions,availability,requirement_cost")


def test_an_empty_cell_leaves_its_parameter_to_be_chosen():
    register = {
        "age": [0] * 4,
        "intervals": ["2", "", "", "inf"],
        "age_retained": [0.3, 0.3, 0.6, 0],
    }
    plan = rc.plan_fleet(OVERHAUL, register)
    np.testing.assert_array_equal(plan.chosen["intervals"], [np.nan, 5, 3, np.nan])
    assert plan.cost[0] == pytest.approx(rc.load({**OVERHAUL, "intervals": 2}).optimize().cost)
    assert plan.cost[3] == pytest.approx(rc.load({**OVERHAUL, "age_retained": 0}).optimize().cost)


def test_a_forecast_follows_the_bound_and_the_chosen_values():
    ages = {"age": [0, 100, 250]}
    chosen = rc.plan_fleet({**BOUNDED, "choose": {"lifetime.scale": (500, 2000)}}, ages)
    held = rc.plan_fleet(
        {**AGE, "lifetime": {**LIFE, "scale": 2000}}, ages, upper=chosen.decision[0]
    )
    np.testing.assert_allclose(rc.forecast(chosen, 5, 300).spend, rc.forecast(held, 5, 300).spend)


def test_records_tell_how_likely_a_bound_is_to_hold():
    fit = rc.fit(1000 * np.random.default_rng(1).weibull(2.5, 40), family="weibull")
    doubt = rc.uncertainty(BOUNDED, fit, draws=100)
    assert doubt.decision == pytest.approx(fit.lifetime.quantile(0.05))
    drawn = fit.draw(4000).cdf(doubt.decision) <= 0.05
    (caution,) = (text for text in doubt.cautions if "require a margin" in text)
    assert float(caution.split("only ")[1].partition("%")[0]) == pytest.approx(
        100 * drawn.mean(), abs=8
    )


def test_the_command_that_describe_offers_keeps_an_examples_goal(scratch_registry, cli):
    example = {**BOUNDED, "choose": {"failure_cost": [2, "inf"]}}
    del example["model"], example["failure_cost"]

    @rc.register
    @attrs.frozen(kw_only=True)
    class Own(rc.get_model("age")):
        name = "own"
        examples = (example,)

        def shares(self, x):  # as a plugin may have had them before `age` had a measure
            return {"broken": self.lifetime.cdf(x), "scheduled": self.lifetime.sf(x)}

    command = cli("describe", "own").stdout.partition("  replacement ")[2].replace("\\\n", "")
    answer = cli(*shlex.split(command), "--json").json
    assert (answer["decision"], answer["chosen"]) == (AT_BOUND, {"failure_cost": 2})


@pytest.mark.parametrize("extra", [{"require": "failure_share<=0.05"}, {"time_unit": "hours"}])
def test_models_that_answer_differently_are_not_equal(extra):
    plain = rc.load(AGE)
    stated = rc.load(plain.to_dict() | extra)
    assert stated.optimize().to_dict() != plain.optimize().to_dict()
    assert stated != plain
    assert attrs.evolve(stated) == plain
    assert stated == rc.load(stated.to_dict()) == pickle.loads(pickle.dumps(stated))
    assert len({plain, stated, rc.load(stated.to_dict())}) == 2
