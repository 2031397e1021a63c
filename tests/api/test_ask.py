"""Python gets from `ask` what the command prints and writes."""

import pickle
import re
import shlex
import shutil
from pathlib import Path

import attrs
import pandas as pd
import pytest

import replacement_core as rc
from replacement_core.options import COMMANDS

COSTS = {"failure_cost": 5000, "preventive_cost": 1000}
COST_FLAGS = "--failure-cost 5000 --preventive-cost 1000"
SITES, PUMPS = "records/simulated-sites.csv", "records/simulated-pumps.csv"
STATIONS = "fleet/stations.toml fleet/simulated-stations.csv"
AMBIGUOUS = {"Hours": [5, 7, 9, 12], "Status": [1, 0, 1, 1]}

# The command and its inputs, its flags, and the same as keywords.
QUESTIONS = [
    ("optimize pump.toml", "--at 500 --age 100", {"at": 500, "age": 100}),
    ("optimize pump.toml", "--at never --digits 20", {"at": "never", "digits": 20}),
    ("optimize pump.toml", "--failure-cost [2,5] --json", {"failure_cost": [2, 5], "json": True}),
    ("optimize pump.toml", "--lifetime.shape 3 -v", {"lifetime.shape": 3, "verbose": True}),
    (
        "optimize age",
        f"--lifetime 'weibull(shape=2, scale=9)' {COST_FLAGS} --time-unit years --currency EUR",
        {
            "lifetime": rc.Weibull(shape=2, scale=9),
            **COSTS,
            "time_unit": "years",
            "currency": "EUR",
        },
    ),
    (
        "optimize pump-downtime.toml",
        "--require availability>=0.9999 --require cost<=9",
        {"require": ["availability>=0.9999", "cost<=9"]},
    ),
    (
        "optimize pump.toml",
        "--choose preventive_cost=1..2",
        {"choose": {"preventive_cost": (1, 2)}, "at": None},
    ),
    (
        "optimize age",
        f"--records {SITES} --by Site --family weibull {COST_FLAGS} --draws 20",
        {"records": Path(SITES), "by": "Site", "family": "weibull", **COSTS, "draws": 20},
    ),
    (
        "compare",
        f"--lifetime 'weibull(shape=2, scale=9)' {COST_FLAGS}",
        {"lifetime": "weibull(shape=2, scale=9)", **COSTS},
    ),
    ("sweep pump.toml", "--vary failure_cost=2:3", {"vary": {"failure_cost": [2, 3]}}),
    ("sweep pump.toml", "--vary failure_cost=2,3 --csv", {"vary": "failure_cost=2,3", "csv": True}),
    ("simulate pump.toml", "--cycles 1000 --seed 3", {"cycles": 1000, "seed": 3}),
    (
        f"fit {SITES}",
        "--family weibull --fixed shape=2 --where Site=coast --b-lives 5,50 --confidence 0.9",
        {"family": "weibull", "fixed": {"shape": 2}, "where": {"Site": "coast"}}
        | {"b_lives": [5, 50], "confidence": 0.9},
    ),
    (
        f"fleet {STATIONS}",
        "--as-of 2025-12-31 --budget 90000,60000 --register.where Site=Northfield",
        {"as_of": "2025-12-31", "budget": [90000, 60000], "register.where": {"Site": "Northfield"}},
    ),
    (
        f"forecast {STATIONS}",
        "--as-of 2025-12-31 --periods 2 --level 0.9",
        {"as_of": "2025-12-31", "periods": 2, "level": 0.9},
    ),
    ("models", "--continuous --discounting", {"continuous": True, "discounting": True}),
    ("describe age", "", {}),
    ("schema age", "", {}),
    ("plugins", "", {}),
    ("check exponential", "--verbose", {"verbose": True}),
    ("reproduce rebate-warranty", "--summary", {"summary": True}),
]


@pytest.fixture(autouse=True)
def _among_the_examples(examples, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(examples, tmp_path / "examples"))


def test_the_questions_cover_every_command():
    assert {words.split()[0] for words, *_ in QUESTIONS} == {*COMMANDS} - {"new-plugin"}


@pytest.mark.parametrize(("words", "flags", "keywords"), QUESTIONS, ids=[q[0] for q in QUESTIONS])
@pytest.mark.slow
def test_the_text_and_the_json_are_the_commands(words, flags, keywords, cli, capsys):
    answer = rc.ask(*words.split(), **keywords)
    assert capsys.readouterr() == ("", "")
    done = cli(*words.split(), *shlex.split(flags))
    assert f"{answer}\n" == done.stdout
    assert "".join(f"{note}\n" for note in answer.notes) == done.stderr
    assert int(answer.failed) == done.exit_code
    as_json = [word for word in shlex.split(flags) if word != "--csv"]
    assert answer.to_dict() == cli(*words.split(), *as_json, "--json").json
    assert '<div class="replacement-answer' in answer._repr_html_()


def test_a_new_plugin_is_written():
    answer = rc.ask("new-plugin", "my-policy")
    assert all(Path(path).is_file() for path in answer.to_dict()["files"])
    assert "replacement check my-policy" in str(answer)


@pytest.mark.parametrize(
    ("words", "keywords"),
    [
        ("optimize records/pumps.toml", {"at": 800, "draws": 20}),
        (f"fit {PUMPS}", {"family": "weibull"}),
        (f"fleet {STATIONS}", {"as_of": "2025-12-31", "budget": 60000}),
    ],
)
@pytest.mark.slow
def test_the_report_is_the_commands(words, keywords, cli):
    flags = (word for key, v in keywords.items() for word in (f"--{key.replace('_', '-')}", v))
    assert cli(*words.split(), *flags, "--report", "by-command.html").exit_code == 0
    page = Path("by-command.html").read_text(encoding="utf-8")
    assert rc.ask(*words.split(), **keywords).to_html() == page


def test_any_answer_has_a_page_in_which_users_text_stays_text():
    records = {"Hours": [5, 7, 9, 12, 4, 8, 15, 11], "Part": ["<b>$x$"] * 4 + ["belt"] * 4}
    answer = rc.ask("sweep", "age", records=records, by="Part", vary="failure_cost=3,9", **COSTS)
    for html in (answer.to_html(), answer._repr_html_()):
        assert html.count("<table") == 2
        assert "&lt;b&gt;$x$" in html
        assert "<b>$x$" not in html


def test_an_answer_holds_the_objects_of_the_released_functions():
    answer = rc.ask("optimize", "records/pumps.toml", draws=20)
    assert answer.result.decision == rc.load("records/pumps.toml").optimize().decision
    assert answer.fits["lifetime"].lifetime == rc.fit_file(PUMPS, family="weibull").lifetime
    assert answer.uncertainty == rc.uncertainty("records/pumps.toml", draws=20)

    split = rc.ask("optimize", "records/pumps.toml", records=SITES, by="Site", draws=0)
    coast = rc.ask("optimize", "records/pumps.toml", records=SITES, where="Site=coast", draws=0)
    assert list(split.groups) == ["coast", "inland"]
    assert split.groups["coast"].to_dict() == coast.to_dict()


def test_objects_serve_as_inputs_and_files_are_written():
    register = pd.read_csv("fleet/simulated-transformers.csv")
    model = rc.load("fleet/transformers.toml")
    plan = rc.ask("fleet", model, register, output=Path("plan.csv")).result
    assert list(pd.read_csv("plan.csv")["decision"]) == pytest.approx(plan.decision)
    assert list(plan.decision) == list(rc.plan_fleet(model, register).decision)


def test_a_question_about_a_file_names_a_keyword_in_python_and_a_flag_in_the_command(cli):
    with pytest.raises(rc.InputError) as caught:
        rc.ask("optimize", "age", records=AMBIGUOUS, **COSTS)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.option, error.choices) == ("failed_code", ["0", "1"])
    assert "failed_code=" in str(error)
    assert "--" not in str(error)
    assert rc.ask("fit", AMBIGUOUS, **{error.option: error.choices[1]}).result.failures == 3

    pd.DataFrame(AMBIGUOUS).to_csv("lives.csv", index=False)
    refusal = cli("fit", "lives.csv", "--json").json
    assert (refusal["option"], refusal["choices"]) == ("failed_code", ["0", "1"])
    assert "--failed-code" in refusal["error"]


def test_a_warning_names_keywords_and_the_answer_flags():
    with pytest.warns(UserWarning, match="^as_of= has replaced") as caught:
        answer = rc.ask("fleet", *STATIONS.split(), as_of="2026-06-30")
    assert caught[0].filename == __file__
    assert any(caution.startswith("--as-of has replaced") for caution in answer.cautions)


@pytest.mark.parametrize(
    ("inputs", "keywords", "said"),
    [
        (["optimise"], {}, "Did you mean 'optimize'"),
        (["optimize"], {}, "optimize takes scenario by position, got 0"),
        (["fleet", "pump.toml"], {}, "takes scenario and register"),
        (["optimize", "pump.toml"], {"failure_cots": 3}, "Did you mean failure_cost=?"),
        (["optimize", "pump.toml"], {"at": [1, 2]}, "at= must be a number"),
        (["optimize", "pump.toml"], {"family": "weibull"}, "family= needs records="),
        (["optimize", "pump.toml"], {"report": 5}, "report= must be a file's name"),
        (["optimize", "pump.toml"], {"verbose": "yes please"}, "must be true or false"),
        (["optimize", "pump.toml"], {"report": "a.html", "html_report": "b.html"}, "given twice"),
        (["optimize", 5], {}, "a scenario must be a path, a dict or a model"),
        (["sweep", "pump.toml"], {}, "sweep needs vary="),
        (["fit", PUMPS], {"at": 5}, "fit has no option at="),
        (["fleet", "pump.toml", {"age": [1]}], {"workers": 0}, "workers= must be from 1"),
    ],
)
def test_a_bad_question_is_refused_in_pythons_terms(inputs, keywords, said):
    with pytest.raises(rc.InputError, match=re.escape(said)) as caught:
        rc.ask(*inputs, **keywords)
    assert "--" not in str(caught.value)


@pytest.mark.parametrize("name", ["verbose", "report", "require", "currency", "family", "repaired"])
@pytest.mark.slow
def test_a_parameter_keeps_its_name_and_the_option_has_a_longer_one(name, cli, scratch_registry):
    def cycle(self, x):
        return getattr(self, name) + x**2, x

    members = {"__doc__": "Made.", "name": "made", "cycle": cycle, name: rc.fields.cost("a price")}
    rc.register(attrs.frozen(kw_only=True)(type("Made", (rc.ReplacementModel,), members)))
    answer = rc.ask("optimize", "made", **{name: 9}, verbose_output=True, search_require="cost<=7")
    assert answer.result.decision == pytest.approx(3)
    assert "taken as exact" in str(answer)
    done = cli("optimize", "made", f"--{name}", 9, "-v", "--search-require", "cost<=7")
    assert done.stdout == f"{answer}\n"
    command = re.search(r"<pre>replacement (.*)</pre>", answer.to_html())[1]
    assert f"--{name} 9" in command


@pytest.mark.parametrize("flags", ["", "--verbose"])
@pytest.mark.parametrize(
    "words",
    [
        f"optimize age --records records/nist.csv {COST_FLAGS} --draws 20",
        f"compare --records records/simulated-batch.csv --family weibull {COST_FLAGS}",
        f"fleet age fleet/simulated-transformers.csv --records records/nist.csv {COST_FLAGS}",
    ],
)
@pytest.mark.slow
def test_no_caution_is_said_twice(words, flags, cli):
    done = cli(*words.split(), *flags.split())
    said = " ".join((done.stdout + done.stderr).split())
    records = re.search(r"--records (\S+)", words)[1]
    cautions = rc.fit_file(records, family="weibull" if "weibull" in words else None).cautions
    assert cautions
    assert [said.count(caution) for caution in cautions] == [1] * len(cautions)


def test_the_sample_fleet_says_little_unless_asked(cli):
    words = ("fleet", *STATIONS.split(), "--as-of", "2025-12-31", "--output", "plan.csv")
    plain, verbose = cli(*words), cli(*words, "--verbose")
    assert len(plain.stderr.splitlines()) <= 8
    assert "'corrective' = failed" in plain.stderr
    assert "columns not used" not in plain.stderr
    assert "columns not used: 'Equipment', 'Site'" in verbose.stderr
    assert "The most urgent assets" in verbose.stdout
