"""What a column holds, judged once from a sample of its cells."""

import collections
import datetime
import enum
import functools
from collections.abc import Sequence

import numpy as np

from replacement_core.io.tables.dates import (
    DAY_NUMBERS,
    SPREADSHEET_ZERO,
    YEARS,
    day_number,
    is_date,
)
from replacement_core.io.tables.durations import read_hours
from replacement_core.io.tables.numbers import loose_number
from replacement_core.io.tables.table import NO_VALUE, Cell, cell_text

_SAMPLE = 2_500  # rows from the top, and as many from the rest
_TYPED = 60  # different cells that decide the column's type
_SMALL = 100


class Holds(enum.Flag):
    """At most one of the first four flags, which are types, and any of the properties below."""

    NOTHING = 0
    NUMBERS = enum.auto()
    DURATIONS = enum.auto()
    DATES = enum.auto()
    TEXT = enum.auto()

    GAPS = enum.auto()  # empty cells
    REPEATS = enum.auto()  # some value occurs twice
    VARIETY = enum.auto()  # more than one value
    WHOLE = enum.auto()
    SMALL = enum.auto()  # whole numbers that could be counts
    SCATTERED = enum.auto()  # positive numbers, mostly different, that could be ages
    RISING = enum.auto()
    ROW_NUMBERS = enum.auto()
    YEARS = enum.auto()
    DAY_NUMBERS = enum.auto()  # a spreadsheet's numbers for dates
    TIMES_OF_DAY = enum.auto()
    TAGS = enum.auto()  # letters with digits, such as P-101
    TWO_WORDS = enum.auto()  # or one word and gaps
    FEW_WORDS = enum.auto()
    FOREIGN = enum.auto()  # letters beyond ASCII

    # These need the header or the vocabulary of records, so `Contents` never sets them.
    MEASURED = enum.auto()  # the header gives a unit of age in brackets
    UNIT_WORDS = enum.auto()
    STATUS_HEADER = enum.auto()
    STATUS_WORDS = enum.auto()
    STATUS_CODES = enum.auto()


class Contents:
    """A column's sample: its `texts`, how often each occurs, and what it `holds`."""

    def __init__(self, cells: Sequence[Cell]) -> None:
        step = max(1, len(cells) // _SAMPLE)
        self.cells = [*cells[:_SAMPLE], *cells[_SAMPLE::step]]
        self.texts = [text for cell in self.cells if (text := cell_text(cell).strip())]
        self.counts = collections.Counter(self.texts)

    @functools.cached_property
    def holds(self) -> Holds:
        distinct = dict.fromkeys(self.cells)
        usable = [c for c in distinct if cell_text(c).strip().lower() not in NO_VALUE]
        typed = usable[:: max(1, len(usable) // _TYPED)]
        types = collections.Counter(map(_type_of, typed)).most_common(1)
        kind = types[0][0] if types else Holds.NOTHING
        traits = {
            Holds.GAPS: len(self.texts) < len(self.cells),
            Holds.REPEATS: len(self.counts) < len(self.texts),
            Holds.VARIETY: len(self.counts) > 1,
        }
        if kind == Holds.NUMBERS:
            traits |= self._of_numbers(usable)
        elif kind == Holds.DURATIONS:
            clocked = (cell for cell in usable if not isinstance(cell, datetime.timedelta))
            traits[Holds.TIMES_OF_DAY] = max((read_hours(c) or 0 for c in clocked), default=24) < 24
        elif kind == Holds.TEXT:
            traits |= self._of_text(typed, gaps=traits[Holds.GAPS])
        return functools.reduce(Holds.__or__, filter(traits.get, traits), kind)

    def _of_numbers(self, cells: Sequence[Cell]) -> dict[Holds, bool]:
        values = np.array([value for value in map(loose_number, cells) if value is not None])
        whole = bool(np.all(values == np.floor(values)))
        dated = values[(values != 9999) & (values != 0)]  # which stand for no date
        today = datetime.date.today()
        last_day = day_number(today) - SPREADSHEET_ZERO

        def within(low: float, high: float) -> bool:
            return len(dated) > 0 and bool(np.mean((dated >= low) & (dated <= high)) > 0.9)

        numbered = np.array_equal(values[:_SAMPLE] - values[0], range(len(values[:_SAMPLE])))
        return {
            Holds.WHOLE: whole,
            Holds.SMALL: whole and 1 <= values.min() <= 2 and values.max() < _SMALL,
            Holds.SCATTERED: values.min() >= 0
            and 2 * len(values) > len(self.texts)
            and not numbered,
            Holds.RISING: bool(np.all(np.diff(values) > 0)),
            Holds.ROW_NUMBERS: numbered and values[0] in (0, 1) and len(values) == len(self.cells),
            Holds.YEARS: whole and within(YEARS[0], today.year),
            Holds.DAY_NUMBERS: within(DAY_NUMBERS[0], last_day + 1),
        }

    def _of_text(self, cells: Sequence[Cell], *, gaps: bool) -> dict[Holds, bool]:
        words = {text.casefold() for text in self.counts}
        worded = all(word[0].isalpha() for word in words) and len(words) < len(self.texts)
        texts = list(map(cell_text, cells))
        return {
            Holds.TAGS: all(any(map(str.isdigit, t)) and t.count(" ") < 2 for t in texts),
            Holds.TWO_WORDS: worded and len(words) + gaps == 2,
            Holds.FEW_WORDS: worded and 2 <= len(words) + gaps <= 4,
            Holds.FOREIGN: any(char.isalpha() and not char.isascii() for char in "".join(texts)),
        }


def _type_of(cell: Cell) -> Holds:
    text = cell_text(cell).strip()
    # 20210325 is a date, though it is a number too.
    if not (len(text) == 8 and text.isdigit()) and loose_number(cell) is not None:
        return Holds.NUMBERS
    if read_hours(cell) is not None:
        return Holds.DURATIONS
    if is_date(cell):
        return Holds.DATES
    return Holds.NUMBERS if text.isdecimal() and text.isascii() else Holds.TEXT
