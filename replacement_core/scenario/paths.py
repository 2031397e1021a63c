"""Dotted names, such as `lifetime.shape` and `repairs.0.cost`, for values inside a scenario."""

import contextlib
from collections.abc import Mapping, Sequence
from typing import Any

from replacement_core.errors import InputError, UnsupportedError
from replacement_core.lifetimes import Lifetime, as_lifetime
from replacement_core.lifetimes.origins import origin_of
from replacement_core.messages import brief
from replacement_core.model import ReplacementModel
from replacement_core.opportunities import Opportunity
from replacement_core.parameters import Parameterized, Part, Parts, parameters_of
from replacement_core.parameters.blame import dotted
from replacement_core.parameters.declarations import ORIGIN
from replacement_core.solve.goal import goal_entries
from replacement_core.solve.stated_units import unit_entries
from replacement_core.syntax import MAX_DEPTH


def split_path(name: str) -> list[str]:
    """The steps of a dotted name. Hyphens count as underscores, and `[0]` as `.0`."""
    steps = dotted(str(name).strip()).replace("-", "_").split(".")
    if not all(steps) or len(steps) > MAX_DEPTH:
        raise InputError(f"{brief(name)} is not a parameter's name, such as lifetime.shape")
    return steps


def join_path(where: str, step: object) -> str:
    return f"{where}.{step}" if where else str(step)


def opened(part: Parameterized) -> dict[str, Any]:
    """An object as a table. It holds classes in place of names, so none need be registered."""
    table: dict[str, Any] = {}
    for name, parameter in parameters_of(type(part)).items():
        domain, value = parameter.domain, getattr(part, name)
        if domain.takes_other_keys:
            table |= value
        else:
            with contextlib.suppress(UnsupportedError):  # what has no plain form stays an object
                value = value if isinstance(domain, Part | Parts) else domain.to_data(value)
            table[name] = value
    if isinstance(part, ReplacementModel):
        table |= {"model": type(part), **goal_entries(part), **unit_entries(part)}
    elif isinstance(part, Lifetime | Opportunity):
        table["family"] = type(part)
    if origin := origin_of(part):
        table[ORIGIN] = origin
    return table


def assigned(holder: Any, steps: Sequence[str], value: Any, where: str = "") -> Any:
    """A copy of `holder` with `value` at the end of `steps`."""
    if not steps:
        return value
    step, inner = steps[0], join_path(where, steps[0])
    holder = as_lifetime(holder)  # a frozen scipy law
    if isinstance(holder, Parameterized):
        holder = opened(holder)
    if isinstance(holder, Mapping):
        return {**holder, step: assigned(holder.get(step, {}), steps[1:], value, inner)}
    if not isinstance(holder, list | tuple):
        raise InputError(f"cannot set {brief(inner)}: {where} has no parts", field=inner)
    if step not in map(str, range(len(holder))):
        raise InputError(
            f"cannot set {brief(inner)}: {where} is a list of {len(holder)}, numbered from 0",
            field=inner,
        )
    items = list(holder)
    items[int(step)] = assigned(items[int(step)], steps[1:], value, inner)
    return items
