"""The register that goes with a log: when each asset was new, and which had no event."""

from collections.abc import Iterator, Sequence
from typing import Self

import attrs
import numpy as np

from replacement_core.errors import InputError, failure
from replacement_core.fitting.records import Flags, Floats
from replacement_core.io import times
from replacement_core.io.headers import Column
from replacement_core.io.matching import Matcher
from replacement_core.io.non_data_rows import remark_rows, summary_rows
from replacement_core.io.records.layouts import amounts
from replacement_core.io.records.logs.events import Clock
from replacement_core.io.records.opening import known_headers, open_table
from replacement_core.io.records.options import Options
from replacement_core.io.records.roles import words as w
from replacement_core.io.records.roles.evidence import OF_LOG_REGISTERS, scores_of
from replacement_core.io.rows import RowFilter
from replacement_core.io.tables.contents import Holds
from replacement_core.io.tables.dates import parse_dates
from replacement_core.io.tables.labels import Codes, combined, greatest_by, label_key
from replacement_core.messages import Detail, Message, brief, message
from replacement_core.numerics.formatting import counted


@attrs.frozen(eq=False)
class Links:
    """The join of a register and a log: each row of either has the number of its asset."""

    columns: Sequence[Column]
    """The register's columns that name the asset."""
    register: Codes
    log: Codes

    @classmethod
    def of(cls, keys: Sequence[Column], match: Matcher) -> Self | None:
        """Link by the log's `keys` that the register has too; None if no asset is in both."""
        found = [match.lookup(key.name, "asset") for key in keys]
        if not any(found):  # then the one that holds most of the log's names, whatever its header
            names = set(map(label_key, keys[0].labels.names)) - {""}
            shared = {
                one: names & set(map(label_key, one.contents.counts)) for one in match.columns
            }
            found[0] = alike = max(shared, key=lambda one: len(shared[one]))
            if 2 * len(alike.contents.counts) <= len(alike.contents.texts):
                return None  # it repeats itself too much to name assets
        codes = []
        for own, key in ((own, key) for own, key in zip(found, keys, strict=True) if own):
            places = key.labels.within(own.labels.names)
            codes.append(np.append(own.labels.codes, places % (len(own.labels.names) + 1)))
        register, log = np.split(combined(codes, len(codes[0])), [len(match.table)])
        return (
            cls(list(filter(None, found)), register, log) if np.isin(log, register).any() else None
        )

    def first(self, links: Codes, among: Flags) -> Codes:
        """For each number, the first of these rows that has it, or −1."""
        first = np.full(self._size, -1)
        rows = np.flatnonzero(among)[::-1]
        first[links[rows]] = rows
        return first

    def latest(self, moments: Floats) -> Floats:
        """For each row of the register, the latest of its rows' moments in the log, or NaN."""
        return greatest_by(self.log, moments, self._size)[self.register]

    @property
    def _size(self) -> int:
        return int(max(self.register.max(), self.log.max())) + 1


@attrs.frozen(eq=False)
class Renewals:
    """A dated log's columns that name a unit, and the day of each row that renewed one, or NaN."""

    keys: Sequence[Column]
    days: Floats


@attrs.frozen(eq=False)
class Service:
    """For each row of the register, in the log's dates or readings; NaN where it does not say."""

    new: Floats
    retired: Floats
    reading: Floats
    imprecision: Floats
    """How much earlier the asset may have been new, if only the year or the month is given."""


@attrs.frozen(kw_only=True, eq=False)
class AssetRegister:
    """The register's rows, and which of them go with which rows of the log."""

    match: Matcher
    row_filter: RowFilter
    names: list[str]
    links: Links

    @classmethod
    def of(cls, options: Options, keys: Sequence[Column]) -> Self:
        if not keys:
            raise InputError(
                message("{assets} needs the log's column of assets; name it with {asset}"),
                option="asset",
            )
        known = known_headers([keys[0].name])
        table = open_table(options.assets, options, known, "assets", sheet_option="assets_sheet")
        match = Matcher(table)
        if (links := Links.of(keys, match)) is None:
            template = "{} names none of the log's assets, such as {}; check {asset} and {assets}"
            raise InputError(message(template, table.source, brief(keys[0].labels.names[0])))
        match.free = [column for column in match.free if column not in links.columns]
        match.propose(lambda column: scores_of(column, OF_LOG_REGISTERS))
        row_filter = RowFilter(table, skipping="skip_bad_rows" in options)
        row_filter.reject(None, table.faults)
        row_filter.kept[list(summary_rows(table, {}) | remark_rows(table, {}))] = False
        own = links.columns[0].labels
        row_filter.require(links.columns[0], ~own.missing, "the asset is not named")
        names = np.array(own.names, dtype=object)[own.codes].tolist()
        return cls(match=match, row_filter=row_filter, names=names, links=links)

    def notes(self) -> Iterator[str]:
        """Its part of the account of the reading."""
        table = self.match.table
        used = ", ".join(f"{role} = {column}" for role, column in self.match.chosen.items())
        title = f"read {counted(len(table), 'asset')}"
        for note in (f"{title}, with {used}" if used else title, *table.notes):
            yield (Detail if isinstance(note, Detail) else Message)(table.source, ": ", note)

    def skipped(self) -> list[str]:
        return [f"{self.match.table.source}, " + row for row in self.row_filter.reasons()]

    def rows_for_log(self, among: Flags) -> Codes:
        """For each row of the log, its asset's row among these of the register, or −1."""
        return self.links.first(self.links.register, among)[self.links.log]

    def log_rows(self, among: Flags) -> Codes:
        """For each row of the register, its asset's first among these rows of the log, or −1."""
        return self.links.first(self.links.log, among)[self.links.register]

    def service(self, clock: Clock, *, has_start: bool) -> Service:
        match, row_filter = self.match, self.row_filter
        unknown, imprecision = np.full(len(self.names), np.nan), np.zeros(len(self.names))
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
            error = match.missing(what, message("head it '{}', or give {start}", example))
            raise InputError(failure(error), option="start")
        columns = [match.chosen[role] for role in roles]
        if clock.dated:
            positions = [column.position for column in columns]
            parsed = parse_dates(row_filter.table, positions, order=clock.order)
            for role, column, dates in zip(roles, columns, parsed, strict=True):
                row_filter.reject(column, dates.faults)
                row_filter.require(column, ~times.is_placeholder(dates), times.PLACEHOLDER)
                found[role] = np.where(times.is_endless(dates), np.nan, dates.days)
                if role == "installed":
                    imprecision = dates.spans / 2
        else:
            for role, column in zip(roles, columns, strict=True):
                found[role] = amounts(row_filter, column, clock.unit, optional=True)
        return Service(found["installed"], found["removed"], found["reading"], imprecision)

    def refuse_repeats(self, among: Flags, new: Floats) -> None:
        first = self._first_alike(among)
        same = (new == new[first]) | (np.isnan(new) & np.isnan(new[first]))
        reason = message(
            "this asset is listed above with another start; keep one row, or add to {asset}"
        )
        self.row_filter.insist(None, ~among | same, reason)

    def distinct(self, among: Flags) -> Flags:
        return np.asarray(self._first_alike(among) == np.arange(len(among)))

    def _first_alike(self, among: Flags) -> Codes:
        return self.links.first(self.links.register, among)[self.links.register]
