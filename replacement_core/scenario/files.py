"""A TOML or JSON file as plain data."""

import json
import re
import tomllib
from pathlib import Path
from typing import Any

from replacement_core.errors import InputError
from replacement_core.io.tables.text import FilePath, label, read_text
from replacement_core.messages import brief, message
from replacement_core.syntax import MAX_DEPTH

MAX_BYTES = 4_000_000
TOO_DEEP = f"a scenario may be nested {MAX_DEPTH} levels deep at most"
_TABLES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")
_SLIPS = {
    r'"[^"]*\\': "Write a Windows path with / or in single quotes",
    "[“”‘’]": "Use straight quotation marks",
    r"[=:] *\d+,\d": "Write numbers with a decimal point and no thousands separators",
}

# tomllib takes quadratic time over a dotted key, so a long one is refused before it is parsed.
_KEY_PART = r"""\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.){0,200}+"|'[^'\n]{0,200}+')[ \t]*+"""
_LONG_KEY = re.compile(f"(?:{_KEY_PART}){{{2 * MAX_DEPTH}}}")


def read_file(path: FilePath) -> dict[str, Any]:
    if Path(path).suffix.lower() in _TABLES:
        raise InputError(
            f"{label(path)} is a table, and a scenario is a TOML or JSON file. "
            + message("Failure records go after {records}, and a register after the scenario")
        )
    text = read_text(path, limit_bytes=MAX_BYTES)
    # No TOML document starts with a brace, so JSON is recognised under any name.
    is_json = Path(path).suffix.lower() == ".json" or text.lstrip().startswith("{")
    try:
        if not is_json and _LONG_KEY.search(text):
            raise InputError(TOO_DEEP)
        data = json.loads(text, object_pairs_hook=_unique) if is_json else tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{label(path)}: {TOO_DEEP}") from None
    except InputError as error:
        raise InputError(f"{label(path)}: {error}") from None
    except ValueError as error:
        raise InputError(
            f"{label(path)} is not valid {'JSON' if is_json else 'TOML'}: {error}"
            + _offending_line(text, error)
        ) from None
    if not isinstance(data, dict):
        raise InputError(f"{label(path)} must hold one JSON object, got {brief(data)}")
    if not data:
        raise InputError(f"{label(path)} is empty")
    return data


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in pairs:
        if key in table:
            raise InputError(f"{brief(key)} is given twice")
        table[key] = value
    return table


def _offending_line(text: str, error: ValueError) -> str:
    # Before Python 3.14, tomllib's errors give the line in their text alone.
    match = re.search(r"line (\d+),? column", str(error))
    if not match:
        return ""
    line = text.split("\n")[int(match[1]) - 1].strip()
    remedies = [remedy for slip, remedy in _SLIPS.items() if re.search(slip, line[:1000])]
    return ". ".join([f": {brief(line)}", *remedies[:1]])
