"""Lifetimes fitted to records, in the commands that take a scenario.

Fitting is imported only where records are named, since most scenarios name none.
"""

import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import click

from replacement_core.cli.output import echo, echo_table, echo_text, warn
from replacement_core.errors import ConvergenceError
from replacement_core.io.scenarios import Scenario, format_value
from replacement_core.lifetimes import Lifetime
from replacement_core.numerics.formatting import counted, number, percent
from replacement_core.parameters import parameters_of
from replacement_core.solve.kinds import Kind
from replacement_core.solve.result import Result

if TYPE_CHECKING:
    from replacement_core.fitting import Fit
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


def parameter_text(value: float, digits: int = 6) -> str:
    """A number to so many digits; for a probability near 1, so many digits of the gap."""
    if 0.99 < value < 1:
        digits += int(-math.log10(1 - value))
    return repr(float(f"{value:.{digits}g}")).removesuffix(".0")


def lifetime_text(lifetime: Lifetime) -> str:
    """A lifetime as the --lifetime flag takes it, rounded and without its defaults."""
    return format_value(_rounded(lifetime))


def fit_text(fit: "Fit") -> str:
    """Its lifetime, and the values of any covariates that this is for."""
    from replacement_core.fitting.covariates import conditions_text

    at = f", at {conditions_text(fit.conditions)}" if fit.conditions else ""
    return lifetime_text(fit.lifetime) + at


def _rounded(value: Any) -> Any:
    if isinstance(value, float):
        return float(parameter_text(value))
    if isinstance(value, Lifetime):
        declared, plain = parameters_of(type(value)), value.to_dict()
        parts = {name: getattr(value, name) for name in plain.keys() & {"components"}}
        return {
            name: _rounded(item)
            for name, item in (plain | parts).items()
            if not (isinstance(item, float) and name in declared and item == declared[name].default)
        }
    return list(map(_rounded, value)) if isinstance(value, list | tuple) else value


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
    if not scenario.fits or settings["draws"] == 0:
        return None
    if result.model.asset_shape or result.kind in (Kind.DEGENERATE, Kind.INFEASIBLE):
        return None
    from replacement_core.studies.uncertainty import uncertainty

    try:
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
    failures = sum(fit.failures for fit in scenario.fits.values())
    echo()
    basis = f"{counted(failures, 'failure')}, {doubt.draws:,} draws"
    echo_text(f"How sure is this? ({basis})", bold=True)
    bounded = any(fit.is_lower_bound for fit in scenario.fits.values())
    fitted = [
        ("Lower bound" if fit.is_lower_bound else "Fitted", lifetime_text(fit.lifetime))
        for fit in scenario.fits.values()
    ]
    echo_table(None, [*fitted, *_facts(result, doubt, bounded=bounded)], indent=2)
    for caution in doubt.cautions:
        if caution not in result.cautions:  # which stand above
            echo_text(caution)


def _facts(result: Result, doubt: "Uncertainty", *, bounded: bool) -> Iterator[tuple[str, str]]:
    def span(ends: tuple[float, float], infinite: str) -> str:
        words = dict.fromkeys(infinite if end == math.inf else number(end, 4) for end in ends)
        return f"{' to '.join(words)} ({100 * doubt.confidence:g}% interval)"

    yield "Best decision", span(doubt.decision_interval, "never")
    yield "Cost", span(doubt.cost_interval, "unbounded")
    if bounded:  # the records put no upper limit on the life, so they give no odds
        return
    chance, finest = doubt.never_probability, max(0.01, 1 / doubt.draws)
    odds = f"{chance:.0%}"
    if not finest <= chance <= 1 - finest:
        odds = f"under {finest:.0%}" if chance < 0.5 else f"over {1 - finest:.0%}"
    yield "Never", f"{odds} chance that '{result.model.decision.never}' is best"
    extra = f"{number(doubt.extra_cost, 2)} ({percent(doubt.extra_share)})"
    if doubt.extra_cost == math.inf:
        extra = "an unbounded amount"
    if not math.isnan(doubt.extra_cost):
        yield (
            "Extra cost",
            f"{extra} expected from following this advice, against knowing the lifetime",
        )
