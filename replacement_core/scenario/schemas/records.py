"""The schema of a table that has a lifetime fitted to a file of records."""

from replacement_core import registry
from replacement_core.io.records.options import LIST_OPTIONS, OPTIONS, SWITCHES, TABLE_OPTIONS
from replacement_core.lifetimes.continuous import WEIBULL_VARIANTS
from replacement_core.parameters import parameters_of
from replacement_core.parameters.schemas import Schema, any_case


def records_path() -> Schema:
    return {
        "description": "a file of failure records, from the scenario's folder",
        "type": "string",
    }


def records_table() -> Schema:
    classes = registry.lifetime_families()
    parameters = sorted({name for cls in classes.values() for name in parameters_of(cls)})
    families = list(dict.fromkeys([*classes, *WEIBULL_VARIANTS]))
    keys = {
        "records": records_path(),
        "family": {
            "description": "the family to fit; the best one if left out",
            "type": "string",
            "pattern": f"^{any_case(families)}$",
            "examples": families,
        },
        "fixed": {
            "description": "parameters to hold at a value",
            "type": "object",
            "propertyNames": {"enum": parameters},
        },
        "discrete": {"description": "whether ages are whole periods", "type": "boolean"},
        "confidence": {
            "description": "of the lower bound, if nothing has failed",
            "type": "number",
        },
    }
    options = {name: _option(name) for name in OPTIONS}
    return {"properties": keys | options, "additionalProperties": False}


def _option(name: str) -> Schema:
    # Any single value is read as text, even a TOML date, for which JSON has no type.
    single = {"not": {"type": ["array", "object"]}}
    several = {"not": {"type": "object"}, "items": single}
    kind: Schema = several if name in LIST_OPTIONS else single
    if name in (*SWITCHES, "assets"):
        kind = {"type": "string" if name == "assets" else "boolean"}
    elif name in TABLE_OPTIONS:
        kind = {"items": single, "additionalProperties": several}
    return {"description": OPTIONS[name][1], **kind}
