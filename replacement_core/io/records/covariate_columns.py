"""The columns of failure modes and covariates: how a life ended, and under what conditions."""

import re

import attrs
import numpy as np

from replacement_core.errors import InputError
from replacement_core.fitting.records import Kinds, Values
from replacement_core.io.headers import Column
from replacement_core.io.matching import Matcher
from replacement_core.io.records.lives import NO_ROW, Lives
from replacement_core.io.records.logs.asset_register import AssetRegister
from replacement_core.io.records.options import COVARIATE_OPTIONS, Options
from replacement_core.io.rows import RowFilter
from replacement_core.io.tables.labels import Codes, Flags, Labels, greatest_by, natural_order
from replacement_core.io.tables.numbers import given_number
from replacement_core.io.tables.table import cell_text
from replacement_core.messages import brief, message

_LIKE_A_NUMBER = re.compile(r"\W*\d")
_FEW_KINDS = 8


@attrs.frozen(kw_only=True)
class Covariate:
    """A covariate that the user named. It has no `column` if it must be in the log's register."""

    name: str
    column: Column | None
    is_category: bool
    stated: str | None


def with_covariates(
    lives: Lives, asked: list[Covariate], row_filter: RowFilter, register: AssetRegister | None
) -> tuple[Lives, dict[str, float | str]]:
    """The lives with their covariates, and the values that the user stated for one asset."""
    covariates, stated = {}, {}
    for one in asked:
        column, rows, own = _source(one, lives, row_filter, register)
        covariates[column.name] = values = _values(column, rows, own, one, lives)
        if one.stated is not None:
            stated[column.name] = _stated(column, one.stated, values)
    return attrs.evolve(lives, covariates=covariates), stated


def reserve_columns(match: Matcher, options: Options) -> list[Covariate]:
    """Keep these columns from every other role, and return the covariates."""
    if (name := options.one("mode")) is not None:
        mode = match.find(name, "mode")
        if any(column is mode for role, column in match.chosen.items() if role != "status"):
            raise InputError(f"column {mode} is named by two options")
        match.chosen["mode"] = mode
    find = match.lookup if "assets" in options else match.find
    asked: dict[object, Covariate] = {}
    headers = {column.text for column in match.columns}
    for kind in COVARIATE_OPTIONS:
        for text in options.each(kind):
            name, equals, value = (text, "", "") if text.strip() in headers else text.partition("=")
            column = find(name.strip(), "covariate")
            if column in match.chosen.values():
                raise InputError(f"column {column} is named by two options")
            earlier = asked.get(column or name.strip())
            asked[column or name.strip()] = Covariate(
                name=name.strip(),
                column=column,
                is_category=kind == "category",
                stated=value.strip() if equals else earlier.stated if earlier else None,
            )
    match.free = [
        one for one in match.free if one not in asked and one not in match.chosen.values()
    ]
    return list(asked.values())


def _source(
    asked: Covariate, lives: Lives, row_filter: RowFilter, register: AssetRegister | None
) -> tuple[Column, Codes, RowFilter]:
    """The column, the row of it that each life has, and the filter of its table."""
    if register and (listed := register.match.lookup(asked.name, "covariate")):
        assert lives.listed is not None
        unlisted = np.isin(np.arange(len(row_filter.table)), lives.rows[lives.listed < 0])
        row_filter.insist(None, ~unlisted, f"the register lacks this asset, and so its {listed}")
        return listed, lives.listed, register.row_filter
    if (column := asked.column) is None:
        raise InputError(f"neither the log nor the register has a column {brief(asked.name)}")
    if lives.assets is None:
        return column, lives.rows, row_filter
    if np.any(lives.rows == NO_ROW):
        raise column.refusal("says nothing of the assets without events; add it to the register")
    # In a log it is a fact about the asset, which any one of its rows may state.
    assets, labels = lives.assets, column.labels
    told = np.flatnonzero(row_filter.kept & ~_missing(labels))
    last = greatest_by(assets[told], told.astype(float), assets.max() + 1)[assets]
    rows = np.where(np.isnan(last), np.arange(len(last)), last).astype(np.intp)
    reason = message(
        "this changes within the asset, so it is unclear which life it belongs to. Save the lives "
        "with {save_lives}, add the column there, and fit that file"
    )
    row_filter.insist(column, _missing(labels) | (labels.codes == labels.codes[rows]), reason)
    return column, rows[lives.rows], row_filter


def _values(
    column: Column, rows: Codes, row_filter: RowFilter, asked: Covariate, lives: Lives
) -> Values:
    used = np.zeros(len(row_filter.table), dtype=bool)
    used[rows] = True
    missing = _missing(column.labels)
    # Skipping one row of a log would leave the rest of its asset's history misread.
    blame = row_filter.reject if lives.assets is None else row_filter.refuse
    blame(column, dict.fromkeys(np.flatnonzero(used & missing).tolist(), "the value is missing"))
    cells = column.labels.among(used & row_filter.kept)
    if asked.is_category or not any(map(_LIKE_A_NUMBER.match, cells)):
        return levels(column, rows)
    numbers, faults = column.numbers
    faults = {row: why for row, why in faults.items() if used[row] and row_filter.kept[row]}
    if 2 * len(faults) > np.sum(used & row_filter.kept):
        raise column.question(
            "category",
            "holds such values as {}. Make them plain numbers or, if they name kinds, give "
            "{category} in place of {covariate}",
            brief(cell_text(column.cells[min(faults)])),
            category=column.key,
        )
    blame(column, faults)
    distinct = np.unique(numbers[used & row_filter.kept])
    if 2 < len(distinct) <= _FEW_KINDS and distinct[0] in (0, 1) and np.all(np.diff(distinct) == 1):
        note = message("{} is an amount; if it names kinds, use {category}", column)
        column.table.notes.append(note)
    return numbers[rows]


def _missing(labels: Labels) -> Flags:
    """Which cells are missing. "None" is not: it may be a level, as of a coating."""
    return labels.missing & (labels.within(["none"]) < 0)


def levels(column: Column, rows: Codes) -> Kinds:
    """The column's values in these rows, as the levels of a factor."""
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
