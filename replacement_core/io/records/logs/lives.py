"""The lives in a log of events, from each asset's history and its period of observation."""

import functools
from collections.abc import Mapping, Sequence
from typing import Any, Self

import attrs
import numpy as np

from replacement_core.errors import InputError
from replacement_core.fitting.records import Flags, Floats
from replacement_core.io.headers import Column
from replacement_core.io.records.lives import NO_ROW, Lives, whole_periods
from replacement_core.io.records.logs.asset_register import AssetRegister, Renewals, Service
from replacement_core.io.records.logs.events import Events
from replacement_core.io.records.logs.selection import Groups
from replacement_core.io.records.options import Options
from replacement_core.io.records.roles.status import Outcome, Outcomes
from replacement_core.io.rows import RowFilter
from replacement_core.io.tables.labels import Codes, greatest_by
from replacement_core.messages import message


@attrs.frozen(kw_only=True, eq=False)
class Histories:
    """Events sorted by asset, moment and outcome; and when each asset was new and last watched."""

    assets: Codes
    moments: Floats
    outcomes: Outcomes
    new: Floats
    watched: Floats


@attrs.frozen(kw_only=True, eq=False)
class Stretches:
    """Times in service. One whose start is NaN is of unknown length."""

    assets: Codes
    start: Floats
    end: Floats
    failed: Flags
    events: Codes
    """The event that ends each, or −1 if it runs to the end of the watch."""


def _renewal(histories: Histories) -> Stretches:
    """Each event but an inspection ends a life, and all but a retirement begin one."""
    # Of one asset's events at one moment, the last outranks the others.
    last = (np.diff(histories.assets, append=-1) != 0) | (np.diff(histories.moments, append=0) != 0)
    events = np.flatnonzero(last & (histories.outcomes != Outcome.RUNNING))
    assets, moments = histories.assets[events], histories.moments[events]
    outcomes = histories.outcomes[events]
    follows = np.diff(assets, prepend=-1) == 0
    start = np.where(follows, np.roll(moments, 1), histories.new[assets])
    # What came before an installation, or after a retirement, was no time in service.
    idle = (outcomes == Outcome.NEW) | (follows & (np.roll(outcomes, 1) == Outcome.RETIRED))
    latest, running = histories.new.copy(), np.ones(len(histories.new), dtype=bool)
    latest[assets], running[assets] = moments, outcomes != Outcome.RETIRED
    return _joined(histories, events[~idle], start[~idle], np.flatnonzero(running), latest)


def _minimal_repair(histories: Histories) -> Stretches:
    """Minimal repair: each failure, and the end of observation, is timed from new."""
    new, watched = histories.new.copy(), histories.watched.copy()
    for outcome, moments in ((Outcome.NEW, new), (Outcome.RETIRED, watched)):
        marked = histories.outcomes == outcome
        np.fmin.at(moments, histories.assets[marked], histories.moments[marked])
    events = np.flatnonzero(histories.outcomes == Outcome.FAILED)
    np.fmax.at(watched, histories.assets[events], histories.moments[events])
    ended = attrs.evolve(histories, watched=watched)
    return _joined(ended, events, new[histories.assets[events]], np.arange(len(new)), new)


def _joined(
    histories: Histories, events: Codes, start: Floats, running: Codes, since: Floats
) -> Stretches:
    """The stretches that events end and those still under way, asset by asset."""
    assets = np.append(histories.assets[events], running)
    order = np.argsort(assets, kind="stable")
    failed = histories.outcomes[events] == Outcome.FAILED
    return Stretches(
        assets=assets[order],
        start=np.append(start, since[running])[order],
        end=np.append(histories.moments[events], histories.watched[running])[order],
        failed=np.append(failed, np.zeros(len(running), dtype=bool))[order],
        events=np.append(events, np.full(len(running), -1))[order],
    )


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


@attrs.frozen
class Log:
    """A log that has been read, with its register."""

    row_filter: RowFilter
    roles: Mapping[str, Column]
    keys: Sequence[Column]
    events: Events
    groups: Groups
    register: AssetRegister | None
    options: Options

    @property
    def repaired(self) -> bool:
        return "repaired" in self.options

    def spells(self) -> Spells:
        clock, text = self.events.clock, self.options.one("start")
        start = clock.given("start", text) if text else np.nan
        if self.repaired and not (text or clock.dated):
            start = 0.0
        service = (
            self.register.service(clock, has_start=not np.isnan(start)) if self.register else None
        )
        groups = range(len(self.groups.names))
        return Spells.joined([self._of_group(group, start, service) for group in groups])

    def lives(self, spells: Spells, *, discrete: bool) -> Lives:
        clock, spells = self.events.clock, spells.lasting
        if not len(spells.end):
            template = (
                "{}: no life has a known start and end; say when the assets were new with "
                "{start}, or with a register in {assets}"
            )
            raise InputError(message(template, self.row_filter.table.source), option="start")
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

    def renewals(self, splitting: Sequence[Column]) -> Renewals | None:
        """When each unit was renewed, from which a fleet's register gets the present ages."""
        keys, events = self.keys, self.events
        if not keys or not events.clock.dated or self.repaired:
            return None
        parts = [one for one in splitting if one.name == self.groups.column and one not in keys]
        renews = self.row_filter.kept & (events.outcomes != Outcome.RUNNING)
        return Renewals([*keys, *parts], np.where(renews, events.moments, np.nan))

    def _of_group(self, group: int, start: float, service: Service | None) -> Spells:
        events, register, row_filter = self.events, self.register, self.row_filter
        own = row_filter.kept & (self.groups.of_rows == group)
        listed, eventless = np.full(len(own), -1), np.empty(0, dtype=np.intp)
        earliest = np.full(len(own), start)
        if register and service:
            among = self.groups.register_rows(register, group)
            register.refuse_repeats(among, service.new)
            listed = register.rows_for_log(among)
            earliest = _where_known(_at(service.new - service.imprecision, listed), earliest)
            eventless = np.flatnonzero(register.distinct(among) & (register.log_rows(own) < 0))
        early = own & (events.moments < earliest) & (events.outcomes != Outcome.RUNNING)
        row_filter.require(self.roles["when"], ~early, "this is before the asset was new")
        rows = np.flatnonzero(own & row_filter.kept)
        rows = rows[np.lexsort((events.outcomes[rows], events.moments[rows], events.assets[rows]))]
        lasts = rows[np.diff(events.assets[rows], append=-1) != 0]

        # The assets with events come first, then those that only the register has.
        places = np.append(listed[lasts], eventless)
        other_rows = register.log_rows(events.observed)[eventless] if register else eventless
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
        found = _minimal_repair(known) if self.repaired else _renewal(known)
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
        if self.register:
            names = columns[self.keys[0].name]
            for at in np.flatnonzero(spells.row == NO_ROW).tolist():
                names[at] = self.register.names[spells.listed[at]]
        if clock.dated or not self.repaired:
            columns |= {"began": clock.shown(spells.start), "until": clock.shown(spells.end)}
        return columns


def _at(values: Floats, places: Codes) -> Floats:
    """NaN for the place −1."""
    return np.asarray(np.append(values, np.nan)[places])


def _where_known(values: Floats, otherwise: Floats) -> Floats:
    return np.where(np.isnan(values), otherwise, values)
