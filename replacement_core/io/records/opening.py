"""Opening records or a register as a table, as the options say."""

from collections.abc import Callable, Iterable

from replacement_core.errors import InputError
from replacement_core.io.headers import Header
from replacement_core.io.records.options import Options
from replacement_core.io.records.roles.evidence import is_known
from replacement_core.io.tables import Table, read_table
from replacement_core.io.tables.formats import Source


def known_headers(named: Iterable[str]) -> Callable[[Header], bool]:
    """The test for a header of records: a usual one, or one that the user has `named`."""
    wanted = {Header(name).bare for name in named}
    return lambda header: is_known(header) or header.bare in wanted


def open_table(
    source: Source,
    options: Options,
    known: Callable[[Header], bool],
    name: str,
    sheet_option: str = "sheet",
) -> Table:
    """Read a table whose header row has some `known` headers. A frame is called "the `name`"."""
    table = read_table(
        source,
        known=lambda text: known(Header(text)),
        sheet=options.one(sheet_option),
        sheet_option=sheet_option,
        encoding=options.one("encoding"),
        decimal=options.one("decimal"),
        lenient="skip_bad_rows" in options,
        frame_name=f"the {name}",
    )
    if not len(table):
        rows = "records" if name == "records" else "assets"
        raise InputError(f"{table.source} has a header but no {rows}")
    return table
