"""`replacement check`"""

import itertools

import click

from replacement_core import registry
from replacement_core.cli.output import echo, echo_json, echo_table, echo_text, json_option
from replacement_core.cli.progress import progress_bar
from replacement_core.errors import InputError, unknown_name
from replacement_core.testing import Outcome, Report
from replacement_core.testing.suites import checks_of


@click.command("check")
@click.argument("names", metavar="[MODEL]...", nargs=-1)
@click.option("--verbose", "-v", is_flag=True, help="List every check, and why any was skipped.")
@json_option
def command(names: tuple[str, ...], verbose: bool, as_json: bool) -> None:
    """Run the conformance checks on models or lifetime families.

    With no name, check everything that is installed, and that every plugin loads. The exit status
    is 1 if a check fails.
    """
    outcomes = [] if names else _plugin_problems()
    if outcomes and not as_json:
        _print("plugins", outcomes, verbose=verbose)
    for name, cls in _subjects(names):
        found, checks = [], list(checks_of(cls))
        with progress_bar(f"Checking {name}") as advance:
            for check in checks:
                found.append(check.run())
                advance(len(found), len(checks))
        outcomes += found
        if not as_json:
            _print(name, found, verbose=verbose)
    report = Report(outcomes=tuple(outcomes))
    if as_json:
        echo_json(report.to_dict())
    elif len(names) != 1:
        echo(f"In all: {_lines(outcomes)[0]}", bold=True)
    if report.failures:
        raise SystemExit(1)


def _subjects(names: tuple[str, ...]) -> list[tuple[str, type]]:
    known: list[tuple[str, type]] = [*registry.models().items()]
    known += registry.lifetime_families().items()
    for name in names:
        if name not in dict(known):
            error = unknown_name("model or lifetime family", name, dict(known))
            if _plugin_problems():
                raise InputError(f"{error} A plugin has a problem: see `replacement plugins`.")
            raise error
    return [pair for name in dict.fromkeys(names) for pair in known if pair[0] == name] or known


def _plugin_problems() -> list[Outcome]:
    return [
        Outcome(subject=plugin.name, check="loading", example="", status="failed", message=problem)
        for plugin in registry.plugins()
        for problem in plugin.problems
    ]


def _lines(outcomes: list[Outcome]) -> list[str]:
    return str(Report(outcomes=tuple(outcomes))).split("\n")


def _print(name: str, outcomes: list[Outcome], *, verbose: bool) -> None:
    echo(f"{name}: {_lines(outcomes)[0]}", bold=True)
    if verbose:
        for example, group in itertools.groupby(outcomes, key=lambda outcome: outcome.example):
            if example:
                echo(f"  {example}")
            echo_table(
                None, ([o.check.ljust(15), o.status, o.message or ""] for o in group), indent=4
            )
        return
    for failure in _lines(outcomes)[1:]:
        echo_text(f"FAILED {failure}", indent=2)
    # Every other check takes `cycle` at its word, so a pass without this one says little.
    for reason in {
        o.message for o in outcomes if o.check == "simulation" and o.status == "skipped"
    }:
        echo_text(f"Not simulated: {reason}.", indent=2)
