"""Signs that a file which reads well as independent lives of one kind is something else."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import gammaln

from replacement_core.fitting.diagnostics.log_rank import Exposure
from replacement_core.fitting.records import Flags, Floats, Records
from replacement_core.io.headers import Column, vocabulary
from replacement_core.io.matching import DOUBT, ENOUGH, Matcher
from replacement_core.io.records.lives import Lives
from replacement_core.io.records.options import Options
from replacement_core.io.records.roles import words as w
from replacement_core.io.records.roles.evidence import OF_LOGS, scores_of
from replacement_core.io.records.roles.status import status_traits
from replacement_core.io.tables.contents import Holds
from replacement_core.io.tables.labels import Codes
from replacement_core.messages import brief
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
            raise column.refusal(
                "seems to give the ages in several units. Convert them, split them with --by "
                f"{column}, or use --ignore {column}"
            )


def question_histories(match: Matcher, options: Options, records: Records, rows: Codes) -> None:
    """Ask if the rows may be events on a running clock. With `--time` given, only say so."""
    if match.chosen.keys() - {"time", "status", "mode"}:
        return
    time, ages, notes = match.chosen["time"], records.lower, match.table.notes
    vouched = "time" in options or bool(time.words & _OF_ONE_LIFE)
    scores = {column: scores_of(column, OF_LOGS) for column in match.unused}
    points = {column: found.get("asset", 0) for column, found in scores.items()}
    for column in sorted((one for one in points if points[one] >= DOUBT), key=lambda c: -points[c]):
        assets = column.labels.codes[rows]
        if _are_histories(assets, ages, records.failed, named=points[column] >= ENOUGH):
            doubt = (
                f"rises within every {column}, so it may be a running clock. If so, give --asset "
                f"{column} --when {time}, with --repaired if failures were repaired"
            )
            if not vouched:
                raise time.refusal(f"{doubt}. If each row is a life from new, give --time {time}")
            notes.append(f"column {time} {doubt}")
            return
    if not vouched and time.words <= _OF_A_JOB and any(one.words & w.WORK_ORDER for one in scores):
        for column in (one for one in scores if Holds.DATES in one.contents.holds):
            if scores[column].get("when", 0) >= ENOUGH:
                raise time.refusal(
                    "may not hold ages, since the rows seem to be work orders. If so, give --when "
                    f"{column}; if it does, give --time {time}"
                )
    if _is_sorted(np.diff(ages)) and len(np.unique(ages)) >= _FEWEST_SORTED:
        way = "rises" if ages[-1] > ages[0] else "falls"
        notes.append(f"column {time} only {way}; if it is a running clock, not ages, use --when")


def _is_sorted(steps: Floats) -> bool:
    return bool(np.all(steps >= 0) != np.all(steps <= 0))


def _are_histories(assets: Codes, ages: Floats, failed: Flags, *, named: bool) -> bool:
    """Whether the order of ages within assets, or the place of the survivors, says so."""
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
            match.table.notes.append(f"each row is one unit; if {column} counts units, use --count")
            return


def split_by_outcome(splitting: Sequence[Column], lives: Lives) -> Iterator[str]:
    """A column that only failures have, such as their mode, parts them from the survivors."""
    arrays = lives.arrays
    failed = arrays["failed"] == 1 if "failed" in arrays else np.isfinite(arrays.get("upper", 0))
    for column in dict.fromkeys(splitting):
        blank = column.labels.missing[lives.rows]
        if np.ndim(failed) and 0 < failed.mean() < 1 and _follows(blank, failed):
            yield (
                f"Only failures have a {column}, so selecting or splitting by it leaves out the "
                f"units that lasted, and the lives come out too short. Use --mode {column}."
            )


def _follows(blank: Flags, failed: Flags) -> bool:
    return bool(blank[~failed].mean() > _MOSTLY and blank[failed].mean() < 0.5)


def unlike_populations(match: Matcher, records: Records, rows: Codes) -> Iterator[str]:
    """A caution for the unused column that splits the lives most plainly, if any does."""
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
        yield (
            f"Units with {column} = {brief(names[split.worst])} fail far sooner than those with "
            f"{brief(names[split.best])}, so one lifetime suits neither. Fit them apart with --by "
            f"{column} or together with --covariate {column}, or pool them "
            f"on purpose with --ignore {column}."
        )


def _may_be_a_kind(column: Column) -> bool:
    """Few values, none of which follow from the life itself, as the mode of failure does."""
    counts = column.contents.counts
    few = 1 < len(counts) <= min(_MOST_LEVELS, len(column.contents.texts) / 3)
    outcome = column.words & (w.STATUS_HINT - {"state"} | w.AGE | w.REMOVAL | {"cost"})
    return few and not outcome and status_traits(counts, headed=False) != Holds.STATUS_WORDS
