"""`replacement compare`"""

import math
from collections.abc import Iterable

import click

from replacement_core.cli.options import plot_option, save_plot
from replacement_core.cli.output import (
    echo,
    echo_cautions,
    echo_json,
    echo_table,
    echo_text,
    json_option,
    warn,
)
from replacement_core.cli.scenario import ScenarioCommand, all_parameters
from replacement_core.io.scenarios import Scenario
from replacement_core.numerics.formatting import number, percent
from replacement_core.report.wording import (
    capitalized,
    labelled_cautions,
    objective_name,
    recommendation,
)
from replacement_core.solve.kinds import Kind
from replacement_core.solve.measures import own_objective
from replacement_core.solve.ties import TIE
from replacement_core.studies.comparison import Ranking, compare


class _PoolCommand(ScenarioCommand):
    needs_scenario = False

    def parameter_names(self, scenario: Scenario) -> Iterable[str]:
        return all_parameters()


@click.command("compare", cls=_PoolCommand)
@plot_option
@json_option
def command(scenario: Scenario, plot: str | None, as_json: bool) -> None:
    """Rank every model that the scenario's parameters suffice for.

    The scenario is a pool: it may hold the parameters of several models, and needs no `model`.
    """
    found = compare(scenario)
    if found.unused:
        warn(f"no compared model uses {', '.join(found.unused)}")
    if as_json:
        echo_json(found.to_dict())
    else:
        for ranking in found.rankings:
            _print_ranking(ranking)
        if len(found.rankings) > 1:
            echo_text("These rankings rest on different assumptions: compare within one only.")
            echo()
        for title, reasons in (("Skipped", found.skipped), ("Failed", found.failed)):
            if reasons:
                echo(title, bold=True)
                echo_table(None, reasons.items(), indent=2)
    if found.rankings:
        save_plot(found, plot)
    kinds = {result.kind for ranking in found.rankings for result in ranking.results}
    if found.failed or kinds == {Kind.INFEASIBLE}:
        raise SystemExit(1)


def _print_ranking(ranking: Ranking) -> None:
    first = ranking.results[0]
    objective = capitalized(objective_name(ranking.objective, first.model))
    echo_text(f"{objective}: {ranking.cost_basis}", bold=True)
    measures = first.goal.named_measures
    rows = [
        [
            r.model.name,
            number(r.cost),
            percent(ranking.saving(r)),
            *(number(r.measures[name]) for name in measures),
            recommendation(r),
        ]
        for r in ranking.results
    ]
    own = own_objective(first.model)
    if not math.isnan(ranking.baseline_cost):
        ahead = sum(
            not ranking.saving(r) < -10 * TIE for r in ranking.results if not math.isnan(r.cost)
        )
        figures = [number(ranking.baseline_cost), "", *[""] * len(measures)]
        baseline = ["(baseline)", *figures, capitalized(ranking.baseline)]
        rows.insert(ahead if first.goal.is_plain else len(rows), baseline)
    words = ("Value", "Gain") if own and own.maximize else ("Cost", "Saving")
    header = ["Model", *words, *measures, "Best policy"]
    echo_table(header, rows, right=range(1, len(header) - 1), indent=2)
    echo_cautions(labelled_cautions((r.model.name, r.cautions) for r in ranking.results))
    echo()
