"""Which layout a file of lives has, and so which roles its columns must fill."""

from collections.abc import Sequence

import numpy as np

from replacement_core.errors import InputError, failure
from replacement_core.io.headers import Column, vocabulary
from replacement_core.io.matching import CLEAR, ENOUGH, SURE, Matcher
from replacement_core.io.records.options import Options, stated_codes
from replacement_core.io.records.roles import words as w
from replacement_core.io.records.roles.evidence import OF_LIVES, OF_LOGS, scores_of
from replacement_core.io.records.roles.status import header_meaning, status_evidence
from replacement_core.messages import Message, message, option

_WORDS = {"time": "ages", "lower": "bounds on the age", "installed": "dates or calendar years"}
_ENDS = {"lower": "upper", "installed": "removed"}
_SURVIVORS = vocabulary("suspension suspensions suspended censored survivors")
_FITTING = vocabulary("install installed installation fitted fitment fitting")
_METERS = vocabulary("hours hour hrs h cycles km miles mileage odometer meter reading")


def assign_roles(match: Matcher, options: Options, splitting: Sequence[Column]) -> None:
    """Fill the roles of ages, of bounds or of dates, and then those of the outcome."""
    match.propose(lambda column: scores_of(column, OF_LIVES, stated_codes(options)))
    for column in splitting:  # the user has another use for these, so they are not asked about
        match.scores[column] = {
            r: n for r, n in match.scores.get(column, {}).items() if n >= ENOUGH
        }
    layout = _layout(match, options)
    if layout == "installed":
        match.take("installed")
        if not match.take("removed"):
            raise _not_lives(match, "removal dates", "removed", "name it with {removed}")
        if not match.take("entry") and match.take("observed"):
            match.chosen["entry"] = match.chosen.pop("observed")
    else:
        _take_ages(match, layout)
        if "time" not in options and "time" in match.chosen:
            _refuse_meter_readings(match.chosen["time"], match.chosen.get("entry"), match.free)
    _take_outcome(match)
    if not {"inspected", "suspensions", "status"} & match.chosen.keys():
        _refuse_unread_survivors(match.unused)


def _layout(match: Matcher, options: Options) -> str:
    """The first role of the layout that the user implies, or else that the columns best fit."""
    if "time" in options:
        return "time"
    if "lower" in options or "upper" in options:
        return "lower" if match.has("lower") and match.has("upper") else "time"
    points = {"time": match.points("time")}
    points |= {role: min(match.points(role), match.points(end)) for role, end in _ENDS.items()}
    if match.has("installed") and ("installed" in options or "removed" in options):
        return "installed"
    # Ages say the same as the dates beside them, so the two compete only for the same columns.
    shared = (
        points["installed"] and points["lower"] and match.best("lower") is match.best("installed")
    )
    if not shared:
        wants_dates = any(name in options for name in ("as_of", "unit", "date_order"))
        dated = points.pop("installed") >= ENOUGH and (
            wants_dates or max(points.values()) < SURE - 1
        )
        if dated or (match.has("installed") and max(points.values()) <= ENOUGH):
            return "installed"
    (best, top), (rival, second) = sorted(points.items(), key=lambda pair: -pair[1])[:2]
    if second >= ENOUGH and top - second < CLEAR:
        readings = [f"{_columns(match, role)} may hold {_WORDS[role]}" for role in (best, rival)]
        ways = [Message(" and ").join(map(option, _roles_of(role))) for role in (best, rival)]
        text = f"{match.table.source}: {', or '.join(readings)}; choose with "
        raise match.question(text + Message(", or with ").join(ways), best, [match.best(best)])
    return best if top >= ENOUGH else "time"


def _roles_of(layout: str) -> list[str]:
    return [layout, _ENDS[layout]] if layout in _ENDS else [layout]


def _columns(match: Matcher, layout: str) -> str:
    return " and ".join(str(match.best(role)) for role in _roles_of(layout))


def _take_ages(match: Matcher, layout: str) -> None:
    if layout == "time" and not (match.has("status") or match.has("failures")):
        _refuse_unread_survivors(match.free)  # before one of two lists of ages is chosen
    # The age of something else will do only if no other column could hold the units' own.
    if layout == "time" and not match.has("time"):
        candidates = match.candidates("time")
        if any(column.words & w.AGE for column in candidates):
            match.settle("time", candidates)
    if not match.take(layout):
        advice = "name it with {time} (or {lower} and {upper}, or {installed} and {removed})"
        raise _not_lives(match, "ages", "time", advice)
    if layout == "lower" or (match.has("upper") and "upper" in match.best("upper").words):
        match.take("upper")
    if not match.take("entry"):
        match.ask("entry", "lower")
        if layout == "lower":
            _ask_about_truncation(match)


def _ask_about_truncation(match: Matcher) -> None:
    """Beside bounds, a column T that never passes the lower one may be when watching began."""
    for column in (one for one in match.unused if one.bare == ("t",)):
        if not np.any(column.amounts[0] > match.chosen["lower"].amounts[0]):
            raise column.question(
                "entry", "may be the entry column; name it with {entry} or {ignore}"
            )


def _take_outcome(match: Matcher) -> None:
    """Tallies of failures and survivors, or else a status and a count."""
    chosen = match.chosen
    tallied = match.has("inspected") or (match.has("suspensions") and match.has("failures"))
    if "time" in chosen and "status" not in chosen and (tallied or "failures" in chosen):
        if not match.take("failures"):
            raise match.missing("failure counts", role="failures")
        if "suspensions" in chosen or not match.take("inspected"):
            match.take("suspensions")
        return
    # Bounds tell by themselves which units failed, unless a status says how to read them.
    if "upper" not in chosen or (match.has("status") and _qualifies_bounds(match.best("status"))):
        match.take("status")
    binary = match.has("count") and match.best("count").contents.counts.keys() == {"0", "1"}
    if "status" not in chosen and "upper" not in chosen:
        # Taking every row for a failure would be badly wrong if a status column had been missed.
        if binary:
            match.ask("status", "count")
        else:
            match.take("count")
            match.ask("status")
    if not match.take("count") and "status" not in chosen and match.take("failures"):
        chosen["count"] = chosen.pop("failures")
    match.ask("count")


def _qualifies_bounds(column: Column) -> bool:
    return bool(header_meaning(column)) or "left" in " ".join(column.contents.counts).lower()


def _not_lives(match: Matcher, what: str, role: str, advice: str) -> InputError:
    """The error for a missing column. With a column of dates, the file is more likely a log."""
    for column in match.columns:
        if scores_of(column, OF_LOGS).get("when", 0) >= ENOUGH:
            advice += ". If each row is an event, as in a log, give {when}"
            error = match.missing(what, message(advice, when=column.key))
            return match.question(failure(error), "when", [column])
    return match.missing(what, message(advice), role)


def _refuse_unread_survivors(unused: Sequence[Column]) -> None:
    """Without a status, survivors that stand in a column of their own would be lost."""
    for column in unused:
        if column.words & {"risk", "exposed", "population"}:
            raise column.question(
                "ignore",
                "seems to count units at risk. Give the failures and suspensions at each age "
                "instead, or leave it out with {ignore}",
            )
        apart = column.words & _SURVIVORS and not column.words & {"or", "failure", "failed"}
        if apart and not status_evidence(column.contents.counts, headed=False):
            raise column.question(
                "ignore",
                "seems to hold the survivors. Put all ages in one column, with a status of F or S "
                "beside it, or leave this one out with {ignore}",
            )


def _refuse_meter_readings(time: Column, entry: Column | None, free: Sequence[Column]) -> None:
    """A machine's meter at a part's removal is not the part's age."""
    for column in () if time.words & {"age", "life"} else free:
        if _FITTING & set(column.full) and _METERS & set(column.full) and column is not entry:
            raise column.question(
                "time",
                "seems to be a meter's reading at installation. Add a column of ages, the later "
                "reading less this one, or name the column that holds ages with {time}",
                choices=[time.key],
            )
