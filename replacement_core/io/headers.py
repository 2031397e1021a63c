"""Giving a table's columns their roles, for records and registers alike.

A reader states its roles as data. The `Matcher` sets aside the columns that the user named, lists
the others as candidates for the roles that their headers fit, and fills each role that the reader
asks for. Where two columns would do, it refuses to guess.
"""

import collections
import difflib
import functools
import re
from collections.abc import Callable, Iterable, Mapping, Sequence

import attrs

from replacement_core.errors import InputError, unknown_name
from replacement_core.io.tables.table import LONGEST_HEADER, Cell, Table, cell_text, header_words
from replacement_core.io.tables.text import printable

_INDEX = re.compile(r"\[(\d+)\]")
_UNIT = re.compile(r"\(.*?\)|\[(?!\d+\]).*?\]")
_SAMPLE = 1_000  # rows that show what kind of value a column holds
_LONG_SAMPLE = 5_000  # rows in which a rare value, such as "failed", is looked for
_LIKENESS = 0.8  # takes "lifetime.shpe" for "lifetime.shape", but not "stage" for "age"


def vocabulary(*lines: str) -> frozenset[str]:
    """A set of words; a hyphen joins the words of a phrase."""
    return frozenset(word.replace("-", " ") for line in lines for word in line.split())


class Header:
    """A header in the forms that are compared, shown here for "Repairs[0] Cost (EUR)"."""

    def __init__(self, text: str) -> None:
        self.text = text.strip()
        self.full = header_words(text, units=True)  # repairs 0 cost eur
        self.path = header_words(_INDEX.sub(r".\1", text[:LONGEST_HEADER]))  # repairs 0 cost
        self.bare = header_words(text)  # repairs cost
        self.words = frozenset(self.bare)
        self.has_unit = bool(_UNIT.search(text))


class Column(Header):
    """A header with the cells under it. It prints as messages show it."""

    def __init__(self, table: Table, position: int) -> None:
        super().__init__(table.header[position])
        self.table, self.position, self.cells = table, position, table.columns[position]

    def __str__(self) -> str:
        return self.table.name(self.position)

    @property
    def sample(self) -> Sequence[Cell]:
        return self.cells[:_LONG_SAMPLE]

    @functools.cached_property
    def texts(self) -> list[str]:
        """The filled cells among the first rows."""
        return [text for cell in self.cells[:_SAMPLE] if (text := cell_text(cell).strip())]

    def refusal(self, predicate: str) -> InputError:
        """The error for the column as a whole."""
        return InputError(f"{self.table.source}: column {self} {predicate}")


@attrs.frozen
class Role:
    """What a column can stand for, and the headers that say so.

    A header fits if it has one of the `keys` and no other words than `fillers`. A role without
    keys must be spelt out: its name's words, in order.
    """

    name: str
    keys: frozenset[str] = frozenset()
    fillers: frozenset[str] = frozenset()
    numeric: bool = True

    @functools.cached_property
    def path(self) -> tuple[str, ...]:
        return header_words(self.name)

    def fits(self, header: Header) -> bool:
        if self.keys:
            return bool(header.words & self.keys) and header.words - self.keys <= self.fillers
        return header.path == self.path


def role_of(header: Header, roles: Sequence[Role]) -> Role | None:
    """The role that the header fits; of several, the last."""
    return next((role for role in reversed(roles) if role.fits(header)), None)


class Matcher:
    """The columns of one table, and the roles that they have been given so far.

    `remedy` ends the message about rival columns, and may hold "{role}".
    """

    def __init__(self, table: Table, *, remedy: str) -> None:
        self.table, self.remedy = table, remedy
        self.columns = [Column(table, at) for at in range(len(table.header))]
        self.free = list(self.columns)  # those that the user neither named nor ignored
        self.roles: dict[str, Role] = {}
        self.candidates: dict[str, list[Column]] = collections.defaultdict(list)
        self.chosen: dict[str, Column] = {}

    @property
    def unused(self) -> list[Column]:
        return [column for column in self.free if column not in self.chosen.values()]

    def assign(self, named: Mapping[str, str], ignore: Iterable[str]) -> None:
        """Follow the user, who names a column for each of some roles, and others to leave out."""
        self.chosen.update({role: self._find(name, role) for role, name in named.items()})
        taken = [*self.chosen.values(), *(self._find(name, "ignored") for name in ignore)]
        if twice := [column for column in self.chosen.values() if taken.count(column) > 1]:
            raise InputError(f"column {twice[0]} is named by two options")
        self.free = [column for column in self.free if column not in taken]

    def propose(
        self,
        roles: Sequence[Role],
        revise: Callable[[Column, str | None], str | None] = lambda column, role: role,
    ) -> None:
        """List each free column under the role that it fits, or that `revise` puts in its place."""
        self.roles = {role.name: role for role in roles}
        for column in self.free:
            role = role_of(column, roles)
            # "Lifetime (years)" holds a number, and not a law.
            name = role.name if role and (role.numeric or not column.has_unit) else None
            if name := revise(column, name):
                self.candidates[name].append(column)

    def has(self, role: str) -> bool:
        return role in self.chosen or bool(self.candidates[role])

    def take(self, role: str, *fallbacks: str) -> bool:
        """Fill the role from its candidates, or else from those of the first fallback with any."""
        spelt_out = role in self.roles and not self.roles[role].keys
        for kind in () if role in self.chosen else (role, *fallbacks):
            if found := [one for one in self.candidates[kind] if one not in self.chosen.values()]:
                exact = [column for column in found if spelt_out and column.text == role]
                self.chosen[role] = self._only(exact or found, role, self.remedy.format(role=role))
                break
        return role in self.chosen

    def near_miss(self, column: Column) -> str | None:
        """The role whose name a header misspells, holds among other words, or ends like."""
        roles = self.roles.values()
        spellings = {"".join(role.path): role for role in roles}
        for role in roles:
            if role.numeric:
                spellings.setdefault("".join(header_words(_last_part(role))), role)
        close = difflib.get_close_matches("".join(column.path), spellings, n=1, cutoff=_LIKENESS)
        held = [role for role in roles if set(role.path) <= set(column.full)]
        held = held or [r for r in roles if "." in r.name and _last_part(r) in column.full]
        # "Family" is a common header for a kind of equipment.
        held = [role for role in held if not role.name.endswith(".family")]
        near = spellings[close[0]] if close else max(held, key=lambda r: len(r.name), default=None)
        # A column "location" of place names was never meant for the Weibull's location.
        worded = column.texts and all(text[0].isalpha() and text != "nan" for text in column.texts)
        return near.name if near and not (near.numeric and worded) else None

    def _find(self, name: str, role: str) -> Column:
        """The column that the user means: by its header, loosely if need be, or by its position."""
        wanted = Header(name)
        for found in (
            [column for column in self.columns if column.text and column.text == wanted.text],
            [column for column in self.columns if column.full and column.full == wanted.full],
            [column for column in self.columns if column.bare and column.bare == wanted.bare],
            [column for column in self.columns if str(column.position + 1) == name],
        ):
            if found:
                positions = ", ".join(str(column.position + 1) for column in found)
                return self._only(found, role, f"give the position of one ({positions})")
        raise unknown_name("column", name, [printable(one.text[:40]) for one in self.columns])

    def _only(self, found: Sequence[Column], role: str, remedy: str) -> Column:
        if len(found) > 1:
            raise InputError(
                f"{self.table.source}: columns {' and '.join(map(str, found))} could each be the "
                f"{role} column; {remedy}"
            )
        return found[0]


def _last_part(role: Role) -> str:
    return role.name.rpartition(".")[2]
