"""A refusal that an option answers names that option, and its choices settle it."""

import ast
import re
from pathlib import Path

import pytest

import replacement_core as rc
from replacement_core.errors import failure
from replacement_core.io.records.read_records import read_records

AGE = {
    "model": "age",
    "lifetime": {"family": "weibull", "shape": 2.5, "scale": 40},
    "failure_cost": 5000,
    "preventive_cost": 1000,
}
FLAG = re.compile(r"--[a-z{]")
CLOCK = "Engine,Age/ " + "/ ".join(f"{name},{age}" for name in "abc" for age in (10, 20, 30))


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "r.csv").write_text(text.replace("/ ", "\n"), encoding="utf-8")
        return tmp_path / "r.csv"

    return save


def question(call, **options):
    with pytest.raises(rc.InputError) as caught:
        call(**options)
    assert not FLAG.search(str(caught.value))
    return caught.value


def check_round_trip(call, options, option, choices):
    """`choices` is a list, or else a value to give where they cannot be listed."""
    error = question(call, **options)
    listed = isinstance(choices, list)
    assert (error.option, error.choices) == (option, choices if listed else [])
    for choice in choices if listed else [choices]:
        call(**options | {option: choice})


@pytest.mark.parametrize(
    ("text", "options", "option", "choices"),
    [
        ("time,status/ 5,1/ 7,0", {}, "failed_code", ["0", "1"]),
        ("time,status/ 5,kaputt/ 7,läuft", {"status": 2}, "failed_code", ["kaputt", "läuft"]),
        ("time,status/ 5,F/ 7,S", {"failed_code": 1}, "failed_code", ["f", "s"]),
        ("time,status/ 5,F/ 7,Spare", {}, "running_code", ["Spare"]),
        ("time,Mode/ 5,seal/ 7,sold off", {"mode": "Mode"}, "running_code", ["sold off"]),
        ("age,hours/ 5,6", {}, "time", ["age", "hours"]),
        ("hours,id,hours/ 5,a,6", {}, "time", ["1", "3"]),
        ("hours,id,hours/ 5,a,6", {"time": "hours"}, "time", ["1", "3"]),
        ("a,b,site/ 5,6,north", {}, "time", ["a", "b"]),
        ("hours/ 5", {"time": "huors"}, "time", ["hours"]),
        ("L,U,T/ 240,440,5/ 40,240,18", {}, "time", ["T"]),
        ("year,failures/ 2019,4/ 2020,6", {}, "time", ["year"]),
        ("Hours at install,Hours at removal/ 900,905", {}, "time", ["Hours at removal"]),
        ("time,flag/ 5,1/ 7,0", {"failed_code": 1}, "status", ["flag"]),
        ("hours,Number of pumps/ 5,4/ 7,2", {}, "count", ["Number of pumps"]),
        ("L,U,T/ 240,440,5", {"lower": "L", "upper": "U"}, "entry", ["T"]),
        ("Time to failure,Survivors/ 5,7/ 6,9", {}, "ignore", ["Survivors"]),
        ("age,at risk/ 1,90/ 2,80", {}, "ignore", ["at risk"]),
        ("Age,Unit,failed/ 100,hours,1/ 30,days,0", {}, "by", ["Unit"]),
        ("hours,Load/ 5,1a/ 6,2b/ 7,3c", {"covariate": "Load"}, "category", ["Load"]),
        ("installed,removed/ 2020-01-01,", {}, "as_of", "2021-01-01"),
        ("Date/ 2020-01-01/ 2021-01-01", {}, "when", ["Date"]),
        ("Order,Date,Hours/ 41,2020-01-01,5/ 42,2020-03-01,2", {}, "when", ["Date"]),
        (CLOCK, {}, "when", ["Age"]),
        ("km,Part/ 1,pads/ 2,belt/ 3,pads", {"when": "km"}, "by", ["Part"]),
        ("km,Step/ 1,Done/ 2,Void/ 3,Done/ 4,Open", {"when": "km"}, "where", ["Step!=Void"]),
        ("km,Nr/ 1,K1/ 2,K2/ 3,K3/ 4,K1/ 5,K4/ 6,K5", {"when": "km"}, "asset", ["Nr"]),
        ("Unit,km/ a,1/ b,9", {"when": "km"}, "start", 0),
        ("Date/ 2020-01-01/ 2999-01-01", {"when": "Date"}, "as_of", "2021-01-01"),
    ],
)
def test_a_choice_settles_a_question_about_records(saved, text, options, option, choices):
    path = saved(text)
    check_round_trip(lambda **given: read_records(path, **given), options, option, choices)


@pytest.mark.parametrize(
    ("text", "options", "option", "choices"),
    [
        ("Age (km)/ 5/ 7", {"time_unit": "cycles"}, "time_unit", ["km"]),
        ("Age (years)/ 5/ 7", {"time_unit": "km"}, "per_year", 9000),
    ],
)
def test_a_choice_settles_a_question_about_units(saved, text, options, option, choices):
    path, options = saved(text), options | {"family": "exponential"}
    check_round_trip(lambda **given: rc.fit_file(path, **given), options, option, choices)


DATING = {"as_of": "2024-12-31", "unit": "years"}
UNITS = ["hours", "days", "weeks", "months", "years"]
STARTS = ["Installed", "Commissioned"]


@pytest.mark.parametrize(
    ("text", "options", "option", "choices"),
    [
        ("id,Installed/ a,2020-01-01", {"as_of": "2024-12-31"}, "unit", UNITS),
        ("id,Installed/ a,2020-01-01", {"unit": "years"}, "as_of", "2024-12-31"),
        ("id,Installed,Commissioned/ a,2020-01-01,2020-02-01", DATING, "installed", STARTS),
        ("id,Born/ a,2020-01-01", DATING, "installed", ["Born"]),
    ],
)
def test_a_choice_settles_a_question_about_a_register(saved, text, options, option, choices):
    path = saved(text)
    check_round_trip(lambda **given: rc.plan_fleet(AGE, path, **given), options, option, choices)


def test_the_register_has_its_own_spelling(saved):
    error = question(lambda: rc.plan_fleet(AGE, saved("id,Born/ a,2020-01-01"), **DATING))
    assert str(error).endswith("name it with the register's installed=")
    assert failure(error).endswith("name it with --register.installed")


def test_an_account_that_follows_a_failed_fit_is_spelt_with_keywords(saved):
    log = saved("Pump,Date/ a,2020-01-01/ a,2020-02-01")
    with pytest.raises(rc.InputError, match=r"\(as_of= gives another\)") as caught:
        rc.fit_file(log, when="Date", family="weibull")
    assert "(--as-of gives another)" in failure(caught.value)


def test_no_text_of_the_readers_spells_a_flag():
    package = Path(rc.__file__).parent
    records = (package / "io" / "records").rglob("*.py")
    paths = [*(package / "io").glob("*.py"), *records, *package.glob("fleet/register/*.py")]
    for path in (path for path in paths if path.name != "options.py"):
        nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        texts = [str(node.value) for node in nodes if isinstance(node, ast.Constant)]
        assert not [text for text in texts if FLAG.search(text) or text.endswith("--")], path
