import math
import os
import shlex
import subprocess
import sys

import pytest

import replacement_core as rc

WARRANTY = ["warranty-age", "--lifetime", "negative-binomial(shape=2, p=1/15)"]
WARRANTY += ["--purchase-cost", 200, "--downtime-cost", 200]


@pytest.fixture
def pump(cli, examples):
    return lambda *words: cli("optimize", examples / "pump.toml", *words)


def test_the_pole_air_switches(cli, examples):
    found = cli("optimize", examples / "pole-air-switches.toml", "--json").json
    assert (found["decision"], round(found["cost"], 4), found["kind"]) == (15, 0.1083, "interior")


def test_flags_alone_against_the_closed_form(cli):
    flags = ["--repair-cost=1", "--lifetime.shape", 2, "--preventive_cost", 4, "--at", 10]
    lifetime = ["--lifetime", "weibull(scale=10)"]
    found = cli("optimize", *flags, "minimal-repair", *lifetime, "--json").json
    assert (found["decision"], found["cost"]) == pytest.approx((20, 0.4))
    assert found["at"] == pytest.approx({"decision": 10, "cost": 0.5, "saving": 0.2})
    assert found["saving"] is None


def test_a_flag_overrides_the_file(pump):
    found = pump("--lifetime.shape", 1, "--json").json
    assert (found["decision"], found["kind"]) == (None, "never")
    assert found["cost"] == pytest.approx(5 / 1000)


def test_another_model_takes_what_it_needs_from_the_file(pump):
    done = pump("--model", "minimal-repair", "--repair-cost", 3, "--json")
    assert done.json["model"] == "minimal-repair"
    assert "minimal-repair does not use failure_cost" in done.stderr


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ([], "Replace at age 493.05."),
        (["--at", "never"], f"costs {5 / (1000 * math.gamma(1.4)):.5g}; the best saves 38.6%"),
        (["--failure-cost", 1.2], "This saves next to nothing"),
        (["--failure-cost", 1], "Run to failure."),
        (["--upper", 100], "upper limit of the search"),
        (["--upper", 100], "'run to failure' would cost 0.0056353, which is 44.4% less"),
        (["--upper", 100, "--at", 500], "less than any decision within the limits"),
        (["--lower", 900], "earliest decision allowed"),
        (["--discount-rate", 1e-4], "present value"),
        (["--failure-cost", "[1, 5]", "--at", 500], "cost at 500"),
    ],
)
def test_the_report_says(flags, words, pump):
    done = pump(*flags)
    assert words in " ".join(done.stdout.split())
    assert (done.exit_code, done.stderr) == (0, "")


def test_a_cost_of_nothing_is_explained_as_a_limit(cli):
    costs = ("--repair-cost", 5, "--preventive-cost", 1)
    done = cli("optimize", "minimal-repair", "--lifetime", "lognormal(mu=1, sigma=0.5)", *costs)
    assert "costs 0 only over an endless time" in done.stdout


@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        ("failure_cost = 5,000", "no thousands separators"),
        (r'lifetime = { records = "C:\Users\me.csv" }', "Windows path"),
        ("priority = “failure”", "straight quotation marks"),
        ('[lifetime]\nfamily = "exponential"\nscale = 1\nfailure_cost = 5', "above the line"),
        ('[lifetime]\nrecords = "r.csv"\nfailure_cost = 5', "above the line [lifetime]"),
    ],
)
def test_a_slip_in_toml_gets_its_remedy(text, remedy, cli, tmp_path):
    (tmp_path / "s.toml").write_text(f'model = "age"\n{text}', encoding="utf-8")
    assert remedy in cli("optimize", tmp_path / "s.toml").stderr


def test_digits_show_a_saving_that_floats_cannot(cli):
    flags = ["--salvage-rate", 1, "--lifetime.p", "1/12", "--digits", 50]
    text = cli("optimize", *WARRANTY, *flags).stdout
    assert "Replace at age 654." in text
    assert "1.5e-25%" in text


def test_a_degenerate_problem_is_explained(cli):
    done = cli("optimize", *WARRANTY, "--salvage-rate", 10)
    assert done.stdout.startswith("No best policy exists.\nA new unit could be sold")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--failure-cost", -1], "failure_cost must be a finite number >= 0, got -1"),
        (["--failure-cost", "1,5"], "got '1,5'"),
        (["--failure-cots", 1], "Did you mean --failure-cost"),
        (["--repair-cost", 1], "no option --repair-cost"),
        (["--shape", 2], "Write --lifetime.shape"),
        (["--failure-cost", "[5,000, 6,000]"], "leave out thousands separators"),
        (["--jsn"], "Did you mean --json"),
        (["--failure-cost", "--digits", 9], "--failure-cost needs a value"),
        (["--failure-cost", 2, "--failure_cost", 3], "given twice"),
        (["--lifetime", "weibull(2, 3)"], "--lifetime: cannot read"),
        (["--lifetime.family", "\x1b[2J"], r"\x1b[2J"),
        (["--at", "soon"], "--at must be a number, got 'soon'"),
        (["--at", -1], "the decision must be"),
        (["--lower", 5, "--upper", 2], "leave no decision"),
        (["--digits", 0], "digits must be"),
        (["--failure-cost", [[2]] * 200, "--preventive-cost", [1] * 200], "10,000 assets"),
    ],
)
def test_bad_input_gets_one_message(flags, message, pump):
    done = pump(*flags)
    assert (done.exit_code, done.stdout) == (2, "")
    assert done.stderr.startswith("Error: ")
    assert done.stderr.count("\n") == 1
    assert message in done.stderr


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["optimize", "aeg"], "Did you mean 'age'"),
        (["optimize", "age"], "missing parameters: lifetime, failure_cost, preventive_cost"),
        (["optimize", "absent.toml"], "cannot read absent.toml: no such file"),
        (["optimize", "--jsn", "age"], "Did you mean --json"),
        (["optimize", "pumps.xlsx"], "go after --records"),
        (["compare", "age", "--upper", 5], "no option --upper"),
        (["sweep", "age", "--vary", "shape=2,3"], "Write lifetime.shape"),
        (["optimize"], "Missing argument"),
        (["optimise", "age"], "Did you mean 'optimize'"),
    ],
)
def test_an_unusable_scenario(words, message, cli):
    done = cli(*words)
    assert done.exit_code == 2
    assert message in done.stderr


def test_help_lists_the_models_flags(cli, pump):
    assert "--discount-rate NUMBER" in pump("--help").stdout
    assert "--priority PRIORITY" in cli("optimize", "priority-age", "-h").stdout
    assert cli("optimize", "absent.toml", "--help").exit_code == 0
    assert "reproduce" in cli("--help").stdout


@pytest.mark.parametrize("name", rc.models())
def test_the_example_that_describe_prints_runs(name, cli):
    example = cli("describe", name).stdout.partition("\nExample\n")[2]
    done = cli(*shlex.split(example.replace("\\\n", ""))[1:])
    decision = rc.load(cli("describe", name, "--json").json["examples"][0]).optimize().decision
    assert done.exit_code == 0
    assert decision == math.inf or f"{decision:.5g}" in done.stdout


def test_models_filters(cli):
    listed = cli("models", "--discrete", "--no-opportunities", "--json").json
    assert [model["name"] for model in listed] == [*rc.models(discrete=True, opportunities=False)]


def test_a_real_process_imports_nothing_heavy(examples):
    command = [sys.executable, "-X", "importtime", "-m", "replacement_core", "optimize"]
    done = subprocess.run(
        [*command, examples / "pump.toml"],
        capture_output=True,
        text=True,
        check=True,
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
    )
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert done.stdout.startswith("Replace at age 493.05.")
    assert "click" in imported
    assert imported.isdisjoint({"scipy.stats", "scipy.optimize", "scipy.integrate", "matplotlib"})


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (
            "overhaul --repair-cost 2 --preventive-cost 1 --overhaul-cost 5 --age-retained 0.3",
            "Replace every 644.39; never overhaul.",
        ),
        (
            "minimal-repair-count --repair-cost 9 --preventive-cost 5 --failure-cost 5",
            "Set no age limit; replace at the first failure, and never repair.",
        ),
        ("minimal-repair --repair-cost 2 --preventive-cost 1", "'repair for ever' is infinite\n"),
        (
            "opportunistic-age --failure-cost 20 --opportunistic-cost 0.1 --age 30 "
            "--opportunity poisson(rate=0.001)",
            "is due now; then take the first opportunity",
        ),
        ("age --failure-cost 5 --preventive-cost 1 --at 0", "costs infinitely much"),
    ],
)
def test_an_answer_at_an_edge_reads_as_advice(cli, words, said):
    lifetime = "--lifetime", "weibull(shape=2.5, scale=1000)"
    assert said in cli("optimize", *words.split(), *lifetime).stdout
