"""A ranking of policies as a table."""

import math

from replacement_core.numerics.formatting import cell, percent
from replacement_core.report.wording.phrases import capitalized, recommendation
from replacement_core.solve.measures import own_objective
from replacement_core.solve.objective import told_saving
from replacement_core.solve.pricing import Pricing
from replacement_core.solve.ties import TIE
from replacement_core.studies.comparison import Ranking


def pricing_of(ranking: Ranking) -> Pricing:
    return Pricing.of(ranking.objective, ranking.results[0].model)


def ranking_title(ranking: Ranking) -> str:
    return f"{capitalized(pricing_of(ranking).heading)}: {ranking.cost_basis}"


def ranking_table(ranking: Ranking) -> list[list[str]]:
    """The header and the rows, with the baseline in its place among them."""
    first, pricing = ranking.results[0], pricing_of(ranking)
    measures = first.goal.named_measures
    rows = [
        [
            r.model.name,
            pricing.figure(r.cost),
            percent(told_saving(r.model, r.cost, ranking.saving(r))),
            *(cell(r.measures[name]) for name in measures),
            recommendation(r),
        ]
        for r in ranking.results
    ]
    own = own_objective(first.model)
    if not math.isnan(ranking.baseline_cost):
        ahead = sum(
            not ranking.saving(r) < -10 * TIE for r in ranking.results if not math.isnan(r.cost)
        )
        figures = [pricing.figure(ranking.baseline_cost), "", *[""] * len(measures)]
        baseline = ["(baseline)", *figures, capitalized(ranking.baseline)]
        rows.insert(ahead if first.goal.is_plain else len(rows), baseline)
    words = ("Value", "Gain") if own and own.maximize else ("Cost", "Saving")
    return [["Model", *words, *measures, "Best policy"], *rows]
