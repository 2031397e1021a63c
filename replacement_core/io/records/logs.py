"""The lives in a log of events, with an account of what was built and what was left out."""

import collections
from collections.abc import Iterator, Sequence
from typing import Any

import attrs
import numpy as np

from replacement_core.errors import InputError, brief
from replacement_core.fitting.records import Flags, Floats
from replacement_core.io.headers import Column
from replacement_core.io.records import histories
from replacement_core.io.records.events import Events
from replacement_core.io.records.histories import Histories, Stretches
from replacement_core.io.records.lives import NO_ROW, Lives, whole_periods
from replacement_core.io.records.options import Options
from replacement_core.io.records.roster import Roster, Service
from replacement_core.io.records.selection import Groups
from replacement_core.io.records.status import Outcome
from replacement_core.io.rows import Sieve
from replacement_core.io.tables.dates import date_text
from replacement_core.io.tables.labels import Codes

_SILENCE = 2  # times the longest life
_FEWEST_LIVES = 5

_TOLD = {
    "simultaneous": "events that share their asset and moment with another are not counted again",
    "unknown start": (
        "left out, for want of --start or --assets, the time before an asset's first event"
    ),
    "unknown end": "left out, for want of a reading, assets of the register with no event",
    "at the start": "left out failures at the very moment when the asset was new",
    "eventless": "counted as survivors the register's assets with no event",
}


@attrs.define(kw_only=True)
class Log:
    """A log that has been read, from which `lives` builds the lives and `notes` on them."""

    sieve: Sieve
    when: Column
    keys: Sequence[Column]
    events: Events
    groups: Groups
    roster: Roster | None
    options: Options
    cautions: list[str] = attrs.field(factory=list)
    _tally: collections.Counter[str] = attrs.field(factory=collections.Counter)

    @property
    def repaired(self) -> bool:
        return "repaired" in self.options

    def lives(self, *, discrete: bool) -> Lives:
        clock, text = self.events.clock, self.options.one("start")
        start = clock.given("start", text) if text else np.nan
        if self.repaired and not (text or clock.dated):
            start = 0.0
        service = None
        if self.roster:
            service = self.roster.service(clock, has_start=start == start)
        parts = [self._of_group(at, start, service) for at in range(len(self.groups.names))]
        found = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        if not len(found["end"]):
            raise InputError(
                f"{self.sieve.table.source}: no life has a known start and end; say when the "
                "assets were new with --start, or with a register in --assets"
            )
        ages, failed = clock.between(found["start"], found["end"]), found["failed"]
        arrays = {"time": whole_periods(ages, failed) if discrete and clock.dated else ages}
        arrays["failed"] = failed.astype(float)
        if self.repaired:
            # A failure adds its intensity, and the unit's one suspension adds all of its exposure.
            arrays["entry"] = np.where(failed, ages, 0)
        self._account(found, discrete=discrete)
        return Lives(
            arrays=arrays,
            rows=found["row"],
            groups=found["group"],
            unit=clock.unit,
            dated=clock.dated,
            taken_out=found["closed"],
            described=lambda: self._described(found),
        )

    def _of_group(self, group: int, start: float, service: Service | None) -> dict[str, Any]:
        events, roster, sieve = self.events, self.roster, self.sieve
        own = sieve.kept & (self.groups.of_rows == group)
        listed, eventless = np.full(len(own), -1), np.empty(0, dtype=np.intp)
        new, slack = np.full(len(own), start), np.zeros(len(own))
        if roster and service:
            among = self.groups.roster_rows(roster, group)
            roster.refuse_repeats(among, service.new)
            listed = roster.rows_for_log(among)
            new = _where_known(_at(service.new, listed), new)
            slack = np.nan_to_num(_at(service.vagueness, listed))
            eventless = np.flatnonzero(roster.distinct(among) & (roster.log_rows(own) < 0))
        early = own & (events.moments < new - slack)
        sieve.require(self.when, ~early, "this is before the asset was new")
        rows = np.flatnonzero(own & sieve.kept)
        rows = rows[np.lexsort((events.outcomes[rows], events.moments[rows], events.assets[rows]))]
        lasts = rows[np.diff(events.assets[rows], append=-1) != 0]

        # The assets with events come first, then those that only the register has.
        places = np.append(listed[lasts], eventless)
        seen = np.append(
            lasts, roster.log_rows(events.witnesses)[eventless] if roster else eventless
        )
        born, watched = np.append(new[lasts], np.full(len(eventless), start)), self._watched(seen)
        if service:
            born = _where_known(_at(service.new, places), born)
            watched = np.fmax(watched, _at(service.reading, places))
            watched = np.fmin(watched, _at(service.retired, places))
        known = Histories(
            assets=np.cumsum(np.diff(events.assets[rows], prepend=-1) != 0) - 1,
            moments=events.moments[rows],
            outcomes=events.outcomes[rows],
            new=born,
            watched=watched,
        )
        found = histories.repaired(known) if self.repaired else histories.renewed(known)
        usable = self._usable(known, found, len(lasts))
        last_rows = np.append(lasts, np.full(len(eventless), NO_ROW))[found.assets]
        columns = {
            "start": found.start,
            "end": found.end,
            "failed": found.failed,
            "closed": found.events >= 0,
            "first": found.start == born[found.assets],
            "row": np.where(found.events >= 0, np.append(rows, 0)[found.events], last_rows),
            "listed": places[found.assets],
            "group": np.full(len(usable), group),
        }
        return {name: values[usable] for name, values in columns.items()}

    def _watched(self, seen: Codes) -> Floats:
        """Until when the assets of these rows were watched; −1 is an asset without a row."""
        events = self.events
        if events.as_of is not None:
            return np.full(len(seen), events.as_of)
        own = _at(events.last_seen, np.where(seen < 0, -1, events.assets[seen]))
        if not events.clock.dated:
            return own
        last = np.full(len(seen), np.nanmax(events.last_seen))
        return _where_known(own, last) if self.repaired else last

    def _usable(self, known: Histories, found: Stretches, with_events: int) -> Flags:
        lasted, unlogged = found.end > found.start, found.assets >= with_events
        repeats = histories.simultaneous(known) & (known.outcomes != Outcome.RUNNING)
        failures = known.outcomes == Outcome.FAILED
        ends = np.diff(known.assets, append=-1) != 0
        self._tally.update(
            {
                "simultaneous": 0 if self.repaired else int(repeats.sum()),
                "unknown start": len(np.unique(found.assets[np.isnan(found.start)])),
                "unknown end": int(np.sum(np.isnan(found.end) & ~np.isnan(found.start))),
                "at the start": int(np.sum(found.failed & (found.end <= found.start))),
                "eventless": int(np.sum(lasted & unlogged)),
                "assets": len(known.new),
                "cut short": int(
                    np.sum(ends & failures & (known.moments == known.watched[known.assets]))
                ),
            }
        )
        return np.asarray(lasted)

    def _account(self, found: dict[str, Any], *, discrete: bool) -> None:
        events, notes, tally = self.events, self.sieve.table.notes, self._tally
        clock, closed, failed = events.clock, found["closed"], found["failed"]
        if events.as_of is not None:
            until = date_text(events.as_of) if clock.dated else f"{events.as_of:.12g}"
        elif self.repaired:
            until = "each unit's last row"
        elif clock.dated:
            last = date_text(np.nanmax(events.last_seen))
            until = f"the log's last date, {last} (--as-of gives another)"
        else:
            until = "each asset's last reading"
        if self.repaired:
            notes.append(f"no event renews a unit; each is watched from new up to {until}")
        else:
            assets = len(np.unique(events.assets[self.sieve.kept]))
            notes.append(
                f"built {len(failed):,} lives from events of {assets:,} asset{'s' * (assets > 1)}: "
                f"{failed.sum():,} failed, {np.sum(closed & ~failed):,} were taken out unfailed, "
                f"and {np.sum(~closed):,} were running up to {until}"
            )
        notes += (f"{text}: {tally[key]:,}" for key, text in _TOLD.items() if tally[key])
        if clock.dated:
            notes.append(f"ages are in {clock.unit}" + (", as whole periods" if discrete else ""))
        self.cautions += events.cautions
        for pair in filter(None, (key.labels.lookalikes() for key in self.keys)):
            self.cautions.append(
                f"{' and '.join(map(brief, pair))} count as two assets. If they are one, spell "
                "them alike."
            )
        if self.repaired and 1 < tally["assets"] < 2 * tally["cut short"]:
            self.cautions.append(
                "Most histories end at a failure, which overstates the failure rate if the units "
                "ran on. Give --as-of, or close each history with a row whose status is running."
            )
        if self.sieve.skipped and not self.repaired:
            self.cautions.append(
                "Where a skipped row was a replacement, the lives before and after it count as "
                "one, so the life comes out too long."
            )
        if clock.dated and not self.repaired:
            self.cautions += self._about_silences(found)

    def _about_silences(self, found: dict[str, Any]) -> Iterator[str]:
        """A time without events that is far longer than any life between two of them."""
        lengths, first, closed = found["end"] - found["start"], found["first"], found["closed"]
        if np.sum(closed & ~first) < _FEWEST_LIVES:
            return
        events, limit = self.events, _SILENCE * lengths[closed & ~first].max()
        begins = np.min(events.moments[events.witnesses])
        if count := np.sum(begins - found["start"][first] > limit):
            yield (
                f"Long before the log begins, {count:,} of the assets were already in service. If "
                "they were renewed in that time, their first lives are too long: leave out their "
                "install dates."
            )
        if count := np.sum(~closed & (found["end"] - np.maximum(found["start"], begins) > limit)):
            yield (
                f"No event for over twice the longest life is logged for {count:,} of the assets, "
                "which count as running. If they were retired, give the dates in --assets."
            )

    def _described(self, found: dict[str, Any]) -> dict[str, Any]:
        rows, clock = found["row"].tolist(), self.events.clock
        columns = {
            key.name: [key.cells[row] if row >= 0 else "" for row in rows] for key in self.keys
        }
        if self.roster:
            names = columns[self.keys[0].name]
            for at in np.flatnonzero(found["row"] < 0).tolist():
                names[at] = self.roster.names[found["listed"][at]]
        if clock.dated or not self.repaired:
            columns |= {"began": clock.shown(found["start"]), "until": clock.shown(found["end"])}
        return columns


def _at(values: Floats, places: Codes) -> Floats:
    """NaN for the place −1."""
    return np.asarray(np.append(values, np.nan)[places])


def _where_known(values: Floats, otherwise: Floats) -> Floats:
    return np.where(np.isnan(values), otherwise, values)
