"""The flags that say how to read records, among those of a command that takes a scenario."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

from replacement_core.errors import InputError
from replacement_core.io.records.options import (
    COVARIATE_OPTIONS,
    FIT_OPTIONS,
    LIST_OPTIONS,
    OPTIONS,
    SWITCHES,
    Options,
    flag,
)
from replacement_core.messages import brief
from replacement_core.scenario import Scenario, parse_value
from replacement_core.scenario.paths import join_path

REPEATABLE = {
    prefix + name for prefix in ("", "lifetime.", "register.") for name in ("fixed", *LIST_OPTIONS)
}
SAVE_LIVES = "save_lives"

_OWN = ("records", *FIT_OPTIONS, *OPTIONS)


def is_switch(key: str, following: str | None, parameters: Callable[[], Collection[str]]) -> bool:
    """Whether a flag stands alone. A model's parameter of the same name takes a value."""
    if key == "discrete":
        return True
    if key.removeprefix("lifetime.").removeprefix("register.") not in SWITCHES:
        return False
    takes_value = key in parameters() or following in ("true", "false")
    return not takes_value or following is None or following.startswith("--")


def held_values(pairs: Sequence[str]) -> dict[str, Any]:
    """The values of `--fixed`."""
    for pair in pairs:
        if "=" not in pair:
            raise InputError(f"--fixed takes NAME=VALUE, such as shape=2; got {brief(pair)}")
    return dict(parse_value(f"{{{', '.join(pairs)}}}"))


def option_value(name: str, texts: Sequence[str]) -> Any:
    """An option of the records, from all the texts that its flag was given."""
    spelt_whole = len(texts) == 1 and texts[0].startswith(("[", "{"))
    if name in ("discrete", "confidence", *SWITCHES) or (name in REPEATABLE and spelt_whole):
        return parse_value(texts[-1])
    if name == "fixed":
        return held_values(texts)
    return list(texts) if name in LIST_OPTIONS else texts[-1]


def stated_records(scenario: Scenario) -> Mapping[str, Any]:
    """The scenario's own table for a lifetime from records, or an empty one."""
    stated = scenario.values.get("lifetime")
    return stated if isinstance(stated, Mapping) and "records" in stated else {}


def is_repeatable(key: str) -> bool:
    return key in REPEATABLE or key.rpartition(".")[2] in COVARIATE_OPTIONS


def _tables_of_records(value: Any, where: str = "") -> dict[str, Mapping[str, Any]]:
    if isinstance(value, list):
        value = dict(enumerate(value))
    if not isinstance(value, Mapping):
        return {}
    if where and "records" in value:
        return {where: value}
    found = (_tables_of_records(item, join_path(where, key)) for key, item in value.items())
    return {path: table for tables in found for path, table in tables.items()}


def _with_covariates(
    scenario: Scenario,
    flags: Mapping[str, str],
    repeats: Mapping[str, Sequence[str]],
    parameters: Collection[str],
) -> tuple[Scenario, dict[str, str]]:
    """These flags add to the scenario's own, so that one value drops no other covariate."""
    tables, rest = _tables_of_records(scenario.values), dict(flags)
    for key in flags.keys() - set(parameters):
        path, _, name = key.rpartition(".")
        path = path or (next(iter(tables)) if len(tables) == 1 else "lifetime")
        if name in COVARIATE_OPTIONS and path in tables:
            given = tables[path].get(name), option_value(name, repeats[key])
            texts = [text for one in given for text in Options.of({name: one}, {}).each(name)]
            scenario = scenario.with_values({join_path(path, name): texts})
            del rest[key]
    return scenario, rest


def with_record_flags(
    scenario: Scenario,
    flags: Mapping[str, str],
    repeats: Mapping[str, Sequence[str]],
    parameters: Collection[str],
) -> tuple[Scenario, dict[str, str]]:
    """Apply `--records` and the flags of `replacement fit`, and return the flags that are left.

    `repeats` has every text that a flag was given, and `flags` the last.
    """
    scenario, flags = _with_covariates(scenario, flags, repeats, parameters)
    short = [key for key in flags if key in _OWN and key not in {*parameters, "lower", "upper"}]
    if short and "lifetime" in flags:
        raise InputError(f"--lifetime does not go with {flag(short[0])}")
    stated = stated_records(scenario)
    if not (stated or "records" in short or "lifetime.records" in flags):
        if short:
            raise InputError(f"{flag(short[0])} needs --records FILE")
        return scenario, dict(flags)
    # The long spelling of the newer options is read as the short one is.
    long = [
        f"lifetime.{name}"
        for name in ("where", "asset", "start", "mode", *COVARIATE_OPTIONS)
        if f"lifetime.{name}" in flags
    ]
    long += (
        key
        for key in flags
        if key in REPEATABLE and key.startswith("lifetime.") and len(repeats[key]) > 1
    )
    names = {key: key.removeprefix("lifetime.") for key in (*short, *long)}
    table = {name: option_value(name, repeats[key]) for key, name in names.items()}
    rest = {key: text for key, text in flags.items() if key not in names}
    return scenario.with_values({"lifetime": {**stated, **table}}) if table else scenario, rest
