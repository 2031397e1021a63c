"""What a unit's first chain tells about its later ones. It guides the picks, and is in no sum."""

import attrs
import numpy as np

from replacement_core.fleet.forecast.renewals import MOST_STEPS, STEPS_PER_LIFE, Running
from replacement_core.numerics.arrays import Array

_TINY = 1e-9
_UNDERSTATED = 8  # the steps may be this much shorter than the life calls for


def portrait(running: Running, times: Array, chain: Array) -> Array:
    """Roughly how many events follow the chain, the cost of one, and then the unit's traits.

    They are not finite for a unit that cannot be followed.
    """
    (periods, length), deadline = attrs.astuple(running.horizon), running.cycle.deadline
    chance, failures, preventive, spend = chain[:, -1]
    horizon, spans = periods * length, np.diff(times, prepend=0)
    with np.errstate(all="ignore"):
        # The expected time from the first surprise to the horizon, by the trapezoid rule.
        left = np.einsum("t,ta->a", (spans + np.append(spans[1:], 0)) / 2, chain[0])
        life = np.minimum(running.ages + horizon - left, deadline)
        shortest = life.copy()
        # The chain tells nothing of lives that are shorter than a period.
        if len(brief := np.flatnonzero(np.minimum(horizon - left, deadline) < length)):
            steps = running.take(brief).steps()
            implied = np.minimum(life[brief], _UNDERSTATED * STEPS_PER_LIFE * length / steps)
            shortest[brief] = np.where(steps * periods <= MOST_STEPS, implied, np.nan)
        cost = abs(spend) / (failures + preventive + _TINY)
        traits = (
            np.log(shortest),
            np.minimum(running.ages / life, 1),
            left / (chance + _TINY),
            np.log(chance + _TINY),
            np.log(cost + _TINY),
        )
        return np.array([left / shortest, cost, *traits], dtype=np.float32)
