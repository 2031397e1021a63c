from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        *((name, "NAME must be") for name in ("", "../up", "a b", "9a", "a--b", "é", "a" * 51)),
        ("age", "is taken"),
        ("core", "replacement_core is already installed"),
        ("classic", "replacement_classic is already installed"),
    ],
)
def test_an_unusable_name_is_refused(cli, name, message):
    done = cli("new-plugin", name)
    assert done.exit_code == 2
    assert message in done.stderr
    assert not list(Path().iterdir())


@pytest.mark.parametrize("name", ["none", "replacement-x", "class"])
def test_awkward_names_give_valid_python(cli, name):
    files = [Path(file) for file in cli("new-plugin", name, "--json").json["files"]]
    sources = [file for file in files if file.suffix == ".py"]
    assert len(sources) == 3
    for source in sources:
        compile(source.read_text("utf-8"), source, "exec")


def test_nothing_is_overwritten(cli):
    cli("new-plugin", "mine")
    readme = Path("replacement-mine/README.md")
    readme.write_text("my own words")
    done = cli("new-plugin", "mine")
    assert (done.exit_code, readme.read_text()) == (2, "my own words")
    assert "already exists" in done.stderr


def test_a_failed_write_leaves_nothing(cli, monkeypatch):
    def full(*_args, **_options):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_text", full)
    assert "no space left" in cli("new-plugin", "mine").stderr
    assert not list(Path().iterdir())
