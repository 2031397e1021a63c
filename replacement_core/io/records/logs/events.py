"""Reading a log: for each row its asset, its moment and what happened."""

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
from replacement_core.io.records.logs.meters import check_meter
from replacement_core.io.records.options import Options, stated_codes
from replacement_core.io.records.roles import words as w
from replacement_core.io.records.roles.evidence import OF_LOGS, scores_of
from replacement_core.io.records.roles.status import Outcome, Outcomes, legend, read_status
from replacement_core.io.rows import Sieve
from replacement_core.io.tables.contents import Holds
from replacement_core.io.tables.dates import (
    date_text,
    given_date,
    is_date,
    parse_dates,
)
from replacement_core.io.tables.durations import read_hours
from replacement_core.io.tables.labels import Codes, combined, greatest_by
from replacement_core.io.tables.numbers import given_number
from replacement_core.messages import brief
from replacement_core.units import DAYS_PER_UNIT


@attrs.frozen(kw_only=True)
class Clock:
    """What a log's moments are: dates, in days since 1970, or readings of each asset's meter."""

    dated: bool
    unit: str | None
    order: str | None
    span: float = 0  # of the vaguest date

    def given(self, name: str, text: str) -> float:
        """The moment that an option states."""
        if self.dated:
            return given_date(name, text, self.order, span=self.span)[0]
        if (hours := read_hours(text)) is not None and self.unit in DAYS_PER_UNIT:
            return float(times.hours_in(hours, str(self.unit)))
        if (number := given_number(text)) is None:
            raise InputError(
                f"the log has meter readings, so --{name} must be a plain number, not {brief(text)}"
            )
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
    witnesses: Flags
    """The rows that show how long assets were watched, though `--where` may have left them out."""
    cautions: list[str]

    @functools.cached_property
    def last_seen(self) -> Floats:
        """Each asset's last moment."""
        return _last_moments(self.assets, self.moments, self.witnesses)


def assign_log_roles(match: Matcher, options: Options, splitting: Sequence[Column]) -> list[Column]:
    """Fill `when` and `status`, and return the columns that name the asset."""
    if "time" in match.chosen:
        match.chosen["when"] = match.chosen.pop("time")
    match.propose(lambda column: scores_of(column, OF_LOGS, stated_codes(options)))
    if not match.take("when"):
        raise match.missing("dates or meter readings", "name it with --when")
    match.take("status")
    match.free = [column for column in match.free if column not in splitting]
    named = [column for role, column in match.chosen.items() if role.startswith("asset")]
    if not named and match.take("asset"):
        named = [match.chosen["asset"]]
    for column in match.unused:
        for text in (text for text in column.contents.counts if text.lower() in w.CANCELLED):
            raise column.refusal(
                f"seems to mark orders that were never done. Leave them out with --where "
                f"{brief(f'{column.name}!={text}')}, or count them with --ignore {column}"
            )
    match.ask("status")
    if not named:
        match.ask("asset")
    for column in match.doubts("part"):
        raise column.refusal(
            f"seems to name several parts, each with lives of its own. Fit them apart with --by "
            f"{column}, pick one with --where, or pool their lives with a further --asset {column}"
        )
    return named


def read_events(
    sieve: Sieve, match: Matcher, keys: Sequence[Column], groups: Codes, options: Options
) -> Events:
    when, size = match.chosen["when"], len(sieve.table)
    if keys:  # a further column, such as the position, may well be blank
        sieve.require(keys[0], ~keys[0].labels.missing, "the asset is not named")
    assets = combined([column.labels.codes for column in keys], size)
    cautions = []
    if _is_calendar(when, options):
        clock, moments, as_of, late = _dates(sieve, when, options)
    else:
        timed = times.holds_durations(when)
        unit = times.unit_of_durations(when, options.one("unit")) if timed else None
        clock = Clock(
            dated=False, unit=unit or times.header_unit(when), order=options.one("date_order")
        )
        moments = amounts(sieve, when, unit)
        cautions = check_meter(sieve, match, assets, groups, moments, clock.order)
        text = options.one("as_of")
        usable = text and not ("as_of" in options.offered and is_date(text))
        as_of = clock.given("as-of", str(text)) if usable else None
        late = moments > (np.inf if as_of is None else as_of)
    sieve.note(late, "left out for lying after --as-of")
    if not (sieve.kept & ~late).any():
        raise InputError(f"{sieve.table.source}: every event lies after --as-of")
    later, sieve.kept = late & sieve.kept, sieve.kept & ~late
    outcomes = _outcomes(sieve, match, options, assets, moments)
    # A later event still shows that its asset was there, and running.
    sieve.kept |= later
    outcomes[late] = Outcome.RUNNING
    moments = np.where(late, np.nan if as_of is None else as_of, moments)
    witnesses = np.isfinite(moments)
    witnesses[list(sieve.skipped)] = False
    return Events(
        clock=clock,
        moments=moments,
        outcomes=outcomes,
        assets=assets,
        as_of=as_of,
        witnesses=witnesses,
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
    sieve: Sieve, when: Column, options: Options
) -> tuple[Clock, Floats, float | None, Flags]:
    order, text = options.one("date_order"), options.one("as_of")
    (dates,) = parse_dates(sieve.table, [when.position], order=order)
    sieve.reject(when, dates.faults)
    sieve.require(when, ~np.isnan(dates.days), "the date is missing")
    sieve.require(when, ~times.is_placeholder(dates), times.PLACEHOLDER)
    as_of = given_date("as-of", text, order, span=dates.span) if text else None
    late = times.is_after(dates, as_of or times.tomorrow())
    if as_of is None:
        sieve.require(when, ~late, "this is in the future; --as-of DATE leaves out what is planned")
    unit = times.unit_of_dates(dates, options.one("unit"), sieve.table.notes)
    return (
        Clock(dated=True, unit=unit, order=order, span=dates.span),
        dates.days,
        as_of and as_of[0],
        late,
    )


def _outcomes(
    sieve: Sieve, match: Matcher, options: Options, assets: Codes, moments: Floats
) -> Outcomes:
    if "status" not in match.chosen:
        sieve.table.notes.append("no status column, so every event is taken as a failure")
        return np.full(len(moments), Outcome.FAILED, dtype=np.int8)
    outcomes, meanings = read_status(sieve, match.chosen, options, log=True)
    # A code such as 0 that only ever closes a history says how long the unit was watched.
    last = _last_moments(assets, moments, sieve.kept)
    unsaid = sieve.kept & (outcomes == Outcome.UNFAILED)
    closing = np.all(moments[unsaid] == last[assets[unsaid]])
    if "repaired" in options:  # a preventive job renews nothing
        read_as = {Outcome.PREVENTIVE: Outcome.UNFAILED}
    else:
        read_as = {} if closing else {Outcome.UNFAILED: Outcome.PREVENTIVE}
    for outcome, other in read_as.items():
        outcomes[outcomes == outcome] = other
    outcomes[outcomes == Outcome.UNFAILED] = Outcome.RUNNING
    sieve.table.notes.append(legend({c: read_as.get(one, one) for c, one in meanings.items()}))
    return outcomes


def _last_moments(assets: Codes, moments: Floats, among: Flags) -> Floats:
    return greatest_by(assets[among], moments[among], assets.max() + 1)
