"""The schema of a whole scenario: of one model, of any model, or of a pool for `compare`."""

import functools
import json
from collections.abc import Sequence

from replacement_core import registry
from replacement_core.model import ReplacementModel
from replacement_core.options.option import Place
from replacement_core.options.table import options_at
from replacement_core.parameters import Number, Parameter, parameters_of
from replacement_core.parameters.schemas import Schema
from replacement_core.registry.reports import summary_of
from replacement_core.scenario.scenario import VERSION, Scenario
from replacement_core.scenario.schemas.parts import Document, all_of, switch
from replacement_core.scenario.schemas.searches import chooses, search_keys
from replacement_core.solve.protocol import name_of
from replacement_core.solve.ranges import AGES

_DIALECT = "https://json-schema.org/draft/2020-12/schema"


def schema(name: str | type[ReplacementModel] | None = None) -> Schema:
    """JSON Schema 2020-12 for scenarios, made from the installed plugins.

    Args:
        name: A model's name or class. Without one, the schema is for any scenario, and takes one
            that names no `model` as a pool for `compare`.

    Examples:
        >>> "failure_cost" in rc.schema("age")["properties"]
        True
    """
    document = Document()
    body = _any(document) if name is None else _model(document, Scenario(model=name).model_class)
    whole = {"$schema": _DIALECT, **body, "$defs": dict(sorted(document.definitions.items()))}
    unshared: Schema = json.loads(json.dumps(whole))  # a caller may edit one place alone
    return unshared


def _any(document: Document) -> Schema:
    models = registry.models()
    cases = {
        name: document.shared(f"model.{name}", functools.partial(_model, document, cls))
        for name, cls in models.items()
    }
    return {
        "title": "Scenario",
        "type": "object",
        "properties": {"model": {"description": "the policy", "enum": list(models)}},
        "if": {"required": ["model"]},
        "then": switch("model", cases),
        "else": document.shared("pool", lambda: _pool(document, list(models.values()))),
    }


def _model(document: Document, cls: type[ReplacementModel]) -> Schema:
    parameters = parameters_of(cls)
    inside = document.within(cls.discrete)
    own = {name: inside.parameter(parameter) for name, parameter in parameters.items()}
    others = {key: one for key, one in _other_keys(document, [cls]).items() if key not in own}
    required, unless_chosen = ["model"], []
    for name, parameter in parameters.items():
        rule = _complete_tables(document, parameter)
        if parameter.required and isinstance(parameter.domain, Number):
            rule = {"required": [name]}
        elif parameter.required:
            required.append(name)
        if rule:
            unless_chosen.append({"if": chooses(document, name, parameters), "else": rule})
    return {
        "title": f"Scenario of {name_of(cls)}",
        "description": summary_of(cls),
        "type": "object",
        "properties": {"model": {"const": name_of(cls)}, **own, **others},
        "additionalProperties": False,
        "required": required,
        **all_of(unless_chosen),
    }


def _pool(document: Document, models: Sequence[type[ReplacementModel]]) -> Schema:
    """Any parameter of any model, with a value that at least one of them takes."""
    ways = {key: [one] for key, one in _other_keys(document, models).items()}
    rules: dict[str, list[Schema]] = {}
    for parameter in (one for cls in models for one in parameters_of(cls).values()):
        way, known = document.parameter(parameter), ways.setdefault(parameter.name, [])
        way.pop("default", None)  # each model keeps its own
        # Models word one parameter differently; the first wording serves for all.
        if all(way | {"description": one["description"]} != one for one in known):
            known.append(way)
            rules.setdefault(parameter.name, []).append(_complete_tables(document, parameter))
    unless_chosen = [
        {"if": chooses(document, name, ()), "else": {"anyOf": found}}
        for name, found in rules.items()
        if all(found)
    ]
    return {
        "description": "a pool of parameters for `compare`",
        "properties": {
            key: found[0]
            if len(found) == 1
            else {"description": found[0]["description"], "anyOf": found}
            for key, found in ways.items()
        },
        "additionalProperties": False,
        **all_of(unless_chosen),
    }


def _complete_tables(document: Document, parameter: Parameter) -> Schema:
    needs = document.completeness(parameter.domain)
    return {"properties": {parameter.name: needs}} if needs else {}


def _other_keys(document: Document, models: Sequence[type[ReplacementModel]]) -> dict[str, Schema]:
    narrower = search_keys(document, models)
    return {
        "$schema": {"description": "where an editor finds this schema", "type": "string"},
        "version": {"description": "of the scenario format", "const": VERSION, "default": VERSION},
        "age": {"description": "the age of a unit in service", **AGES.schema(document)},
        **{
            key: option.schema | narrower.get(name, {})
            for name, option in options_at(Place.SCENARIO).items()
            for key in option.spellings
        },
    }
