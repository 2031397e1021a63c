"""The register that goes with a log: when each asset was new, and which had no event."""

from collections.abc import Sequence
from typing import Self

import attrs
import numpy as np

from replacement_core.errors import InputError
from replacement_core.fitting.records import Flags, Floats
from replacement_core.io import times
from replacement_core.io.headers import Column
from replacement_core.io.matching import Matcher
from replacement_core.io.non_data_rows import remark_rows, summary_rows
from replacement_core.io.records.layouts import amounts
from replacement_core.io.records.logs.events import Clock
from replacement_core.io.records.logs.links import Links
from replacement_core.io.records.opening import open_table
from replacement_core.io.records.options import Options
from replacement_core.io.records.roles import words as w
from replacement_core.io.records.roles.evidence import OF_ROSTERS, scores_of
from replacement_core.io.rows import Sieve
from replacement_core.io.tables.contents import Holds
from replacement_core.io.tables.dates import parse_dates
from replacement_core.io.tables.labels import Codes
from replacement_core.messages import brief


@attrs.frozen(eq=False)
class Service:
    """For each row of the register, in the log's dates or readings; NaN where it does not say."""

    new: Floats
    retired: Floats
    reading: Floats
    vagueness: Floats
    """How much earlier the asset may have been new, if only the year or the month is given."""


@attrs.frozen(kw_only=True, eq=False)
class Roster:
    """The register's rows, and which of them go with which rows of the log."""

    match: Matcher
    sieve: Sieve
    names: list[str]
    links: Links

    @classmethod
    def of(cls, options: Options, keys: Sequence[Column]) -> Self:
        if not keys:
            raise InputError("--assets needs the log's column of assets; name it with --asset")
        named = [keys[0].name]
        table = open_table(options.assets, options, named, "assets", sheet_option="assets_sheet")
        match = Matcher(table, remedy="rename or remove one")
        if (links := Links.of(keys, match)) is None:
            raise InputError(
                f"{table.source} names none of the log's assets, such as "
                f"{brief(keys[0].labels.names[0])}; check --asset and --assets"
            )
        match.free = [column for column in match.free if column not in links.columns]
        match.propose(lambda column: scores_of(column, OF_ROSTERS))
        sieve = Sieve(table, skipping="skip_bad_rows" in options)
        sieve.reject(None, table.faults)
        sieve.kept[list(summary_rows(table, {}) | remark_rows(table, {}))] = False
        own = links.columns[0].labels
        sieve.require(links.columns[0], ~own.missing, "the asset is not named")
        names = np.array(own.names, dtype=object)[own.codes].tolist()
        return cls(match=match, sieve=sieve, names=names, links=links)

    def rows_for_log(self, among: Flags) -> Codes:
        """For each row of the log, its asset's row among these of the register, or −1."""
        return self.links.first(self.links.register, among)[self.links.log]

    def log_rows(self, among: Flags) -> Codes:
        """For each row of the register, its asset's first among these rows of the log, or −1."""
        return self.links.first(self.links.log, among)[self.links.register]

    def service(self, clock: Clock, *, has_start: bool) -> Service:
        match, sieve = self.match, self.sieve
        unknown, vagueness = np.full(len(self.names), np.nan), np.zeros(len(self.names))
        found = dict.fromkeys(("installed", "removed", "reading"), unknown)
        # Dates go with a log by date, and readings with a log by meter.
        kind = Holds.DATES | Holds.YEARS | Holds.DAY_NUMBERS if clock.dated else Holds.NUMBERS
        match.free = [
            column
            for column in match.free
            if (column.contents.holds & kind or not column.contents.texts)
            and (clock.dated or not column.words & (w.DATE | {"year"}))
        ]
        roles = [r for r in ("installed", "removed" if clock.dated else "reading") if match.take(r)]
        if "installed" not in roles and not has_start:
            what = "install dates" if clock.dated else "readings at installation"
            example = "Install date" if clock.dated else "Meter at install"
            raise match.missing(what, f"head it {example!r}, or give --start")
        columns = [match.chosen[role] for role in roles]
        if clock.dated:
            positions = [column.position for column in columns]
            parsed = parse_dates(sieve.table, positions, order=clock.order)
            for role, column, dates in zip(roles, columns, parsed, strict=True):
                sieve.reject(column, dates.faults)
                sieve.require(column, ~times.is_placeholder(dates), times.PLACEHOLDER)
                found[role] = np.where(times.is_endless(dates), np.nan, dates.days)
                if role == "installed":
                    vagueness = dates.spans / 2
        else:
            for role, column in zip(roles, columns, strict=True):
                found[role] = amounts(sieve, column, clock.unit, optional=True)
        return Service(found["installed"], found["removed"], found["reading"], vagueness)

    def refuse_repeats(self, among: Flags, new: Floats) -> None:
        first = self._first_alike(among)
        same = (new == new[first]) | (np.isnan(new) & np.isnan(new[first]))
        reason = "this asset is listed above with another start; keep one row, or add an --asset"
        self.sieve.insist(None, ~among | same, reason)

    def distinct(self, among: Flags) -> Flags:
        return np.asarray(self._first_alike(among) == np.arange(len(among)))

    def _first_alike(self, among: Flags) -> Codes:
        return self.links.first(self.links.register, among)[self.links.register]
