"""Giving a table's columns their roles, for records, logs and registers alike.

A reader scores each column for each role, from its header and its contents together. The
`Matcher` sets aside the columns that the user named. It fills a role with the column that scores
`ENOUGH` and leads every rival by `CLEAR`; where none does, the user is asked.
"""

import collections
import difflib
from collections.abc import Callable, Iterable, Mapping, Sequence

import attrs

from replacement_core.errors import InputError, unknown_name
from replacement_core.io.headers import Column, Header, Role
from replacement_core.io.tables.contents import Holds
from replacement_core.io.tables.table import Table, header_words
from replacement_core.io.tables.text import printable

Scores = Mapping[str, int]

DOUBT, ENOUGH, SURE = 2, 3, 6
CLEAR = 2

_LIKENESS = 0.8  # takes "lifetime.shpe" for "lifetime.shape", but not "stage" for "age"


@attrs.frozen
class Clue:
    """Points for a role, if a column meets every condition that is stated.

    The header has one of the `keys`, one of `also`, none of `unless`, and no other words than
    these and `only`. The column `holds` all of some traits, and `lacks` all of others.
    """

    role: str
    points: int
    keys: frozenset[str] = frozenset()
    only: frozenset[str] | None = None
    also: frozenset[str] = frozenset()
    unless: frozenset[str] = frozenset()
    holds: Holds = Holds.NOTHING
    lacks: Holds = Holds.NOTHING

    def fits(self, words: frozenset[str]) -> bool:
        if any(wanted and not words & wanted for wanted in (self.keys, self.also)):
            return False
        others = words - self.keys - self.also
        return not words & self.unless and (self.only is None or others <= self.only)


def scored(clues: Iterable[Clue], words: frozenset[str], holds: Holds) -> dict[str, int]:
    """For each role, the points of its best clue, less those of every clue against it."""
    best: dict[str, int] = {}
    against: collections.Counter[str] = collections.Counter()
    for clue in clues:
        if clue.fits(words) and clue.holds in holds and not clue.lacks & holds:
            if clue.points < 0:
                against[clue.role] += clue.points
            else:
                best[clue.role] = max(clue.points, best.get(clue.role, 0))
    return {role: points + against[role] for role, points in best.items()}


class Matcher:
    """The columns of one table, and the roles that they have been given so far.

    `remedy` ends the message about rival columns, and may hold "{role}".
    """

    def __init__(self, table: Table, *, remedy: str) -> None:
        self.table, self.remedy = table, remedy
        self.columns = [Column(table, at) for at in range(len(table.header))]
        self.free = list(self.columns)  # those that the user neither named nor ignored
        self.scores: dict[Column, Scores] = {}
        self.chosen: dict[str, Column] = {}

    @property
    def unused(self) -> list[Column]:
        taken = set(self.chosen.values())
        return [column for column in self.free if column not in taken]

    def assign(self, named: Mapping[str, str], ignore: Iterable[str] = ()) -> None:
        """Follow the user, who names a column for each of some roles, and others to leave out."""
        self.chosen.update({role: self.find(name, role) for role, name in named.items()})
        taken = [*self.chosen.values(), *(self.find(name, "ignored") for name in ignore)]
        if twice := [column for column in self.chosen.values() if taken.count(column) > 1]:
            raise InputError(f"column {twice[0]} is named by two options")
        self.free = [column for column in self.free if column not in taken]

    def after(self, column: Column) -> Column | None:
        return next(iter(self.columns[column.position + 1 :]), None)

    def propose(self, score: Callable[[Column], Scores]) -> None:
        self.scores = {column: score(column) for column in self.free}

    def points(self, role: str) -> int:
        """The best that any column has for the role; more than any, if it is filled."""
        return 10 * SURE if role in self.chosen else max(self._rivals(role).values(), default=0)

    def has(self, role: str) -> bool:
        return self.points(role) >= ENOUGH

    def best(self, role: str) -> Column:
        rivals = self._rivals(role)
        return self.chosen.get(role) or max(rivals, key=rivals.__getitem__)

    def take(self, role: str) -> bool:
        """Fill the role if some column scores enough for it. Raises unless one is clearly best."""
        if role not in self.chosen and (top := self.points(role)) >= ENOUGH:
            close = [one for one, points in self._rivals(role).items() if points > top - CLEAR]
            self.settle(role, close)
        return role in self.chosen

    def settle(self, role: str, candidates: Sequence[Column]) -> None:
        """Give the role to the only candidate, or ask which of them is meant."""
        self.chosen[role] = self._only(candidates, role, self.remedy.format(role=role))

    def doubts(self, role: str) -> list[Column]:
        """The columns left over that could have the role, the likeliest first."""
        points = {column: self.scores[column].get(role, 0) for column in self.unused}
        return sorted((one for one in points if points[one] >= DOUBT), key=lambda c: -points[c])

    def ask(self, role: str, *others: str) -> None:
        """Refuse to leave the role empty while a column could have it, or one of the `others`."""
        for column in self.doubts(role) if role not in self.chosen else ():
            flags = ", ".join(f"--{name}" for name in (role, *others))
            roles = " or ".join((role, *others))
            raise column.refusal(f"may be the {roles} column; name it with {flags} or --ignore")

    def missing(self, what: str, advice: str) -> InputError:
        names = ", ".join(map(str, self.columns[:30]))
        return InputError(f"{self.table.source}: found no column of {what} among {names}; {advice}")

    def lookup(self, name: str, role: str) -> Column | None:
        """The column with this header, loosely if need be."""
        wanted = Header(name)
        for found in (
            [column for column in self.columns if column.text and column.text == wanted.text],
            [column for column in self.columns if column.full and column.full == wanted.full],
            [column for column in self.columns if column.bare and column.bare == wanted.bare],
        ):
            if found:
                positions = ", ".join(str(column.position + 1) for column in found)
                return self._only(found, role, f"give the position of one ({positions})")
        return None

    def find(self, name: str, role: str) -> Column:
        """The column that the user means: by its header, or by its position."""
        placed = (column for column in self.columns if str(column.position + 1) == name)
        if found := self.lookup(name, role) or next(placed, None):
            return found
        raise unknown_name("column", name, [printable(one.text[:40]) for one in self.columns])

    def _rivals(self, role: str) -> dict[Column, int]:
        """The columns left over with points for the role, and not clearly more for another."""
        return {
            column: scores[role]
            for column in self.unused
            if (scores := self.scores[column]).get(role, 0) > max([CLEAR, *scores.values()]) - CLEAR
        }

    def _only(self, found: Sequence[Column], role: str, remedy: str) -> Column:
        if len(found) > 1:
            raise InputError(
                f"{self.table.source}: columns {' and '.join(map(str, found[:8]))} could each be "
                f"the {role} column; {remedy}"
            )
        return found[0]


def near_miss(column: Column, roles: Sequence[Role]) -> str | None:
    """The role whose name a header misspells, holds among other words, or ends like."""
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
    if near is None or (near.numeric and Holds.TEXT in column.contents.holds):
        return None
    return near.name


def _last_part(role: Role) -> str:
    return role.name.rpartition(".")[2]
