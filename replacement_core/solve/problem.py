"""A model as the searches see it: a row of assets, each with its range of decisions."""

import contextlib
import math
from collections.abc import Iterator
from typing import Any, Self

import attrs
import numpy as np

from replacement_core.lifetimes import fallbacks
from replacement_core.numerics import xp
from replacement_core.numerics.arrays import Array, Numeric, aligned, floats, stacked
from replacement_core.numerics.discounting import discount, discount_marks
from replacement_core.parameters import assets, overrides, precise
from replacement_core.parameters.inheritance import stated_for
from replacement_core.solve.measures import objective_sign, own_objective
from replacement_core.solve.protocol import Model, evaluate, stated
from replacement_core.solve.ties import gap_between, tied
from replacement_core.solve.time_scales import scaling_laws, typical_life

# Cumulative hazards between where floats stop seeing a dip and where survival underflows.
_DEEP_TAIL = np.array([90.0, 250.0, 590.0])
# The relative step off a breakpoint: wider than rounding, and too narrow to change a cost.
_BESIDE = 1e-12


@attrs.frozen(kw_only=True, eq=False)
class Problem:
    """Minimize C = B/A for each of `size` assets, which lie on the last axis of every array.

    A formula gives arrays for arrays, and mpmath numbers for mpmath numbers.
    """

    model: Model
    size: int
    lower: Array
    upper: Array
    floats_only: bool = False
    """Whether ties are left to floats, as for a measure, or a trial of chosen values."""

    @classmethod
    def of(cls, model: Model, shape: tuple[int, ...], lower: Numeric, upper: Numeric) -> Self:
        def flat(bound: Numeric) -> Any:
            return np.broadcast_to(bound, shape).ravel() if np.ndim(bound) else floats(bound)[()]

        row = assets.flattened(model, shape) if shape else model
        return cls(model=row, size=math.prod(shape), lower=flat(lower), upper=flat(upper))

    @property
    def integer(self) -> bool:
        return self.model.decision.integer

    @property
    def scalar(self) -> bool:
        """Whether the formulas are plain code, which remote decisions may make slow or wrong."""
        return self.model.scalar

    @property
    def is_ratio(self) -> bool:
        """Whether B and A are a cycle's. Any other objective is a B over an A of 1."""
        return own_objective(self.model) is None

    @property
    def has_marginal(self) -> bool:
        return self.is_ratio and overrides(self.model, "marginal_cost")

    @property
    def supports_mpmath(self) -> bool:
        if self.floats_only or precise.float_only_part(self.model):
            return False
        return precise.unvouched_part(self.model) is None

    @property
    def time_step(self) -> Numeric:
        step: Numeric = stated(self.model, "time_step")
        return step

    def take(self, rows: slice | list[int] | Array) -> Self:
        """Some of the assets, in any order and with repeats."""
        size = len(range(self.size)[rows] if isinstance(rows, slice) else rows)
        if size == self.size and np.array_equal(np.arange(size)[rows], np.arange(size)):
            return self  # which keeps what its laws have cached
        lower, upper = (bound[rows] if bound.ndim else bound for bound in (self.lower, self.upper))
        model = assets.take(self.model, rows)
        return attrs.evolve(self, model=model, size=size, lower=lower, upper=upper)

    def in_floats(self) -> dict[str, Any]:
        """The fields from which to build a derived problem, which does not use mpmath."""
        fields = {name: getattr(self, name) for name in attrs.fields_dict(Problem)}
        return fields | {"floats_only": True}

    def chunks(self, size: int) -> Iterator[tuple[slice, Self]]:
        """The assets a few at a time, so that working memory does not grow with the fleet."""
        for first in range(0, self.size, size):
            rows = slice(first, first + size)
            yield rows, self.take(rows)

    def per_asset(self, value: Numeric) -> Array:
        """A fresh array with one entry for each asset."""
        return np.full(self.size, value)

    @contextlib.contextmanager
    def at_digits(self, digits: int) -> Iterator[Self]:
        """The same single asset in mpmath."""
        with precise.at_digits(assets.take(self.model, 0), digits) as exact:
            yield attrs.evolve(self, model=exact)

    def measure(self, name: str, x: Numeric) -> Any:
        return _shaped(evaluate(self.model, name, x), x)

    def cycle(self, x: Numeric) -> tuple[Any, Any]:
        if own := own_objective(self.model):
            return own.sign * self.measure(own.name, x), _shaped(1, x)
        spent, length = evaluate(self.model, "cycle", x)
        spent, length = _shaped(spent, x), _shaped(length, x)
        if xp.any_of(impossible := length < 0):
            length = xp.where(impossible, math.nan, length)
        return spent, length

    def marginal(self, x: Numeric) -> Any:
        """U = dB/dA, or for whole decisions the ratio of the differences from x to x + 1."""
        return self.measure("marginal_cost", x)

    def cost(self, x: Numeric) -> Any:
        return xp.divide(*self.cycle(x))

    def cost_and_gap(self, x: Numeric) -> tuple[Any, Any]:
        cost = self.cost(x)
        return cost, gap_between(self.marginal(x), cost)

    def stated_limit(self) -> Any:
        """C at infinity, or NaN if it has to be found."""
        forever = xp.to_precise(math.inf) if precise.holds_precise(self.model) else math.inf
        endless = np.asarray(self.domain()[1] == math.inf)
        limit = xp.where(endless, self.own_limit(), 0 * forever)
        unknown = (limit != limit) & endless
        if self.scalar or not xp.any_of(unknown):
            return limit
        spent, length = self.cycle(forever)
        ratio = xp.divide(spent, length)
        if self.has_marginal and xp.any_of(length == math.inf):
            ratio = xp.where(length == math.inf, self.marginal(forever), ratio)  # l'Hôpital
        return xp.where(unknown, ratio, limit)

    def own_limit(self) -> Any:
        """What the model's `limit` says, with the sign of what is minimized."""
        return stated(self.model, "limit") * objective_sign(self.model)

    def failure_only_cost(self) -> Array:
        """For each asset, B/A if nothing is done until a failure; NaN unless the model says."""
        with np.errstate(all="ignore"):
            return floats(self.per_asset(stated(self.model, "failure_only_cost")))

    def domain(self) -> tuple[Numeric, Numeric]:
        """The least and greatest decision at which C is defined, whatever is being searched."""
        least, greatest = stated(self.model, "bounds", several=True)
        return least, greatest

    def single_crossing(self) -> Array:
        """For each asset, whether U shows every turn of C, and there is at most one."""
        return self._claim("single_crossing")

    def single_peak(self) -> Array:
        """For each asset, whether U shows every turn of C, and never rises once it has fallen."""
        return self.per_asset(False) if self.integer else self._claim("single_peak")

    def outlasting(self, x: Numeric) -> Array:
        """The chance that a cycle goes on past x; where it is 0, later decisions are all alike."""
        sources = [name for name in ("outlasting", "shares") if overrides(self.model, name)]
        if not sources:
            return np.ones(np.shape(x))
        chance = floats(self.measure("outlasting", x))
        if stated_for(type(self.model), sources[0]) and np.any(chance == 0):
            # An inherited chance of 0 holds only where this class's cycle has stopped changing.
            pairs = zip(self.cycle(x), self.cycle(2 * x), strict=True)
            settled = np.logical_and(*(tied(here, later) for here, later in pairs))
            chance = np.where((chance == 0) & ~settled, 1.0, chance)
        return chance

    def weight_beyond(self, x: Numeric) -> Array:
        """The discounted chance of getting past x: about how much, as a share, C can change."""
        if self.model.decision.time is False:
            return self.outlasting(x)
        return self.outlasting(x) * discount(self.model.force_of_interest, x * self.time_step)

    def typical(self) -> Numeric:
        """A decision of the problem's own order of size; NaN if none is known."""
        return typical_life(self.model) / self.time_step if scaling_laws(self.model) else math.nan

    def landmarks(self) -> list[Array]:
        """Lists of decisions at the laws' quantiles and the discount's time scales, for a grid."""
        found = []
        for law, counts_age in scaling_laws(self.model):
            ages = [fallbacks.landmarks_of(law), fallbacks.ages_at(law, _DEEP_TAIL)]
            found.append(self._decisions(stacked(ages, law.asset_shape)))
            if not counts_age and xp.any_of(self.lower > 1):
                found.append(found[-1] + self.lower)  # the wait may start at the least decision
        fading = discount_marks(self.model.force_of_interest) if found else []
        return found + [self._decisions(listed) for listed in fading]

    def kinks(self) -> list[Array]:
        """Lists of decisions at which a law is not smooth."""
        return [self._decisions(fallbacks.kinks_of(law)) for law, _ in scaling_laws(self.model)]

    def breakpoints(self) -> Array:
        """The decisions, rising along the first axis, at which C may jump; `inf` for none."""
        if not len(own := stated(self.model, "breakpoints", several=True)):
            return np.empty((0, 1))
        listed = aligned(floats(np.broadcast_arrays(*own)), 1)
        return np.sort(np.where(np.isnan(listed), math.inf, listed), axis=0)

    def beside(self, x: Array) -> tuple[Array, Array]:
        """The decisions just before and just after x."""
        if self.integer:
            return np.ceil(x) - 1, np.floor(x) + 1
        return x * (1 - _BESIDE), x * (1 + _BESIDE)

    def _claim(self, name: str) -> Array:
        may_jump = not self.integer and len(self.breakpoints())
        if not self.has_marginal or self.scalar or may_jump:
            return self.per_asset(False)
        return self.per_asset(np.asarray(stated(self.model, name), dtype=bool))

    def _decisions(self, times: Array) -> Array:
        return aligned(times, 1) / self.time_step


def _shaped(value: Numeric, x: Numeric) -> Any:
    """A formula may leave the decision out, and return a constant."""
    if xp.is_precise(x):
        return xp.to_precise(value)
    values, shape = floats(value), getattr(x, "shape", ())
    return values[()] if shape in ((), values.shape) else np.broadcast_arrays(values, x)[0]
