import json

import pytest
from click.testing import CliRunner

import replacement_core as rc
from replacement_core.cli import main


def piped(text, *words):
    return CliRunner().invoke(main, list(words), input=text, catch_exceptions=False)


@pytest.mark.parametrize("form", ["toml", "json"])
def test_a_scenario_may_be_piped_in(form, cli, examples):
    path = examples / "pump.toml"
    text = path.read_text() if form == "toml" else json.dumps(rc.load(path).to_dict())
    flags = "--failure-cost", "9", "--json"
    assert piped(text, "optimize", "-", *flags).stdout == cli("optimize", path, *flags).stdout


def test_its_records_are_found_from_the_working_folder(cli, examples, monkeypatch):
    monkeypatch.chdir(examples / "records")
    done = piped((examples / "records" / "pumps.toml").read_text(), "optimize", "-", "--draws", "0")
    assert done.stdout == cli("optimize", "pumps.toml", "--draws", 0).stdout


@pytest.mark.parametrize(
    ("text", "words", "said"),
    [
        ("", "optimize -", "standard input is empty"),
        ("model = ", "optimize -", "standard input is not valid TOML"),
        ('model = "age"', "optimize - --records -", "standard input can hold only one"),
        ('model = "age"', "fleet - -", "standard input can hold only one"),
    ],
)
def test_what_cannot_be_read_is_named(text, words, said):
    done = piped(text, *words.split())
    assert done.exit_code == 2
    assert said in done.stderr


def test_help_does_not_wait_for_it():
    assert "Parameters of" not in piped('model = "age"', "optimize", "-", "--help").stdout
