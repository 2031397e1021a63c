"""The fields that hold numbers: one, a list, or one that the optimizer chooses."""

import math
from collections.abc import Sequence
from typing import Any, get_args

from replacement_core.errors import PluginError, unknown_name
from replacement_core.parameters.declarations import REQUIRED, declare
from replacement_core.parameters.domains import Chosen, Dimension, Number, Numbers


def number(
    meaning: str,
    *,
    default: float = REQUIRED,
    at_least: float = -math.inf,
    above: float | None = None,
    at_most: float = math.inf,
    below: float | None = None,
    integer: bool = False,
    dimension: Dimension | None = None,
) -> Any:
    """A finite number, or an array with one for each asset.

    Args:
        meaning: What it is, in words that help and reports show.
        default: Its value if it is left out. Without one, it is required.
        at_least: The least value allowed.
        above: In place of `at_least`, a bound that is itself refused.
        at_most: The greatest value allowed.
        below: In place of `at_most`, a bound that is itself refused.
        integer: Whether only whole numbers are allowed.
        dimension: How a register's column in another unit is converted. A `"time"` runs on the
            lifetime's clock, and a `"rate"` is per unit of that. A `"downtime"` passes round the
            clock, however little a unit runs in a year, and a `"downtime-rate"` is per unit of
            that. `"money"` has no time in it.

    Examples:
        >>> import attrs
        >>> @attrs.frozen(kw_only=True)
        ... class Crew(rc.Parameterized):
        ...     size: rc.Numeric = rc.fields.number("people on call", at_least=1, integer=True)
        >>> Crew(size=0)
        Traceback (most recent call last):
        replacement_core.errors.InputError: size must be a whole number >= 1, got 0
    """
    bounds = _bounds(at_least, above, at_most, below, integer)
    return declare(meaning, Number(**bounds, dimension=_checked(dimension)), default)


def numbers(
    meaning: str,
    *,
    default: Sequence[float] = REQUIRED,
    at_least: float = -math.inf,
    above: float | None = None,
    at_most: float = math.inf,
    below: float | None = None,
    integer: bool = False,
) -> Any:
    """A list of up to 1,000 numbers, along the last axis. Read it with `xp.entry`.

    `meaning` and `default` are as for `number`. So are `at_least`, `above`, `at_most`, `below`
    and `integer`, which hold for each entry.
    """
    entry = Number(**_bounds(at_least, above, at_most, below, integer))
    return declare(meaning, Numbers(entry=entry), default)


def chosen(
    meaning: str,
    *,
    at_least: float = 0,
    at_most: float = math.inf,
    integer: bool = False,
    advice: str = "",
    never: str = "",
    least: str = "",
    dimension: Dimension | None = None,
) -> Any:
    """A second decision: the optimizer chooses it if it is left out, and holds it if it is given.

    A model may have three.

    Args:
        meaning: What it is, in words that help and reports show.
        at_least: The least value.
        at_most: The greatest value. Without it, `inf` is one of the values, and the formulas
            must take that.
        integer: Whether only whole numbers are allowed.
        advice: The instruction, with `{}` for the value.
        never: The instruction for `inf`.
        least: The instruction for the least value, if `advice` would read badly there. With `{}`
            for the model's decision, it takes the place of that one's instruction too.
        dimension: As for `number`.
    """
    if not -math.inf < at_least <= at_most:
        raise PluginError(f"a chosen parameter needs a range, got {at_least:g} to {at_most:g}")
    bounds = _bounds(at_least, None, at_most, None, integer)
    domain = Chosen(
        **bounds, advice=advice, never=never, least=least, dimension=_checked(dimension)
    )
    return declare(meaning, domain, None)


def _checked(dimension: Dimension | None) -> Dimension | None:
    if dimension is not None and dimension not in get_args(Dimension):
        raise PluginError(str(unknown_name("dimension", dimension, get_args(Dimension))))
    return dimension


def _bounds(
    at_least: float, above: float | None, at_most: float, below: float | None, integer: bool
) -> dict[str, Any]:
    return {
        "low": at_least if above is None else above,
        "low_open": above is not None,
        "high": at_most if below is None else below,
        "high_open": below is not None,
        "integer": integer,
    }
