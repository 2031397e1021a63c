"""What speaks for and against each role of a column of records.

A header that names the role gives `SURE`, and more if it names a particular kind: "age to" is an
upper age before it is an age. A header that only mentions it, or the contents alone, give less.
"""

from collections.abc import Collection, Sequence

from replacement_core.io.headers import Column, Header, vocabulary
from replacement_core.io.matching import DOUBT, ENOUGH, SURE, Clue, scored
from replacement_core.io.records import words as w
from replacement_core.io.records.status import header_meaning, status_traits
from replacement_core.io.tables.contents import Holds as H
from replacement_core.io.times import header_unit

_LIKELY, _PARTICULAR = 4, 8

_AGED = w.AGE | w.UNIT
_ASIDES = w.LINK | w.UNIT
_OF_TALLIES = w.TALLY | w.LINK
_OF_BOUNDS = _AGED | w.LINK | vocabulary("bound limit interval")
_OF_ENTRY = _AGED | w.START | w.LINK | vocabulary("left late delayed study observation date")
_OF_TIME = _ASIDES | vocabulary(
    "operating operation run running service failure fail failed suspension censoring",
    "removal event exit end stop total observed inspection current last",
)
_TALLIED = w.COUNT | w.FAILURES | w.SUSPENSIONS | w.INSPECTED
_NOT_AN_AGE = w.OTHER_TIME | w.START | w.DATE | vocabulary("first entry")
_FIRST = vocabulary("first")
_ENDINGS = vocabulary("failure fail removal removed replaced replacement retired")

_TIME = (
    Clue("time", SURE, (w.AGE | w.PLURAL_UNIT) - {"t"}, only=_OF_TIME | {"t"}),
    Clue("time", SURE, _TALLIED, also=w.UNIT, only=_OF_TALLIES | {"state", "unit"}),
    Clue("time", SURE - 1, vocabulary("t"), only=_OF_TIME),
    Clue("time", _LIKELY, _AGED, only=_OF_TIME | w.THING),
    Clue("time", ENOUGH, _AGED, unless=_NOT_AN_AGE),
    Clue("time", ENOUGH, holds=H.DURATIONS, unless=_NOT_AN_AGE),
    Clue("time", DOUBT, holds=H.SCATTERED, lacks=H.ROW_NUMBERS | H.YEARS, unless=w.EXPLAINED),
    Clue("time", -1, w.OTHER_THING, holds=H.NOTHING, lacks=H.DURATIONS),
    Clue("time", -3, holds=H.TEXT),
    Clue(
        "time", -3, w.INSTALL | w.REMOVAL - {"event"}, holds=H.YEARS, unless=w.AGE | w.PLURAL_UNIT
    ),
    Clue("time", -SURE, holds=H.DATES),
)
_BOUNDS = (
    Clue("upper", _PARTICULAR, vocabulary("upper right to hi high max"), only=_OF_BOUNDS),
    Clue("lower", _PARTICULAR, vocabulary("lower left from lo low min"), only=_OF_BOUNDS),
    Clue("upper", _LIKELY, vocabulary("u r ub tu tr"), only=_OF_BOUNDS, lacks=H.TEXT),
    Clue("lower", _LIKELY, vocabulary("l lb tl"), only=_OF_BOUNDS, lacks=H.TEXT),
    *(Clue(role, -_PARTICULAR, holds=H.DATES) for role in ("lower", "upper")),
    *(Clue(role, -3, holds=H.YEARS, unless=w.AGE | w.PLURAL_UNIT) for role in ("lower", "upper")),
    Clue("entry", _PARTICULAR, vocabulary("entry entered truncation truncated"), only=_OF_ENTRY),
    Clue("entry", SURE, w.OBSERVATION, also=w.START | _FIRST | {"entry"}, holds=H.NUMBERS),
    Clue("entry", SURE, vocabulary("entry"), also=_AGED, unless=w.OTHER_TIME),
    Clue("entry", DOUBT, w.START, also=_AGED, unless=w.OTHER_TIME),
    Clue("entry", DOUBT, w.START, only=frozenset(), lacks=H.YEARS),
    Clue("entry", DOUBT, _FIRST, also=_AGED, unless=w.FAILURES | w.OTHER_TIME),
    Clue("entry", -_PARTICULAR, holds=H.DATES),
    Clue("entry", -_PARTICULAR, w.DATE),
)


def _dated(role: str, points: int, keys: frozenset[str], own: frozenset[str]) -> Sequence[Clue]:
    """Clues for a role of dates. A header of its `own` words marks it even with no date in it."""
    return (
        Clue(role, points, keys, holds=H.DATES),
        Clue(role, points, keys, also=w.DATE),
        Clue(role, SURE, own, only=frozenset(), lacks=H.STATUS_WORDS | H.STATUS_CODES | H.NUMBERS),
        Clue(role, SURE, keys, only=w.LINK | w.THING | {"year", "yr", "service"}, holds=H.YEARS),
        Clue(role, SURE, own, only=w.LINK, holds=H.DAY_NUMBERS),
    )


_BUILT = vocabulary("from since built build made manufactured manufacture purchased purchase")
_DATES = (
    *_dated("installed", SURE, w.INSTALL | w.START | {"in"}, w.INSTALL),
    *_dated("removed", _PARTICULAR, w.REMOVAL, w.REMOVAL),
    *_dated("observed", _PARTICULAR + 2, w.OBSERVATION, frozenset({"monitored"})),
    *(
        Clue(role, _LIKELY, keys, holds=kind)
        for role, keys in (("installed", _BUILT), ("removed", vocabulary("to until")))
        for kind in (H.DATES, H.YEARS)
    ),
)
_COUNTS = (
    Clue("count", SURE, w.COUNT, only=_OF_TALLIES | {"state", "unit"}),
    Clue("count", SURE, w.FOREIGN_COUNT, only=vocabulary("de di der во"), holds=H.WHOLE),
    Clue("count", _LIKELY, w.NUMBER, only=_OF_TALLIES | {"state"}, holds=H.WHOLE | H.REPEATS),
    Clue("count", _LIKELY, w.NUMBER, also=w.LINK, only=w.TALLY | {"state"}, holds=H.WHOLE),
    Clue("count", _LIKELY, vocabulary("n"), only=frozenset(), holds=H.WHOLE, lacks=H.RISING),
    Clue("count", DOUBT, w.NUMBER, only=w.TALLY, holds=H.WHOLE, lacks=H.ROW_NUMBERS),
    Clue("count", DOUBT, w.COUNT | w.FOREIGN_COUNT, holds=H.WHOLE, unless=_AGED),
    Clue(
        "count", DOUBT, vocabulary("number no"), also=vocabulary("of"), holds=H.WHOLE, unless=_AGED
    ),
    Clue("count", DOUBT, holds=H.SMALL | H.REPEATS | H.VARIETY | H.FOREIGN),
    Clue("failures", SURE, w.FAILURES, only=_OF_TALLIES),
    Clue("suspensions", SURE, w.SUSPENSIONS, only=_OF_TALLIES),
    Clue("inspected", SURE, w.INSPECTED, only=_OF_TALLIES),
)
_STATUS = (
    Clue("status", SURE - 1, holds=H.STATUS_WORDS),
    Clue("status", DOUBT, holds=H.STATUS_CODES),
    Clue("status", DOUBT, w.STATUS_HINT),
    Clue("status", DOUBT, _ENDINGS, holds=H.GAPS, lacks=H.NOTHING),
    Clue("status", DOUBT, holds=H.TWO_WORDS, unless=w.GROUP),
    Clue("status", DOUBT, holds=H.FEW_WORDS | H.FOREIGN, unless=w.EXPLAINED),
)
_ASSET = (
    Clue("asset", _PARTICULAR, w.EQUIPMENT, only=w.IDENTIFIER, lacks=H.DATES),
    Clue("asset", SURE, vocabulary("id"), only=w.IDENTIFIER, holds=H.REPEATS),
    Clue("asset", SURE, vocabulary("functional"), also=vocabulary("location loc")),
    Clue("asset", _LIKELY, w.THING - w.PART, only=w.IDENTIFIER, holds=H.REPEATS),
    Clue("asset", DOUBT, w.EQUIPMENT | w.IDENTIFIER, holds=H.REPEATS | H.VARIETY, unless=_AGED),
    Clue("asset", DOUBT, holds=H.TAGS | H.REPEATS | H.VARIETY),
    Clue("asset", DOUBT, holds=H.TEXT | H.REPEATS | H.VARIETY, unless=w.EXPLAINED),
    Clue("asset", DOUBT, holds=H.SMALL | H.REPEATS | H.VARIETY, unless=w.EXPLAINED | w.COUNT),
    Clue("asset", -SURE, w.WORK_ORDER),
    Clue("asset", -SURE, holds=H.STATUS_WORDS),
)
_EVENTS = (
    Clue("when", SURE, holds=H.DATES, unless=w.INSTALL),
    Clue("when", SURE, w.DATE, holds=H.DAY_NUMBERS, unless=w.INSTALL),
    Clue("when", SURE, w.METER, holds=H.NUMBERS, unless=w.INSTALL | w.START),
    Clue("part", SURE, w.PART, only=w.IDENTIFIER | {"type"}, holds=H.REPEATS | H.VARIETY),
)

OF_LIVES = (*_TIME, *_BOUNDS, *_DATES, *_COUNTS, *_STATUS)
OF_LOGS = (
    *_STATUS,
    *_ASSET,
    *_EVENTS,
    Clue("when", SURE, w.AGE | w.PLURAL_UNIT, only=_OF_TIME | w.THING | {"cumulative"}),
    *_dated("installed", _PARTICULAR, w.INSTALL, w.INSTALL),
)
"""Also what shows that a file which was taken for lives may be a log."""
OF_INSTALLS = (
    *(clue for clue in _DATES if clue.role == "installed"),
    Clue("installed", -SURE, w.RETIREMENT | w.OTHER_TIME | {"out", "last", "next"}),
)
OF_ASSETS = (
    *OF_INSTALLS,
    Clue("installed", _LIKELY, w.INSTALL | w.START, also=w.METER | w.UNIT, holds=H.NUMBERS),
    *_dated("removed", _PARTICULAR, w.RETIREMENT, w.RETIREMENT),
    Clue("reading", _LIKELY, w.METER | w.UNIT, holds=H.NUMBERS, unless=w.INSTALL | w.START),
    Clue("reading", -SURE, w.OTHER_TIME | vocabulary("per annual yearly daily")),
)
"""For a register that says when its assets were new."""

_NAMING = [clue for clue in OF_LIVES if clue.points >= SURE - 1 and clue.keys and not clue.holds]


def scores_of(column: Column, clues: Sequence[Clue], codes: Collection[str] = ()) -> dict[str, int]:
    """The column's points for each role. `codes` are the statuses that the user has explained."""
    meaning = header_meaning(column)
    traits = status_traits(column.contents.counts, codes, headed=meaning is not None)
    holds = column.contents.holds | traits
    if any(char.isalpha() and not char.isascii() for char in "".join(column.bare)):
        holds |= H.FOREIGN
    # "SMU (h)" mentions an age by its unit alone.
    unit = header_unit(column)
    unnamed = unit and not column.words & (_AGED | _TALLIED) and H.DATES not in holds
    scores = scored(clues, column.words, holds)
    if unnamed and not meaning and _TIME[0] in clues and not column.words & _NOT_AN_AGE:
        scores["time"] = ENOUGH - (H.TEXT in holds or bool(column.words & w.OTHER_THING))
    if meaning:
        told = {H.STATUS_WORDS: _PARTICULAR, H.STATUS_CODES: SURE + 1}
        scores["status"] = told.get(traits, ENOUGH if H.TEXT in holds else SURE)
    return scores


def is_known(header: Header) -> bool:
    """Whether a text could head a column of records."""
    dated = len(header.words) < 4 and header.words & (w.INSTALL | w.START | w.REMOVAL | w.DATE)
    return bool(dated or header_meaning(header) or any(c.fits(header.words) for c in _NAMING))
