"""Confidence intervals and draws that follow the likelihood itself, not a normal curve.

The profile of a parameter is the best log-likelihood with that parameter held. Its signed root
r = ±√(2 × the drop from the top) is close to standard normal however the parameters are
written, so an interval ends where |r| is a normal quantile, and a draw is the point at which r
equals a normal deviate.
"""

import math
from collections.abc import Iterator
from typing import Self

import attrs
import numpy as np

from replacement_core.errors import ConvergenceError
from replacement_core.fitting.newton import Peak, climb
from replacement_core.fitting.objectives import Mapped, Objective, Sum, Tether
from replacement_core.fitting.records import Flags, Floats

_DEEPEST_ROOT = 4.0  # the rare draw beyond it is drawn in to it
_MOST_NODES = 150
_NODE_TOLERANCE = 1e-2  # in standard errors; the log-likelihood is off by only its square
_LEVEL = 1e-6  # a smaller change in log-likelihood between nodes means an open end
_AT_PEAK = 0.003  # in r; this near the peak every ridge is level
_END_TOLERANCE = 2e-5  # in r; finer than the digits of an interval that are printed
_DRAW_TOLERANCE = 0.02  # in r; small beside the noise of the draws
_LEAST_GAIN, _LEAST_DROP = 1e-9, 1e-30  # keep divisors from 0


@attrs.frozen(eq=False)
class Profile:
    """The ridge of the likelihood along one axis, from its peak outwards."""

    objective: Objective
    peak: Peak
    logarithmic: Flags
    axis: int

    def at(self, guess: Floats, near: Peak | None = None) -> Peak:
        """The best point whose held coordinate is that of `guess`."""
        others = np.arange(len(guess)) != self.axis
        held = Mapped.holding(self.objective, guess, others)
        tether = Tether(self.peak.point[others], self.logarithmic[others])
        top = climb(
            Sum([held, tether]),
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
        return attrs.evolve(top, point=point, value=top.value - tether(top.point[None])[0])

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
class Ridge:
    """Nodes along a profile: their points, their r and the other axes' Cholesky factors."""

    objective: Objective
    points: Floats
    values: Floats
    roots: Floats
    factors: Floats

    @classmethod
    def trace(cls, objective: Objective, peak: Peak, logarithmic: Flags) -> Self:
        """Follow the first axis's ridge both ways from the peak."""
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
    """How far r is off centre in a small sample, where few failures overstate wear-out.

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
