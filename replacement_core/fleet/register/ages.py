"""The age of each asset of a register: as it is given, or from the date of its installation."""

import datetime
from typing import TYPE_CHECKING

import attrs
import numpy as np

from replacement_core.errors import InputError
from replacement_core.io import times
from replacement_core.io.conversions import conversion
from replacement_core.io.headers import Column
from replacement_core.io.matching import ENOUGH, Matcher
from replacement_core.io.records.roles.words import RETIRED
from replacement_core.io.tables.contents import Holds
from replacement_core.io.tables.dates import (
    Dates,
    Moment,
    calendar_unit,
    given_date,
    parse_dates,
)
from replacement_core.io.tables.table import Faults
from replacement_core.io.times import Floats
from replacement_core.messages import Detail
from replacement_core.scenario import Scenario
from replacement_core.units import DAYS_PER_UNIT

if TYPE_CHECKING:
    from replacement_core.io.records.account import Reading


@attrs.frozen(kw_only=True)
class Dating:
    """The options by which dates and durations become ages."""

    as_of: str | None = None
    unit: str | None = None
    date_order: str | None = None
    installed: str | None = None


def install_column(match: Matcher, dating: Dating) -> Column | None:
    """The column of install dates or, failing that, of the last replacements."""
    if dating.installed:
        return match.find(dating.installed, "installed")
    match.remedy = "choose one with --register.installed"
    for role in filter(match.has, ("installed", "renewed")):
        return match.chosen[role] if dating.as_of and match.take(role) else match.best(role)
    return None


def out_of_service(match: Matcher, dating: Dating) -> Faults:
    """The rows that a past date of retirement or a status shows to be no longer in use."""
    rows: Faults = {}
    for column in match.unused:
        if column.words & {"status", "state"} and Holds.TEXT in column.contents.holds:
            found = column.labels.within(list(RETIRED)) >= 0
        elif match.scores[column].get("removed", 0) >= ENOUGH:
            try:
                (dates,) = parse_dates(match.table, [column.position], order=dating.date_order)
            except InputError:  # the order of day and month is no matter for a remark
                (dates,) = parse_dates(match.table, [column.position], order="dmy")
            text = dating.as_of or str(datetime.date.today())
            as_of = given_date("as-of", text, dating.date_order, span=np.inf)
            found = (dates.days <= as_of[0]) & ~times.is_placeholder(dates)
        else:
            continue
        rows |= dict.fromkeys(np.flatnonzero(found).tolist(), f"out of service, by column {column}")
    return rows


def from_dates(
    column: Column, match: Matcher, scenario: Scenario, dating: Dating, warnings: list[str]
) -> tuple[Floats, Faults]:
    table, unit = column.table, _unit(column, scenario, dating, "dates")
    (dates,) = parse_dates(table, [column.position], order=dating.date_order)
    as_of = given_date("as-of", str(dating.as_of), dating.date_order, span=dates.span)
    times.unit_of_dates(dates, unit, table.notes)
    faults = dict(dates.faults)
    for bad, reason in (
        (times.is_placeholder(dates), times.PLACEHOLDER),
        (times.is_after(dates, as_of), "this is after the as-of date"),
    ):
        faults |= dict.fromkeys(np.flatnonzero(bad).tolist(), reason)
    renewed = _last_renewals(match, scenario, as_of, warnings)
    if match.take("renewed") and (other := match.chosen["renewed"]) is not column:
        (later,) = parse_dates(table, [other.position], order=dating.date_order)
        faults |= later.faults
        renewed = np.fmax(renewed, np.where(times.is_after(later, as_of), np.nan, later.days))
        table.notes.append(f"column {other} is read as the date of the last replacement")
    ages = times.time_between(np.fmax(dates.days, renewed), as_of[0], unit)
    ages[list(faults)] = np.nan
    table.notes.append(Detail(f"ages are the {unit} from column {column} to {dating.as_of}"))
    ages = _counted(ages, column, unit, scenario, dated=True)
    if count := np.sum(renewed > np.nan_to_num(dates.days, nan=-np.inf)):
        table.notes.append(Detail(f"{count:,} of them count from the asset's last replacement"))
    return ages, {row: f"{column.name}: {reason}" for row, reason in faults.items()}


def from_durations(column: Column, scenario: Scenario, dating: Dating) -> tuple[Floats, Faults]:
    unit = times.unit_of_durations(column, _unit(column, scenario, dating, "durations"))
    ages, faults = times.read_amounts(column, unit, optional=False)
    ages = _counted(ages, column, unit, scenario, dated=False)
    return ages, {row: f"age: {reason}" for row, reason in faults.items()}


def readings_of(scenario: Scenario) -> dict[str, "Reading"]:
    """How the records behind each fitted lifetime were read."""
    if not scenario.fits:
        return {}
    # Fitting is imported only where records are named.
    from replacement_core.io.records.account import Reading

    readings = {name: fit.reading for name, fit in scenario.fits.items()}
    return {name: one for name, one in readings.items() if isinstance(one, Reading)}


def _last_renewals(
    match: Matcher, scenario: Scenario, as_of: Moment, warnings: list[str]
) -> Floats:
    """A unit that the records' own log shows to have been replaced is younger than its asset."""
    for log in filter(None, (one.renewals for one in readings_of(scenario).values())):
        from replacement_core.io.records.logs.links import Links

        if links := Links.of(log.keys, match):
            if len(links.columns) < len(log.keys):
                raise InputError(
                    f"{match.table.source} needs the columns {' and '.join(map(str, log.keys))} to "
                    "tell which of the log's replacements are each row's; or give a column 'age'"
                )
            past = ~times.is_after(Dates(log.days, np.zeros_like(log.days), {}), as_of)
            return links.latest(np.where(past, log.days, np.nan))
        warnings.append("no asset of the register is in the log, so no replacement there counts")
    return np.full(len(match.table), np.nan)


def _counted(ages: Floats, column: Column, unit: str, scenario: Scenario, *, dated: bool) -> Floats:
    """Ages as the model counts them."""
    if (units := scenario.units).time_unit:
        factor = conversion(column.table, "the ages", unit, units, dated=dated)
        ages = np.round(ages * factor, times.DECIMALS)
    return np.floor(ages) if scenario.model_class.discrete else ages


def _unit(column: Column, scenario: Scenario, dating: Dating, kind: str) -> str:
    """The lifetime's unit. There is no default, since a wrong one would give plausible answers."""
    if (units := scenario.units).time_unit:  # any will do, since the ages are then converted
        if dating.unit and not scenario.fits and calendar_unit(dating.unit) != units.base:
            raise InputError(f"--unit {dating.unit} contradicts the time unit, {units.time_unit}")
        return units.of_dates or ("days" if kind == "dates" else "hours")
    reading = readings_of(scenario).get("lifetime")
    fitted = reading.unit if reading else None
    # Hours on a meter are not hours of the calendar, unless the user says that they are.
    known = fitted if kind == "durations" or (reading and reading.dated) else None
    if not (dating.unit or known in DAYS_PER_UNIT):
        raise column.refusal(
            f"holds {kind}; say with --unit what the lifetime counts: {', '.join(DAYS_PER_UNIT)}"
        )
    unit = calendar_unit(dating.unit or str(known))
    if fitted not in (None, unit, "periods"):
        raise InputError(
            f"the register's ages would be in {unit}, but the records' are in {fitted}"
        )
    return unit
