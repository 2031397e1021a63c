"""Copies of an example with one parameter changed, at any depth."""

import contextlib
import functools
import math
from collections.abc import Callable, Iterator
from typing import Any

import attrs
import numpy as np

from replacement_core.errors import InputError
from replacement_core.lifetimes import Discretized, Lifetime, LogNormal, Mixture, Weibull
from replacement_core.parameters import Domain, Number, Numbers, Parameterized, parameters_of


@attrs.frozen(kw_only=True)
class Slot:
    """One parameter of an example, and the way to give it another value."""

    name: str
    domain: Domain
    value: Any
    set: Callable[[Any], Any]

    def tried(self, *values: Any) -> Iterator[tuple[Any, Any]]:
        """Each of these values that is accepted, with the example that then results."""
        for value in values:
            with contextlib.suppress(InputError):
                yield value, self.set(value)

    def neighbour(self) -> Any:
        """Another value that the parameter may take, near its own; None if there is none."""
        if isinstance(self.domain, Numbers):
            integer = self.domain.entry.integer
        elif isinstance(self.domain, Number):
            integer = self.domain.integer
        else:
            return None
        if integer:
            near = self.value + 1, self.value - 1
        elif np.any(self.value):
            near = self.value * 1.07, self.value * 0.93
        else:
            near = self.value + 1e-3, self.value - 1e-3
        return next(self.tried(*near), (None,))[0]


def slots(
    thing: Any, prefix: str = "", rebuild: Callable[[Any], Any] = lambda whole: whole
) -> Iterator[Slot]:
    """The parameters of `thing` and of its parts."""

    def with_value(name: str, value: Any) -> Any:
        return rebuild(attrs.evolve(thing, **{name: value}))

    def with_item(name: str, index: int, item: Any) -> Any:
        items = getattr(thing, name)
        return with_value(name, (*items[:index], item, *items[index + 1 :]))

    for name, parameter in parameters_of(type(thing)).items():
        value, setter = getattr(thing, name), functools.partial(with_value, name)
        yield Slot(name=prefix + name, domain=parameter.domain, value=value, set=setter)
        if isinstance(value, Parameterized):
            yield from slots(value, f"{prefix}{name}.", setter)
        for index, item in enumerate(value if isinstance(value, tuple) else ()):
            if isinstance(item, Parameterized):
                setter = functools.partial(with_item, name, index)
                yield from slots(item, f"{prefix}{name}[{index}].", setter)


def extreme_variants(thing: Any) -> Iterator[tuple[str, Any]]:
    """The example with other shapes of hazard, and with each number far larger and smaller."""
    for slot in slots(thing):
        if isinstance(slot.value, Lifetime):
            for shape, law in _other_hazards(slot.value).items():
                yield from ((f"{slot.name} = {shape}", copy) for _, copy in slot.tried(law))
        elif isinstance(slot.domain, Number) and "." not in slot.name and slot.value:
            for value, copy in slot.tried(slot.value * 10, slot.value / 10):
                yield f"{slot.name} = {value:g}", copy


def _other_hazards(like: Lifetime) -> dict[str, Lifetime]:
    median = float(like.quantile(0.5))
    humps = (Weibull(shape=6, scale=0.4 * median), Weibull(shape=5, scale=1.5 * median))
    laws = {
        "a mixture of a weak and a strong population": Mixture(
            components=humps, weights=[0.3, 0.7]
        ),
        "a lognormal law": LogNormal(mu=math.log(median), sigma=0.6),
        "a law with a falling hazard": Weibull(shape=0.8, scale=median),
    }
    return {k: Discretized(lifetime=v, step=1) if like.discrete else v for k, v in laws.items()}
