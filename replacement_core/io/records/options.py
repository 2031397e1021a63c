"""The options for reading records: each is a flag of `fit`, a key of a scenario and a keyword."""

import datetime
from collections.abc import Mapping
from typing import Any, Self

import attrs

from replacement_core.errors import InputError, unknown_name
from replacement_core.io.tables.table import cell_text
from replacement_core.messages import brief

ROLES = {
    "time": "age at failure, at suspension or at the one inspection",
    "status": "whether the unit failed or is still running",
    "entry": "age (or date) at which observation began",
    "count": "number of units that the row stands for",
    "lower": "last age at which the unit was seen working",
    "upper": "first age at which it was seen failed; empty if still running",
    "inspected": "number of units inspected at that age",
    "failures": "number of units failed, beside inspected or suspensions",
    "suspensions": "number of units still running, beside failures",
    "installed": "date of installation",
    "removed": "date of removal; empty if still in service",
    "when": "for a log with a row per event: its date or meter reading",
}

# The placeholder for each value, which a switch lacks, and the help.
OPTIONS = {
    **{role: ("COLUMN", f"{meaning.capitalize()}.") for role, meaning in ROLES.items()},
    "asset": ("COLUMN", "In a log: which asset the event befell."),
    "start": ("X", "In a log: the date or reading at which the assets were new."),
    "assets": ("FILE", "In a log: a register that says when each asset was new."),
    "repaired": ("", "Failures were repaired, and left the unit as old as it was."),
    "as_of": ("X", "The date (or meter reading) up to which the rest were running: 2024-12-31."),
    "where": ("COLUMN=VALUE", "Keep only these rows; != leaves them out."),
    "by": ("COLUMN", "Fit the rows of each value apart."),
    "mode": ("COLUMN", "How each unit failed: fit each failure mode, and join them."),
    "covariate": ("COLUMN[=X]", "A condition that changes the life; X is one asset's value."),
    "category": ("COLUMN[=X]", "A covariate whose numbers name kinds, such as site 1, 2 and 3."),
    "skip_bad_rows": ("", "Go on past bad rows, and list each."),
    "ignore": ("COLUMN", "A column to leave out."),
    "failed_code": ("VALUE", "A status that means failed."),
    "running_code": ("VALUE", "A status that means still running."),
    "preventive_code": ("VALUE", "A status that means replaced before it failed."),
    "unit": ("UNIT", "For ages from dates or durations: hours, days, weeks, months or years."),
    "date_order": ("ORDER", "Of day, month and year: dmy, mdy or ymd."),
    "decimal": ("MARK", "The decimal mark: point or comma."),
    "encoding": ("NAME", "The encoding of a text file, such as cp1250."),
    "sheet": ("NAME", "The sheet of a workbook."),
    "assets_sheet": ("NAME", "The sheet of the --assets workbook."),
}
FIT_OPTIONS = ("family", "fixed", "discrete", "confidence")  # beside them, in a scenario
CODE_OPTIONS = ("failed_code", "running_code", "preventive_code")
COVARIATE_OPTIONS = ("covariate", "category")
TABLE_OPTIONS = ("where", *COVARIATE_OPTIONS)  # these also take a table of columns and values
LIST_OPTIONS = ("asset", "ignore", *TABLE_OPTIONS, *CODE_OPTIONS)
SWITCHES = tuple(name for name, (placeholder, _) in OPTIONS.items() if not placeholder)
SHARED_OPTIONS = ("as_of", "unit", "date_order", "skip_bad_rows")
"""A fleet has these for its register, and offers them to records that lack their own."""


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
    return {name: given[name] for name in SHARED_OPTIONS if name in given}


def stated_codes(options: Options) -> list[str]:
    return [code for name in CODE_OPTIONS for code in options.each(name)]


def flag(option: str) -> str:
    return "--" + option.replace("_", "-")


def _texts(name: str, value: Any) -> list[str]:
    if name not in OPTIONS:
        raise unknown_name("option for records", name, OPTIONS)
    if value is None:
        return []
    if name in SWITCHES and not isinstance(value, bool):
        raise InputError(f"{name} must be true or false, not {brief(value)}")
    if name in SWITCHES or name == "assets":
        return [name] * (value is not False)
    if name in TABLE_OPTIONS and isinstance(value, Mapping):
        pairs = ((key, _texts("ignore", wanted)) for key, wanted in value.items())
        return [f"{column}={text}" for column, texts in pairs for text in texts]
    values = value if name in LIST_OPTIONS and isinstance(value, list | tuple) else [value]
    values = [item.item() if hasattr(item, "item") and not item.ndim else item for item in values]
    if not all(isinstance(item, str | int | float | datetime.date) for item in values):
        raise InputError(f"{name} must be a text, not {brief(value)}")
    return list(map(cell_text, values))
