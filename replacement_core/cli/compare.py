"""`replacement compare`"""

from collections.abc import Iterable

import click

from replacement_core.cli.options import (
    command_line,
    plot_option,
    report_option,
    save_plot,
    save_report,
)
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
from replacement_core.report.rankings import ranking_table, ranking_title
from replacement_core.report.wording import (
    labelled_cautions,
    year_assumed,
)
from replacement_core.scenario import Scenario
from replacement_core.solve.kinds import Kind
from replacement_core.studies.comparison import Ranking, compare


class _PoolCommand(ScenarioCommand):
    needs_scenario = False

    def parameter_names(self, scenario: Scenario) -> Iterable[str]:
        return all_parameters()


@click.command("compare", cls=_PoolCommand)
@plot_option
@report_option
@json_option
def command(scenario: Scenario, plot: str | None, report: str | None, as_json: bool) -> None:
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
        if use := year_assumed(scenario.units):
            echo_text(use)
        if len(found.rankings) > 1:
            echo_text("These rankings rest on different assumptions: compare within one only.")
            echo()
        for title, reasons in (("Skipped", found.skipped), ("Failed", found.failed)):
            if reasons:
                echo(title, bold=True)
                echo_table(None, reasons.items(), indent=2)
    if found.rankings:
        save_plot(found, plot)
    if found.rankings and report:
        from replacement_core.report.pages.of_results import comparison_page

        save_report(comparison_page(found, scenario, command_line()), report)
    kinds = {result.kind for ranking in found.rankings for result in ranking.results}
    if found.failed or kinds == {Kind.INFEASIBLE}:
        raise SystemExit(1)


def _print_ranking(ranking: Ranking) -> None:
    echo_text(ranking_title(ranking), bold=True)
    header, *rows = ranking_table(ranking)
    echo_table(header, rows, right=range(1, len(header) - 1), indent=2)
    echo_cautions(labelled_cautions((r.model.name, r.cautions) for r in ranking.results))
    echo()
