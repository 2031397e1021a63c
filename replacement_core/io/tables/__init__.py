"""Reading and writing CSV files, workbooks, Parquet files and data frames.

    table = read_table(source, known=lambda name: name in {"id", "age"})
    table.header, table.columns, table.lines    # cells as typed, and each row's line in the file
    ages, faults = parse_numbers(table, 1)      # NaN where empty or bad; faults: {row: reason}
    write_table(output, [*table.header, "due"], [*table.columns, due], like=table)

`table.notes` lists what was guessed or skipped so far, for the user to see.
The modules load on first use, so that `tables.text` alone costs nothing to import.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from replacement_core.io.tables.dates import parse_dates
    from replacement_core.io.tables.formats import read_table
    from replacement_core.io.tables.numbers import parse_numbers
    from replacement_core.io.tables.table import Cell, Table, cell_text, header_words
    from replacement_core.io.tables.writing import check_destination, write_table

__all__ = [
    "Cell",
    "Table",
    "cell_text",
    "check_destination",
    "header_words",
    "parse_dates",
    "parse_numbers",
    "read_table",
    "write_table",
]


def __getattr__(name: str) -> object:
    if name in __all__:
        for module in ("table", "formats", "numbers", "dates", "writing"):
            members = vars(importlib.import_module(f"{__name__}.{module}"))
            if name in members:
                return members[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
