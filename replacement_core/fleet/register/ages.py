"""The age of each asset of a register: as it is given, or from the date of its installation."""

import datetime
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from replacement_core.errors import InputError
from replacement_core.fleet.register.cells import Cells
from replacement_core.fleet.register.slots import AGE
from replacement_core.io import times
from replacement_core.io.conversions import conversion
from replacement_core.io.headers import Column
from replacement_core.io.matching import ENOUGH, Matcher
from replacement_core.io.non_data_rows import remark_rows, shifted_rows, summary_rows
from replacement_core.io.records.options import Options
from replacement_core.io.records.roles.evidence import OF_REGISTERS, scores_of
from replacement_core.io.records.roles.words import RETIRED
from replacement_core.io.tables.contents import Holds
from replacement_core.io.tables.dates import Dates, Moment, calendar_unit, given_date, parse_dates
from replacement_core.io.tables.table import Faults
from replacement_core.io.times import Floats
from replacement_core.messages import Detail, message
from replacement_core.scenario import Scenario
from replacement_core.solve.ranges import AGES
from replacement_core.units import DAYS_PER_UNIT

if TYPE_CHECKING:
    from replacement_core.fitting.reading import Reading


def read_ages(
    cells: Cells, scenario: Scenario, options: Options, factor: float
) -> tuple[Floats, str | None]:
    """Each row's age, and the as-of date if they come from dates. `factor` converts plain ages.

    A row that is not an asset in service, such as a total, is added to `cells.faults`.
    """
    match, as_of = cells.match, options.one("as_of")
    match.propose(lambda column: scores_of(column, OF_REGISTERS))
    aged = None if options.one("installed") else match.chosen.get(AGE)
    installed = None if aged else _install_column(match, options)
    dated = bool(installed and as_of)
    if installed and dated:
        known = _from_dates(cells, installed, scenario, options)
    elif aged and times.holds_durations(aged):
        known = _from_durations(cells, aged, scenario, options)
    else:
        _refuse_idle(options, scenario, match)
        known = _stated_ages(cells, aged, factor)
        known = np.floor(known) if factor != 1 and scenario.model_class.discrete else known
    gone = _out_of_service(match, options)
    if dated:
        cells.faults |= gone
    elif gone:
        place = cells.table.place(sorted(gone))
        cells.warnings.append(f"{place}: {gone[min(gone)]}, but planned all the same")
    # These replace any other fault of their rows.
    table, numbers = cells.table, cells.read
    others = summary_rows(table, numbers) | remark_rows(table, numbers)
    cells.faults |= {row: f"{why}, not an asset" for row, why in others.items()}
    cells.faults |= shifted_rows(table, numbers) | table.faults
    if scenario.age is not None:
        known = np.where(np.isnan(known), scenario.age, known)
    cells.warnings += _about_ages(known, cells, scenario, bool(aged or dated), installed)
    return known, as_of if dated else None


def _install_column(match: Matcher, options: Options) -> Column | None:
    """The column of install dates or, failing that, of the last replacements."""
    if name := options.one("installed"):
        return match.find(name, "installed")
    for role in filter(match.has, ("installed", "renewed")):
        return match.chosen[role] if options.one("as_of") and match.take(role) else match.best(role)
    return None


def _out_of_service(match: Matcher, options: Options) -> Faults:
    """The rows that a past date of retirement or a status shows to be no longer in use."""
    rows: Faults = {}
    order = options.one("date_order")
    for column in match.unused:
        if column.words & {"status", "state"} and Holds.TEXT in column.contents.holds:
            found = column.labels.within(list(RETIRED)) >= 0
        elif match.scores[column].get("removed", 0) >= ENOUGH:
            try:
                (dates,) = parse_dates(match.table, [column.position], order=order)
            except InputError:  # day or month first: not worth a question here
                (dates,) = parse_dates(match.table, [column.position], order="dmy")
            text = options.one("as_of") or str(datetime.date.today())
            as_of = given_date("as-of", text, order, span=np.inf)
            found = (dates.days <= as_of[0]) & ~times.is_placeholder(dates)
        else:
            continue
        rows |= dict.fromkeys(np.flatnonzero(found).tolist(), f"out of service, by column {column}")
    return rows


def _from_dates(cells: Cells, column: Column, scenario: Scenario, options: Options) -> Floats:
    """The time from each asset's installation or last replacement to the as-of date."""
    order, until = options.one("date_order"), str(options.one("as_of"))
    table, unit = column.table, _unit(column, scenario, options, "dates")
    (dates,) = parse_dates(table, [column.position], order=order)
    as_of = given_date("as-of", until, order, span=dates.span)
    times.unit_of_dates(dates, unit, table.notes)
    faults = dict(dates.faults)
    for bad, reason in (
        (times.is_placeholder(dates), times.PLACEHOLDER),
        (times.is_after(dates, as_of), "this is after the as-of date"),
    ):
        faults |= dict.fromkeys(np.flatnonzero(bad).tolist(), reason)
    renewed = _last_renewals(cells, scenario, as_of)
    if cells.match.take("renewed") and (other := cells.match.chosen["renewed"]) is not column:
        (later,) = parse_dates(table, [other.position], order=order)
        faults |= later.faults
        renewed = np.fmax(renewed, np.where(times.is_after(later, as_of), np.nan, later.days))
        table.notes.append(f"column {other} is read as the date of the last replacement")
    ages = times.time_between(np.fmax(dates.days, renewed), as_of[0], unit)
    ages[list(faults)] = np.nan
    table.notes.append(Detail(f"ages are the {unit} from column {column} to {until}"))
    ages = _counted(ages, column, unit, scenario, dated=True)
    if count := np.sum(renewed > np.nan_to_num(dates.days, nan=-np.inf)):
        table.notes.append(Detail(f"{count:,} of them count from the asset's last replacement"))
    return cells.add(column, column.name, ages, faults)


def _from_durations(cells: Cells, column: Column, scenario: Scenario, options: Options) -> Floats:
    unit = times.unit_of_durations(column, _unit(column, scenario, options, "durations"))
    ages, faults = times.read_amounts(column, unit, optional=False)
    ages = _counted(ages, column, unit, scenario, dated=False)
    return cells.add(column, AGE, ages, faults)


def readings_of(scenario: Scenario) -> dict[str, "Reading"]:
    """How the records behind each fitted lifetime were read."""
    return {name: fit.reading for name, fit in scenario.fits.items() if fit.reading}


def _last_renewals(cells: Cells, scenario: Scenario, as_of: Moment) -> Floats:
    """The day of each asset's last replacement in the log that was fitted, or NaN."""
    match, warnings = cells.match, cells.warnings
    for log in filter(None, (one.renewals for one in readings_of(scenario).values())):
        from replacement_core.io.records.logs.asset_register import Links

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
    """The ages in the scenario's time unit, and in whole periods if the model is discrete."""
    if (units := scenario.units).time_unit:
        factor = conversion(column.table, "the ages", unit, units, dated=dated)
        ages = np.round(ages * factor, times.DECIMALS)
    return np.floor(ages) if scenario.model_class.discrete else ages


def _unit(column: Column, scenario: Scenario, options: Options, kind: str) -> str:
    """The lifetime's unit. There is no default, since a wrong one would give plausible answers."""
    given = options.one("unit")
    if (units := scenario.units).time_unit:  # any will do, since the ages are then converted
        if given and not scenario.fits and calendar_unit(given) != units.base:
            template = "{unit} contradicts the time unit, {}"
            raise InputError(message(template, units.time_unit, unit=given))
        return units.of_dates or ("days" if kind == "dates" else "hours")
    reading = readings_of(scenario).get("lifetime")
    fitted = reading.unit if reading else None
    # Hours on a meter are not hours of the calendar, unless the user says that they are.
    known = fitted if kind == "durations" or (reading and reading.dated) else None
    if not (given or known in DAYS_PER_UNIT):
        advice = "holds {}; say with {unit} what the lifetime counts: {}"
        raise column.question("unit", advice, kind, ", ".join(DAYS_PER_UNIT), choices=DAYS_PER_UNIT)
    unit = calendar_unit(given or str(known))
    if fitted not in (None, unit, "periods"):
        raise InputError(
            f"the register's ages would be in {unit}, but the records' are in {fitted}"
        )
    return unit


def _stated_ages(cells: Cells, column: Column | None, factor: float) -> Floats:
    if column is None:
        return np.full(len(cells.table), np.nan)
    found = cells.read_numbers(AGE, column, AGES, factor)
    for row in np.flatnonzero((found < 0) | (found == np.inf)).tolist():
        cells.fault(row, str(AGES.refuse(AGE, found.item(row))))
    return found


def _refuse_idle(options: Options, scenario: Scenario, match: Matcher) -> None:
    """Refuse options for install dates where no dates are used, unless the records need them."""
    installed, as_of, unit = map(options.one, ("installed", "as_of", "unit"))
    if not (installed or ((as_of or unit) and not scenario.fits)):
        return
    if not as_of:
        text = message("ages from install dates need the day on which they count; give {as_of}")
        raise InputError(text, option="as_of")
    if AGE in match.chosen:
        said = "gives the ages, so {as_of} has no effect; {register.installed} names dates to use"
        raise match.chosen[AGE].refusal(message(said))
    raise match.missing("install dates", role="installed")


def _about_ages(
    known: Floats, cells: Cells, scenario: Scenario, given: bool, installed: Column | None
) -> Iterator[str]:
    """Warnings about ages that are missing, or that look like calendar years."""
    if scenario.model_class.decision.time is False:
        pass  # an age tells nothing about a count or a threshold
    elif not given and scenario.age is None:
        needed = message("{as_of} works" if scenario.units.year else "{as_of} and {unit} work")
        advice = message("; {} ages out from {}", needed, installed) if installed else ""
        yield f"there is no column {AGE!r}, so due_in is left empty" + advice
    elif ageless := [r for r in np.flatnonzero(np.isnan(known)).tolist() if r not in cells.faults]:
        yield (
            f"no age, and so no due_in, in {len(ageless):,} of {len(known):,} rows, "
            f"the first on {cells.table.place(ageless[:1])}"
        )
    known = known[~np.isnan(known)]
    yearly = len(known) > 2 and known.min() >= 1900 and known.max() <= datetime.date.today().year
    if yearly and not installed:
        yield f"column {AGE!r} is read as ages, but looks like calendar years"
