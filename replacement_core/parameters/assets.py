"""Reshaping, selecting and looping over the assets of an object whose parameters are arrays."""

import re
from collections.abc import Callable
from typing import Any, Protocol, TypeVar

import numpy as np

from replacement_core.errors import UnsupportedError
from replacement_core.numerics.arrays import Array, Numeric
from replacement_core.parameters.declarations import transformed

_MATH_DOMAIN = re.compile("math domain|expected a")
_SCALAR_CODE = re.compile(
    "to Python scalars|truth value of an array|to a scalar index|be interpreted as an integer"
)


class HasAssets(Protocol):
    @property
    def asset_shape(self) -> tuple[int, ...]: ...


P = TypeVar("P", bound=HasAssets)


def flattened(thing: P, shape: tuple[int, ...]) -> P:
    """`thing` with its arrays broadcast to `shape` and laid in one row. Scalars stay scalars."""

    def flatten(value: Any, list_axes: int) -> Any:
        if getattr(value, "ndim", 0) <= list_axes:
            return value
        lists = value.shape[value.ndim - list_axes :]
        return np.broadcast_to(value, shape + lists).reshape(-1, *lists)

    return transformed(thing, flatten)


def take(thing: P, rows: int | slice | list[int] | Array) -> P:
    """Some assets of a flattened `thing`; an integer gives that asset, with plain floats."""

    def select(value: Any, list_axes: int) -> Any:
        if getattr(value, "ndim", 0) <= list_axes:
            return value
        chosen = value[rows]
        return chosen if chosen.ndim else chosen.item()

    return transformed(thing, select)


def handed_back(shape: tuple[int, ...], *rows: Array) -> list[Any]:
    """Rows of results as read-only arrays in the assets' shape; for one asset, as plain values."""
    arrays = [row.reshape(shape) for row in rows]
    for array in arrays:
        array.flags.writeable = False
    return arrays if shape else [array.item() for array in arrays]


def collapsed(thing: P) -> P:
    """`thing` with each array whose entries are all alike replaced by that number."""

    def collapse(value: Any, list_axes: int) -> Any:
        if list_axes or not getattr(value, "ndim", 0) or np.any(value != value.flat[0]):
            return value
        return value.flat[0].item()

    return transformed(thing, collapse)


def columns_of(thing: P) -> Array:
    """The numbers that differ among the assets of a flattened `thing`, with a row for each."""
    found = [np.zeros((*thing.asset_shape, 0))]

    def note(value: Any, list_axes: int) -> Any:
        if getattr(value, "ndim", 0) > list_axes:
            found.append(value.reshape(len(value), -1))
        return value

    transformed(thing, note)
    return np.hstack(found)


def looped(thing: P, formula: Callable[[P, float], object], at: Numeric) -> tuple[Array, ...]:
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
