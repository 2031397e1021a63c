import click
import pytest

from replacement_core.cli import main
from replacement_core.options import COMMANDS


def sections(page):
    """The text under each title of a help page."""
    parts = (part.partition(":\n") for part in page.split("\n\n") if not part.startswith(" "))
    return {title: " ".join(text.split()) for title, _, text in parts if text}


def test_commands_are_listed_by_task_with_their_whole_summaries(cli):
    listed = sections(cli("--help").stdout)
    assert listed["Plan a fleet"].startswith("fleet Make a plan")
    for name in COMMANDS:
        summary = " ".join(main.get_command(None, name).help.split("\n\n")[0].split())
        assert f"{name} {summary}" in " ".join(listed.values())


@pytest.mark.parametrize("name", COMMANDS)
def test_every_flag_is_shown_and_in_a_long_list_has_a_task(name, cli):
    listed = sections(cli(name, "--help").stdout)
    options = [one for one in main.get_command(None, name).params if isinstance(one, click.Option)]
    assert all(flag in " ".join(listed.values()) for one in options for flag in one.opts)
    if len(listed) > 1:
        assert listed["Options"] == "-h, --help Show this message and exit."


def test_a_flag_is_placed_by_what_it_means_in_its_command(cli):
    fit, optimize = (sections(cli(*words, "-h").stdout) for words in (["fit"], ["optimize", "age"]))
    assert "--lower COLUMN" in fit["Columns, if they are not recognised"]
    assert "--lower NUMBER" in optimize["What to seek"]
    assert next(iter(optimize)) == "Parameters of age"


def test_a_meaning_keeps_its_ellipsis(cli):
    assert "in year 1, 2, ... A list" in " ".join(cli("describe", "economic-life").stdout.split())


def test_an_unknown_flag_gets_a_hint_and_no_wall_of_names(cli):
    done = cli("optimize", "age", "--failure-cots", 5)
    assert done.stderr == (
        "Error: optimize has no option --failure-cots. Did you mean --failure-cost?\n"
    )
