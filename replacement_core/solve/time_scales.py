"""The lifetimes and waits inside a model, which tell its time scales."""

import functools
import math
from collections.abc import Iterator

import numpy as np

from replacement_core.lifetimes import Lifetime, fallbacks
from replacement_core.numerics import xp
from replacement_core.numerics.arrays import Array, Numeric, aligned
from replacement_core.numerics.discounting import discount_marks
from replacement_core.opportunities import Opportunity
from replacement_core.parameters import Parameterized, parts_of, remembered
from replacement_core.solve.protocol import Model


def laws_in(value: object) -> Iterator[Lifetime]:
    if isinstance(value, Lifetime):
        yield value
    elif isinstance(value, Opportunity):
        yield value.wait
    elif isinstance(value, tuple | Parameterized):
        for part in value if isinstance(value, tuple) else parts_of(value):
            yield from laws_in(part)


@remembered
def laws_of(model: Model) -> list[tuple[Lifetime, bool]]:
    """Every law, with True for a lifetime and False for an opportunity's wait. Waits come last."""
    laws = [
        (law, not isinstance(part, Opportunity))
        for part in parts_of(model)
        for law in laws_in(part)
    ]
    return sorted(laws, key=lambda pair: not pair[1])


def scaling_laws(model: Model) -> list[tuple[Lifetime, bool]]:
    """The laws that set the scale of the decision; none does for a count or a threshold."""
    return [] if model.decision.time is False else laws_of(model)


def typical_life(model: Model) -> Numeric:
    """The median of the first law; NaN if there is none."""
    laws = laws_of(model)
    return fallbacks.median(laws[0][0]) if laws else math.nan


@remembered
def last_known_age(model: Model) -> Numeric:
    """The age past which the cumulative hazard of some lifetime is not known."""
    known = (fallbacks.last_known_age(law) for law, counts_age in laws_of(model) if counts_age)
    return functools.reduce(xp.minimum, [math.inf, *known])


def integration_marks(model: Model, age: Numeric) -> list[Array]:
    """The times, counted from `age`, at which an integral or a sum is cut."""
    marks = discount_marks(model.force_of_interest)
    for law, counts_age in laws_of(model):
        listed = fallbacks.cuts_of(law)
        if counts_age and xp.is_precise(age):  # a kink must be cut at to every digit
            listed = np.array([xp.to_precise(mark) - age for mark in listed.ravel()])
        elif counts_age and np.any(age):
            with np.errstate(invalid="ignore"):
                listed = aligned(listed, max(np.ndim(age), listed.ndim - 1)) - age
        marks.append(listed)
    return marks
