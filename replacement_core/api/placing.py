"""Giving each flag or keyword its place: the command, the scenario, its records or a register."""

import collections
from collections.abc import Collection, Iterable, Mapping, Set
from pathlib import Path
from typing import Any

import attrs

from replacement_core import registry
from replacement_core.api.question import Question
from replacement_core.errors import InputError, failure, nearest_name
from replacement_core.io.records.options import COVARIATE_OPTIONS, OPTIONS, Options
from replacement_core.io.tables.text import STANDARD_INPUT
from replacement_core.messages import brief, message, option
from replacement_core.options.option import Option, Place
from replacement_core.options.table import options_at, options_of
from replacement_core.parameters import parameters_of
from replacement_core.scenario import Scenario, ScenarioLike, read_scenario
from replacement_core.scenario.building import holder_of
from replacement_core.scenario.keys import split_off
from replacement_core.scenario.paths import join_path
from replacement_core.syntax import parse_value

_LIFETIME = "lifetime"
_LIMITS = ("lower", "upper")  # beside a scenario these name no columns, whatever the command
_DIRECTIONS = {"maximize", "minimize"}


def all_parameters() -> set[str]:
    """The names that any installed model takes."""
    return {name for cls in registry.models().values() for name in parameters_of(cls)}


def open_scenario(source: ScenarioLike | type | None) -> Scenario:
    """The scenario in a file or an object, or an empty one for the model of this name or class."""
    if source is None or isinstance(source, type):
        return Scenario(model=source)
    if isinstance(source, str) and source != STANDARD_INPUT:
        path = Path(source)
        if source in registry.models() or not (
            path.suffix or path.name != source or _is_file(path)
        ):
            return Scenario(model=registry.get_model(source))
    return read_scenario(source)


def unknown_option(key: str, command: str, parameters: Iterable[str] = ()) -> InputError:
    name = key.partition(".")[0]
    if parameters and name not in all_parameters() and (whole := holder_of(name)):
        hint = message(" Write {}.", option(f"{whole}.{name}"))
    else:
        known = {*parameters, *(one.name for one in options_of(command))} - {name}
        nearest = nearest_name(name, known)
        hint = message(" Did you mean {}?", option(nearest)) if nearest else message("")
    return InputError(message("{} has no option {}.{}", command, option(brief(name)[1:-1]), hint))


def place_plain_options(question: Question) -> None:
    """For a command without a scenario, all of whose options are its own."""
    declared = {key: one for one in options_of(question.command) for key in one.spellings}
    for key, values in _grouped(question).items():
        if key not in declared:
            raise unknown_option(key, question.command)
        value = declared[key].read(values)
        question.options[declared[key].name] = not value if key == declared[key].opposite else value


def place_options(question: Question, source: ScenarioLike | None) -> Scenario:
    """Fill in the question's options, and return the scenario with the rest applied to it."""
    given = _grouped(question)
    scenario = open_scenario(source)
    if named := given.pop("model", None):
        scenario = scenario.with_values({"model": _once("model", named)})
    is_pool = question.command == "compare"
    parameters = question.parameters
    parameters.update(all_parameters() if is_pool else parameters_of(scenario.model_class))
    stated = tables_of_records(scenario.values)
    tables = _tables_after(scenario, stated, given.keys())
    changes: dict[str, Any] = {}
    keys: dict[str, Any] = {}
    # Plain names come first, so that an option's long name overrides its plain one.
    plain = {one.name for one in options_of(question.command)}
    for key in sorted(given, key=lambda key: key not in plain):
        if not (found := _claimant(question.command, key, parameters, tables, stated)):
            if key.partition(".")[0] not in parameters:
                raise unknown_option(key, question.command, {"model", *parameters})
            changes[key] = _parameter(key, _once(key, given[key]))
            continue
        declared, path = found
        name, value = declared.name, _value(declared, key, given, parameters)
        if declared.place == Place.COMMAND:
            question.options[name] = value
        elif declared.place == Place.SCENARIO:
            keys[name] = value
        elif declared.place == Place.REGISTER:
            question.register[name] = value
            own = tables.get(_LIFETIME, {}).get(name, value)
            if declared.shared and key == name and str(own) != str(value):
                tables[_LIFETIME][name] = value
                question.overridden.add(name)
        elif path not in tables:
            clash = "{} does not go with {lifetime}" if path in given else "{} needs {records}"
            raise InputError(message(clash, option(key)))
        elif name in COVARIATE_OPTIONS and path in stated:  # so that it drops no other covariate
            both = (Options.of({name: one}, {}) for one in (tables[path].get(name), value))
            tables[path][name] = [text for options in both for text in options.each(name)]
        else:
            tables[path][name] = value
            question.overridden.discard(name)
    scenario = _with_keys(scenario, keys, parameters, changes).with_values(tables | changes)
    return _without_spare_values(scenario, parameters, question) if named else scenario


def _tables_after(
    scenario: Scenario, stated: Mapping[str, Mapping[str, Any]], keys: Set[str]
) -> dict[str, dict[str, Any]]:
    """Copies of the `stated` tables of records that these keys leave, and any that they begin."""
    replaced = set(keys)
    tables: dict[str, dict[str, Any]] = {}
    if keys & {"records", "lifetime.records"} and _LIFETIME not in {*keys, *stated}:
        replaced.add(_LIFETIME)
        old = scenario.values.get(_LIFETIME)
        lacks_only_a_file = isinstance(old, Mapping) and old.keys() <= OPTIONS.keys()
        tables[_LIFETIME] = (
            {**old} if old and lacks_only_a_file and not keys & OPTIONS.keys() else {}
        )
    for path, table in stated.items():
        if not any(f"{path}.".startswith(f"{key}.") for key in replaced):
            tables[path] = dict(table)
    return tables


def _value(
    declared: Option, key: str, given: Mapping[str, list[Any]], parameters: Collection[str]
) -> Any:
    """An option's value under one of its names. A goal's two names add up; a command's clash."""
    values, place = given[key], declared.place
    if place == Place.COMMAND and key == declared.long:
        values = values[-1:]
    takes_both = place == Place.COMMAND or (place == Place.SCENARIO and declared.kind.repeats)
    if takes_both and key != declared.name and declared.name not in parameters:
        values = [*given.get(declared.name, ()), *values]
    if place in (Place.REGISTER, Place.RECORDS) and len(values) == 1 and isinstance(values[0], str):
        # As for a parameter, one text may spell a list or a table and, if dotted, be in quotes.
        if declared.kind.repeats and values[0].startswith(("[", "{")):
            return parse_value(values[0])
        if place == Place.RECORDS and "." in key and values[0].startswith(("'", '"')):
            values = [parse_value(values[0])]
    return declared.read(values)


def _grouped(question: Question) -> dict[str, list[Any]]:
    given = collections.defaultdict(list)
    for key, value in question.given:
        given[key].append(value)
    return dict(given)


def _claimant(
    command: str,
    key: str,
    parameters: Collection[str],
    tables: Collection[str],
    stated: Collection[str],
) -> tuple[Option, str] | None:
    """The option of this name, with the table of records that it is for; None for a parameter.

    Of the `tables`, some are new and some were `stated` by the scenario.
    """
    if key in parameters:
        return None
    path, _, name = key.rpartition(".")
    for one in options_of(command):
        if one.place != Place.RECORDS:
            # Beside records, a name that both have is theirs, unless its value can serve both.
            yields = one.place == Place.REGISTER and one.long and not one.shared
            if key in one.spellings and not (yields and not path and _LIFETIME in tables):
                return one, ""
        elif name == one.name and path in tables:
            return one, path
        elif key == one.name and key not in _LIMITS:
            is_sole = name in COVARIATE_OPTIONS and len(stated) == 1
            return one, next(iter(stated)) if is_sole else _LIFETIME
    return None


def tables_of_records(value: Any, where: str = "") -> dict[str, Mapping[str, Any]]:
    """The scenario's tables that name `records`, by their dotted names."""
    if isinstance(value, list):
        value = dict(enumerate(value))
    if not isinstance(value, Mapping):
        return {}
    if where and "records" in value:
        return {where: value}
    found = (tables_of_records(item, join_path(where, key)) for key, item in value.items())
    return {path: table for tables in found for path, table in tables.items()}


def _with_keys(
    scenario: Scenario, keys: Mapping[str, Any], parameters: Collection[str], fixed: Collection[str]
) -> Scenario:
    """Each key takes the place of the scenario's own. What is `fixed` is no longer chosen."""
    replaced = {*keys, *(_DIRECTIONS if _DIRECTIONS & keys.keys() else ())}
    values = split_off(scenario.values, replaced, parameters)[0]
    values, kept = split_off(values, ["choose"], parameters)
    if isinstance(ranges := kept.get("choose"), Mapping):
        kept["choose"] = {name: ends for name, ends in ranges.items() if name not in fixed}
    for name, value in {**kept, **keys}.items():
        plain, long = options_at(Place.SCENARIO)[name].spellings
        values[long if plain in parameters else plain] = value
    return attrs.evolve(scenario, values=values)


def _without_spare_values(
    scenario: Scenario, parameters: Collection[str], question: Question
) -> Scenario:
    """If the model is named apart, the file may hold other models' parameters, as a pool does."""
    if spare := (scenario.values.keys() - parameters) & all_parameters():
        question.listener.warn(f"{scenario.model} does not use {', '.join(sorted(spare))}")
    values = {name: value for name, value in scenario.values.items() if name not in spare}
    return attrs.evolve(scenario, values=values)


def _once(key: str, values: list[Any]) -> Any:
    if len(values) > 1:
        raise InputError(option(key) + " is given twice", field=key)
    return values[0]


def _parameter(key: str, value: Any) -> Any:
    try:
        return parse_value(value) if isinstance(value, str) else value
    except InputError as error:
        raise InputError(message("{}: {}", option(key), failure(error)), field=key) from None


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:
        return False
