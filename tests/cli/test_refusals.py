"""With --json, a refusal is JSON on standard output, and all else stays as it is."""

import attrs
import pytest

import replacement_core as rc


@pytest.fixture(autouse=True)
def _among_the_examples(examples, monkeypatch):
    monkeypatch.chdir(examples)


@pytest.mark.parametrize(
    ("words", "error_type", "field"),
    [
        ("optimize pump.toml --lifetime.shape -2", "InputError", "lifetime.shape"),
        ("optimize pump.toml --lifetime.shap 2", "InputError", "lifetime.shap"),
        ("optimize records/pumps.toml --fixed shape=-1", "InputError", "lifetime.fixed.shape"),
        ("optimize records/pumps.toml --records missing.csv", "InputError", "lifetime"),
        ("optimize age", "InputError", "lifetime"),
        ("compare pump-options.toml --repair-cost -1", "InputError", "repair_cost"),
        ("optimize pump.toml --failure-cost", "InputError", "failure_cost"),
        ("optimize missing.toml", "InputError", None),
        ("optimise pump.toml", "InputError", None),
        ("optimize pump.toml --model block --digits 20", "UnsupportedError", None),
        ("optimize", "UsageError", None),
        ("simulate pump.toml --seed many", "UsageError", None),
        ("models --nonsense", "UsageError", None),
        ("--nonsense models", "UsageError", None),
    ],
)
def test_a_refusal_is_json_too(words, error_type, field, cli):
    plain, done = cli(*words.split()), cli(*words.split(), "--json")
    assert (plain.stdout, plain.exit_code) == ("", 2)
    assert (done.stderr, done.exit_code) == (plain.stderr, 2)
    message = done.stderr.partition("Error: ")[2].strip()
    assert done.json == {"error": message, "error_type": error_type, "field": field}


def test_a_plugins_error_keeps_its_status_and_has_a_known_type(cli, scratch_registry):
    class StuckError(rc.ConvergenceError):
        pass

    @rc.register
    @attrs.frozen(kw_only=True)
    class Stuck(rc.ReplacementModel):
        name = "stuck"

        def cycle(self, x):
            raise StuckError("no luck")

    done = cli("optimize", "stuck", "--json")
    assert done.exit_code == 1
    assert done.json == {"error": "no luck", "error_type": "ConvergenceError", "field": None}


def test_a_refusal_after_the_answer_joins_it(cli, monkeypatch, tmp_path):
    def full_disk(*_, **__):
        raise rc.InputError("cannot write")

    answer = cli("optimize", "pump.toml", "--json").json
    monkeypatch.setattr("replacement_core.api.optimize.plot", full_disk)
    done = cli("optimize", "pump.toml", "--json", "--plot", tmp_path / "curve.png")
    assert done.exit_code == 2
    assert done.json == answer | {
        "error": "cannot write",
        "error_type": "InputError",
        "field": None,
    }


def test_json_after_two_dashes_is_no_flag(cli):
    done = cli("describe", "--", "--json")
    assert (done.stdout, done.exit_code) == ("", 2)
