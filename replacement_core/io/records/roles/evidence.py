"""What speaks for and against each role of a column of records.

A header that names the role gives `SURE`, and more if it names a particular kind: "age to" is an
upper age before it is an age. A header that only mentions it, or the contents alone, give less.
"""

import re
from collections.abc import Collection, Sequence

from replacement_core.io.headers import Column, Header, vocabulary
from replacement_core.io.matching import ENOUGH, SURE, WEAK, Clue, scored
from replacement_core.io.records.roles import words as w
from replacement_core.io.records.roles.status import header_meaning, status_evidence
from replacement_core.io.tables.contents import Holds as H
from replacement_core.io.times import header_unit

_LIKELY, _PARTICULAR = 4, 8
_ALONE = frozenset[str]()

_AGES = w.AGE | w.PLURAL_UNIT
_AGED = w.AGE | w.UNIT
_OF_TALLIES = w.TALLY | w.LINK
_OF_BOUNDS = _AGED | w.LINK | vocabulary("bound limit interval")
_OF_ENTRY = _AGED | w.START | w.LINK | vocabulary("left late delayed study observation date")
_OF_TIME = (w.LINK | w.UNIT) | vocabulary(
    "operating operation run running service failure fail failed suspension censoring",
    "removal event exit end stop total observed inspection current last",
)
_TALLIED = w.COUNT | w.FAILURES | w.SUSPENSIONS | w.INSPECTED
_FIRST = vocabulary("first")
_NOT_AN_AGE = w.OTHER_TIME | w.START | w.DATE | _FIRST | {"entry"}
_ENDINGS = vocabulary("failure fail removal removed replaced replacement retired")
_BUILT = vocabulary("from since built build made manufactured manufacture purchased purchase")

_TIME = (
    Clue("time", SURE, _AGES, only=_OF_TIME),
    Clue("time", SURE, _TALLIED, also=w.UNIT, only=_OF_TALLIES | {"state", "unit"}),
    Clue("time", _LIKELY, _AGES, only=_OF_TIME | w.THING),
    Clue("time", _LIKELY, _AGES, unless=_NOT_AN_AGE | {"age"}),
    Clue("time", _LIKELY, holds=H.MEASURED, unless=_NOT_AN_AGE | _AGED, lacks=H.STATUS_CODES),
    Clue("time", ENOUGH, _AGED, unless=_NOT_AN_AGE),  # such as the age of who knows what
    Clue("time", ENOUGH, holds=H.DURATIONS, lacks=H.TIMES_OF_DAY, unless=_NOT_AN_AGE),
    Clue("time", WEAK, holds=H.SCATTERED, lacks=H.SMALL | H.YEARS, unless=w.EXPLAINED),
    Clue("time", -1, vocabulary("t"), only=_ALONE),
    Clue("time", -1, w.OTHER_THING),
    Clue("time", -3, holds=H.TEXT),
    Clue("time", -3, w.INSTALL | w.REMOVAL | _BUILT, holds=H.YEARS, unless=_AGES),
    Clue("time", -SURE, vocabulary("time"), only=_ALONE, holds=H.TIMES_OF_DAY, lacks=H.MEASURED),
    Clue("time", -SURE, holds=H.DATES),
)
_BOUNDS = (
    Clue("upper", _PARTICULAR, vocabulary("upper right to hi high max"), only=_OF_BOUNDS),
    Clue("lower", _PARTICULAR, vocabulary("lower left from lo low min"), only=_OF_BOUNDS),
    Clue("upper", _LIKELY, vocabulary("u r ub tu tr"), only=_OF_BOUNDS, lacks=H.TEXT),
    Clue("lower", _LIKELY, vocabulary("l lb tl"), only=_OF_BOUNDS, lacks=H.TEXT),
    *(Clue(role, -3, holds=H.YEARS, unless=_AGES) for role in ("lower", "upper")),
    Clue("entry", _PARTICULAR, vocabulary("entry entered truncation truncated"), only=_OF_ENTRY),
    Clue("entry", SURE, w.OBSERVATION, also=w.START | _FIRST, holds=H.NUMBERS),
    Clue("entry", SURE, vocabulary("entry"), also=_AGED, unless=w.OTHER_TIME),
    Clue("entry", WEAK, w.START, also=_AGED, unless=w.OTHER_TIME, lacks=H.YEARS | H.TIMES_OF_DAY),
    Clue("entry", WEAK, w.START, only=_ALONE, lacks=H.YEARS),
    Clue("entry", WEAK, _FIRST, also=vocabulary("seen inspection"), holds=H.NUMBERS),
    *(Clue(role, -_PARTICULAR, holds=H.DATES) for role in ("lower", "upper", "entry")),
    Clue("entry", -_PARTICULAR, w.DATE),
)


def _dated(role: str, points: int, keys: frozenset[str], own: frozenset[str]) -> Sequence[Clue]:
    """Clues for a role of dates. A header of its `own` words marks it even with no date in it."""
    return (
        Clue(role, points, keys, holds=H.DATES),
        Clue(role, points, keys, also=w.DATE),
        Clue(role, SURE, own, only=_ALONE, lacks=H.STATUS_WORDS | H.STATUS_CODES | H.NUMBERS),
        Clue(role, _LIKELY, own, only=w.LINK, holds=H.DAY_NUMBERS),
        Clue(role, _LIKELY, keys, only=w.LINK | w.THING | {"year", "yr", "service"}, holds=H.YEARS),
    )


_DATES = (
    *_dated("installed", SURE, w.INSTALL | w.START | {"in"}, w.INSTALL),
    *_dated("removed", _PARTICULAR, w.REMOVAL, w.REMOVAL),
    *_dated("observed", _PARTICULAR + 2, w.OBSERVATION, vocabulary("monitored")),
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
    Clue(
        "count",
        _LIKELY,
        w.NUMBER,
        also=w.TALLY - w.NUMBER | w.LINK,
        only=w.TALLY | {"state"},
        holds=H.WHOLE,
    ),
    Clue("count", _LIKELY, vocabulary("n"), only=_ALONE, holds=H.WHOLE, lacks=H.RISING),
    Clue("count", WEAK, w.NUMBER, only=w.TALLY, holds=H.WHOLE, lacks=H.ROW_NUMBERS),
    Clue("count", WEAK, w.COUNT | w.FOREIGN_COUNT, holds=H.WHOLE, unless=_AGED),
    Clue(
        "count", WEAK, vocabulary("number no"), also=vocabulary("of"), holds=H.WHOLE, unless=_AGED
    ),
    Clue("count", WEAK, holds=H.SMALL | H.REPEATS | H.VARIETY | H.FOREIGN),
    Clue("failures", SURE, w.FAILURES, only=_OF_TALLIES),
    Clue("suspensions", SURE, w.SUSPENSIONS, only=_OF_TALLIES),
    Clue("inspected", SURE, w.INSPECTED, only=_OF_TALLIES),
)
_STATUS = (
    Clue("status", _PARTICULAR, holds=H.STATUS_HEADER | H.STATUS_WORDS),
    Clue("status", SURE + 1, holds=H.STATUS_HEADER | H.STATUS_CODES),
    Clue("status", SURE, holds=H.STATUS_HEADER, lacks=H.TEXT),
    Clue("status", SURE - 1, holds=H.STATUS_WORDS),
    Clue("status", ENOUGH, holds=H.STATUS_HEADER),  # a work order's may be "closed"
    Clue("status", WEAK, holds=H.STATUS_CODES),
    Clue("status", WEAK, w.STATUS_HINT),
    Clue("status", WEAK, _ENDINGS, holds=H.GAPS),
    Clue("status", WEAK, holds=H.TWO_WORDS, unless=w.GROUP),
    Clue("status", WEAK, holds=H.FEW_WORDS | H.FOREIGN, unless=w.EXPLAINED),
)
_VARIED = H.REPEATS | H.VARIETY
_EVENTS = (
    Clue("asset", _PARTICULAR, w.EQUIPMENT, only=w.IDENTIFIER, lacks=H.DATES | H.UNIT_WORDS),
    Clue("asset", SURE, vocabulary("id"), only=w.IDENTIFIER, holds=H.REPEATS),
    Clue("asset", SURE, vocabulary("functional"), also=vocabulary("location loc")),
    Clue("asset", _LIKELY, w.THING - w.PART, only=w.IDENTIFIER, holds=_VARIED),
    Clue("asset", WEAK, w.EQUIPMENT | w.IDENTIFIER, holds=_VARIED, unless=_AGED),
    Clue("asset", WEAK, holds=_VARIED | H.TAGS),
    Clue("asset", WEAK, holds=_VARIED | H.TEXT, unless=w.EXPLAINED),
    Clue("asset", WEAK, holds=_VARIED | H.WHOLE, unless=w.EXPLAINED | w.COUNT | _AGED | w.METER),
    Clue("asset", -SURE, w.WORK_ORDER),
    Clue("asset", -SURE, holds=H.STATUS_WORDS),
    Clue("when", SURE, holds=H.DATES),
    Clue("when", SURE, w.DATE, holds=H.DAY_NUMBERS),
    Clue("when", SURE, w.METER, holds=H.NUMBERS, unless=w.START),
    Clue("when", SURE, _AGES, only=_OF_TIME | w.THING | {"cumulative"}, lacks=H.TIMES_OF_DAY),
    Clue("when", -SURE, w.INSTALL),
    Clue("status", WEAK, vocabulary("type category class kind activity action"), unless=w.THING),
    Clue("part", SURE, w.PART, only=w.IDENTIFIER | {"type"}, holds=_VARIED),
)

OF_LIVES = (*_TIME, *_BOUNDS, *_DATES, *_COUNTS, *_STATUS)
OF_LOGS = (*_STATUS, *_EVENTS)
OF_REGISTERS = (
    *(clue for clue in _DATES if clue.role == "installed"),
    Clue("installed", -SURE, w.RETIREMENT | w.OTHER_TIME | {"out", "last", "next"}),
    *_dated("removed", _PARTICULAR, w.RETIREMENT, w.RETIREMENT),
    *(Clue("renewed", _PARTICULAR, w.RENEWAL, holds=kind) for kind in (H.DATES, H.YEARS)),
    *(
        Clue(role, -_PARTICULAR, vocabulary("next planned due expected scheduled"))
        for role in ("removed", "renewed")
    ),
)
OF_LOG_REGISTERS = (
    *OF_REGISTERS,
    Clue("installed", _LIKELY, w.INSTALL | w.START, also=w.METER | w.UNIT, holds=H.NUMBERS),
    Clue("reading", _LIKELY, w.METER | w.UNIT, holds=H.NUMBERS, unless=w.INSTALL | w.START),
    Clue("reading", -SURE, w.OTHER_TIME | vocabulary("per annual yearly daily")),
)

# Databases run their words together, as in INSTALLDATE.
_GLUED = re.compile(r"(\w+?)(date|num|no|id|type)")
_STEMS = w.INSTALL | w.START | w.REMOVAL | w.EQUIPMENT | w.GROUP | {"work"}
_NAMING = [clue for clue in OF_LIVES if clue.points >= SURE and clue.keys and not clue.holds]


def scores_of(column: Column, clues: Sequence[Clue], codes: Collection[str] = ()) -> dict[str, int]:
    """The column's points for each role. `codes` are the statuses that the user has explained."""
    holds, counts, headed = column.contents.holds, column.contents.counts, header_meaning(column)
    if H.TEXT in holds or len(counts) < 10:
        holds |= status_evidence(counts, codes, headed=bool(headed))
    traits = {
        H.STATUS_HEADER: headed,
        H.MEASURED: header_unit(column) and not column.words & w.UNIT,
        H.UNIT_WORDS: counts and all(text.lower() in w.UNIT for text in counts),
        H.FOREIGN: any(char.isalpha() and not char.isascii() for char in "".join(column.bare)),
    }
    for trait in filter(traits.get, traits):
        holds |= trait
    words = (_GLUED.fullmatch(word) for word in column.words)
    glued = {match[0]: match.groups() for match in words if match and match[1] in _STEMS}
    return scored(clues, column.words.union(*glued.values()).difference(glued), holds)


def is_known(header: Header) -> bool:
    """Whether a text could head a column of records."""
    dated = len(header.words) < 4 and header.words & (w.INSTALL | w.START | w.REMOVAL | w.DATE)
    return bool(dated or header_meaning(header) or any(c.fits(header.words) for c in _NAMING))
