"""From a file or a frame of records, in any layout, to `Records` and an account of the reading."""

import contextlib
from collections.abc import Iterable, Mapping
from typing import Any

import attrs
import numpy as np

from replacement_core.errors import InputError
from replacement_core.fitting.records import Records
from replacement_core.io import non_data_rows
from replacement_core.io.headers import Column
from replacement_core.io.matching import Matcher
from replacement_core.io.records import sanity_checks
from replacement_core.io.records.account import Reading
from replacement_core.io.records.conflicts import refuse_idle_options, refuse_mixed_options
from replacement_core.io.records.converting import in_time_unit
from replacement_core.io.records.covariate_columns import (
    Traits,
    let_modes_tell_the_status,
    set_aside,
)
from replacement_core.io.records.layouts import lives_of
from replacement_core.io.records.lives import Lives, checked, write_lives
from replacement_core.io.records.logs import notes
from replacement_core.io.records.logs.asset_register import Roster
from replacement_core.io.records.logs.events import assign_log_roles, read_events
from replacement_core.io.records.logs.links import Renewals
from replacement_core.io.records.logs.lives import Log
from replacement_core.io.records.logs.selection import (
    Groups,
    select,
    splitting_columns,
    without_bare_readings,
)
from replacement_core.io.records.opening import open_table
from replacement_core.io.records.options import ROLES, Options
from replacement_core.io.records.roles.columns import assign_roles
from replacement_core.io.records.roles.status import Outcome
from replacement_core.io.rows import Sieve
from replacement_core.io.tables import check_destination
from replacement_core.io.tables.contents import Holds
from replacement_core.io.tables.formats import Source, is_path
from replacement_core.io.tables.labels import Codes
from replacement_core.io.tables.saving import anchored, spare_inputs
from replacement_core.io.tables.text import FilePath
from replacement_core.messages import Detail, Message
from replacement_core.numerics.formatting import counted
from replacement_core.units import NO_UNITS, Units


@attrs.frozen(kw_only=True, eq=False)
class _Built:
    lives: Lives
    groups: Groups
    cautions: list[str] = attrs.field(factory=list)
    roster: Roster | None = None
    renewals: Renewals | None = None


def read_records(
    source: Source,
    *,
    discrete: bool = False,
    save_lives: FilePath | None = None,
    offered: Mapping[str, object] | None = None,
    units: Units = NO_UNITS,
    **given: object,
) -> Reading:
    """Read records with the options of `OPTIONS`. Those only `offered` count where they apply."""
    options = Options.of(given, {"unit": units.of_dates, **(offered or {})})
    refuse_mixed_options(options, discrete=discrete)
    files = tuple(map(anchored, filter(is_path, (source, options.assets))))
    if save_lives is not None:
        check_destination(save_lives)
        spare_inputs(save_lives, files)
    match = _matcher(source, options)
    table = match.table
    sieve = Sieve(table, skipping="skip_bad_rows" in options)
    covariates = set_aside(match, options)
    named = set(match.chosen.values())
    splitting = splitting_columns(match, options)
    build = _from_log if options.is_log else _from_lives
    # Lives that may be converted become whole periods only after that.
    built = build(sieve, match, options, splitting, discrete=discrete and not units.time_unit)
    lives, groups = built.lives, built.groups
    if units.time_unit:
        lives, cautions = in_time_unit(lives, match, units, discrete=discrete)
        built.cautions.extend(cautions)
    traits = Traits.of(covariates, lives, sieve, match.chosen.get("mode"), built.roster)
    records, some = checked(lives, sieve, match.chosen, traits.at, discrete=discrete)
    rows, places = lives.rows[some], lives.groups[some]
    match.free = [column for column in match.free if column not in splitting]
    if not options.is_log:
        sanity_checks.refuse_mixed_units(match, rows)
        sanity_checks.question_histories(match, options, records, rows)
        sanity_checks.note_possible_counts(match)
    if save_lives is not None:
        more = _described(built, traits, some, sieve)
        taken_out = None if lives.taken_out is None else lives.taken_out[some]
        write_lives(save_lives, records, taken_out, more, table, repaired="repaired" in options)
        table.notes.append(f"the lives are saved in {save_lives}")

    parts = {name: records.take(places == at) for at, name in enumerate(groups.names)}
    unlike = {
        name: tuple(sanity_checks.unlike_populations(match, part, rows[places == at]))
        for at, (name, part) in enumerate(parts.items())
    }
    used = {*match.chosen.values(), *splitting, *(one.column for one in covariates)}
    roster_notes, roster_skips = _of_roster(built.roster)
    return Reading(
        records=records,
        source=table.source,
        files=files,
        rows=len(table),
        columns=_names(match.chosen)
        | _numbered("covariate", traits.covariates)
        | ({"by": groups.column} if groups.column else {}),
        guessed=tuple(role for role in _names(match.chosen) if match.chosen[role] not in named),
        ignored=tuple(column.name for column in match.columns if column not in used),
        unit=lives.unit,
        dated=lives.dated,
        repaired="repaired" in options,
        notes=tuple(dict.fromkeys([*table.notes, *roster_notes])),
        skipped=(*(sieve.skipped[row] for row in sorted(sieve.skipped)), *roster_skips),
        cautions=(*built.cautions, *(() if groups.column else unlike[""])),
        where=tuple(options.each("where")),
        stated=traits.stated,
        renewals=built.renewals,
        by=groups.column,
        groups=parts if groups.column else dict[str, Records](),
        group_cautions=unlike,
    )


def _matcher(source: Source, options: Options) -> Matcher:
    named = options.named | _numbered("asset", options.each("asset"))
    table = open_table(source, options, named.values(), "records", sheet_option="sheet")
    match = Matcher(table, remedy="choose one with --{role}")
    match.assign(named, options.each("ignore"))
    return match


def _numbered(role: str, names: Iterable[str]) -> dict[str, str]:
    return {f"{role} {at}" if at > 1 else role: name for at, name in enumerate(names, 1)}


def _from_lives(
    sieve: Sieve, match: Matcher, options: Options, splitting: list[Column], *, discrete: bool
) -> _Built:
    assign_roles(match, options, splitting)
    let_modes_tell_the_status(match)
    refuse_idle_options(match, options)
    _reject_asides(sieve, match)
    groups = select(sieve, match, options, None)
    lives = lives_of(sieve, match.chosen, options, groups.of_rows, discrete=discrete)
    return _Built(
        lives=lives, groups=groups, cautions=list(sanity_checks.split_by_outcome(splitting, lives))
    )


def _from_log(
    sieve: Sieve, match: Matcher, options: Options, splitting: list[Column], *, discrete: bool
) -> _Built:
    keys = assign_log_roles(match, options, splitting)
    let_modes_tell_the_status(match)
    roster = Roster.of(options, keys) if "assets" in options else None
    _reject_asides(sieve, match)
    groups = select(sieve, match, options, roster)
    events = read_events(sieve, match, keys, groups.of_rows, options)
    refuse_idle_options(match, options, dated=events.clock.dated)
    groups = without_bare_readings(groups, sieve, events.outcomes == Outcome.RUNNING)
    log = Log(
        sieve=sieve,
        when=match.chosen["when"],
        keys=keys,
        events=events,
        groups=groups,
        roster=roster,
        options=options,
    )
    spells = log.spells()
    lives, cautions = log.lives(spells, discrete=discrete), list(notes.cautions(log, spells))
    sieve.table.notes.extend(notes.notes(log, spells, discrete=discrete))
    if (status := match.chosen.get("status")) and status in splitting and not log.repaired:
        cautions[:0] = notes.about_split_events(log, status)
    renewals = None
    if keys and events.clock.dated and not log.repaired:
        parts = [one for one in splitting if one.name == groups.column and one not in keys]
        renews = sieve.kept & (events.outcomes != Outcome.RUNNING)
        renewals = Renewals([*keys, *parts], np.where(renews, events.moments, np.nan))
    return _Built(lives=lives, groups=groups, cautions=cautions, roster=roster, renewals=renewals)


def _reject_asides(sieve: Sieve, match: Matcher) -> None:
    """A sum under the ages would pass for one very old unit, and a shifted row for a young one."""
    table, numbers = sieve.table, {}
    for role, column in match.chosen.items():
        if Holds.NUMBERS in column.contents.holds and not role.startswith(
            ("asset", "status", "mode")
        ):
            with contextlib.suppress(InputError):  # it is raised again when the column is read
                numbers[column] = column.amounts[0]
    sieve.reject(None, table.faults)
    ignored = set(match.columns) - set(match.free) - set(match.chosen.values())
    shifted = {c: values for c, values in numbers.items() if match.after(c) not in ignored}
    sieve.reject(None, non_data_rows.shifted_rows(table, shifted))
    totals = non_data_rows.summary_rows(table, numbers)
    sieve.reject(None, {row: f"{why}: a summary, not a record" for row, why in totals.items()})


def _names(chosen: Mapping[str, Column]) -> dict[str, str]:
    order = [*ROLES, *chosen]
    return {role: chosen[role].name for role in sorted(chosen, key=order.index)}


def _described(built: _Built, traits: Traits, some: Codes, sieve: Sieve) -> dict[str, Any]:
    lives, groups = built.lives, built.groups
    columns = {
        name: np.array(cells, dtype=None if isinstance(cells, np.ndarray) else object)[some]
        for name, cells in lives.described().items()
    }
    if groups.column:
        columns[groups.column] = np.array(groups.names, dtype=object)[lives.groups[some]]
    lines = np.append(np.asarray(sieve.table.lines, dtype=float), np.nan)
    return columns | traits.columns(some) | {"source line": lines[lives.rows[some]]}


def _of_roster(roster: Roster | None) -> tuple[list[str], list[str]]:
    if roster is None:
        return [], []
    table = roster.sieve.table
    used = ", ".join(f"{role} = {column}" for role, column in roster.match.chosen.items())
    title = f"read {counted(len(table), 'asset')}"
    notes = [f"{title}, with {used}" if used else title, *table.notes]
    skips = [roster.sieve.skipped[row] for row in sorted(roster.sieve.skipped)]
    return (
        [(Detail if isinstance(n, Detail) else Message)(table.source, ": ", n) for n in notes],
        [Message(table.source, ", ", row) for row in skips],
    )
