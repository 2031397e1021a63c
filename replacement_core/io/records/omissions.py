"""Columns that no role claimed, but without which the records would be misread."""

import collections
from collections.abc import Mapping, Sequence

from replacement_core.io.headers import Column, vocabulary
from replacement_core.io.records.status import looks_like_status
from replacement_core.io.tables.table import cell_text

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


def possible_statuses(unused: Sequence[Column]) -> list[Column]:
    """The columns that may tell failures from survivors, the likeliest first."""
    coded, hinted, split = [], [], []
    for column in unused:
        words = column.words
        texts = collections.Counter(cell_text(cell).strip().casefold() for cell in column.sample)
        if looks_like_status(column.sample):
            coded.append(column)
        elif words & _STATUS_HINTS or (words & _ENDINGS and "" in texts and len(texts) > 1):
            hinted.append(column)
        elif _splits_in_two(texts) and not words & _GROUPS:
            split.append(column)
    return coded + hinted + split


def _splits_in_two(texts: Mapping[str, int]) -> bool:
    """Two words, or a word and blanks, may be failed and running in any language."""
    counts = {text: count for text, count in texts.items() if text}
    worded = all(text[0].isalpha() for text in counts)
    return len(texts) == 2 and worded and max(counts.values()) > 1


def refuse_unread_survivors(unused: Sequence[Column]) -> None:
    """Without a status, survivors that stand in a column of their own would be lost."""
    for column in unused:
        if column.words & {"risk", "exposed", "population"}:
            raise column.refusal(
                "seems to count units at risk. Give the failures and suspensions at each age "
                "instead, or leave it out with --ignore"
            )
        apart = column.words & _SURVIVORS and not column.words & {"or", "failure", "failed"}
        if apart and not looks_like_status(column.sample):
            raise column.refusal(
                "seems to hold the survivors. Put all ages in one column, with a status of F or S "
                "beside it, or leave this one out with --ignore"
            )


def refuse_meter_readings(time: Column, entry: Column | None, free: Sequence[Column]) -> None:
    """A machine's meter at a part's removal is not the part's age."""
    for column in () if time.words & {"age", "life"} else free:
        if _FITTING & set(column.full) and _METERS & set(column.full) and column is not entry:
            raise column.refusal(
                "seems to be a meter's reading at installation. Add a column of ages, the later "
                "reading less this one, or name the column that holds ages with --time"
            )
