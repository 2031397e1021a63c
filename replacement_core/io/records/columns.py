"""Which roles a file of records needs: those of ages or of dates, then those of the outcome."""

from collections.abc import Collection, Mapping, Sequence

from replacement_core.errors import InputError
from replacement_core.io.headers import Column, Matcher
from replacement_core.io.records.omissions import (
    possible_statuses,
    refuse_meter_readings,
    refuse_unread_survivors,
)
from replacement_core.io.records.roles import BY_HEADER, likely_role
from replacement_core.io.records.status import header_meaning, looks_like_status
from replacement_core.io.tables.table import Table


def assign_roles(
    table: Table, named: Mapping[str, str], ignore: Collection[str], *, dated: bool
) -> dict[str, Column]:
    """The column for each role of the file's layout. `dated` prefers dates to an age column."""
    match = Matcher(table, remedy="choose one with --{role}")
    match.assign(named, ignore)
    match.propose(BY_HEADER, likely_role)
    aged = {"time", "lower", "upper"} & named.keys()
    dated = dated or bool({"installed", "removed"} & named.keys())
    has_ages = match.has("time") or match.has("lower")
    if not aged and match.has("installed") and (dated or not has_ages):
        match.take("installed")
        _need(match, match.take("removed"), "removal dates", "--removed")
        match.take("entry", "entry date")
    else:
        _take_ages(match)
        if "time" not in named and "time" in match.chosen:
            refuse_meter_readings(match.chosen["time"], match.chosen.get("entry"), match.free)
    _take_outcome(match)
    if not {"inspected", "suspensions", "status"} & match.chosen.keys():
        refuse_unread_survivors(match.unused)
    return match.chosen


def _take_ages(match: Matcher) -> None:
    if "time" not in match.chosen and match.has("lower") and match.has("upper"):
        match.take("lower")
    else:
        if not (match.has("status") or match.has("failures")):
            refuse_unread_survivors(match.free)  # before one of two lists of ages is chosen
        flags = "--time (or --lower and --upper, or --installed and --removed)"
        _need(match, match.take("time", "maybe time"), "ages", flags)
    if "lower" in match.chosen or any("upper" in one.words for one in match.candidates["upper"]):
        match.take("upper")
    if not match.take("entry"):
        _ask(match.candidates["start"], "entry", "lower")


def _take_outcome(match: Matcher) -> None:
    """Tallies of failures and survivors, or else a status and a count."""
    chosen, candidates = match.chosen, match.candidates
    tallied = match.has("inspected") or (match.has("suspensions") and match.has("failures"))
    if "time" in chosen and "status" not in chosen and (tallied or "failures" in chosen):
        _need(match, match.take("failures"), "failure counts", "--failures")
        if "suspensions" in chosen or not match.take("inspected"):
            match.take("suspensions")
        return
    lone_tallies = candidates["failures"] + candidates["suspensions"]
    candidates["status"] += filter(header_meaning, lone_tallies)
    if not match.take("status") and "upper" not in chosen:
        # Taking every row for a failure would be badly wrong if a status column had been missed.
        counts = candidates["count"] + candidates["maybe count"]
        unused = [column for column in match.unused if column not in counts]
        worded = [column for column in unused if looks_like_status(column.sample) == "words"]
        if len(worded) == 1:
            chosen["status"] = worded[0]
        else:
            _ask(worded or possible_statuses(unused), "status")
    if not match.take("count", "maybe count", *([] if "status" in chosen else ["failures"])):
        _ask(candidates["count or id"], "count")


def _need(match: Matcher, found: bool, what: str, flags: str) -> None:
    if not found:
        names = ", ".join(map(str, match.columns[:30]))
        raise InputError(
            f"{match.table.source}: found no column of {what} among {names}; name it with {flags}"
        )


def _ask(doubtful: Sequence[Column], *roles: str) -> None:
    if doubtful:
        flags = ", ".join(f"--{role}" for role in roles)
        raise doubtful[0].refusal(
            f"may be the {' or '.join(roles)} column; name it with {flags} or --ignore"
        )
