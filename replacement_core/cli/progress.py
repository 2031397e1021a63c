"""What a command is doing, on standard error if that is a terminal, once it has gone quiet."""

import contextlib
import sys
import threading
import time
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

import attrs

if TYPE_CHECKING:
    from rich.progress import Progress

PATIENCE = 1.0
"""Seconds without output before anything is shown."""
_TICK = 0.1


@attrs.define
class _Task:
    doing: str
    done: int = 0
    total: int | None = None

    def advance(self, done: int, total: int) -> None:
        self.done, self.total = done, total


class _Display:
    """One line for the innermost task, which makes way for whatever is printed."""

    def __init__(self) -> None:
        self.tasks: list[_Task] = []
        self._lock = threading.Lock()
        self._bar: Progress | None = None
        self._started = self._quiet_since = time.monotonic()

    @contextlib.contextmanager
    def cleared(self) -> Iterator[None]:
        with self._lock:
            if self._bar is not None:
                self._bar.stop()
            self._bar = None
            yield
            self._quiet_since = time.monotonic()

    @contextlib.contextmanager
    def running(self) -> Iterator[None]:
        self._started = self._quiet_since = time.monotonic()
        ended = threading.Event()
        drawer = threading.Thread(target=self._draw_until, args=[ended], daemon=True)
        drawer.start()
        try:
            yield
        finally:
            ended.set()
            drawer.join()
            with self.cleared():
                pass

    def _draw_until(self, ended: threading.Event) -> None:
        while not ended.wait(_TICK):
            with self._lock:
                if time.monotonic() - self._quiet_since >= PATIENCE:
                    self._draw(self.tasks[-1])

    def _draw(self, task: _Task) -> None:
        bar = self._bar = self._bar or _started_bar()
        for old in bar.task_ids:
            bar.remove_task(old)
        words = f"{task.doing} ({time.monotonic() - self._started:.0f} s)"
        bar.add_task(words, completed=task.done, total=task.total)


def _started_bar() -> "Progress":
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn()
    bar = Progress(
        *columns,
        console=Console(stderr=True),
        transient=True,
        auto_refresh=False,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    bar.start()
    return bar


_display = _Display()
cleared = _display.cleared
"""Whatever prints does so within this."""


@contextlib.contextmanager
def progress_bar(doing: str) -> Iterator[Callable[[int, int], None]]:
    """A bar that pulses until it is told how much is done, and of what total."""
    _display.tasks.append(task := _Task(doing))
    starts_drawing = len(_display.tasks) == 1 and sys.stderr.isatty()
    try:
        with _display.running() if starts_drawing else contextlib.nullcontext():
            yield task.advance
    finally:
        _display.tasks.pop()
