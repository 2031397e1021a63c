"""Notes and cautions on a log: which lives were built, what was left out, and what looks wrong."""

from collections.abc import Iterator, Sequence

import numpy as np

from replacement_core.io.headers import Column
from replacement_core.io.records.lives import NO_ROW
from replacement_core.io.records.logs.lives import Log, Spells
from replacement_core.io.records.roles import words as w
from replacement_core.io.records.roles.status import Outcome
from replacement_core.io.tables.dates import date_text
from replacement_core.io.tables.table import cell_text
from replacement_core.io.times import unit_note
from replacement_core.messages import Detail, brief, message
from replacement_core.numerics.formatting import counted

_SILENCE = 2  # times the longest life between two events
_FEWEST_LIVES = 5


def notes(log: Log, spells: Spells, *, discrete: bool) -> Iterator[str]:
    events, kept, lives = log.events, log.row_filter.kept, spells.lasting
    if log.repaired:
        yield "no event renews a unit; each is watched from new up to " + _until(log)
    else:
        assets = counted(len(np.unique(events.assets[kept])), "asset")
        built = "1 life" if len(lives.end) == 1 else f"{len(lives.end):,} lives"
        tally = (
            f"built {built} from events of {assets}: {lives.failed.sum():,} "
            f"failed, {np.sum(lives.closed & ~lives.failed):,} taken out unfailed, and "
            f"{np.sum(~lives.closed):,} running up to "
        ) + _until(log)
        yield tally if events.as_of is None else Detail(tally)  # without as_of, it is a guess
    if count := int(np.sum(lives.row == NO_ROW)):
        yield Detail(f"counted {counted(count, 'asset')} of the register with no event as running")
    renewing = np.flatnonzero(kept & (events.outcomes != Outcome.RUNNING))
    series = events.assets * len(log.groups.names) + log.groups.of_rows
    if count := len(renewing) - len(np.unique(series[renewing] + 1j * events.moments[renewing])):
        if log.repaired:
            yield f"counted {counted(count, 'event')} at the same moment as another"
        else:
            yield f"merged {counted(count, 'event')} with another at the same moment"
    no_start = np.isnan(spells.start)
    if count := int(np.sum(no_start & ~spells.closed if log.repaired else no_start)):
        yield message(
            "left out the {} of {}, since neither {start} nor {assets} says when it began",
            "history" if log.repaired else "first life",
            counted(count, "asset"),
        )
    if count := int(np.sum(np.isnan(spells.end) & ~no_start)):
        yield f"left out {counted(count, 'asset')} with no reading"
    if count := int(np.sum(spells.failed & (spells.end <= spells.start))):
        yield f"left out {counted(count, 'failure')} at age 0"
    if count := _passed_over(log):
        yield message(
            "left out {} with only other events; {assets} would count such", counted(count, "asset")
        )
    if events.clock.dated:
        yield unit_note(events.clock.unit, discrete=discrete)


def cautions(log: Log, spells: Spells, splitting: Sequence[Column]) -> Iterator[str]:
    lives = spells.lasting
    if (status := log.roles.get("status")) and status in splitting and not log.repaired:
        yield from _about_split_events(log, status)
    yield from log.events.cautions
    for pair in filter(None, (key.labels.lookalikes() for key in log.keys)):
        names = " and ".join(map(brief, pair))
        yield f"{names} count as two assets. If they are one, spell them alike."
    strangers = spells.row[spells.listed < 0]
    if log.register and len(strangers) and len(idle := lives.listed[lives.row == NO_ROW]):
        yield (
            f"The register lacks {brief(cell_text(log.keys[0].cells[strangers[0]]))}, and the log "
            f"lacks {brief(log.register.names[idle[0]])}. If the two spell an asset differently, "
            "it counts as a survivor that never failed."
        )
    if log.repaired:
        # Each history's failures are followed by the end of its watch.
        cut_short = lives.failed[:-1] & ~lives.closed[1:] & (np.diff(lives.end) == 0)
        if 1 < np.sum(~lives.closed) < 2 * cut_short.sum():
            yield message(
                "Most histories end at a failure, which overstates the failure rate if the units "
                "ran on. Give {as_of}, or close each history with a row whose status is running."
            )
        return
    if log.row_filter.skipped:
        yield (
            "Where a skipped row was a replacement, the lives before and after it count as one, "
            "so the life comes out too long."
        )
    if log.events.clock.dated:
        yield from _about_silences(log, lives)
    elif lives.closed.all() and len(np.unique(log.events.assets[lives.row])) > 1:
        yield message(
            "No unit is seen to run on after its last event, so the life may come out too short. "
            "Add each asset's present reading, as a row that says running or in {assets}."
        )


def _about_split_events(log: Log, status: Column) -> Iterator[str]:
    """A replacement that is left out, or put in another group, no longer ends a life."""
    names = status.labels.among(~log.row_filter.kept)
    if log.groups.column == status.name or any(n.lower() in w.FAILED | w.PREVENTIVE for n in names):
        yield (
            f"Choosing rows by {status} joins the lives on either side of each replacement that "
            "is passed over, so the life comes out too long."
        )


def _until(log: Log) -> str:
    events = log.events
    if events.as_of is not None:
        return date_text(events.as_of) if events.clock.dated else f"{events.as_of:.12g}"
    if log.repaired:
        return "its last row"
    if events.clock.dated:
        last = date_text(np.nanmax(events.last_seen))
        return message("the log's last date, {} ({as_of} gives another)", last)
    return "each asset's last reading"


def _passed_over(log: Log) -> int:
    """How many assets a group omits for having only other events, such as those of other parts."""
    assets, absent = log.events.assets, 0
    for group in (
        range(len(log.groups.names)) if "start" in log.options and not log.register else ()
    ):
        own = log.row_filter.kept & (log.groups.of_rows == group)
        inside, outside = (
            np.bincount(assets, rows) > 0 for rows in (own, log.events.observed & ~own)
        )
        absent += int(np.sum(outside & ~inside) * np.any(inside & outside))
    return absent


def _about_silences(log: Log, lives: Spells) -> Iterator[str]:
    """Cautions for gaps in the log that are far longer than any life between two events."""
    between = (lives.end - lives.start)[lives.closed & ~lives.first]
    if len(between) < _FEWEST_LIVES:
        return
    limit, begins = _SILENCE * between.max(), np.min(log.events.moments[log.events.observed])
    if count := np.sum(begins - lives.start[lives.first] > limit):
        yield (
            f"Long before the log begins, {count:,} of the assets were already in service. If they "
            "were renewed in that time, their first lives are too long: leave out their install "
            "dates."
        )
    if count := np.sum(~lives.closed & (lives.end - np.maximum(lives.start, begins) > limit)):
        caution = (
            "No event for over twice the longest life is logged for {:,} of the assets, which "
            "count as running. If they were retired, give the dates in {assets}."
        )
        yield message(caution, count)
