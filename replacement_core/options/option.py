"""What is declared of an option. Its flag, key, keyword, schema and help all follow from this."""

import enum
from collections.abc import Sequence
from typing import Any

import attrs

from replacement_core.errors import InputError
from replacement_core.messages import message, option
from replacement_core.options.kinds import Kind
from replacement_core.parameters.schemas import Schema


class Place(enum.IntEnum):
    """Where an option's value goes. If two options have one name, the earlier place gets it."""

    COMMAND = enum.auto()
    SCENARIO = enum.auto()  # a key beside the model's parameters
    REGISTER = enum.auto()
    RECORDS = enum.auto()  # a key beside `records`, in the table of a lifetime


@attrs.frozen(eq=False)
class Option:
    name: str
    kind: Kind
    help: str
    """A template for `message`, so that it may refer to other options."""
    commands: Sequence[str]
    place: Place = Place.COMMAND
    long: str | None = None
    """The name that always works, since a model's parameter takes the plain one if it has it.
    Without one the plain name is reserved, which only the options of the first release may be."""
    short: str | None = None
    opposite: str | None = None
    """The name that turns a switch off."""
    placeholder: str | None = None
    """In place of its kind's."""
    required: bool = False
    shared: bool = False
    """Of a register's option: records that lack their own take its value too."""
    common: bool = False
    """Of the records' options: the help of every command lists it, and not only that of `fit`."""

    @property
    def spellings(self) -> tuple[str, ...]:
        return tuple(filter(None, (self.name, self.long, self.opposite)))

    @property
    def schema(self) -> Schema:
        return {"description": message(self.help).with_keywords(), **self.kind.schema}

    def read(self, given: Sequence[Any]) -> Any:
        """The option's value, from what it was given each time that it was named."""
        named, first = option(self.name), given[0]
        if len(given) > 1 and not (self.kind.repeats and all(isinstance(v, str) for v in given)):
            raise InputError(named + " is given twice", field=self.name)
        if not self.kind.repeats:
            return self.kind.read(first, named)
        texts = list(first) if isinstance(first, list | tuple) else list(given)
        are_texts = bool(texts) and all(isinstance(text, str) for text in texts)
        return self.kind.read(texts, named) if are_texts else first
