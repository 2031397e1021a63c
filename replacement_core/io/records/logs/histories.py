"""From assets' events to lives. This is arithmetic on arrays, and knows no file."""

import attrs
import numpy as np

from replacement_core.fitting.records import Flags, Floats
from replacement_core.io.records.roles.status import Outcome, Outcomes
from replacement_core.io.tables.labels import Codes


@attrs.frozen(kw_only=True, eq=False)
class Histories:
    """Events sorted by asset, moment and outcome; and when each asset was new and last watched."""

    assets: Codes
    moments: Floats
    outcomes: Outcomes
    new: Floats
    watched: Floats


@attrs.frozen(kw_only=True, eq=False)
class Stretches:
    """Times in service. One whose start is NaN is of unknown length."""

    assets: Codes
    start: Floats
    end: Floats
    failed: Flags
    events: Codes
    """The event that ends each, or −1 if it runs to the end of the watch."""


def renewed(histories: Histories) -> Stretches:
    """Each event but a sighting ends a life, and all but a retirement begin one."""
    # Of one asset's events at one moment, the last outranks the others.
    last = (np.diff(histories.assets, append=-1) != 0) | (np.diff(histories.moments, append=0) != 0)
    events = np.flatnonzero(last & (histories.outcomes != Outcome.RUNNING))
    assets, moments = histories.assets[events], histories.moments[events]
    outcomes = histories.outcomes[events]
    follows = np.diff(assets, prepend=-1) == 0
    start = np.where(follows, np.roll(moments, 1), histories.new[assets])
    # What came before an installation, or after a retirement, was no time in service.
    idle = (outcomes == Outcome.NEW) | (follows & (np.roll(outcomes, 1) == Outcome.RETIRED))
    latest, running = histories.new.copy(), np.ones(len(histories.new), dtype=bool)
    latest[assets], running[assets] = moments, outcomes != Outcome.RETIRED
    return _joined(histories, events[~idle], start[~idle], np.flatnonzero(running), latest)


def repaired(histories: Histories) -> Stretches:
    """No event renews: each failure, and the end of each watch, counts from new."""
    new, watched = histories.new.copy(), histories.watched.copy()
    for outcome, moments in ((Outcome.NEW, new), (Outcome.RETIRED, watched)):
        marked = histories.outcomes == outcome
        np.fmin.at(moments, histories.assets[marked], histories.moments[marked])
    events = np.flatnonzero(histories.outcomes == Outcome.FAILED)
    np.fmax.at(watched, histories.assets[events], histories.moments[events])
    ended = attrs.evolve(histories, watched=watched)
    return _joined(ended, events, new[histories.assets[events]], np.arange(len(new)), new)


def _joined(
    histories: Histories, events: Codes, start: Floats, running: Codes, since: Floats
) -> Stretches:
    """The stretches that events end and those still under way, asset by asset."""
    assets = np.append(histories.assets[events], running)
    order = np.argsort(assets, kind="stable")
    failed = histories.outcomes[events] == Outcome.FAILED
    return Stretches(
        assets=assets[order],
        start=np.append(start, since[running])[order],
        end=np.append(histories.moments[events], histories.watched[running])[order],
        failed=np.append(failed, np.zeros(len(running), dtype=bool))[order],
        events=np.append(events, np.full(len(running), -1))[order],
    )
