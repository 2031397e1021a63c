"""The values of a sweep as the command line spells them: `2,3,5`, `2:10:0.5`, `1:1000:x10`."""

import re
from decimal import Decimal
from typing import Any

from replacement_core.errors import InputError
from replacement_core.messages import brief
from replacement_core.syntax import DECIMAL, parse_values

MAX_POINTS = 10_000

_RANGE = re.compile(rf"({DECIMAL}) *: *({DECIMAL})(?: *: *(x?)({DECIMAL}))?", re.ASCII)


def parse_series(text: str) -> list[Any]:
    """Values and ranges with commas between them. A range includes its end if it meets it."""
    values: list[Any] = []
    for item in parse_values(text):
        is_range = isinstance(item, str) and re.match(r"[-+.\d][^:]*:", item)
        values += _expanded(item) if is_range else [item]
        if len(values) > MAX_POINTS:
            raise InputError(f"{brief(text)} has more than {MAX_POINTS:,} values")
    return values


def _expanded(text: str) -> list[Any]:
    match = _RANGE.fullmatch(text) if len(text) < 100 else None
    numbers = [match[1], match[2], match[4] or "1"] if match else []
    if not match or any(abs(float(number)) > 1e300 for number in numbers):
        raise InputError(
            f"a range is START:STOP, START:STOP:STEP or START:STOP:xFACTOR, got {brief(text)}"
        )
    # Decimals, so that 0.1:0.3:0.1 ends at 0.3 exactly.
    value, stop, step = (Decimal(repr(float(number))) for number in numbers)

    def following(value: Decimal) -> Decimal:
        return value * step if match[3] else value + step

    direction = following(value) - value
    if (
        not direction
        or direction * (stop - value) < 0
        or (match[3] and min(step, value * stop) <= 0)
    ):
        raise InputError(f"the range {brief(text)} never reaches its end")
    values: list[Any] = []
    while direction * (stop - value) >= 0 and len(values) <= MAX_POINTS:
        values.append(int(value) if value == int(value) and abs(value) < 1e15 else float(value))
        value = following(value)
    return values
