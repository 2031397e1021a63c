"""Saving any file whole or not at all."""

import contextlib
import os
import secrets
import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path

from replacement_core.errors import InputError
from replacement_core.io.tables.text import FilePath, label


def check_writable(path: FilePath, suffixes: Sequence[str]) -> None:
    """Refuse a path that has none of the suffixes, or that could not be written."""
    target = Path(path)
    if target.suffix.lower() not in suffixes:
        raise InputError(f"cannot write {label(path)}: end its name in {', '.join(suffixes)}")
    if target.exists() and not target.is_file():
        raise InputError(f"cannot write {label(path)}: it is not an ordinary file")
    if not (target.parent.is_dir() and os.access(target.parent, os.W_OK)):
        raise InputError(f"cannot write {label(path)}: its folder is missing or read-only")


@contextlib.contextmanager
def replacing(path: FilePath) -> Iterator[Path]:
    """A temporary path to write, which takes the place of `path` only if all goes well."""
    target = Path(path).resolve()
    temporary = target.with_name(f".{secrets.token_hex(6)}.part")
    try:
        yield temporary
        with temporary.open("rb+") as file:
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        raise InputError(f"cannot write {label(path)}: {error.strerror or error}") from error
    finally:
        temporary.unlink(missing_ok=True)
