import json
import math

import numpy as np
import pytest

import replacement_core as rc
from replacement_core.scenario import read_scenario

WEIBULL = {"family": "weibull", "shape": 2.5, "scale": 1000}
PUMP = {"model": "age", "lifetime": WEIBULL, "failure_cost": 5, "preventive_cost": 1}
MIXTURE = {"family": "mixture", "components": [WEIBULL, WEIBULL], "weights": [0.5, 0.5]}
EXAMPLES = [example for name in rc.models() for example in rc.describe(name).examples]


def test_every_spelling_gives_the_same_model(examples, tmp_path):
    lifetime = rc.Weibull(shape=2.5, scale=1000)
    pump = rc.get_model("age")(lifetime=lifetime, failure_cost=5, preventive_cost=1)
    (tmp_path / "pump.json").write_text(json.dumps(PUMP))
    assert rc.load(str(examples / "pump.toml")) == pump
    assert rc.load(tmp_path / "pump.json") == pump
    assert rc.load(PUMP | {"version": 1}) == pump
    assert rc.load(PUMP | {"lifetime": "weibull(shape=2.5, scale=1e3)"}) == pump
    assert rc.load(PUMP | {"lifetime": lifetime}) == pump
    assert rc.load(pump) == pump


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example["model"])
def test_round_trip(example):
    model = rc.load(example)
    assert rc.load(json.loads(json.dumps(model.to_dict()))) == model


def test_a_scipy_law_is_spelt_flat():
    model = rc.load(PUMP | {"lifetime": "scipy(name=lomax, c=3, scale=2)"})
    assert model.lifetime.sf(2.0) == pytest.approx(1 / 8)
    changed = read_scenario(model).with_values({"lifetime.c": 2}).build()
    assert changed.lifetime.sf(2.0) == pytest.approx(1 / 4)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_file_saved_on_windows(encoding, examples, tmp_path):
    text = "# Kühlpumpe\n" + (examples / "pump.toml").read_text()
    (tmp_path / "pump.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert rc.load(tmp_path / "pump.toml") == rc.load(PUMP)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"failure_cost": -1}, "failure_cost must be a finite number >= 0, got -1"),
        ({"failure_cost": math.nan}, "failure_cost must be .* got nan"),
        ({"failure_cost": "5"}, "failure_cost must be .* got '5'; write it without quotes"),
        ({"failure_cots": 5}, "Did you mean 'failure_cost'"),
        ({"failure_cost": None}, "missing parameter: failure_cost"),
        ({"model": "aeg"}, "Did you mean 'age'"),
        ({"model": ["age"]}, "unknown model"),
        ({"model": None, "modle": "age"}, "is 'modle' misspelt"),
        ({"version": 2}, "has version 2.*upgrade"),
        ({"version": True}, "version must be 1, got True"),
        ({"lifetime": 3}, "lifetime must be a lifetime, got 3"),
        ({"lifetime": {"shape": 2}}, "lifetime needs a family"),
        ({"lifetime": "weibull"}, "lifetime: missing parameters: shape, scale"),
        ({"lifetime": WEIBULL | {"family": "wiebull"}}, "lifetime: .* Did you mean 'weibull'"),
        ({"lifetime": "geometric(p=0.1)"}, "lifetime must be continuous"),
        ({"lifetime": MIXTURE | {"weights": [0.5, 0.6]}}, "lifetime.weights .* sum is 1.1"),
        (
            {"lifetime": MIXTURE | {"components": [WEIBULL, WEIBULL | {"shape": 0}]}},
            r"lifetime\.components\.1\.shape must be a finite number > 0, got 0",
        ),
        ({"lifetime": {"records": 3}}, "records must be a path, a data frame"),
    ],
)
def test_a_fault_is_named(change, message):
    with pytest.raises(rc.InputError, match=message):
        rc.load({key: value for key, value in (PUMP | change).items() if value is not None})


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        (
            "a.toml",
            'model = "age"\nfailure_cost = 1,5',
            "not valid TOML.*line 2.*'failure_cost = 1,5'",
        ),
        ("a.toml", "# nothing", "is empty"),
        ("a.json", '{"model": "age",}', "not valid JSON.*line 1"),
        ("a.json", '{"model": "age", "model": "block"}', "'model' is given twice"),
        ("a.json", "[1]", "one JSON object"),
        ("a.json", '{"a": 1' + "0" * 5000 + "}", "not valid JSON"),
        ("a.json", "[" * 200_000, "20 levels"),
        ("a.toml", "a = " + "[" * 200_000, "20 levels"),
        ("a.toml", "a = " + "[" * 21 + "]" * 21, "20 levels"),
        ("a.toml", "a" + ".a" * 500_000 + " = 1", "20 levels"),
        ("a.toml", "#" * 4_000_001, "limit of 4,000,000 bytes"),
    ],
    ids=lambda text: text[:16],
)
def test_a_bad_file_is_refused(name, text, message, tmp_path):
    (tmp_path / name).write_text(text)
    with pytest.raises(rc.InputError, match=message):
        rc.load(tmp_path / name)


def test_a_dict_that_holds_itself_is_refused():
    scenario = dict(PUMP)
    scenario["lifetime"] = scenario
    with pytest.raises(rc.InputError, match="20 levels"):
        rc.load(scenario)


@pytest.mark.parametrize("prepare", [dict, rc.load], ids=["dict", "model"])
def test_dotted_names_reach_inside_and_leave_the_original(prepare):
    scenario = read_scenario(prepare(PUMP | {"lifetime": MIXTURE}))
    changes = {"lifetime.components[1].shape": np.array([2, 3]), "failure-cost": 7}
    model = scenario.with_values(changes).build()
    assert model.lifetime.components[1].shape.tolist() == [2, 3]
    assert (model.lifetime.components[0].shape, model.failure_cost) == (2.5, 7)
    assert scenario.build() == rc.load(PUMP | {"lifetime": MIXTURE})


def test_a_whole_is_set_before_its_parts():
    changes = {"lifetime.shape": 4, "lifetime": "gamma(shape=2, scale=3)"}
    assert read_scenario(PUMP).with_values(changes).build().lifetime == rc.Gamma(shape=4, scale=3)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("failure_cost.x", "failure_cost has no parts"),
        ("lifetime.components.2.shape", "a list of 2, numbered from 0"),
        ("lifetime..shape", "not a parameter's name"),
    ],
)
def test_a_name_that_leads_nowhere(name, message):
    with pytest.raises(rc.InputError, match=message):
        read_scenario(PUMP | {"lifetime": MIXTURE}).with_values({name: 1})


def test_records_are_found_beside_the_scenario_and_fitted_in_the_models_time(tmp_path):
    (tmp_path / "ages.csv").write_text("age,failed\n2,1\n3,1\n4,1\n4,1\n5,1\n6,1\n6,0\n")
    path = tmp_path / "scenario.json"
    path.write_text(
        json.dumps(PUMP | {"lifetime": {"records": "ages.csv", "family": "exponential"}})
    )
    scenario = read_scenario(path).fitted()
    assert scenario.build().lifetime.scale == pytest.approx(30 / 6)
    assert scenario.fits["lifetime"].lifetime == rc.load(path).lifetime

    discrete = PUMP | {"model": "priority-age"}
    records = {"records": "ages.csv"}
    for lifetime in (records, {"family": "discretized", "step": 1, "lifetime": records}):
        path.write_text(json.dumps(discrete | {"lifetime": lifetime}))
        assert rc.load(path).lifetime.discrete
