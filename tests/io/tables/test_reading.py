import datetime

import pytest
import xlsxwriter

from replacement_core.errors import InputError
from replacement_core.io.tables import header_words, read_table
from replacement_core.messages import Detail


def known(name):
    return name in ("id", "age", "failed")


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        ("id,age\n007,5\nB,6", [2, 3]),
        ("id;age\n007;5\nB;6\n", [2, 3]),
        ("id\tage\n007\t5\nB\t6\n", [2, 3]),
        ("id|age\n007|5\nB|6\n", [2, 3]),
        ("id   age\n007  5\nB    6\n", [2, 3]),
        ('"id" , "age"\n"007" , "5"\nB, 6\n', [2, 3]),
        ("sep=;\nid;age\n007;5\nB;6\n", [3, 4]),
        ("Pumps, north site\nYear,2024\n\nid,age\n007,5\n,\n  \nB,6\n\n", [5, 8]),
        ("Pumps; all, by age\nid,age\n007,5\nB,6\n", [3, 4]),
        (",id,age,\n,007,5,\n,B,6,\n", [2, 3]),
        ("id,age\n007,5,\nB,6,,\n", [2, 3]),
    ],
)
def test_layouts_give_the_same_cells_and_true_line_numbers(table_of, text, lines):
    table = table_of(text, known=known)
    assert table.header == ("id", "age")
    assert table.columns == (["007", "B"], ["5", "6"])
    assert list(table.lines) == lines


def test_a_title_is_skipped_without_known_names_and_noted(table_of):
    table = table_of("Pumps\nx,y,z\n1,2,3\n4,5\n")
    assert table.columns == (["1", "4"], ["2", "5"], ["3", ""])
    assert table.notes == ["skipped line 1, above the header: 'Pumps'"]


def test_commas_inside_numbers_are_not_delimiters(table_of):
    assert table_of("age\n1,5\n2,5\n").columns == (["1,5", "2,5"],)
    assert table_of("age, h;n\n1,5;2\n2,5;3\n").columns == (["1,5", "2,5"], ["2", "3"])


def test_a_status_word_does_not_make_a_row_the_header(table_of):
    assert table_of("t,result\n5,failed\n6,failed\n", known=known).header == ("t", "result")


def test_a_cell_may_span_lines(table_of):
    table = table_of('id,note\n1,"a\nb"\n2,c\n')
    assert (table.columns[1], list(table.lines)) == (["a\nb", "c"], [2, 4])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\n,,\n", "is empty"),
        ("1,2\n3,4\n", "line 1: expected a header"),
        ("id,age\nA,5\nB,1,200\n", "line 3: 3 cells"),
        ('id,age\nA,4\n"B,5\nC,6\n', "line 3: a quotation mark"),
        ("<html><table>", "not a table"),
        ("PK\x03\x04 cut short", "cannot be read as a workbook"),
        ("a," * 2000, "limit of 1,000 columns"),
    ],
)
def test_refusals_name_the_cause(table_of, text, message):
    with pytest.raises(InputError, match=message):
        table_of(text)


def test_a_workbook_keeps_types_error_cells_and_row_numbers(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        book.add_worksheet("Read me").write(0, 0, "Pumps")
        sheet = book.add_worksheet("Data")
        sheet.write_row(2, 1, ["id", "age"])
        sheet.write_row(3, 1, ["007", 1.234])
        sheet.write(5, 1, datetime.date(2020, 1, 2), book.add_format({"num_format": "d/m/yy"}))
        sheet.write_formula(5, 2, "=1/0", None, "#DIV/0!")
    table = read_table(tmp_path / "a.xlsx", known=known)
    assert table.columns == (["007", datetime.date(2020, 1, 2)], [1.234, "#DIV/0!"])
    assert list(table.lines) == [4, 6]
    assert read_table(tmp_path / "a.xlsx", sheet="Read me").header == ("Pumps",)
    with pytest.raises(InputError, match=r"several sheets .* sheet=") as caught:
        read_table(tmp_path / "a.xlsx")
    assert (caught.value.option, caught.value.choices) == ("sheet", ["Read me", "Data"])
    with pytest.raises(InputError, match="unknown sheet") as caught:
        read_table(tmp_path / "a.xlsx", sheet="Pumps", sheet_option="assets_sheet")
    assert caught.value.option == "assets_sheet"
    assert "Data" in caught.value.choices


@pytest.mark.parametrize("name", [" Failure Cost (€)", "failure_cost", "FailureCost [EUR]"])
def test_header_words_ignore_case_spacing_and_units(name):
    assert header_words(name) == ("failure", "cost")


@pytest.mark.parametrize("units", [",h", "-,(operating hours)", "[-],[km]"])
def test_a_row_of_units_is_skipped_with_a_note(table_of, units):
    table = table_of(f"id,age\n{units}\na,5\nb,7\n", known=lambda name: name == "age")
    assert table.columns == (["a", "b"], ["5", "7"])
    assert table.notes[0].startswith("skipped line 2, a row of units")


@pytest.mark.parametrize("units", ["text,months", ",k€", "-,% p.a.", ",1000 h"])
def test_a_row_of_units_stays_with_its_columns(table_of, units):
    table = table_of(f"id,age\n{units}\na,5\nb,7\n", known=known)
    assert (table.units[1], table.columns[1]) == (units.split(",")[1], ["5", "7"])


@pytest.mark.parametrize(
    "top",
    [
        "id,Cost,\n,failure,planned",
        "Register 2024\nid,failure,planned\n,cost,cost",
        ",Cost,\nid,failure,planned",
    ],
)
def test_a_header_under_merged_cells_is_joined(table_of, top):
    names = ("id", "failure cost", "planned cost")
    table = table_of(f"{top}\na,5,1\nb,7,2\n", known=lambda name: name.lower() in names)
    assert tuple(map(str.lower, table.header)) == names
    assert table.columns == (["a", "b"], ["5", "7"], ["1", "2"])


def test_a_fence_and_a_repeated_header_are_no_rows(table_of):
    table = table_of("```csv\nid,age\na,5\nid,age\nb,7\n```\n", known=known)
    assert (table.columns, list(table.lines)) == ((["a", "b"], ["5", "7"]), [3, 5])


@pytest.mark.parametrize("encoding", ["ascii", "klingon"])
def test_a_wrong_encoding_names_its_option(table_of, encoding):
    with pytest.raises(InputError) as caught:
        table_of("id,age\né,1\n", encoding=encoding)
    assert caught.value.option == "encoding"


def test_a_skipped_line_is_mere_detail_unless_it_may_be_a_record(table_of):
    table = table_of("Pumps 2024\nP0,7\nid,age\n,hours\nP1,1\nid,age\nP2,2\n", known=known)
    assert [isinstance(note, Detail) for note in table.notes] == [True, False, True, True]
