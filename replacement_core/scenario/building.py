"""Tables of parameters to objects, as the classes' own declarations direct."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from replacement_core import registry
from replacement_core.errors import InputError
from replacement_core.lifetimes import Lifetime
from replacement_core.lifetimes.origins import Origin, mark
from replacement_core.messages import brief
from replacement_core.opportunities import Opportunity
from replacement_core.parameters import (
    Chosen,
    Domain,
    Number,
    Numbers,
    Parameterized,
    Part,
    Parts,
    check_keywords,
    keys_of,
    parameters_of,
)
from replacement_core.parameters.blame import blame_subject, blaming, field_within, prefixed
from replacement_core.parameters.declarations import ORIGIN
from replacement_core.scenario.paths import join_path
from replacement_core.syntax import is_number, parse_values
from replacement_core.units import UNIT_KEYS

_Built = TypeVar("_Built", bound=Parameterized)


def build(cls: type[_Built], table: Mapping[str, Any], where: str = "") -> _Built:
    """An instance of `cls`. A fault inside it is named by its dotted path."""
    parameters = parameters_of(cls)
    built = {
        name: build_value(parameters[name].domain, value, join_path(where, name))
        for name, value in table.items()
        if name in parameters
    }
    keywords = {**table, **built}
    for name, parameter in parameters.items():
        if parameter.domain.takes_other_keys:
            others = [key for key in table if key not in parameters or key == name]
            keywords[name] = {key: keywords.pop(key) for key in others}
    try:
        check_keywords(cls, keywords)
        return cls(**keywords)
    except InputError as error:
        blame_subject(error, keys_of(cls))  # a plugin may refuse outside `validate` too
        if not where:
            for key in table:
                if key not in parameters and (whole := holder_of(key)) in parameters:
                    message = f"unknown parameter {key!r}. Write {whole}.{key}"
                    raise InputError(message, field=key) from None
            raise
        refuse_stray_keys(table.keys() - parameters.keys(), where)
        # "shape must be" reads on from the path, as in "lifetime.shape must be".
        reads_on = error.field in table and str(error).startswith(f"{error.field} must ")
        prefix = f"{where}." if reads_on else f"{where}: "
        raise prefixed(prefix, error, field_within(where, error)) from None


def refuse_stray_keys(keys: Iterable[str], where: str) -> None:
    """In TOML, every key below a table's heading falls into that table."""
    of_models = {name for model in registry.models().values() for name in parameters_of(model)}
    if "." not in where and (
        stray := sorted({*of_models, *UNIT_KEYS}.intersection(keys) - {where})
    ):
        what = "parameter of the model" if stray[0] in of_models else "key of the scenario"
        raise InputError(
            f"{where}: {stray[0]} is a {what}. In a TOML file, put it above the line [{where}]",
            field=join_path(where, stray[0]),
        ) from None


def holder_of(name: str) -> str | None:
    """The part of a scenario whose families have a parameter of this name."""
    kinds: dict[str, Mapping[str, type[Parameterized]]] = {
        "lifetime": registry.lifetime_families(),
        "opportunity": registry.opportunity_kinds(),
    }
    for holder, families in kinds.items():
        if name != holder and any(name in parameters_of(cls) for cls in families.values()):
            return holder
    return None


def build_value(domain: Domain, value: Any, where: str) -> Any:
    """The value with its tables made objects; anything else is left for the domain to judge."""
    if isinstance(domain, Parts) and isinstance(value, list | tuple):
        if len(value) > domain.longest:
            raise domain.refuse(where, value)
        return [build_value(domain.part, v, join_path(where, i)) for i, v in enumerate(value)]
    if isinstance(domain, Numbers) and isinstance(value, str):
        with blaming(where):
            return parse_values(value)
    if isinstance(domain, Number) and isinstance(value, str) and is_number(value):
        if isinstance(domain, Chosen) and value == "inf":  # JSON cannot write it otherwise
            return value
        raise domain.refuse(where, value, "; write it without quotes")
    if not isinstance(domain, Part):
        return value
    if not issubclass(domain.cls, Lifetime | Opportunity):
        return build(domain.cls, value, where) if isinstance(value, Mapping) else value
    table = {"family": value} if isinstance(value, str) else value
    if not isinstance(table, Mapping):
        return value
    if "records" in table:  # a scenario has fitted its records before it builds
        message = (
            f"{where}: a constructor reads no records. Fit them with `fit_file`, or use `load`"
        )
        raise InputError(message, field=join_path(where, "records"))
    rest = {key: item for key, item in table.items() if key not in ("family", ORIGIN)}
    built = build(_family(domain, table, where), rest, where)
    return mark(built, origin) if isinstance(origin := table.get(ORIGIN), Origin) else built


def _family(domain: Part, table: Mapping[str, Any], where: str) -> type[Parameterized]:
    is_lifetime = issubclass(domain.cls, Lifetime)
    field = join_path(where, "family")
    if "family" not in table:
        known = registry.lifetime_families() if is_lifetime else registry.opportunity_kinds()
        message = f"{where} needs a family, one of {', '.join(known)}; got {brief(table)}"
        raise InputError(message, field=field)
    family = table["family"]
    if isinstance(family, type) and issubclass(family, domain.cls):
        return family
    try:
        return registry.get_lifetime(family) if is_lifetime else registry.get_opportunity(family)
    except InputError as error:
        raise prefixed(f"{where}: ", error, field) from None
