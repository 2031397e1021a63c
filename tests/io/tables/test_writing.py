import datetime
import zipfile

import numpy as np
import pytest

from replacement_core.errors import InputError
from replacement_core.io.tables import check_destination, read_table, write_table
from replacement_core.io.tables.delimited import safe_texts

TEXTS = ["=1+1", "@A1", "+A1", "-A1", "{=A1}", "<r>x</r>", "-5", "007", "é"]


def test_csv_defuses_formulas_and_leaves_other_text_alone(tmp_path):
    write_table(tmp_path / "a.csv", ["=id"], [TEXTS])
    expected = ["\ufeff'=id", *(f"'{text}" for text in TEXTS[:4]), *TEXTS[4:]]
    assert (tmp_path / "a.csv").read_text(encoding="utf-8").splitlines() == expected


def test_a_workbook_stores_text_as_text(tmp_path):
    write_table(tmp_path / "a.xlsx", ["id"], [TEXTS])
    assert read_table(tmp_path / "a.xlsx").columns == (TEXTS,)
    with zipfile.ZipFile(tmp_path / "a.xlsx") as archive:
        assert b"<f>" not in archive.read("xl/worksheets/sheet1.xml")


def test_a_workbook_keeps_types(tmp_path, table_of):
    like = table_of("id\n007\n12\n1.50\n")
    others = [datetime.date(2020, 1, 2), True, None]
    numbers = np.array([0.1, np.nan, np.inf])
    write_table(tmp_path / "a.xlsx", ["a", "b", "c"], [*like.columns, others, numbers], like=like)
    columns = read_table(tmp_path / "a.xlsx").columns
    assert columns == (["007", 12, "1.50"], [*others[:2], ""], [0.1, "", "inf"])


def test_csv_follows_the_conventions_of_the_table_read(tmp_path, table_of):
    like = table_of("id;x\na;1,5\nb;2\nc;3\n")
    added = np.array([0.25, np.nan, 10.0])
    write_table(tmp_path / "a.csv", [*like.header, "y"], [*like.columns, added], like=like)
    assert (tmp_path / "a.csv").read_text() == "id;x;y\na;1,5;0,25\nb;2;\nc;3;10\n"


@pytest.mark.parametrize("name", ["a.csv", "a.xlsx"])
def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, name):
    (tmp_path / name).write_text("old")
    with pytest.raises(ValueError, match="shorter"):
        write_table(tmp_path / name, ["a", "b"], [["1", "2"], ["1"]])
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [(name, "old")]


@pytest.mark.parametrize(
    ("name", "message"), [("a.pdf", "end its name"), ("no/a.csv", "folder"), ("a.xlsx", "rows")]
)
def test_bad_destinations_are_refused(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        check_destination(tmp_path / name, rows=2_000_000)


def test_a_formula_is_found_after_empty_cells_and_line_feeds():
    assert safe_texts(["", "", " \n =1", "-5"], ".") == ["", "", "' \n =1", "-5"]
