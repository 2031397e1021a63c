"""The section that says how sure an answer is."""

import math
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

import attrs

from replacement_core.numerics.formatting import counted, percent
from replacement_core.report.document import Document, Fact, Facts, Section
from replacement_core.report.wording.lifetimes import fit_text
from replacement_core.report.wording.optimum import decision_span
from replacement_core.scenario import Scenario
from replacement_core.solve.pricing import Pricing
from replacement_core.solve.protocol import never_of
from replacement_core.solve.result import Result

if TYPE_CHECKING:
    from replacement_core.fitting import Fit
    from replacement_core.io.records.groups import GroupFits
    from replacement_core.studies.uncertainty import Uncertainty

TITLE = "How sure is this?"

_MOST_FITS = 12
_GIVEN = (
    "The inputs were given, and not estimated from records, so they are taken as exact. The "
    "figures are averages, and no surer than those inputs."
)


def certainty(scenario: Scenario, sentences: Iterable[str] = ()) -> Section:
    """For an answer whose uncertainty was not measured."""
    if not (fits := scenario.every_fit):
        return Section(TITLE, [_GIVEN, *sentences])
    basis = f"{_basis(scenario)} The other figures take that estimate as true."
    facts = Facts(_about(name, fit, scenario) for name, fit in list(fits.items())[:_MOST_FITS])
    return Section(TITLE, [basis, *sentences, facts])


def measured_certainty(
    scenario: Scenario, best: Result, doubt: "Uncertainty", sentences: Iterable[str], *, full: bool
) -> Section:
    facts = Facts(_uncertainty_facts(scenario, best, doubt))
    if not full:
        title = f"{TITLE} ({_failures(scenario)}, {doubt.draws:,} draws)"
        return Section(title, [facts, *sentences])
    drawn = f"These ranges come from {doubt.draws:,} lifetimes that the records allow."
    return Section(TITLE, [f"{_basis(scenario)} {drawn}", *sentences, facts])


def _basis(scenario: Scenario) -> str:
    return (
        f"The lifetime is estimated from {_failures(scenario)} on record, and the costs are taken "
        "as exact."
    )


def fit_cautions(scenario: Scenario) -> list[str]:
    """The fits' cautions that no result carries by itself, each with its group, if any."""
    fits, found = scenario.every_fit, []
    for name, fit in fits.items():
        carried = fit.decision_cautions()
        own = (one for one in fit.cautions if one not in carried)
        found += [f"{name}: {one}" if len(fits) > 1 else one for one in own]
    for groups in scenario.groups.values():
        found += unfitted_groups(groups)
    return found


def unfitted_groups(groups: "GroupFits") -> list[str]:
    return [f"{groups.title(value)} is not fitted: {why}" for value, why in groups.refused.items()]


def with_fit_cautions(document: Document, scenario: Scenario) -> Document:
    return attrs.evolve(document, cautions=[*document.cautions, *fit_cautions(scenario)])


def _failures(scenario: Scenario) -> str:
    return counted(sum(fit.failures for fit in scenario.every_fit.values()), "failure")


def _about(name: str, fit: "Fit", scenario: Scenario) -> Fact:
    text, units = fit_text(fit), scenario.units
    if not (fit.is_lower_bound or fit.records.repaired):
        life = fit.lives(b_lives=[10])["B10"]
        low, high = (units.figure(end, 3) for end in life["interval"])
        age = units.time(life["estimate"], units.figure(life["estimate"], 3))
        text = f"one unit in ten fails by {age} (95% interval: {low} to {high}), under {text}"
    return "Fitted" if name == "lifetime" else name, text


def _uncertainty_facts(scenario: Scenario, result: Result, doubt: "Uncertainty") -> Iterator[Fact]:
    for fit in scenario.fits.values():
        yield "Lower bound" if fit.is_lower_bound else "Fitted", fit_text(fit)
    pricing = Pricing.of(result.objective, result.model)
    level = f"({100 * doubt.confidence:g}% interval)"

    def amount(cost: float, digits: int, *, named: bool = True) -> str:
        units, cost = pricing.units, cost * pricing.factor
        if cost == math.inf:
            return "unbounded"
        if not (named and units):
            return units.amount(cost, digits)
        return f"{units.money(cost, digits)} {pricing.per}".rstrip()

    low, high = doubt.decision_interval
    span = decision_span(result.model, low, high, 4)
    if high == math.inf:
        span += " to never"
    yield "Best decision", f"{span if low < math.inf else 'never'} {level}"
    low, high = doubt.cost_interval
    start = "" if amount(low, 4) == amount(high, 4) else f"{amount(low, 4, named=False)} to "
    yield "Cost", f"{start}{amount(high, 4)} {level}"
    if any(fit.is_lower_bound for fit in scenario.fits.values()):
        return  # the records put no upper limit on the life, so they give no odds
    chance, finest = doubt.never_probability, max(0.01, 1 / doubt.draws)
    odds = f"{chance:.0%}"
    if not finest <= chance <= 1 - finest:
        odds = f"under {finest:.0%}" if chance < 0.5 else f"over {1 - finest:.0%}"
    yield "Never", f"{odds} chance that '{never_of(result.model)}' is best"
    extra = f"{amount(doubt.extra_cost, 2)} ({percent(doubt.extra_share)})"
    if doubt.extra_cost == math.inf:
        extra = "an unbounded amount"
    if not math.isnan(doubt.extra_cost):
        yield (
            "Extra cost",
            f"{extra} expected from following this advice, against knowing the lifetime",
        )
