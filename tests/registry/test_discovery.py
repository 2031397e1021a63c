"""Plugins as pip leaves them: a module and a dist-info folder on the import path."""

import importlib
import subprocess
import sys
import textwrap

import pytest

import replacement_core as rc
from replacement_core import registry

MODEL = """
import attrs
import replacement_core as rc

@attrs.frozen(kw_only=True)
class Mine(rc.ReplacementModel):
    '''Running costs grow with age.'''

    name = "mine"
    price: float = rc.fields.cost("a new unit")

    def cycle(self, x):
        return self.price + x * x, x
"""
HOOK = """
@rc.hookimpl
def register_models():
    return [Mine]
"""


@pytest.fixture
def install(tmp_path, monkeypatch, scratch_registry):
    monkeypatch.syspath_prepend(tmp_path)
    modules = []

    def install(name, code, entry_point="extra"):
        (tmp_path / f"{name}.py").write_text(textwrap.dedent(code))
        info = tmp_path / f"{name}-1.2.dist-info"
        info.mkdir()
        (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.2\n")
        (info / "entry_points.txt").write_text(f"[replacement_core]\n{entry_point} = {name}\n")
        importlib.invalidate_caches()
        modules.append(name)

    yield install
    for name in modules:
        sys.modules.pop(name, None)


def report(distribution):
    return next(found for found in rc.plugins() if found.distribution == distribution)


def test_the_shipped_plugins_are_sound():
    shipped = [found for found in rc.plugins() if found.distribution == "replacement-core"]
    assert len(shipped) == 10
    assert all(found.models and not found.problems for found in shipped)


def test_a_strangers_model_works_everywhere(install, cli):
    install("good", MODEL + HOOK)
    assert report("good").models == ("mine",)
    assert rc.describe("mine").plugin == "extra"
    assert "Running costs grow with age." in cli("models").stdout
    assert cli("optimize", "mine", "--price", 9, "--json").json["decision"] == pytest.approx(3)


def test_what_a_plugin_prints_on_import_stays_out_of_the_results(install, cli):
    install("chatty", f"print('hello'){MODEL}{HOOK}")
    done = cli("optimize", "mine", "--price", 9, "--json")
    assert (done.json["model"], done.stderr) == ("mine", "hello\n")


def returning(value, hook="register_models"):
    return f"{MODEL}\n@rc.hookimpl\ndef {hook}():\n    return {value}\n"


def supplying(value, hook):
    return "import click\n" + returning(value, f"register_{hook}")


BROKEN = {
    "raises": ("raise RuntimeError('no licence')", "loading: RuntimeError: no licence"),
    "exits": ("import sys; sys.exit(3)", "SystemExit: 3"),
    "syntax": ("def (", "SyntaxError"),
    "imports": ("import not_installed", "No module named 'not_installed'"),
    "misspelt": (returning("[Mine]", "register_model"), "Did you mean 'register_models'?"),
    "unmarked": (MODEL + HOOK.replace("@rc.hookimpl", ""), "lacks the decorator"),
    "empty": ("", "implements none of the hooks"),
    "argument": (MODEL + HOOK.replace("()", "(register)"), "register"),
    "nothing": (returning("None"), "must return a list, got None"),
    "bare": (returning("Mine"), "must return a list, got <class"),
    "text": (returning("'mine'"), "must return a list, got 'mine'"),
    "instance": (returning("[Mine(price=1)]"), "expected a subclass of ReplacementModel"),
    "wrong hook": (returning("[Mine]", "register_lifetimes"), "expected a subclass of Lifetime"),
    "hook raises": (returning("1 / 0"), "register_models: ZeroDivisionError"),
    "lazy fault": (returning("(1 / 0 for _ in [1])"), "ZeroDivisionError"),
    "cases": (returning("[1]", "register_published_cases"), "expected a PublishedCase, got 1"),
    "taken": (MODEL.replace("mine", "age") + HOOK, "taken by plugin 'classic' of replacement-core"),
    "examples": (MODEL.replace("    price:", "    examples = 3\n    price:") + HOOK, "examples"),
    "commands raise": (supplying("1 / 0", "commands"), "register_commands: ZeroDivisionError"),
    "no command": (supplying("[print]", "commands"), "expected a click command"),
    "nameless": (supplying("[click.Command(None)]", "commands"), "needs a lower-case name"),
    "built in": (supplying("[click.Command('fit')]", "commands"), "taken by replacement-core"),
    "readers raise": (supplying("1 / 0", "readers"), "register_readers: ZeroDivisionError"),
    "no pair": (supplying("[print]", "readers"), "expected a pair of a file suffix and a function"),
    "no function": (supplying("[('.db', 3)]", "readers"), "expected a pair"),
    "no dot": (supplying("[('db', print)]", "readers"), "expected a lower-case suffix"),
    "core suffix": (supplying("[('.csv', print)]", "readers"), "taken by replacement-core"),
}


@pytest.mark.parametrize(("code", "cause"), BROKEN.values(), ids=BROKEN)
@pytest.mark.slow
def test_a_broken_plugin_is_reported_and_harms_no_other(code, cause, install, cli, examples):
    install("a_broken", code)  # loaded before the good one, under the same entry-point name
    install("good", MODEL.replace("mine", "other") + HOOK)
    listed = cli("plugins", "--json")
    (broken,) = (found for found in listed.json if found["problems"])
    assert listed.exit_code == 0
    assert (broken["distribution"], broken["entry_point"]) == ("a_broken", "a_broken")
    assert cause in broken["problems"][0]
    assert "PROBLEM" in cli("plugins").stdout
    assert "other" in [model["name"] for model in cli("models", "--json").json]
    assert rc.get_model("age").__module__.startswith("replacement_classic")
    assert cli("optimize", examples / "pump.toml").exit_code == 0


def test_one_bad_class_does_not_cost_a_plugin_its_others(install):
    install("mixed", returning("[3, Mine]"))
    assert report("mixed").models == ("mine",)
    assert len(report("mixed").problems) == 1


def test_of_two_strangers_the_first_keeps_the_name(install):
    install("second", MODEL + HOOK)
    install("first", MODEL + HOOK)
    assert rc.get_model("mine").__module__ == "first"
    assert "already taken by plugin 'extra' of first" in report("second").problems[0]


def test_an_unknown_name_points_to_a_broken_plugin(install):
    install("broken", "raise OSError")
    with pytest.raises(rc.InputError, match="see `replacement plugins`"):
        rc.get_model("mine")


def test_what_a_plugin_prints_stays_out_of_the_results(install, cli):
    install("chatty", "print('hello')" + MODEL + HOOK)
    done = cli("models", "--json")
    assert done.json
    assert done.stderr == "hello\n"


@pytest.mark.parametrize("imported_first", [False, True])
def test_a_plugin_may_build_on_another_model_as_it_is_imported(imported_first, install):
    code = "import replacement_core as rc\nclass Mine(rc.get_model('age')):\n    name = 'mine'\n"
    install("derived", code + HOOK)
    if imported_first:
        importlib.import_module("derived")
    assert issubclass(rc.get_model("mine"), rc.get_model("age"))
    assert not report("derived").problems


def test_published_cases_are_read_only_when_wanted(install):
    install("lazy", "CALLS = []" + returning("CALLS.append(1) or []", "register_published_cases"))
    rc.models()
    assert sys.modules["lazy"].CALLS == []
    rc.plugins()
    assert sys.modules["lazy"].CALLS == [1]


def test_a_plugin_adds_families_to_scenarios(install):
    install(
        "families",
        """
        import attrs
        import replacement_core as rc

        @attrs.frozen(kw_only=True)
        class Lomax(rc.Lifetime):
            family = "lomax"
            shape: float = rc.fields.number("tail index", above=0)
            def sf(self, t):
                return (1 + t) ** -self.shape

        @attrs.frozen(kw_only=True)
        class Weekly(rc.Opportunity):
            family = "weekly"
            def wait_law(self):
                return rc.Exponential(scale=7)

        @rc.hookimpl
        def register_lifetimes():
            yield Lomax

        @rc.hookimpl
        def register_opportunities():
            yield Weekly
        """,
    )
    scenario = {"lifetime": "lomax(shape=3)", "opportunity": "weekly", "opportunistic_cost": 1}
    model = rc.load({"model": "opportunistic-age", "failure_cost": 5, **scenario})
    assert model.lifetime.sf(1.0) == 1 / 8
    assert model.opportunity.wait.mean() == 7


def test_the_first_plugin_keeps_a_command_and_the_second_its_others(install):
    install("second", supplying("[click.Command('audit'), 3, click.Command('tidy')]", "commands"))
    install("first", supplying("[click.Command('audit', help='first')]", "commands"))
    assert list(registry.commands()) == ["audit", "tidy"]
    assert registry.commands()["audit"].help == "first"
    assert (report("first").commands, report("second").commands) == (("audit",), ("tidy",))
    taken, _ = report("second").problems
    assert "command name 'audit' is already taken by plugin 'extra' of first" in taken


DUE = """
import click
import replacement_core as rc

@click.command("due", help="Say when it is due.")
@click.argument("scenario")
@click.option("--json", is_flag=True)
def due(scenario, json):
    click.echo(round(rc.ask("optimize", scenario, age=400).result.due_in))

@rc.hookimpl
def register_commands():
    return [due]
"""


def test_a_plugins_command_is_listed_and_runs_beside_a_broken_one(install, cli, examples):
    install("a_broken", supplying("1 / 0", "commands"))
    install("good", DUE)
    assert "From plugins: due Say when it is due." in " ".join(cli("--help").stdout.split())
    assert "commands due" in " ".join(cli("plugins").stdout.split())
    assert cli("due", examples / "pump.toml").stdout == "93\n"
    assert "Did you mean 'due'" in cli("dues").stderr
    refused = cli("due", "missing.toml", "--json")
    assert (refused.exit_code, refused.json["error_type"]) == (2, "InputError")
    with pytest.raises(rc.UnsupportedError, match="a plugin's command"):
        rc.ask("due", "pump.toml")


def test_the_first_plugin_keeps_a_suffix_and_the_second_its_others(install):
    install("second", supplying("[('.db', repr), ('.gz', repr)]", "readers"))
    install("first", supplying("[('.db', str)]", "readers"))
    assert registry.reader(".db").item is str
    assert "suffix name '.db' is already taken by" in report("second").problems[0]
    assert list(report("second").to_dict().items())[-2:] == [
        ("commands", []),
        ("readers", [".gz"]),
    ]


@pytest.mark.parametrize("hook", ["commands", "readers"])
def test_commands_and_readers_are_asked_for_once_and_only_when_wanted(hook, install):
    install("lazy", "CALLS = []\n" + supplying("CALLS.append(1) or []", hook))
    rc.models()
    assert sys.modules["lazy"].CALLS == []
    rc.plugins()
    rc.plugins()
    assert sys.modules["lazy"].CALLS == [1]


def test_the_registry_does_not_import_click():
    code = "import sys, replacement_core as rc; rc.plugins(); assert 'click' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)


JSON_LINES = """
import json
import replacement_core as rc

def read(path):
    print("reading")
    rows = [json.loads(line) for line in path.read_text().splitlines()]
    return {name: [row[name] for row in rows] for name in rows[0]}

@rc.hookimpl
def register_readers():
    return [(".jsonl", read)]
"""


def test_a_reader_serves_records_and_registers(install, cli, examples, tmp_path):
    install("lines", JSON_LINES)
    ages = [120, 340, 410, 560, 730, 900]
    (tmp_path / "a.JSONL").write_text("".join(f'{{"age": {age}}}\n' for age in ages))
    (tmp_path / "a.csv").write_text("\n".join(["age", *map(str, ages)]))
    files = tmp_path / "a.JSONL", tmp_path / "a.csv"
    ours, plain = (cli("fit", file, "--json") for file in files)
    assert ours.json["fits"] == plain.json["fits"]
    assert "reading" in ours.stderr
    for file in files:
        assert cli("fleet", examples / "pump.toml", file, "--output", f"{file}.csv").exit_code == 0
    assert (tmp_path / "a.JSONL.csv").read_text() == (tmp_path / "a.csv.csv").read_text()


@pytest.mark.parametrize(
    ("result", "cause"),
    [
        ("1 / 0", "ZeroDivisionError"),
        ("__import__('sys').exit(3)", "it exited with 3"),
        ("None", "it returned None, not a data frame or a dict of columns"),
        ("[{'age': 1}]", "not a data frame"),
        ("{}", "it has none"),
        ("{'age': 1}", "must have a value for each row"),
        ("{'age': [1], 'id': [1, 2]}", "columns of equal length"),
        ("{'age': (1 / 0 for _ in [1])}", "ZeroDivisionError"),
    ],
)
def test_a_failing_reader_is_named_with_the_file(result, cause, install, tmp_path):
    install("faulty", supplying(f"[('.db', lambda path: {result})]", "readers"))
    (tmp_path / "a.db").write_text("age\n1\n")
    with pytest.raises(rc.InputError, match=rf"'extra' of faulty cannot read .*a\.db: .*{cause}"):
        rc.fit_file(tmp_path / "a.db")


def test_a_reader_is_not_called_for_a_missing_file_or_a_sheet(install, tmp_path):
    install("faulty", supplying("[('.db', lambda path: 1 / 0)]", "readers"))
    with pytest.raises(rc.InputError, match="no such file"):
        rc.fit_file(tmp_path / "a.db")
    (tmp_path / "a.db").write_bytes(b"PK\x03\x04")
    with pytest.raises(rc.InputError, match="is no workbook"):
        rc.fit_file(tmp_path / "a.db", sheet="Data")


def test_no_plugin_is_loaded_for_a_suffix_of_the_core(install):
    install("lines", JSON_LINES)
    assert registry.reader(".csv") is None
    assert "lines" not in sys.modules
