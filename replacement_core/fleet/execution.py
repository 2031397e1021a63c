"""Work in chunks, here or through any `concurrent.futures.Executor`."""

import contextlib
import itertools
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ProcessPoolExecutor, wait
from typing import Any, TypeAlias, TypeVar

import numpy as np

from replacement_core.errors import InputError, ReplacementError, failure, import_extra
from replacement_core.messages import brief

Progress: TypeAlias = Callable[[int, int], None]
"""Told how many assets are done, and how many there are."""

MAX_WORKERS = 256
_MOST_ON_WINDOWS = 61  # which can wait on no more processes at once

_SMALLEST_CHUNK, _LARGEST_CHUNK, _CHUNKS_WANTED = 500, 16_384, 32
_CONNECT_SECONDS = 10
_IN_FLIGHT = 64
_LARGE_BLOCK = 30_000_000

_Key = TypeVar("_Key")
_Answer = TypeVar("_Answer")


def chunk_length(size: int) -> int:
    """Rows to a chunk. It goes by the fleet's size alone, so that workers cannot change answers."""
    return min(max(-(-size // _CHUNKS_WANTED), _SMALLEST_CHUNK), _LARGEST_CHUNK)


def chunks(size: int) -> Iterator[np.ndarray[Any, np.dtype[np.intp]]]:
    length = chunk_length(size)
    for first in range(0, size, length):
        yield np.arange(first, min(first + length, size))


def completed(
    function: Callable[..., _Answer],
    tasks: Iterable[tuple[_Key, tuple[Any, ...]]],
    executor: Executor | None,
) -> Iterator[tuple[_Key, _Answer]]:
    """Each task's key with `function(*arguments)`, in any order. Few tasks exist at a time."""
    if executor is None:
        yield from ((key, function(*arguments)) for key, arguments in tasks)
        return
    waiting = iter(tasks)
    running: dict[Future[_Answer], _Key] = {}
    try:
        while True:
            for key, arguments in itertools.islice(waiting, _IN_FLIGHT - len(running)):
                with _worker_errors():
                    running[executor.submit(function, *arguments)] = key
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                with _worker_errors():
                    answer = future.result()
                yield running.pop(future), answer
    finally:
        for future in running:
            future.cancel()


@contextlib.contextmanager
def _worker_errors() -> Iterator[None]:
    try:
        yield
    except ReplacementError:
        raise
    except Exception as error:  # every executor has exceptions of its own
        raise ReplacementError(
            f"the workers could not finish ({failure(error)}). Each needs the same "
            "replacement-core and plugins as this process, and enough memory."
        ) from error


@contextlib.contextmanager
def local_processes(count: int) -> Iterator[Executor]:
    count = min(count, _MOST_ON_WINDOWS) if sys.platform == "win32" else count
    # Spawned: a fork would copy the whole register, and is unsafe beside threads.
    pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _prepare_worker)
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)


def _prepare_worker() -> None:
    """Make a worker end quietly at Ctrl-C, and not linger if the command is killed."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    # Until it has freed one large block, glibc gives each temporary array's pages back at once.
    np.empty(_LARGE_BLOCK, dtype=np.uint8)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextlib.contextmanager
def dask_cluster(address: str, warn: Callable[[str], None]) -> Iterator[Executor]:
    """An existing cluster, which itself repeats the work of a worker that it loses."""
    distributed = import_extra("distributed", "dask", "Using a Dask scheduler")
    if not address.strip():
        raise InputError("a scheduler's address is like tcp://host:8786, got none")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {brief(address)}: {error}") from error
    with client:
        if not client.nthreads():
            warn("the cluster has no workers yet; waiting for one")
        yield client.get_executor(pure=False)
