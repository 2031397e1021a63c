"""A MkDocs hook that fills in parameters from the registry, and flags from the commands.

In a plain file, each such place is a line that names the command which prints the same facts.
"""

import html
import inspect
import re
import textwrap
from collections.abc import Iterable
from typing import Any

import click

import replacement_core as rc
from replacement_core.cli import main
from replacement_core.cli.help import flag_sections
from replacement_core.report.builders.catalogue import parameter_help

_PARAMETERS = re.compile(r"^Parameters: (`replacement describe .*)\.$", re.MULTILINE)
_FLAGS = re.compile(r"^Flags: `replacement (\S+) --help`\.$", re.MULTILINE)
_FILE = re.compile(r"^(```\w+) file=(\S+)$", re.MULTILINE)  # as tests/test_docs.py reads it
_CLASSES = {"lifetime": rc.lifetime_families, "opportunity": rc.opportunity_kinds}


def on_page_markdown(markdown: str, **_context: Any) -> str:
    markdown = _FILE.sub(r'\1 title="\2"', markdown)
    markdown = markdown.replace("```python\n>>>", "```pycon\n>>>")
    return _FLAGS.sub(_command, _PARAMETERS.sub(_descriptions, markdown))


def _descriptions(line: re.Match[str]) -> str:
    first, *others = names = re.findall(r"describe ([^`]+)`", line[1])
    if not others:
        return _description(first)
    return "\n\n".join(_folded(f"Parameters of `{name}`", _description(name)) for name in names)


def _description(name: str) -> str:
    about = rc.describe(name)
    table = _table("Parameter", (_row(one.name, parameter_help(one)) for one in about.parameters))
    if about.role in _CLASSES:
        cls = _CLASSES[about.role]()[about.name].__name__
        return f"{about.summary} In Python it is [`rc.{cls}`][replacement_core.{cls}].\n\n{table}"
    measures = "; ".join(f"`{one.name}`, the {one.meaning}" for one in about.measures)
    facts = {"Measures": measures, "Source": about.citation}
    return "\n\n".join([table, *(f"**{label}:** {fact}." for label, fact in facts.items() if fact)])


def _command(line: re.Match[str]) -> str:
    top = click.Context(main, info_name="replacement")
    command = main.get_command(top, line[1])
    if command is None:
        raise click.UsageError(f"there is no command {line[1]}")
    context = click.Context(command, top, line[1])
    usage = " ".join([context.command_path, *command.collect_usage_pieces(context)])
    paragraphs = inspect.cleandoc(command.help or "").split("\n\n")
    rows = []
    for title, flags in flag_sections(line[1]).items():
        if shown := [_row(flag, text) for flag, text in flags if not flag.endswith("--help")]:
            rows += [f"| **{title}** | |", *shown]
    return "\n\n".join(
        [f"```text\n{usage}\n```", *map(_paragraph, paragraphs), _table("Flag", rows)]
    )


def _paragraph(text: str) -> str:
    """click marks with a backspace a paragraph that is not to be wrapped."""
    if text.startswith("\b\n"):
        return f"```text\n{textwrap.dedent(text[2:])}\n```"
    return re.sub(r"(?<![\w`-])--[a-z][a-z-]*", r"`\g<0>`", text)


def _row(name: str, text: str) -> str:
    return f"| `{name}` | {html.escape(text, quote=False)} |"


def _table(title: str, rows: Iterable[str]) -> str:
    return "\n".join([f"| {title} | Meaning |", "|---|---|", *rows])


def _folded(title: str, markdown: str) -> str:
    return f'??? note "{title}"\n\n{textwrap.indent(markdown, "    ")}'
