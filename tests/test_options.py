"""Each option is declared once, and no other code spells a flag."""

import ast
import re
import string
from pathlib import Path

import jsonschema
import pytest

import replacement_core as rc
from replacement_core.messages import flag
from replacement_core.options import COMMANDS
from replacement_core.options.option import Place
from replacement_core.options.table import OPTIONS, options_at, options_of

CORE = Path(rc.__file__).parent
TREES = {path: ast.parse(path.read_text(encoding="utf-8")) for path in CORE.rglob("*.py")}
NAMES = {name for one in OPTIONS for name in one.spellings} | {"lifetime"}


def texts_in(tree):
    """Its string constants, docstrings apart."""
    docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    constants = (node for node in ast.walk(tree) if isinstance(node, ast.Constant))
    return [one.value for one in constants if isinstance(one.value, str) and one not in docstrings]


def test_only_the_command_line_spells_flags():
    spelt = [
        (path.name, text)
        for path, tree in TREES.items()
        if "cli" not in path.relative_to(CORE).parts
        for text in texts_in(tree)
        if re.search(r"(?<![\w-])--[a-z]", text)
    ]
    assert spelt == []


def test_messages_refer_to_options_that_exist():
    templates = [
        node.args[0].value
        for tree in TREES.values()
        for node in ast.walk(tree)
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "message"
        if isinstance(node.args[0], ast.Constant)
    ]
    named = {name for text in templates for _, name, *_ in string.Formatter().parse(text) if name}
    assert len(named) > 30
    assert named <= NAMES


@pytest.mark.parametrize("command", COMMANDS)
def test_an_option_is_in_its_commands_help(command, cli):
    shown = cli(command, "--help").stdout
    for one in options_of(command):
        if one.place != Place.RECORDS or one.common or command == "fit":
            assert re.search(rf"(?m)^  (-\w, )?{flag(one.name)}\b", shown), one.name
    claims = [(one.place, name) for one in options_of(command) for name in one.spellings]
    assert len(claims) == len(set(claims))


def test_a_key_has_its_options_schema():
    for one in OPTIONS:
        jsonschema.Draft202012Validator.check_schema(one.schema)
    schema = rc.schema("age")
    for place, keys in (
        (Place.SCENARIO, schema["properties"]),
        (Place.RECORDS, schema["$defs"]["records"]["properties"]),
    ):
        for name, one in options_at(place).items():
            assert one.schema.items() <= keys[name].items()
