"""`replacement compare`"""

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
    if found.failed:
        raise SystemExit(1)


def _print_ranking(ranking: Ranking) -> None:
    measure = capitalized(objective_name(ranking.objective, ranking.discrete))
    echo_text(f"{measure}: {ranking.cost_basis}", bold=True)
    rows = [
        [r.model.name, number(r.cost), percent(ranking.saving(r)), recommendation(r)]
        for r in ranking.results
    ]
    baseline = ["(baseline)", number(ranking.baseline_cost), "", capitalized(ranking.baseline)]
    rows.insert(
        sum(r.cost <= ranking.baseline_cost * (1 + 10 * TIE) for r in ranking.results), baseline
    )
    echo_table(["Model", "Cost", "Saving", "Best policy"], rows, right={1, 2}, indent=2)
    echo_cautions(labelled_cautions((r.model.name, r.cautions) for r in ranking.results))
    echo()
