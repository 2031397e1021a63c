"""The parameters that are to be chosen, each with its range, and a model with values for them."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeVar

import attrs

from replacement_core.errors import InputError, unknown_name
from replacement_core.parameters import (
    MOST_CHOSEN,
    Chosen,
    Number,
    Parameterized,
    chosen_of,
    left_out,
    parameters_of,
)
from replacement_core.solve.goal import Goal
from replacement_core.solve.objective import NO_DISCOUNT
from replacement_core.solve.stated_units import units_of, with_units

_Thing = TypeVar("_Thing")
_BESIDE = 1e-9  # of the range: how close the search comes to a bound that is itself ruled out


@attrs.frozen(kw_only=True)
class Axis:
    """A parameter to choose, by its dotted name, from `low` to `high`."""

    name: str
    domain: Number
    low: float
    high: float
    asked: tuple[float, float] | None = None
    """The range that was given, if a cap that the model declares has cut it."""

    @property
    def integer(self) -> bool:
        return self.domain.integer

    @property
    def least_step(self) -> float:
        """The smallest change that the search resolves."""
        return 1 if self.integer else 2 * _beside(self.domain, self.low, self.high)

    def could_pass(self, end: float) -> bool:
        """Whether the parameter's domain goes on beyond this end of the range."""
        beyond = end - self.least_step if end == self.low else end + self.least_step
        return self.low < self.high and end < math.inf and bool(self.domain.contains(beyond))

    @property
    def ends_at_cap(self) -> bool:
        """Whether `high` is the most that a model allows for a parameter that it has chosen."""
        is_finite = isinstance(self.domain, Chosen) and self.low < self.high < math.inf
        return is_finite and not self.could_pass(self.high)

    @property
    def takes_inf(self) -> bool:
        return self.high == math.inf and bool(self.domain.contains(math.inf))


def axes_of(model: object, goal: Goal) -> tuple[Axis, ...]:
    """What the goal chooses, and the model's own chosen parameters that are left out."""
    own = chosen_of(type(model))
    if not own and not goal.choose:
        return ()
    ranges = {name: (own[name].low, own[name].high) for name in left_out(model)}
    ranges |= {name: (low, high) for name, low, high in goal.choose}
    if len(ranges) > MOST_CHOSEN:
        raise InputError(
            f"{MOST_CHOSEN} parameters can be chosen at most, got {', '.join(ranges)}; "
            "give a value for one"
        )
    domains = dict(_numbers_in(model))
    if unknown := [name for name in ranges if name not in domains]:
        raise InputError(f"cannot choose: {unknown_name('number', unknown[0], domains)}")
    return tuple(_axis_within(name, domains[name], *ends) for name, ends in ranges.items())


def _axis_within(name: str, domain: Number, low: float, high: float) -> Axis:
    """The part of a range that the parameter's domain allows."""
    least, most = max(low, domain.low), min(high, domain.high)
    step = _beside(domain, least, most)
    if domain.integer:
        least, most = math.ceil(least), math.floor(most) if most < math.inf else most
    least += step if domain.low_open and least == domain.low else 0
    most -= step if domain.high_open and most == domain.high else 0
    if least > most or not domain.contains(least):
        raise InputError(
            f"cannot choose {name} from {low:g} to {high:g}: it must be {domain.describe()}"
        )
    if least < most and least <= NO_DISCOUNT.get(name, math.nan) <= most:
        raise InputError(
            f"cannot choose {name} in a range that holds {NO_DISCOUNT[name]:g}: a cost rate "
            "cannot be compared with a present value"
        )
    is_cut = high > domain.high or (low < domain.low and isinstance(domain, Chosen))
    asked = (low, high) if is_cut else None
    return Axis(name=name, domain=domain, low=float(least), high=float(most), asked=asked)


def _beside(domain: Number, low: float, high: float) -> float:
    return 1 if domain.integer else _BESIDE * (high - low if high < math.inf else 1)


def value_of(thing: Any, name: str) -> Any:
    """The parameter with this dotted name."""
    for step in name.split("."):
        thing = thing[int(step)] if isinstance(thing, tuple) else getattr(thing, step)
    return thing


def filled(thing: _Thing, values: Mapping[str, Any]) -> _Thing:
    """A copy with these values by dotted name, checked as a new object is."""
    inner: dict[str, dict[str, Any]] = {}
    changes = {}
    for name, value in values.items():
        step, _, rest = name.partition(".")
        if rest:
            inner.setdefault(step, {})[rest] = value
        else:
            changes[step] = value
    changes |= {step: filled(value_of(thing, step), some) for step, some in inner.items()}
    if isinstance(thing, tuple):
        return tuple(changes.get(str(i), item) for i, item in enumerate(thing))  # type: ignore[return-value]
    return with_units(attrs.evolve(thing, **changes), units_of(thing))  # type: ignore[misc]


def _numbers_in(thing: object, where: str = "") -> Iterator[tuple[str, Number]]:
    for name, parameter in parameters_of(type(thing)).items():
        value = getattr(thing, name)
        if isinstance(parameter.domain, Number):
            yield where + name, parameter.domain
        elif isinstance(value, Parameterized):
            yield from _numbers_in(value, f"{where}{name}.")
        elif isinstance(value, Sequence):
            for number, item in enumerate(value):
                yield from _numbers_in(item, f"{where}{name}.{number}.")
