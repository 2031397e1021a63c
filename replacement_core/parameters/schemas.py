"""What a domain needs to state its values in JSON Schema 2020-12.

Patterns keep to what Python and JavaScript both read, since editors use the latter.
"""

from collections.abc import Callable, Iterable
from typing import Any, Protocol, TypeAlias

Schema: TypeAlias = dict[str, Any]


class Definitions(Protocol):
    """The rest of the document in which a domain's schema will stand."""

    def shared(self, name: str, make: Callable[[], Schema]) -> Schema:
        """A reference to a schema that is made once, and may refer to itself."""

    def part(self, cls: type) -> Schema:
        """The schema of an object of this class, whose families only the registry knows."""


def any_case(words: Iterable[str]) -> str:
    """A pattern for one of these plain words in any case, for which JSON Schema has no flag."""
    spelt = ("".join(f"[{c}{c.upper()}]" if c.islower() else c for c in word) for word in words)
    return f"(?:{'|'.join(spelt)})"
