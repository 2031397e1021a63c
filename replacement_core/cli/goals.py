"""The flags that say what to choose, optimize and require."""

from collections.abc import Container, Iterator, Mapping, Sequence
from typing import Any

import attrs

from replacement_core.errors import InputError
from replacement_core.messages import brief
from replacement_core.scenario import Scenario, format_value
from replacement_core.scenario.goals import goal_keys
from replacement_core.solve.goal import LONG, goal_entries

REPEATABLE_GOALS = {prefix + word for prefix in ("", LONG) for word in ("choose", "require")}
GOAL_HELP = {
    "choose": ("NAME=LOW..HIGH", "Optimize this parameter too, within the range. Up to three."),
    "maximize": ("MEASURE", "Seek the most of a measure, in place of the least cost."),
    "minimize": ("MEASURE", "Seek the least of a measure."),
    "require": ("TEXT", "A bound, in quotes, such as 'availability>=0.97'. May be repeated."),
}

_DIRECTIONS = {"maximize", "minimize"}


def with_goal_flags(
    scenario: Scenario,
    flags: Mapping[str, str],
    repeats: Mapping[str, Sequence[str]],
    parameters: Container[str],
) -> tuple[Scenario, dict[str, str]]:
    """Apply these flags, each in place of the scenario's key, and return the other flags.

    A flag that gives a value to a parameter overrides the scenario's range for it.
    """
    keys = goal_keys(parameters)
    asked: dict[str, Any] = {}
    for key in filter(flags.__contains__, keys):
        texts = [*asked.get(keys[key], ()), *repeats[key]]
        asked[keys[key]] = flags[key] if keys[key] in _DIRECTIONS else texts
    if "choose" in asked:
        asked["choose"] = _ranges(asked["choose"])
    replaced = asked.keys() | (_DIRECTIONS if asked.keys() & _DIRECTIONS else set())
    values = {key: value for key, value in scenario.values.items() if keys.get(key) not in replaced}
    for key in (key for key in values if keys.get(key) == "choose"):
        if isinstance(values[key], Mapping):
            values[key] = {name: ends for name, ends in values[key].items() if name not in flags}
    values |= {word if word in keys else LONG + word: value for word, value in asked.items()}
    rest = {key: text for key, text in flags.items() if key not in keys}
    return attrs.evolve(scenario, values=values), rest


def goal_flags(model: object) -> Iterator[tuple[str, str]]:
    """The names and texts of the flags that state a loaded model's goal."""
    for key, value in goal_entries(model).items():
        if isinstance(value, dict):
            value = [
                f"{name}={'..'.join(map(format_value, map(float, ends)))}"
                for name, ends in value.items()
            ]
        yield from ((key, text) for text in ([value] if isinstance(value, str) else value))


def _ranges(texts: Sequence[str]) -> dict[str, str]:
    ranges = {}
    for text in texts:
        name, equals, ends = text.partition("=")
        if not equals or name in ranges:
            raise InputError(
                "--choose takes NAME=LOW..HIGH, once for each name, as in opportunity_age=0..20; "
                f"got {brief(text)}",
                field="choose",
            )
        ranges[name] = ends
    return ranges
