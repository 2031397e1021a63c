"""Running a command once for each group of its records."""

from collections.abc import Callable
from typing import Any

import click

from replacement_core.cli.output import echo, echo_json, echo_text, held_json
from replacement_core.errors import InputError
from replacement_core.scenario import Scenario


def for_each_group(
    ctx: click.Context, scenario: Scenario, run: Callable[[Scenario], object]
) -> None:
    """Print each group's answer under its name, or all of them as `groups` in JSON."""
    (name, fits), *others = scenario.groups.items()
    if others:
        raise InputError(f"only `fleet` can split both {name} and {others[0][0]} with `by`")
    for option in ("plot", "report", "output", "as_csv"):
        if ctx.params.get(option):
            raise InputError(
                f"--{option.removeprefix('as_')} takes one group; choose it with --where in place "
                "of --by"
            )
    as_json, answers, failed = ctx.params.get("as_json"), [], bool(fits.refused)
    for value in fits.reading.groups:
        answer: list[Any] = [{"error": fits.refused.get(value)}]
        if not as_json:
            echo(fits.title(value), bold=True)
        if value in fits:
            with held_json(ctx) as answer:
                try:
                    run(scenario.for_groups({name: value}))
                except SystemExit:
                    failed = True
        elif not as_json:
            echo_text(f"Not fitted: {fits.refused[value]}.")
        if as_json:
            answers.append({"group": {fits.column: value}} | answer[0])
        else:
            echo()
    if as_json:
        echo_json({"groups": answers})
    if failed:
        raise SystemExit(1)
