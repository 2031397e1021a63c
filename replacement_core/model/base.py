"""The `ReplacementModel` interface.

A policy repeats a cycle. For a decision x the cycle has an expected cost B(x) and an expected
length A(x), both discounted if there is discounting, and the policy costs C = B/A per unit of
time. Dividing C by the discount rate, or by 1 − α, gives the present value of all future cycles.
"""

import abc
import functools
import math
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Self, SupportsIndex, TypeVar

import attrs
import numpy as np

from replacement_core.errors import InputError, UnsupportedError
from replacement_core.lifetimes import Lifetime, label_of
from replacement_core.lifetimes.failures import MINIMALLY_REPAIRED
from replacement_core.numerics import discounting, quadrature, xp
from replacement_core.numerics.arrays import Array, Figure, Numeric
from replacement_core.opportunities import Opportunity
from replacement_core.parameters import Parameterized, member, parameters_of
from replacement_core.parameters.precise import holds_precise
from replacement_core.solve import drawing, optimum, simulation
from replacement_core.solve.goal import NO_GOAL, Ranges, Required, goal_entries, goal_of, with_goal
from replacement_core.solve.laws import integration_marks, last_known_age, laws_in, laws_of
from replacement_core.solve.measures import own_objective
from replacement_core.solve.objective import loss_per_time
from replacement_core.solve.protocol import name_of
from replacement_core.solve.result import Result
from replacement_core.solve.stated_units import unit_entries, units_of, with_units
from replacement_core.solve.ties import TIE
from replacement_core.units import NO_UNITS

_Method = TypeVar("_Method")


@attrs.frozen(kw_only=True)
class Decision:
    """What a model decides, in words and in kind."""

    meaning: str = "age at which to replace"
    advice: str = "Replace at age {}"
    """The instruction, with `{}` for the value."""
    never: str = "run to failure"
    """What the decision `inf` amounts to."""
    integer: bool = False
    time: bool | None = None
    """False for a count or a threshold. By default only a whole number in continuous time is."""
    repeats: bool = False
    """Whether it is the interval between acts within one life, such as inspections."""
    zero: str = ""
    """What the decision 0 amounts to, if `advice` would read badly with it."""


def _without_a_cycle(self: object, x: Numeric) -> tuple[Numeric, Numeric]:
    return math.nan, math.nan


if TYPE_CHECKING:  # a checker cannot see that an `objective` stands in for `cycle`

    def _required(method: _Method) -> _Method: ...

else:
    _required = abc.abstractmethod


class ReplacementModel(Parameterized, abc.ABC):
    """A replacement policy: a frozen attrs class with a `cycle`, or else an `objective`."""

    name: ClassVar[str]
    """The name in scenarios and on the command line."""
    citation: ClassVar[str] = ""
    decision: ClassVar[Decision] = Decision()
    discrete: ClassVar[bool] = False
    """Whether time runs in periods, so that lifetimes and opportunities must be discrete."""
    supports_mpmath: ClassVar[bool] = False
    """Whether the formulas use only operators, `xp`, lifetimes, `integrate` and `sum`."""
    scalar: ClassVar[bool] = False
    """Whether the formulas take one asset and one decision at a time; the core then loops."""
    examples: ClassVar[Sequence[Mapping[str, Any]]] = ()
    """Scenarios, without the `model` key, for the conformance checks and for readers."""
    degenerate_reason: ClassVar[str] = ""
    detail_meanings: ClassVar[Mapping[str, str]] = {}
    slow_details: ClassVar[bool] = False
    """Whether `details` takes a search of its own, so that a printed answer leaves it out."""

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if own_objective(cls) and cls.cycle is ReplacementModel.cycle:
            cls.cycle = _without_a_cycle  # type: ignore[method-assign]

    def __attrs_post_init__(self) -> None:
        for name in parameters_of(type(self)):
            for law in laws_in(getattr(self, name)):
                if law.discrete != self.discrete:
                    raise _wrong_time_base(self, name, law)
        super().__attrs_post_init__()

    # What a model states. Only `cycle` is required, unless it has an `objective`.

    @_required
    def cycle(self, x: Numeric) -> tuple[Numeric, Numeric]:
        """The expected cost B and length A of one cycle, discounted if the model discounts."""
        raise NotImplementedError

    def marginal_cost(self, x: Numeric) -> Numeric:
        """U = dB/dA, or for an integer decision the ratio of the differences from x to x + 1.

        A must not fall as x grows. Then C falls where U < C and rises where U > C.
        """
        raise NotImplementedError

    def single_crossing(self) -> Numeric:
        """Whether U − C is known never to turn from positive to negative, as when U never falls."""
        return False

    def limit(self) -> Numeric:
        """B/A as x grows without bound, where `cycle(inf)` and `marginal_cost(inf)` do not tell."""
        return math.nan

    def bounds(self) -> tuple[Numeric, Numeric]:
        """The least and the greatest decision."""
        return (1.0 if self.decision.integer else 0.0), math.inf

    def time_step(self) -> Numeric:
        """The time that one unit of the decision stands for."""
        return 1.0

    def last_due(self, x: Numeric) -> Numeric:
        """Where the decision `repeats`: the age at which the last act renews the unit."""
        return math.inf

    def breakpoints(self) -> Sequence[Numeric]:
        """Decisions at which the model's own rules change, so that the cost may jump or bend."""
        return ()

    def shares(self, x: Numeric) -> dict[str, Numeric]:
        """The chances that a cycle ends by `failure`, as `scheduled` and at an `opportunity`."""
        return {}

    def outlasting(self, x: Numeric) -> Numeric:
        """The chance that a cycle lasts until the decision takes effect."""
        shares: dict[str, Numeric] = member(self, "shares")(x)
        return shares.get("scheduled", 1.0)

    def failure_only_cost(self) -> Numeric:
        """B/A if nothing is done until a failure, where the decision `inf` does more than that."""
        return math.nan

    def degenerate(self) -> Numeric:
        """Whether the question has no sensible answer, for the `degenerate_reason`."""
        return False

    def cautions_at(self, x: Numeric) -> Mapping[str, Numeric]:
        """Sentences to read before acting on the optimum x, each with whether it applies."""
        return {}

    def details(self, result: Result) -> dict[str, Numeric]:
        """Further figures about an optimum, by the names in `detail_meanings`."""
        return {}

    def outlook(self, x: Numeric, start: Numeric, end: Numeric) -> dict[str, Numeric]:
        """For forecasts: what to expect, by age `end`, of a unit that is running at age `start`.

        Give its `failures`, `preventive` replacements and undiscounted `spend`, and the chance
        that its cycle has `ended` if that is not the sum of the first two. A replacement on
        schedule counts once `end` reaches x × `time_step()`; nothing else may come in a jump.
        """
        raise NotImplementedError

    def cost_basis(self) -> str:
        """Which costs are counted. Only models that give the same words are ranked together."""
        return "each failure brings a new unit"

    def repaired_lifetimes(self) -> Sequence[Lifetime]:
        """The laws whose failures are minimally repaired; those of the others bring a new unit."""
        repaired = member(self, "cost_basis")().startswith(MINIMALLY_REPAIRED)
        return [law for law, counts_age in laws_of(self) if counts_age and repaired]

    def simulate_cycles(
        self, x: float, rng: np.random.Generator, size: int
    ) -> tuple[Numeric, Numeric]:
        """The discounted cost and the plain length of each of `size` random cycles of one asset.

        Draw them from the policy's rules, not from `cycle`, so that each checks the other.
        With an `objective`, give in place of the cost what that is the mean of.
        """
        raise UnsupportedError(f"{name_of(self)!r} cannot be simulated: it has no simulate_cycles")

    # What a formula may use.

    @functools.cached_property
    def force_of_interest(self) -> Numeric:
        """The `discount_rate`, or −log of the `discount_factor`; 0 for a model with neither."""
        if hasattr(self, "discount_factor"):
            return 0 - xp.log(self.discount_factor)
        return getattr(self, "discount_rate", 0.0)

    def discount(self, t: Numeric) -> Numeric:
        """What a unit of cost at time t is worth now."""
        return discounting.discount(self.force_of_interest, t)

    def discounted_time(self, t: Numeric) -> Numeric:
        """∫₀ᵗ of the discount or, in periods, 1 + α + … + α^(t − 1); t without discounting."""
        if not np.any(self.force_of_interest):
            return t
        return discounting.annuity(self.force_of_interest, t, loss_per_time(self))

    def present_value(self, accrued: Callable[[Numeric], Numeric], t: Numeric) -> Numeric:
        """What accrues up to time t, discounted, given its running total, which starts at 0."""
        if not np.any(self.force_of_interest):
            return accrued(t)
        discount = member(self, "discount")
        if self.discrete:
            return ReplacementModel.sum(
                self, lambda n: discount(n) * (accrued(n) - accrued(n - 1)), 1, t
            )
        return ReplacementModel.integrate(self, discount, 0, t, against=accrued)

    def integrate(
        self,
        function: Callable[[Numeric], Numeric],
        lower: Numeric,
        upper: Numeric,
        *,
        against: Callable[[Numeric], Numeric] | None = None,
        age: Numeric = 0.0,
    ) -> Numeric:
        """∫ function(t) dt, or ∫ function(t) d against(t). `upper` may be `inf`.

        Give `age` if t counts from that age of the unit. The answer is NaN if it is not reliable.
        """
        lower = xp.to_precise(lower) if holds_precise(self) else lower
        marks = integration_marks(self, age)
        total = quadrature.integral(function, lower, upper, against, marks)
        if against is None or xp.is_precise(total) or not xp.any_of(np.isnan(total)):
            return total
        # Far out a law's H may be unknown, which is no loss if the function has died out.
        with np.errstate(all="ignore"):
            stop = last_known_age(self) - age
            if not xp.any_of(stop < math.inf):
                return total
            known = quadrature.integral(function, lower, np.minimum(upper, stop), against, marks)
            faded = np.abs(function(stop) * against(stop)) < TIE * np.abs(known)
        return np.where(np.isnan(total) & faded, known, total)[()]

    def sum(
        self,
        term: Callable[[Numeric], Numeric],
        first: Numeric,
        last: Numeric,
        *,
        age: Numeric = 0.0,
    ) -> Numeric:
        """Σ term(n) from `first` to `last`, which may be `inf`; otherwise like `integrate`."""
        first = xp.to_precise(first) if holds_precise(self) else first
        return quadrature.series(term, first, last, integration_marks(self, age))

    def draw_failures(
        self, lifetime: Lifetime, until: Numeric, rng: np.random.Generator, *, repaired: bool
    ) -> Array:
        """For each simulated cycle, the discounted number of failures up to its time `until`.

        A failed unit is minimally `repaired`, or else replaced by a new one.
        """
        worth = member(self, "discount") if self.force_of_interest else None
        return drawing.draw_failures(lifetime, until, rng, repaired=repaired, worth=worth)

    # What users call.

    def cost(self, x: Numeric) -> Figure:
        """The objective at any decisions: cost per unit of time, or the present value.

        A chosen parameter that is left out takes its best value for each decision.
        """
        return optimum.objective_at(self, x)

    def optimize(
        self,
        lower: Numeric | None = None,
        upper: Numeric | None = None,
        digits: int | None = None,
        *,
        age: Numeric | None = None,
        choose: Ranges | None = None,
        maximize: str | None = None,
        minimize: str | None = None,
        require: Required | None = None,
    ) -> Result[Self]:
        """The global optimum, within `lower` and `upper` if given; with `digits`, in mpmath.

        With the `age` of a unit in service, the result's `due_in` says when to replace that one.

        `choose` maps parameters to the ranges in which to optimize them too. `maximize` or
        `minimize` names a measure to optimize in place of the cost. `require` is a bound such as
        `"availability>=0.97"`, or a list of them. Each of these that is not given is taken from
        the scenario that the model was loaded from.
        """
        goal = goal_of(self).updated(choose, maximize, minimize, require)
        return optimum.optimize(self, lower, upper, digits, age, goal)

    def simulate(
        self, decision: Numeric, *, cycles: int = simulation.CYCLES, seed: int | None = None
    ) -> simulation.Simulation:
        """The objective estimated from random cycles; each asset and decision reuses the seed."""
        return simulation.simulate(self, decision, cycles, seed)

    def to_dict(self) -> dict[str, Any]:
        """The scenario that `load` turns back into this model."""
        return {
            "model": name_of(self),
            **super().to_dict(),
            **goal_entries(self),
            **unit_entries(self),
        }

    def __reduce_ex__(self, protocol: SupportsIndex) -> Any:
        if goal := goal_of(self):  # attrs keeps only the fields
            return with_goal, (with_goal(self, NO_GOAL), goal)
        if units := units_of(self):
            return with_units, (with_units(self, NO_UNITS), units)
        return super().__reduce_ex__(protocol)


if TYPE_CHECKING:

    class NamedModel(ReplacementModel):
        """A model that was looked up by name, so that no checker can know its own members."""

        def __getattr__(self, name: str) -> Any: ...

else:
    NamedModel = ReplacementModel


def _wrong_time_base(model: ReplacementModel, name: str, law: Lifetime) -> InputError:
    base = "discrete" if model.discrete else "continuous"
    remedy = ""
    if model.discrete and name == "lifetime":
        remedy = " To count it in periods, wrap it in the family 'discretized'."
    given = label_of(law)
    if isinstance(getattr(model, name), Opportunity):
        given = f"a {'discrete' if law.discrete else 'continuous'} one"
    return InputError(
        f"{name} must be {base} for the model {name_of(model)!r}, got {given}.{remedy}",
        field=name,
    )
