"""The part of a report that says how sure it is."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from replacement_core.numerics.formatting import counted
from replacement_core.report.certainty import uncertainty_facts
from replacement_core.report.facts import Fact
from replacement_core.report.laws import fit_text
from replacement_core.report.pages.page import Section
from replacement_core.report.wording import year_assumed
from replacement_core.scenario import Scenario
from replacement_core.solve.result import Result

if TYPE_CHECKING:
    from replacement_core.fitting import Fit
    from replacement_core.studies.uncertainty import Uncertainty

TITLE = "How sure is this?"

_MOST_FITS = 12
_GIVEN = (
    "The inputs were given, and not estimated from records, so they are taken as exact. The "
    "figures are averages, and no surer than those inputs."
)


def certainty(
    scenario: Scenario,
    best: Result | None = None,
    doubt: "Uncertainty | None" = None,
    *,
    sentences: Iterable[str] = (),
) -> Section:
    """With the `doubt` about the `best` decision, if that was measured."""
    sentences = [*filter(None, [year_assumed(scenario.units)]), *sentences]
    if not scenario.fits:
        return Section(TITLE, sentences=[_GIVEN, *sentences])
    fits = scenario.every_fit
    failures = counted(sum(fit.failures for fit in fits.values()), "failure")
    basis = (
        f"The lifetime is estimated from {failures} on record, and the costs are taken as exact."
    )
    if best and doubt:
        basis += f" These ranges come from {doubt.draws:,} lifetimes that the records allow."
        own = list(uncertainty_facts(scenario, best, doubt))
    else:
        basis += " The other figures take that estimate as true."
        own = [_about(name, fit, scenario) for name, fit in list(fits.items())[:_MOST_FITS]]
    return Section(TITLE, sentences=[basis, *sentences], facts=own)


def fit_cautions(scenario: Scenario) -> list[str]:
    """Those that no result carries by itself, each with its group if there are several."""
    fits, found = scenario.every_fit, []
    for name, fit in fits.items():
        carried = fit.decision_cautions()
        own = (one for one in fit.cautions if one not in carried)
        found += [f"{name}: {one}" if len(fits) > 1 else one for one in own]
    for groups in scenario.groups.values():
        found += [
            f"{groups.title(value)} is not fitted: {why}" for value, why in groups.refused.items()
        ]
    return found


def _about(name: str, fit: "Fit", scenario: Scenario) -> Fact:
    text, units = fit_text(fit), scenario.units
    if not (fit.is_lower_bound or fit.records.repaired):
        life = fit.lives(b_lives=[10])["B10"]
        low, high = (units.figure(end, 3) for end in life["interval"])
        age = units.time(life["estimate"], units.figure(life["estimate"], 3))
        text = f"one unit in ten fails by {age} (95% interval: {low} to {high}), under {text}"
    return "Fitted" if name == "lifetime" else name, text
