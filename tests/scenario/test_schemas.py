"""The JSON Schema of scenarios, against the loader."""

import copy
import datetime
import functools
import json
import math
import random
import tomllib
import traceback
from pathlib import Path

import attrs
import numpy as np
import pytest
from jsonschema import Draft202012Validator

import replacement_core as rc

FOLDER = Path(__file__).parents[2] / "docs" / "examples"
FILES = [path for path in sorted(FOLDER.rglob("*.toml")) if path.name != "pyproject.toml"]
EXAMPLES = [json.loads(json.dumps(e)) for name in rc.models() for e in rc.describe(name).examples]

LIFE = {"family": "weibull", "shape": 2, "scale": 9}
POOL = {"lifetime": LIFE, "failure_cost": 5, "preventive_cost": 1}
AGE = {"model": "age", **POOL}
RANKED = AGE | {"model": "priority-age", "lifetime": {"family": "geometric", "p": 0.1}}
MIXED = {
    "family": "mixture",
    "components": [LIFE, "gamma(shape=2, scale=1)"],
    "weights": [0.5, 0.5],
}
PUMPS = str(FOLDER / "records" / "simulated-pumps.csv")
STRANGE = {"model": "strange", "lifetime": "rayleigh", "prices": [1, 2]}


@attrs.frozen(kw_only=True)
class Rayleigh(rc.Lifetime):
    family = "rayleigh"
    scale: float = rc.fields.number("typical life", above=0, default=1)

    def sf(self, t):
        return np.exp(-((t / self.scale) ** 2))


@attrs.frozen(kw_only=True)
class Shutdowns(rc.Opportunity):
    family = "shutdowns"
    gap: float = rc.fields.number("mean time between shutdowns", above=0)

    def wait_law(self):
        return rc.Exponential(scale=self.gap)


@attrs.frozen(kw_only=True)
class Stop(rc.Parameterized):
    when: rc.Opportunity = rc.fields.opportunity()


@attrs.frozen(kw_only=True)
class Strange(rc.ReplacementModel):
    name = "strange"

    lifetime: rc.Lifetime = rc.fields.lifetime()
    prices: rc.Numeric = rc.fields.numbers("price by year", at_least=0)
    visits: int = rc.fields.chosen("visits in a life", at_least=1, integer=True)
    effort: float = rc.fields.chosen("share of the damage undone", at_most=1)
    stops: tuple = rc.fields.items("occasions", Stop)
    require: float = rc.fields.number("spares required", default=0)

    def cycle(self, x):
        return 1 + x**2, x

    @rc.measure("share of the time at work")
    def availability(self, x):
        return x / (1 + x)


@pytest.fixture
def strangers(scratch_registry):
    for cls in (Rayleigh, Shutdowns, Strange):
        rc.register(cls)


@functools.cache
def validator(name, _installed):
    return Draft202012Validator(rc.schema(name))


def is_valid(scenario):
    """The verdict of the schema for any scenario, which that of the scenario's model must share."""
    installed = tuple(rc.models())
    verdict = validator(None, installed).is_valid(scenario)
    if scenario.get("model") in installed:
        assert validator(scenario["model"], installed).is_valid(scenario) == verdict
    return verdict


def without(table, key):
    return {name: value for name, value in table.items() if name != key}


def test_the_schemas_are_valid_and_printed(strangers, cli):
    for name in (None, "age", "strange"):
        printed = cli("schema", *filter(None, [name])).json
        assert printed == rc.schema(name)
        assert printed["$schema"] == Draft202012Validator.META_SCHEMA["$id"]
        Draft202012Validator.check_schema(printed, Draft202012Validator.FORMAT_CHECKER)
    assert "Did you mean 'age'" in cli("schema", "agee", "--json").json["error"]


def test_an_editor_finds_meanings_defaults_and_choices(strangers):
    schema = rc.schema("age")
    keys = schema["properties"]
    assert keys["preventive_cost"]["description"] == "cost of a scheduled replacement"
    assert (keys["discount_rate"]["default"], keys["discount_rate"]["minimum"]) == (0, 0)
    families = schema["$defs"]["continuous-lifetime"]["else"]["properties"]["family"]["enum"]
    assert {"weibull", "mixture", "rayleigh"} <= set(families)
    assert "geometric" not in families
    assert rc.schema("strange")["properties"]["maximize"]["enum"] == ["cost", "availability"]
    assert "strange" in rc.schema()["properties"]["model"]["enum"]


def test_a_fault_is_reported_once_and_in_its_place():
    scenario = AGE | {"lifetime": MIXED | {"components": [LIFE, LIFE | {"shape": -1}]}}
    (fault,) = Draft202012Validator(rc.schema()).iter_errors(scenario)
    assert fault.json_path == "$.lifetime.components[1].shape"


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example["model"])
def test_examples_and_saved_models(example):
    assert is_valid(example)
    assert is_valid(rc.load(example).to_dict())
    assert is_valid(without(example, "model"))


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_the_manuals_files(path):
    assert is_valid(tomllib.loads(path.read_text(encoding="utf-8")))


@pytest.mark.parametrize(
    "scenario",
    [
        AGE | {"$schema": "./scenario.schema.json", "version": 1, "age": [3, 4]},
        AGE | {"failure_cost": [[2], [3]], "lifetime": LIFE | {"shape": [1, 2, 3]}},
        AGE | {"lifetime": " weibull ( shape = 2,\n scale=9 ) "},
        AGE | {"lifetime": "(family=exponential, scale=9)"},
        AGE | {"lifetime": {"family": "competing", "components": [MIXED, LIFE]}},
        AGE | {"lifetime": MIXED | {"weights": [[0.5, 0.5], [0.1, 0.9]]}},
        AGE | {"lifetime": {"family": "scipy", "name": "truncnorm", "a": 0, "b": "inf"}},
        AGE | {"lifetime": {"records": PUMPS, "family": "Weibull", "fixed": {"shape": 2}}},
        AGE | {"lifetime": {"records": PUMPS, "ignore": [], "decimal": "point", "family": "gamma"}},
        RANKED | {"lifetime": {"family": "discretized", "lifetime": LIFE, "step": 1}},
        RANKED | {"priority": "Scheduled, opportunity, failure"},
        RANKED | {"priority": ["scheduled", "failure"]},
        RANKED | {"priority": {"scheduled,failure": [0.4, 1], "failure,scheduled": [0.6, 0]}},
        STRANGE,
        STRANGE | {"prices": "1, 2.5, 1e3", "visits": "never", "effort": 0.5},
        STRANGE | {"prices": [[1, 2], [3, 4]], "visits": [2, "inf"]},
        STRANGE | {"visits": math.inf, "effort": None, "require": 2},
        STRANGE
        | {"stops": [{"when": {"family": "shutdowns", "gap": 2}}, "(when=poisson(rate=1))"]},
    ],
)
def test_what_the_loader_takes(scenario, strangers):
    assert is_valid(rc.load(scenario).to_dict())
    assert is_valid(scenario)


def test_a_toml_date_among_the_options_of_records():
    assert is_valid(AGE | {"lifetime": {"records": "a.csv", "as_of": datetime.date(2024, 12, 31)}})


@pytest.mark.parametrize(
    "scenario",
    [
        AGE | {"model": "agee"},
        AGE | {"version": 2},
        AGE | {"age": -1},
        AGE | {"repair_cost": 1},
        AGE | {"failure_cost": [[1], [-1]]},
        without(AGE, "failure_cost"),
        AGE | {"lifetime": "weibul(shape=2, scale=9)"},
        AGE | {"lifetime": RANKED["lifetime"]},
        AGE | {"lifetime": MIXED | {"components": [LIFE, without(LIFE, "scale")]}},
        AGE | {"lifetime": {"family": "scipy", "name": "gama", "a": 2}},
        AGE | {"lifetime": {"records": PUMPS, "tme": "Hours"}},
        AGE | {"lifetime": {"records": PUMPS, "shape": 2}},
        AGE | {"lifetime": {"records": PUMPS, "fixed": {"shap": 2}}},
        RANKED | {"priority": "failure"},
        RANKED | {"priority": "failure,scheduled,failure"},
        RANKED | {"priority": {"failure,sceduled": 1}},
        STRANGE | {"prices": 1},
        STRANGE | {"prices": [1] * 1001},
        STRANGE | {"prices": "dear"},
        STRANGE | {"visits": 1.5},
        STRANGE | {"effort": "inf"},
        STRANGE | {"require": "availability>=0.9"},
        STRANGE | {"stops": [{"when": {"family": "shutdowns"}}]},
        STRANGE | {"lifetime": {"family": "rayleigh", "scale": 0}},
    ],
)
def test_what_the_loader_refuses(scenario, strangers):
    with pytest.raises(rc.InputError):
        rc.load(scenario)
    assert not is_valid(scenario)


@pytest.mark.parametrize(
    ("scenario", "valid"),
    [
        (AGE | {"choose": {"failure_cost": [1, math.inf], "lifetime.shape": "1..inf"}}, True),
        (without(AGE, "failure_cost") | {"choose": {"failure_cost": [1, "inf"]}}, True),
        (without(AGE, "failure_cost") | {"search_choose": {"failure-cost": "0.5..2"}}, True),
        (without(AGE, "failure_cost") | {"choose": {"preventive_cost": [1, 2]}}, False),
        (AGE | {"lifetime": without(LIFE, "scale"), "choose": {"lifetime.scale": [1, 2]}}, True),
        (
            AGE | {"lifetime": without(LIFE, "scale"), "choose": {"lifetime": {"scale": "1..2"}}},
            True,
        ),
        (AGE | {"lifetime": without(LIFE, "scale"), "choose": {"failure_cost": [1, 2]}}, False),
        (AGE | {"choose": {"failure_cots": [1, 2]}}, False),
        (AGE | {"choose": {"failure_cost": [1]}}, False),
        (AGE | {"choose": {"lifetime": {"scale": "1-2"}}}, False),
        (AGE | {"choose": {f"lifetime.components.{i}.scale": [1, 2] for i in range(4)}}, False),
        (AGE | {"minimize": "cost", "require": ["cost<=2", "cost >= 1"]}, True),
        (AGE | {"require": "cost"}, False),
        (
            STRANGE | {"search_maximize": "availability", "search_require": "availability>=0.9"},
            True,
        ),
        (STRANGE | {"maximize": "availabilty"}, False),
        (STRANGE | {"search_require": ["availabilty>=0.9"]}, False),
        (POOL | {"repair_cost": 3, "prices": [1], "maximize": "availability"}, True),
        (POOL | {"require": 2}, True),
        (POOL | {"require": "cost<=2"}, True),
        (POOL | {"repair_cost": -3}, False),
        (POOL | {"modle": "age"}, False),
        (POOL | {"lifetime": without(LIFE, "scale")}, False),
    ],
)
def test_searches_and_pools(scenario, valid, strangers):
    assert is_valid(scenario) == valid


def places(holder):
    for key in holder if isinstance(holder, dict) else range(len(holder)):
        yield holder, key
        if isinstance(holder[key], dict | list):
            yield from places(holder[key])


@pytest.mark.slow
def test_schema_and_loader_agree_on_random_slips():
    rng = random.Random(0)
    values = [-1, 0, 0.5, 1, 2.5, 7, [1, 2], [[0.5], [1]], [], [-1], "five", None, {}, LIFE]
    # The loader's words for what the manual says that the schema leaves unchecked.
    unchecked = ("whose sum is", "broadcast", "must be discrete")
    verdicts = []
    for _ in range(1000):
        scenario = copy.deepcopy(rng.choice([*EXAMPLES, AGE | {"lifetime": MIXED}]))
        holder, key = rng.choice([place for place in places(scenario) if place[1] != "model"])
        if (slip := rng.random()) < 0.7:
            value = rng.choice(values)
            if isinstance(holder, list) and isinstance(value, list):
                continue  # a ragged array, which no schema can tell
            holder[key] = value
        elif slip < 0.85 and isinstance(holder, dict):
            holder[f"{key}x"] = holder.pop(key)
        else:
            del holder[key]
        try:
            rc.load(scenario)
        except rc.InputError as error:
            if any(words in str(error) for words in unchecked) or is_own_rule(error):
                continue
            verdicts.append(False)
        else:
            verdicts.append(True)
        assert is_valid(scenario) == verdicts[-1], scenario
    assert min(verdicts.count(True), verdicts.count(False)) > 100


def is_own_rule(error):
    """Whether a class's `validate` raised the error, or the one that the loader reworded."""
    if error is None:
        return False
    frames = traceback.extract_tb(error.__traceback__)
    return any(frame.name == "validate" for frame in frames) or is_own_rule(error.__context__)
