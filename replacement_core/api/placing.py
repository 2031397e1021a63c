"""Giving each flag or keyword its place: the command, the scenario, its records or a register."""

import collections
from collections.abc import Collection, Iterable, Mapping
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
    parameters = all_parameters() if is_pool else set(parameters_of(scenario.model_class))
    tables = {at: t for at, t in tables_of_records(scenario.values).items() if at not in given}
    if given.keys() & {"records", "lifetime.records"} and _LIFETIME not in {*given, *tables}:
        stated = scenario.values.get(_LIFETIME)
        replaced = given.keys() & OPTIONS.keys() or not isinstance(stated, Mapping)
        tables[_LIFETIME] = {} if replaced else dict(stated or {})

    changes: dict[str, Any] = {}
    placed: dict[tuple[Option, str], list[Any]] = collections.defaultdict(list)
    for key, values in given.items():
        if found := _claimant(question.command, key, parameters, tables):
            declared, path = found
            if declared.place == Place.RECORDS and path not in tables:
                clash = "{} does not go with {lifetime}" if path in given else "{} needs {records}"
                raise InputError(message(clash, option(key)))
            if declared.place == Place.RECORDS and "." in key:
                values = list(map(_unquoted, values))
            placed[found] += values
        elif key.partition(".")[0] in parameters:
            changes[key] = _parameter(key, _once(key, values))
        else:
            raise unknown_option(key, question.command, {"model", *parameters})

    keys: dict[str, Any] = {}
    places = {Place.COMMAND: question.options, Place.SCENARIO: keys}
    for (declared, path), values in placed.items():
        name, value = declared.name, declared.read(values)
        if declared.place == Place.RECORDS:
            tables[path] = _with_option(tables[path], name, value)
        else:
            places.get(declared.place, question.register)[name] = value
        own = tables.get(_LIFETIME, {}).get(name, value)
        if declared.shared and name in given.keys() - parameters and str(own) != str(value):
            tables[_LIFETIME] = {**tables[_LIFETIME], name: value}
            question.overridden.add(name)
    scenario = _with_keys(scenario, keys, parameters, changes).with_values(tables | changes)
    return _without_spare_values(scenario, parameters, question) if named else scenario


def _grouped(question: Question) -> dict[str, list[Any]]:
    given = collections.defaultdict(list)
    for key, value in question.given:
        given[key].append(value)
    return dict(given)


def _claimant(
    command: str, key: str, parameters: Collection[str], tables: Collection[str]
) -> tuple[Option, str] | None:
    """The option of this name, with the table of records that it is for; None for a parameter."""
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
            is_sole = name in COVARIATE_OPTIONS and len(tables) == 1
            return one, next(iter(tables)) if is_sole else _LIFETIME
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


def _with_option(table: Mapping[str, Any], name: str, value: Any) -> Mapping[str, Any]:
    if name in COVARIATE_OPTIONS:  # it adds to the table's own, so that it drops no other covariate
        both = (Options.of({name: one}, {}) for one in (table.get(name), value))
        value = [text for options in both for text in options.each(name)]
    return {**table, name: value}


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


def _unquoted(value: Any) -> Any:
    """Under a dotted name a text may be in quotes, as a parameter's may."""
    return parse_value(value) if isinstance(value, str) and value[:1] in ("'", '"') else value


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:
        return False
