"""What the solver knows of a model, and the way to call its formulas."""

import math
from collections.abc import Mapping
from typing import Any, ClassVar, Protocol, TypeVar

import attrs

from replacement_core.errors import PluginError
from replacement_core.messages import brief
from replacement_core.numerics import xp
from replacement_core.numerics.arrays import Figure, Numeric, floats
from replacement_core.parameters import assets, chosen_of, member, overrides
from replacement_core.parameters.inheritance import owners
from replacement_core.process import ignoring_warnings

RUN_TO_FAILURE = "run to failure"
_DEFAULT_MEANING = "age at which to replace"


@attrs.frozen(kw_only=True)
class Decision:
    """What a model decides, in words and in kind. The defaults are those of an age.

    Attributes:
        meaning: What the decision x is.
        advice: The instruction, with `{}` for x. If the scenario has a time unit, x comes with
            it, and "at age {}" reads "at 500 hours".
        never: What the decision `inf` amounts to. In a model with chosen parameters or a
            `failure_only_cost`, the default gives way to "set no age limit" or, unless x is an
            `age`, to "set no limit on the" and the `meaning`.
        integer: Whether x is a whole number.
        time: False for a count or a threshold. The search then takes no scale from the lifetimes,
            so state `bounds` if x has them, and `age=` is refused. With None, x is a time unless
            it is whole, in continuous time, and without a `time_step`.
        repeats: Whether x is the interval between acts within one life, such as inspections. The
            search then looks for the many dips that come as multiples of x pass a likely age of
            failure. `due_in` is the time to the next multiple, or to `last_due` if that is sooner.
        zero: What the decision 0 amounts to, if `advice` would read badly with it.
        age: Whether answers may call x an age. With None, they do only under the default `meaning`.
        unit: The time unit that `advice` itself names, such as `"years"` for "at the end of year
            {}", or `""` if it names none. With None, a whole number that is no age is left bare,
            and the scenario's unit follows the advice in brackets.

    Examples:
        >>> decision = rc.Decision(
        ...     meaning="time between tests", advice="Test every {}", never="never", repeats=True
        ... )
    """

    meaning: str = _DEFAULT_MEANING
    advice: str = "Replace at age {}"
    never: str = RUN_TO_FAILURE
    integer: bool = False
    time: bool | None = None
    repeats: bool = False
    zero: str = ""
    age: bool | None = None
    unit: str | None = None


class Model(Protocol):
    """A `ReplacementModel`. Its optional methods are reached by `evaluate` and `stated`."""

    name: ClassVar[str]
    citation: ClassVar[str]
    decision: ClassVar[Decision]
    discrete: ClassVar[bool]
    scalar: ClassVar[bool]
    degenerate_reason: ClassVar[str]
    detail_meanings: ClassVar[Mapping[str, str]]
    slow_details: ClassVar[bool]

    @property
    def asset_shape(self) -> tuple[int, ...]: ...
    @property
    def force_of_interest(self) -> Numeric: ...
    def cycle(self, x: Numeric, /) -> tuple[Numeric, Numeric]: ...
    def cost(self, x: Numeric, /) -> Figure: ...
    def to_dict(self) -> dict[str, Any]: ...


AnyModel = TypeVar("AnyModel", bound=Model)


def name_of(model: object) -> str:
    """The name of a model or of its class; one that is not registered need have none."""
    cls = model if isinstance(model, type) else type(model)
    return getattr(cls, "name", cls.__name__)


def decides_a_time(model: Model) -> bool:
    """A whole number in continuous time may count failures, unless the model says what it lasts."""
    if model.decision.time is not None:
        return model.decision.time
    return not model.decision.integer or model.discrete or overrides(model, "time_step")


def decides_an_age(model: Model | type[Model]) -> bool:
    """Whether the decision is known to be an age, so that an answer may call it one."""
    decision = model.decision
    return decision.meaning == _DEFAULT_MEANING if decision.age is None else decision.age


def never_of(model: Any) -> str:
    """What the decision `inf` amounts to, for a model or its class.

    A model that may still replace preventively then is not said to "run to failure".
    """
    cls, words = model if isinstance(model, type) else type(model), model.decision
    if words.never != RUN_TO_FAILURE or not has_other_means(cls):
        return str(words.never)
    return "set no age limit" if decides_an_age(model) else f"set no limit on the {words.meaning}"


def has_other_means(cls: type) -> bool:
    """Whether a model may act before a failure even under the decision `inf`."""
    return bool(chosen_of(cls)) or len(owners(cls, "failure_only_cost")) > 1


def evaluate(model: Model, method: str, x: Numeric) -> Any:
    """Call a formula on arrays of decisions, looping for a scalar model."""
    if xp.is_precise(x):
        return _called(model, method, x)
    if not model.scalar:
        try:
            return _called(model, method, floats(x)[()])
        except (TypeError, ValueError) as error:
            assets.refuse_scalar_code(error, f"{type(model).__name__}.{method}")
            raise

    def formula(one: Model, value: float) -> Any:
        return _called(one, method, as_decision(model, value))

    # A search visits decisions at which a general-purpose quadrature complains.
    with ignoring_warnings():
        columns = assets.looped(model, formula, x)
    return (columns[0], columns[-1]) if method == "cycle" else columns[0]


def stated(model: Model, method: str, *, several: bool = False) -> Any:
    """The value of a method without arguments, looping over the assets of a scalar model."""
    if not (model.scalar and model.asset_shape and overrides(model, method)):
        return member(model, method)()
    columns = assets.looped(model, lambda one, _: member(one, method)(), 0.0)
    return columns if several else columns[0]


def as_decision(model: Model, x: float) -> float:
    """One decision as people and scalar code expect it: an `int`, if it is whole."""
    return int(x) if model.decision.integer and math.isfinite(x) else x


def _called(model: Model, method: str, x: Numeric) -> Any:
    value = member(model, method)(x)
    if method == "cycle" and not (isinstance(value, tuple | list) and len(value) == 2):
        raise PluginError(
            f"{type(model).__name__}.cycle must return a pair, the cycle's cost and its length, "
            f"got {brief(value)}"
        )
    return value
