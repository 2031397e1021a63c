"""A saved plan gives a caution that its rows share once, and labels it in the other rows."""

import pickle

import pytest

import replacement_core as rc
from replacement_core.io.tables import read_table

AGE = {"model": "age", "failure_cost": 5000, "preventive_cost": 1000}
LABEL = "[Caution {} applies: see the row that gives it in full]"


def saved(plan, path):
    plan.write(path)
    table = read_table(path)
    return [cell or "" for cell in table.columns[list(table.header).index("cautions")]]


@pytest.fixture
def poorly_fitted(examples):
    records = str(examples / "records" / "simulated-batch.csv")
    return AGE | {"lifetime": {"records": records, "family": "weibull"}}


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_only_the_first_row_that_has_it_gives_the_text(poorly_fitted, tmp_path, suffix):
    plan = rc.plan_fleet(poorly_fitted, {"age": [1, 2, 3, 4], "failure_cost": [-1, 5e3, 6e3, 7e3]})
    (text,) = plan.cautions[1]
    cells = saved(plan, tmp_path / f"plan{suffix}")
    assert cells == ["", f"[Caution 1, in full] {text}", LABEL.format(1), LABEL.format(1)]
    assert plan.cautions.tolist() == [(), (text,), (text,), (text,)]
    assert [row["cautions"] for row in plan.rows()] == ["", text, text, text]
    assert plan.to_dict()["cautions"] == [f"3 of 4 assets: {text}"]


def test_a_rows_own_caution_stays_whole(poorly_fitted, tmp_path):
    register = {"age": [800] * 3, "preventive_cost": [900, 1100, 1100]}
    plan = rc.plan_fleet(poorly_fitted, register, budget=1000, period_length=10)
    own = "Its replacement costs more than any period's budget."
    assert saved(plan, tmp_path / "plan.csv")[1:] == [f"{LABEL.format(1)} {own}"] * 2


def test_a_single_row_needs_no_label(poorly_fitted, tmp_path):
    plan = rc.plan_fleet(poorly_fitted, {"age": [1]})
    assert saved(plan, tmp_path / "plan.csv") == list(plan.cautions[0])


def test_a_fits_caution_is_labelled_though_some_rows_have_another_lifetime(poorly_fitted, tmp_path):
    register = {"age": [1, 2, 3], "lifetime": ["gamma(shape=3, scale=900)", "", ""]}
    cells = saved(rc.plan_fleet(poorly_fitted, register), tmp_path / "plan.csv")
    assert [cell[:20] for cell in cells] == ["", "[Caution 1, in full]", LABEL.format(1)[:20]]


def test_a_models_cautions_are_labelled_only_if_every_row_has_them(tmp_path):
    first, second, own = (f"{word} {'is a long caution, ' * 5}" for word in ("One", "Two", "Own"))

    class Wordy(rc.get_model("age")):
        def cautions_at(self, x):
            return {own: self.failure_cost < 7, first: True, second: True}

    model = Wordy(lifetime=rc.Weibull(shape=3, scale=9), failure_cost=5, preventive_cost=1)
    cells = saved(
        rc.plan_fleet(model, {"age": [1] * 3, "failure_cost": [5, 6, 8]}), tmp_path / "plan.csv"
    )
    labels = f"{LABEL.format(1)} {LABEL.format(2)}"
    assert cells[1:] == [f"{own} {labels}", labels]
    assert f"[Caution 2, in full] {second}".strip() in cells[0]


def test_a_copied_plan_can_still_be_written_and_forecast(tmp_path):
    law = rc.Weibull(shape=3, scale=9)
    plan = rc.plan_fleet(AGE | {"lifetime": law}, {"age": [1, 2]})
    copy = pickle.loads(pickle.dumps(plan))
    assert saved(copy, tmp_path / "plan.csv") == ["", ""]
    assert rc.forecast(copy).to_dict() == rc.forecast(plan).to_dict()
