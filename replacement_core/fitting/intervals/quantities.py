"""The profile-likelihood interval of any quantity that depends on the parameters.

An end is the furthest value that the quantity takes while the log-likelihood stays within z²/2 of
its top. A spring ties the quantity to a target, and the best point under that pull lies exactly on
the profile. The spring's tension there is the profile's slope, so Newton's method moves the target.
"""

import math

import attrs
import numpy as np

from replacement_core.fitting.newton import Peak, climb, standard_axes
from replacement_core.fitting.objectives import Derivatives, Objective, Sum, Tether, differentiate
from replacement_core.fitting.records import Flags, Floats

_SLACK = 0.4  # of the spring, in standard errors; a stiffer one makes a narrow, curved valley
_NODE_TOLERANCE = 1e-2  # in standard errors; the log-likelihood is off by only its square
_NEAR = 0.01  # in r; the tangent from here errs by less than the digits that are printed
_LONGEST_MOVE = 3.0  # of a quantity, which is a logarithm or a logit
_OPEN = 25.0  # a quantity that moves this far has no bound worth telling
_LEVEL = 1e-3  # in r; a smaller gain over a long move means an open end
_MOST_NODES = 30


@attrs.frozen(eq=False)
class _Spring:
    quantity: Objective
    target: float
    slack: float

    def __call__(self, points: Floats) -> Floats:
        stretch = (self.quantity(points) - self.target) / self.slack
        return np.where(np.isfinite(stretch), -(stretch**2) / 2, -np.inf)

    def derivatives(self, point: Floats, axes: Floats) -> Derivatives:
        slope, bend = differentiate(self.quantity, point, axes)
        gap = self.quantity(point[None])[0] - self.target
        return -gap * slope / self.slack**2, -(np.outer(slope, slope) + gap * bend) / self.slack**2


@attrs.frozen(eq=False)
class Summit:
    """A log-likelihood and its peak."""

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
        tether, last = Tether(self.peak.point, self.logarithmic), self.peak
        heading, inside, outside, distance, root = sign * heading, 0.0, math.inf, 0.0, 0.0
        for _ in range(_MOST_NODES):
            reach = min(max(2 * distance, 3 * abs(error)), max(distance, _LONGEST_MOVE))
            aim = distance + min((quantile - root) * rate, reach)
            if not inside < aim < outside:
                aim = (inside + outside) / 2
            slack = _SLACK * min(rate, max(aim, abs(error)), 1)
            target = aim + slack**2 * quantile / rate  # beyond, by as much as the spring will give
            pulled = Sum([self.objective, tether, _Spring(quantity, top + sign * target, slack)])
            starts = last.point + np.outer([1, 0.5, 0], (aim - distance) * heading)
            node = climb(
                pulled,
                starts[np.argmax(pulled(starts))],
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
            tension = (target - moved) / slack**2
            rate = root / tension if root * tension > 0 else math.inf
            if abs(root - quantile) < _NEAR and rate < math.inf:
                return top + sign * (distance + (quantile - root) * rate)
            if root > quantile:
                outside = distance
            else:
                inside = max(inside, distance)
            if outside == math.inf and (distance > _OPEN or (step > 1 and abs(gain) < _LEVEL)):
                break
            if outside == math.inf and abs(step) < _LEVEL * min(abs(error), 1):
                return top + sign * inside  # the quantity can go no further
            if outside - inside < _LEVEL * abs(error):
                break
            rate = min(rate, _OPEN)
        return top + sign * outside
