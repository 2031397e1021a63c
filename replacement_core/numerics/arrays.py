"""The types of numbers, and helpers for arrays whose first axis is a list for each asset.

"Marks" are such lists of the points at which an integral is cut, or a grid is anchored.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]

Precise: TypeAlias = Any
"""An mpmath number. mpmath declares no types."""

if TYPE_CHECKING:

    class _List(Any, Protocol):  # type: ignore[misc]
        """A list of numbers. It becomes an array on the way in, so it may do what one does."""

        def __getitem__(self, index: int, /) -> "float | Array | _List": ...
        def __contains__(self, anything: object, /) -> bool: ...  # which text does not take
        def __reversed__(self) -> Iterator[object]: ...

    class Figure(float, Array):  # type: ignore[misc]
        """A float for one asset and an array for many. The caller knows which, so both pass."""

        def _with(self, other: "Numeric", /) -> "Figure": ...

        __add__ = __sub__ = __mul__ = __truediv__ = _with  # type: ignore[assignment]
        __radd__ = __rsub__ = __rmul__ = __rtruediv__ = _with  # type: ignore[assignment]

        def __eq__(self, other: object, /) -> Any: ...

        __ne__ = __lt__ = __le__ = __gt__ = __ge__ = __eq__

else:
    _List, Figure = list, float | Array

Numeric: TypeAlias = float | Array | _List
"""A number, or an array of them that broadcasts over assets. An mpmath number passes as a float."""

Flags: TypeAlias = bool | NDArray[np.bool_] | Any
"""Yes or no for each asset. `Any` lets a plugin annotate its own as `Numeric`."""

Function: TypeAlias = Callable[[Any], Any]
"""A formula in one variable, which answers in the arithmetic and the shape that it is given."""


def aligned(marks: Array, ndim: int) -> Array:
    """A list of marks, padded after its first axis to broadcast with `ndim` dimensions."""
    return marks.reshape(len(marks), *[1] * (ndim + 1 - marks.ndim), *marks.shape[1:])


def stacked(marks: Sequence[Array], shape: tuple[int, ...] | None = None) -> Array:
    """Lists of marks joined along their first axis. The others broadcast to `shape`, if given."""
    if shape is None:
        shape = np.broadcast_shapes(*{m.shape[1:] for m in marks})
    return np.concatenate(
        [np.broadcast_to(aligned(m, len(shape)), (len(m), *shape)) for m in marks]
    )


def distinct_rows(table: Array) -> Array:
    """Each column sorted, without the rows that repeat the one before."""
    table = np.sort(table, axis=0)
    return floats(table[np.append(True, (table[1:] != table[:-1]).any(axis=1))])


def in_columns(values: Array, column: Array, width: int, fill: float) -> Array:
    """Each value of the last axis in its `column` of a table. Short columns end in `fill`."""
    order = np.argsort(column, kind="stable")
    column = column[order]
    place = np.arange(len(column)) - np.searchsorted(column, column)
    table = np.full((*values.shape[:-1], place.max(initial=0) + 1, width), fill)
    table[..., place, column] = values[..., order]
    return table


def last_finite(marks: Array) -> Array:
    """The greatest finite mark of a list, or 0."""
    return np.asarray(np.max(marks, axis=0, initial=0, where=np.isfinite(marks)))


def floats(value: object) -> Array:
    return np.asarray(value, dtype=float)


def figure(value: Any) -> Figure:
    """An array as it is, and a single number as a plain one."""
    plain: Figure = value if np.ndim(value) else np.asarray(value).item()
    return plain
