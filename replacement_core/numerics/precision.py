"""The mpmath context in which formulas run.

mpmath keeps one precision for the whole process, and caches that two threads can corrupt. So
precise work has a context of its own, and threads take turns.
"""

import contextlib
import contextvars
import functools
import threading
from collections.abc import Iterator
from typing import Any

import mpmath

from replacement_core.numerics.arrays import Precise
from replacement_core.process import setting

NUMBER_TYPES = {mpmath.mpf}
"""Each context has a type of its own for its numbers."""

_turn = threading.RLock()
_working: contextvars.ContextVar[Any] = contextvars.ContextVar("working", default=None)


class _CurrentContext:
    def __getattr__(self, name: str) -> Any:
        return getattr(_working.get() or mpmath.mp, name)


mp = _CurrentContext()
"""mpmath's functions: at the working precision or, outside precise work, at the caller's."""


@functools.cache
def _own_context() -> Any:
    context = mpmath.mp.clone()
    NUMBER_TYPES.add(context.mpf)
    return context


@contextlib.contextmanager
def working_at(digits: int, *, shared: bool) -> Iterator[None]:
    """Work to so many digits. Code that calls mpmath itself needs the `shared` context."""
    with _turn:
        context = mpmath.mp if shared else _own_context()
        with setting(_working, context), context.workdps(digits):
            yield


def is_working() -> bool:
    return _working.get() is not None


def callers_digits() -> int:
    with _turn:
        return int(mpmath.mp.dps)


def for_caller(value: Precise, digits: int) -> Precise:
    """The value as an ordinary `mpmath.mpf`, rounded to so many digits."""
    return mpmath.mpf(value, dps=digits)
