"""Finding a meter that runs backwards."""

import contextlib

import numpy as np

from replacement_core.errors import InputError
from replacement_core.fitting.records import Floats
from replacement_core.io.matching import Matcher
from replacement_core.io.records.roles import words as w
from replacement_core.io.rows import Sieve
from replacement_core.io.tables.contents import Holds
from replacement_core.io.tables.dates import DATE_ORDERS, parse_dates
from replacement_core.io.tables.labels import Codes, combined

_NINES = [10**digits - 1 for digits in range(5, 11)]
_FEWEST_STEPS = 3
_MOST_FALLS = 0.2  # of the steps; with more, the rows are in no order and tell nothing


def check_meter(
    sieve: Sieve, match: Matcher, assets: Codes, groups: Codes, readings: Floats, order: str | None
) -> list[str]:
    """Reject the readings that the log's dates contradict.

    Without dates the rows may be in any order, so a fall among rows that otherwise rise only
    draws the caution that is returned.
    """
    nines = np.isin(readings, _NINES)
    remote = readings > 2 * np.nanmax(readings[~nines], initial=0)
    sieve.require(match.chosen["when"], ~(nines & remote), "this reading is a placeholder")
    for column in match.unused:
        holds = column.contents.holds
        dated = Holds.DATES in holds or (Holds.DAY_NUMBERS in holds and column.words & w.DATE)
        if not dated or column.words & (w.INSTALL | w.RETIREMENT):
            continue
        # Where day and month could be either way round, the meter has the benefit of the doubt.
        verdicts = []
        for choice in [order] if order else DATE_ORDERS:
            with contextlib.suppress(InputError):
                (dates,) = parse_dates(sieve.table, [column.position], order=choice)
                rows = np.flatnonzero(sieve.kept & ~np.isnan(dates.days))
                rows = rows[np.lexsort((readings[rows], dates.days[rows], assets[rows]))]
                verdicts.append((len(dates.faults), _out_of_step(rows, assets, readings)))
                if not any(verdicts[-1]):
                    break
        faults = {
            row: f"the meter runs backwards: by {column}, {readings[row]:.12g} is out of step with "
            f"{readings[other]:.12g} on {sieve.table.place([other])}. Correct it or, after a new "
            "meter, add the old one's last reading"
            for row, other in min(verdicts, key=lambda one: (one[0], len(one[1])))[1].items()
        }
        sieve.reject(match.chosen["when"], faults)
        return []
    rows, assets = np.flatnonzero(sieve.kept), combined([assets, groups + 1], len(assets))
    rows = rows[np.argsort(assets[rows], kind="stable")]
    steps = np.sign(np.diff(readings[rows]))[np.diff(assets[rows]) == 0]
    falls = min(np.sum(steps < 0), np.sum(steps > 0))
    if len(steps) < _FEWEST_STEPS or not 0 < falls <= max(1, _MOST_FALLS * len(steps)):
        return []
    odd = sorted(_out_of_step(rows if steps.sum() >= 0 else rows[::-1], assets, readings))
    return [
        f"Column {match.chosen['when']} runs backwards on {sieve.table.place(odd)}, though the "
        "other rows are in order. The readings were sorted; if one is a slip, or the meter was "
        "changed, correct it."
    ]


def _out_of_step(rows: Codes, assets: Codes, readings: Floats) -> dict[int, int]:
    """Among rows in order of time, those that break the rise, each with the row that it defies."""
    falls = (np.diff(readings[rows]) < 0) & (np.diff(assets[rows]) == 0)
    suspect = rows[np.isin(assets[rows], assets[rows[1:][falls]])].tolist()
    odd, sound = {}, list[int]()
    for row, after in zip(suspect, [*suspect[1:], None], strict=False):
        sound = sound if sound and assets[sound[-1]] == assets[row] else []
        if sound and readings[row] < readings[sound[-1]]:
            rises = len(sound) < 2 or readings[row] >= readings[sound[-2]]
            stays = after is not None and assets[after] == assets[row]
            # One reading far too high must not put all the later ones in the wrong.
            if not (rises and stays and readings[after] < readings[sound[-1]]):
                odd[row] = sound[-1]
                continue
            odd[sound.pop()] = row
        sound.append(row)
    return odd
