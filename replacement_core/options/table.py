"""Every option of every command, under the heading that it has in the help."""

import functools
from typing import Any

from replacement_core.options import COMMANDS, SCENARIO_COMMANDS, TASKS
from replacement_core.options.kinds import (
    AMOUNTS,
    BOUNDS,
    BY_COLUMN,
    DECISION,
    DESTINATION,
    GRID,
    HELD_VALUES,
    INTEGER,
    NAME,
    NUMBER,
    PERCENTAGES,
    POSITIVE,
    RANGES,
    ROLE,
    SOURCE,
    SWITCH,
    TEXT,
    TEXTS,
    UNIT,
    Kind,
)
from replacement_core.options.option import Option, Place
from replacement_core.solve.goal import LONG
from replacement_core.solve.stated_units import LONG_UNITS

FROM_RECORDS = "A lifetime from records"

_FLEETS = TASKS["Plan a fleet"]
_FITTING = ("fit", *SCENARIO_COMMANDS)
_SEARCHES = ("optimize", "sweep", *_FLEETS)
_REPORTS = ("optimize", "compare", "fit", *_FLEETS)


def _of(place: Place, prefix: str, commands: tuple[str, ...]) -> Any:
    """Declares the options of one place, whose long names share a prefix."""

    def declared(name: str, kind: Kind, text: str, shown: str | None = None, **more: Any) -> Option:
        settings = {"commands": commands, "long": prefix + name, "placeholder": shown, **more}
        return Option(name, kind, text, place=place, **settings)

    return declared


_goal = _of(Place.SCENARIO, LONG, SCENARIO_COMMANDS)
_unit = _of(Place.SCENARIO, LONG_UNITS, SCENARIO_COMMANDS)
_register = _of(Place.REGISTER, "register.", _FLEETS)
_records = _of(Place.RECORDS, "lifetime.", _FITTING)
_DATE_ORDER = "Of day, month and year: dmy, mdy or ymd."
_DECIMAL = "The decimal mark: point or comma."
_ENCODING = "The encoding of a text file, such as cp1250."
_SHEET = "The sheet of a workbook."

BY_HEADING: dict[str, list[Option]] = {
    "What to ask": [
        Option(
            "vary",
            GRID,
            "Values such as 2,3,5 or 2:10:0.5 or 1:1000:x10.",
            ["sweep"],
            required=True,
        ),
        Option("at", DECISION, "Also price this decision, such as today's practice.", ["optimize"]),
        Option("at", DECISION, "The decision to simulate. Default: the best one.", ["simulate"]),
        Option("age", DECISION, "Also say when a unit of this age is due.", ["optimize"]),
        Option("cycles", DECISION, "Cycles to draw. Default: 100000.", ["simulate"]),
        Option("digits", INTEGER, "Compute to N significant digits.", ["optimize"]),
    ],
    "Which models": [
        Option("discrete", SWITCH, "Only this time base.", ["models"], opposite="continuous"),
        *(
            Option(name, SWITCH, "Only with, or only without.", ["models"], opposite=f"no_{name}")
            for name in ("discounting", "opportunities")
        ),
    ],
    "What to seek": [
        _goal("choose", RANGES, "Optimize this parameter too, within the range. Up to three."),
        _goal("maximize", NAME, "Seek the most of a measure, not the least cost.", "MEASURE"),
        _goal("minimize", NAME, "Seek the least of a measure.", "MEASURE"),
        _goal("require", BOUNDS, "A bound, in quotes, such as 'availability>=0.97'."),
        Option("lower", DECISION, "Smallest decision to consider.", _SEARCHES),
        Option("upper", DECISION, "Largest decision to consider.", _SEARCHES),
    ],
    "The register": [
        _register("as_of", TEXT, "Work out the ages on this date from install dates.", shared=True),
        _register(
            "unit", TEXT, "What the lifetime counts, from hours to years.", "UNIT", shared=True
        ),
        _register("date_order", TEXT, _DATE_ORDER, "ORDER", shared=True),
        _register("installed", ROLE, "The column of install dates."),
        _register(
            "where",
            BY_COLUMN,
            "Plan only these rows or, if there are records, fit only those.",
            "COLUMN=VALUE",
        ),
        _register(
            "skip_bad_rows",
            SWITCH,
            "Go on past rows with too many cells too, and list every bad row.",
            shared=True,
        ),
        _register("decimal", TEXT, _DECIMAL, "MARK", long=None),
        _register("encoding", TEXT, _ENCODING, "NAME", long=None),
        _register("sheet", TEXT, _SHEET, "NAME", long=None),
    ],
    "Periods and budget": [
        Option(
            "budget",
            AMOUNTS,
            "The most to spend on planned replacements in a period: one amount, or one for each.",
            _FLEETS,
            long="plan_budget",
        ),
        Option("periods", INTEGER, "How many periods. Default: 10.", _FLEETS),
        Option(
            "period_length",
            DECISION,
            "In the lifetime's unit. Default: a year if that is known; else 1, in a forecast.",
            _FLEETS,
            placeholder="TIME",
        ),
        Option(
            "level",
            NUMBER,
            "The chance that a range holds, and that a stock is enough. Default: 0.95.",
            ["forecast"],
            long="spares_level",
        ),
    ],
    FROM_RECORDS: [
        _records(
            "records",
            SOURCE,
            "Fit the lifetime to this file, which any option of `fit` may describe.",
            commands=SCENARIO_COMMANDS,
            common=True,
        ),
    ],
    "What to fit": [
        _records(
            "family",
            NAME,
            "Fit one family, such as weibull, weibull-3 or weibull-mixture. Default: the best.",
            common=True,
        ),
        _records("discrete", SWITCH, "Ages are whole periods: rank the discrete families."),
        _records("fixed", HELD_VALUES, "Hold a parameter: shape=2."),
        _records("repaired", SWITCH, "Failures were repaired, and left the unit as old as it was."),
        _records("mode", TEXT, "How each unit failed: fit each mode, and join them.", "COLUMN"),
        _records(
            "covariate", BY_COLUMN, "A condition that changes the life; X is one asset's value."
        ),
        _records("category", BY_COLUMN, "A covariate whose numbers name kinds, as sites 1 and 2."),
    ],
    "Which rows": [
        _records("where", BY_COLUMN, "Keep only these rows; != leaves them out.", "COLUMN=VALUE"),
        _records("by", TEXT, "Fit the rows of each value apart.", "COLUMN"),
        _records("skip_bad_rows", SWITCH, "Go on past bad rows, and list each."),
    ],
    "Columns, if they are not recognised": [
        _records("time", ROLE, "Age at failure, at suspension or at the one inspection."),
        _records("status", ROLE, "Whether the unit failed or is still running."),
        _records("entry", ROLE, "Age (or date) at which observation began."),
        _records("count", ROLE, "Number of units that the row stands for."),
        _records("lower", ROLE, "Last age at which the unit was seen working."),
        _records("upper", ROLE, "First age at which it was seen failed; empty if still running."),
        _records("inspected", ROLE, "Number of units inspected at that age."),
        _records("failures", ROLE, "Number of units failed, beside inspected or suspensions."),
        _records("suspensions", ROLE, "Number of units still running, beside failures."),
        _records("installed", ROLE, "Date of installation."),
        _records("removed", ROLE, "Date of removal; empty if still in service."),
        _records("ignore", TEXTS, "A column to leave out.", "COLUMN"),
    ],
    "Logs of events": [
        _records("when", ROLE, "For a log with a row per event: its date or meter reading."),
        _records("asset", TEXTS, "In a log: which asset the event befell.", "COLUMN"),
        _records("start", TEXT, "In a log: the date or reading at which the assets were new."),
        _records("assets", SOURCE, "In a log: a register that says when each asset was new."),
        _records("assets_sheet", TEXT, "The sheet of the {assets} workbook.", "NAME"),
    ],
    "Dates": [
        _records("as_of", TEXT, "The date (or reading) up to which the rest ran: 2024-12-31."),
        _records(
            "unit",
            TEXT,
            "For ages from dates or durations: hours, days, weeks, months or years.",
            "UNIT",
        ),
        _records("date_order", TEXT, _DATE_ORDER, "ORDER"),
    ],
    "Status words": [
        _records("failed_code", TEXTS, "A status that means failed.", common=True),
        _records("running_code", TEXTS, "A status that means still running."),
        _records("preventive_code", TEXTS, "A status that means replaced before it failed."),
    ],
    "How the file was saved": [
        _records("decimal", TEXT, _DECIMAL, "MARK"),
        _records("encoding", TEXT, _ENCODING, "NAME"),
        _records("sheet", TEXT, _SHEET, "NAME"),
    ],
    "How sure it is": [
        Option(
            "draws",
            INTEGER,
            "With records: plausible lifetimes to optimize; 0 for none. Default: 1000 or 200.",
            ["optimize"],
        ),
        Option("seed", INTEGER, "The seed of the draws. Default: 0.", ["optimize", "simulate"]),
        Option(
            "confidence", NUMBER, "Level of intervals from records. Default: 0.95.", ["optimize"]
        ),
        _records("confidence", NUMBER, "Level of intervals and lower bounds. Default: 0.95."),
        Option("b_lives", PERCENTAGES, "Per cent failed, for B-lives. Default: 1,10,50.", ["fit"]),
    ],
    "Units": [
        _unit("time_unit", UNIT, "What times count, such as hours, years, km or cycles."),
        Option("time_unit", UNIT, "Convert the ages to this unit.", ["fit"]),
        _unit("currency", UNIT, "What costs are in, such as EUR.", "NAME"),
        _unit(
            "per_year",
            POSITIVE,
            "The running hours, distance or cycles of one unit in a year.",
            commands=_FITTING,
        ),
    ],
    "Large fleets": [
        Option("workers", INTEGER, "Use N local processes.", _FLEETS),
        Option(
            "scheduler",
            NAME,
            "Use the Dask cluster at this address.",
            _FLEETS,
            placeholder="tcp://HOST:PORT",
        ),
    ],
    "Output": [
        Option("output", DESTINATION, "Write the plan to a .csv or .xlsx file.", ["fleet"]),
        Option("output", DESTINATION, "Also write a .csv or .xlsx file.", ["sweep", "forecast"]),
        Option(
            "save_lives",
            DESTINATION,
            "Write the lives that were read, to check them.",
            _FITTING,
            long="lifetime.save_lives",
        ),
        Option(
            "plot",
            DESTINATION,
            "Draw it to a .png, .svg or .pdf file.",
            ["optimize", "compare", "sweep", "fit", "forecast"],
        ),
        Option(
            "report",
            DESTINATION,
            "Write a report that can be handed on, as one .html file.",
            _REPORTS,
            long="html_report",
        ),
        Option(
            "verbose",
            SWITCH,
            "Say all that was read, and all that a report would say.",
            _FITTING,
            long="verbose_output",
            short="v",
        ),
        Option(
            "verbose", SWITCH, "List every check, and why any was skipped.", ["check"], short="v"
        ),
        Option("summary", SWITCH, "Print only the counts and the causes.", ["reproduce"]),
        Option("csv", SWITCH, "Print CSV.", ["sweep"]),
        Option("json", SWITCH, "Print JSON, even of a refusal.", COMMANDS),
    ],
}
OPTIONS = [one for options in BY_HEADING.values() for one in options]


@functools.cache
def options_at(place: Place) -> dict[str, Option]:
    """The options of one place other than the commands, by name."""
    return {one.name: one for one in OPTIONS if one.place == place}


def options_of(command: str) -> list[Option]:
    """A command's options, in the order in which they claim a name."""
    return sorted((one for one in OPTIONS if command in one.commands), key=lambda one: one.place)
