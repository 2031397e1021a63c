"""Lifetimes fitted to records, in the commands that take a scenario.

Fitting is imported only where records are named, since most scenarios name none.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from replacement_core.cli.output import echo, echo_table, echo_text, warn
from replacement_core.cli.progress import progress_bar
from replacement_core.errors import ConvergenceError
from replacement_core.report.certainty import basis_of, rests_on_records, uncertainty_facts
from replacement_core.report.laws import fit_text
from replacement_core.scenario import Scenario
from replacement_core.solve.result import Result

if TYPE_CHECKING:
    from replacement_core.studies.uncertainty import Uncertainty

confidence_option = click.option(
    "--confidence", default=0.95, show_default=True, help="Level of the intervals from records."
)


def uncertainty_options(command: Callable[..., None]) -> Callable[..., None]:
    """`--draws`, `--seed` and `--confidence`."""
    draws = "With records: plausible lifetimes to optimize; 0 for none. Default: 1000 or 200."
    for option in (
        confidence_option,
        click.option("--seed", default=0, help="With records: the seed of the draws."),
        click.option("--draws", type=int, help=draws),
    ):
        command = option(command)
    return command


def report_fits(scenario: Scenario) -> None:
    """Say on standard error what was read from each file, and which lifetime came of it."""
    for name, first in scenario.fits.items():
        echo(scenario.groups.get(name, first).account, err=True)
        fits = {name: first}
        if groups := scenario.groups.get(name):
            fits = {f"{name} of {groups.title(value)}": fit for value, fit in groups.items()}
            for value, reason in groups.refused.items():
                warn(f"{groups.title(value)} is not fitted: {reason}")
        for title, fit in fits.items():
            tried = len(fit.ranking)
            choice = f", the best of {tried} families by AICc" if tried > 1 else ""
            echo(f"  {title} = {fit_text(fit)}{choice}", err=True)
            travelling = fit.decision_cautions()  # the answer itself carries these
            for caution in (one for one in fit.cautions if one not in travelling):
                warn(caution)


def measure_uncertainty(
    scenario: Scenario, result: Result, **settings: Any
) -> "Uncertainty | None":
    """The uncertainty of a result that rests on records, where it can be told."""
    if settings["draws"] == 0 or not rests_on_records(scenario, result):
        return None
    from replacement_core.studies.uncertainty import uncertainty

    try:
        with progress_bar("Measuring the uncertainty; --draws 0 skips this"):
            return uncertainty(scenario, **settings)
    except ConvergenceError as error:
        warn(f"{error}.")
        return None


def records_data(scenario: Scenario, doubt: "Uncertainty | None") -> dict[str, Any]:
    """The keys that records add to a result's JSON."""
    if not scenario.fits:
        return {}
    fitted = {name: fit.lifetime.to_dict() for name, fit in scenario.fits.items()}
    return {"fitted": fitted, "uncertainty": doubt and doubt.to_dict()}


def print_uncertainty(scenario: Scenario, result: Result, doubt: "Uncertainty | None") -> None:
    if doubt is None:
        return
    echo()
    echo_text(f"How sure is this? ({basis_of(scenario, doubt)})", bold=True)
    echo_table(None, uncertainty_facts(scenario, result, doubt), indent=2)
    for caution in doubt.cautions:
        if caution not in result.cautions:  # which stand above
            echo_text(caution)
