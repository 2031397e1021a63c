"""Newton's method for a log-likelihood, on finite differences that follow its curvature.

The differences are taken along the principal axes found at the previous step, a twentieth of a
standard error long. That makes them equally accurate at any time scale and on narrow ridges.
"""

import attrs
import numpy as np

from replacement_core.fitting.objectives import Objective, differentiate
from replacement_core.fitting.records import Flags, Floats

_SPACING = 0.05  # in standard errors, and at most this on a logarithmic axis
_LONGEST_STEP = 5.0
# Where the likelihood only levels off towards a limit, standard errors grow without bound.
_FLAT = 300.0
_DAMPINGS = np.geomspace(1e-7, 1e2, 10)
_STRETCHES = np.array([16, 4, 2, 0.5, 0.2, 0.03, 1e-3])
_FIRST_SPACING = 1e-3  # relative; used until the curvature is known
_RESCALING = (1e-3, 30)  # of an axis in one step, since a single curvature may mislead
CONVERGED = 1e-6  # standard errors from the top, for an estimate that is reported
_CLOSE = 0.01  # standard errors from the top that no interval would show
_LEVELLED = 1e-7  # a smaller gain on a flat likelihood only creeps towards a limit

# Shares of the log-likelihood, whose rounding error grows with its size.
_NOISE = 1e-13  # a smaller gain is rounding
_ABOVE_NOISE = 1e-9  # a second difference this large keeps several digits
# Shares of the second difference that is aimed for.
_NO_CURVATURE = 1e-12  # stands in for 0 as a divisor
_LEAST_CURVATURE = 1e-7  # less may be rounding, so it proves no maximum

_FINEST_SPACING = 1e-12  # relative; below it a difference has too few digits
_TINY = 1e-300  # keeps a divisor from 0


@attrs.frozen(kw_only=True, eq=False)
class Peak:
    """Where a climb ended. Without a covariance it is not a maximum."""

    point: Floats
    value: float
    covariance: Floats | None = None


def climb(
    objective: Objective,
    start: Floats,
    logarithmic: Flags,
    *,
    covariance: Floats | None = None,
    tolerance: float = CONVERGED,
    iterations: int = 300,
) -> Peak:
    """Climb until within `tolerance` standard errors of the top.

    `logarithmic` marks the axes on which 1 is a long way; the others have no natural unit.
    """
    point, value = start, float(objective(start[None])[0])
    if not np.isfinite(value) or not len(start):
        return Peak(point=point, value=value, covariance=None if len(start) else np.empty((0, 0)))
    if covariance is None:
        axes = np.diag(_FIRST_SPACING * np.where(logarithmic | (start == 0), 1, abs(start)))
    else:
        axes = standard_axes(covariance, logarithmic)
    stalls = 0
    for _ in range(iterations):
        axes = _within_reach(axes, logarithmic)
        aim = max(_SPACING**2, _ABOVE_NOISE * abs(value))  # for the second differences
        slope, curvature = differentiate(objective, point, axes)
        if not np.isfinite(curvature).all():
            axes = axes / 10
            if np.all(abs(axes) <= _FINEST_SPACING * abs(point)[:, None]):
                break
            continue
        curvatures, turn = np.linalg.eigh(-curvature)
        axes, slope = axes @ turn, slope @ turn
        sizes = np.maximum(abs(curvatures), _NO_CURVATURE * aim)
        step = axes @ (slope / sizes)
        distance = float(np.sqrt(slope @ (slope / sizes)))
        estimate = (axes / sizes) @ axes.T
        trusted = sizes.max() < 30 * aim
        flat = np.any(np.diag(estimate)[logarithmic] > _FLAT**2)
        is_peak = trusted and curvatures[0] > _LEAST_CURVATURE * aim and not flat
        if is_peak and distance < np.sqrt(tolerance) / 10:
            # The last step is too small to check, and Newton's method squares what error is left.
            return Peak(point=point + step, value=value + distance**2 / 2, covariance=estimate)
        trials = _shortened(step[None], logarithmic)
        gains = objective(point + trials) - value
        if not 0.5 < gains[0] / max(distance**2 / 2, _TINY) < 1.2:
            damped = (slope / (sizes + aim * _DAMPINGS[:, None])) @ axes.T
            others = _shortened(np.vstack([damped, trials * _STRETCHES[:, None]]), logarithmic)
            trials = np.vstack([trials, others])
            gains = np.append(gains, objective(point + others) - value)
        if gains.max() > 0:
            point, value = point + trials[gains.argmax()], value + float(gains.max())
        if trusted and gains.max() <= _NOISE * (1 + abs(value)):
            # Rounding noise stops the climb. That is a peak only if next to nothing remained.
            short = _reach(step[None], logarithmic)[0] < _SPACING
            arrived = is_peak and distance < _CLOSE and short
            stalls += 1
            # A start at the very top stalls before the differences have found the ridge.
            if arrived or stalls > 3:
                return Peak(point=point, value=value, covariance=estimate if arrived else None)
        if trusted and flat and gains.max() < _LEVELLED:
            break
        axes = axes * np.clip(np.sqrt(aim / sizes), *_RESCALING)
    return Peak(point=point, value=value)


def checked_peak(objective: Objective, peak: Peak, logarithmic: Flags) -> Peak:
    """The peak, without its covariance if a longer look shows it to be a ripple of rounding."""
    if peak.covariance is None:
        return peak
    variances, directions = np.linalg.eigh(peak.covariance)
    errors = (directions * np.sqrt(abs(variances))).T
    shares = 1 / np.maximum(1, _reach(errors, logarithmic))
    steps = errors * shares[:, None]
    drops = peak.value - objective(peak.point + np.vstack([steps, -steps]))
    expected = np.tile(shares**2 / 2, 2)
    return peak if np.all(drops > expected / 20) else attrs.evolve(peak, covariance=None)


def standard_axes(covariance: Floats, logarithmic: Flags) -> Floats:
    """Steps along the principal axes, as columns, that suit finite differences."""
    variances, directions = np.linalg.eigh(covariance)
    return _within_reach(_SPACING * directions * np.sqrt(abs(variances)), logarithmic)


def _within_reach(axes: Floats, logarithmic: Flags) -> Floats:
    return axes / np.maximum(1, _reach(axes.T, logarithmic) / _SPACING)


def _reach(steps: Floats, logarithmic: Flags) -> Floats:
    return np.asarray(abs(steps[:, logarithmic]).max(axis=1, initial=0))


def _shortened(steps: Floats, logarithmic: Flags) -> Floats:
    return steps / np.maximum(1, _reach(steps, logarithmic) / _LONGEST_STEP)[:, None]
