"""`replacement describe`"""

import shlex
from collections.abc import Mapping, Sequence
from typing import Any

import click

from replacement_core import registry
from replacement_core.cli.goals import goal_flags
from replacement_core.cli.output import echo, echo_json, echo_table, echo_text, json_option
from replacement_core.cli.scenario import parameter_help
from replacement_core.io.records.options import flag
from replacement_core.registry.reports import FamilyDescription, ModelDescription
from replacement_core.report.wording import capitalized
from replacement_core.scenario import format_value, load
from replacement_core.solve.protocol import never_of

_ABILITIES = {"digits": "more digits"}
_SORTS = {"lifetime": "a lifetime family", "opportunity": "an opportunity kind"}


@click.command("describe")
@click.argument("name")
@json_option
def command(name: str, as_json: bool) -> None:
    """Show what a model, lifetime family or opportunity kind is and needs.

    Where they share a name, write lifetime:NAME or opportunity:NAME.
    """
    about = registry.describe(name)
    if as_json:
        echo_json(about.to_dict())
    elif isinstance(about, ModelDescription):
        _print_model(about)
    else:
        _print_family(about)


def _print_model(about: ModelDescription) -> None:
    decision, objective = about.decision, about.objective
    traits = {
        "a whole number": decision.integer,
        "not a time": not about.decides_a_time,
        "repeats within one life": decision.repeats,
    }
    remarks = "; ".join(trait for trait, holds in traits.items() if holds)
    facts = {
        "Decision": decision.meaning + (f" ({remarks})" if remarks else ""),
        "Never means": never_of(registry.get_model(about.name)),
        "Also chooses": ", ".join(about.chosen),
    }
    if objective:
        aim = "Maximizes" if objective.maximize else "Minimizes"
        facts[aim] = f"{objective.name}: {objective.meaning}"
    _print_outline(about, facts | {"Time": _time(about), "Source": about.citation or ""})
    _print_section("Measures", [(m.name, f"{capitalized(m.meaning)}.") for m in about.measures])
    if about.examples:
        model = load(about.examples[0])
        data = model.to_dict()
        given = [p.name for p in about.parameters if about.examples[0].get(p.name) is not None]
        echo("\nExample", bold=True)
        words = [f"replacement optimize {about.name}", *(_option(n, data[n]) for n in given)]
        words += (_option(key, text) for key, text in goal_flags(model))
        echo("  " + " \\\n    ".join(words))


def _print_family(about: FamilyDescription) -> None:
    _print_outline(about, {"Is": _SORTS[about.role], "Time": _time(about)})
    slots = [
        "KEYWORD=..." if p.domain.takes_other_keys else f"{p.name}=..."
        for p in about.parameters
        if p.required or p.domain.takes_other_keys
    ]
    echo("\nUsage", bold=True)
    text = f"{about.name}({', '.join(slots)})" if slots else about.name
    echo(f"  {_option(about.role, text)}")


def _print_outline(about: ModelDescription | FamilyDescription, facts: Mapping[str, str]) -> None:
    echo_text(f"{about.name}: {about.summary}", bold=True)
    offered = (_ABILITIES.get(name, name) for name, has in about.abilities.items() if has)
    rows = {
        **facts,
        "Plugin": about.plugin,
        "Offers": ", ".join(offered),
        "See also": ", ".join(f"replacement describe {name}" for name in about.namesakes),
    }
    echo_table(None, ([name, fact] for name, fact in rows.items() if fact), indent=2)
    _print_section("Parameters", [(p.name, parameter_help(p)) for p in about.parameters])


def _print_section(title: str, rows: Sequence[tuple[str, str]]) -> None:
    if rows:
        echo(f"\n{title}", bold=True)
        echo_table(None, rows, indent=2)


def _time(about: ModelDescription | FamilyDescription) -> str:
    return {True: "discrete", False: "continuous", None: ""}[about.discrete]


def _option(name: str, value: Any) -> str:
    return f"{flag(name)} {shlex.quote(value if isinstance(value, str) else format_value(value))}"
