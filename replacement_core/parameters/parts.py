"""Parameters that are objects with parameters of their own."""

from collections.abc import Callable, Mapping
from typing import Any

import attrs

from replacement_core import injected
from replacement_core.parameters.blame import dotted, inside
from replacement_core.parameters.declarations import transformed
from replacement_core.parameters.domains import Domain, Transform
from replacement_core.parameters.schemas import Definitions, Schema


@attrs.frozen
class Part(Domain):
    """One such object, or its text or dict. `adapt` converts a foreign one, such as SciPy's."""

    cls: type[Any]
    type_name: str
    adapt: Callable[[Any], Any] = lambda value: value

    def convert(self, name: str, value: Any) -> Any:
        if isinstance(value, str | Mapping):
            value = injected.build_part(self, value, dotted(name))
        with inside(name):
            part = self.adapt(value)
        if not isinstance(part, self.cls):
            holds_one = isinstance(getattr(value, self.type_name, None), self.cls)
            raise self.refuse(name, value, f". Give its `.{self.type_name}`." if holds_one else "")
        return part

    def describe(self) -> str:
        return f"{'an' if self.type_name[0] in 'aeiou' else 'a'} {self.type_name}"

    def schema(self, definitions: Definitions) -> Schema:
        return definitions.part(self.cls)

    def to_data(self, value: Any) -> Any:
        return value.to_dict()

    def transform(self, value: Any, function: Transform) -> Any:
        return transformed(value, function)


@attrs.frozen
class Parts(Domain):
    """A list of such objects."""

    part: Part
    shortest: int = 0
    longest: int = 100
    type_name = "list"

    def convert(self, name: str, value: Any) -> Any:
        if not isinstance(value, list | tuple) or not self.shortest <= len(value) <= self.longest:
            raise self.refuse(name, value)
        return tuple(self.part.convert(f"{name}[{i}]", item) for i, item in enumerate(value))

    def describe(self) -> str:
        return f"a list of {self.shortest} to {self.longest} items, each {self.part.describe()}"

    def schema(self, definitions: Definitions) -> Schema:
        size = {"minItems": self.shortest, "maxItems": self.longest}
        return {"type": "array", **size, "items": self.part.schema(definitions)}

    def to_data(self, value: Any) -> Any:
        return [item.to_dict() for item in value]

    def transform(self, value: Any, function: Transform) -> Any:
        items = tuple(transformed(item, function) for item in value)
        return value if all(new is old for new, old in zip(items, value, strict=True)) else items
