"""A register's cells as the numbers and the parsed texts that they set."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np
from numpy.typing import NDArray

from replacement_core.errors import InputError, failure
from replacement_core.io.headers import Column, vocabulary
from replacement_core.io.matching import Matcher
from replacement_core.io.tables import Table, cell_text, header_words, parse_numbers
from replacement_core.io.tables.labels import Flags
from replacement_core.io.tables.table import Faults, distinct_cells, faults_by_row
from replacement_core.io.times import Floats
from replacement_core.messages import brief, message
from replacement_core.parameters import Chosen, Number
from replacement_core.scenario import parse_value
from replacement_core.scenario.paths import join_path

if TYPE_CHECKING:
    from replacement_core.io.records.groups import GroupFits

_AMOUNTS = vocabulary(
    "cost price value salvage age scale shape location time downtime period length"
)
_SHARES = vocabulary("rate share fraction factor ratio probability chance retained")


@attrs.frozen(eq=False)
class Choices:
    """A column of texts: the distinct values, and the number of each row's; 0 for an empty cell."""

    values: Sequence[Any]
    codes: NDArray[np.int32]


@attrs.define
class Cells:
    """What has been read of a register so far. `read` has each column of numbers, unconverted."""

    table: Table
    match: Matcher
    used: set[Column] = attrs.field(factory=set)
    numbers: dict[str, Floats] = attrs.field(factory=dict)
    choices: dict[str, Choices] = attrs.field(factory=dict)
    faults: Faults = attrs.field(factory=dict)
    read: dict[Column, Floats] = attrs.field(factory=dict)
    cautions: dict[str, Flags] = attrs.field(factory=dict)
    notes: list[str] = attrs.field(factory=list)
    warnings: list[str] = attrs.field(factory=list)

    def fault(self, row: int, reason: str) -> None:
        self.faults[row] = self.faults[row] + "; " + reason if row in self.faults else reason

    def add(self, column: Column, name: str, values: Floats, faults: Faults) -> Floats:
        """Record that a column was read as `name`, and which of its rows could not be."""
        self.read[column] = values
        self.used.add(column)
        for row, reason in faults.items():
            self.fault(row, f"{name}: {reason}")
        return values

    def read_numbers(self, name: str, column: Column, domain: Number, factor: float) -> Floats:
        """The column as values of `name`, times the `factor` that converts its unit."""
        words = set(header_words(name.rpartition(".")[2]))
        shares = domain.high <= 1 or bool(words & _SHARES) or not words & _AMOUNTS
        values, faults = parse_numbers(self.table, column.position, shares=shares)
        for row in list(faults) if isinstance(domain, Chosen) else ():
            if cell_text(column.cells[row]).strip().lower() in ("inf", "never"):
                values[row] = np.inf
                del faults[row]
        self.add(column, name, values, faults)
        return values if factor == 1 else _converted(values, factor)

    def read_groups(self, name: str, fits: "GroupFits") -> None:
        """Give each row the lifetime of its group."""
        match = self.match
        column = match.lookup(fits.column, "group")
        if column is None:
            raise match.missing(
                f"{brief(fits.column)}, by which the records are split,",
                message("add it, or choose one group of the records with {where} in place of {by}"),
            )
        match.free = [other for other in match.free if other is not column]
        labels = column.labels
        codes = labels.within(list(fits)) + 1
        refused, reasons = labels.within(list(fits.refused)), list(fits.refused.values())
        for row in np.flatnonzero(codes == 0).tolist():
            group = fits.title(labels.names[labels.codes[row]])
            why = reasons[refused[row]] if refused[row] >= 0 else "the records have no such rows"
            self.fault(row, f"there is no {name} for {group}: " + why)
        laws = [None, *(fit.lifetime for fit in fits.values())]
        self.choices[name] = Choices(laws, codes.astype(np.int32))
        self.used.add(column)

    def read_choices(self, name: str, column: Column, is_part: bool) -> None:
        """Parse texts such as "weibull(shape=2, scale=9)".

        A lifetime's numbers become columns, so that the rows of one family are solved as one array.
        """
        self.used.add(column)
        distinct, rows = distinct_cells(column.cells)
        earlier = self.choices.get(name)
        values: list[Any] = list(earlier.values) if earlier else [None]
        forms: dict[str, int] = {}
        codes = np.zeros(len(distinct), dtype=np.int32)
        numbers: dict[str, Floats] = {}
        reasons = {}
        for place, cell in enumerate(distinct):
            if not (text := cell_text(cell).strip()):
                continue
            try:
                value = parse_value(text)
            except InputError as error:
                reasons[place] = f"{name}: " + failure(error)
                continue
            form = value
            if is_part and isinstance(value, dict):
                own = {key: v for key, v in value.items() if type(v) in (int, float) and v == v}
                form = value | dict.fromkeys(own)
                for key, number in own.items():
                    if key not in numbers:
                        numbers[key] = np.full(len(distinct), np.nan)
                    numbers[key][place] = number
            codes[place] = forms.setdefault(repr(form), len(values))
            if codes[place] == len(values):
                values.append(value)
        own_codes = codes[rows]
        self.choices[name] = Choices(
            values, np.where(own_codes, own_codes, earlier.codes) if earlier else own_codes
        )
        for key, found in numbers.items():
            self.override(join_path(name, key), found[rows])
        for row, reason in faults_by_row(reasons, rows).items():
            self.fault(row, reason)

    def override(self, name: str, values: Floats) -> None:
        """Set `name` in each row whose value is not NaN."""
        earlier = self.numbers.get(name)
        self.numbers[name] = (
            values if earlier is None else np.where(np.isnan(values), earlier, values)
        )


def _converted(values: Floats, factor: float) -> Floats:
    """36 months are 3 years exactly, or a count of whole periods would lose one."""
    product = values * factor
    return np.where(
        np.isclose(product, np.rint(product), rtol=1e-12, atol=0), np.rint(product), product
    )
