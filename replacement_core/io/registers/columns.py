"""The values of a scenario that a column can set, and the headers that name them."""

import difflib
import re
from collections.abc import Iterator, Mapping
from typing import Any

import attrs

from replacement_core import registry
from replacement_core.errors import InputError
from replacement_core.io.scenarios import Scenario
from replacement_core.io.scenarios.paths import join_path, opened
from replacement_core.io.tables import Table, cell_text, header_words
from replacement_core.io.tables.numbers import written_unit
from replacement_core.lifetimes import Lifetime, as_lifetime
from replacement_core.opportunities import Opportunity
from replacement_core.parameters import (
    REQUIRED,
    Domain,
    Number,
    Parameterized,
    Part,
    Parts,
    parameters_of,
)

AGE, AGES = "age", Number(low=0)

_INDEX = re.compile(r"\[(\d+)\]")
_UNIT = re.compile(r"\(.*?\)|\[(?!\d+\]).*?\]")
_QUANTITIES = {("quantity",), ("qty",), ("count",), ("units",), ("number", "of", "units")}
_LIKENESS = 0.8
_SAMPLE = 1_000


@attrs.frozen
class Slot:
    """A place in a scenario, with the value that is there or the default; else `REQUIRED`."""

    domain: Domain | None  # None for the name of a family
    value: Any


def slots_of(scenario: Scenario) -> dict[str, Slot]:
    """Every place in the scenario, by its dotted name."""
    return dict(_slots(scenario.model_class, scenario.values, ""))


def family_of(domain: Domain | None, name: Any) -> type[Parameterized] | None:
    """The class of a lifetime or an opportunity, if `name` is one or names one."""
    if isinstance(name, type):
        return name
    return _families(domain).get(name) if isinstance(name, str) else None


def _families(domain: Domain | None) -> Mapping[str, type[Parameterized]]:
    if isinstance(domain, Part) and issubclass(domain.cls, Lifetime):
        return registry.lifetime_families()
    if isinstance(domain, Part) and issubclass(domain.cls, Opportunity):
        return registry.opportunity_kinds()
    return {}


def _slots(cls: type, table: Mapping[str, Any], where: str) -> Iterator[tuple[str, Slot]]:
    declared = parameters_of(cls)
    for name, parameter in declared.items():
        value = table.get(name, parameter.default)
        yield from _within(parameter.domain, value, join_path(where, name))
    for name, value in table.items():
        if where and name not in declared and type(value) in (int, float):
            yield join_path(where, name), Slot(Number(), value)  # the keywords of a scipy law


def _within(domain: Domain, value: Any, where: str) -> Iterator[tuple[str, Slot]]:
    yield where, Slot(domain, value)
    if isinstance(domain, Parts) and isinstance(value, list | tuple):
        for number, item in enumerate(value):
            yield from _within(domain.part, item, join_path(where, number))
    elif isinstance(domain, Part):
        value = as_lifetime(value)
        if isinstance(value, Parameterized):
            value = opened(value)
        elif not isinstance(value, Mapping):
            value = {"family": value} if isinstance(value, str) else {}
        cls: type | None = domain.cls
        if _families(domain):
            yield join_path(where, "family"), Slot(None, value.get("family", REQUIRED))
            cls = family_of(domain, value.get("family"))
        if cls is not None:
            yield from _slots(cls, value, where)


@attrs.frozen(kw_only=True)
class Match:
    """What the headers of a register were taken to mean."""

    columns: Mapping[str, int]
    """The position of the column for each dotted name, and for `age`."""
    slots: Mapping[str, Slot]
    notes: list[str]
    warnings: list[str]


def words_of(header: str) -> tuple[str, ...]:
    """A header's words, in which `[0]` is a place in a list and not a unit."""
    return header_words(_INDEX.sub(r".\1", header[:200]))


def match_columns(scenario: Scenario, table: Table) -> Match:
    """Find the columns that set a value. Case, spaces and a unit in brackets do not matter."""
    slots = _possible_slots(scenario, table)
    names = {header_words(name): name for name in slots}
    candidates: dict[str, list[int]] = {}
    for column, header in enumerate(table.header):
        name = names.get(words_of(header))
        # "Lifetime (years)" holds a number, and not a law.
        if name and (isinstance(slots[name].domain, Number) or not _UNIT.search(header)):
            candidates.setdefault(name, []).append(column)
    columns = {name: _chosen(table, name, found) for name, found in candidates.items()}
    notes, warnings = [], []
    for name, column in columns.items():
        header, reading = table.header[column], f"column {table.name(column)} is read as {name}"
        if "%" in header and not any("%" in str(cell) for cell in table.columns[column][:_SAMPLE]):
            raise InputError(
                f"{table.source}: column {table.name(column)} may hold shares or per cent; "
                f"name it {name}, and write 0.05 or 5%"
            )
        is_number = isinstance(slots[name].domain, Number)
        if _UNIT.search(header) or (is_number and written_unit(table, column)):
            warnings.append(f"{reading}, unconverted: its unit must be the scenario's")
        elif header.strip() != name:
            notes.append(reading)
    for column, header in enumerate(table.header):
        near = None if column in columns.values() else _nearest(header, slots)
        # A column "location" of place names was never meant for the Weibull's location.
        if near and not (isinstance(slots[near].domain, Number) and _is_text(table, column)):
            warnings.append(f"column {table.name(column)} is not used. Did you mean {near!r}?")
    copied = [column for column in range(len(table.header)) if column not in columns.values()]
    warnings += _false_hopes(scenario, table, copied)
    return Match(columns=columns, slots=slots, notes=notes, warnings=warnings)


def _false_hopes(scenario: Scenario, table: Table, copied: list[int]) -> Iterator[str]:
    """Columns that someone may expect to count, though they set no parameter."""
    for column in copied:
        words, unused = words_of(table.header[column]), f"column {table.name(column)} is not used"
        texts = {cell_text(cell).strip() for cell in table.columns[column][:_SAMPLE]} - {""}
        if words in _QUANTITIES and texts - {"1"}:
            yield f"{unused}: each row counts as one asset"
        elif words == ("model",):
            own = scenario.model_class
            if any(registry.models().get(text, own) is not own for text in texts):
                yield f"{unused}: every row is solved with the scenario's model"


def _is_text(table: Table, column: int) -> bool:
    texts = [text for cell in table.columns[column][:_SAMPLE] if (text := str(cell).strip())]
    return bool(texts) and all(text[0].isalpha() and text != "nan" for text in texts)


def _possible_slots(scenario: Scenario, table: Table) -> dict[str, Slot]:
    """The scenario's slots, and those of every family where a column chooses the family."""
    headers = set(map(words_of, table.header))
    slots = {AGE: Slot(AGES, REQUIRED), **slots_of(scenario)}
    waiting = list(slots.items())
    while waiting:
        name, slot = waiting.pop()
        if headers & {header_words(name), header_words(f"{name}.family")}:
            for cls in _families(slot.domain).values():
                new = {path: inner for path, inner in _slots(cls, {}, name) if path not in slots}
                slots |= new
                waiting += new.items()
    return slots


def _chosen(table: Table, name: str, columns: list[int]) -> int:
    exact = [column for column in columns if table.header[column].strip() == name]
    first, *others = exact or columns
    if others:
        raise InputError(
            f"{table.source}: columns {table.name(first)} and {table.name(others[0])} both give "
            f"{name}; rename or remove one"
        )
    return first


def _nearest(header: str, slots: Mapping[str, Slot]) -> str | None:
    """The name that a header misspells, holds among other words, or ends like."""
    words = header_words(header, units=True)
    spelt = "".join(words_of(header))
    spellings = {"".join(header_words(name)): name for name in slots}
    for name, slot in slots.items():
        if isinstance(slot.domain, Number):
            spellings.setdefault("".join(header_words(name.rpartition(".")[2])), name)
    if close := difflib.get_close_matches(spelt, spellings, n=1, cutoff=_LIKENESS):
        return spellings[close[0]]
    held = [name for name in slots if set(header_words(name)) <= set(words)]
    held = held or [name for name in slots if "." in name and name.rpartition(".")[2] in words]
    return max((name for name in held if not name.endswith(".family")), key=len, default=None)
