"""Cells that hold no value, and sheets that are nearly empty, in each workbook format."""

import datetime
import struct
import tracemalloc
import zipfile

import pytest
import xlsxwriter
import xlwt

from replacement_core.io.tables import parse_dates, parse_numbers, read_table, write_table
from replacement_core.io.tables.workbooks.markup import UNCALCULATED

LAST_ROW = 1_048_576
RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def zipped(path, parts):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


def xlsx(path, results=None):
    """Under a header, a formula for each result; and a stray cell in the far corner."""
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["cost", 7])
        for row, result in enumerate(results or ["#DIV/0!", ""], start=2):
            sheet.write_formula(row, 0, "=A2*2", None, result)
        sheet.write(LAST_ROW - 1, 16_383, "stray")
    return path


def ods(path):
    def row(attributes, text="", repeats=1):
        shown = text and f"<text:p>{text}</text:p>"
        cell = f"<table:table-cell {attributes}>{shown}</table:table-cell>"
        return f'<table:table-row table:number-rows-repeated="{repeats}">{cell}</table:table-row>'

    text, formula = 'office:value-type="string"', 'table:formula="of:=1/0"'
    rows = [
        row(text, "cost"),
        row('office:value-type="float" office:value="7"', "7"),
        row(f'{formula} {text} office:string-value="" calcext:value-type="error"', "#DIV/0!"),
        row(formula),
        row("", repeats=LAST_ROW - 5),
        row(text, "stray"),
    ]
    body = f'<table:table table:name="a">{"".join(rows)}</table:table>'
    parts = {"mimetype": "application/vnd.oasis.opendocument.spreadsheet"}
    return zipped(path, parts | {"META-INF/manifest.xml": "<a/>", "content.xml": body})


def xls(path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("a")
    sheet.write(0, 0, "cost")
    sheet.write(1, 0, 7)
    sheet.row(2).set_cell_error(0, "#DIV/0!")
    sheet.write(3, 0, xlwt.Formula("A2*2"))
    book.save(path)
    return path


def xlsb(path):
    def record(kind, body=b""):
        return (
            bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7])
            + bytes([len(body)])
            + body
        )

    def wide(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    cells = [(0, 6, wide("cost")), (1, 5, struct.pack("<d", 7)), (2, 3, b"\x07")]
    rows = b"".join(
        record(0, struct.pack("<I", row) + bytes(21)) + record(kind, bytes(8) + value)
        for row, kind, value in [*cells, (LAST_ROW - 1, 6, wide("stray"))]
    )
    link = f'<Relationship Id="r" Type="{RELATIONS}/worksheet" Target="worksheets/a.bin"/>'
    entry = record(156, bytes(8) + wide("r") + wide("a"))
    parts = {
        "xl/workbook.bin": record(131) + record(143) + entry + record(144) + record(132),
        "xl/_rels/workbook.bin.rels": f"<Relationships>{link}</Relationships>",
        "xl/worksheets/a.bin": record(129)
        + record(148, bytes(16))
        + record(145)
        + rows
        + record(146),
    }
    return zipped(path, parts)


@pytest.mark.parametrize(("write", "bad"), [(xlsx, 2), (ods, 2), (xls, 2), (xlsb, 1)])
def test_a_cell_without_a_value_is_not_empty(tmp_path, write, bad):
    cells = read_table(write(tmp_path / "book"), lenient=True).columns[0]
    assert cells[: 1 + bad] == [7, "#DIV/0!", UNCALCULATED][: 1 + bad]


@pytest.mark.parametrize("write", [xlsx, ods, xlsb])
def test_a_stray_far_cell_costs_no_memory(tmp_path, write):
    path = write(tmp_path / "book")
    read_table(path)  # loads the libraries
    tracemalloc.start()
    lines = read_table(path).lines
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert (lines[0], lines[-1]) == (2, LAST_ROW)
    assert peak < 2_000_000


@pytest.mark.parametrize(("results", "read"), [([0, 0], [UNCALCULATED] * 2), ([0, 14], [0, 14])])
@pytest.mark.slow
def test_noughts_that_stand_in_for_every_result_are_no_values(tmp_path, results, read):
    assert read_table(xlsx(tmp_path / "book", results)).columns[0][1:3] == read


def test_a_number_shown_in_per_cent_is_a_share(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["cost", 7])
        sheet.write(2, 0, 0.3, book.add_format({"num_format": "0.0%"}))
    table = read_table(tmp_path / "a.xlsx")
    assert parse_numbers(table, 0)[0].tolist() == [7, 0.3]
    assert parse_numbers(table, 0, shares=False)[1] == {
        1: "'30%' is a share, and an amount is needed"
    }


def test_a_tall_merged_cell_holds_for_each_of_its_rows(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 1, ["site", "age"])
        sheet.write_column(1, 2, [5, 6, 7])
        sheet.merge_range(1, 1, 2, 1, "north")
    assert read_table(tmp_path / "a.xlsx").columns == (["north", "north", ""], [5, 6, 7])


DAY, NUMBER = datetime.date(2024, 12, 1), 44_165  # the days from 1 January 1904


def xlsx_of_1904(path):
    with xlsxwriter.Workbook(path, {"date_1904": True}) as book:
        book.add_worksheet().write_column(0, 0, ["installed", NUMBER])
    return path


def xls_of_1904(path):
    book = xlwt.Workbook()
    book.dates_1904, sheet = True, book.add_sheet("a")
    sheet.write(0, 0, "installed")
    sheet.write(1, 0, NUMBER)
    book.save(str(path))
    return path


@pytest.mark.parametrize("write", [xlsx_of_1904, xls_of_1904])
def test_a_day_number_counts_from_its_workbooks_own_first_day(tmp_path, write):
    assert datetime.date(1904, 1, 1) + datetime.timedelta(NUMBER) == DAY
    table = read_table(write(tmp_path / "book"))
    write_table(copy := tmp_path / "copy.xlsx", table.header, table.columns, like=table)
    for one in (table, read_table(copy)):
        assert parse_dates(one, [0])[0].days.tolist() == [(DAY - datetime.date(1970, 1, 1)).days]


def test_a_workbook_keeps_the_first_days_of_1900_and_control_characters(tmp_path):
    cells = [datetime.date(1900, 1, 1), datetime.date(1900, 2, 28), DAY, "a\x01_x0041_"]
    write_table(path := tmp_path / "plan.xlsx", ["note"], [cells])
    assert list(map(str, read_table(path).columns[0])) == list(map(str, cells))


@pytest.mark.parametrize(
    ("write", "part", "place", "mark"),
    [
        (ods, "content.xml", b"<table:table ", b'<table:null-date table:date-value="1904-01-01"/>'),
        # The book's properties, with their first bit set, go before its list of sheets.
        (xlsb, "xl/workbook.bin", b"\x8f\x01\x00", b"\x99\x01\x0c\x01" + bytes(11)),
    ],
    ids=["ods", "xlsb"],
)
def test_the_other_formats_tell_of_1904_too(tmp_path, write, part, place, mark):
    with zipfile.ZipFile(plain := write(tmp_path / "plain")) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    marked = zipped(tmp_path / "marked", parts | {part: parts[part].replace(place, mark + place)})
    assert [read_table(path).from_1904 for path in (plain, marked)] == [False, True]
