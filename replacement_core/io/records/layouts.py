"""The layouts with a row for each life (ages, bounds, tallies and dates), turned into arrays."""

from collections.abc import Mapping

import numpy as np

from replacement_core.errors import InputError
from replacement_core.fitting.records import Flags, Floats
from replacement_core.io import times
from replacement_core.io.headers import Column
from replacement_core.io.records.lives import Lives, whole_periods
from replacement_core.io.records.options import Options
from replacement_core.io.records.roles.status import Outcome, Outcomes, legend, read_status
from replacement_core.io.rows import Sieve
from replacement_core.io.tables.dates import given_date, parse_dates
from replacement_core.io.tables.labels import Codes
from replacement_core.units import DAYS_PER_UNIT

Roles = Mapping[str, Column]
Arrays = dict[str, Floats]

_AGES = ("time", "lower", "upper", "entry")


def lives_of(
    sieve: Sieve, roles: Roles, options: Options, groups: Codes, *, discrete: bool
) -> Lives:
    """The life, or for tallies the two lives, that each row stands for."""
    rows, dated = np.arange(len(sieve.table)), "installed" in roles
    unit: str | None
    if dated:
        arrays, unit = _from_dates(sieve, roles, options, discrete=discrete)
    else:
        unit = _unit_of_ages(sieve, roles, options)
        arrays = _from_ages(sieve, roles, _outcomes(sieve, roles, options), unit)
        if unit == "years" and "time" in roles and "time" not in options:
            reason = (
                "this looks like a calendar year. Give ages, or the years of installation and "
                "removal; if it is an age, name the column with --time"
            )
            sieve.insist(roles["time"], ~(abs(arrays["time"] - 2000) < 100), reason)
    if "count" in roles:
        arrays["count"] = amounts(sieve, roles["count"])
        sieve.note(arrays["count"] == 0, "left out for a count of 0")
    if "failures" in roles:
        arrays, rows = _from_tallies(sieve, roles, arrays), np.tile(rows, 2)
    if not {"failed", "upper"} & arrays.keys():
        _reject_bare_sum(sieve, roles["time"], arrays["time"])
        sieve.table.notes.append("no status column, so every row is taken as a failure")
    return Lives(arrays=arrays, rows=rows, groups=groups[rows], unit=unit, dated=dated)


def amounts(
    sieve: Sieve, column: Column, unit: str | None = None, *, optional: bool = False
) -> Floats:
    """The column's numbers. Only in an `optional` one may a cell be empty, which gives NaN."""
    values, faults = times.read_amounts(column, unit, optional=optional)
    sieve.reject(column, faults)
    sieve.require(column, optional | ~np.isnan(values), "the cell is empty")
    return values


def _outcomes(
    sieve: Sieve, roles: Roles, options: Options, in_service: Flags | None = None
) -> Outcomes | None:
    if "status" not in roles:
        return None
    column = roles["status"]
    outcomes, meanings = read_status(sieve, roles, options, log=False, in_service=in_service)
    sieve.table.notes.append(legend(meanings))
    if "upper" not in roles:
        reason = "an interval needs two ages; name their columns with --lower and --upper"
        sieve.insist(column, outcomes != Outcome.FAILED_BETWEEN, reason)
    return outcomes


def _unit_of_ages(sieve: Sieve, roles: Roles, options: Options) -> str | None:
    ages = [roles[role] for role in _AGES if role in roles]
    timed = [column for column in ages if times.holds_durations(column)]
    units = {unit: one for one in ages if one not in timed and (unit := times.header_unit(one))}
    units |= {times.unit_of_durations(column, options.one("unit")): column for column in timed[:1]}
    if len(units) > 1:
        names = " and ".join(map(str, units.values()))
        raise InputError(
            f"{sieve.table.source}: columns {names} are in different units; convert one"
        )
    return next(iter(units), None)


def _from_ages(sieve: Sieve, roles: Roles, outcomes: Outcomes | None, unit: str | None) -> Arrays:
    ages = {
        role: amounts(sieve, roles[role], unit, optional=role != "time")
        for role in _AGES
        if role in roles
    }
    if "entry" in ages:
        sieve.note(np.isnan(ages["entry"]), "without an entry age, so taken as watched from new")
        ages["entry"] = np.nan_to_num(ages["entry"])
    lower = ages.pop("lower") if "lower" in ages else ages["time"]
    if "lower" in roles:
        bounded = ~(np.isnan(lower) & np.isnan(ages["upper"]))
        sieve.require(roles["lower"], bounded, "the row has neither a lower nor an upper age")
    if outcomes is not None:
        ages["failed"] = (outcomes >= Outcome.FAILED).astype(float)
        upper = ages.get("upper", np.full_like(lower, np.nan))
        unbounded = (outcomes == Outcome.FAILED_BETWEEN) & np.isnan(upper) & ~np.isnan(lower)
        sieve.require(roles["status"], ~unbounded, "an interval needs an upper age")
        if (before := outcomes == Outcome.FAILED_BEFORE).any():
            # Programs write its one age in either column, or in both.
            single = ~before | ~((lower > ages.get("entry", 0)) & (upper > lower))
            sieve.require(roles["status"], single, "a left-censored row has one age, not two")
            ages["upper"] = np.where(before, np.fmax(lower, upper), upper)
            lower = np.where(before, np.nan, lower)
    return ages | {"time": np.where(np.isnan(lower), ages.get("entry", 0), lower)}


def _reject_bare_sum(sieve: Sieve, column: Column, ages: Floats) -> None:
    """With no status to be missing from it, a total without a label shows only by its size."""
    above, last = np.nan_to_num(ages[:-1]), ages[-1]
    if len(ages) > 5 and last > 2 * above.max() and np.isclose(last, above.sum()):
        sieve.reject(column, {len(above): "this is the sum of the ages; delete the row"})


def _from_tallies(sieve: Sieve, roles: Roles, ages: Arrays) -> Arrays:
    """Split each row in two: its failed units, then its surviving ones."""
    tallies = {}
    for role in ("failures", "suspensions", "inspected"):
        if role in roles:
            tallies[role] = tally = amounts(sieve, roles[role])
            whole = (tally >= 0) & (tally == np.floor(tally))
            sieve.require(roles[role], whole, "a count must be a whole number, 0 or more")
    age, failures = ages["time"], tallies["failures"]
    entry = ages.get("entry", np.zeros_like(age))
    sieve.require(roles["time"], age >= 0, "an age must be 0 or more")
    if "inspected" in roles:
        survivors = tallies["inspected"] - failures
        sieve.require(roles["failures"], survivors >= 0, "more units failed than were inspected")
        sieve.table.notes.append(
            "each unit was inspected once: a failure lies anywhere before its age"
        )
    else:
        survivors = tallies.get("suspensions", np.zeros_like(age))
    return {
        "time": np.concatenate([entry if "inspected" in roles else age, age]),
        "upper": np.concatenate([np.maximum(age, entry), np.full_like(age, np.inf)]),
        "entry": np.tile(entry, 2),
        "count": np.concatenate([failures, survivors]),
    }


def _from_dates(
    sieve: Sieve, roles: Roles, options: Options, *, discrete: bool
) -> tuple[Arrays, str]:
    notes, order = sieve.table.notes, options.one("date_order")
    columns = [roles[role] for role in ("installed", "removed", "entry") if role in roles]
    dates = parse_dates(sieve.table, [column.position for column in columns], order=order)
    for column, found in zip(columns, dates, strict=True):
        sieve.reject(column, found.faults)
    installed, removed, *observed = dates
    endless = times.is_endless(removed)
    sieve.note(endless, "with a removal in the year 9999, which is taken as empty")
    removed.days[endless] = np.nan
    gone = ~np.isnan(removed.days)
    outcomes = _outcomes(sieve, roles, options, ~gone)
    if outcomes is None:
        notes.append("no status column, so every removal is taken as a failure")
        outcomes = np.where(gone, Outcome.FAILED, Outcome.RUNNING).astype(np.int8)
    failed = outcomes >= Outcome.FAILED
    vagueness = (installed.spans + removed.spans) / 2
    sieve.require(columns[0], ~times.is_placeholder(installed), times.PLACEHOLDER)
    sieve.require(columns[0], ~np.isnan(installed.days), "the date is missing")
    early = removed.days < installed.days - vagueness * (installed.spans != removed.spans)
    sieve.require(columns[1], ~early, "this is before the installation")
    sieve.require(columns[1], gone | ~failed, "the unit failed, but the date is missing")
    if text := options.one("as_of"):
        as_of = given_date("as-of", text, order, span=installed.span)
        for column, found in zip(columns, dates[:2], strict=False):
            sieve.require(column, ~times.is_after(found, as_of), "this is after the as-of date")
        removed.days[~gone] = as_of[0]
    else:
        reason = "this is in the future; empty it if the unit is still running, and give --as-of"
        sieve.require(columns[1], ~times.is_after(removed, times.tomorrow()), reason)
        reason = "no removal date, so say with --as-of on which date the unit was still running"
        sieve.insist(columns[1], gone, reason)

    unit = times.unit_of_dates(installed, options.one("unit"), notes)
    age = times.time_between(installed.days, removed.days, unit)
    entry = times.time_between(installed.days, (observed or [installed])[0].days, unit)
    # A unit that failed in the year of its installation lasted for less than that year.
    brief_life = failed & (age == 0) & (vagueness > 0)
    upper = np.where(brief_life, vagueness / DAYS_PER_UNIT[unit], age)
    before = brief_life | (outcomes == Outcome.FAILED_BEFORE)
    if discrete:
        upper, entry = whole_periods(upper, failed), np.floor(entry)
    arrays = {"time": np.where(before, entry, upper), "upper": upper, "entry": entry}
    notes.append(times.unit_note(unit, discrete=discrete))
    return arrays | {"failed": failed.astype(float)}, unit
