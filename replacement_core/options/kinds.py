"""The kinds of value that options take, whether as a flag's text or as a Python object."""

import math
import os
from collections.abc import Callable, Mapping
from numbers import Integral, Real
from typing import Any

import attrs
import numpy as np

from replacement_core.errors import InputError
from replacement_core.messages import brief, message
from replacement_core.options.series import parse_series
from replacement_core.parameters.schemas import Schema
from replacement_core.syntax import parse_value
from replacement_core.units import LONGEST_NAME

# Any single value is read as text, even a TOML date, for which JSON has no type.
_SINGLE = {"not": {"type": ["array", "object"]}}
_SEVERAL = {"not": {"type": "object"}, "items": _SINGLE}


@attrs.frozen(eq=False)
class Kind:
    """How one kind of value is shown in help, stated in JSON Schema, and read."""

    placeholder: str
    schema: Schema
    read: Callable[[Any, str], Any] = lambda value, _option: value
    """It is given the value and, for its refusals, the option. If the kind `repeats`, the value
    is the list of all its texts. An object that is no text is mostly left to its user to check."""
    repeats: bool = False
    type: Callable[[str], Any] = str


def _refusal(option: str, rule: str, value: object) -> InputError:
    return InputError(message("{} {}, got {}", option, rule, brief(value)))


def _parsed(value: Any) -> Any:
    return parse_value(value) if isinstance(value, str) else value


def _switch(value: Any, option: str) -> bool:
    if not isinstance(switch := _parsed(value), bool | np.bool_):
        raise _refusal(option, "must be true or false", value)
    return bool(switch)


def _number(value: Any, option: str) -> float:
    number = _parsed(value)
    if isinstance(number, bool) or not isinstance(number, Real) or number != number:
        raise _refusal(option, "must be a number", value)
    return int(number) if isinstance(number, Integral) else float(number)


def _decision(value: Any, option: str) -> float:
    return math.inf if isinstance(value, str) and value == "never" else _number(value, option)


def _path(value: Any, option: str) -> Any:
    if not isinstance(value, str | os.PathLike):
        raise _refusal(option, "must be a file's name", value)
    return value


def _pairs(texts: list[str], option: str, form: str) -> Mapping[str, str]:
    pairs = {}
    for text in texts:
        name, equals, value = text.partition("=")
        if not equals or name in pairs:
            raise _refusal(option, f"takes {form}, once for each name", text)
        pairs[name] = value
    return pairs


def _held_values(texts: list[str], option: str) -> Any:
    _pairs(texts, option, "NAME=VALUE, such as shape=2")
    return parse_value(f"{{{', '.join(texts)}}}")


def _ranges(texts: list[str], option: str) -> Mapping[str, str]:
    return _pairs(texts, option, "NAME=LOW..HIGH, such as opportunity_age=0..20")


def _grid(texts: list[str], option: str) -> dict[str, list[Any]]:
    pairs = _pairs(texts, option, "NAME=VALUES, such as failure_cost=2,5")
    return {name: parse_series(values) for name, values in pairs.items()}


def _percentages(value: Any, option: str) -> Any:
    if not isinstance(value, str):
        return [value] if isinstance(value, Real) else value
    try:
        return [float(part.strip().lstrip("Bb").removesuffix("%")) for part in value.split(",")]
    except ValueError:
        raise _refusal(option, "takes percentages, such as 0.1,5", value) from None


_NUMBERS = {"type": ["number", "array", "string"], "items": {"type": "number"}}
_TABLE = {"type": "object"}

SWITCH = Kind("", {"type": "boolean"}, _switch)
INTEGER = Kind("N", {"type": "integer"}, _number, type=int)
NUMBER = Kind("X", {"type": "number"}, _number, type=float)
POSITIVE = Kind("N", {"type": "number", "exclusiveMinimum": 0}, _number, type=float)
DECISION = Kind("NUMBER", {"anyOf": [{"type": "number"}, {"enum": ["inf", "never"]}]}, _decision)
PERCENTAGES = Kind("P,P", _NUMBERS, _percentages)
AMOUNTS = Kind("X[,X...]", _NUMBERS)
NAME = Kind("NAME", {"type": "string"})
UNIT = Kind("UNIT", {"type": "string", "pattern": r"^\s*[^\s\d]", "maxLength": LONGEST_NAME})
SOURCE = Kind("FILE", {"type": "string"})  # in Python, a data frame too
DESTINATION = Kind("FILE", {"type": "string"}, _path)
TEXT = Kind("X", _SINGLE)
ROLE = Kind("COLUMN", _SINGLE)  # the column that holds one of the figures of a life
TEXTS = Kind("VALUE", _SEVERAL, repeats=True)
BY_COLUMN = Kind("COLUMN[=X]", {"items": _SINGLE, "additionalProperties": _SEVERAL}, repeats=True)
HELD_VALUES = Kind("NAME=VALUE", _TABLE, _held_values, repeats=True)
RANGES = Kind("NAME=LOW..HIGH", _TABLE, _ranges, repeats=True)
GRID = Kind("NAME=VALUES", _TABLE, _grid, repeats=True)
BOUNDS = Kind("TEXT", {"type": ["string", "array"]}, repeats=True)
