"""Tables from data frames and dicts of columns, and from the files that are read into those.

Neither pandas nor polars is imported: a frame is recognised by its methods.
"""

import datetime
import io
import json
import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from replacement_core.errors import InputError, failure, import_extra
from replacement_core.io.tables.heading import LIMIT_COLUMNS
from replacement_core.io.tables.table import Cell, Table
from replacement_core.messages import brief
from replacement_core.process import printing_to_stderr
from replacement_core.registry.catalogue import Entry
from replacement_core.syntax import format_value

LIMIT_CELLS = 200_000_000  # of a Parquet file, whose size on disk says little

_PLAIN = {str, int, bool, datetime.date, datetime.datetime, datetime.timedelta}
_PERIOD = "pandas.period"
_PERIOD_UNITS = {  # NumPy's for those of pandas, which has renamed some
    "Y-DEC": "Y",
    "A-DEC": "Y",
    "M": "M",
    "D": "D",
    "h": "h",
    "H": "h",
    "min": "m",
    "T": "m",
    "s": "s",
    "S": "s",
    "ms": "ms",
    "L": "ms",
    "us": "us",
    "U": "us",
    "ns": "ns",
    "N": "ns",
}


def frame_table(frame: Any, source: str) -> Table:
    """The frame's columns, after those of its index unless that only numbers the rows."""
    named = [(_name(name), _column(name, cells)) for name, cells in _columns(frame, source)]
    lengths = {len(cells) for _, cells in named}
    if len(lengths) != 1:
        listed = ", ".join(f"{brief(name)} has {len(cells):,}" for name, cells in named)
        raise InputError(f"{source} needs columns of equal length: {listed or 'it has none'}")
    return Table(
        source=source,
        header=tuple(name for name, _ in named),
        columns=tuple(cells for _, cells in named),
        lines=range(1, lengths.pop() + 1),
        delimiter=None,
        decimal=".",
        notes=[],
        is_frame=True,
    )


def is_parquet(data: bytes) -> bool:
    return data.startswith(b"PAR1") and b"\0" in data


def parquet_table(data: bytes, source: str) -> Table:
    arrow = import_extra("pyarrow", "parquet", "Reading a Parquet file")
    parquet = import_extra("pyarrow.parquet", "parquet", "Reading a Parquet file")
    try:
        file = parquet.ParquetFile(io.BytesIO(data))
        size = file.metadata
        if size.num_columns > LIMIT_COLUMNS or size.num_rows * size.num_columns > LIMIT_CELLS:
            limits = f"{LIMIT_COLUMNS:,} columns or {LIMIT_CELLS:,} cells"
            raise InputError(f"{source} has more than the limit of {limits}")
        return frame_table(file.read(), source)
    except (arrow.ArrowException, OSError) as error:
        raise InputError(f"{source} cannot be read as Parquet; it may be damaged") from error


def plugin_table(reader: Entry, path: Path, source: str) -> Table:
    """What a plugin's reader makes of a file. Whatever goes wrong, the error names them both."""
    try:
        with printing_to_stderr():
            frame = reader.item(path)
            if not any(hasattr(frame, method) for method in ("items", "column_names", "lazy")):
                raise InputError(
                    f"it returned {brief(frame)}, not a data frame or a dict of columns"
                )
            return attrs.evolve(frame_table(frame, "its result"), source=source)
    except (Exception, SystemExit) as error:
        reason = failure(error) if isinstance(error, Exception) else f"it exited with {error}"
        raise InputError(f"{reader.owner} cannot read {source}: " + reason) from error


def _columns(frame: Any, source: str) -> list[tuple[Any, Any]]:
    if hasattr(frame, "items"):
        return [*_index_columns(frame), *frame.items()]
    if hasattr(frame, "column_names"):  # Arrow
        return [
            (f.name, _with_periods(f, c)) for f, c in zip(frame.schema, frame.columns, strict=True)
        ]
    if hasattr(frame, "collect_schema") and hasattr(frame, "lazy"):  # polars
        return list(frame.lazy().collect().to_dict().items())
    raise InputError(
        f"{source} must be a path, a data frame or a mapping of names to columns, "
        f"got {brief(frame)}"
    )


def _with_periods(field: Any, cells: Any) -> Any:
    """An Arrow column, in which pandas may have stored periods as their numbers since 1970."""
    metadata = field.metadata or {}
    if getattr(field.type, "extension_name", "") == _PERIOD:
        frequency = field.type.freq
    elif metadata.get(b"ARROW:extension:name") == _PERIOD.encode():  # pandas is not imported
        frequency = json.loads(metadata[b"ARROW:extension:metadata"])["freq"]
    else:
        return cells
    return [None if n is None else _period(n, frequency) for n in cells.to_pylist()]


def _period(number: int, frequency: str) -> Any:
    """A period as its date, or its month or year. Any other is text, which passes for no date."""
    if (unit := _PERIOD_UNITS.get(frequency)) is None:
        return f"period {number} at the frequency {frequency}"
    start = np.datetime64(number, unit)  # type: ignore[call-overload]
    return str(start) if unit in "YM" else start.item() if unit == "D" else start


def _index_columns(frame: Any) -> list[tuple[Any, Any]]:
    index: Any = getattr(frame, "index", None)
    if not hasattr(index, "get_level_values"):
        return []
    if list(index.names) == [None] and index.tolist() == list(range(len(index))):
        return []
    unnamed = "index" if index.nlevels == 1 else "level_{}"
    names = [unnamed.format(at) if name is None else name for at, name in enumerate(index.names)]
    return [
        (name, index.get_level_values(at))
        for at, name in enumerate(names)
        if index.names[at] is None or name not in frame.keys()  # noqa: SIM118 (a Series has values)
    ]


def _name(name: object) -> str:
    parts = name if isinstance(name, tuple) else [name]
    return " ".join(map(str, parts)).strip().replace("__index_level_0__", "index")


def _column(name: object, cells: Any) -> Any:
    """An array of numbers, or a list of cells."""
    is_column = isinstance(cells, Iterable) and not isinstance(cells, str | Mapping)
    if not is_column or getattr(cells, "ndim", 1) != 1:
        raise InputError(f"column {brief(name)} must have a value for each row, got {brief(cells)}")
    if _has_numpy_form(cells):
        cells = np.asarray(cells)
    kind = cells.dtype.kind if isinstance(getattr(cells, "dtype", None), np.dtype) else ""
    if kind in ("f", "i", "u") and not np.ma.is_masked(cells):
        return np.array(cells, dtype=float if kind == "f" else None)
    if kind in ("M", "m"):  # in nanoseconds, these would be listed as integers
        cells = np.ma.asarray(cells).astype(f"{kind}8[us]")
    # By way of NumPy, whole numbers beside an empty cell would be rounded, and zones lost.
    for method in ("to_pylist", "to_list", "tolist"):
        if hasattr(cells, method):
            cells = getattr(cells, method)()
            break
    return [cell if type(cell) in _PLAIN else _cell(cell) for cell in cells]


def _has_numpy_form(cells: Any) -> bool:
    """Whether NumPy can hold an Arrow column without loss, which is far quicker than a list."""
    name = str(getattr(cells, "type", ""))
    if name.startswith(("int", "uint")):
        return not cells.null_count
    return name.startswith(("double", "duration", "timestamp")) and "tz=" not in name


def _cell(value: Any) -> Any:
    if isinstance(value, np.generic):
        kind = value.dtype.kind
        value = (value.astype(f"{kind}8[us]") if kind in "Mm" else value).item()
    if value is None or value is np.ma.masked or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    if isinstance(value, float):
        return "" if math.isnan(value) else value
    if hasattr(value, "to_pydatetime"):
        return value.to_pydatetime(warn=False)
    if type(value).__name__ == "Period" and value.freqstr.startswith(("Y-", "A-")):
        # A fiscal year prints as if it were the calendar's.
        return str(value) if value.freqstr in _PERIOD_UNITS else f"{value} ({value.freqstr})"
    if hasattr(value, "to_pytimedelta"):
        return value.to_pytimedelta()
    return value if isinstance(value, Cell | int) else _text(value)


def _text(value: Any) -> str:
    """A law or a list as a flag would spell it."""
    data = value.to_dict() if hasattr(value, "to_dict") else value
    return format_value(data) if isinstance(data, dict | list | tuple) else str(value)
