"""`replacement describe`"""

import shlex
from typing import Any

import click

from replacement_core import registry
from replacement_core.cli.output import echo, echo_json, echo_table, echo_text, json_option
from replacement_core.cli.scenario import flag, parameter_help
from replacement_core.io.scenarios import format_value, load


@click.command("describe")
@click.argument("model")
@json_option
def command(model: str, as_json: bool) -> None:
    """Show a model's decision, parameters and source."""
    about = registry.describe(model)
    if as_json:
        echo_json(about.to_dict())
        return
    echo_text(f"{about.name}: {about.summary}", bold=True)
    facts = {
        "Decision": about.decision.meaning + (" (a whole number)" * about.decision.integer),
        "Never means": about.decision.never,
        "Time": "discrete" if about.discrete else "continuous",
        "Source": about.citation,
        "Plugin": about.plugin,
    }
    echo_table(None, ([name, fact] for name, fact in facts.items() if fact), indent=2)
    echo("\nParameters", bold=True)
    echo_table(None, ([p.name, parameter_help(p)] for p in about.parameters), indent=2)
    if about.examples:
        data = load(about.examples[0]).to_dict()
        given = [p.name for p in about.parameters if p.name in about.examples[0]]
        echo("\nExample", bold=True)
        words = [f"replacement optimize {about.name}", *(_option(n, data[n]) for n in given)]
        echo("  " + " \\\n    ".join(words))


def _option(name: str, value: Any) -> str:
    return f"{flag(name)} {shlex.quote(value if isinstance(value, str) else format_value(value))}"
