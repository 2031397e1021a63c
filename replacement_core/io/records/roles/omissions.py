"""Columns that no role claimed, but without which the records would be misread."""

from collections.abc import Sequence

from replacement_core.io.headers import Column, vocabulary
from replacement_core.io.records.roles.status import status_traits

_SURVIVORS = vocabulary("suspension suspensions suspended censored survivors")
_FITTING = vocabulary("install installed installation fitted fitment fitting")
_METERS = vocabulary("hours hour hrs h cycles km miles mileage odometer meter reading")


def refuse_unread_survivors(unused: Sequence[Column]) -> None:
    """Without a status, survivors that stand in a column of their own would be lost."""
    for column in unused:
        if column.words & {"risk", "exposed", "population"}:
            raise column.refusal(
                "seems to count units at risk. Give the failures and suspensions at each age "
                "instead, or leave it out with --ignore"
            )
        apart = column.words & _SURVIVORS and not column.words & {"or", "failure", "failed"}
        if apart and not status_traits(column.contents.counts, headed=False):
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
