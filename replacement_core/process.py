"""Changing what a whole process shares, for the calling thread alone.

The standard library's `redirect_stdout` and `catch_warnings` swap a global and put the old one
back. That silences every other thread meanwhile, and two threads can restore each other's values
for good. Here the first thread in installs one stand-in, which asks who is calling, and the last
one out removes it.
"""

import contextlib
import contextvars
import os
import re
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from typing import Any

owns_standard_output = contextvars.ContextVar("owns_standard_output", default=False)
"""Set by a program, such as the command line, in which no other thread prints."""

_printing_to_stderr = contextvars.ContextVar("printing_to_stderr", default=False)
_ignored = contextvars.ContextVar[tuple[str, ...]]("ignored", default=())
# One for each stream, and never freed: `print` holds no reference of its own to `sys.stdout`, and
# another thread may be in the middle of a call when the stand-in is taken out.
_stand_ins: dict[int, "_OutputByThread"] = {}


class _SharedChange:
    """A change that lasts while any thread is inside this context."""

    def __init__(self, change: Callable[[], contextlib.AbstractContextManager[None]]) -> None:
        self._change = change
        self._undo = contextlib.ExitStack()
        self._users = 0
        self._lock = threading.Lock()

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                self._undo.enter_context(self._change())
            self._users += 1

    def __exit__(self, *error: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._undo.close()


class _OutputByThread:
    def __init__(self, usual: object) -> None:
        self._usual = usual

    def __getattr__(self, name: str) -> Any:
        return getattr(sys.stderr if _printing_to_stderr.get() else self._usual, name)


class _PatternByThread:
    """Takes the place of the regular expression in a filter of warnings."""

    def match(self, message: str) -> bool:
        return any(re.match(pattern, message) for pattern in _ignored.get())


@_SharedChange
@contextlib.contextmanager
def _output_by_thread() -> Iterator[None]:
    usual = sys.stdout
    stand_in = _stand_ins.setdefault(id(usual), _OutputByThread(usual))
    if usual is not None:  # there may be no output
        sys.stdout = stand_in
    try:
        yield
    finally:
        if sys.stdout is stand_in:
            sys.stdout = usual


@_SharedChange
@contextlib.contextmanager
def _filter_by_thread() -> Iterator[None]:
    filters: Any = warnings.filters
    filters.insert(0, entry := ("ignore", _PatternByThread(), Warning, None, 0))
    try:
        yield
    finally:
        current: Any = warnings.filters  # another library may have made a copy
        for listed in (filters, current):
            with contextlib.suppress(ValueError):
                listed.remove(entry)


@contextlib.contextmanager
def setting(variable: contextvars.ContextVar[Any], value: object) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


@contextlib.contextmanager
def printing_to_stderr() -> Iterator[None]:
    """Send what this thread prints to standard error."""
    with _output_by_thread, setting(_printing_to_stderr, True):
        yield


@contextlib.contextmanager
def ignoring_warnings(pattern: str = "") -> Iterator[None]:
    """Drop this thread's warnings whose text begins with a regular expression."""
    if getattr(sys.flags, "context_aware_warnings", False):  # each thread has its own filters
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", pattern)
            yield
    else:
        with _filter_by_thread, setting(_ignored, (*_ignored.get(), pattern)):
            yield


@contextlib.contextmanager
def muting_native_output() -> Iterator[None]:
    """Drop what compiled code prints, unless that could lose the output of another thread."""
    with contextlib.ExitStack() as stack:
        if owns_standard_output.get() or threading.active_count() == 1:
            with contextlib.suppress(OSError, AttributeError, ValueError):  # there may be no output
                sys.stdout.flush()
                saved = os.dup(1)
                stack.callback(os.close, saved)
                stack.callback(os.dup2, saved, 1)
                discard_output(1)
        yield


def discard_output(descriptor: int) -> None:
    """Send all that is written to a file descriptor from now on to nowhere."""
    nowhere = os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, descriptor)
    os.close(nowhere)
