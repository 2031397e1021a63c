"""Options that contradict each other, or that would have no effect on the file at hand."""

from replacement_core.errors import InputError
from replacement_core.io.matching import Matcher
from replacement_core.io.records.options import CODE_OPTIONS, ROLES, Options, flag
from replacement_core.io.times import holds_durations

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


def refuse_mixed_options(options: Options, *, discrete: bool) -> None:
    """What can be refused before the file is opened."""
    if "assets_sheet" in options and "assets" not in options:
        raise InputError("--assets-sheet needs --assets FILE")
    if not options.is_log:
        for name in filter(options.__contains__, _OF_LOGS):
            raise InputError(
                f"{flag(name)} is for a log of events; name its dates or readings with --when"
            )
        return
    log = "when" if "when" in options else "repaired"
    for name in ROLES.keys() - {"status", "when", "time" if log == "repaired" else "when"}:
        if name in options:
            raise InputError(f"{flag(log)} and {flag(name)} do not go together")
    if discrete and "repaired" in options:
        raise InputError("--repaired fits a failure intensity in continuous time, not in periods")


def refuse_idle_options(match: Matcher, options: Options, *, dated: bool = False) -> None:
    roles, source = match.chosen, match.table.source
    useful = set(options.offered)
    if any(map(holds_durations, roles.values())):
        useful.add("unit")
    if options.is_log:
        useful |= {"as_of", "date_order"}
        if "unit" in options and not (dated or "unit" in useful):
            raise InputError(f"{source}: --unit is for dates, and {roles['when']} holds readings")
        useful.add("unit")
    for option, role in _NEEDS.items():
        if option in options and option not in useful and role not in roles:
            raise InputError(
                f"{source}: {flag(option)} needs the {role} column, and none is in use; "
                f"name it with {flag(role)}"
                + ", or a log's dates with --when"
                * (role == "installed")
            )
    for group in _EXCLUSIVE:
        if len(clash := [role for role in group if role in roles]) > 1:
            raise InputError(f"{source}: --{clash[0]} and --{clash[1]} do not go together")
