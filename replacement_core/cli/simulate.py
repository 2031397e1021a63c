"""`replacement simulate`"""

import itertools
import math
from collections.abc import Iterable
from typing import Any

import click
import numpy as np

from replacement_core.cli.options import DECISION
from replacement_core.cli.output import echo_json, echo_table, echo_text, json_option, warn
from replacement_core.cli.scenario import ScenarioCommand
from replacement_core.errors import ConvergenceError, InputError
from replacement_core.model import ReplacementModel
from replacement_core.numerics.formatting import cell, number
from replacement_core.report.wording import capitalized, policy
from replacement_core.scenario import Scenario
from replacement_core.solve.choosing.axes import axes_of, value_of
from replacement_core.solve.kinds import Kind
from replacement_core.solve.pricing import COST_RATE, PRESENT_VALUE, Pricing
from replacement_core.solve.simulation import CYCLES, Simulation
from replacement_core.solve.solver import filled_for


@click.command("simulate", cls=ScenarioCommand)
@click.option("--at", type=DECISION, help="The decision to simulate. Default: the best one.")
@click.option("--cycles", type=DECISION, default=CYCLES, show_default=True, help="Cycles to draw.")
@click.option("--seed", type=int, default=0, show_default=True, help="Seed of the random draws.")
@json_option
def command(scenario: Scenario, at: float | None, cycles: int, seed: int, as_json: bool) -> None:
    """Estimate the cost from random cycles, beside the formula's."""
    asked = scenario.build()
    model, decision = _best(asked) if at is None else (filled_for(asked, at), at)
    chosen = {axis.name: value_of(model, axis.name) for axis in axes_of(asked, scenario.goal)}
    found = model.simulate(decision, cycles=cycles, seed=seed)
    formula = model.cost(found.decision)
    if as_json:
        data = {"model": model.name, **found.to_dict(), "formula_cost": formula}
        echo_json(data | ({"chosen": chosen} if chosen else {}))
    elif model.asset_shape:
        _print_assets(found, formula)
    else:
        _print_report(model, chosen, found, formula)
    for text in dict.fromkeys(np.ravel(found.warning)):
        if text is not None:
            warn(text + _affected(found, text))
    if np.any(np.isnan(found.cost)):
        raise SystemExit(1)


def _best(model: ReplacementModel) -> tuple[ReplacementModel, Any]:
    best = model.optimize()
    if np.any(best.kind == Kind.INFEASIBLE):
        raise click.ClickException(f"there is no best decision to simulate. {best.explanation}")
    if best.explanation is not None:
        raise InputError(f"there is no best decision to simulate; give --at. {best.explanation}")
    if np.any(best.kind == Kind.FAILED):
        raise ConvergenceError("no best decision was found for some of the assets; give --at")
    for caution in dict.fromkeys(
        itertools.chain(*best.cautions.flat) if model.asset_shape else best.cautions
    ):
        warn(caution)
    return best.model, best.decision


def _affected(found: Simulation, text: str) -> str:
    if not np.ndim(found.warning):
        return ""
    places = [",".join(map(str, index)) for index in np.argwhere(found.warning == text)]
    more = f" and {len(places) - 5} more" if len(places) > 5 else ""
    return f" (Asset {'; '.join(places[:5])}{more}.)"


def _print_report(
    model: ReplacementModel, chosen: Iterable[str], found: Simulation, formula: float
) -> None:
    words = capitalized(policy(model, found.decision, chosen))
    echo_text(f"{words}: {found.cycles:,} cycles, seed {found.seed}.", bold=True)
    pricing = Pricing.of(PRESENT_VALUE if model.force_of_interest else COST_RATE, model)
    gap = ""
    if found.standard_error > 0 and math.isfinite(formula):
        gap = f", {abs(formula - found.cost) / found.standard_error:.1f} standard errors away"
    rows = [
        ("Simulated", f"{pricing.figure(found.cost)}, the {pricing.heading}"),
        ("Standard error", pricing.units.figure(found.standard_error * pricing.factor, 2)),
        ("Formula", pricing.figure(formula) + gap),
        ("Mean cycle", pricing.units.time(found.cycle_length)),
    ]
    echo_table(None, rows, indent=2)


def _print_assets(found: Simulation, formula: Any) -> None:
    echo_text(f"{found.cycles:,} cycles for each asset, seed {found.seed}.", bold=True)
    rows = (
        [
            ",".join(map(str, index)),
            cell(found.decision[index], "never"),
            number(found.cost[index]),
            number(found.standard_error[index], 2),
            cell(formula[index]),
        ]
        for index in np.ndindex(found.cost.shape)
    )
    header = ["asset", "decision", "simulated", "standard error", "formula"]
    echo_table(header, rows, right=range(len(header)))
