"""`--where` and `--by`, whose columns may be in the records, in a log's register, or in both."""

import attrs
import numpy as np

from replacement_core.errors import InputError
from replacement_core.fitting.records import Flags
from replacement_core.io.headers import Column
from replacement_core.io.matching import Matcher
from replacement_core.io.records.logs.asset_register import Roster
from replacement_core.io.records.options import Options
from replacement_core.io.records.roles import words as w
from replacement_core.io.rows import Sieve, conditions
from replacement_core.io.tables.labels import Codes, Labels, label_key, natural_order

MOST_GROUPS = 500


@attrs.frozen(kw_only=True, eq=False)
class Groups:
    """The group of each row, by its place among the `names`. Without `--by` there is one."""

    column: str | None
    names: list[str]
    of_rows: Codes
    of_roster: Codes | None = None
    """None where each asset of the register belongs to every group, as it has every part."""

    def roster_rows(self, roster: Roster, group: int) -> Flags:
        kept = roster.sieve.kept
        return kept if self.of_roster is None else kept & (self.of_roster == group)


def splitting_columns(match: Matcher, options: Options) -> list[Column]:
    """The records' own columns that select or split them."""
    names = [*(one.column for one in conditions(options.each("where"))), *options.each("by")]
    find = match.lookup if "assets" in options else match.find
    return [column for name in names if (column := find(name, "selecting"))]


def select(sieve: Sieve, match: Matcher, options: Options, roster: Roster | None) -> Groups:
    """Apply `--where`, and give the groups of `--by`."""
    for condition in conditions(options.each("where")):
        _, own, listed = _labels(match, condition.column, roster)
        condition.check(sieve.table.source, [*own.names, *(listed.names if listed else ())])
        sieve.select(condition, condition.met_by(own))
        if roster and listed:
            roster.sieve.kept &= condition.met_by(listed)
    if (by := options.one("by")) is None:
        return Groups(column=None, names=[""], of_rows=np.zeros(len(sieve.table), dtype=np.intp))
    column, own, listed = _labels(match, by, roster)
    names = _present(own, sieve.kept)
    if roster and listed:
        names = _present(listed, roster.sieve.kept) | names
    if len(names) > MOST_GROUPS:
        raise InputError(
            f"{sieve.table.source}: column {column} has {len(names):,} values, and --by fits "
            f"{MOST_GROUPS} groups at most"
        )
    ordered = sorted(names.values(), key=natural_order)
    return Groups(
        column=column.name,
        names=ordered,
        of_rows=own.within(ordered),
        of_roster=listed.within(ordered) if listed else None,
    )


def without_bare_readings(groups: Groups, sieve: Sieve, sightings: Flags) -> Groups:
    """A log's rows that only give an asset's meter name no part, and make no group."""
    if groups.column is None or "" not in groups.names or groups.of_roster is not None:
        return groups
    blank = groups.names.index("")
    rows = sieve.kept & (groups.of_rows == blank)
    if not sightings[rows].all() or len(groups.names) == 1:
        return groups
    sieve.kept &= ~rows
    names = [name for name in groups.names if name]
    return attrs.evolve(groups, names=names, of_rows=groups.of_rows - (groups.of_rows >= blank))


def _present(labels: Labels, kept: Flags) -> dict[str, str]:
    return {label_key(name): name for name in labels.among(kept)}


def _labels(
    match: Matcher, name: str, roster: Roster | None
) -> tuple[Column, Labels, Labels | None]:
    """The column, and its values for the rows of the records and, if any, of the register."""
    listed = roster.match.lookup(name, "selecting") if roster else None
    if roster and listed and not match.lookup(name, "selecting"):
        known = listed.labels
        return listed, known.at(roster.rows_for_log(roster.sieve.kept)), known
    column = match.find(name, "selecting")
    own = column.labels
    if roster is None or listed:
        return column, own, listed.labels if listed else None
    # A value that never changes for an asset, such as its site, is a fact about that asset.
    pairs = np.unique(roster.links.log * len(own.names) + own.codes)
    if column.words & w.PART or len(pairs) > len(np.unique(roster.links.log)):
        return column, own, None
    rows = roster.log_rows(np.ones(len(own.codes), dtype=bool))
    roster.sieve.note(rows < 0, f"left out for having no event, and so no {column}")
    roster.sieve.kept &= rows >= 0
    return column, own, own.at(rows)
