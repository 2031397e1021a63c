"""Selecting and grouping rows, by a column of the records, of a log's register, or of both."""

import attrs
import numpy as np

from replacement_core.fitting.records import Flags
from replacement_core.io.headers import Column
from replacement_core.io.matching import Matcher
from replacement_core.io.records.logs.asset_register import AssetRegister
from replacement_core.io.records.options import Options
from replacement_core.io.records.roles import words as w
from replacement_core.io.rows import RowFilter, conditions
from replacement_core.io.tables.labels import Codes, Labels, label_key, natural_order
from replacement_core.messages import message

MOST_GROUPS = 500


@attrs.frozen(kw_only=True, eq=False)
class Groups:
    """The group of each row, by its place among the `names`. Without `by` there is one."""

    column: str | None
    names: list[str]
    of_rows: Codes
    of_register: Codes | None = None
    """None where each asset of the register belongs to every group, as it has every part."""

    def register_rows(self, register: AssetRegister, group: int) -> Flags:
        kept = register.row_filter.kept
        return kept if self.of_register is None else kept & (self.of_register == group)


def splitting_columns(match: Matcher, options: Options) -> list[Column]:
    """The records' own columns that select or split them."""
    names = [*(one.column for one in conditions(options.each("where"))), *options.each("by")]
    find = match.lookup if "assets" in options else match.find
    return [column for name in names if (column := find(name, "selecting"))]


def select(
    row_filter: RowFilter, match: Matcher, options: Options, register: AssetRegister | None
) -> Groups:
    """Apply `where`, and give the groups of `by`."""
    for condition in conditions(options.each("where")):
        _, own, listed = _labels(match, condition.column, register)
        row_filter.select(condition, own, listed.names if listed else ())
        if register and listed:
            register.row_filter.kept &= condition.met_by(listed)
    if (by := options.one("by")) is None:
        return Groups(
            column=None, names=[""], of_rows=np.zeros(len(row_filter.table), dtype=np.intp)
        )
    column, own, listed = _labels(match, by, register)
    names = _present(own, row_filter.kept)
    if register and listed:
        names = _present(listed, register.row_filter.kept) | names
    if len(names) > MOST_GROUPS:
        template = "has {:,} values, and {by} fits {} groups at most"
        raise column.refusal(message(template, len(names), MOST_GROUPS))
    ordered = sorted(names.values(), key=natural_order)
    return Groups(
        column=column.name,
        names=ordered,
        of_rows=own.within(ordered),
        of_register=listed.within(ordered) if listed else None,
    )


def without_bare_readings(groups: Groups, row_filter: RowFilter, readings: Flags) -> Groups:
    """A log's rows that only give an asset's meter name no part, and make no group."""
    if groups.column is None or "" not in groups.names or groups.of_register is not None:
        return groups
    blank = groups.names.index("")
    rows = row_filter.kept & (groups.of_rows == blank)
    if not readings[rows].all() or len(groups.names) == 1:
        return groups
    row_filter.kept &= ~rows
    names = [name for name in groups.names if name]
    return attrs.evolve(groups, names=names, of_rows=groups.of_rows - (groups.of_rows >= blank))


def _present(labels: Labels, kept: Flags) -> dict[str, str]:
    return {label_key(name): name for name in labels.among(kept)}


def _labels(
    match: Matcher, name: str, register: AssetRegister | None
) -> tuple[Column, Labels, Labels | None]:
    """The column, and its values for the rows of the records and, if any, of the register."""
    listed = register.match.lookup(name, "selecting") if register else None
    if register and listed and not match.lookup(name, "selecting"):
        known = listed.labels
        return listed, known.at(register.rows_for_log(register.row_filter.kept)), known
    column = match.find(name, "selecting")
    own = column.labels
    if register is None or listed:
        return column, own, listed.labels if listed else None
    # A value that never changes for an asset, such as its site, is a fact about that asset.
    pairs = np.unique(register.links.log * len(own.names) + own.codes)
    if column.words & w.PART or len(pairs) > len(np.unique(register.links.log)):
        return column, own, None
    rows = register.log_rows(np.ones(len(own.codes), dtype=bool))
    register.row_filter.note(rows < 0, f"left out for having no event, and so no {column}")
    register.row_filter.kept &= rows >= 0
    return column, own, own.at(rows)
