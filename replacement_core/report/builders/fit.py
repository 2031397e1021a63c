"""The document of a lifetime that was fitted to records."""

import functools
from collections.abc import Iterator, Sequence
from pathlib import Path

import attrs

from replacement_core.fitting import Fit
from replacement_core.fitting.diagnostics.verdicts import WearOut
from replacement_core.fitting.intervals.b_lives import B_LIVES
from replacement_core.io.records.groups import GroupFits
from replacement_core.numerics.formatting import counted, listing
from replacement_core.report.builders import background
from replacement_core.report.builders.certainty import TITLE, unfitted_groups
from replacement_core.report.document import Block, Document, Listing, Picture, Section, Table
from replacement_core.report.plots.figures import panel
from replacement_core.report.plots.fit import draw_fit, legend_height
from replacement_core.report.plots.probability import draw_paper
from replacement_core.report.wording.evidence import effect_sentences, findings, other_opinions
from replacement_core.report.wording.fit_tables import family_tables, lives_table
from replacement_core.report.wording.lifetimes import at_conditions, fit_text
from replacement_core.report.wording.phrases import uncapitalized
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


def fit_document(
    found: Fit | GroupFits,
    *,
    full: bool,
    confidence: float = 0.95,
    percents: Sequence[float] = B_LIVES,
    command: str | None = None,
) -> Document:
    reading, fits = found.reading, named_fits(found)
    cautions = [_of(name, one) for name, fit in fits.items() for one in fit.cautions]
    sections = []
    for name, fit in list(fits.items())[: _MOST_TABULATED if full else None]:
        title = f"{name}: {fit.reading.counts()}" if name and fit.reading else name
        sections.append(Section(title, _figures(fit, confidence, percents, full=full)))
    if isinstance(found, GroupFits):
        cautions += unfitted_groups(found)
    document = Document(
        title="How long the units last",
        subject=f"From {Path(reading.source).name}" if reading else "From records",
        sections=sections,
        cautions=cautions,
    )
    if not full:
        account = Listing("\n".join(reading.summary(verbose=False)) if reading else found.account)
        return attrs.evolve(document, sections=[Section("", [account]), *sections])
    shown = list(fits.items())[:_MOST_TABULATED]
    if len(fits) > _MOST_DRAWN:
        cut = f"Of {len(fits):,} groups, {_MOST_DRAWN} are drawn and {len(shown)} tabulated."
        cautions = [cut, *cautions]
    headline, outcome = _lead(found) if isinstance(found, Fit) else _group_lead(fits)
    sure = [_of(name, one) for name, fit in shown for one in _certainty(fit, confidence)]
    return attrs.evolve(
        document,
        headline=headline,
        outcome=outcome,
        cautions=cautions,
        certainty=Section(TITLE, sure),
        pictures=[
            one for name, fit in shown[:_MOST_DRAWN] for one in _pictures(name, fit, confidence)
        ],
        background=[
            Section("Assumptions", _assumptions(shown[0][1])),
            background.what_was_read([found.account], reading.files if reading else ()),
            background.reproduction(None, (), command),
        ],
    )


def named_fits(found: Fit | GroupFits, alone: str = "") -> dict[str, Fit]:
    """Each group's fit by its title, or else the one fit by the name `alone`."""
    return {alone: found} if isinstance(found, Fit) else {found.title(v): found[v] for v in found}


def _figures(
    fit: Fit, confidence: float, percents: Sequence[float], *, full: bool
) -> Iterator[Block]:
    families = [] if fit.is_lower_bound else family_tables(fit, confidence, narrow=full)
    if not full:
        yield from families
    yield from (f"Not fitted, {family}: {reason}." for family, reason in fit.refused.items())
    role = "Lower bound" if fit.is_lower_bound else "Best fit" if len(fit.ranking) > 1 else "Fit"
    title = f"{role}: {fit_text(fit)}"
    if fit.records.repaired:  # a repaired unit has no one life
        yield title
    else:
        lives = fit.lives(confidence, percents)
        rows = lives_table(fit, lives, confidence, fit.reading.unit if fit.reading else None)
        if full or len(percents) > len(B_LIVES):
            yield Table(rows, (1, 2), title, "B10 is the age by which 10% have failed.")
        else:
            yield Table(list(zip(*rows, strict=True)), (), title)
        yield from other_opinions(fit, lives)
    yield from effect_sentences(fit, confidence)
    yield from families if full else findings(fit)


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
    money = "" if fit.wear_out == WearOut.ABSENT else f"; {_NO_MONEY}"
    return [f"{_VERDICTS[fit.wear_out]}.", f"{lives}{money}."]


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
    height = _HEIGHT + legend_height(fit)
    curves = functools.partial(draw_fit, fit=fit, title="")
    paper = functools.partial(draw_paper, fit=fit, confidence=confidence)
    return [
        Picture(
            _of(name, "The fit beside the records"),
            "The black line is what the records say by themselves.",
            panel(curves, height),
        ),
        Picture(
            _of(name, "The test of a straight line"),
            "Where the fit is right, the points follow its line.",
            panel(paper, height),
        ),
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
