"""All that this part knows of a model, and the way to call its formulas."""

import math
from collections.abc import Mapping
from typing import Any, Protocol

from replacement_core.errors import PluginError
from replacement_core.messages import brief
from replacement_core.numerics import xp
from replacement_core.numerics.arrays import Figure, Numeric, floats
from replacement_core.parameters import assets, chosen_of, member, overrides
from replacement_core.parameters.inheritance import owners
from replacement_core.process import ignoring_warnings

RUN_TO_FAILURE = "run to failure"


class DecisionKind(Protocol):
    @property
    def meaning(self) -> str: ...
    @property
    def advice(self) -> str: ...
    @property
    def never(self) -> str: ...
    @property
    def integer(self) -> bool: ...
    @property
    def time(self) -> bool | None: ...
    @property
    def repeats(self) -> bool: ...
    @property
    def zero(self) -> str: ...


class Model(Protocol):
    """A `ReplacementModel`. Its optional methods are reached by `evaluate` and `stated`."""

    @property
    def name(self) -> str: ...
    @property
    def citation(self) -> str: ...
    @property
    def decision(self) -> DecisionKind: ...
    @property
    def discrete(self) -> bool: ...
    @property
    def scalar(self) -> bool: ...
    @property
    def degenerate_reason(self) -> str: ...
    @property
    def detail_meanings(self) -> Mapping[str, str]: ...
    @property
    def slow_details(self) -> bool: ...
    @property
    def asset_shape(self) -> tuple[int, ...]: ...
    @property
    def force_of_interest(self) -> Numeric: ...
    def cycle(self, x: Numeric, /) -> tuple[Numeric, Numeric]: ...
    def cost(self, x: Numeric, /) -> Figure: ...
    def to_dict(self) -> dict[str, Any]: ...


def name_of(model: object) -> str:
    """The name of a model or of its class; one that is not registered need have none."""
    cls = model if isinstance(model, type) else type(model)
    return getattr(cls, "name", cls.__name__)


def decides_a_time(model: Model) -> bool:
    """A whole number in continuous time may count failures, unless the model says what it lasts."""
    if model.decision.time is not None:
        return model.decision.time
    return not model.decision.integer or model.discrete or overrides(model, "time_step")


def never_of(model: Any) -> str:
    """What the decision `inf` amounts to, for a model or its class.

    A model with further decisions may still replace preventively then. So the default wording,
    that it runs to failure, is not used for it.
    """
    cls, words = model if isinstance(model, type) else type(model), model.decision
    if words.never != RUN_TO_FAILURE or not has_other_means(cls):
        return str(words.never)
    is_age = words.meaning.startswith("age")
    return "set no age limit" if is_age else f"set no limit on the {words.meaning}"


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
