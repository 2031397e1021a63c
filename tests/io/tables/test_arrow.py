"""pyarrow's way with whole columns, against the standard library's way with one cell."""

import math
import random
import subprocess
import sys

import numpy as np
import pytest

from replacement_core.errors import InputError
from replacement_core.io.tables import arrow, parse_numbers, read_table, write_table
from replacement_core.io.tables.delimited import lines_of

NUMBERS = ["7", "007", "-0", "12.5", "1.250", "1,250", "3,5", ".5", "5.", "1e3", "1.234.567", ""]
OTHERS = ["a", "id", " x ", "é", "\xa0", "=1", " @x", "-", "1-2", "n/a", "5%", "\t", "\u2003+A1"]
QUOTED = ['"a,b"', '"a;b"', '""', '"say ""x"""', '"two\nlines"', ' "7" ', '" "', '""""']
BROKEN = ['5"', '"open', '"a"b']


@pytest.fixture
def both_ways(monkeypatch):
    """Check that a function gives the same with pyarrow and without it."""

    def compare(function, *arguments):
        found = []
        for least in (0, math.inf):
            monkeypatch.setattr(arrow, "LEAST_CELLS", least)
            found.append(function(*arguments))
        assert found[0] == found[1], arguments
        return found[0]

    return compare


@pytest.fixture
def by_arrow():
    """For each table that `outcome` read, whether pyarrow did it."""
    return []


@pytest.fixture
def outcome(table_of, tmp_path, by_arrow):
    """All that comes of reading a text, parsing its columns and saving them again."""

    def read(text, lenient=True):
        found = []
        try:
            table = table_of(text, lenient=lenient)
            by_arrow.append(isinstance(table.columns[0], arrow.ArrowTexts))
            found += table.header, [*map(list, table.columns)], table.lines, table.faults
            found += table.notes, [*map(list, table.take(np.arange(0, len(table), 2)).columns)]
            write_table(tmp_path / "copy.csv", table.header, table.columns, like=table)
            found.append((tmp_path / "copy.csv").read_bytes())
            for at in range(len(table.header)):
                values, faults = parse_numbers(table, at)
                found += values.tobytes(), faults
        except InputError as error:
            found.append(str(error))
        return found

    return read


def untidy_text(rng):
    delimiter, names = rng.choice(",;\t|"), ["id", "age", "cost"][: rng.randint(1, 3)]
    cells = rng.sample(NUMBERS, 3) * 9 + rng.sample(OTHERS + QUOTED * 2 + BROKEN, rng.randint(0, 5))
    rows = [names] if rng.random() < 0.5 else [["Title"], names]
    ragged, repeated = rng.choice([0, 0, 0.05]), rng.choice([0, 0, 0.02])
    for _ in range(rng.choice([3, 70])):
        size = rng.randint(0, 5) if rng.random() < ragged else len(names)
        row = rng.choices(cells, k=size) if rng.random() < 0.97 else []
        rows.append(names if rng.random() < repeated else row)
    return "\n".join(map(delimiter.join, rows)) + rng.choice(["", "\n"])


@pytest.mark.slow
def test_untidy_files_read_the_same(both_ways, outcome, by_arrow):
    rng = random.Random(1)
    for _ in range(300):
        both_ways(outcome, untidy_text(rng), rng.random() < 0.8)
    assert sum(by_arrow) > 100


@pytest.mark.slow
def test_any_run_of_awkward_characters_reads_the_same(both_ways, outcome, by_arrow):
    rng = random.Random(5)
    pieces = ['"', '"', '""', ",", "\n", " ", "a", "1", "\\", "\x1c", "\x85", "\u2028", "\ufeff"]
    for _ in range(500):
        cell = "".join(rng.choices(pieces, k=rng.randint(1, 4)))
        row = rng.choice(["{},2", "1,{}", '"{}",2', '1,"{}"']).format(cell)
        both_ways(outcome, "sep=,\nid,age\n" + "1,2\n" * 70 + row + rng.choice(["", "\n3,4\n"]))
    assert sum(by_arrow) > 150


@pytest.mark.parametrize(
    ("rows", "regular"),
    [
        ('\ufeffa,1\n\n , \n"b\n\nc",2\nNA,null\n', True),
        ("a,1\nTotal\n", False),
        ("a,1\nb,2,3\n", False),
        ("a,1\nid,age\n", False),
        ('a,1\n"b"c,2\n', False),
        ('a,1\n" b",2\n', False),
        ("a,1\n" * 70 + "b" * 200_000 + ",2\n", False),
    ],
    ids=["regular", "short", "long", "header", "quote", "space", "huge"],
)
def test_irregular_rows_are_left_to_the_csv_module(rows, regular, both_ways, outcome, by_arrow):
    both_ways(outcome, f"sep=,\nid,age\n{rows}")
    assert any(by_arrow) == regular


@pytest.mark.parametrize("mark", ".,")
def test_digits_are_read_as_float_reads_them(mark, table_of, monkeypatch):
    rng = random.Random(2)
    digits = ["".join(rng.choices("0123456789", k=rng.randint(1, 22))) for _ in range(20_000)]
    texts = [f"{rng.choice(['', '-'])}{d[: (cut := rng.randint(0, 22))]}.{d[cut:]}" for d in digits]
    monkeypatch.setattr(arrow, "LEAST_CELLS", 0)
    table = table_of("\n".join(["sep=;", "x", *texts, *digits]).replace(".", mark), decimal=mark)
    assert isinstance(table.columns[0], arrow.ArrowTexts)
    expected = np.array(list(map(float, texts + digits)))
    assert parse_numbers(table, 0)[0].tobytes() == expected.tobytes()


def test_floats_are_written_as_repr_writes_them():
    rng = np.random.default_rng(3)
    usual = 10 ** rng.uniform(-8, 18, 30_000)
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
    texts = ["" if v != v else repr(v).removesuffix(".0") for v in values.tolist()]
    lines = lines_of([values, values], ";", ".", with_arrow=True).decode().split()
    assert lines == [f"{text};{text}" for text in texts]


@pytest.mark.parametrize(("delimiter", "mark"), [",.", ";,", ",,", "\t."])
@pytest.mark.parametrize("rare", ["-inf", "a\rb", "\0", "x" * 30_000], ids=range(4))
def test_lines_are_those_of_the_csv_module(delimiter, mark, rare):
    rng = random.Random(4)
    columns = [
        [*rng.choices(NUMBERS + OTHERS + QUOTED + BROKEN, k=299), rare],
        rng.choices([None, True, 1.5, -2, float("nan"), "é", "=A1"], k=300),
        np.array(rng.choices([0.5, -3.0, 1e-7, 2.5e20, np.nan, -np.inf], k=600))[::2],
        np.broadcast_to(0.1, 300),
        np.arange(-5, 295),
        [""] * 300,
    ]
    assert lines_of(columns, delimiter, mark, with_arrow=True) == lines_of(columns, delimiter, mark)


def test_without_pyarrow_a_large_file_is_read_and_written(tmp_path, table_of, monkeypatch):
    monkeypatch.setattr(arrow, "LEAST_CELLS", 0)
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    table = table_of("id,age\na,1.5\n")
    write_table(tmp_path / "a.csv", table.header, [table.columns[0], parse_numbers(table, 1)[0]])
    assert read_table(tmp_path / "a.csv").columns == (["a"], ["1.5"])


def test_a_small_file_does_not_import_pyarrow(tmp_path):
    (tmp_path / "a.csv").write_text("id,age\n" + "a,1\n" * 1_000)
    code = (
        "import sys; from replacement_core.io.tables import read_table, write_table;"
        "table = read_table('a.csv'); write_table('b.csv', table.header, table.columns);"
        "assert 'pyarrow' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)


def test_a_large_file_does_not_import_pandas(tmp_path):
    (tmp_path / "a.csv").write_text("id,age\n" + '"a, é",1e-9\nb,\n' * 100_000, encoding="utf-8")
    code = (
        "import sys; from replacement_core.io.tables import parse_numbers, read_table, write_table;"
        "table = read_table('a.csv'); ages = parse_numbers(table, 1)[0];"
        "write_table('b.csv', table.header, [table.columns[0], ages]);"
        "assert 'pyarrow' in sys.modules and 'pandas' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)
