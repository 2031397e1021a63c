"""Signs that a file which reads well as independent lives of one kind is something else."""

from collections.abc import Iterator

import numpy as np
from scipy.special import gammaln

from replacement_core.errors import brief
from replacement_core.fitting.populations import Exposure
from replacement_core.fitting.records import Flags, Floats, Records
from replacement_core.io.headers import Column
from replacement_core.io.matching import DOUBT, ENOUGH, Matcher
from replacement_core.io.records import words as w
from replacement_core.io.records.clues import OF_LOGS, scores_of
from replacement_core.io.records.lives import NO_ROW
from replacement_core.io.records.options import Options
from replacement_core.io.records.status import status_traits
from replacement_core.io.rows import Codes, Labels
from replacement_core.io.tables.contents import Holds

_BY_CHANCE = 0.05  # lives would fall into rising order less often than this
_FEWEST_SORTED = 5
_FEWEST_ASSETS = 5  # fewer values, under a header that is not known, are groups and not assets
_MOST_LEVELS = 20


def question_histories(match: Matcher, options: Options, records: Records, rows: Codes) -> None:
    """Ask if the rows may be events on a running clock. With `--time` given, only say so."""
    if match.chosen.keys() - {"time", "status"}:
        return
    time, ages, notes = match.chosen["time"], records.lower, match.table.notes
    scores = {column: scores_of(column, OF_LOGS) for column in match.unused}
    steps = np.diff(ages)
    is_sorted = bool(np.all(steps >= 0) or np.all(steps <= 0))
    for column in sorted(scores, key=lambda one: -scores[one].get("asset", 0)):
        if (points := scores[column].get("asset", 0)) < DOUBT:
            break
        assets = Labels.of(column.cells).codes[rows]
        named = points >= ENOUGH
        if not _are_histories(assets, ages, records.failed, named=named, is_sorted=is_sorted):
            continue
        doubt = f"column {time} rises within every {column}, so it may be a running clock"
        advice = f"give --asset {column} --when {time}, with --repaired if failures were repaired"
        if "time" not in options:
            raise time.refusal(
                f"{doubt.removeprefix(f'column {time} ')}. If so, {advice}. If each row is a life "
                f"from new, give --time {time}"
            )
        notes.append(f"{doubt}; if so, {advice}")
        return
    dated = [
        c for c in scores if scores[c].get("when", 0) >= ENOUGH and Holds.DATES in c.contents.holds
    ]
    orders = any(column.words & w.WORK_ORDER for column in scores)
    if (
        dated
        and orders
        and "time" not in options
        and not time.words & (w.LIFE | {"failure", "run"})
    ):
        raise time.refusal(
            f"may not hold ages, since the rows seem to be work orders. If so, give --when "
            f"{dated[0]}; if it does, give --time {time}"
        )
    if len(np.unique(ages)) >= _FEWEST_SORTED and is_sorted:
        way = "rises" if ages[-1] > ages[0] else "falls"
        notes.append(f"column {time} only {way}; if it is a running clock, not ages, use --when")


def _are_histories(
    assets: Codes, ages: Floats, failed: Flags, *, named: bool, is_sorted: bool
) -> bool:
    sizes = np.bincount(assets)
    repeated = int(np.sum(sizes > 1))
    order = np.lexsort((~failed, ages, assets))
    closes = np.diff(assets[order], append=-1) != 0
    # In any order of rows: each asset has one survivor, and that has its greatest age.
    telling = np.log(sizes[sizes > 0]).sum() > -np.log(_BY_CHANCE) and (named or repeated > 2)
    if telling and np.array_equal(closes, ~failed[order]):
        return True
    order = np.argsort(assets, kind="stable")
    steps = np.diff(ages[order])[np.diff(assets[order]) == 0]
    one_way = np.all(steps >= 0) != np.all(steps <= 0) and 2 * np.count_nonzero(steps) > len(steps)
    closed = np.array_equal(closes, ~failed[order])
    unlikely = gammaln(sizes + 1).sum() > -np.log(_BY_CHANCE) or closed
    return bool(one_way and unlikely and (named or (repeated >= _FEWEST_ASSETS and not is_sorted)))


def note_possible_counts(match: Matcher) -> None:
    """Small numbers under a header that is not known may count units, in any language."""
    if match.chosen.keys() & {"count", "failures"}:
        return
    small = Holds.SMALL | Holds.REPEATS | Holds.VARIETY
    for column in match.unused:
        if small in column.contents.holds and column.words and not column.words & w.EXPLAINED:
            match.table.notes.append(f"each row is one unit; if {column} counts units, use --count")
            return


def unlike_populations(match: Matcher, records: Records, rows: Codes) -> Iterator[str]:
    """A caution for the unused column that splits the lives most plainly, if any does."""
    columns = [column for column in match.unused if _may_be_a_kind(column)]
    if not columns or not records.failures:
        return
    exposure, found = Exposure.of(records), []
    for column in columns:
        labels = Labels.of(column.cells).at(np.where(rows == NO_ROW, -1, rows))
        if split := exposure.split_by(labels.codes, ~labels.empty, tests=len(columns)):
            found.append(
                (split.evidence, column, labels.names[split.worst], labels.names[split.best])
            )
    for _, column, worst, best in sorted(found, key=lambda one: -one[0])[:1]:
        yield (
            f"Units with {column} = {brief(worst)} fail far sooner than those with {brief(best)}, "
            f"so one lifetime suits neither. Fit them apart with --by {column}, or pool them on "
            f"purpose with --ignore {column}."
        )


def _may_be_a_kind(column: Column) -> bool:
    """Few values, none of which follow from the life itself, as the mode of failure does."""
    counts = column.contents.counts
    few = 1 < len(counts) <= min(_MOST_LEVELS, len(column.contents.texts) / 3)
    outcome = column.words & (w.STATUS_HINT - {"state"} | w.AGE | w.REMOVAL | {"cost"})
    return few and not outcome and status_traits(counts, headed=False) != Holds.STATUS_WORDS
