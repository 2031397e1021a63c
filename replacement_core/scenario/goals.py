"""Building a model with its goal and units, though a parameter to be chosen may have no value."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from replacement_core.errors import InputError
from replacement_core.model import ReplacementModel
from replacement_core.parameters import chosen_of, parameters_of
from replacement_core.scenario.building import build
from replacement_core.scenario.keys import split_goal, split_units
from replacement_core.scenario.paths import assigned, split_path
from replacement_core.solve.goal import Goal, with_goal
from replacement_core.solve.stated_units import with_units


def built_with_goal(
    cls: type[ReplacementModel], values: Mapping[str, Any], goal: Goal
) -> ReplacementModel:
    """The model, whose `optimize` pursues the goal. A value that is to be chosen may be absent."""
    goal = goal.checked_for(cls)
    refusals = []
    for stand_ins in _with_stand_ins(cls, values, goal):
        try:
            return with_goal(build(cls, stand_ins), goal)
        except InputError as error:
            refusals.append(error)
    raise refusals[0]


def build_model(cls: type[ReplacementModel], values: Mapping[str, Any]) -> ReplacementModel:
    rest, units = split_units(values, parameters_of(cls))
    return with_units(built_with_goal(cls, *split_goal(rest, parameters_of(cls))), units)


def _with_stand_ins(
    cls: type[ReplacementModel], values: Mapping[str, Any], goal: Goal
) -> Iterator[Mapping[str, Any]]:
    """The values, completed in several ways, since the model may refuse some of a range."""
    absent = [one for one in goal.choose if one[0] not in chosen_of(cls) and _lacks(values, one[0])]
    for share in (0.5, 0, 1) if absent else (0,):
        complete = values
        for name, low, high in absent:
            value = low + share * (high - low if high < math.inf else 2)
            whole = math.ceil(value)
            complete = assigned(complete, split_path(name), whole if whole < high else value)
        yield complete


def _lacks(values: Any, name: str) -> bool:
    for step in split_path(name):
        if isinstance(values, Mapping):
            if step not in values:
                return True
            values = values[step]
        elif isinstance(values, list) and step in map(str, range(len(values))):
            values = values[int(step)]
        else:
            break
    return False
