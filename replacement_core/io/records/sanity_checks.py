"""Signs that a file which reads well as independent lives of one kind is something else."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import gammaln

from replacement_core.fitting.diagnostics.log_rank import Exposure
from replacement_core.fitting.records import Flags, Floats, Records
from replacement_core.io.headers import Column, vocabulary
from replacement_core.io.matching import ENOUGH, WEAK, Matcher
from replacement_core.io.records.lives import Lives
from replacement_core.io.records.options import Options
from replacement_core.io.records.roles import words as w
from replacement_core.io.records.roles.evidence import OF_LOGS, scores_of
from replacement_core.io.records.roles.status import status_evidence
from replacement_core.io.tables.contents import Holds
from replacement_core.io.tables.labels import Codes
from replacement_core.messages import brief, message
from replacement_core.units import SPELLINGS

_BY_CHANCE = 0.05  # lives would fall into the order of histories less often than this
_FEWEST_SORTED = 5
_FEWEST_ASSETS = 5  # fewer values, under a header that is not known, are groups and not assets
_MOSTLY = 0.9
_MOST_LEVELS = 20
_OF_A_JOB = vocabulary("hours hrs h duration time total")  # headers for how long the work took
_OF_ONE_LIFE = vocabulary("ttf between life")


def refuse_mixed_units(match: Matcher, rows: Codes) -> None:
    for column in match.unused:
        if not all(text.lower() in SPELLINGS for text in column.contents.counts):
            continue
        names = column.labels.among(rows)
        units = {SPELLINGS.get(name.lower()) for name in names if len(name) > 1} - {None}
        if len(units) > 1:
            advice = (
                "seems to give the ages in several units. Convert them, split them with {by}, or "
                "use {ignore}"
            )
            raise column.question("by", advice, by=column.key, ignore=column.key)


def check_for_running_clock(
    match: Matcher, options: Options, records: Records, rows: Codes
) -> None:
    """Ask whether the "ages" are readings of a running clock. If the user named them, note it."""
    if match.chosen.keys() - {"time", "status", "mode"}:
        return
    time, ages, notes = match.chosen["time"], records.lower, match.table.notes
    confirmed = "time" in options or bool(time.words & _OF_ONE_LIFE)
    scores = {column: scores_of(column, OF_LOGS) for column in match.unused}
    points = {column: found.get("asset", 0) for column, found in scores.items()}
    for column in sorted((one for one in points if points[one] >= WEAK), key=lambda c: -points[c]):
        assets = column.labels.codes[rows]
        if _are_histories(assets, ages, records.failed, named=points[column] >= ENOUGH):
            warning = message(
                "rises within every {}, so it may be a running clock. If so, give {asset} and "
                "{when}, with {repaired} if failures were repaired",
                column,
                asset=column.key,
                when=time.key,
                repaired=True,
            )
            if not confirmed:
                advice = "{}. If each row is a life from new, give {time}"
                raise time.question("when", advice, warning, time=time.key)
            notes.append(f"column {time} " + warning)
            return
    if (
        not confirmed
        and time.words <= _OF_A_JOB
        and any(one.words & w.WORK_ORDER for one in scores)
    ):
        for column in (one for one in scores if Holds.DATES in one.contents.holds):
            if scores[column].get("when", 0) >= ENOUGH:
                advice = (
                    "may not hold ages, since the rows seem to be work orders. If so, give "
                    "{when}; if it does, give {time}"
                )
                key = column.key
                raise time.question("when", advice, choices=[key], when=key, time=time.key)
    if _is_sorted(np.diff(ages)) and len(np.unique(ages)) >= _FEWEST_SORTED:
        way = "rises" if ages[-1] > ages[0] else "falls"
        note = "column {} only {}; if it is a running clock, not ages, use {when}"
        notes.append(message(note, time, way))


def _is_sorted(steps: Floats) -> bool:
    return bool(np.all(steps >= 0) != np.all(steps <= 0))


def _are_histories(assets: Codes, ages: Floats, failed: Flags, *, named: bool) -> bool:
    """Whether the ages are ordered within assets in a way that independent lives seldom are.

    With n rows, an asset's ages are sorted by chance with probability 1/n!, and its one suspension
    is its greatest age with probability 1/n.
    """
    sizes = np.bincount(assets)
    sizes, rare = sizes[sizes > 0], -np.log(_BY_CHANCE)
    if not (named or np.sum(sizes > 1) >= _FEWEST_ASSETS):
        return False
    # In any order of rows: each asset has one survivor, and that has its greatest age.
    order = np.lexsort((~failed, ages, assets))
    closed = np.array_equal(np.diff(assets[order], append=-1) != 0, ~failed[order])
    if closed and np.log(sizes).sum() > rare:
        return True
    order = np.argsort(assets, kind="stable")
    steps = np.diff(ages[order])[np.diff(assets[order]) == 0]
    if not _is_sorted(steps) or 2 * np.count_nonzero(steps) <= len(steps):
        return False
    # Sorted lives rise within every asset too, but seldom have several rows for most assets.
    if _is_sorted(np.diff(ages)) and not (named and np.mean(sizes > 1) > 0.5):
        return False
    return bool(closed or gammaln(sizes + 1).sum() > rare)


def note_possible_counts(match: Matcher) -> None:
    """Small numbers under a header that is not known may count units, in any language."""
    if match.chosen.keys() & {"count", "failures"}:
        return
    small = Holds.SMALL | Holds.REPEATS | Holds.VARIETY
    for column in match.unused:
        if small in column.contents.holds and column.words and not column.words & w.EXPLAINED:
            note = message("each row is one unit; if {} counts units, use {count}", column)
            match.table.notes.append(note)
            return


def split_by_outcome(splitting: Sequence[Column], lives: Lives) -> Iterator[str]:
    """Caution against grouping by a column that only failures have, such as their mode."""
    failed = lives.failed
    for column in dict.fromkeys(splitting) if 0 < failed.mean() < 1 else ():
        blank = column.labels.missing[lives.rows]
        if blank[~failed].mean() > _MOSTLY and blank[failed].mean() < 0.5:
            caution = (
                "Only failures have a {}, so selecting or splitting by it leaves out the units "
                "that lasted, and the lives come out too short. Use {mode}."
            )
            yield message(caution, column, mode=column.key)


def unlike_populations(match: Matcher, records: Records, rows: Codes) -> Iterator[str]:
    """A caution for the unused column whose groups differ most by the log-rank test, if any do."""
    columns = [column for column in match.unused if _may_be_a_kind(column)]
    if not columns or not records.failures:
        return
    exposure, found = Exposure.of(records), []
    for column in columns:
        labels = column.labels.at(rows)
        if split := exposure.split_by(labels.codes, ~labels.empty, tests=len(columns)):
            found.append((split, column, labels.names))
    if found:
        split, column, names = max(found, key=lambda one: one[0].evidence)
        worst, best = brief(names[split.worst]), brief(names[split.best])
        caution = (
            "Units with {} = {} fail far sooner than those with {}, so one lifetime suits neither. "
            "Fit them apart with {by} or together with {covariate}, or pool them on purpose with "
            "{ignore}."
        )
        key = column.key
        yield message(caution, column, worst, best, by=key, covariate=key, ignore=key)


def _may_be_a_kind(column: Column) -> bool:
    """Few values, none of which follow from the life itself, as the mode of failure does."""
    counts = column.contents.counts
    few = 1 < len(counts) <= min(_MOST_LEVELS, len(column.contents.texts) / 3)
    outcome = column.words & (w.STATUS_HINT - {"state"} | w.AGE | w.REMOVAL | {"cost"})
    return few and not outcome and status_evidence(counts, headed=False) != Holds.STATUS_WORDS
