"""Opening the records, or the register that goes with them, as a table."""

from collections.abc import Iterable

from replacement_core.errors import InputError
from replacement_core.io.headers import Header
from replacement_core.io.records.options import Options, flag
from replacement_core.io.records.roles.evidence import is_known
from replacement_core.io.tables import Table, read_table
from replacement_core.io.tables.formats import Source


def open_table(
    source: Source, options: Options, named: Iterable[str], rows: str, *, sheet_option: str
) -> Table:
    """`named` are headers that the table is known to have, and `rows` says what its rows are."""
    wanted = {Header(name).bare for name in named}
    table = read_table(
        source,
        known=lambda name: is_known(header := Header(name)) or header.bare in wanted,
        sheet=options.one(sheet_option),
        sheet_flag=flag(sheet_option),
        encoding=options.one("encoding"),
        decimal=options.one("decimal"),
        lenient="skip_bad_rows" in options,
        frame_name=f"the {rows}",
    )
    if not len(table):
        raise InputError(f"{table.source} has a header but no {rows}")
    return table
