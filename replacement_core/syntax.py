"""Values written as text: `2.5`, `[1, 2]`, `weibull(shape=2.5, scale=1000)`.

The text is parsed by the grammar below and never evaluated.

    value = number | number "/" number | word | quoted
          | "[" value, ... "]"
          | "{" key ("=" | ":") value, ... "}"
          | [word] "(" key "=" value, ... ")"       the word becomes the table's `family`
"""

import re
from collections.abc import Iterator
from typing import Any

from replacement_core.errors import InputError
from replacement_core.messages import brief

MAX_DEPTH = 20
MAX_CHARACTERS = 100_000

DECIMAL = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_NUMBER = re.compile(rf"(?>{DECIMAL})|[-+]?(?:inf|infinity|nan)", re.IGNORECASE | re.ASCII)
_INTEGER = re.compile(r"[-+]?\d{1,18}", re.ASCII)
_THOUSANDS = re.compile(r"0\d\d(?:\.\d*)?")  # what is left of 5,000 in a list
_QUOTED = re.compile(r"\"[^\"]*\"|'[^']*'")
_WORD = re.compile(r"(?:[<>]=|[^,()\[\]{}=\"'])*+")
_KEY = re.compile(r"[\w-]+")
_SPACE = re.compile(r"\s*")
# The look-ahead leaves a file name such as `pumps (2).csv` alone.
_STRUCTURED = re.compile(r"\s*+(?:[\[{\"']|[\w-]*+\s*+\((?![\w ]++\)\S))")


def parse_value(text: str) -> Any:
    """A number, list or table; any other text, such as `scheduled,failure`, stays text."""
    if not _STRUCTURED.match(text):
        return _scalar(text.strip())
    parser = _Parser(text)
    value = parser.value(1)
    parser.finish()
    return value


def parse_values(text: str) -> list[Any]:
    """Values with commas between them."""
    parser = _Parser(text)
    values = [parser.value(1)]
    while parser.skip(","):
        values.append(parser.value(1))
    parser.finish()
    return values


def format_value(value: Any) -> str:
    """Spell plain data so that `parse_values` reads it back."""
    if isinstance(value, dict):
        rest = {key: item for key, item in value.items() if key != "family"}
        pairs = ", ".join(
            f"{key if _KEY.fullmatch(key) else _quote(key)}={format_value(item)}"
            for key, item in rest.items()
        )
        return f"{value['family']}({pairs})" if "family" in value else f"{{{pairs}}}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(format_value, value))}]"
    if isinstance(value, str):
        return value if _KEY.fullmatch(value) and _scalar(value) == value else _quote(value)
    return str(value).lower().removesuffix(".0")


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text.strip()) is not None


def _quote(text: str) -> str:
    return f"'{text}'" if '"' in text else f'"{text}"'


def _scalar(word: str) -> Any:
    if _INTEGER.fullmatch(word):
        return int(word)
    if _NUMBER.fullmatch(word):
        return float(word)
    top, _, bottom = (part.strip() for part in word.partition("/"))
    if _NUMBER.fullmatch(top) and _NUMBER.fullmatch(bottom) and float(bottom):
        return float(top) / float(bottom)
    return {"true": True, "false": False}.get(word, word)


class _Parser:
    def __init__(self, text: str) -> None:
        if len(text) > MAX_CHARACTERS:
            raise InputError(f"a value may have {MAX_CHARACTERS:,} characters at most")
        self.text = text
        self.at = 0

    def value(self, depth: int) -> Any:
        if depth > MAX_DEPTH:
            raise InputError(f"a value may be nested {MAX_DEPTH} levels deep at most")
        if quoted := self.take(_QUOTED):
            return quoted[1:-1]
        if self.skip("["):
            return [self.value(depth + 1) for _ in self.items("]")]
        if self.skip("{"):
            return self.table({}, "}", depth)
        word = self.take(_WORD).strip()
        if self.skip("("):
            return self.table({"family": word} if word else {}, ")", depth)
        if not word:
            raise self.expected("a value")
        if _THOUSANDS.fullmatch(word):
            raise InputError(f"cannot read {brief(self.text)}: leave out thousands separators")
        return _scalar(word)

    def table(self, table: dict[str, Any], closer: str, depth: int) -> dict[str, Any]:
        for _ in self.items(closer):
            start = self.at
            key = self.take(_QUOTED)[1:-1] or self.take(_KEY)
            if not key or not (self.skip("=") or self.skip(":")):
                self.at = start
                raise self.expected("name=value")
            if key in table:
                raise InputError(f"{brief(key)} is given twice in {brief(self.text)}")
            table[key] = self.value(depth + 1)
        return table

    def items(self, closer: str) -> Iterator[None]:
        """Pause at the start of each item, up to the closing bracket."""
        while not self.skip(closer):
            yield
            if self.skip(closer):
                return
            if not self.skip(","):
                raise self.expected(f"',' or '{closer}'")

    def take(self, pattern: re.Pattern[str]) -> str:
        if pattern is not _SPACE:
            self.take(_SPACE)
        match = pattern.match(self.text, self.at)
        self.at = match.end() if match else self.at
        return match.group() if match else ""

    def skip(self, mark: str) -> bool:
        self.take(_SPACE)
        found = self.text.startswith(mark, self.at)
        if found:
            self.at += len(mark)
        return found

    def finish(self) -> None:
        if self.text[self.at :].strip():
            raise self.expected("nothing more")

    def expected(self, what: str) -> InputError:
        rest = self.text[self.at :].strip()
        where = f"at {brief(rest)}" if rest else "at the end"
        return InputError(f"cannot read {brief(self.text)}: expected {what} {where}")
