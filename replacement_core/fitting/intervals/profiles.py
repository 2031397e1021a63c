"""Confidence intervals and draws from the profile likelihood.

The profile of a parameter is the greatest log-likelihood with that parameter held. The signed
likelihood root r = ±√(2 × the drop from the maximum) is close to standard normal in any
parameterization, so an interval ends where |r| is a normal quantile, and a draw is the point at
which r equals a normal deviate. The maximizers along a profile form a ridge of the likelihood.
"""

import math
from collections.abc import Iterator
from typing import Self

import attrs
import numpy as np

from replacement_core.errors import ConvergenceError
from replacement_core.fitting.newton import (
    Derivatives,
    Mapped,
    Objective,
    Peak,
    RidgePenalty,
    Sum,
    climb,
    differentiate,
    standard_axes,
)
from replacement_core.fitting.records import Flags, Floats

_DEEPEST_ROOT = 4.0  # in r; the rare draw beyond it is clipped
_MOST_NODES = 150
_NODE_TOLERANCE = 1e-2  # in standard errors; the log-likelihood is off by only its square
_LEVEL = 1e-6  # a smaller change in log-likelihood between nodes means an open end
_AT_PEAK = 0.003  # in r; this near the peak every ridge is level
_END_TOLERANCE = 2e-5  # in r; finer than the digits of an interval that are printed
_DRAW_TOLERANCE = 0.02  # in r; small beside the noise of the draws
_LEAST_GAIN, _LEAST_DROP = 1e-9, 1e-30  # keep divisors from 0
_SLACK = 0.4  # the penalty's width in standard errors; less makes a narrow, curved valley
_NEAR = 0.01  # in r; the tangent from here errs by less than the digits that are printed
_LONGEST_MOVE = 3.0  # of a quantity, which is a logarithm or a logit
_OPEN = 25.0  # a quantity that moves this far has no bound worth telling
_NO_GAIN = 1e-3  # in r; a smaller gain over a long move means an open end
_MOST_TARGETS = 30


@attrs.frozen(eq=False)
class Profile:
    """The profile likelihood of one coordinate, followed outwards from the maximum."""

    objective: Objective
    peak: Peak
    logarithmic: Flags
    axis: int

    def at(self, guess: Floats, near: Peak | None = None) -> Peak:
        """The best point whose held coordinate is that of `guess`."""
        others = np.arange(len(guess)) != self.axis
        held = Mapped.holding(self.objective, guess, others)
        penalty = RidgePenalty(self.peak.point[others], self.logarithmic[others])
        top = climb(
            Sum([held, penalty]),
            guess[others],
            self.logarithmic[others],
            covariance=near.covariance if near else None,
            tolerance=_NODE_TOLERANCE,
            iterations=40,
        )
        point = held.inner(top.point)
        # The climb's last step is unchecked, and at the edge of the floats it may leave them.
        if not np.isfinite(self.objective(point[None])[0]):
            return Peak(point=point, value=-math.inf)
        return attrs.evolve(top, point=point, value=top.value - penalty(top.point[None])[0])

    def root(self, node: Peak) -> float:
        return math.sqrt(2 * max(0, self.peak.value - node.value))

    def walk(self, sign: int, spacing: float) -> Iterator[Peak]:
        """Points about `spacing` apart in r, until the ridge levels off or leaves the floats."""
        if self.peak.covariance is None:
            return
        column = self.peak.covariance[self.axis]
        stride = sign * spacing * column / math.sqrt(column[self.axis])
        last = self.at(self.peak.point)
        setbacks = 0
        for _ in range(_MOST_NODES):
            stride /= max(1, abs(stride[self.axis]) * self.logarithmic[self.axis] / (4 * spacing))
            node = self.at(last.point + stride, last)
            gain = self.root(node) - self.root(last) if math.isfinite(node.value) else math.inf
            if node.covariance is None or gain > 2 * spacing:
                stride, setbacks = stride / 3, setbacks + 1
                if setbacks > 12:
                    return
                continue
            yield node
            if abs(node.value - last.value) < _LEVEL and self.root(node) > _AT_PEAK:
                return
            stride = (node.point - last.point) * min(2, spacing / max(gain, _LEAST_GAIN))
            last = node

    def end(self, sign: int, quantile: float) -> float:
        """The coordinate at which |r| reaches `quantile`; infinite if it never does."""
        inner = None
        for outer in self.walk(sign, spacing=0.7):
            if self.root(outer) >= quantile:
                break
            inner = outer
        else:
            return sign * math.inf
        inner = inner or self.peak
        for _ in range(30):
            share = (quantile - self.root(inner)) / (self.root(outer) - self.root(inner))
            node = self.at(inner.point + share * (outer.point - inner.point), outer)
            if abs(self.root(node) - quantile) < _END_TOLERANCE or node.covariance is None:
                break
            inner, outer = (node, outer) if self.root(node) < quantile else (inner, node)
        return float(node.point[self.axis])


@attrs.frozen(kw_only=True, eq=False)
class ProfileTrace:
    """The maximizers along a profile, their r, and the Cholesky factors of the other axes there."""

    objective: Objective
    points: Floats
    values: Floats
    roots: Floats
    factors: Floats

    @classmethod
    def trace(cls, objective: Objective, peak: Peak, logarithmic: Flags) -> Self:
        """Follow the first axis's profile both ways from the maximum."""
        profile = Profile(objective, peak, logarithmic, 0)
        nodes, roots = [profile.at(peak.point)], [0.0]
        if peak.covariance is None or nodes[0].covariance is None:
            raise ConvergenceError("the likelihood is too flat to measure the fit's uncertainty")
        for sign in (1, -1):
            for node in profile.walk(sign, spacing=0.25):
                if profile.root(node) > max(sign * root for root in roots):
                    nodes.append(node)
                    roots.append(sign * profile.root(node))
                if profile.root(node) > _DEEPEST_ROOT:
                    break
        nodes = [nodes[at] for at in np.argsort(roots)]
        return cls(
            objective=objective,
            points=np.array([node.point for node in nodes]),
            values=np.array([node.value for node in nodes]),
            roots=np.sort(roots),
            factors=np.linalg.cholesky(np.array([node.covariance for node in nodes])),
        )

    def draw(self, deviates: Floats) -> Floats:
        """A point for each row of normal deviates: along the ridge, then across it."""
        centre = _centre_of_root(self.roots, self.points[:, 0], self.factors)
        place = np.interp(deviates[:, 0] + centre, self.roots, np.arange(len(self.roots)))
        nearest = np.rint(place).astype(int)
        ridge = _between(self.points, place)
        if deviates.shape[1] == 1:
            return ridge
        # Where the ridge bends too sharply for the cubic to stay on it, a node stands in.
        astray = self.objective(ridge) < self.values[nearest] - 2
        ridge[astray] = self.points[nearest[astray]]
        return _across(self.objective, ridge, self.factors[nearest], deviates)


def _across(objective: Objective, ridge: Floats, spreads: Floats, deviates: Floats) -> Floats:
    """Leave the ridge until the likelihood has dropped as far as the other deviates ask."""
    offsets = np.insert(np.einsum("nij,nj->ni", spreads, deviates[:, 1:]), 0, 0, axis=1)
    wanted = np.linalg.norm(deviates[:, 1:], axis=1)
    top = objective(ridge)
    low, high, stretch = np.zeros_like(top), np.full_like(top, np.inf), np.ones_like(top)
    rows = np.arange(len(top))
    for _ in range(30):
        drop = top[rows] - objective(ridge[rows] + stretch[rows, None] * offsets[rows])
        roots = np.sqrt(2 * np.maximum(drop, _LEAST_DROP))
        missed = abs(roots - wanted[rows]) > _DRAW_TOLERANCE
        rows, roots = rows[missed], roots[missed]
        if not len(rows):
            break
        now = stretch[rows]
        low[rows] = np.where(roots < wanted[rows], now, low[rows])
        high[rows] = np.where(roots < wanted[rows], high[rows], now)
        proposal = now * np.clip(wanted[rows] / roots, 0.3, 2)
        inside = (low[rows] < proposal) & (proposal < high[rows])
        stretch[rows] = np.where(inside, proposal, (low[rows] + high[rows]) / 2)
    stretch[rows] = np.minimum(low[rows], 10)  # where it levels off, stay on known ground
    return np.asarray(ridge + stretch[:, None] * offsets)


def _centre_of_root(roots: Floats, along: Floats, factors: Floats) -> float:
    """The small-sample bias of r, which makes few failures overstate wear-out.

    It leans towards the side on which the ridge is wider and longer. Only the trend at the peak
    counts, and within limits: far out, a ridge that levels off widens without end.
    """
    if len(roots) < 3:
        return 0.0

    def trend(logs: Floats, limit: float) -> float:
        return float(np.clip(np.diff(np.interp([-0.5, 0.5], roots, logs))[0], -limit, limit))

    lengths = np.gradient(along) / np.gradient(roots)
    return trend(np.linalg.slogdet(factors)[1], 1) + trend(np.log(lengths), 0.25)


def _between(points: Floats, place: Floats) -> Floats:
    """Points at fractional indices, on the cubic through the four nearest: ridges curve."""
    along = np.interp(place, np.arange(len(points)), points[:, 0])
    order = min(4, len(points))
    near = points[np.clip(place.astype(int) - 1, 0, len(points) - order)[:, None] + range(order)]
    result = np.zeros((len(place), points.shape[1]))
    for i in range(order):
        others = np.delete(near[:, :, 0], i, axis=1)
        weight = np.prod((along[:, None] - others) / (near[:, i, :1] - others), axis=1)
        result += weight[:, None] * near[:, i]
    return result


@attrs.frozen(eq=False)
class _QuadraticPenalty:
    quantity: Objective
    target: float
    slack: float

    def __call__(self, points: Floats) -> Floats:
        stretch = (self.quantity(points) - self.target) / self.slack
        return np.where(np.isfinite(stretch), -(stretch**2) / 2, -np.inf)

    def derivatives(self, point: Floats, axes: Floats) -> Derivatives:
        slope, hessian = differentiate(self.quantity, point, axes)
        gap = self.quantity(point[None])[0] - self.target
        return -gap * slope / self.slack**2, -(
            np.outer(slope, slope) + gap * hessian
        ) / self.slack**2


@attrs.frozen(eq=False)
class PeakedLikelihood:
    """A log-likelihood and its maximum, for the interval of any function g of the parameters.

    An end is the extreme of g where the log-likelihood is within z²/2 of its maximum. Maximizing
    under the quadratic penalty −(g − target)²/2s² gives a point on g's profile, and the Lagrange
    multiplier (target − g)/s² is the profile's slope there, so Newton's method moves the target.
    """

    objective: Objective
    peak: Peak
    logarithmic: Flags

    def bounds(self, quantity: Objective, quantile: float) -> tuple[float, float]:
        """Both ends, for a quantity on a scale like a logarithm's. An open end is infinite."""
        if self.peak.covariance is None:
            return -math.inf, math.inf
        axes = standard_axes(self.peak.covariance, self.logarithmic)
        slope = np.linalg.solve(axes.T, differentiate(quantity, self.peak.point, axes)[0])
        error = math.sqrt(abs(slope @ self.peak.covariance @ slope))
        if not 0 < error < math.inf:
            return -math.inf, math.inf
        heading = self.peak.covariance @ slope / error**2
        low, high = (self._end(quantity, quantile, sign * error, heading) for sign in (-1, 1))
        return low, high

    def _end(self, quantity: Objective, quantile: float, error: float, heading: Floats) -> float:
        """`heading` is how the best point moves as the quantity rises by 1."""
        sign, rate = math.copysign(1, error), abs(error)  # `rate` is the distance per unit of r
        top = float(quantity(self.peak.point[None])[0])
        penalty, last = RidgePenalty(self.peak.point, self.logarithmic), self.peak
        heading, inside, outside, distance, root = sign * heading, 0.0, math.inf, 0.0, 0.0
        for _ in range(_MOST_TARGETS):
            reach = min(max(2 * distance, 3 * abs(error)), max(distance, _LONGEST_MOVE))
            aim = distance + min((quantile - root) * rate, reach)
            if not inside < aim < outside:
                aim = (inside + outside) / 2
            slack = _SLACK * min(rate, max(aim, abs(error)), 1)
            target = aim + slack**2 * quantile / rate  # g falls short of the target by this much
            penalized = Sum(
                [self.objective, penalty, _QuadraticPenalty(quantity, top + sign * target, slack)]
            )
            starts = last.point + np.outer([1, 0.5, 0], (aim - distance) * heading)
            node = climb(
                penalized,
                starts[np.argmax(penalized(starts))],
                self.logarithmic,
                covariance=last.covariance,
                tolerance=_NODE_TOLERANCE,
                iterations=40,
            )
            drop = self.peak.value - self.objective(node.point[None])[0]
            moved = sign * (float(quantity(node.point[None])[0]) - top)
            if not math.isfinite(drop + moved):
                outside = aim
                continue
            gain, step = math.sqrt(2 * max(drop, 0)) - root, moved - distance
            heading = (node.point - last.point) / step if step else heading
            last, distance, root = node, moved, root + gain
            multiplier = (target - moved) / slack**2
            rate = root / multiplier if root * multiplier > 0 else math.inf
            if abs(root - quantile) < _NEAR and rate < math.inf:
                return top + sign * (distance + (quantile - root) * rate)
            if root > quantile:
                outside = distance
            else:
                inside = max(inside, distance)
            if outside == math.inf and (distance > _OPEN or (step > 1 and abs(gain) < _NO_GAIN)):
                break
            if outside == math.inf and abs(step) < _NO_GAIN * min(abs(error), 1):
                return top + sign * inside  # the quantity can go no further
            if outside - inside < _NO_GAIN * abs(error):
                break
            rate = min(rate, _OPEN)
        return top + sign * outside
