import csv
import os

import pytest

import replacement_core as rc

REGISTER = "id,age,failure_cost\n007,100,\n008,900,8\n009,5,0.5\n"


@pytest.fixture
def words(examples, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "assets.csv").write_text(REGISTER)
    return examples / "pump.toml", "assets.csv"


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_a_plan_and_its_summary(cli, words, tmp_path):
    done = cli("fleet", *words, "--output", "plan.csv", "--preventive-cost", 2, "--json")
    best = rc.load({**rc.load(words[0]).to_dict(), "preventive_cost": 2}).optimize()
    first, overdue, never = rows = rows_of(tmp_path / "plan.csv")
    assert done.exit_code == 0
    assert done.stderr.splitlines() == [
        "Read 3 rows of assets.csv",
        "  columns used: 'age', 'failure_cost'",
        "Plan saved to plan.csv",
    ]
    assert (first["id"], float(first["due_in"])) == ("007", pytest.approx(best.decision - 100))
    assert overdue["due_in"] == "0"
    assert (never["decision"], never["kind"], never["due_in"]) == ("inf", "never", "inf")
    assert (done.json["kinds"], done.json["due_now"]) == ({"interior": 2, "never": 1}, 1)
    assert done.json["totals"][0]["cost"] == pytest.approx(sum(float(row["cost"]) for row in rows))


def test_bad_rows_are_told_by_line_and_the_rest_are_solved(cli, words, tmp_path):
    (tmp_path / "assets.csv").write_text("id,age,failure_cost,shape\n1,1,4,\n\n2,1,\x1b[31mx,\n")
    done = cli("fleet", *words, "--output", "plan.csv")
    assert done.exit_code == 1
    assert "column 'shape' is not used. Did you mean 'lifetime.shape'?" in done.stderr
    assert (
        "1 of 2 rows failed:\n  line 4: failure_cost: '\\x1b[31mx' is not a number" in done.stderr
    )
    assert [row["kind"] for row in rows_of(tmp_path / "plan.csv")] == ["interior", "failed"]


@pytest.mark.parametrize(
    ("command", "flags", "message"),
    [
        ("fleet", ["--output", "./assets.csv"], "is the register itself"),
        ("forecast", ["--output", "assets.csv"], "is the register itself"),
        ("fleet", ["--output", "plan.pdf"], "end its name in"),
        ("fleet", ["--workers", "2", "--scheduler", "tcp://"], "not both"),
        ("fleet", ["--workers", "0"], "--workers"),
        ("fleet", ["--preventive-cost", "-1", "--output", "plan.csv"], "preventive_cost must be"),
        ("forecast", ["--model", "block"], "offers no forecast"),
        ("forecast", ["--periods", "5000"], "<= 1000"),
    ],
)
def test_refusals_leave_the_folder_alone(cli, words, tmp_path, command, flags, message):
    done = cli(command, *words, *flags)
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == [REGISTER]


def test_an_interruption_leaves_the_earlier_plan(cli, words, tmp_path, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    (tmp_path / "plan.csv").write_text("earlier")
    monkeypatch.setattr(os, "fsync", interrupt)
    assert cli("fleet", *words, "--output", "plan.csv").exit_code == 130
    assert sorted(path.read_text() for path in tmp_path.iterdir()) == ["earlier", REGISTER]


@pytest.mark.slow
def test_workers_on_a_terminal_write_the_same_plan(cli, words, tmp_path, on_a_terminal):
    cli("fleet", *words, "--output", "here.csv")
    flags = "--workers", "2", "--output", "there.csv"
    with on_a_terminal("-m", "replacement_core", "fleet", *words, *flags) as (process, read_until):
        read_until(b"Plan saved")
    assert process.returncode == 0
    assert (tmp_path / "there.csv").read_bytes() == (tmp_path / "here.csv").read_bytes()


def test_a_forecast_as_json_table_and_plot(cli, words, tmp_path):
    flags = "--periods", 6, "--period-length", 168
    done = cli("forecast", *words, *flags, "--json", "--output", "f.csv", "--plot", "f.png")
    expected = rc.forecast(rc.plan_fleet(*words), 6, 168)
    assert (done.exit_code, done.json) == (0, expected.to_dict())
    assert [float(row["spend"]) for row in rows_of(tmp_path / "f.csv")] == expected.spend.tolist()
    assert (tmp_path / "f.png").read_bytes().startswith(b"\x89PNG")
    total = cli("forecast", *words, *flags).stdout.splitlines()[7].split()
    assert total[:2] == ["total", f"{expected.preventive.sum():.2f}"]


def test_a_forecast_says_what_it_left_out(cli, words, tmp_path):
    (tmp_path / "assets.csv").write_text("id,age\n1,5\n2,\n")
    done = cli("forecast", *words)
    assert done.exit_code == 1
    assert done.stderr.endswith("Warning: 1 of 2 assets are left out: no age\n")
    (tmp_path / "assets.csv").write_text("id,failure_cost\n1,5\n")
    assert "a forecast needs today's ages" in cli("forecast", *words).stderr
