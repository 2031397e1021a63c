"""The report on a lifetime that was fitted to records."""

import functools
from collections.abc import Iterator, Sequence
from pathlib import Path

from replacement_core.fitting import Fit
from replacement_core.fitting.diagnostics.verdicts import WearOut
from replacement_core.fitting.intervals.b_lives import B_LIVES
from replacement_core.io.records.groups import GroupFits
from replacement_core.numerics.formatting import counted, listing
from replacement_core.report.evidence import effect_sentences, findings, other_opinions
from replacement_core.report.fit_plot import age_label, draw_fit, legend_height
from replacement_core.report.fit_tables import PARAMETER_COLUMNS, family_table, lives_table
from replacement_core.report.laws import at_conditions, fit_text
from replacement_core.report.pages import background
from replacement_core.report.pages.certainty import TITLE
from replacement_core.report.pages.page import Page, Section, Table
from replacement_core.report.pages.pictures import Picture, panel
from replacement_core.report.paper_plot import draw_paper
from replacement_core.report.wording import uncapitalized
from replacement_core.units import Units

_MOST_DRAWN, _MOST_TABULATED = 6, 60
_HEIGHT = 3.8
_VERDICTS = {
    WearOut.SHOWN: "The records show wear-out, so a planned replacement can pay",
    WearOut.ABSENT: "The records show little or no wear-out, so replacing by age will hardly pay",
    WearOut.TOO_FEW: "The records do not yet show whether replacing by age can pay",
    WearOut.ASSUMED: "How the units wear is assumed here, and not shown by the records",
}
_NO_MONEY = "when to replace, and what that saves, depends on the costs"


def fit_page(
    found: Fit | GroupFits,
    command: str | None,
    confidence: float = 0.95,
    percents: Sequence[float] = B_LIVES,
) -> Page:
    fits = (
        {found.title(v): one for v, one in found.items()}
        if isinstance(found, GroupFits)
        else {"": found}
    )
    shown, reading = list(fits.items())[:_MOST_TABULATED], found.reading
    cautions = [_of(name, one) for name, fit in shown for one in fit.cautions]
    if isinstance(found, GroupFits):
        cautions += [
            f"{found.title(value)} is not fitted: {why}" for value, why in found.refused.items()
        ]
    if len(fits) > _MOST_DRAWN:
        cautions.append(
            f"Of {len(fits):,} groups, {_MOST_DRAWN} are drawn and {len(shown)} tabulated."
        )
    sure = [_of(name, one) for name, fit in shown for one in _certainty(fit, confidence)]
    return Page(
        title="How long the units last",
        subject=f"From {Path(reading.source).name}" if reading else "From records",
        lead=_group_lead(fits) if isinstance(found, GroupFits) else _lead(found),
        cautions=cautions,
        certainty=Section(TITLE, sentences=sure),
        pictures=[
            one for name, fit in shown[:_MOST_DRAWN] for one in _pictures(name, fit, confidence)
        ],
        details=[_figures(name, fit, confidence, percents) for name, fit in shown],
        background=[
            Section("Assumptions", sentences=list(_assumptions(shown[0][1]))),
            background.what_was_read([found.account], reading.files if reading else ()),
            background.reproduction(None, (), command),
        ],
    )


def _of(name: str, sentence: str) -> str:
    return f"{name}: {sentence}" if name else sentence


def _lead(fit: Fit) -> list[str]:
    units = Units.checked(fit.reading.unit if fit.reading else None)
    early, middle = (
        units.time(age, units.figure(age, 3)) for age in map(fit.lifetime.quantile, (0.1, 0.5))
    )
    lives = f"One unit in ten fails by an age of {early}, and half by {middle}"
    if fit.is_lower_bound:
        lives = f"Nothing has failed yet; at worst, {uncapitalized(lives)}"
    elif fit.records.repaired:
        lives = f"Half of all new units need their first repair by an age of {middle}"
    lives = at_conditions(fit.conditions, lives)
    money = f"; {_NO_MONEY}" * (fit.wear_out != WearOut.ABSENT)
    return [
        f"{_VERDICTS[fit.wear_out]}.",
        f"{lives}{money}.",
    ]


def _group_lead(fits: dict[str, Fit]) -> list[str]:
    wearing = [name for name, fit in fits.items() if fit.wear_out == WearOut.SHOWN]
    if not wearing:
        return [
            f"None of the {counted(len(fits), 'group')} shows wear-out.",
            "So far, nothing shows that replacing by age can pay.",
        ]
    return [
        f"Wear-out shows in {len(wearing):,} of {len(fits):,} groups: {listing(wearing, 5)}.",
        f"There a planned replacement can pay; {_NO_MONEY}.",
    ]


def _certainty(fit: Fit, confidence: float) -> Iterator[str]:
    counts = fit.reading.counts() if fit.reading else fit.account
    yield f"The fit rests on {counts}. The tables give {100 * confidence:g}% intervals."
    yield from findings(fit)


def _pictures(name: str, fit: Fit, confidence: float) -> list[Picture]:
    curves = functools.partial(draw_fit, fit=fit, title="")
    paper = functools.partial(draw_paper, fit=fit, confidence=confidence, age_label=age_label(fit))
    return [
        panel(
            _of(name, "The fit beside the records"),
            "The black line is what the records say by themselves.",
            curves,
            _HEIGHT + legend_height(fit),
        ),
        panel(
            _of(name, "The test of a straight line"),
            "Where the fit is right, the points follow its line.",
            paper,
            _HEIGHT + legend_height(fit),
        ),
    ]


def _figures(name: str, fit: Fit, confidence: float, percents: Sequence[float]) -> Section:
    sentences = [f"{'Lower bound' if fit.is_lower_bound else 'Fit'}: {fit_text(fit)}"]
    sentences += effect_sentences(fit, confidence)
    sentences += (f"Not fitted, {family}: {reason}." for family, reason in fit.refused.items())
    tables = []
    if not fit.records.repaired:  # a repaired unit has no one life
        lives = fit.lives(confidence, percents)
        rows = lives_table(fit, lives, confidence, fit.reading.unit if fit.reading else None)
        note = " ".join(["B10 is the age by which 10% have failed.", *other_opinions(fit, lives)])
        tables.append(Table("Lives", rows, (1, 2), note))
    if not fit.is_lower_bound:
        tables += _family_tables(fit, confidence)
    return Section(name or "The figures", sentences=sentences, tables=tables)


def _family_tables(fit: Fit, confidence: float) -> list[Table]:
    """The parameters have a table of their own, since one for all is too wide for a phone."""
    rows, numeric = family_table(fit, confidence)
    overview = [row[:-PARAMETER_COLUMNS] for row in rows if row[0]]
    parameters = [[row[0], *row[-PARAMETER_COLUMNS:]] for row in rows]
    return [
        Table("Failure modes" if fit.modes else "Families", overview, numeric),
        Table("Parameters", parameters, {2}),
    ]


def _assumptions(fit: Fit) -> Iterator[str]:
    yield "The fit is by maximum likelihood, with intervals from the profile likelihood."
    yield (
        "A repair leaves a unit as old as it was."
        if fit.records.repaired
        else "Each life starts as new, and a unit that was taken out early was no likelier to fail "
        "than others of its age."
    )
    yield "Units fail independently, and those to come will wear as these did."
