"""A model as the optimizer sees it."""

import contextlib
import math
import warnings
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from replacement_core.errors import PluginError, brief
from replacement_core.numerics import quadrature, xp
from replacement_core.numerics.discounting import discount_marks
from replacement_core.parameters import Numeric, assets

if TYPE_CHECKING:
    from replacement_core.model.base import ReplacementModel

# Cumulative hazards between where floats stop seeing a dip and where survival underflows.
_DEEP_TAIL = np.array([90.0, 250.0, 590.0])


def overrides(model: "ReplacementModel", method: str) -> bool:
    """Whether the model states something that the interface leaves optional."""
    return sum(method in vars(cls) for cls in type(model).__mro__) > 1


def evaluate(model: "ReplacementModel", method: str, x: Numeric) -> Any:
    """Call a formula on arrays of decisions, looping for a scalar model."""
    if xp.is_precise(x):
        return _called(model, method, x)
    if not model.scalar:
        try:
            return _called(model, method, np.asarray(x, dtype=float)[()])
        except (TypeError, ValueError) as error:
            assets.refuse_scalar_code(error, f"{type(model).__name__}.{method}")
            raise

    def formula(one: "ReplacementModel", value: float) -> Numeric:
        whole = model.decision.integer and math.isfinite(value)
        return _called(one, method, int(value) if whole else value)

    with warnings.catch_warnings():
        # A search visits decisions at which a general-purpose quadrature complains.
        warnings.simplefilter("ignore")
        columns = assets.looped(model, formula, x)
    return (columns[0], columns[-1]) if method == "cycle" else columns[0]


def _called(model: "ReplacementModel", method: str, x: Numeric) -> Any:
    value = getattr(model, method)(x)
    if method == "cycle" and not (isinstance(value, tuple | list) and len(value) == 2):
        raise PluginError(
            f"{type(model).__name__}.cycle must return a pair, the cycle's cost and its length, "
            f"got {brief(value)}"
        )
    return value


def stated(model: "ReplacementModel", method: str, count: int = 1) -> Any:
    """The value of a method without arguments, looping over the assets of a scalar model."""
    if not (model.scalar and model.asset_shape and overrides(model, method)):
        return getattr(model, method)()
    columns = assets.looped(model, lambda one, _: getattr(one, method)(), 0.0)
    return columns[0] if count == 1 else columns


@attrs.frozen(kw_only=True)
class ModelProblem:
    """A flattened model, with the range to search."""

    model: "ReplacementModel"
    size: int
    lower: Numeric
    upper: Numeric
    has_marginal: bool

    @classmethod
    def of(
        cls, model: "ReplacementModel", shape: tuple[int, ...], lower: Numeric, upper: Numeric
    ) -> "ModelProblem":
        def flat(bound: Numeric) -> Numeric:
            return np.broadcast_to(bound, shape).ravel() if np.ndim(bound) else np.float64(bound)

        return cls(
            model=assets.flattened(model, shape) if shape else model,
            size=math.prod(shape),
            lower=flat(lower),
            upper=flat(upper),
            has_marginal=overrides(model, "marginal_cost"),
        )

    @property
    def integer(self) -> bool:
        return self.model.decision.integer

    @property
    def discrete(self) -> bool:
        return self.model.discrete

    @property
    def fragile(self) -> bool:
        return self.model.scalar

    @property
    def supports_mpmath(self) -> bool:
        return self.model._all_support_mpmath()

    def take(self, rows: Numeric) -> "ModelProblem":
        size = len(range(self.size)[rows] if isinstance(rows, slice) else rows)
        lower, upper = (bound[rows] if bound.ndim else bound for bound in (self.lower, self.upper))
        model = assets.take(self.model, rows)
        return attrs.evolve(self, model=model, size=size, lower=lower, upper=upper)

    @contextlib.contextmanager
    def at_digits(self, digits: int) -> Iterator["ModelProblem"]:
        with assets.at_digits(assets.take(self.model, 0), digits) as exact:
            yield attrs.evolve(self, model=exact)

    def cycle(self, x: Numeric) -> tuple[Numeric, Numeric]:
        spent, length = evaluate(self.model, "cycle", x)
        if xp.is_precise(x):
            return xp.to_precise(spent), xp.to_precise(length)
        return self._shaped(spent, x), self._shaped(length, x)

    def marginal(self, x: Numeric) -> Numeric:
        value = evaluate(self.model, "marginal_cost", x)
        return xp.to_precise(value) if xp.is_precise(x) else self._shaped(value, x)

    def stated_limit(self) -> Numeric:
        forever = xp.to_precise(math.inf) if self.model._precise else math.inf
        endless = np.asarray(self.domain()[1] == math.inf)
        limit = xp.where(endless, stated(self.model, "limit"), 0 * forever)
        unknown = (limit != limit) & endless
        if self.fragile or not xp.any_of(unknown):
            return limit
        spent, length = self.cycle(forever)
        ratio = xp.divide(spent, length)
        if self.has_marginal and xp.any_of(length == math.inf):
            ratio = xp.where(length == math.inf, self.marginal(forever), ratio)  # l'Hôpital
        return xp.where(unknown, ratio, limit)

    def domain(self) -> tuple[Numeric, Numeric]:
        least, greatest = stated(self.model, "bounds", 2)
        return least, greatest

    def single_crossing(self) -> Numeric:
        return np.asarray(self.model.single_crossing(), dtype=bool)

    def outlasting(self, x: Numeric) -> Numeric:
        if not overrides(self.model, "outlasting") and not overrides(self.model, "shares"):
            return np.ones(np.shape(x))
        return self._shaped(evaluate(self.model, "outlasting", x), x)

    def influence(self, x: Numeric) -> Numeric:
        return self.outlasting(x) * self.model.discount(x * self._step)

    def typical(self) -> Numeric:
        if not self.model._laws:
            return np.nan
        return self.model._laws[0][0]._median / self._step

    def landmarks(self) -> list[Numeric]:
        found = []
        for law, ages in self.model._laws:
            deep = law.age_at(quadrature.aligned(_DEEP_TAIL, len(law.asset_shape)))
            found.append(
                self._decisions(quadrature.stacked([law._landmarks, deep], law.asset_shape))
            )
            if not ages and xp.any_of(self.lower > 1):
                found.append(found[-1] + self.lower)  # the wait may start at the least decision
        fading = discount_marks(self.model.force_of_interest) if found else []
        return found + [self._decisions(listed) for listed in fading]

    def kinks(self) -> list[Numeric]:
        found = [self._decisions(law._kinks()) for law, _ in self.model._laws]
        if len(own := stated(self.model, "breakpoints", 2)):
            found.append(np.array(np.broadcast_arrays(*own), dtype=float))
        return found

    @property
    def _step(self) -> Numeric:
        return stated(self.model, "time_step")

    def _decisions(self, times: Numeric) -> Numeric:
        return quadrature.aligned(times, 1) / self._step

    @staticmethod
    def _shaped(value: Numeric, x: Numeric) -> Numeric:
        """A formula may leave the decision out, and return a constant."""
        value = np.asarray(value, dtype=float)
        shape = getattr(x, "shape", ())
        return value[()] if shape in ((), value.shape) else np.broadcast_arrays(value, x)[0]
