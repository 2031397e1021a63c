"""The one way in which any file is saved: whole or not at all, and never over an input."""

import contextlib
import os
import secrets
import shutil
import signal
import stat
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

from replacement_core.errors import InputError
from replacement_core.io.tables.text import STANDARD_INPUT, FilePath, label

_ENDING_SIGNALS = ("SIGTERM", "SIGHUP", "SIGINT")
_WRITABLE = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH


def check_writable(path: FilePath, suffixes: Sequence[str]) -> None:
    """Refuse a path that has none of the suffixes, or that could not be written."""
    if Path(path).suffix.lower() not in suffixes:
        raise InputError(f"cannot write {label(path)}: end its name in {', '.join(suffixes)}")
    with _refusing(path):
        target = _target(path)
        with contextlib.suppress(FileNotFoundError):
            if not stat.S_ISREG(mode := target.stat().st_mode):
                raise OSError("it is not an ordinary file")
            # A rename would replace it whatever its own permissions say.
            if not (mode & _WRITABLE and os.access(target, os.W_OK)):
                raise OSError("it is write-protected")
        if not (target.parent.is_dir() and os.access(target.parent, os.W_OK)):
            raise OSError("its folder is missing or read-only")


def anchored(path: FilePath) -> FilePath:
    """An input's name in a form that outlasts a change of the working folder."""
    return path if path == STANDARD_INPUT else Path(path).absolute()


def is_among(path: FilePath, inputs: Iterable[FilePath]) -> bool:
    """Whether a path leads to one of these files, by any name or link."""
    for source in inputs:
        with contextlib.suppress(OSError, ValueError):
            read = os.fstat(sys.stdin.fileno()) if source == STANDARD_INPUT else Path(source).stat()
            if os.path.samestat(read, Path(path).stat()):
                return True
    return False


def spare_inputs(path: FilePath, inputs: Iterable[FilePath]) -> None:
    if is_among(path, inputs):
        raise InputError(f"cannot write {label(path)}: it is an input; choose another name")


@contextlib.contextmanager
def replacing(path: FilePath) -> Iterator[Path]:
    """A path to fill with a file or a folder, which takes the place of `path` if all goes well.

    It lies in a folder of its own, which a writer may use for scratch files.
    """
    with _refusing(path):
        target = _target(path)
        folder = target.with_name(f".{secrets.token_hex(6)}.part")
        with _at_the_end(lambda: shutil.rmtree(folder, ignore_errors=True)):
            folder.mkdir()
            yield (draft := folder / "draft")
            if draft.is_file():
                with draft.open("rb+") as file:
                    os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)


def _target(path: FilePath) -> Path:
    return Path(os.path.realpath(path))  # `resolve` meets a loop of links with a RuntimeError


@contextlib.contextmanager
def _refusing(path: FilePath) -> Iterator[None]:
    try:
        if "\0" in os.fspath(path):
            raise OSError("its name holds a NUL character")
        yield
    except OSError as error:
        reason = (error.strerror or "").lower() or error
        raise InputError(f"cannot write {label(path)}: {reason}") from error


@contextlib.contextmanager
def _at_the_end(clean_up: Callable[[], None]) -> Iterator[None]:
    """Clean up however the block ends, even by a signal that would stop the process on the spot."""

    def stop(number: int, _frame: object) -> None:
        clean_up()
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)

    fatal = []
    if threading.current_thread() is threading.main_thread():
        known = (getattr(signal, name) for name in _ENDING_SIGNALS if hasattr(signal, name))
        fatal = [number for number in known if signal.getsignal(number) == signal.SIG_DFL]
    try:
        for number in fatal:
            signal.signal(number, stop)
        yield
    finally:
        clean_up()
        for number in fatal:
            signal.signal(number, signal.SIG_DFL)
