"""A scenario's keys that are no parameters. If one has such a name, it keeps that name."""

from collections.abc import Container, Iterable, Mapping
from typing import Any

from replacement_core.errors import InputError


def spellings(names: Iterable[str], prefix: str, parameters: Container[str]) -> dict[str, str]:
    """The plain name for each key: itself, or itself after the `prefix`."""
    keys = {start + name: name for start in ("", prefix) for name in names}
    return {key: name for key, name in keys.items() if key not in parameters}


def split_off(
    values: Mapping[str, Any], keys: Mapping[str, str]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The other values, and those of the `keys` by their plain names."""
    stated = {}
    for key in filter(values.__contains__, keys):
        if keys[key] in stated:
            raise InputError(f"{keys[key]} is given twice, once as {key}", field=key)
        stated[keys[key]] = values[key]
    return {key: value for key, value in values.items() if key not in keys}, stated
