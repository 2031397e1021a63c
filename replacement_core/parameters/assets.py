"""Views of a parameterized object: as a row of assets, some of them, or in mpmath."""

import contextlib
import re
from collections.abc import Callable, Iterator
from typing import TypeVar

import mpmath
import numpy as np

from replacement_core.errors import UnsupportedError
from replacement_core.numerics import xp
from replacement_core.parameters import Numeric, Parameterized
from replacement_core.parameters.domains import in_precise_work

_MATH_DOMAIN = re.compile("math domain|expected a")
_SCALAR_CODE = re.compile("to Python scalars|truth value of an array|to a scalar index")

P = TypeVar("P", bound=Parameterized)


def flattened(thing: P, shape: tuple[int, ...]) -> P:
    """`thing` with its arrays broadcast to `shape` and laid in one row. Scalars stay scalars."""

    def flatten(value: Numeric, list_axes: int) -> Numeric:
        if getattr(value, "ndim", 0) <= list_axes:
            return value
        lists = value.shape[value.ndim - list_axes :]
        return np.broadcast_to(value, shape + lists).reshape(-1, *lists)

    return thing._transformed(flatten)


def take(thing: P, rows: Numeric) -> P:
    """Some assets of a flattened `thing`; an integer gives that asset, with plain floats."""

    def select(value: Numeric, list_axes: int) -> Numeric:
        if getattr(value, "ndim", 0) <= list_axes:
            return value
        chosen = value[rows]
        return chosen if chosen.ndim else chosen.item()

    return thing._transformed(select)


def handed_back(shape: tuple[int, ...], *rows: Numeric) -> list[Numeric]:
    """Rows of results as read-only arrays in the assets' shape; for one asset, as plain values."""
    arrays = [row.reshape(shape) for row in rows]
    for array in arrays:
        array.flags.writeable = False
    return arrays if shape else [array.item() for array in arrays]


def collapsed(thing: P) -> P:
    """`thing` with each array whose entries are all alike replaced by that number."""

    def collapse(value: Numeric, list_axes: int) -> Numeric:
        if list_axes or not getattr(value, "ndim", 0) or np.any(value != value.flat[0]):
            return value
        return value.flat[0].item()

    return thing._transformed(collapse)


def precise(thing: P) -> P:
    """One asset with its numbers in mpmath, each read as the decimal that it prints as."""

    def convert(value: Numeric, list_axes: int) -> Numeric:
        if list_axes:
            return np.array([xp.to_precise(item) for item in value], dtype=object)
        return xp.to_precise(value)

    return thing._transformed(convert)


@contextlib.contextmanager
def at_digits(thing: P, digits: int) -> Iterator[P]:
    """Work on one asset in mpmath, at this precision."""
    token = in_precise_work.set(True)
    try:
        with mpmath.workdps(digits):
            yield precise(thing)
    finally:
        in_precise_work.reset(token)


def floats(thing: P) -> P:
    """The reverse of `precise`."""
    return thing._transformed(lambda value, lists: value.astype(float) if lists else float(value))


def holds_precise(thing: Parameterized) -> bool:
    """Whether the numbers of `thing` are mpmath's."""
    found = []

    def note(value: Numeric, list_axes: int) -> Numeric:
        found.append(xp.is_precise(value.flat[0] if list_axes else value))
        return value

    thing._transformed(note)
    return any(found)


def looped(thing: P, formula: Callable[[P, float], Numeric], at: Numeric) -> tuple[Numeric, ...]:
    """A formula for one asset and one number, applied to arrays of both.

    It may give several numbers, or none where its arithmetic breaks down: they are then NaN.
    """
    shape = np.broadcast_shapes(thing.asset_shape, np.shape(at))
    row = flattened(thing, shape)
    found = []
    for index, value in enumerate(np.broadcast_to(at, shape).ravel().tolist()):
        try:
            answer = formula(take(row, index) if thing.asset_shape else thing, value)
            found.append(np.array(answer, dtype=float).ravel())
        except (OverflowError, ZeroDivisionError, ValueError) as error:
            if isinstance(error, ValueError) and not _MATH_DOMAIN.search(str(error)):
                raise
            found.append(np.full(1, np.nan))
    columns = np.array(np.broadcast_arrays(*found)).T if found else np.zeros((1, 0))
    return tuple(column.reshape(shape)[()] for column in columns)


def refuse_scalar_code(error: Exception, name: str) -> None:
    """Give the remedy if `error` came from handing an array to code written for one number."""
    if _SCALAR_CODE.search(str(error)):
        raise UnsupportedError(
            f"{name} cannot take arrays ({error}). "
            "Write it with NumPy, or set `scalar = True` on the class."
        ) from error
