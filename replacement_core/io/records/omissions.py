"""Columns that no role claimed, but without which the records would be misread."""

import collections
from collections.abc import Mapping, Sequence

from replacement_core.errors import InputError
from replacement_core.io.records.status import looks_like_status, vocabulary
from replacement_core.io.tables.table import Table, cell_text, header_words

_SAMPLE = 5_000
_STATUS_HINTS = vocabulary(
    "status state event mode cause reason censored suspended failed",
    "zustand ausfall etat statut estado stato",
)
_ENDINGS = vocabulary("failure fail removal removed replaced replacement retired")
_GROUPS = vocabulary(
    "site plant location area region line station building org organisation organization owner",
    "make maker manufacturer brand vendor supplier model size material batch lot group fleet",
    "id tag name serial asset equipment machine component part position side shift",
)
_SURVIVORS = vocabulary("suspension suspensions suspended censored survivors")
_FITTING = vocabulary("install installed installation fitted fitment fitting")
_METERS = vocabulary("hours hour hrs h cycles km miles mileage odometer meter reading")


def possible_statuses(table: Table, unused: Sequence[int]) -> list[int]:
    """The columns that may tell failures from survivors, the likeliest first."""
    coded, hinted, split = [], [], []
    for at in unused:
        words, cells = set(header_words(table.header[at])), table.columns[at][:_SAMPLE]
        texts = collections.Counter(cell_text(cell).strip().casefold() for cell in cells)
        if looks_like_status(cells):
            coded.append(at)
        elif words & _STATUS_HINTS or (words & _ENDINGS and "" in texts and len(texts) > 1):
            hinted.append(at)
        elif _splits_in_two(texts) and not words & _GROUPS:
            split.append(at)
    return coded + hinted + split


def _splits_in_two(texts: Mapping[str, int]) -> bool:
    """Two words, or a word and blanks, may be failed and running in any language."""
    counts = {text: count for text, count in texts.items() if text}
    worded = all(text[0].isalpha() for text in counts)
    return len(texts) == 2 and worded and max(counts.values()) > 1


def refuse_unread_survivors(table: Table, unused: Sequence[int]) -> None:
    """Without a status, survivors that stand in a column of their own would be lost."""
    for at in unused:
        words = set(header_words(table.header[at]))
        if words & {"risk", "exposed", "population"}:
            raise InputError(
                f"{table.source}: column {table.name(at)} seems to count units at risk. Give the "
                "failures and suspensions at each age instead, or leave it out with --ignore"
            )
        apart = words & _SURVIVORS and not words & {"or", "failure", "failed"}
        if apart and not looks_like_status(table.columns[at][:_SAMPLE]):
            raise InputError(
                f"{table.source}: column {table.name(at)} seems to hold the survivors. Put all "
                "ages in one column, with a status of F or S beside it, or leave this one out "
                "with --ignore"
            )


def refuse_meter_readings(table: Table, chosen: Mapping[str, int], free: Sequence[int]) -> None:
    """A machine's meter at a part's removal is not the part's age."""
    if "time" not in chosen or {"age", "life"} & set(header_words(table.header[chosen["time"]])):
        return
    for at in free:
        words = set(header_words(table.header[at], units=True))
        if words & _FITTING and words & _METERS and at != chosen.get("entry"):
            raise InputError(
                f"{table.source}: column {table.name(at)} seems to be a meter's reading at "
                "installation. Add a column of ages, the later reading less this one, or name "
                "the column that holds ages with --time"
            )
