"""`--mode` and `--covariate`: the columns that say how a life ended, and under what conditions."""

import re
from collections.abc import Mapping
from typing import Any, Self

import attrs
import numpy as np

from replacement_core.errors import InputError
from replacement_core.fitting.records import Floats, Kinds, Values
from replacement_core.io.headers import Column
from replacement_core.io.matching import Matcher
from replacement_core.io.records.lives import NO_ROW, Lives
from replacement_core.io.records.logs.asset_register import Roster
from replacement_core.io.records.options import COVARIATE_OPTIONS, Options
from replacement_core.io.rows import Sieve
from replacement_core.io.tables import parse_numbers
from replacement_core.io.tables.labels import Codes, Flags, Labels, greatest_by, natural_order
from replacement_core.io.tables.numbers import given_number
from replacement_core.io.tables.table import Faults, cell_text
from replacement_core.messages import brief

_LIKE_A_NUMBER = re.compile(r"\W*\d")
_FEW_KINDS = 8


@attrs.frozen(kw_only=True)
class Covariate:
    """As the user asked for it. It has no `column` if only the register can have it."""

    name: str
    column: Column | None
    is_category: bool
    stated: str | None


@attrs.frozen(kw_only=True, eq=False)
class Traits:
    """For each life, its mode and covariates; and the values that were `stated` for one asset."""

    mode: Kinds | None
    covariates: Mapping[str, Values]
    stated: Mapping[str, float | str]

    def at(self, lives: Codes) -> dict[str, Any]:
        """As `make_records` takes them."""
        covariates = {name: values[lives] for name, values in self.covariates.items()}
        return {"mode": self.mode and self.mode[lives], "covariates": covariates}

    def columns(self, lives: Codes) -> dict[str, Any]:
        """As cells for a file of lives."""
        found = {"mode": self.mode, **self.covariates} if self.mode else self.covariates
        return {
            name: np.array(v.names, dtype=object)[v.codes[lives]]
            if isinstance(v, Kinds)
            else v[lives]
            for name, v in found.items()
        }

    @classmethod
    def of(
        cls,
        asked: list[Covariate],
        lives: Lives,
        sieve: Sieve,
        mode: Column | None,
        roster: Roster | None,
    ) -> Self:
        covariates, stated = {}, {}
        for one in asked:
            column, rows, own = _source(one, lives, sieve, roster)
            covariates[column.name] = values = _values(column, rows, own, one, lives)
            if one.stated is not None:
                stated[column.name] = _stated(column, one.stated, values)
        modes = None if mode is None else _kinds(mode, lives.rows)
        return cls(mode=modes, covariates=covariates, stated=stated)


def set_aside(match: Matcher, options: Options) -> list[Covariate]:
    """Keep these columns from every other role, and return the covariates."""
    if (name := options.one("mode")) is not None:
        mode = match.find(name, "mode")
        if any(column is mode for role, column in match.chosen.items() if role != "status"):
            raise InputError(f"column {mode} is named by two options")
        match.chosen["mode"] = mode
    find = match.lookup if "assets" in options else match.find
    asked: dict[object, Covariate] = {}
    for option in COVARIATE_OPTIONS:
        for text in options.each(option):
            name, equals, value = (text, "", "") if _is_header(text, match) else text.partition("=")
            column = find(name.strip(), "covariate")
            if column in match.chosen.values():
                raise InputError(f"column {column} is named by two options")
            earlier = asked.get(column or name.strip())
            asked[column or name.strip()] = Covariate(
                name=name.strip(),
                column=column,
                is_category=option == "category",
                stated=value.strip() if equals else earlier.stated if earlier else None,
            )
    match.free = [
        one for one in match.free if one not in asked and one not in match.chosen.values()
    ]
    return list(asked.values())


def let_modes_tell_the_status(match: Matcher) -> None:
    if "mode" in match.chosen and not match.chosen.keys() & {"upper", "failures"}:
        match.chosen.setdefault("status", match.chosen["mode"])


def covariate_numbers(column: Column) -> tuple[Floats, Faults]:
    """The same in records and in a register. A cell such as 70% is 0.7."""
    return parse_numbers(column.table, column.position, shares=True)


def _is_header(text: str, match: Matcher) -> bool:
    return any(column.text == text.strip() for column in match.columns)


def _source(
    asked: Covariate, lives: Lives, sieve: Sieve, roster: Roster | None
) -> tuple[Column, Codes, Sieve]:
    """The column, the row of it that each life has, and the sieve of its table."""
    if roster and (listed := roster.match.lookup(asked.name, "covariate")):
        assert lives.listed is not None
        unlisted = np.isin(np.arange(len(sieve.table)), lives.rows[lives.listed < 0])
        sieve.insist(None, ~unlisted, f"the register lacks this asset, and so its {listed}")
        return listed, lives.listed, roster.sieve
    if (column := asked.column) is None:
        raise InputError(f"neither the log nor the register has a column {brief(asked.name)}")
    if lives.assets is None:
        return column, lives.rows, sieve
    if np.any(lives.rows == NO_ROW):
        raise column.refusal("says nothing of the assets without events; add it to the register")
    # In a log it is a fact about the asset, which any one of its rows may state.
    assets, labels = lives.assets, column.labels
    told = np.flatnonzero(sieve.kept & ~_missing(labels))
    last = greatest_by(assets[told], told.astype(float), assets.max() + 1)[assets]
    rows = np.where(np.isnan(last), np.arange(len(last)), last).astype(np.intp)
    reason = (
        "this changes within the asset, so it is unclear which life it belongs to. Save the lives "
        "with --save-lives, add the column there, and fit that file"
    )
    sieve.insist(column, _missing(labels) | (labels.codes == labels.codes[rows]), reason)
    return column, rows[lives.rows], sieve


def _values(column: Column, rows: Codes, sieve: Sieve, asked: Covariate, lives: Lives) -> Values:
    used = np.zeros(len(sieve.table), dtype=bool)
    used[rows] = True
    missing = _missing(column.labels)
    # Skipping one row of a log would leave the rest of its asset's history misread.
    blame = sieve.reject if lives.assets is None else sieve.refuse
    blame(column, dict.fromkeys(np.flatnonzero(used & missing).tolist(), "the value is missing"))
    cells = column.labels.among(used & sieve.kept)
    if asked.is_category or not any(map(_LIKE_A_NUMBER.match, cells)):
        return _kinds(column, rows)
    numbers, faults = covariate_numbers(column)
    faults = {row: why for row, why in faults.items() if used[row] and sieve.kept[row]}
    if 2 * len(faults) > np.sum(used & sieve.kept):
        raise column.refusal(
            f"holds such values as {brief(cell_text(column.cells[min(faults)]))}. Make them plain "
            f"numbers or, if they name kinds, give --category {column} in place of --covariate"
        )
    blame(column, faults)
    distinct = np.unique(numbers[used & sieve.kept])
    if 2 < len(distinct) <= _FEW_KINDS and distinct[0] in (0, 1) and np.all(np.diff(distinct) == 1):
        column.table.notes.append(f"{column} is an amount; if it names kinds, use --category")
    return numbers[rows]


def _missing(labels: Labels) -> Flags:
    """Among coatings, "None" is one."""
    return labels.missing & (labels.within(["none"]) < 0)


def _kinds(column: Column, rows: Codes) -> Kinds:
    labels = column.labels.at(rows)
    blanked = np.where(_missing(labels), labels.names.index(""), labels.codes)
    names = sorted(labels.names, key=natural_order)
    return Kinds(names, attrs.evolve(labels, codes=blanked).within(names))


def _stated(column: Column, text: str, values: Values) -> float | str:
    if isinstance(values, Kinds):
        return text
    share = given_number(text.removesuffix("%")) if text.endswith("%") else None
    if (number := given_number(text) if share is None else share / 100) is None:
        raise InputError(f"{column} holds numbers, so its value must be one, not {brief(text)}")
    return number
