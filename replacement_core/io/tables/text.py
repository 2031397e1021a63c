"""Decoding a user's text file, however it was saved."""

import codecs
import itertools
import os
import re
import stat
import sys
from pathlib import Path
from typing import TypeGuard

from replacement_core.errors import InputError, UnsupportedError, import_extra
from replacement_core.messages import brief, is_shown

FilePath = str | os.PathLike[str]
STANDARD_INPUT = "-"

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_WESTERN = "cp1252"
_LATIN = [_WESTERN, "cp1250"]
_CODE_PAGES = [*_LATIN, "cp1251", "cp1253", "cp932", "gb18030", "cp949", "cp950"]
# Signs that are part of no word, as in £900, k€ or °C. To a detector they look like any script.
_SIGNS = "£€¥°µ§±×½–—\xa0".encode(_WESTERN)
_WESTERN_SIGN = re.compile(rb"(?<![\x80-\xff])\xa0?[%s]\xa0?(?![\x80-\xff]|[a-zA-Z]{2})" % _SIGNS)


def read_text(path: FilePath, *, limit_bytes: int, encoding: str | None = None) -> str:
    """The file's text, without a byte-order mark and with every line ending as a line feed."""
    return decode(read_bytes(path, limit_bytes=limit_bytes), label(path), encoding)[0]


def is_path(source: object) -> TypeGuard[FilePath]:
    return isinstance(source, str | os.PathLike)


def label(path: FilePath) -> str:
    """A path as messages show it."""
    return "standard input" if path == STANDARD_INPUT else printable(os.fspath(path))


def printable(text: str) -> str:
    """The text with anything that a terminal would act on spelt out."""
    return "".join(char if is_shown(char) else ascii(char)[1:-1] for char in text)


def read_bytes(path: FilePath, *, limit_bytes: int) -> bytes:
    """The file's content, or a refusal if it is missing, unreadable or too large."""
    data, size = b"", 0
    try:
        if path == STANDARD_INPUT:
            if not hasattr(sys.stdin, "buffer") or sys.stdin.isatty():
                raise OSError("nothing is piped to it")
            data = sys.stdin.buffer.read(limit_bytes + 1)
        elif stat.S_ISDIR((status := Path(path).stat()).st_mode):
            raise IsADirectoryError(0, "It is a folder")
        elif (size := status.st_size if stat.S_ISREG(status.st_mode) else 0) <= limit_bytes:
            with Path(path).open("rb") as file:
                # A pipe's size is only what it holds just now, so the read itself is bounded too.
                data = file.read((size or limit_bytes) + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read {label(path)}: {str(reason).lower()}") from error
    if max(size, len(data)) > limit_bytes:
        raise InputError(f"{label(path)} is larger than the limit of {limit_bytes:,} bytes")
    return data


def decode(
    data: bytes, source: str, encoding: str | None = None, *, option: str | None = None
) -> tuple[str, str | None]:
    """The text, and the code page if one had to be guessed. An `option` may name the encoding."""
    guess = None
    encoding = encoding or _unicode_encoding(data)
    if encoding is None:
        encoding = guess = _guess_code_page(data)
    try:
        text = data.decode(encoding)
    except LookupError as error:
        raise InputError(
            f"unknown encoding {brief(encoding)}; try utf-8 or cp1252", option=option
        ) from error
    except UnicodeError as error:
        raise InputError(
            f"{source} is not readable as {printable(encoding)} text; save it as UTF-8",
            option=option,
        ) from error
    if "\0" in text:
        raise InputError(f"{source} is not a text file: it holds NUL bytes")
    # Old Windows programs end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    return text.replace("\r\n", "\n").replace("\r", "\n"), guess


def _unicode_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    # Digits and punctuation in UTF-16 have a zero byte, always on the same side.
    head = data[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > max(len(head) // 8, 4 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _guess_code_page(data: bytes) -> str:
    """Windows Western, unless the text is plainly garbled in it and sound in another."""
    try:
        detector = import_extra("charset_normalizer", "tables", "Detecting a code page")
    except UnsupportedError:
        return _WESTERN
    # Rows of digits say nothing about the code page and would drown the few words that do.
    lines = (_WESTERN_SIGN.sub(b"", line) for line in data.splitlines() if not line.isascii())
    sample = b"\n".join(itertools.islice((line for line in lines if not line.isascii()), 200))
    if not sample:
        return _WESTERN
    # Other scripts take several bytes beyond ASCII to a word, and accents seldom do.
    accents = not re.search(rb"[\x80-\xff].?[\x80-\xff]", sample)
    matches = detector.from_bytes(sample, cp_isolation=_LATIN if accents else _CODE_PAGES)
    best = matches.best()
    if best is None or any(
        _WESTERN in match.could_be_from_charset and match.chaos <= best.chaos + 0.1
        for match in matches
    ):
        return _WESTERN
    return str(best.encoding)
