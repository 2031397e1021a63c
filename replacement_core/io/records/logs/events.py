"""Reading a log: for each row its asset, its moment and what happened."""

import contextlib
import functools
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from replacement_core.errors import InputError
from replacement_core.fitting.records import Flags, Floats
from replacement_core.io import times
from replacement_core.io.headers import Column
from replacement_core.io.matching import Matcher
from replacement_core.io.records.layouts import amounts
from replacement_core.io.records.options import Options, stated_codes
from replacement_core.io.records.roles import words as w
from replacement_core.io.records.roles.evidence import OF_LOGS, scores_of
from replacement_core.io.records.roles.status import Outcome, Outcomes, legend, read_status
from replacement_core.io.rows import RowFilter
from replacement_core.io.tables.contents import Holds
from replacement_core.io.tables.dates import (
    DATE_ORDERS,
    date_text,
    given_date,
    is_date,
    parse_dates,
)
from replacement_core.io.tables.durations import read_hours
from replacement_core.io.tables.labels import Codes, combined, greatest_by
from replacement_core.io.tables.numbers import given_number
from replacement_core.messages import brief, message, option
from replacement_core.units import DAYS_PER_UNIT

_NINES = [10**digits - 1 for digits in range(5, 11)]
_FEWEST_STEPS = 3
_MOST_FALLS = 0.2  # of the steps; with more, the rows are in no order and tell nothing


@attrs.frozen(kw_only=True)
class Clock:
    """What a log's moments are: dates, in days since 1970, or readings of each asset's meter."""

    dated: bool
    unit: str | None
    order: str | None
    span: float = 0  # days that the least precise date covers, such as a whole year

    def given(self, name: str, text: str) -> float:
        """The moment that an option states."""
        if self.dated:
            return given_date(name.replace("_", "-"), text, self.order, span=self.span)[0]
        if (hours := read_hours(text)) is not None and self.unit in DAYS_PER_UNIT:
            return float(times.hours_in(hours, str(self.unit)))
        if (number := given_number(text)) is None:
            template = "the log has meter readings, so {} must be a plain number, not {}"
            raise InputError(message(template, option(name), brief(text)), option=name)
        return number

    def between(self, start: Floats, end: Floats) -> Floats:
        if self.dated:
            return times.time_between(start, end, str(self.unit))
        return np.asarray(np.fmax(end, start) - start)

    def shown(self, moments: Floats) -> Any:
        if not self.dated:
            return moments
        distinct, places = np.unique(moments, return_inverse=True)
        return np.array(list(map(date_text, distinct.tolist())), dtype=object)[places].tolist()


@attrs.frozen(kw_only=True, eq=False)
class Events:
    """A value for each row of the log, kept or not."""

    clock: Clock
    moments: Floats
    outcomes: Outcomes
    assets: Codes
    as_of: float | None
    observed: Flags
    """The rows that show how long assets were watched, even if `where` leaves them out."""
    cautions: list[str]

    @functools.cached_property
    def last_seen(self) -> Floats:
        """Each asset's last moment."""
        return _last_moments(self.assets, self.moments, self.observed)


def assign_log_roles(match: Matcher, options: Options, splitting: Sequence[Column]) -> list[Column]:
    """Fill `when` and `status`, and return the columns that name the asset."""
    if "time" in match.chosen:
        match.chosen["when"] = match.chosen.pop("time")
    match.propose(lambda column: scores_of(column, OF_LOGS, stated_codes(options)))
    if not match.take("when"):
        raise match.missing("dates or meter readings", role="when")
    match.take("status")
    match.free = [column for column in match.free if column not in splitting]
    named = [column for role, column in match.chosen.items() if role.startswith("asset")]
    if not named and match.take("asset"):
        named = [match.chosen["asset"]]
    for column in match.unused:
        for text in (text for text in column.contents.counts if text.lower() in w.CANCELLED):
            advice = (
                "seems to mark orders that were never done. Leave them out with {where}, or count "
                "them with {ignore}"
            )
            done = f"{column.key}!={text}"
            raise column.question("where", advice, choices=[done], where=done, ignore=column.key)
    match.ask("status")
    if not named:
        match.ask("asset")
    for column in match.candidates("part"):
        advice = (
            "seems to name several parts, each with lives of its own. Fit them apart with {by}, "
            "pick one with {where}, or pool their lives with a further {asset}"
        )
        raise column.question("by", advice, by=column.key, asset=column.key)
    return named


def read_events(
    row_filter: RowFilter, match: Matcher, keys: Sequence[Column], groups: Codes, options: Options
) -> Events:
    when, size = match.chosen["when"], len(row_filter.table)
    if keys:  # a further column, such as the position, may well be blank
        row_filter.require(keys[0], ~keys[0].labels.missing, "the asset is not named")
    assets = combined([column.labels.codes for column in keys], size)
    cautions = []
    if _is_calendar(when, options):
        clock, moments, as_of, late = _dates(row_filter, when, options)
    else:
        timed = times.holds_durations(when)
        unit = times.unit_of_durations(when, options.one("unit")) if timed else None
        clock = Clock(
            dated=False, unit=unit or times.header_unit(when), order=options.one("date_order")
        )
        moments = amounts(row_filter, when, unit)
        cautions = _check_meter(row_filter, match, assets, groups, moments, clock.order)
        text = options.one("as_of")
        usable = text and not ("as_of" in options.offered and is_date(text))
        as_of = clock.given("as_of", str(text)) if usable else None
        late = moments > (np.inf if as_of is None else as_of)
    row_filter.note(late, message("left out for lying after {as_of}"))
    if not (row_filter.kept & ~late).any():
        text = message("{}: every event lies after {as_of}", match.table.source)
        raise InputError(text, option="as_of")
    later, row_filter.kept = late & row_filter.kept, row_filter.kept & ~late
    outcomes = _outcomes(row_filter, match, options, assets, moments)
    # A later event still shows that its asset was there, and running.
    row_filter.kept |= later
    outcomes[late] = Outcome.RUNNING
    moments = np.where(late, np.nan if as_of is None else as_of, moments)
    observed = np.isfinite(moments)
    observed[list(row_filter.skipped)] = False
    return Events(
        clock=clock,
        moments=moments,
        outcomes=outcomes,
        assets=assets,
        as_of=as_of,
        observed=observed,
        cautions=cautions,
    )


def _is_calendar(when: Column, options: Options) -> bool:
    holds = when.contents.holds
    given = [name for name in ("as_of", "start") if name not in options.offered]
    said = bool(when.words & w.DATE) or any(is_date(options.one(name) or "") for name in given)
    if Holds.YEARS in holds:
        return said or bool(when.words & {"year", "yr"})
    return Holds.DATES in holds or (said and bool(holds & (Holds.DAY_NUMBERS | Holds.TEXT)))


def _dates(
    row_filter: RowFilter, when: Column, options: Options
) -> tuple[Clock, Floats, float | None, Flags]:
    """The clock, each row's day, the as-of day, and which rows lie after it."""
    order, text = options.one("date_order"), options.one("as_of")
    (dates,) = parse_dates(row_filter.table, [when.position], order=order)
    row_filter.reject(when, dates.faults)
    row_filter.require(when, ~np.isnan(dates.days), "the date is missing")
    row_filter.require(when, ~times.is_placeholder(dates), times.PLACEHOLDER)
    as_of = given_date("as-of", text, order, span=dates.span) if text else None
    late = times.is_after(dates, as_of or times.tomorrow())
    if as_of is None:
        reason = message("this is in the future; give {as_of} to leave out what is planned")
        row_filter.require(when, ~late, reason, option="as_of")
    unit = times.unit_of_dates(dates, options.one("unit"), row_filter.table.notes)
    clock = Clock(dated=True, unit=unit, order=order, span=dates.span)
    return clock, dates.days, as_of and as_of[0], late


def _outcomes(
    row_filter: RowFilter, match: Matcher, options: Options, assets: Codes, moments: Floats
) -> Outcomes:
    if "status" not in match.chosen:
        row_filter.table.notes.append("no status column, so every event is taken as a failure")
        return np.full(len(moments), Outcome.FAILED, dtype=np.int8)
    outcomes, meanings = read_status(row_filter, match.chosen, options, log=True)
    # A code such as 0 that only ever closes a history says how long the unit was watched.
    last = _last_moments(assets, moments, row_filter.kept)
    unsaid = row_filter.kept & (outcomes == Outcome.UNFAILED)
    closing = np.all(moments[unsaid] == last[assets[unsaid]])
    if "repaired" in options:  # a preventive job renews nothing
        read_as = {Outcome.PREVENTIVE: Outcome.UNFAILED}
    else:
        read_as = {} if closing else {Outcome.UNFAILED: Outcome.PREVENTIVE}
    for outcome, other in read_as.items():
        outcomes[outcomes == outcome] = other
    outcomes[outcomes == Outcome.UNFAILED] = Outcome.RUNNING
    row_filter.table.notes.append(legend({c: read_as.get(one, one) for c, one in meanings.items()}))
    return outcomes


def _last_moments(assets: Codes, moments: Floats, among: Flags) -> Floats:
    return greatest_by(assets[among], moments[among], assets.max() + 1)


def _check_meter(
    row_filter: RowFilter,
    match: Matcher,
    assets: Codes,
    groups: Codes,
    readings: Floats,
    order: str | None,
) -> list[str]:
    """Reject the readings that the log's dates contradict.

    Without dates the rows may be in any order, so a fall among rows that otherwise rise only
    draws the caution that is returned.
    """
    table, when = match.table, match.chosen["when"]
    nines = np.isin(readings, _NINES)
    remote = readings > 2 * np.nanmax(readings[~nines], initial=0)
    row_filter.require(when, ~(nines & remote), "this reading is a placeholder")
    for column in match.unused:
        holds = column.contents.holds
        dated = Holds.DATES in holds or (Holds.DAY_NUMBERS in holds and column.words & w.DATE)
        if not dated or column.words & (w.INSTALL | w.RETIREMENT):
            continue
        # Where day and month could be either way round, the meter has the benefit of the doubt.
        verdicts = []
        for choice in [order] if order else DATE_ORDERS:
            with contextlib.suppress(InputError):
                (dates,) = parse_dates(table, [column.position], order=choice)
                rows = np.flatnonzero(row_filter.kept & ~np.isnan(dates.days))
                rows = rows[np.lexsort((readings[rows], dates.days[rows], assets[rows]))]
                verdicts.append((len(dates.faults), _out_of_step(rows, assets, readings)))
                if not any(verdicts[-1]):
                    break
        faults = {
            row: f"the meter runs backwards: by {column}, {readings[row]:.12g} is out of step with "
            f"{readings[other]:.12g} on {table.place([other])}. Correct it or, after a new "
            "meter, add the old one's last reading"
            for row, other in min(verdicts, key=lambda one: (one[0], len(one[1])))[1].items()
        }
        row_filter.reject(when, faults)
        return []
    rows, assets = np.flatnonzero(row_filter.kept), combined([assets, groups + 1], len(assets))
    rows = rows[np.argsort(assets[rows], kind="stable")]
    steps = np.sign(np.diff(readings[rows]))[np.diff(assets[rows]) == 0]
    falls = min(np.sum(steps < 0), np.sum(steps > 0))
    if len(steps) < _FEWEST_STEPS or not 0 < falls <= max(1, _MOST_FALLS * len(steps)):
        return []
    odd = sorted(_out_of_step(rows if steps.sum() >= 0 else rows[::-1], assets, readings))
    return [
        f"Column {when} runs backwards on {table.place(odd)}, though the "
        "other rows are in order. The readings were sorted; if one is a slip, or the meter was "
        "changed, correct it."
    ]


def _out_of_step(rows: Codes, assets: Codes, readings: Floats) -> dict[int, int]:
    """Among rows in order of time, those that break the rise, each with the row that it defies."""
    falls = (np.diff(readings[rows]) < 0) & (np.diff(assets[rows]) == 0)
    suspect = rows[np.isin(assets[rows], assets[rows[1:][falls]])].tolist()
    odd, sound = {}, list[int]()
    for row, after in zip(suspect, [*suspect[1:], None], strict=False):
        sound = sound if sound and assets[sound[-1]] == assets[row] else []
        if sound and readings[row] < readings[sound[-1]]:
            rises = len(sound) < 2 or readings[row] >= readings[sound[-2]]
            stays = after is not None and assets[after] == assets[row]
            # One reading far too high must not put all the later ones in the wrong.
            if not (rises and stays and readings[after] < readings[sound[-1]]):
                odd[row] = sound[-1]
                continue
            odd[sound.pop()] = row
        sound.append(row)
    return odd
