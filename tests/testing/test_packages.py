"""Plugins as others would ship them: generated, built, installed and used."""

import re
import shlex
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import replacement_core as rc

ROOT = Path(__file__).parents[2]
EXTENSION = ROOT / "docs" / "examples" / "replacement-nth-failure"
BATHTUB = "hjorth(wear=0.02, early=0.3, fading=2)"
FLAGS = ["--lifetime", BATHTUB, "--repair-cost", 1, "--preventive-cost", 4]


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run_commands_in(page, cli):
    """Every `replacement` line in the sh blocks of a page must succeed."""
    blocks = "".join(re.findall(r"```sh\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL))
    lines = re.findall(r"^replacement (.*)", blocks, re.MULTILINE)
    assert lines
    for line in lines:
        done = cli(*shlex.split(line))
        assert done.exit_code == 0, f"{line}\n{done.stdout}{done.stderr}"


@pytest.mark.slow
def test_a_new_plugin_installs_and_passes_as_generated(cli, install, run_tests):
    made = cli("new-plugin", "My_Policy", "--json").json
    assert (made["model"], made["folder"]) == ("my-policy", "replacement-my-policy")
    install(made["folder"])
    assert run_tests(made["folder"]) >= 15
    run_commands_in(Path(made["folder"], "README.md"), cli)
    assert "is taken" in cli("new-plugin", "my-policy").stderr


@pytest.mark.slow
def test_the_tutorial_ends_in_an_installed_plugin(cli, install, run_tests):
    page = ROOT / "docs" / "tutorial.md"
    cli("new-plugin", "free-warranty")
    files = re.findall(r"```python file=(\S+)\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
    for name, text in files:
        assert Path(name).exists()
        Path(name).write_text(text, encoding="utf-8")
    install("replacement-free-warranty")
    assert run_tests("replacement-free-warranty") >= 14
    run_commands_in(page, cli)


@pytest.mark.slow
def test_the_extension_works_in_every_command(cli, install, run_tests):
    assert "nth-failure" not in cli("models").stdout
    install(EXTENSION)
    assert "nth-failure" in [model["name"] for model in cli("models", "--json").json]
    assert cli("describe", "nth-failure", "--json").json["plugin"] == "nth-failure"
    best = cli("optimize", "nth-failure", *FLAGS, "--json").json
    simulated = cli("simulate", "nth-failure", *FLAGS, "--json").json
    assert best["kind"] == "interior"
    assert abs(simulated["cost"] - best["cost"]) < 4 * simulated["standard_error"]
    compared = cli("compare", "minimal-repair", *FLAGS).stdout
    assert f"Replace at failure number {best['decision']}" in compared
    swept = cli("sweep", "nth-failure", *FLAGS, "--vary", "lifetime.wear=0.02,0.2", "--csv").stdout
    assert swept.splitlines()[1].startswith(f"0.02,{best['decision']}")
    assert run_tests(EXTENSION) >= 37
    run_commands_in(EXTENSION / "README.md", cli)


def test_the_extension_imports_only_public_names():
    code = "".join(path.read_text("utf-8") for path in (EXTENSION / "src").rglob("*.py"))
    assert set(re.findall(r"(?:\brc\.|from replacement_core import )(\w+)", code)) <= {*rc.__all__}
    assert "replacement_core." not in code


def test_a_broken_package_spoils_nothing_beside_it(cli, install):
    cli("new-plugin", "broken")
    source = Path("replacement-broken/src/replacement_broken/models.py")
    source.write_text("import a_module_that_is_missing\n")
    install("replacement-broken")
    install(EXTENSION)
    assert cli("optimize", "nth-failure", *FLAGS).exit_code == 0
    problems = {plugin["name"]: plugin["problems"] for plugin in cli("plugins", "--json").json}
    assert "a_module_that_is_missing" in problems.pop("broken")[0]
    assert not any(problems.values())
    assert "A plugin has a problem" in cli("check", "broken").stderr


def test_the_wheel_has_the_templates_and_not_the_extension(build_wheel, tmp_path):
    with zipfile.ZipFile(build_wheel(ROOT)) as wheel:
        assert not [name for name in wheel.namelist() if "nth" in name]
        wheel.extractall("site")
    code = "import replacement_core.cli as cli; print(cli.__file__); cli.main()"
    command = [sys.executable, "-c", code, "new-plugin", "fresh"]
    done = subprocess.run(command, cwd="site", capture_output=True, text=True, check=True)
    assert Path(done.stdout.splitlines()[0]).is_relative_to(tmp_path)
    assert "class Fresh(" in Path(
        "site/replacement-fresh/src/replacement_fresh/models.py"
    ).read_text("utf-8")
