"""Schemas of the keys that say what to search for: `choose`, `maximize`, `minimize`, `require`."""

from collections.abc import Collection, Iterable, Sequence

from replacement_core.model import ReplacementModel
from replacement_core.parameters import MOST_CHOSEN, Number, Part, Parts, parameters_of
from replacement_core.parameters.schemas import Schema
from replacement_core.scenario.schemas.parts import Document
from replacement_core.solve.goal import COST, LONG
from replacement_core.solve.measures import measures_of, own_objective
from replacement_core.syntax import DECIMAL

_STEP = r"[.\[]"  # what follows a part's name in a dotted one


def search_keys(document: Document, models: Sequence[type[ReplacementModel]]) -> dict[str, Schema]:
    """What these models add to the schema that each key is declared with."""
    stated = (one for cls in models for one in (*measures_of(cls).values(), own_objective(cls)))
    measures = [COST, *sorted({one.name for one in stated if one})]
    bound = {"type": "string", "pattern": rf"^(?=.*[<>≤≥]).*\b{_spellings(measures)}\b"}
    return {
        "choose": _choose(document, models),
        "maximize": {"enum": measures},
        "minimize": {"enum": measures},
        "require": {"pattern": bound["pattern"], "items": bound},
    }


def chooses(document: Document, name: str, parameters: Collection[str]) -> Schema:
    """That a scenario has this parameter chosen, or some number inside it.

    A key that is among the model's `parameters` is no search key.
    """
    naming = document.shared(
        f"choose.{name}",
        lambda: {
            "type": "object",
            "not": {"propertyNames": {"not": {"pattern": f"^{_spellings([name])}(?:$|{_STEP})"}}},
        },
    )
    keys = [key for key in ("choose", f"{LONG}choose") if key not in parameters]
    cases = [{"required": [key], "properties": {key: naming}} for key in keys]
    return {"anyOf": cases or [False]}


def _choose(document: Document, models: Sequence[type[ReplacementModel]]) -> Schema:
    declared = [one for cls in models for one in parameters_of(cls).values()]
    span, spans = document.shared("range", _range), _ranges(document)
    numbers = {one.name: span for one in declared if isinstance(one.domain, Number)}
    parts = {one.name: spans for one in declared if isinstance(one.domain, Part | Parts)}
    patterns = {f"^{_spellings(numbers.keys() - parts)}$": span}
    patterns[f"^{_spellings(parts)}(?:$|{_STEP})"] = spans
    return {
        "maxProperties": MOST_CHOSEN,
        "properties": {name: {} for name in numbers | parts},  # for an editor to offer
        "patternProperties": patterns,
        "additionalProperties": False,
    }


def _range() -> Schema:
    high = {"anyOf": [{"type": "number"}, {"const": "inf"}]}
    return {
        "description": '[low, high] or "LOW..HIGH"; high may be inf',
        "type": ["array", "string"],
        "prefixItems": [{"type": "number"}, high],
        "minItems": 2,
        "maxItems": 2,
        "pattern": rf"^\s*{DECIMAL}\s*\.\.\s*(?:{DECIMAL}|inf)\s*$",
    }


def _ranges(document: Document) -> Schema:
    """A range, or ranges in nested tables, which is how TOML reads a dotted key."""
    return document.shared(
        "ranges",
        lambda: {
            "if": {"type": "object"},
            "then": {"additionalProperties": _ranges(document), "maxProperties": MOST_CHOSEN},
            "else": document.shared("range", _range),
        },
    )


def _spellings(names: Iterable[str]) -> str:
    """A pattern for one of these names, where a hyphen counts as an underscore."""
    return f"(?:{'|'.join(name.replace('_', '[_-]') for name in sorted(names))})"
