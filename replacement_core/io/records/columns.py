"""Which column of a records file holds what, judged by its header and, in doubt, its cells."""

import collections
from collections.abc import Collection, Mapping

from replacement_core.errors import InputError, unknown_name
from replacement_core.io.records.omissions import (
    possible_statuses,
    refuse_meter_readings,
    refuse_unread_survivors,
)
from replacement_core.io.records.status import header_meaning, looks_like_status, vocabulary
from replacement_core.io.tables.dates import DATE_ORDERS, read_date
from replacement_core.io.tables.table import Table, cell_text, header_words
from replacement_core.io.tables.text import printable

ROLES = {
    "time": "age at failure, at suspension or at the one inspection",
    "status": "whether the unit failed or is still running",
    "entry": "age (or date) at which observation began",
    "count": "number of units that the row stands for",
    "lower": "last age at which the unit was seen working",
    "upper": "first age at which it was seen failed; empty if still running",
    "inspected": "number of units inspected at that age",
    "failures": "number of units failed, beside inspected or suspensions",
    "suspensions": "number of units still running, beside failures",
    "installed": "date of installation",
    "removed": "date of removal; empty if still in service",
}


_UNITS = {
    word: names.split()[0]
    for names in (
        "hours hour hrs hr h",
        "days day d",
        "weeks week wk",
        "months month",
        "years year yrs yr y",
        "minutes mins",
        "seconds sec",
        "cycles cycle",
        "periods period",
        "km kilometres kilometers",
        "miles mi",
    )
    for word in names.split()
}
_AGE = vocabulary(
    "time times age ages life lives lifetime lifetimes lifespan duration ttf t runtime"
)
_AGE |= vocabulary("mileage distance odometer usage")
_LINKS = vocabulary("in at of to or the on per")
_COUNT = vocabulary("count counts quantity qty frequency freq pcs pieces")
_TALLY = _COUNT | vocabulary("number num no n units items total")
_START = vocabulary("start started begin beginning initial")
# A header fits a role if it has one of the first words and none beyond the second.
_VOCABULARY = {
    "entry": (
        vocabulary("entry entered truncation truncated"),
        _AGE | _START | vocabulary("left late delayed study observation date"),
    ),
    "lower": (vocabulary("lower left from lo low min"), _AGE | vocabulary("bound limit interval")),
    "upper": (vocabulary("upper right to hi high max"), _AGE | vocabulary("bound limit interval")),
    "inspected": (vocabulary("inspected tested examined checked"), _TALLY),
    "failures": (vocabulary("failed failures fails failure events deaths cracked"), _TALLY),
    "suspensions": (
        vocabulary("suspended suspensions censored survivors survived running"),
        _TALLY,
    ),
    "count": (_COUNT, _TALLY | {"state", "unit"}),
    "time": (
        _AGE | {word for word, unit in _UNITS.items() if word not in (unit[:-1], "d", "y", "yr")},
        vocabulary(
            "operating operation run running service failure fail failed suspension censoring"
        )
        | vocabulary("removal event exit end stop total survival observed inspection current last"),
    ),
}
_INSTALLED = _START | vocabulary(
    "install installed installation commissioned commissioning fitted in"
)
_REMOVED = vocabulary("removed removal end ended stop out failure failed fail replaced replacement")
_REMOVED |= vocabulary("retired decommissioned event")
_OBSERVED = vocabulary("entry observation observed monitoring monitored")
_MAYBE_COUNT = vocabulary("n number num units")
_OTHER_TIMES = vocabulary(
    "downtime down outage repair repairs mttr labour labor man lead response delivery",
    "design rated expected remaining warranty",
)


def header_unit(name: str) -> str | None:
    """The unit of age that a header mentions."""
    return next((_UNITS[word] for word in header_words(name, units=True) if word in _UNITS), None)


def is_known(name: str) -> bool:
    """Whether a text could head a column of records."""
    words = set(header_words(name))
    dated = len(words) < 4 and bool(words & (_INSTALLED | _REMOVED) - _LINKS)
    return bool(_role_by_name(name) or header_meaning(name) or dated)


def find_column(table: Table, name: str) -> int:
    """The column that the user means: by its header, loosely if need be, or by its position."""
    for key in (str.strip, lambda text: header_words(text, units=True), header_words):
        found = [at for at, header in enumerate(table.header) if key(header) == key(name)]
        if len(found) == 1 and key(name):
            return found[0]
        if found and key(name):
            raise InputError(
                f"{table.source} has several columns named {table.name(found[0])}; "
                f"give the position of one ({', '.join(str(at + 1) for at in found)})"
            )
    if name in map(str, range(1, len(table.header) + 1)):
        return int(name) - 1
    raise unknown_name("column", name, [printable(text.strip()[:40]) for text in table.header])


def assign_roles(
    table: Table, named: Mapping[str, str], ignore: Collection[str], *, dated: bool
) -> dict[str, int]:
    """The column for each role of the file's layout. `dated` prefers dates to an age column."""
    chosen = {role: find_column(table, name) for role, name in named.items()}
    taken = [*chosen.values(), *(find_column(table, name) for name in ignore)]
    if twice := [at for at in chosen.values() if taken.count(at) > 1]:
        raise InputError(f"column {table.name(twice[0])} is named by two options")
    free = [at for at in range(len(table.header)) if at not in taken]
    guesses = collections.defaultdict(list)
    for at in free:
        guesses[_guess_role(table, at)].append(at)

    def has(role: str) -> bool:
        return role in chosen or bool(guesses[role])

    def take(role: str, *kinds: str) -> bool:
        """Fill the role from the first kind of guess that has a column."""
        for kind in () if role in chosen else (role, *kinds):
            found = [at for at in guesses[kind] if at not in chosen.values()]
            if len(found) > 1:
                raise InputError(
                    f"{table.source}: columns {' and '.join(map(table.name, found))} could each "
                    f"be the {role} column; choose one with --{role}"
                )
            if found:
                chosen[role] = found[0]
                break
        return role in chosen

    aged = bool({"time", "lower", "upper"} & chosen.keys())
    dated = dated or bool({"installed", "removed"} & chosen.keys())
    if not aged and has("installed") and (dated or not (has("time") or has("lower"))):
        take("installed")
        _need(table, take("removed"), "removal dates", "--removed")
        take("entry", "entry date")
    else:
        if "time" not in chosen and has("lower") and has("upper"):
            take("lower")
        else:
            if not (has("status") or has("failures")):
                refuse_unread_survivors(table, free)  # before one of two lists of ages is chosen
            found = take("time", "maybe time")
            _need(
                table,
                found,
                "ages",
                "--time (or --lower and --upper, or --installed and --removed)",
            )
        if "lower" in chosen or [at for at in guesses["upper"] if _is_plain_upper(table, at)]:
            take("upper")
        take("entry")
        _ask(table, [] if "entry" in chosen else guesses["start"], "entry", "lower")
        if "time" not in named:
            refuse_meter_readings(table, chosen, free)

    tallied = has("inspected") or (has("suspensions") and has("failures"))
    if "time" in chosen and "status" not in chosen and (tallied or "failures" in chosen):
        _need(table, take("failures"), "failure counts", "--failures")
        if "suspensions" in chosen or not take("inspected"):
            take("suspensions")
    else:
        guesses["status"] += [
            at
            for at in guesses["failures"] + guesses["suspensions"]
            if header_meaning(table.header[at])
        ]
        if not take("status") and "upper" not in chosen:
            spoken_for = [*chosen.values(), *guesses["count"], *guesses["maybe count"]]
            _status_from_cells(table, chosen, [at for at in free if at not in spoken_for])
        take("count", "maybe count", *([] if "status" in chosen else ["failures"]))
        _ask(table, [] if "count" in chosen else guesses["count or id"], "count")
    if not {"inspected", "suspensions", "status"} & chosen.keys():
        refuse_unread_survivors(table, [at for at in free if at not in chosen.values()])
    return chosen


def _role_by_name(name: str) -> str | None:
    words = set(header_words(name))
    for role, (keys, fillers) in _VOCABULARY.items():
        # "to" alone is an upper age, but "time to failure" is not.
        if words & keys and words <= keys | fillers | _LINKS | _UNITS.keys():
            return (
                role
                if role in ("entry", "lower", "upper", "time") or not words & _UNITS.keys()
                else "time"
            )
    return None


def _guess_role(table: Table, column: int) -> str | None:
    name = table.header[column]
    words = set(header_words(name))
    texts = [text for cell in table.columns[column][:1000] if (text := cell_text(cell).strip())]
    dates = sum(
        any(read_date(text, order) is not None for order in DATE_ORDERS) for text in texts[:20]
    )
    role = _role_by_name(name)
    if (dates and (role != "time" or not texts[0].isdigit())) or words & {"date", "dates"}:
        kinds = {"entry date": _OBSERVED, "removed": _REMOVED, "installed": _INSTALLED}
        return next((kind for kind, keys in kinds.items() if words & keys), None)
    if role:
        return role
    if header_meaning(name):
        return "status"
    # Dates that are all missing, or all unreadable, still mark their column.
    if words and words <= _REMOVED | _INSTALLED - _START - _LINKS and not looks_like_status(texts):
        return "removed" if words & _REMOVED else "installed"
    if words & _OTHER_TIMES:
        return None
    aged = bool(words & (_AGE | _UNITS.keys()))
    if words & _OBSERVED and aged:
        return "entry" if words & (_START | {"entry", "first"}) else "maybe time"
    if words & _START and (aged or words <= _START):
        return "start"
    if aged and "first" in words and words & {"seen", "inspection"}:
        return "start"
    whole = all(text.isdigit() for text in texts[:1])
    if words & _MAYBE_COUNT and words <= _TALLY | _LINKS | {"state"}:
        if not whole:
            return None
        # "Number" alone may head serial numbers, which never repeat; "number of units" may not.
        if len(set(texts)) < len(texts) or len(words) > 1:
            return "maybe count"
        if texts == [str(row + 1) for row in range(len(texts))]:
            return None
        rising = texts == sorted(texts, key=lambda text: (len(text), text))
        return "maybe count" if words == {"n"} and not rising else "count or id"
    if whole and not aged and (words & _COUNT or ("of" in words and words & {"number", "no"})):
        return "count or id"
    return "maybe time" if aged or header_unit(name) else None


def _is_plain_upper(table: Table, column: int) -> bool:
    return "upper" in header_words(table.header[column])


def _status_from_cells(table: Table, chosen: dict[str, int], unused: list[int]) -> None:
    """Taking every row for a failure would be badly wrong if a status column had been missed."""
    worded = [at for at in unused if looks_like_status(table.columns[at][:5000]) == "words"]
    if len(worded) == 1:
        chosen["status"] = worded[0]
    else:
        _ask(table, worded or possible_statuses(table, unused), "status")


def _need(table: Table, found: bool, what: str, flags: str) -> None:
    if not found:
        names = ", ".join(map(table.name, range(min(len(table.header), 30))))
        raise InputError(
            f"{table.source}: found no column of {what} among {names}; name it with {flags}"
        )


def _ask(table: Table, doubtful: list[int], *roles: str) -> None:
    if doubtful:
        raise InputError(
            f"{table.source}: column {table.name(doubtful[0])} may be the {' or '.join(roles)} "
            f"column; name it with {', '.join(f'--{role}' for role in roles)} or --ignore"
        )
