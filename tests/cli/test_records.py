"""Logs, groups and registers through the commands. The records are simulated."""

import csv
import io
import json

import attrs
import jsonschema
import numpy as np
import pytest
from click.testing import CliRunner

import replacement_core as rc
from replacement_core.cli import main

COSTS = ["--failure-cost", 5, "--preventive-cost", 1]
AGE = {"model": "age", "failure_cost": 5, "preventive_cost": 1}
SCALES = {"coast": 100, "inland": 800}


@pytest.fixture
def lives(tmp_path, monkeypatch):
    """Writes sites.csv, which has a site without failures too, and a register."""
    monkeypatch.chdir(tmp_path)
    rng = np.random.default_rng(0)
    lives = {site: (scale * rng.weibull(3, 15)).round(1) for site, scale in SCALES.items()}
    lines = [f"{age},failed,{site}" for site, ages in lives.items() for age in ages]
    (tmp_path / "sites.csv").write_text("\n".join(["Hours,Status,Site", *lines, "9,running,new"]))
    (tmp_path / "assets.csv").write_text("id,site,age\n1,Inland,5\n2,coast,5\n3,new,5\n4,moon,5\n")
    return lives


@pytest.fixture
def best(lives):
    laws = {site: rc.fit(ages, family="weibull").lifetime for site, ages in lives.items()}
    return {
        site: rc.load({**AGE, "lifetime": law}).optimize().decision for site, law in laws.items()
    }


def test_each_group_is_fitted_as_it_would_be_alone(cli, lives):
    done = cli(
        "fit", "sites.csv", "--by", "Site", "--family", "weibull", "--json", "--plot", "a.svg"
    )
    *fitted, refused = done.json["groups"]
    for group, (site, ages) in zip(fitted, lives.items(), strict=True):
        assert group["group"] == {"Site": site}
        assert group["fits"][0]["lifetime"] == rc.fit(ages, family="weibull").lifetime.to_dict()
    assert "no failures" in refused["error"]
    assert done.exit_code == 1
    fits = rc.fit_file("sites.csv", by="Site", family="weibull")
    assert (list(fits), list(fits.refused)) == (list(SCALES), ["new"])
    assert [row["Site"] for row in fits.rows()] == list(SCALES)


def test_optimize_answers_for_each_group(cli, best):
    words = [
        "optimize",
        "age",
        *COSTS,
        "--records",
        "sites.csv",
        "--family",
        "weibull",
        "--draws",
        0,
    ]
    groups = cli(*words, "--by", "Site", "--where", "Site!=new", "--json").json["groups"]
    assert {one["group"]["Site"]: one["decision"] for one in groups} == best
    assert "Site 'new'\nNot fitted" in cli(*words, "--by", "Site").stdout
    assert "--plot takes one group" in cli(*words, "--by", "Site", "--plot", "a.png").stderr
    with pytest.raises(rc.InputError, match="choose one group with `where`"):
        rc.load({**AGE, "lifetime": {"records": "sites.csv", "family": "weibull", "by": "Site"}})


def test_a_fleet_gives_each_asset_the_lifetime_of_its_group(cli, best, tmp_path):
    words = ["fleet", "age", "assets.csv", *COSTS, "--records", "sites.csv", "--family", "weibull"]
    assert cli(*words, "--by", "Site", "--output", "plan.csv").exit_code == 1
    plan = list(csv.DictReader(io.StringIO((tmp_path / "plan.csv").read_text())))
    assert [float(row["decision"]) for row in plan[:2]] == pytest.approx(
        [best["inland"], best["coast"]]
    )
    assert "Site 'new': there are no failures" in plan[2]["error"]
    assert "Site 'moon': the records have no such rows" in plan[3]["error"]
    assert "3 other assets get their lifetime" in cli(*words, "--where", "Site=coast").stderr


def test_a_scenario_holds_a_log_and_finds_its_register_beside_itself(cli, examples):
    path = examples / "records" / "work-orders.toml"
    fitted = cli("optimize", path, "--draws", 0, "--json").json["fitted"]["lifetime"]
    options = {"when": "Date", "as_of": "2024-12-31", "family": "weibull"}
    log, assets = (path.with_name(f"simulated-{name}.csv") for name in ("work-orders", "register"))
    assert fitted == rc.fit_file(log, assets=assets, **options).lifetime.to_dict()
    table = {"records": "a", "assets": "b", "repaired": True, "where": {"x": [1]}, "asset": ["c"]}
    jsonschema.validate({**AGE, "lifetime": table}, rc.schema("age"))


def test_a_scenario_cannot_write_a_file(lives):
    with pytest.raises(rc.InputError, match="unknown option for records 'save_lives'"):
        rc.load({**AGE, "lifetime": {"records": "sites.csv", "save_lives": "a.csv"}})


def test_standard_input():
    words = ["fit", "-", "--family", "exponential", "--json"]
    printed = json.loads(CliRunner().invoke(main, words, input="hours\n3\n9\n6\n").stdout)
    assert printed["fits"][0]["lifetime"]["scale"] == pytest.approx(6)
    assert printed["read"]["source"] == "standard input"


def test_a_parameter_keeps_its_name_and_the_long_flag_still_works(cli, scratch_registry, tmp_path):
    @attrs.frozen(kw_only=True)
    class Clashing(rc.get_model("minimal-repair")):
        name = "clashing"
        repaired: rc.Numeric = rc.fields.number("a number", default=0)
        start: rc.Numeric = rc.fields.number("a number", default=0)
        unit: rc.Numeric = rc.fields.number("a number", default=0)

    rc.register(Clashing)
    (tmp_path / "log.csv").write_text("Age\n40\n70\n85\n95\n")
    (tmp_path / "assets.csv").write_text("Installed\n2024-12-01\n")
    words = ["--records", tmp_path / "log.csv", "--family", "weibull", "--repair-cost", 1]
    words += ["--preventive-cost", 4, "--repaired", 2, "--start", 3, "--unit", 4]
    words += ["--lifetime.repaired", "--lifetime.start", 10]
    done = cli("optimize", "clashing", *words, "--draws", 0, "--json")
    law = rc.fit_file({"Age": [30, 60, 75, 85]}, repaired=True, family="weibull").lifetime
    assert done.json["fitted"]["lifetime"] == law.to_dict()
    dates = ["--as-of", "2024-12-31", "--register.unit", "days", "--output", tmp_path / "plan.csv"]
    assert cli("fleet", "clashing", tmp_path / "assets.csv", *words, *dates).exit_code == 0
    (row,) = csv.DictReader(io.StringIO((tmp_path / "plan.csv").read_text()))
    assert float(row["due_in"]) == pytest.approx(done.json["decision"] - 30)


@pytest.mark.parametrize(
    "words",
    [
        "fit sites.csv --plot link.png",
        "fit sites.csv --save-lives link.csv",
        "optimize age --plot link.png",
        "optimize age --save-lives link.csv",
        "sweep age --vary failure_cost=2,3 --output link.csv",
        "fleet age assets.csv --save-lives assets.csv",
        "forecast age assets.csv --plot link.png",
        "fit sites.csv --save-lives loop.csv",
    ],
)
def test_no_output_replaces_an_input(cli, lives, tmp_path, words):
    for name, target in [("link.png", "sites.csv"), ("link.csv", "sites.csv"), ("loop.csv",) * 2]:
        (tmp_path / name).symlink_to(target)
    before = [(tmp_path / name).read_text() for name in ("sites.csv", "assets.csv")]
    more = [] if words.startswith("fit") else [*COSTS, "--records", "sites.csv"]
    done = cli(*words.split(), *more, "--family", "weibull")
    assert (done.exit_code, "cannot write" in done.stderr) == (2, True)
    assert [(tmp_path / name).read_text() for name in ("sites.csv", "assets.csv")] == before
