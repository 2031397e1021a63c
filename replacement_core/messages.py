"""Messages that refer to options as data, so that each front end spells them in its own way."""

import re
import reprlib
import shlex
import string
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple, Self

_BRIEF = reprlib.Repr()
_BRIEF.maxstring = _BRIEF.maxother = 80
_ESCAPE = re.compile(r"\\(?:\\|x([0-9a-f]{2})|u([0-9a-f]{4}))")
_JOINERS = "\u200c\u200d"  # Persian and Indic scripts need them


def brief(value: object) -> str:
    """Quote a user's value for a message: short, and with control characters escaped."""
    return _ESCAPE.sub(_unescaped, _BRIEF.repr(value))


def is_shown(char: str) -> bool:
    """Whether a character can be printed as it is: any space can, and so can what joins letters."""
    return char.isprintable() or char in _JOINERS or unicodedata.category(char) == "Zs"


def _unescaped(escape: re.Match[str]) -> str:
    code = escape[1] or escape[2]
    return char if code and is_shown(char := chr(int(code, 16))) else escape[0]


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


class Mention(NamedTuple):
    """An option within a message, with a value to give it, if any. True turns a switch on."""

    name: str
    value: object = None

    def as_flag(self) -> str:
        if self.value is None or self.value is True:
            return flag(self.name)
        if isinstance(self.value, Mapping):
            pairs = (Mention(self.name, f"{key}={value}") for key, value in self.value.items())
            return " ".join(pair.as_flag() for pair in pairs)
        plain = isinstance(self.value, str) and shlex.quote(self.value) == self.value
        return f"{flag(self.name)} {brief(self.value)[1:-1] if plain else brief(self.value)}"

    def as_keyword(self) -> str:
        holder, _, name = self.name.rpartition(".")
        keyword = f"{name}={'' if self.value is None else brief(self.value)}"
        return f"the {holder}'s {keyword}" if holder else keyword


class Message(str):
    """Text whose options are spelt as flags, and which can be spelt again in another way.

    `+`, `join` and `message` keep the options as data. An f-string does not.
    """

    parts: tuple[str | Mention, ...]

    def __new__(cls, *pieces: object) -> Self:
        parts: list[str | Mention] = []
        for piece in pieces:
            if isinstance(piece, Message):
                parts += piece.parts
            else:
                parts.append(piece if isinstance(piece, Mention) else str(piece))
        self = super().__new__(cls, _spelt(parts, Mention.as_flag))
        self.parts = tuple(parts)
        return self

    def __add__(self, other: str) -> "Message":
        return Message(self, other)

    def __radd__(self, other: str) -> "Message":
        return Message(other, self)

    def join(self, texts: Iterable[str], /) -> "Message":
        return Message(*[piece for text in texts for piece in (self, text)][1:])

    def with_keywords(self) -> str:
        return _spelt(self.parts, Mention.as_keyword)


class Detail(Message):
    """A note that the user need not check: only a verbose account shows it."""


def _spelt(parts: Iterable[str | Mention], spelling: Callable[[Mention], str]) -> str:
    return "".join(spelling(part) if isinstance(part, Mention) else part for part in parts)


def option(name: str, value: object = None) -> Message:
    """A message that is one option alone."""
    return Message(Mention(name, value))


def message(template: str, /, *texts: object, **values: object) -> Message:
    """Fill a template in which each `{}` takes one of the `texts`, and `{name}` is an option.

    A user's text must come as an argument, and never as a part of the template.

    >>> advice = message("{} has groups; give {by}, or {where}", "a.csv", by="Site")
    >>> advice, advice.with_keywords()
    ('a.csv has groups; give --by Site, or --where', "a.csv has groups; give by='Site', or where=")
    """
    pieces: list[object] = []
    remaining = iter(texts)
    for literal, name, style, _ in string.Formatter().parse(template):
        pieces.append(literal)
        if name:
            pieces.append(Mention(name, values.get(name)))
        elif name is not None:
            pieces.append(format(next(remaining), style) if style else next(remaining))
    return Message(*pieces)
