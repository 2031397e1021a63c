"""Figures as people and programs read them."""

import enum
import json
import math
import re
from typing import Any, SupportsFloat

import numpy as np

from replacement_core.numerics import xp


def number(figure: SupportsFloat, digits: int = 5) -> str:
    """A figure for reading: every whole digit, and otherwise so many significant ones."""
    value = float(figure)
    if math.isnan(value):
        return "-"
    if 10 ** (digits - 1) <= abs(value) < 1e15:
        return f"{value:.0f}"
    return f"{value:.{digits}g}"


def cell(figure: SupportsFloat, endless: str = "infinite") -> str:
    """A figure in a table, where "inf" would mean nothing to most readers."""
    value = float(figure)
    if math.isinf(value):
        return endless if value > 0 else "-infinite"
    return number(value)


def grouped(figure: str) -> str:
    """A figure's text with commas between its thousands."""
    return re.sub(r"^(-?)(\d{4,})", lambda found: f"{found[1]}{int(found[2]):,}", figure)


def rounded(value: float, digits: int = 3) -> float:
    """To so many significant digits, whole ones too."""
    return float(f"{value:.{digits}g}")


def percent(share: SupportsFloat) -> str:
    """A share in per cent that is never rounded to 0 or to 100 unless it is so."""
    value = 100 * float(share)
    if math.isnan(value):
        return "-"
    if 0 < abs(value) < 0.1:
        return f"{value:.2g}%"
    if 99.95 <= value < 100:
        return ">99.9%"
    return f"{number(value, 3)}%" if abs(value) >= 1000 else f"{value:.1f}%"


def json_value(value: Any) -> Any:
    """Strict JSON: `None` for what is infinite or undefined. Other mpmath numbers stay."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: json_value(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [json_value(item) for item in value]
    if (isinstance(value, float) or xp.is_precise(value)) and not abs(value) < math.inf:
        return None
    return str(value) if isinstance(value, enum.StrEnum) else value


def listing(names: list[str], most: int = 30) -> str:
    """The first of some names, and how many more there are."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more or "none"


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def json_text(data: object) -> str:
    """Strict JSON: null stands for infinite and undefined numbers."""
    return json.dumps(json_value(data), indent=2, allow_nan=False)
