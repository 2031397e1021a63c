"""The types of numbers, and lists of marks: breakpoints of integrals, along the first axis."""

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


def stacked(marks: Sequence[Array], shape: tuple[int, ...]) -> Array:
    """Lists of marks joined along their first axis, with the others broadcast to `shape`."""
    return np.concatenate(
        [np.broadcast_to(aligned(m, len(shape)), (len(m), *shape)) for m in marks]
    )


def last_finite(marks: Array) -> Array:
    """The greatest finite mark of a list, or 0."""
    return np.asarray(np.max(marks, axis=0, initial=0, where=np.isfinite(marks)))


def floats(value: object) -> Array:
    return np.asarray(value, dtype=float)


def figure(value: Any) -> Figure:
    """An array as it is, and a single number as a plain one."""
    plain: Figure = value if np.ndim(value) else np.asarray(value).item()
    return plain
