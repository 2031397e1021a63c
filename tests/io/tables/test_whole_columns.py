"""What is done to whole columns at once, against the standard library's way with one cell."""

import csv
import io
import random

import numpy as np
import pytest

from replacement_core.errors import InputError
from replacement_core.io.tables import parse_numbers, read_table
from replacement_core.io.tables.delimited import lines_of, safe_texts
from replacement_core.io.tables.digits import read_decimals, write_decimals
from replacement_core.io.tables.packed import Packed

NUMBERS = ["7", "007", "-0", "12.5", "1.250", "1,250", "3,5", ".5", "5.", "1e3", "1.234.567", ""]
OTHERS = ["a", "id", " x ", "é", "\xa0", "=1", " @x", "-", "1-2", "n/a", "5%", "\t", "\u2003+A1"]
QUOTED = ['"a,b"', '"a;b"', '""', '"say ""x"""', '"two\nlines"', ' "7" ', '" "', '""""']
BROKEN = ['5"', '"open', '"a"b']


def untidy_text(rng):
    delimiter, names = rng.choice(",;\t|"), ["id", "age", "cost"][: rng.randint(1, 3)]
    cells = rng.sample(NUMBERS, 3) * 9 + rng.sample(OTHERS + QUOTED * 2 + BROKEN, rng.randint(0, 5))
    rows = [["Title"]] * rng.randint(0, 1) + [names]
    for _ in range(rng.choice([3, 70])):
        size = len(names) if rng.random() < 0.95 else rng.randint(0, 5)
        rows.append(rng.choices(cells, k=size) if rng.random() < 0.98 else names)
    return "\n".join(map(delimiter.join, rows)) + rng.choice(["", "\n"])


def test_a_file_reads_the_same_at_once_and_row_by_row(table_of, monkeypatch):
    def outcome(text, lenient):
        found = []
        try:
            table = table_of(text, lenient=lenient)
            found += table.header, [*map(list, table.columns)], table.lines, table.faults
            found.append(table.notes)
            packed.append(isinstance(table.columns[0], Packed))
            for at in range(len(table.header)):
                values, faults = parse_numbers(table, at)
                found += values.tobytes(), faults
        except InputError as error:
            found.append(str(error))
        return found

    rng, packed = random.Random(1), []
    cases = [(untidy_text(rng), rng.random() < 0.8) for _ in range(200)]
    at_once = [outcome(*case) for case in cases]
    assert sum(packed) > 100
    monkeypatch.setattr(read_table, "split", lambda text, delimiter: None)
    assert at_once == [outcome(*case) for case in cases]


def test_digits_are_read_as_float_reads_them():
    rng = random.Random(2)
    digits = ["".join(rng.choices("0123456789", k=rng.randint(1, 22))) for _ in range(20_000)]
    texts = [f"{rng.choice(['', '-'])}{d[: (cut := rng.randint(0, 22))]}.{d[cut:]}" for d in digits]
    expected = np.array(list(map(float, texts + digits)))
    assert read_decimals(Packed.of(texts + digits), ".").tobytes() == expected.tobytes()


def test_floats_are_written_as_repr_writes_them():
    rng = np.random.default_rng(3)
    usual = 10 ** rng.uniform(-4, 9, 30_000)
    edges = np.array([*2.0 ** np.arange(-20, 60), *(float(f"1e{n}") for n in range(-6, 18))])
    values = np.concatenate(
        [
            usual,
            *(-usual[:1000].round(decimals) for decimals in range(13)),
            *(np.nextafter(edges, towards) for towards in (0, edges, np.inf)),
            rng.integers(1, 2**53, 10_000) / 2.0 ** rng.integers(0, 50, 10_000),  # ties
            [0, -0.0, np.nan, np.inf, -np.inf, 5e-324, 1.7976931348623157e308],
        ]
    )
    assert write_decimals(usual, ".")[1].mean() > 0.99
    texts = ["" if v != v else repr(v).removesuffix(".0") for v in values.tolist()]
    assert lines_of([values, values], ";", ".").decode().split() == [f"{t};{t}" for t in texts]


@pytest.mark.parametrize(("delimiter", "mark"), [",.", ";,", ",,", "\t."])
@pytest.mark.parametrize("rare", ["-inf", "a\rb", "\0", "x" * 30_000], ids=range(4))
def test_lines_are_those_of_the_csv_module(delimiter, mark, rare):
    rng = random.Random(4)
    texts = [*rng.choices(NUMBERS + OTHERS + QUOTED + BROKEN, k=299), rare]
    columns = [
        Packed.of(texts) or texts,
        rng.choices([None, True, 1.5, -2, float("nan"), "é", "=A1"], k=300),
        np.array(rng.choices([0.5, -3.0, 1e-7, 2.5e20, np.nan, -np.inf], k=300)),
        np.arange(-5, 295),
        [""] * 300,
    ]
    assert list(columns[0]) == texts
    rows = zip(*(safe_texts(cells, mark) for cells in columns), strict=True)
    csv.writer(expected := io.StringIO(), delimiter=delimiter).writerows(rows)
    assert lines_of(columns, delimiter, mark).decode() == expected.getvalue()
