"""The values that a parameter may take: how they are checked, described and stored."""

import math
import sys
from collections.abc import Callable
from typing import Any, Literal, TypeAlias

import attrs
import numpy as np

from replacement_core.errors import InputError
from replacement_core.messages import brief
from replacement_core.numerics import precision, xp
from replacement_core.numerics.arrays import Array
from replacement_core.parameters.blame import dotted
from replacement_core.parameters.schemas import Definitions, Schema, any_case

Transform: TypeAlias = Callable[[Any, int], Any]
"""Maps a numeric value, given how many of its last axes are lists rather than assets."""

Dimension: TypeAlias = Literal["time", "rate", "downtime", "downtime-rate", "money"]
"""How a number changes with the unit of time; `number` explains each."""

_SUM_TOLERANCE = 1e-9  # shares such as thirds are typed to ten digits or so
_INFINITE = ("inf", "never")


class Domain:
    """The values that a parameter may take, and how they are stored."""

    type_name: str
    takes_other_keys = False
    """Whether a scenario spreads this table's entries among the other parameters."""

    def convert(self, name: str, value: Any) -> Any:
        raise NotImplementedError

    def describe(self) -> str:
        raise NotImplementedError

    def schema(self, definitions: Definitions) -> Schema:
        """The JSON Schema of the values as a scenario spells them."""
        raise NotImplementedError

    def to_data(self, value: Any) -> Any:
        return value

    def transform(self, value: Any, function: Transform) -> Any:
        return value

    def refuse(self, name: str, value: object, where: str = "") -> InputError:
        message = f"{name} must be {self.describe()}, got {brief(value)}{where}"
        return InputError(message, field=dotted(name))

    def floats(self, name: str, value: Any) -> Array:
        """A read-only copy of `value` as floats; text and booleans are not numbers."""
        try:
            given = np.asarray(value)
            is_numeric = given.dtype.kind in "iuf" or (
                given.dtype.kind == "O" and not any(isinstance(v, str | None) for v in given.flat)
            )
            if not is_numeric or given.size == 0:
                raise self.refuse(name, value, "" if given.size else ", which is empty")
            numbers = given.astype(float)
        except (TypeError, ValueError, OverflowError):
            raise self.refuse(name, value) from None
        numbers.flags.writeable = False
        return numbers

    def all_inside(self, name: str, numbers: Array, inside: Array) -> Array:
        """The numbers, unless one is not `inside` the domain."""
        if not inside.all():
            index = np.argwhere(~inside)[0].tolist()
            raise self.refuse(name, numbers[tuple(index)].item(), f" at index {index}")
        return numbers


@attrs.frozen(kw_only=True)
class Number(Domain):
    """A finite number, or an array of them, between bounds that may be open or closed."""

    low: float = -math.inf
    high: float = math.inf
    low_open: bool = False
    high_open: bool = False
    integer: bool = False
    dimension: Dimension | None = None

    @property
    def type_name(self) -> str:  # type: ignore[override]
        return "integer" if self.integer else "number"

    def contains(self, value: Any) -> Any:
        above = value > self.low if self.low_open else value >= self.low
        below = value < self.high if self.high_open else value <= self.high
        inside = above & below & (abs(value) < math.inf)
        return inside & (value % 1 == 0) if self.integer else inside

    def convert(self, name: str, value: Any) -> Any:
        if type(value) is float and not self.integer and self.contains(value):
            return value
        if xp.is_precise(value) and precision.is_working() and self.contains(value):
            return value  # an object that a formula builds keeps its digits
        numbers = self.floats(name, value)
        with np.errstate(invalid="ignore"):
            inside = self.contains(numbers if numbers.ndim else float(numbers))
        if numbers.ndim == 0:
            if not inside:
                raise self.refuse(name, np.asarray(value).item())
            return int(numbers) if self.integer and numbers < math.inf else float(numbers)
        return self.all_inside(name, numbers, inside)

    def describe(self) -> str:
        bounds = []
        if self.low > -math.inf:
            bounds.append(f"{'>' if self.low_open else '>='} {self.low:g}")
        if self.high < math.inf:
            bounds.append(f"{'<' if self.high_open else '<='} {self.high:g}")
        noun = "a whole number" if self.integer else "a finite number"
        return f"{noun} {' and '.join(bounds)}".strip()

    def schema(self, definitions: Definitions) -> Schema:
        """Arrays of assets nest to any depth, so their entries refer back to this schema."""
        low = f"{'above' if self.low_open else 'from'}_{float(self.low)}"
        high = f"{'below' if self.high_open else 'to'}_{float(self.high)}"
        name = f"{type(self).__name__.lower()}.{self.type_name}_{low}_{high}"
        entries = definitions.shared(name, lambda: self.schema(definitions))
        return {**self._scalar_schema(), "minItems": 1, "items": entries}

    def _scalar_schema(self) -> Schema:
        schema: Schema = {"type": [self.type_name, "array"]}
        if self.low > -math.inf:
            schema["exclusiveMinimum" if self.low_open else "minimum"] = float(self.low)
        if self.high < math.inf:
            schema["exclusiveMaximum" if self.high_open else "maximum"] = float(self.high)
        return schema

    def to_data(self, value: Any) -> Any:
        return value.tolist() if isinstance(value, np.ndarray) else value

    def transform(self, value: Any, function: Transform) -> Any:
        new = function(value, 0)
        # Code for one asset may count with a whole number that came out of an array of floats.
        return int(new) if self.integer and type(new) is float and new.is_integer() else new


CHANCE = Number(low=0, high=1)


@attrs.frozen(kw_only=True)
class Chosen(Number):
    """A number that the optimizer fills in if it is None. Without a greatest, it may be `inf`."""

    advice: str = ""
    never: str = ""
    least: str = ""

    def contains(self, value: Any) -> Any:
        return super().contains(value) | ((value == math.inf) & (self.high == math.inf))

    def convert(self, name: str, value: Any) -> Any:
        if value is None:
            return None
        if isinstance(value, list | tuple):
            value = [_unspelt(item) for item in value]
        return super().convert(name, _unspelt(value))

    def describe(self) -> str:
        described = super().describe()
        return described if self.high < math.inf else f"{described.replace('finite ', '')}, or inf"

    def _scalar_schema(self) -> Schema:
        schema = super()._scalar_schema()
        if self.high < math.inf:
            return schema | {"type": [*schema["type"], "null"]}
        if self.integer:  # TOML's own inf is a number, but not a whole one
            finite = {"type": "number", "maximum": sys.float_info.max}
            schema |= {"if": finite, "then": {"type": "integer"}}
        words = {"pattern": f"^{any_case(_INFINITE)}$", "examples": list(_INFINITE)}
        return schema | {"type": ["number", "array", "string", "null"], **words}

    def to_data(self, value: Any) -> Any:
        return None if value is None else _spelt(super().to_data(value))

    def transform(self, value: Any, function: Transform) -> Any:
        return None if value is None else super().transform(value, function)


def _spelt(data: Any) -> Any:
    """JSON has no infinite number."""
    if isinstance(data, list):
        return [_spelt(item) for item in data]
    return "inf" if data == math.inf else data


def _unspelt(data: Any) -> Any:
    if isinstance(data, list):
        return [_unspelt(item) for item in data]
    return math.inf if isinstance(data, str) and data.lower() in _INFINITE else data


@attrs.frozen(kw_only=True)
class _List(Domain):
    """A list of numbers along the last axis; any other axes are assets."""

    entry: Number
    longest: int = 1000
    type_name = "list"

    def schema(self, definitions: Definitions) -> Schema:
        for_one_asset = {"items": {"type": "number"}}
        limit = {"if": for_one_asset, "then": {"maxItems": self.longest}}
        entries = self.entry.schema(definitions)["items"]
        return {"type": "array", "minItems": 1, "items": entries, **limit}

    def to_data(self, value: Any) -> Any:
        return value.tolist()

    def transform(self, value: Any, function: Transform) -> Any:
        return function(value, 1)

    def _check_length(self, name: str, numbers: Array) -> None:
        if (length := numbers.shape[-1]) > self.longest:
            message = f"{name} may have {self.longest:,} entries at most, got {length:,}"
            raise InputError(message, field=name)


@attrs.frozen(kw_only=True)
class Numbers(_List):
    """A list with each number in the domain `entry`."""

    def convert(self, name: str, value: Any) -> Any:
        numbers = self.floats(name, value)
        if numbers.ndim == 0:
            raise self.refuse(name, value, "; a list of one is written in brackets")
        self._check_length(name, numbers)
        inside = self.entry.contains(np.nan_to_num(numbers)) & np.isfinite(numbers)
        return self.all_inside(name, numbers, inside)

    def describe(self) -> str:
        return f"a list with each entry {self.entry.describe()}"

    def schema(self, definitions: Definitions) -> Schema:
        text = {"type": ["array", "string"], "pattern": r"^[-+\d.eE/,\[\]\s]+$"}
        return super().schema(definitions) | text


@attrs.frozen(kw_only=True)
class Probabilities(_List):
    """Probabilities along the last axis, which sum to 1."""

    entry: Number = CHANCE
    longest: int = 100_000

    def convert(self, name: str, value: Any) -> Any:
        numbers = self.floats(name, value)
        if numbers.ndim == 0 or not ((numbers >= 0) & (numbers <= 1)).all():
            raise self.refuse(name, numbers.tolist())
        self._check_length(name, numbers)
        sums = numbers.sum(axis=-1).ravel()
        worst = sums[np.argmax(abs(sums - 1))]
        if abs(worst - 1) > _SUM_TOLERANCE:
            raise self.refuse(name, numbers.tolist(), f", whose sum is {worst:.12g}")
        return numbers

    def describe(self) -> str:
        return "a list of probabilities that sum to 1"
