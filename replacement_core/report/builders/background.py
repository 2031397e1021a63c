"""What an answer rests on: its assumptions, the files that were read, and how to get it again."""

import hashlib
import importlib.metadata
import json
import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from replacement_core import registry
from replacement_core.errors import UnsupportedError
from replacement_core.io.tables.text import STANDARD_INPUT, FilePath
from replacement_core.lifetimes import Lifetime, as_lifetime
from replacement_core.model import ReplacementModel
from replacement_core.parameters import Parameterized, parameters_of
from replacement_core.parameters.declarations import ORIGIN
from replacement_core.registry.reports import summary_of
from replacement_core.report.document import Block, Fact, Facts, Listing, Section
from replacement_core.report.wording.lifetimes import lifetime_text
from replacement_core.report.wording.phrases import capitalized
from replacement_core.scenario import Scenario, format_value
from replacement_core.scenario.scenario import VERSION
from replacement_core.solve.protocol import name_of
from replacement_core.units import Units

_LONGEST_SCENARIO = 100_000
_PACKAGE = "replacement-core"


def assumptions(
    scenario: Scenario,
    models: Sequence[type[ReplacementModel]],
    more: Iterable[Fact] = (),
    by_row: Collection[str] = (),
) -> Section:
    """From the models' own declarations. A register gives the values whose names are `by_row`."""
    facts = [("Policy" if len(models) == 1 else name_of(cls), _policy(cls)) for cls in models]
    rows = {}
    for parameter in (one for cls in models for one in parameters_of(cls).values()):
        name = parameter.name
        value = scenario.values.get(name, None if parameter.required else parameter.default)
        text = "" if value is None else _value_text(value, scenario.units)
        if name in scenario.groups or any(one.partition(".")[0] == name for one in by_row):
            text = (
                f"{text}, or the asset's own"
                if text and name not in scenario.fits
                else "each asset's own"
            )
        rows[capitalized(name.replace("_", " "))] = f"{text or 'chosen'} ({parameter.meaning})"
    facts += [*rows.items(), _about_units(scenario.units), *more]
    return Section("Assumptions", [Facts(facts)])


def what_was_read(accounts: Iterable[str], files: Iterable[FilePath]) -> Section:
    facts = [
        (Path(path).name, f"SHA-256 {digest}")
        for path in dict.fromkeys(files)
        if path != STANDARD_INPUT and (digest := _digest(path))
    ]
    blocks: list[Block] = [*([Facts(facts)] if facts else []), *map(Listing, accounts)]
    return Section("What was read", blocks or ["No file was read: every value was given directly."])


def reproduction(
    scenario: Scenario | None, models: Iterable[type[ReplacementModel]], command: str | None
) -> Section:
    names = set(map(name_of, models))
    versions = {_PACKAGE: importlib.metadata.version(_PACKAGE)} | {
        one.distribution: one.version or ""
        for one in registry.plugins()
        if names.intersection(one.models)
    }
    listings = [Listing(command, "The command")] if command else []
    if scenario:
        listings.append(
            Listing(_as_json(scenario), "The scenario, which can be saved as a .json file")
        )
    made = " and ".join(f"{name} {version}" for name, version in versions.items())
    return Section("To reproduce it", [f"Made with {made}.", *listings])


def fit_accounts(scenario: Scenario) -> list[str]:
    return list(
        dict.fromkeys(scenario.groups.get(name, fit).account for name, fit in scenario.fits.items())
    )


def _policy(cls: type[ReplacementModel]) -> str:
    source = f" Source: {cls.citation}." if cls.citation else ""
    return f"{summary_of(cls)} The model is '{name_of(cls)}'.{source}".strip()


def _about_units(units: Units) -> Fact:
    times = f"in {units.time_unit}" if units.time_unit else "in the lifetime's own unit"
    costs = f"in {units.currency}" if units.currency else "in the unit in which they were given"
    return "Units", f"Times are {times}, and costs {costs}."


def _value_text(value: Any, units: Units) -> str:
    if isinstance(value, Lifetime):
        try:
            return lifetime_text(value)
        except UnsupportedError:
            return type(value).__name__
    if type(value) in (int, float):
        return units.figure(value, 6)
    plain = _plain(value)
    return plain if isinstance(plain, str) else format_value(plain)


def _as_json(scenario: Scenario) -> str:
    named = {} if scenario.model is None else {"model": name_of(scenario.model_class)}
    aged = {} if scenario.age is None else {"age": scenario.age}
    data = {"version": VERSION, **named, **(scenario.unfitted or scenario.values), **aged}
    entries = (
        f"  {json.dumps(k)}: {json.dumps(v, ensure_ascii=False)}" for k, v in _plain(data).items()
    )
    text = "{\n" + ",\n".join(entries) + "\n}"
    return text if len(text) <= _LONGEST_SCENARIO else f"{text[:2_000]}\n… (too long to give whole)"


def _plain(value: Any) -> Any:
    """Data that JSON can hold. What has no such form, such as a data frame, is only named."""
    value = as_lifetime(value)
    if isinstance(value, Parameterized):
        try:
            value = value.to_dict()
        except UnsupportedError:
            return f"<{type(value).__name__}>"
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items() if key != ORIGIN}
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    if isinstance(value, type):
        return getattr(value, "family", value.__name__)
    if isinstance(value, os.PathLike) or hasattr(value, "isoformat"):
        return str(value)
    return value if isinstance(value, str | int | float | None) else f"<{type(value).__name__}>"


def _digest(path: FilePath) -> str | None:
    """Enough of it to tell whether a file is still the same. A pipe cannot be read again."""
    try:
        if not Path(path).is_file():
            return None
        with Path(path).open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()[:16] + "…"
    except OSError:
        return None
