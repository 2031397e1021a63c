"""The roles of a column of records, and the headers and cells that suggest each."""

from replacement_core.io.headers import Column, Header, Role, role_of, vocabulary
from replacement_core.io.records.status import header_meaning, looks_like_status
from replacement_core.io.tables.dates import DATE_ORDERS, read_date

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
_ASIDES = _LINKS.union(_UNITS)
_OF_TALLIES = _TALLY | _ASIDES
_OF_BOUNDS = _AGE | _ASIDES | vocabulary("bound limit interval")
_OF_ENTRY = _AGE | _START | _ASIDES | vocabulary("left late delayed study observation date")
_OF_TIME = _ASIDES | vocabulary(
    "operating operation run running service failure fail failed suspension censoring",
    "removal event exit end stop total survival observed inspection current last",
)
_AGE_UNITS = {word for word, unit in _UNITS.items() if word not in (unit[:-1], "d", "y", "yr")}
_FAILURES = vocabulary("failed failures fails failure events deaths cracked")
_SUSPENSIONS = vocabulary("suspended suspensions censored survivors survived running")
# From the general to the particular: "age to" fits both time and upper, and is an upper age.
BY_HEADER = (
    Role("time", _AGE | _AGE_UNITS, _OF_TIME),
    Role("count", _COUNT, _OF_TALLIES | {"state", "unit"}),
    Role("suspensions", _SUSPENSIONS, _OF_TALLIES),
    Role("failures", _FAILURES, _OF_TALLIES),
    Role("inspected", vocabulary("inspected tested examined checked"), _OF_TALLIES),
    Role("upper", vocabulary("upper right to hi high max"), _OF_BOUNDS),
    Role("lower", vocabulary("lower left from lo low min"), _OF_BOUNDS),
    Role("entry", vocabulary("entry entered truncation truncated"), _OF_ENTRY),
)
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


def header_unit(header: Header) -> str | None:
    """The unit of age that a header mentions."""
    return next((_UNITS[word] for word in header.full if word in _UNITS), None)


def is_known(header: Header) -> bool:
    """Whether a text could head a column of records."""
    dated = len(header.words) < 4 and header.words & (_INSTALLED | _REMOVED) - _LINKS
    return bool(role_of(header, BY_HEADER) or header_meaning(header) or dated)


def likely_role(column: Column, role: str | None) -> str | None:
    """The `role` that the header fits, corrected by the cells; else a looser guess, if any.

    The looser guesses are fallbacks ("maybe time", "maybe count", "entry date") or doubts that
    the user must settle ("start", "count or id").
    """
    words, texts = column.words, column.texts
    if role in ("count", "failures", "suspensions", "inspected") and words & _UNITS.keys():
        role = "time"  # as in "cycle count"
    dates = any(read_date(text, order) is not None for text in texts[:20] for order in DATE_ORDERS)
    if (dates and (role != "time" or not texts[0].isdigit())) or words & {"date", "dates"}:
        kinds = {"entry date": _OBSERVED, "removed": _REMOVED, "installed": _INSTALLED}
        return next((kind for kind, keys in kinds.items() if words & keys), None)
    if role:
        return role
    if header_meaning(column):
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
        return _count_or_id(column) if whole else None
    if whole and not aged and (words & _COUNT or ("of" in words and words & {"number", "no"})):
        return "count or id"
    return "maybe time" if aged or header_unit(column) else None


def _count_or_id(column: Column) -> str | None:
    """Serial numbers, which never repeat, may be headed "number" but not "number of units"."""
    texts = column.texts
    if len(set(texts)) < len(texts) or len(column.words) > 1:
        return "maybe count"
    if texts == [str(row + 1) for row in range(len(texts))]:
        return None
    rising = texts == sorted(texts, key=lambda text: (len(text), text))
    return "maybe count" if column.words == {"n"} and not rising else "count or id"
