"""From a file or a frame of records, in any layout, to `Records` and an account of the reading."""

import contextlib
from collections.abc import Iterable, Mapping

import attrs

from replacement_core.errors import InputError
from replacement_core.fitting.reading import Reading
from replacement_core.fitting.records import Kinds
from replacement_core.io import non_data_rows
from replacement_core.io.matching import Matcher
from replacement_core.io.records import sanity_checks
from replacement_core.io.records.covariate_columns import levels, reserve_columns, with_covariates
from replacement_core.io.records.layouts import lives_of
from replacement_core.io.records.lives import in_time_unit, valid_records, write_lives
from replacement_core.io.records.logs import notes
from replacement_core.io.records.logs.asset_register import AssetRegister
from replacement_core.io.records.logs.events import assign_log_roles, read_events
from replacement_core.io.records.logs.lives import Log
from replacement_core.io.records.logs.selection import (
    select,
    splitting_columns,
    without_bare_readings,
)
from replacement_core.io.records.opening import known_headers, open_table
from replacement_core.io.records.options import CODE_OPTIONS, ROLES, Options
from replacement_core.io.records.roles.columns import assign_roles
from replacement_core.io.records.roles.status import Outcome
from replacement_core.io.rows import RowFilter
from replacement_core.io.tables import check_destination
from replacement_core.io.tables.contents import Holds
from replacement_core.io.tables.formats import Source
from replacement_core.io.tables.saving import anchored, spare_inputs
from replacement_core.io.tables.text import FilePath, is_path
from replacement_core.io.times import holds_durations
from replacement_core.messages import message, option
from replacement_core.units import NO_UNITS, Units

_OPTION_OF_ROLE = {role: role for role in (*ROLES, "asset", "mode")} | {"observed": "entry"}
_OF_LOGS = ("asset", "start", "assets")
_NEEDS = {
    **dict.fromkeys(CODE_OPTIONS, "status"),
    **dict.fromkeys(("as_of", "unit", "date_order", "removed"), "installed"),
    "lower": "upper",
    "inspected": "failures",
    "suspensions": "failures",
}
_EXCLUSIVE = (
    ("time", "lower", "installed"),
    ("failures", "status"),
    ("failures", "count"),
    ("failures", "upper", "installed"),
    ("inspected", "suspensions"),
)


def read_records(
    source: Source,
    *,
    discrete: bool = False,
    save_lives: FilePath | None = None,
    offered: Mapping[str, object] | None = None,
    units: Units = NO_UNITS,
    **given: object,
) -> Reading:
    """Read records with the options of `OPTIONS`. Those `offered` are used where they apply."""
    options = Options.of(given, {"unit": units.of_dates, **(offered or {})})
    _refuse_mixed_options(options, discrete=discrete)
    files = tuple(map(anchored, filter(is_path, (source, options.assets))))
    if save_lives is not None:
        check_destination(save_lives)
        spare_inputs(save_lives, files)
    names = options.named | _numbered("asset", options.each("asset"))
    table = open_table(source, options, known_headers(names.values()), "records")
    match = Matcher(table, _OPTION_OF_ROLE)
    row_filter = RowFilter(table, skipping="skip_bad_rows" in options)

    match.assign(names, options.each("ignore"))
    covariates = reserve_columns(match, options)
    named = set(match.chosen.values())
    splitting = splitting_columns(match, options)
    if options.is_log:
        keys = assign_log_roles(match, options, splitting)
    else:
        assign_roles(match, options, splitting)
    if "mode" in match.chosen and not match.chosen.keys() & {"upper", "failures"}:
        match.chosen.setdefault("status", match.chosen["mode"])  # a row with a mode has failed
    if not options.is_log:
        _refuse_idle_options(match, options)
    register = AssetRegister.of(options, keys) if "assets" in options else None
    _reject_non_data_rows(row_filter, match)
    groups = select(row_filter, match, options, register)

    # Lives that may be converted become whole periods only after that.
    in_periods = discrete and not units.time_unit
    if options.is_log:
        events = read_events(row_filter, match, keys, groups.of_rows, options)
        _refuse_idle_options(match, options, dated=events.clock.dated)
        groups = without_bare_readings(groups, row_filter, events.outcomes == Outcome.RUNNING)
        log = Log(row_filter, match.chosen, keys, events, groups, register, options)
        spells = log.spells()
        lives, renewals = log.lives(spells, discrete=in_periods), log.renewals(splitting)
        cautions = list(notes.cautions(log, spells, splitting))
        table.notes.extend(notes.notes(log, spells, discrete=in_periods))
    else:
        lives = lives_of(row_filter, match.chosen, options, groups.of_rows, discrete=in_periods)
        cautions, renewals = list(sanity_checks.split_by_outcome(splitting, lives)), None
    if units.time_unit:
        lives = in_time_unit(lives, match, units, cautions, discrete=discrete)
    lives, stated = with_covariates(lives, covariates, row_filter, register)
    if "mode" in match.chosen:
        lives = attrs.evolve(lives, mode=levels(match.chosen["mode"], lives.rows))

    records, valid = valid_records(lives, row_filter, match.chosen, discrete=discrete)
    rows, places = lives.rows[valid], lives.groups[valid]
    match.free = [column for column in match.free if column not in splitting]
    if not options.is_log:
        sanity_checks.refuse_mixed_units(match, rows)
        sanity_checks.check_for_running_clock(match, options, records, rows)
        sanity_checks.note_possible_counts(match)
    if save_lives is not None:
        by = {groups.column: Kinds(groups.names, lives.groups)} if groups.column else {}
        write_lives(save_lives, records, lives, valid, table, by)
        table.notes.append(f"the lives are saved in {save_lives}")

    parts = {name: records.take(places == at) for at, name in enumerate(groups.names)}
    unlike = {
        name: tuple(sanity_checks.unlike_populations(match, part, rows[places == at]))
        for at, (name, part) in enumerate(parts.items())
    }
    used = {*match.chosen.values(), *splitting, *(one.column for one in covariates)}
    roles = sorted(match.chosen, key=[*ROLES, *match.chosen].index)
    return Reading(
        records=records,
        source=table.source,
        files=files,
        rows=len(table),
        columns={role: match.chosen[role].name for role in roles}
        | _numbered("covariate", lives.covariates)
        | ({"by": groups.column} if groups.column else {}),
        guessed=tuple(role for role in roles if match.chosen[role] not in named),
        ignored=tuple(column.name for column in match.columns if column not in used),
        unit=lives.unit,
        dated=lives.dated,
        notes=tuple(dict.fromkeys([*table.notes, *(register.notes() if register else ())])),
        skipped=(*row_filter.reasons(), *(register.skipped() if register else ())),
        cautions=(*cautions, *(() if groups.column else unlike[""])),
        where=tuple(options.each("where")),
        stated=stated,
        renewals=renewals,
        by=groups.column,
        groups=parts if groups.column else {},
        group_cautions=unlike,
    )


def _numbered(role: str, names: Iterable[str]) -> dict[str, str]:
    return {f"{role} {at}" if at > 1 else role: name for at, name in enumerate(names, 1)}


def _reject_non_data_rows(row_filter: RowFilter, match: Matcher) -> None:
    """Reject totals, which would be read as very old units, and rows that a comma has shifted."""
    table, numbers = row_filter.table, {}
    for role, column in match.chosen.items():
        if Holds.NUMBERS in column.contents.holds and not role.startswith(
            ("asset", "status", "mode")
        ):
            with contextlib.suppress(InputError):  # it is raised again when the column is read
                numbers[column] = column.amounts[0]
    row_filter.reject(None, table.faults)
    ignored = {c.position for c in {*match.columns} - {*match.free, *match.chosen.values()}}
    shifted = {c: values for c, values in numbers.items() if c.position + 1 not in ignored}
    row_filter.reject(None, non_data_rows.shifted_rows(table, shifted))
    totals = non_data_rows.summary_rows(table, numbers)
    row_filter.reject(None, {row: f"{why}: a summary, not a record" for row, why in totals.items()})


def _refuse_mixed_options(options: Options, *, discrete: bool) -> None:
    """Refuse options that contradict each other, before the file is opened."""
    if "assets_sheet" in options and "assets" not in options:
        raise InputError(message("{assets_sheet} needs a file in {assets}"))
    if not options.is_log:
        for name in filter(options.__contains__, _OF_LOGS):
            text = message(" is for a log of events; name its dates or readings with {when}")
            raise InputError(option(name) + text, option="when")
        return
    log = "when" if "when" in options else "repaired"
    for name in set(ROLES) - {"status", "when", "time" if log == "repaired" else "when"}:
        if name in options:
            raise InputError(_clash(log, name))
    if discrete and "repaired" in options:
        raise InputError(message("{repaired} fits an intensity in continuous time, not in periods"))


def _refuse_idle_options(match: Matcher, options: Options, *, dated: bool = False) -> None:
    """Refuse options that would have no effect on this file."""
    roles, source = match.chosen, match.table.source
    useful = set(options.offered)
    if any(map(holds_durations, roles.values())):
        useful.add("unit")
    if options.is_log:
        useful |= {"as_of", "date_order"}
        if "unit" in options and not (dated or "unit" in useful):
            raise InputError(
                message("{}: {unit} is for dates, and {} holds readings", source, roles["when"])
            )
        useful.add("unit")
    for name, role in _NEEDS.items():
        if name in options and name not in useful and role not in roles:
            template = "{}: {} needs the {} column, and none is in use; name it with {}"
            if role == "installed":
                template += ", or a log's dates with {when}"
            text = message(template, source, option(name), role, option(role))
            raise match.question(text, role, match.unused)
    for group in _EXCLUSIVE:
        if len(clash := [role for role in group if role in roles]) > 1:
            raise InputError(f"{source}: " + _clash(*clash[:2]))


def _clash(first: str, second: str) -> str:
    return message("{} and {} do not go together", option(first), option(second))
