"""Newton's method for a log-likelihood, with the sums, penalties and linear maps that it takes.

Derivatives are finite differences along the principal axes found at the previous step, a twentieth
of a standard error long. That makes them equally accurate at any time scale and on narrow ridges.
"""

import functools
import itertools
from collections.abc import Callable, Sequence
from typing import Self

import attrs
import numpy as np

from replacement_core.fitting.records import Flags, Floats

Objective = Callable[[Floats], Floats]  # a row per point; -inf where it is undefined
Derivatives = tuple[Floats, Floats]  # the gradient and the Hessian

_PENALTY_WIDTH = 100.0  # w, so wide that it moves no true maximum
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


def differentiate(objective: Objective, point: Floats, axes: Floats) -> Derivatives:
    """Per step along the columns of `axes`: the objective's own `derivatives`, or differences."""
    with np.errstate(invalid="ignore"):
        if own := getattr(objective, "derivatives", None):
            found: Derivatives = own(point, axes)
            return found
        offsets, weights = stencil(axes.shape[1], fine=True)
        values = objective(point + offsets @ axes.T)
        return unpacked(weights @ (values - values[0]))


@functools.cache
def stencil(size: int, *, fine: bool, mixed: bool = True) -> tuple[Floats, Floats]:
    """Offsets, the first 0, and the weights that make derivatives of the values there.

    A `fine` one is of the fourth order. Unless `mixed`, the Hessian has only its diagonal.
    """
    unit = np.eye(size)
    line = (
        {1: (8, 16), -1: (-8, 16), 2: (-1, -1), -2: (1, -1)} if fine else {1: (6, 12), -1: (-6, 12)}
    )
    offsets, slopes, hessians = [np.zeros(size)], [np.zeros(size)], [np.zeros((size, size))]
    for axis, (steps, (slope, hessian)) in itertools.product(unit, line.items()):
        offsets.append(steps * axis)
        slopes.append(slope / 12 * axis)
        hessians.append(hessian / 12 * np.outer(axis, axis))
    corners = [(1, 1), (-1, -1), (1, -1), (-1, 1)] if fine else [(1, 1), (-1, -1)]
    for a, b in itertools.combinations(range(size), 2) if mixed else ():
        cross = np.outer(unit[a], unit[b]) + np.outer(unit[b], unit[a])
        for first, second in corners:
            offsets.append(first * unit[a] + second * unit[b])
            slopes.append(np.zeros(size))
            hessians.append(cross * first * second / len(corners))
        for at in () if fine else (2 * a + 1, 2 * a + 2, 2 * b + 1, 2 * b + 2):
            hessians[at] -= cross / 2  # two corners include each axis's own curvature
    weights = np.hstack([slopes, np.reshape(hessians, (len(hessians), -1))]).T
    weights[:, 0] = -weights.sum(axis=1)
    return np.array(offsets), weights


def unpacked(rows: Floats) -> Derivatives:
    """The gradient and the Hessian from what a stencil's weights give. Further axes stay last."""
    size = int(np.sqrt(len(rows)))
    return rows[:size], rows[size:].reshape(size, size, *rows.shape[1:])


@attrs.frozen(eq=False)
class Mapped:
    """An objective in other coordinates: at `origin + matrix @ point`."""

    objective: Objective
    origin: Floats
    matrix: Floats

    @classmethod
    def onto(cls, objective: Objective, chosen: Flags) -> Self:
        """An objective of the `chosen` axes alone."""
        matrix = np.eye(len(chosen))[chosen]
        return cls(objective, np.zeros(len(matrix)), matrix)

    @classmethod
    def holding(cls, objective: Objective, point: Floats, moving: Flags) -> Self:
        """The objective along the `moving` axes, with the others held as in `point`."""
        return cls(objective, np.where(moving, 0, point), np.eye(len(point))[:, moving])

    def inner(self, points: Floats) -> Floats:
        return self.origin + points @ self.matrix.T

    def __call__(self, points: Floats) -> Floats:
        return self.objective(self.inner(points))

    def derivatives(self, point: Floats, axes: Floats) -> Derivatives:
        axes = self.matrix @ axes
        if axes.shape[0] >= axes.shape[1]:
            return differentiate(self.objective, self.inner(point), axes)
        # The objective has fewer directions than there are axes, and only those need differences.
        directions, lengths, shares = np.linalg.svd(axes, full_matrices=False)
        slope, hessian = differentiate(self.objective, self.inner(point), directions * lengths)
        return slope @ shares, shares.T @ hessian @ shares


@attrs.frozen(eq=False)
class Sum:
    terms: Sequence[Objective]

    def __call__(self, points: Floats) -> Floats:
        return functools.reduce(np.add, (term(points) for term in self.terms))

    def derivatives(self, point: Floats, axes: Floats) -> Derivatives:
        slopes, hessians = zip(
            *(differentiate(term, point, axes) for term in self.terms), strict=True
        )
        return np.sum(slopes, axis=0), np.sum(hessians, axis=0)


@attrs.frozen(eq=False)
class RidgePenalty:
    """−|x − centre|² / 2w² on the logarithmic axes: gives a maximum where there is a plateau."""

    centre: Floats
    logarithmic: Flags

    def __call__(self, points: Floats) -> Floats:
        return np.asarray((points - self.centre) ** 2 @ self.logarithmic / (-2 * _PENALTY_WIDTH**2))

    def derivatives(self, point: Floats, axes: Floats) -> Derivatives:
        pulled = axes * (self.logarithmic / -(_PENALTY_WIDTH**2))[:, None]
        return (point - self.centre) @ pulled, axes.T @ pulled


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
