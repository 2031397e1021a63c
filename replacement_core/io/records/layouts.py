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
from replacement_core.io.rows import RowFilter
from replacement_core.io.tables.dates import given_date, parse_dates
from replacement_core.io.tables.labels import Codes
from replacement_core.messages import message
from replacement_core.units import DAYS_PER_UNIT

Roles = Mapping[str, Column]
Arrays = dict[str, Floats]

_AGES = ("time", "lower", "upper", "entry")


def lives_of(
    row_filter: RowFilter, roles: Roles, options: Options, groups: Codes, *, discrete: bool
) -> Lives:
    """The life, or for tallies the two lives, that each row stands for."""
    rows, dated = np.arange(len(row_filter.table)), "installed" in roles
    unit: str | None
    if dated:
        arrays, unit = _from_dates(row_filter, roles, options, discrete=discrete)
    else:
        unit = _unit_of_ages(row_filter, roles, options)
        arrays = _from_ages(row_filter, roles, _outcomes(row_filter, roles, options), unit)
        if unit == "years" and "time" in roles and "time" not in options:
            reason = message(
                "this looks like a calendar year. Give ages, or the years of installation and "
                "removal; if it is an age, name the column with {time}"
            )
            plausible = ~(abs(arrays["time"] - 2000) < 100)
            row_filter.insist(
                roles["time"], plausible, reason, option="time", choices=[roles["time"].key]
            )
    if "count" in roles:
        arrays["count"] = amounts(row_filter, roles["count"])
        row_filter.note(arrays["count"] == 0, "left out for a count of 0")
    if "failures" in roles:
        arrays, rows = _from_tallies(row_filter, roles, arrays), np.tile(rows, 2)
    if not {"failed", "upper"} & arrays.keys():
        _reject_bare_sum(row_filter, roles["time"], arrays["time"])
        row_filter.table.notes.append("no status column, so every row is taken as a failure")
    return Lives(arrays=arrays, rows=rows, groups=groups[rows], unit=unit, dated=dated)


def amounts(
    row_filter: RowFilter, column: Column, unit: str | None = None, *, optional: bool = False
) -> Floats:
    """The column's numbers. Only in an `optional` one may a cell be empty, which gives NaN."""
    values, faults = times.read_amounts(column, unit, optional=optional)
    row_filter.reject(column, faults)
    row_filter.require(column, optional | ~np.isnan(values), "the cell is empty")
    return values


def _outcomes(
    row_filter: RowFilter, roles: Roles, options: Options, in_service: Flags | None = None
) -> Outcomes | None:
    if "status" not in roles:
        return None
    column = roles["status"]
    outcomes, meanings = read_status(row_filter, roles, options, log=False, in_service=in_service)
    row_filter.table.notes.append(legend(meanings))
    if "upper" not in roles:
        reason = message("an interval needs two ages; name their columns with {lower} and {upper}")
        row_filter.insist(column, outcomes != Outcome.FAILED_BETWEEN, reason, option="upper")
    return outcomes


def _unit_of_ages(row_filter: RowFilter, roles: Roles, options: Options) -> str | None:
    ages = [roles[role] for role in _AGES if role in roles]
    timed = [column for column in ages if times.holds_durations(column)]
    units = {unit: one for one in ages if one not in timed and (unit := times.header_unit(one))}
    units |= {times.unit_of_durations(column, options.one("unit")): column for column in timed[:1]}
    if len(units) > 1:
        names = " and ".join(map(str, units.values()))
        raise InputError(
            f"{row_filter.table.source}: columns {names} are in different units; convert one"
        )
    return next(iter(units), None)


def _from_ages(
    row_filter: RowFilter, roles: Roles, outcomes: Outcomes | None, unit: str | None
) -> Arrays:
    ages = {
        role: amounts(row_filter, roles[role], unit, optional=role != "time")
        for role in _AGES
        if role in roles
    }
    if "entry" in ages:
        row_filter.note(
            np.isnan(ages["entry"]), "without an entry age, so taken as watched from new"
        )
        ages["entry"] = np.nan_to_num(ages["entry"])
    lower = ages.pop("lower") if "lower" in ages else ages["time"]
    if "lower" in roles:
        bounded = ~(np.isnan(lower) & np.isnan(ages["upper"]))
        row_filter.require(roles["lower"], bounded, "the row has neither a lower nor an upper age")
    if outcomes is not None:
        ages["failed"] = (outcomes >= Outcome.FAILED).astype(float)
        upper = ages.get("upper", np.full_like(lower, np.nan))
        unbounded = (outcomes == Outcome.FAILED_BETWEEN) & np.isnan(upper) & ~np.isnan(lower)
        row_filter.require(roles["status"], ~unbounded, "an interval needs an upper age")
        if (before := outcomes == Outcome.FAILED_BEFORE).any():
            # Programs write its one age in either column, or in both.
            single = ~before | ~((lower > ages.get("entry", 0)) & (upper > lower))
            row_filter.require(roles["status"], single, "a left-censored row has one age, not two")
            ages["upper"] = np.where(before, np.fmax(lower, upper), upper)
            lower = np.where(before, np.nan, lower)
    return ages | {"time": np.where(np.isnan(lower), ages.get("entry", 0), lower)}


def _reject_bare_sum(row_filter: RowFilter, column: Column, ages: Floats) -> None:
    """Reject a last row that is the sum of the others: a total that has no label."""
    above, last = np.nan_to_num(ages[:-1]), ages[-1]
    if len(ages) > 5 and last > 2 * above.max() and np.isclose(last, above.sum()):
        row_filter.reject(column, {len(above): "this is the sum of the ages; delete the row"})


def _from_tallies(row_filter: RowFilter, roles: Roles, ages: Arrays) -> Arrays:
    """Split each row in two: its failed units, then its surviving ones."""
    tallies = {}
    for role in ("failures", "suspensions", "inspected"):
        if role in roles:
            tallies[role] = tally = amounts(row_filter, roles[role])
            whole = (tally >= 0) & (tally == np.floor(tally))
            row_filter.require(roles[role], whole, "a count must be a whole number, 0 or more")
    age, failures = ages["time"], tallies["failures"]
    entry = ages.get("entry", np.zeros_like(age))
    row_filter.require(roles["time"], age >= 0, "an age must be 0 or more")
    if "inspected" in roles:
        survivors = tallies["inspected"] - failures
        row_filter.require(
            roles["failures"], survivors >= 0, "more units failed than were inspected"
        )
        row_filter.table.notes.append(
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
    row_filter: RowFilter, roles: Roles, options: Options, *, discrete: bool
) -> tuple[Arrays, str]:
    notes, order = row_filter.table.notes, options.one("date_order")
    columns = [roles[role] for role in ("installed", "removed", "entry") if role in roles]
    dates = parse_dates(row_filter.table, [column.position for column in columns], order=order)
    for column, found in zip(columns, dates, strict=True):
        row_filter.reject(column, found.faults)
    installed, removed, *observed = dates
    endless = times.is_endless(removed)
    row_filter.note(endless, "with a removal in the year 9999, which is taken as empty")
    removed.days[endless] = np.nan
    gone = ~np.isnan(removed.days)
    outcomes = _outcomes(row_filter, roles, options, ~gone)
    if outcomes is None:
        notes.append("no status column, so every removal is taken as a failure")
        outcomes = np.where(gone, Outcome.FAILED, Outcome.RUNNING).astype(np.int8)
    failed = outcomes >= Outcome.FAILED
    # A date that is only a year or a month is uncertain by half of that.
    imprecision = (installed.spans + removed.spans) / 2
    row_filter.require(columns[0], ~times.is_placeholder(installed), times.PLACEHOLDER)
    row_filter.require(columns[0], ~np.isnan(installed.days), "the date is missing")
    early = removed.days < installed.days - imprecision * (installed.spans != removed.spans)
    row_filter.require(columns[1], ~early, "this is before the installation")
    row_filter.require(columns[1], gone | ~failed, "the unit failed, but the date is missing")
    if text := options.one("as_of"):
        as_of = given_date("as-of", text, order, span=installed.span)
        for column, found in zip(columns, dates[:2], strict=False):
            row_filter.require(
                column, ~times.is_after(found, as_of), "this is after the as-of date"
            )
        removed.days[~gone] = as_of[0]
    else:
        reason = message("this is in the future; empty it if the unit is running, and give {as_of}")
        row_filter.require(columns[1], ~times.is_after(removed, times.tomorrow()), reason)
        reason = message(
            "no removal date; say with {as_of} on which date the unit was still running"
        )
        row_filter.insist(columns[1], gone, reason, option="as_of")

    unit = times.unit_of_dates(installed, options.one("unit"), notes)
    age = times.time_between(installed.days, removed.days, unit)
    entry = times.time_between(installed.days, (observed or [installed])[0].days, unit)
    # A unit that failed in the year of its installation lasted for less than that year.
    brief_life = failed & (age == 0) & (imprecision > 0)
    upper = np.where(brief_life, imprecision / DAYS_PER_UNIT[unit], age)
    before = brief_life | (outcomes == Outcome.FAILED_BEFORE)
    if discrete:
        upper, entry = whole_periods(upper, failed), np.floor(entry)
    arrays = {"time": np.where(before, entry, upper), "upper": upper, "entry": entry}
    notes.append(times.unit_note(unit, discrete=discrete))
    return arrays | {"failed": failed.astype(float)}, unit
