import pytest

import replacement_core as rc
from replacement_core.scenario import parse_value

COSTS = ("--failure-cost", 5, "--preventive-cost", 1)


@pytest.fixture
def nist(examples, tmp_path):
    """The NIST example, with a coded status and headers that cannot be guessed."""
    text = (examples / "records" / "nist.csv").read_text()
    text = text.replace("failed", "0").replace("running", "1").replace("hours", "Dauer (Std)")
    (tmp_path / "nist (1).csv").write_text(text)
    return tmp_path / "nist (1).csv"


def test_fit_asks_until_the_file_reads_one_way_and_then_prints_json(cli, nist):
    assert "--time" in cli("fit", nist).stderr
    unsure = cli("fit", nist, "--time", "Dauer (Std)")
    assert unsure.exit_code == 2
    assert "--failed-code" in unsure.stderr
    done = cli("fit", nist, "--time", 1, "--failed-code", 0, "--json")
    assert "10 failures, 10 suspensions" in done.stderr
    assert (done.json["failures"], done.json["suspensions"]) == (10, 10)
    (weibull,) = (fit for fit in done.json["fits"] if fit["lifetime"]["family"] == "weibull")
    assert weibull["log_likelihood"] == pytest.approx(-75.135, abs=5e-4)


@pytest.mark.slow
def test_the_printed_lifetime_can_be_typed_back_even_with_q_near_one(cli, examples, tmp_path):
    path = examples / "records" / "simulated-pumps.csv"
    done = cli("fit", path, "--discrete", "--plot", tmp_path / "fit.png")
    typed = parse_value(done.stdout.partition("Best fit: ")[2].splitlines()[0])
    assert typed.pop("family") == "discrete-weibull"
    exact = rc.fit_file(path, discrete=True).lifetime
    assert rc.DiscreteWeibull(**typed).sf(900) == pytest.approx(exact.sf(900), rel=1e-4)
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")


def test_a_refusal_shows_what_was_read_and_its_remedy_works(cli, tmp_path):
    (tmp_path / "r.csv").write_text("age,event\n3,0\n4,0\n12,1\n")
    refused = cli("fit", tmp_path / "r.csv")
    assert refused.exit_code == 2
    assert "--fixed shape=2" in refused.stderr
    assert "columns used" in refused.stderr
    assert (
        "weibull(shape=2, scale=13)" in cli("fit", tmp_path / "r.csv", "--fixed", "shape=2").stdout
    )


def test_flags_and_a_scenario_name_records_alike(cli, nist):
    flags = ("--time", "Dauer (Std)", "--failed-code", 0, "--family", "weibull")
    by_flags = cli("optimize", "age", *COSTS, "--records", nist, *flags, "--json")
    scenario = nist.with_name("s.toml")
    scenario.write_text(
        f'model = "age"\nlifetime = {{ records = "{nist.name}", time = 1, failed_code = 0 }}'
    )
    assert cli("optimize", scenario, *COSTS, "--family", "weibull", "--json").json == by_flags.json
    published = rc.Weibull(shape=1.7208, scale=606.528)
    best = rc.get_model("age")(lifetime=published, failure_cost=5, preventive_cost=1).optimize()
    assert by_flags.json["decision"] == pytest.approx(best.decision, rel=1e-4)
    low, high = by_flags.json["uncertainty"]["decision_interval"]
    assert low < best.decision
    assert high is None
    assert "too few to show wear-out" in by_flags.stderr


@pytest.mark.parametrize(
    "command",
    [("optimize", "--draws", 0), ("compare",), ("sweep", "--vary", "discount_factor=1,0.9")],
)
def test_commands_say_what_was_read_and_name_the_best_family(cli, examples, command):
    records = examples / "records" / "simulated-pumps.csv"
    done = cli(command[0], "priority-age", *COSTS, "--records", records, *command[1:])
    assert done.exit_code == 0
    assert "28 failures, 32 suspensions" in done.stderr
    assert "discrete-weibull(" in done.stderr
    assert "the best of 3 families" in done.stderr


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--failed-code", 1), "--failed-code needs --records"),
        (("--records", "r.csv", "--lifetime", "exponential(scale=1)"), "does not go with"),
        (("--records", "r.csv", "--lifetime.shape", 2), "--fixed shape=VALUE"),
        (("--records", "missing.csv"), "cannot read missing.csv"),
        (("--records", "r.csv", "--fixed", "2"), "NAME=VALUE"),
    ],
)
def test_flags_that_do_not_fit_are_refused(cli, flags, message):
    done = cli("optimize", "age", *COSTS, *flags)
    assert done.exit_code == 2
    assert message in done.stderr


def test_flags_of_fit_repeat_beside_a_scenario_too(cli, tmp_path):
    (tmp_path / "r.csv").write_text("age,why,n,qty\n3,seal,1,7\n4,bearing,2,7\n12,upgrade,3,7\n")
    flags = ["--status", "why", "--failed-code", "seal", "--failed-code", "bearing"]
    flags += ["--ignore", "n", "--ignore", "qty", "--fixed", "shape=1", "--draws", 0, "--json"]
    flags += [*COSTS, "--records", tmp_path / "r.csv"]
    fitted = cli("optimize", "age", *flags, "--fixed", "location=0").json["fitted"]["lifetime"]
    assert fitted["scale"] == pytest.approx((3 + 4 + 12) / 2)
    fitted = cli("optimize", "priority-age", "--discrete", *flags).json["fitted"]["lifetime"]
    assert fitted["q"] == pytest.approx(1 - 2 / 19)


def test_a_chosen_family_whose_failure_rate_fades_is_pointed_out(cli, examples):
    words = ("compare", *COSTS, "--records", examples / "records" / "nist.csv")
    assert "falls again at great ages, as every loglogistic" in " ".join(cli(*words).stdout.split())
    assert "falls again" not in cli(*words, "--family", "loglogistic", "--json").stderr
    assert "falls again" in cli(*words, "--json").stderr
