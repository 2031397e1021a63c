"""The options that were given for reading records or a register, as texts."""

import datetime
from collections.abc import Mapping
from typing import Any, Self

import attrs

from replacement_core.errors import InputError, unknown_name
from replacement_core.io.tables.table import cell_text
from replacement_core.messages import brief
from replacement_core.options import kinds
from replacement_core.options.option import Place
from replacement_core.options.table import options_at

OPTIONS = options_at(Place.RECORDS)
ROLES = tuple(name for name, one in OPTIONS.items() if one.kind is kinds.ROLE)
CODE_OPTIONS = ("failed_code", "running_code", "preventive_code")
COVARIATE_OPTIONS = ("covariate", "category")


@attrs.frozen
class Options:
    """The options that were given, as texts. `assets` may be a frame, so it is kept as it is."""

    texts: Mapping[str, list[str]]
    assets: Any
    offered: frozenset[str]
    """Those that were given for a register, and that these records may have no use for."""

    @classmethod
    def of(cls, given: Mapping[str, object], offered: Mapping[str, object]) -> Self:
        stated = {name: found for name, value in given.items() if (found := _texts(name, value))}
        spare = {name: found for name, value in offered.items() if (found := _texts(name, value))}
        return cls(spare | stated, given.get("assets"), frozenset(spare.keys() - stated.keys()))

    @property
    def is_log(self) -> bool:
        return "when" in self or "repaired" in self

    def __contains__(self, name: str) -> bool:
        return name in self.texts

    def one(self, name: str) -> str | None:
        return self.texts[name][0] if name in self.texts else None

    def each(self, name: str) -> list[str]:
        return self.texts.get(name, [])

    @property
    def named(self) -> dict[str, str]:
        """The column that the user gave for each role."""
        return {role: self.texts[role][0] for role in ROLES if role in self.texts}


def shared_among(given: Mapping[str, object]) -> dict[str, object]:
    """Those of a register's options that it offers to records that lack their own."""
    declared = options_at(Place.REGISTER)
    return {name: value for name, value in given.items() if declared[name].shared}


def stated_codes(options: Options) -> list[str]:
    return [code for name in CODE_OPTIONS for code in options.each(name)]


def _texts(name: str, value: Any) -> list[str]:
    if name not in OPTIONS:
        raise unknown_name("option for records", name, OPTIONS)
    if value is None:
        return []
    kind = OPTIONS[name].kind
    if kind is kinds.SWITCH and not isinstance(value, bool):
        raise InputError(f"{name} must be true or false, not {brief(value)}")
    if kind in (kinds.SWITCH, kinds.SOURCE):
        return [] if value is False else [name]
    if kind is kinds.BY_COLUMN and isinstance(value, Mapping):
        pairs = ((key, _texts("ignore", wanted)) for key, wanted in value.items())
        return [f"{column}={text}" for column, texts in pairs for text in texts]
    values = value if kind.repeats and isinstance(value, list | tuple) else [value]
    values = [item.item() if hasattr(item, "item") and not item.ndim else item for item in values]
    if not all(isinstance(item, str | int | float | datetime.date) for item in values):
        raise InputError(f"{name} must be a text, not {brief(value)}")
    return list(map(cell_text, values))
