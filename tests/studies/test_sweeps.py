import csv
import itertools

import numpy as np
import pytest

import replacement_core as rc

REPAIR = {"model": "minimal-repair", "lifetime": "weibull(shape=2, scale=10)", "repair_cost": 1}
PUMP = {"model": "age", "lifetime": "weibull(shape=2.5, scale=1000)", "preventive_cost": 1}


def test_a_grid_against_the_closed_form():
    cost, shape = np.array([[1], [4], [9]]), np.array([1.5, 3])
    found = rc.sweep(REPAIR, {"preventive-cost": cost[:, 0], "lifetime.shape": shape})
    assert found.decision == pytest.approx(10 * (cost / (shape - 1)) ** (1 / shape))
    points = [(row["preventive_cost"], row["lifetime.shape"]) for row in found.rows()]
    assert points == list(itertools.product([1, 4, 9], [1.5, 3]))


def test_tables_1_and_2_of_wu_qian_and_dohi(examples):
    vary = {"priority": ["scheduled,failure", "failure,scheduled"], "failure_cost": range(3, 8)}
    found = rc.sweep(examples / "pole-air-switches.toml", vary)
    assert found.decision.tolist() == [[10, 8, 8, 7, 7], [9, 8, 7, 7, 6]]


def test_each_point_equals_its_own_optimum():
    lifetimes = [rc.Gamma(shape=3, scale=300), "exponential(scale=900)"]
    vary = {"discount_rate": [0, 1e-3], "lifetime": lifetimes, "failure_cost": [3, 9]}
    for row in rc.sweep(PUMP, vary, upper=5000).rows():
        alone = rc.load(PUMP | {name: row[name] for name in vary}).optimize(upper=5000)
        assert (row["decision"], row["cost"]) == pytest.approx((alone.decision, alone.cost))
        assert (row["kind"], row["objective"]) == (alone.kind, alone.objective)


def test_entries_of_a_list_are_not_taken_for_a_list():
    scenario = {"model": "priority-age", "lifetime": "table(pmf=[0.5, 0.5])"}
    scenario |= {"failure_cost": 1, "preventive_cost": 1}
    found = rc.sweep(scenario, {"lifetime.pmf.0": [0.2, 0.8], "lifetime.pmf.1": [0.8, 0.2]})
    assert np.diag(found.cost) == pytest.approx([1 / 1.8, 1 / 1.2])
    assert "sum is 0.4" in found.error[0, 1]


def test_a_fitted_lifetime_can_be_varied_but_not_refitted(tmp_path):
    (tmp_path / "ages.csv").write_text("age\n2\n3\n4\n4\n5\n")
    lifetime = {"records": tmp_path / "ages.csv", "family": "weibull"}
    scenario = REPAIR | {"lifetime": lifetime, "preventive_cost": 1}
    found = rc.sweep(scenario, {"lifetime.shape": [2]})
    assert found.decision[0] == pytest.approx(rc.load(scenario).lifetime.scale)
    with pytest.raises(rc.InputError, match="fitted once"):
        rc.sweep(scenario, {"lifetime.family": ["gamma"]})


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({}, "one or more parameters"),
        ({"failure_cost": 3}, "a list of values"),
        ({"failure_cost": []}, "a list of values"),
        ({"failure_cots": [2, 3]}, "Did you mean 'failure_cost'"),
        ({"failure_cost": [2], "failure-cost": [3]}, "varied twice"),
        ({"failure_cost": itertools.count()}, "10,000 points"),
        ({"failure_cost": [[2, 3]]}, "one asset at a time"),
    ],
)
def test_a_bad_grid_is_refused(vary, message):
    with pytest.raises(rc.InputError, match=message):
        rc.sweep(PUMP, vary)


def test_every_format_holds_the_same_rows(cli, examples, tmp_path):
    command = ["sweep", examples / "pump.toml", "--vary", "failure_cost=-1,1,5"]
    as_json = cli(*command, "--json")
    as_csv = cli(*command, "--csv", "--output", tmp_path / "out.csv")
    refused, never, best = as_json.json["rows"]
    assert as_json.exit_code == as_csv.exit_code == 1
    assert (refused["kind"], never["kind"], never["decision"]) == ("failed", "never", None)
    rows = list(csv.DictReader(as_csv.stdout.splitlines()))
    assert [row["decision"] for row in rows] == ["", "inf", repr(best["decision"])]
    assert rows[0]["error"] == refused["error"]
    assert (tmp_path / "out.csv").read_text() == as_csv.stdout
    assert "493.05" in cli(*command).stdout


def test_a_value_is_never_a_spreadsheet_formula(cli, examples):
    vary = "priority='failure,scheduled','=1+1'"
    done = cli("sweep", examples / "pole-air-switches.toml", "--vary", vary, "--csv")
    assert done.stdout.splitlines()[2].startswith("'=1+1,")


def test_the_records_are_never_overwritten(cli, examples, tmp_path):
    records = tmp_path / "ages.csv"
    records.write_text("age\n2\n3\n4\n")
    flags = ["--lifetime", f"weibull(records='{records}')", "--output", records]
    done = cli("sweep", examples / "pump.toml", "--vary", "failure_cost=2", *flags)
    assert (done.exit_code, records.read_text()) == (2, "age\n2\n3\n4\n")
    assert "it is an input" in done.stderr
