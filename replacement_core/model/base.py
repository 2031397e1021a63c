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

import numpy as np

from replacement_core.errors import InputError, UnsupportedError
from replacement_core.lifetimes import Lifetime, label_of
from replacement_core.lifetimes.failures import MINIMALLY_REPAIRED
from replacement_core.numerics import discounting, quadrature, xp
from replacement_core.numerics.arrays import Array, Figure, Numeric
from replacement_core.opportunities import Opportunity
from replacement_core.parameters import Parameterized, member, parameters_of
from replacement_core.parameters.inheritance import Shortcuts
from replacement_core.parameters.precise import holds_precise
from replacement_core.solve import simulation, solver
from replacement_core.solve.goal import NO_GOAL, Ranges, Required, goal_entries, goal_of, with_goal
from replacement_core.solve.measures import own_objective
from replacement_core.solve.objective import loss_per_time
from replacement_core.solve.protocol import Decision, name_of
from replacement_core.solve.result import Result
from replacement_core.solve.stated_units import unit_entries, units_of, with_units
from replacement_core.solve.ties import TIE
from replacement_core.solve.time_scales import integration_marks, last_known_age, laws_in, laws_of
from replacement_core.units import NO_UNITS

_Method = TypeVar("_Method")


def _without_a_cycle(self: object, x: Numeric) -> tuple[Numeric, Numeric]:
    return math.nan, math.nan


if TYPE_CHECKING:  # a checker cannot see that an `objective` stands in for `cycle`

    def _required(method: _Method) -> _Method: ...

else:
    _required = abc.abstractmethod


@Shortcuts(
    formulas=lambda cls: [own.name if (own := own_objective(cls)) else "cycle"],
    helpers=("discount", "discounted_time", "present_value"),
    derived=("limit", "failure_only_cost"),
    dispensable=("marginal_cost", "single_crossing", "single_peak"),
)
class ReplacementModel(Parameterized, abc.ABC):
    """A replacement policy: a frozen attrs class with a `cycle`, or else an `objective`.

    Callers use `optimize`, `cost`, `simulate` and `to_dict`. A plugin must write `cycle`, and the
    core uses whichever of the other methods it finds. In those, x is the decision: an array that
    broadcasts against the parameters, and may hold 0 and `inf`. Return NaN for what cannot be
    computed.

    A subclass that replaces its parent's `cycle` is solved without the parent's `marginal_cost`,
    `single_crossing`, `single_peak`, `limit` and `failure_only_cost`. To keep one that still
    holds, state it again: `marginal_cost = Parent.marginal_cost`.

    Attributes:
        name: The name in scenarios and commands. The docstring's first paragraph is the summary.
        examples: Scenarios without the `model` key, for the conformance checks and `describe`.
            They may hold `choose`, `maximize`, `minimize` and `require`.
        decision: A `Decision`; by default an age.
        citation: The source.
        discrete: Whether time runs in periods. The decision must then be an integer, and
            lifetimes and opportunities of the other time base are refused.
        scalar: Whether the formulas take one asset and one finite decision at a time, as plain
            numbers. The core then loops, and finds the limit from the trend.
        supports_mpmath: Whether the formulas use only operators, `rc.xp`, a lifetime's methods
            and this class's helpers. That allows `digits=`.
        degenerate_reason: The explanation where `degenerate` is true.
        detail_meanings: What each of the `details` is, by its name.
        slow_details: Whether `details` takes a search of its own, so that a printed answer leaves
            it out. JSON still has it.
    """

    name: ClassVar[str]
    citation: ClassVar[str] = ""
    decision: ClassVar[Decision] = Decision()
    discrete: ClassVar[bool] = False
    supports_mpmath: ClassVar[bool] = False
    scalar: ClassVar[bool] = False
    examples: ClassVar[Sequence[Mapping[str, Any]]] = ()
    degenerate_reason: ClassVar[str] = ""
    detail_meanings: ClassVar[Mapping[str, str]] = {}
    slow_details: ClassVar[bool] = False

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if own_objective(cls) and cls.cycle is ReplacementModel.cycle:
            cls.cycle = _without_a_cycle  # type: ignore[method-assign]

    @classmethod
    def __attrs_init_subclass__(cls) -> None:
        if "__eq__" in vars(cls):  # attrs has just written it, and it knows only the fields
            cls.__eq__ = _with_goal_and_units(cls.__eq__)  # type: ignore[method-assign]

    def __attrs_post_init__(self) -> None:
        for name in parameters_of(type(self)):
            for law in laws_in(getattr(self, name)):
                if law.discrete != self.discrete:
                    raise _wrong_time_base(self, name, law)
        super().__attrs_post_init__()

    # What a model states. Only `cycle` is required, unless it has an `objective`.

    @_required
    def cycle(self, x: Numeric) -> tuple[Numeric, Numeric]:
        """The expected cost B and length A of one cycle under the decision x.

        With discounting both are discounted. For a cycle of length L, A is then the integral of
        exp(−δt) P(L > t), or the sum of α^(n − 1) P(L ≥ n). The core divides B/A by δ or 1 − α
        to give the present value. An infinite B forbids a decision.
        """
        raise NotImplementedError

    def marginal_cost(self, x: Numeric) -> Numeric:
        """U = dB/dA at x, or for an integer decision ΔB/ΔA from x to x + 1.

        A must not fall as x grows. Then C = B/A falls where U < C and rises where U > C. Without
        U the optimum is found from C alone, and less sharply where C is flat.
        """
        raise NotImplementedError

    def single_crossing(self) -> Numeric:
        """Whether U, once above C, is known to stay above it, as when U never falls.

        It needs `marginal_cost`, and spares the scan for further dips. A false claim can give a
        local optimum.
        """
        return False

    def single_peak(self) -> Numeric:
        """Whether U is known to rise to one peak, and to fall from there on.

        It speeds up the search for a real decision.
        """
        return False

    def limit(self) -> Numeric:
        """B/A as x grows without bound.

        By default it is taken from `cycle(inf)`, `marginal_cost(inf)` or the trend.
        """
        return math.nan

    def bounds(self) -> tuple[Numeric, Numeric]:
        """The least and the greatest decision; by default 0, or 1 for integers, and `inf`."""
        return (1.0 if self.decision.integer else 0.0), math.inf

    def time_step(self) -> Numeric:
        """The time that one unit of the decision stands for.

        Without it, a whole-number decision in continuous time gets no `due_in`.
        """
        return 1.0

    def last_due(self, x: Numeric) -> Numeric:
        """Where the decision x `repeats`: the age at which the last act renews the unit.

        By default the acts go on for ever.
        """
        return math.inf

    def breakpoints(self) -> Sequence[Numeric]:
        """Decisions at which the cost, or a measure, may jump or bend.

        Each one, and each piece between them, is searched apart. Without them, a jump or a narrow
        window may be missed.
        """
        return ()

    def shares(self, x: Numeric) -> dict[str, Numeric]:
        """The chances at x of ending by `failure`, as `scheduled` and at an `opportunity`."""
        return {}

    def outlasting(self, x: Numeric) -> Numeric:
        """The chance that a cycle lasts until the decision x takes effect.

        By default it is the `scheduled` share, or 1.
        """
        shares: dict[str, Numeric] = member(self, "shares")(x)
        return shares.get("scheduled", 1.0)

    def failure_only_cost(self) -> Numeric:
        """B/A if nothing is done until a failure, where the decision `inf` does more than that.

        A result then has a `failure_only_saving`, with which answers lead, and a caution where
        that is negative.
        """
        return math.nan

    def degenerate(self) -> Numeric:
        """Whether the question has no sensible answer, for the `degenerate_reason`."""
        return False

    def cautions_at(self, x: Numeric) -> Mapping[str, Numeric]:
        """Sentences to read before acting on the optimum x, each with whether it applies.

        Those that do join the result's `cautions`, in every output.
        """
        return {}

    def details(self, result: Result) -> dict[str, Numeric]:
        """Further figures about a `result`, by the names in `detail_meanings`."""
        return {}

    def outlook(self, x: Numeric, start: Numeric, end: Numeric) -> dict[str, Numeric]:
        """For forecasts and budgets: what to expect of a unit within its present cycle.

        A replacement on schedule counts once `end` reaches x × `time_step()`. In continuous time
        nothing else may come in a jump. The core adds the later cycles.

        Args:
            x: The decision; `inf` for the baseline.
            start: An age at which the unit is running.
            end: The age up to which events count.

        Returns:
            The expected `failures`, `preventive` replacements and undiscounted `spend`; and the
                chance that the cycle has `ended`, if that is not the sum of the first two.
        """
        raise NotImplementedError

    def cost_basis(self) -> str:
        """Which costs are counted. `compare` ranks together only models with the same words."""
        return "each failure brings a new unit"

    def repaired_lifetimes(self) -> Sequence[Lifetime]:
        """The laws whose failures are minimally repaired; those of the others bring a new unit.

        A lifetime that was fitted under the other view draws a caution. By default it is all the
        laws if `cost_basis` begins as `Failures(repaired=True).basis` does, and otherwise none.
        """
        repaired = member(self, "cost_basis")().startswith(MINIMALLY_REPAIRED)
        return [law for law, counts_age in laws_of(self) if counts_age and repaired]

    def simulate_cycles(
        self, x: float, rng: np.random.Generator, size: int
    ) -> tuple[Numeric, Numeric]:
        """Random cycles of one asset, for `simulate` and the conformance checks.

        Draw them from the policy's rules, not from `cycle`, so that each checks the other. Each
        chosen parameter has a value by now.

        Args:
            x: One decision, which may be `inf`.
            rng: The only source of random numbers to use.
            size: How many independent cycles to draw.

        Returns:
            A tuple of each cycle's **discounted** cost and its **plain** length, which is `inf`
                if it never ends. A number stands for the same value in every cycle. With an
                `objective`, give in place of the cost what that is the mean of.
        """
        raise UnsupportedError(f"{name_of(self)!r} cannot be simulated: it has no simulate_cycles")

    # What a formula may use.

    @functools.cached_property
    def force_of_interest(self) -> Numeric:
        """The `discount_rate`, or −log of the `discount_factor`; 0 for a model with neither.

        It is the `rate` that a lifetime's methods take.
        """
        if hasattr(self, "discount_factor"):
            return 0 - xp.log(self.discount_factor)
        return getattr(self, "discount_rate", 0.0)

    def discount(self, t: Numeric) -> Numeric:
        """What a unit of cost at time t is worth now."""
        return discounting.discount(self.force_of_interest, t)

    def discounted_time(self, t: Numeric) -> Numeric:
        """The discount's integral up to t or, in periods, 1 + α + … + α^(t − 1)."""
        if not np.any(self.force_of_interest):
            return t
        return discounting.annuity(self.force_of_interest, t, loss_per_time(self))

    def present_value(self, accrued: Callable[[Numeric], Numeric], t: Numeric) -> Numeric:
        """The discounted value of a running total, such as a cumulative hazard.

        Args:
            accrued: The total up to each time; it starts at 0.
            t: The time up to which it counts.
        """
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
        """An integral, for all assets and limits at once; NaN if it is not reliable.

        Args:
            function: The integrand, which takes an array of times.
            lower: The lower limit.
            upper: The upper limit, which may be `inf`.
            against: A function to integrate against, such as a `cdf`, in place of dt.
            age: The unit's age at time 0, if it is not new then.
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
        """A sum over whole numbers, for all assets and limits at once; NaN if it is not reliable.

        Args:
            term: The term, which takes an array of whole numbers.
            first: The first of them.
            last: The last, which may be `inf`.
            age: The unit's age at 0, if it is not new then.
        """
        first = xp.to_precise(first) if holds_precise(self) else first
        return quadrature.series(term, first, last, integration_marks(self, age))

    def draw_failures(
        self, lifetime: Lifetime, until: Numeric, rng: np.random.Generator, *, repaired: bool
    ) -> Array:
        """For each simulated cycle, the discounted number of failures that do not end it.

        Memory does not grow with their number.

        Args:
            lifetime: The law of a unit's life.
            until: The length of each cycle.
            rng: The generator that `simulate_cycles` was given.
            repaired: Whether a failed unit is minimally repaired, which takes continuous time,
                or else replaced.
        """
        worth = member(self, "discount") if self.force_of_interest else None
        return simulation.draw_failures(lifetime, until, rng, repaired=repaired, worth=worth)

    # What users call.

    def cost(self, x: Numeric) -> Figure:
        """The cost per unit of time or, with discounting, the present value of all cycles.

        A chosen parameter that is left out takes its best value for each decision.

        Args:
            x: A decision, or an array of them. At 0 and `inf` the answer is the limit. One
                `mpmath.mpf` is priced at mpmath's current precision.

        Examples:
            >>> rc.load("docs/examples/pump.toml").cost([250, 500, np.inf]).round(5)
            array([0.00453, 0.00346, 0.00564])
        """
        return solver.objective_at(self, x)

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
        """Find the global optimum.

        A model from `load` keeps its scenario's `choose`, `maximize`, `minimize` and `require`.
        A keyword takes the place of that key, and `require=[]` drops the bounds.

        Args:
            lower: The least decision to consider. For a whole number it is rounded up.
            upper: The greatest decision to consider. For a whole number it is rounded down.
            digits: Refine the optimum in mpmath to so many significant digits, up to 1,000. Of
                chosen parameters, only whole ones go with it.
            age: The age of a unit in service. The result's `due_in` says when to replace it.
            choose: Further numbers to optimize, each with its range, such as
                `{"opportunity_age": (0, 20)}`.
            maximize: A measure to maximize, in place of minimizing the cost.
            minimize: A measure to minimize, in place of the cost.
            require: A bound such as `"availability>=0.97"`, or a list of up to 20.

        Raises:
            InputError: An argument cannot be used, or every decision costs infinitely much.
            ConvergenceError: A single asset cannot be solved. In an array, it gets the kind
                `failed` instead.
            UnsupportedError: `digits` was given, but a formula or lifetime works only in floats.

        Examples:
            >>> model = rc.load("docs/examples/pump.toml")
            >>> round(model.optimize().decision, 1)
            493.0
            >>> safe = model.optimize(require="failure_share<=0.05", age=100)
            >>> print(f"{safe.decision:.1f} {safe.kind}, due in {safe.due_in:.1f}")
            304.8 at-constraint, due in 204.8
        """
        goal = goal_of(self).updated(choose, maximize, minimize, require)
        return solver.optimize(self, lower, upper, digits, age, goal)

    def simulate(
        self, decision: Numeric, *, cycles: int = simulation.CYCLES, seed: int | None = None
    ) -> simulation.Simulation:
        """Estimate the cost from random cycles, which checks the formula independently.

        Each entry of an array uses the same seed, and equals the run on its own. The errors of
        the entries are therefore correlated.

        Args:
            decision: A decision, or an array of them. Chosen parameters that are left out take
                their best values for it.
            cycles: How many cycles to draw for each.
            seed: The seed of the draws; by default a fresh one.

        Raises:
            InputError: The cycles never end, or have no length. In an array that entry is NaN
                instead, and its `warning` says why.
            UnsupportedError: The model has no `simulate_cycles`.

        Examples:
            >>> model = rc.load("docs/examples/pump.toml")
            >>> found = model.simulate(500, seed=0)
            >>> bool(abs(found.cost - model.cost(500)) < 3 * found.standard_error)
            True
        """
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


def _with_goal_and_units(same_fields: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    """Equality for models, which must answer alike if they are equal."""

    @functools.wraps(same_fields)
    def equal(one: object, other: object) -> Any:
        if (same := same_fields(one, other)) is NotImplemented or not same:
            return same
        return (goal_of(one), units_of(one)) == (goal_of(other), units_of(other))

    return equal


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
