"""The lives in a log of events: its assets, when they were watched, and what befell them."""

import functools
from collections.abc import Sequence
from typing import Any, Self

import attrs
import numpy as np

from replacement_core.errors import InputError
from replacement_core.fitting.records import Flags, Floats
from replacement_core.io.headers import Column
from replacement_core.io.records.lives import NO_ROW, Lives, whole_periods
from replacement_core.io.records.logs import histories
from replacement_core.io.records.logs.asset_register import Roster, Service
from replacement_core.io.records.logs.events import Events
from replacement_core.io.records.logs.histories import Histories
from replacement_core.io.records.logs.selection import Groups
from replacement_core.io.records.options import Options
from replacement_core.io.records.roles.status import Outcome
from replacement_core.io.rows import Sieve
from replacement_core.io.tables.labels import Codes, greatest_by


@attrs.frozen(kw_only=True, eq=False)
class Spells:
    """Stretches of service, with where each came from. An unknown start or end is NaN."""

    start: Floats
    end: Floats
    watched: Floats
    """When the asset's last stretch ends."""
    failed: Flags
    closed: Flags
    """Whether an event ends it."""
    first: Flags
    """Whether it starts when the asset was new."""
    row: Codes
    """The log's row that ends it, or else its asset's last; `NO_ROW` for an asset without any."""
    listed: Codes
    """The asset's row in the register, or −1."""
    group: Codes

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        names = attrs.fields_dict(cls)
        return cls(**{name: np.concatenate([getattr(p, name) for p in parts]) for name in names})

    @functools.cached_property
    def lasting(self) -> Self:
        """Those of a known length above 0, which are lives."""
        arrays, lasts = attrs.asdict(self, recurse=False), self.end > self.start
        return type(self)(**{name: v[lasts] for name, v in arrays.items()})


@attrs.frozen(kw_only=True)
class Log:
    """A log that has been read, with its register."""

    sieve: Sieve
    when: Column
    keys: Sequence[Column]
    events: Events
    groups: Groups
    roster: Roster | None
    options: Options

    @property
    def repaired(self) -> bool:
        return "repaired" in self.options

    def spells(self) -> Spells:
        clock, text = self.events.clock, self.options.one("start")
        start = clock.given("start", text) if text else np.nan
        if self.repaired and not (text or clock.dated):
            start = 0.0
        service = self.roster.service(clock, has_start=start == start) if self.roster else None
        groups = range(len(self.groups.names))
        return Spells.joined([self._of_group(group, start, service) for group in groups])

    def lives(self, spells: Spells, *, discrete: bool) -> Lives:
        clock, spells = self.events.clock, spells.lasting
        if not len(spells.end):
            raise InputError(
                f"{self.sieve.table.source}: no life has a known start and end; say when the "
                "assets were new with --start, or with a register in --assets"
            )
        ages, failed = clock.between(spells.start, spells.end), spells.failed
        arrays = {"time": whole_periods(ages, failed) if discrete and clock.dated else ages}
        arrays["failed"] = failed.astype(float)
        if self.repaired:
            # A failure adds its intensity, and the unit's one suspension adds all of its exposure.
            arrays["entry"] = np.where(failed, ages, 0)
            arrays["watched"] = clock.between(spells.start, spells.watched)
        return Lives(
            arrays=arrays,
            rows=spells.row,
            groups=spells.group,
            unit=clock.unit,
            dated=clock.dated,
            listed=spells.listed,
            assets=self.events.assets,
            taken_out=spells.closed,
            described=lambda: self._described(spells),
        )

    def _of_group(self, group: int, start: float, service: Service | None) -> Spells:
        events, roster, sieve = self.events, self.roster, self.sieve
        own = sieve.kept & (self.groups.of_rows == group)
        listed, eventless = np.full(len(own), -1), np.empty(0, dtype=np.intp)
        earliest = np.full(len(own), start)
        if roster and service:
            among = self.groups.roster_rows(roster, group)
            roster.refuse_repeats(among, service.new)
            listed = roster.rows_for_log(among)
            earliest = _where_known(_at(service.new - service.vagueness, listed), earliest)
            eventless = np.flatnonzero(roster.distinct(among) & (roster.log_rows(own) < 0))
        early = own & (events.moments < earliest) & (events.outcomes != Outcome.RUNNING)
        sieve.require(self.when, ~early, "this is before the asset was new")
        rows = np.flatnonzero(own & sieve.kept)
        rows = rows[np.lexsort((events.outcomes[rows], events.moments[rows], events.assets[rows]))]
        lasts = rows[np.diff(events.assets[rows], append=-1) != 0]

        # The assets with events come first, then those that only the register has.
        places = np.append(listed[lasts], eventless)
        other_rows = roster.log_rows(events.witnesses)[eventless] if roster else eventless
        new, watched = np.full(len(places), start), self._watched(np.append(lasts, other_rows))
        if service:
            new = _where_known(_at(service.new, places), new)
            watched = np.fmax(watched, _at(service.reading, places))
            watched = np.fmin(watched, _at(service.retired, places))
        known = Histories(
            assets=np.cumsum(np.diff(events.assets[rows], prepend=-1) != 0) - 1,
            moments=events.moments[rows],
            outcomes=events.outcomes[rows],
            new=new,
            watched=watched,
        )
        found = histories.repaired(known) if self.repaired else histories.renewed(known)
        last_rows = np.append(lasts, np.full(len(eventless), NO_ROW))[found.assets]
        return Spells(
            start=found.start,
            end=found.end,
            watched=greatest_by(found.assets, found.end, len(new))[found.assets],
            failed=found.failed,
            closed=found.events >= 0,
            first=found.start == new[found.assets],
            row=np.where(found.events >= 0, np.append(rows, NO_ROW)[found.events], last_rows),
            listed=places[found.assets],
            group=np.full(len(last_rows), group),
        )

    def _watched(self, rows: Codes) -> Floats:
        """Until when the assets of these rows were watched; −1 is an asset without a row."""
        events = self.events
        if events.as_of is not None:
            return np.full(len(rows), events.as_of)
        own = _at(events.last_seen, np.where(rows < 0, -1, events.assets[rows]))
        if not events.clock.dated:
            return own
        last = np.full(len(rows), np.nanmax(events.last_seen))
        return _where_known(own, last) if self.repaired else last

    def _described(self, spells: Spells) -> dict[str, Any]:
        rows, clock = spells.row.tolist(), self.events.clock
        columns = {key.name: [key.cells[at] if at >= 0 else "" for at in rows] for key in self.keys}
        if self.roster:
            names = columns[self.keys[0].name]
            for at in np.flatnonzero(spells.row == NO_ROW).tolist():
                names[at] = self.roster.names[spells.listed[at]]
        if clock.dated or not self.repaired:
            columns |= {"began": clock.shown(spells.start), "until": clock.shown(spells.end)}
        return columns


def _at(values: Floats, places: Codes) -> Floats:
    """NaN for the place −1."""
    return np.asarray(np.append(values, np.nan)[places])


def _where_known(values: Floats, otherwise: Floats) -> Floats:
    return np.where(np.isnan(values), otherwise, values)
