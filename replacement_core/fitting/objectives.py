"""Objectives for Newton's method: their finite-difference derivatives, sums and linear maps."""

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
            hessians[at] = (
                hessians[at] - cross / 2
            )  # two corners hold each axis's own curvature too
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
