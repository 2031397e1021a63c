"""Schemas of parameters, and of the lifetimes, opportunities and other objects that they hold.

What a table may hold and what it must hold are stated apart, since `choose` can waive the second.
"""

import functools
from collections.abc import Callable, Mapping
from typing import Self
from urllib.parse import quote

import attrs

from replacement_core import registry
from replacement_core.io.records.options import OPTIONS
from replacement_core.lifetimes import Lifetime
from replacement_core.lifetimes.continuous import WEIBULL_VARIANTS
from replacement_core.opportunities import Opportunity
from replacement_core.parameters import Chosen, Domain, Parameter, Part, Parts, parameters_of
from replacement_core.parameters.schemas import Schema, any_case
from replacement_core.registry.contract import role_of
from replacement_core.registry.reports import summary_of, time_base_of

_Families = Mapping[str, type[Lifetime | Opportunity]]
_CALL = r"\s*\(\s*\w+\s*=[\s\S]*\)\s*"


@attrs.frozen
class Document:
    """The definitions of one schema, as seen from a place in it."""

    definitions: dict[str, Schema] = attrs.field(factory=dict)
    discrete: bool | None = None
    """The time base that a lifetime must have in this place, if it is known."""

    def within(self, discrete: bool | None) -> Self:
        return attrs.evolve(self, discrete=discrete)

    def shared(self, name: str, make: Callable[[], Schema]) -> Schema:
        if name not in self.definitions:
            self.definitions[name] = {}  # ends the recursion of one that refers to itself
            self.definitions[name] = make()
        return {"$ref": f"#/$defs/{quote(name)}"}

    def part(self, cls: type) -> Schema:
        if not issubclass(cls, Lifetime | Opportunity):
            return {"type": ["object", "string"], "pattern": f"^{_CALL}$", **self.table(cls, {})}
        role = role_of(cls)
        name = role.name if cls is role.base else f"{cls.__module__}.{cls.__name__}"
        families = _families(cls)
        if self.discrete is not None and role.base is Lifetime:
            name = f"{'discrete' if self.discrete else 'continuous'}-{name}"
            suitable = (None, self.discrete)
            families = {n: one for n, one in families.items() if time_base_of(one) in suitable}
        return self.shared(name, lambda: self._any_of(families, fitted=role.base is Lifetime))

    def parameter(self, parameter: Parameter) -> Schema:
        """The values of a parameter, with its meaning and its default."""
        about: Schema = {"description": parameter.meaning}
        if isinstance(parameter.domain, Chosen):
            about["description"] += "; chosen if left out"
        elif not parameter.required:
            about["default"] = parameter.to_dict()["default"]
        return about | parameter.domain.schema(self)

    def completeness(self, domain: Domain) -> Schema:
        """That the tables in a value lack no parameter. Empty for a value that has no tables."""
        if isinstance(domain, Parts):
            return {"items": self.completeness(domain.part)}
        if not isinstance(domain, Part):
            return {}
        if not issubclass(domain.cls, Lifetime | Opportunity):
            return self._needs(domain.cls)
        role = role_of(domain.cls)

        def by_family() -> Schema:
            families = _families(role.base).items()
            needs = {name: self._needs(cls) for name, cls in families}
            return {"if": {"required": ["records"]}, "else": switch("family", needs)}

        return self.shared(f"complete-{role.name}", by_family)

    def _needs(self, cls: type) -> Schema:
        parameters = parameters_of(cls)
        inner = {name: self.completeness(one.domain) for name, one in parameters.items()}
        return {
            "required": [name for name, one in parameters.items() if one.required],
            "properties": {name: needs for name, needs in inner.items() if needs},
        }

    def table(self, cls: type, own_keys: Mapping[str, Schema]) -> Schema:
        """The keys that a table of this class may hold."""
        keys, others = dict(own_keys), False
        for name, parameter in parameters_of(cls).items():
            if parameter.domain.takes_other_keys:
                others = parameter.domain.schema(self)["additionalProperties"]
            else:
                keys[name] = self.parameter(parameter)
        return {"properties": keys, "additionalProperties": others}

    def _family(self, cls: type[Lifetime | Opportunity]) -> Schema:
        # A family may be made of laws of the other time base, as `discretized` is.
        table = self.within(None).table(cls, {"family": {"const": cls.family}})
        return {"description": summary_of(cls), **table}

    def _any_of(self, families: _Families, *, fitted: bool) -> Schema:
        tables = {
            name: self.shared(f"{role_of(cls).name}.{name}", functools.partial(self._family, cls))
            for name, cls in families.items()
        }
        family = {"description": "the name of the law", "enum": list(families)}
        table = {"properties": {"family": family}, "required": ["family"]}
        table |= switch("family", tables)
        if fitted:
            # `records` is named outside the condition too, so that an editor offers it.
            table = {
                "properties": {"records": OPTIONS["records"].schema},
                "if": {"required": ["records"]},
                "then": self.shared("records", _records_table),
                "else": table,
            }
        names = "|".join(families)
        text = rf"^(?:{names}|\s*(?:{names})?{_CALL})$"
        return {"type": ["object", "string"], "pattern": text, **table}


def switch(key: str, cases: Mapping[str, Schema]) -> Schema:
    """The schema that a table's `key` selects. `oneOf` would report every other's faults too."""

    def is_case(name: str) -> Schema:
        return {"type": "object", "properties": {key: {"const": name}}, "required": [key]}

    return all_of([{"if": is_case(name), "then": case} for name, case in cases.items()])


def all_of(rules: list[Schema]) -> Schema:
    """`allOf` may not be empty."""
    return {"allOf": rules} if rules else {}


def _families(cls: type) -> _Families:
    known = (
        registry.lifetime_families() if issubclass(cls, Lifetime) else registry.opportunity_kinds()
    )
    return {name: family for name, family in known.items() if issubclass(family, cls)}


def _records_table() -> Schema:
    """Of a table that has a lifetime fitted to a file of records."""
    classes = registry.lifetime_families()
    parameters = sorted({name for cls in classes.values() for name in parameters_of(cls)})
    families = list(dict.fromkeys([*classes, *WEIBULL_VARIANTS]))
    keys = {name: option.schema for name, option in OPTIONS.items()}
    keys["family"] |= {"pattern": f"^{any_case(families)}$", "examples": families}
    keys["fixed"] |= {"propertyNames": {"enum": parameters}}
    return {"properties": keys, "additionalProperties": False}
