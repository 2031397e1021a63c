"""Giving a table's columns their roles, for records, logs and registers alike.

A reader scores each column for each role, from its header and its contents together. The
`Matcher` sets aside the columns that the user named. It fills a role with the column that scores
`ENOUGH` and leads every rival by `CLEAR`; where none does, the user is asked.
"""

import collections
from collections.abc import Callable, Iterable, Mapping, Sequence

import attrs

from replacement_core.errors import InputError, failure, unknown_name
from replacement_core.io.headers import Column, Header
from replacement_core.io.tables.contents import Holds
from replacement_core.io.tables.table import Table
from replacement_core.io.tables.text import printable
from replacement_core.messages import Message, option

Scores = Mapping[str, int]

WEAK, ENOUGH, SURE = 2, 3, 6  # points at which a column is asked about, taken, or beyond doubt
CLEAR = 2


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

    `options` gives the option that names the column of a role, where there is one.
    """

    def __init__(self, table: Table, options: Mapping[str, str] | None = None) -> None:
        self.table, self.options = table, options or {}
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
        if len(candidates) > 1:
            name = self.options.get(role)
            remedy = "choose one with " + option(name) if name else "rename or remove one"
            raise self._ambiguity(candidates, role, remedy)
        self.chosen[role] = candidates[0]

    def candidates(self, role: str) -> list[Column]:
        """The columns left over that could have the role, the likeliest first."""
        points = {column: self.scores[column].get(role, 0) for column in self.unused}
        return sorted((one for one in points if points[one] >= WEAK), key=lambda c: -points[c])

    def ask(self, role: str, *others: str) -> None:
        """Refuse to leave the role empty while a column could have it, or one of the `others`."""
        if role not in self.chosen and (found := self.candidates(role)):
            raise found[0].question(
                role,
                "may be the {} column; name it with {} or {ignore}",
                " or ".join((role, *others)),
                Message(", ").join(map(option, (role, *others))),
                choices=[column.key for column in found],
            )

    def missing(self, what: str, advice: str = "", role: str | None = None) -> InputError:
        """The error for lack of a column of `what`. The default `advice` is to name the role's."""
        names = ", ".join(map(str, self.columns[:30]))
        advice = advice or "name it with " + option(self.options[str(role)])
        text = f"{self.table.source}: found no column of {what} among {names}; " + advice
        candidates = (one for one in self.unused if Holds.TEXT not in one.contents.holds)
        return self.question(text, role, candidates)

    def lookup(self, name: str, role: str) -> Column | None:
        """The column with this header, loosely if need be."""
        wanted = Header(name)
        for found in (
            [column for column in self.columns if column.text and column.text == wanted.text],
            [column for column in self.columns if column.full and column.full == wanted.full],
            [column for column in self.columns if column.bare and column.bare == wanted.bare],
        ):
            if len(found) > 1:
                positions = ", ".join(str(column.position + 1) for column in found)
                raise self._ambiguity(found, role, f"give the position of one ({positions})")
            if found:
                return found[0]
        return None

    def find(self, name: str, role: str) -> Column:
        """The column that the user means: by its header, or by its position."""
        placed = (column for column in self.columns if str(column.position + 1) == name)
        if found := self.lookup(name, role) or next(placed, None):
            return found
        error = unknown_name("column", name, [printable(one.text[:40]) for one in self.columns])
        raise self.question(failure(error), role, self.columns)

    def question(self, text: str, role: str | None, candidates: Iterable[Column]) -> InputError:
        """An error that naming one of the `candidates` settles, if the role has an option."""
        if role is None or role not in self.options:
            return InputError(text)
        keyword = self.options[role].removeprefix("register.")
        return InputError(text, option=keyword, choices=[column.key for column in candidates])

    def _rivals(self, role: str) -> dict[Column, int]:
        """The columns left over with points for the role, and not clearly more for another."""
        return {
            column: scores[role]
            for column in self.unused
            if (scores := self.scores[column]).get(role, 0) > max([CLEAR, *scores.values()]) - CLEAR
        }

    def _ambiguity(self, found: Sequence[Column], role: str, remedy: str) -> InputError:
        names = " and ".join(map(str, found[:8]))
        text = f"{self.table.source}: columns {names} could each be the {role} column; " + remedy
        return self.question(text, role, found)
