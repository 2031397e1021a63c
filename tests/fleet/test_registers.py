import csv
import datetime

import numpy as np
import pytest
import python_calamine
import xlsxwriter

import replacement_core as rc
from replacement_core.fleet.register.read_register import read_register

AGE = {
    "model": "age",
    "lifetime": {"family": "weibull", "shape": 2.5, "scale": 40},
    "failure_cost": 5000,
    "preventive_cost": 1000,
}
CLEAN = "id,age,failure_cost,lifetime.shape\n007,12.5,7250,\n008,3,,3.25\n"


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        path = tmp_path / "assets.csv"
        path.write_bytes(text.encode(encoding))
        return path

    return save


def rows_of(path, **dialect):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file, **dialect))


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN.replace("\n", "\r\n"), "utf-8-sig"),
        (CLEAN.replace(",", "\t"), "utf-16"),
        ("id;age;failure_cost;lifetime.shape\n007;12,5;7.250,00 €;\n008;3;;3,25\n;;;\n", "cp1252"),
        (
            "Assets,,,\n,,,\n"
            'ID,Age,Failure Cost,Lifetime shape\n007,12.5,"$7,250.00",\n008,3, ,3.25',
            "utf-8",
        ),
    ],
)
def test_however_it_was_saved(saved, text, encoding):
    register = read_register(AGE, saved(text, encoding))
    assert register.ages.tolist() == [12.5, 3]
    np.testing.assert_array_equal(register.numbers["failure_cost"], [7250, np.nan])
    np.testing.assert_array_equal(register.numbers["lifetime.shape"], [np.nan, 3.25])
    assert (register.faults, register.warnings) == ({}, ())


@pytest.mark.parametrize(
    ("header", "meant"),
    [
        ("failur_cost", "failure_cost"),
        ("cost of failure", "failure_cost"),
        ("failurecost", "failure_cost"),
        ("shape", "lifetime.shape"),
        ("Weibull scale", "lifetime.scale"),
        ("lifetime.shpe", "lifetime.shape"),
        ("Lifetime (years)", "lifetime"),
        ("age_years", "age"),
    ],
)
def test_a_near_miss_is_not_used_and_draws_a_warning(header, meant):
    with pytest.warns(UserWarning, match=f"is not used. Did you mean '{meant}'"):
        plan = rc.plan_fleet(AGE, {header: [3], "age": [0]})
    assert plan.decision[0] == rc.load(AGE).optimize().decision


def test_ordinary_columns_draw_no_warning():
    names = "id age model site voltage stage name type installed cost kind family notes"
    assert read_register(AGE, {name: [1] for name in names.split()}).warnings == ()
    assert read_register(AGE, {"age": [1], "location": ["Dock 4"]}).warnings == ()


def test_units_in_a_header():
    (warning,) = read_register(AGE, {"Age (months)": [1]}).warnings
    assert warning.startswith("column 'Age (months)' is read as age, unconverted")
    with pytest.raises(rc.InputError, match="shares or per cent"):
        read_register(AGE, {"Discount rate (%)": [5]})


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"age": ["10 months", "6 months"]}, "read as age, unconverted"),
        ({"age": [1998, 2005, 2011]}, "looks like calendar years"),
        ({"age": [1, 2], "Qty": [1, 20]}, "each row counts as one asset"),
        ({"age": [1, 2], "model": ["age", "block"]}, "solved with the scenario's model"),
    ],
)
def test_a_column_that_may_mean_something_else_draws_a_warning(columns, words):
    (warning,) = read_register(AGE, columns).warnings
    assert words in warning


def test_two_columns_for_one_parameter():
    with pytest.raises(rc.InputError, match="'Age' and 'AGE' could each be the age column"):
        read_register(AGE, {"Age": [1], "AGE": [2]})
    assert read_register(AGE, {"Age (at purchase)": [1], "age": [2]}).ages.tolist() == [2]


def test_a_row_of_totals_is_no_asset(saved):
    plan = rc.plan_fleet(AGE, saved(CLEAN + "Total,,12250,\n"))
    assert plan.error.tolist() == [None, None, "'Total' marks a row of totals, not an asset"]
    assert list(read_register(AGE, saved(CLEAN + "Total costs,,12250,\n")).faults) == [2]
    assert not read_register(AGE, saved(CLEAN + "Total Energies 4,5,12250,\n")).faults


@pytest.mark.parametrize(
    ("register", "message"),
    [
        ({"age": []}, "no assets"),
        ({}, "it has none"),
        ({"age": [1], "id": [1, 2]}, "equal length"),
        ({"age": 3}, "a value for each row"),
        ([1, 2], "must be a path"),
    ],
)
def test_what_is_no_register(register, message):
    with pytest.raises(rc.InputError, match=message):
        rc.plan_fleet(AGE, register)


def test_the_plan_keeps_the_users_columns(saved, tmp_path):
    text = "id,Cost,plan_cost,age,failure_cost\n007,1.50,=1+1,2,x\n1e3,é,,99,6000.0\n"
    plan = rc.plan_fleet(AGE, saved(text))
    plan.write(tmp_path / "plan.csv")
    header, bad, good = rows_of(tmp_path / "plan.csv")
    assert header[5:] == [
        "decision",
        "kind",
        "plan_plan_cost",
        "saving",
        "due_in",
        "error",
        "cautions",
    ]
    assert bad[:10] == ["007", "1.50", "'=1+1", "2", "x", "", "failed", "", "", ""]
    assert bad[10] == "failure_cost: 'x' is not a number"
    assert good[:5] == ["1e3", "é", "", "99", "6000.0"]
    assert (float(good[5]), good[6], good[9:]) == (plan.decision[1], "interior", ["0", "", ""])


def test_from_a_workbook_to_a_workbook(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "assets.xlsx") as book:
        book.add_worksheet("Read me").write(0, 0, "Notes on the register")
        sheet = book.add_worksheet("Assets")
        sheet.write(0, 0, "Asset register")
        sheet.write_row(2, 0, ["id", "age", "failure_cost", "bought"])
        for row, cells in enumerate([["007", 2.5, 7250], [8, "3", None], [9, 1]], start=3):
            sheet.write_row(row, 0, cells)
        sheet.write_formula(5, 2, "=NA()", None, "#N/A")
        sheet.write_datetime(3, 3, datetime.date(2020, 5, 1), book.add_format({"num_format": 14}))
        sheet.write_string(4, 3, "=A1")
    plan = rc.plan_fleet(AGE, tmp_path / "assets.xlsx")
    assert plan.decision[0] == pytest.approx(
        rc.load({**AGE, "failure_cost": 7250}).optimize().decision
    )
    assert plan.error.tolist() == [None, None, "failure_cost: '#N/A' is not a number"]
    plan.write(tmp_path / "plan.xlsx")
    book = python_calamine.CalamineWorkbook.from_path(tmp_path / "plan.xlsx")
    _, first, second, _ = book.get_sheet_by_index(0).to_python()
    assert first[:4] == ["007", 2.5, 7250, datetime.date(2020, 5, 1)]
    assert first[4:6] == [pytest.approx(plan.decision[0], rel=1e-15), "interior"]
    assert second[:4] == [8, "3", "", "=A1"]


def test_columns_from_python_are_written_too(tmp_path):
    register = {
        "id": np.array(["007", "008"]),
        "bought": np.array(["2020-05-01", "NaT"], dtype="datetime64[ns]"),
        "age": np.array([1, 2]),
        "failure_cost": [np.float32(4000), None],
    }
    rc.plan_fleet(AGE, register).write(tmp_path / "plan.csv")
    _, first, second = rows_of(tmp_path / "plan.csv")
    assert first[:4] == ["007", "2020-05-01 00:00:00", "1", "4000"]
    assert second[:4] == ["008", "", "2", ""]


def test_the_register_is_never_overwritten(saved, tmp_path):
    path = saved(CLEAN)
    (tmp_path / "soft.csv").symlink_to(path)
    (tmp_path / "hard.csv").hardlink_to(path)
    plan = rc.plan_fleet(AGE, path)
    for write in (plan.write, rc.forecast(plan).write):
        for name in ("assets.csv", "soft.csv", "hard.csv"):
            with pytest.raises(rc.InputError, match="is the register itself"):
                write(tmp_path / name)
    assert path.read_text() == CLEAN


@pytest.mark.parametrize(
    ("lines", "bad"),
    [
        ("A1,10,900/ A2,5,800/ Subtotal North,,1700/ A3,5,700/ * at 2024 prices,,", [2, 4]),
        ("A1,10,900/ A2,5,800/ North Total,15,1700/ A3,5,700/ South Total,5,700", [2, 4]),
        ("A1,10,900/ A2,5,800/ ,15,1700", [2]),
        ("North,,/ A1,10,900/ A2,,/ Prices are those of last year,,", [0, 3]),
        ("Total Energies,10,900/ Average Joe,5,800/ ,3,700", []),
        ("A1,10,900/ A2,5,800/ ,,1700/ Count: 2,,", [2, 3]),
        ("A1,10,900/ A2,5,800/ ,Subtotal,1700/ ,,1700", [2, 3]),
        ("A1,10,30%/ A2,5,800", [0]),
        ("A1,10,18,500,/ A2,5,9000/ A3,5,9000", [0]),
    ],
)
def test_rows_that_are_no_assets(saved, lines, bad):
    text = "id,age,failure_cost,preventive_cost\n" + lines.replace("/ ", "\n")
    assert sorted(read_register({**AGE, "age": 3}, saved(text)).faults) == bad


@pytest.mark.parametrize(
    ("lines", "bad"),
    [
        ("10,18,000/ 10,9000,spare", [0]),
        ("10,18,500/ 10,9000,/ 5,12000,", [0]),
        ("10,900,101/ 10,850,Dock/ 5,700,007", []),
    ],
)
def test_a_number_that_a_comma_has_split(saved, lines, bad):
    text = "age,failure_cost,place\n" + lines.replace("/ ", "\n")
    assert sorted(read_register(AGE, saved(text)).faults) == bad


def test_a_row_of_units_counts_as_the_header_does(saved):
    (warning,) = read_register(AGE, saved("id,age\n,months\na,1\nb,2\n")).warnings
    assert "unconverted" in warning
    with pytest.raises(rc.InputError, match="shares or per cent"):
        read_register(AGE, saved("age,discount_rate\n,%\n1,5\n2,4\n"))


DATED = "id,In service date\na,2020-12-31\nb,2024\nc,\nd,2025-03-01\ne,soon\n"


def test_ages_from_install_dates(saved):
    register = read_register(AGE, saved(DATED), as_of=datetime.date(2024, 12, 31), unit="years")
    np.testing.assert_allclose(register.ages, [4, 0.5, np.nan, np.nan, np.nan], atol=0.005)
    assert register.faults == {
        3: "In service date: this is after the as-of date",
        4: "In service date: 'soon' is not a date like the others",
    }
    assert "--as-of and --unit" in read_register(AGE, saved(DATED)).warnings[0]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (DATED, {"as_of": "2024-12-31"}, "say with unit="),
        (CLEAN, {"as_of": "2024-12-31"}, "'age' gives the ages"),
        ("id,Last service\na,2020-01-01", {"as_of": "2024-12-31"}, "no column of install dates"),
        ("id,age\na,30:15\n", {}, "holds durations; say with unit="),
    ],
)
def test_ages_are_never_counted_in_a_guessed_unit(saved, text, options, message):
    with pytest.raises(rc.InputError, match=message):
        read_register(AGE, saved(text), **options)


def test_a_register_takes_the_unit_of_dated_records_and_refuses_another(saved):
    records = {"installed": ["2001-01-01"] * 3, "removed": ["2011-01-01", "2016-01-01", ""]}
    scenario = {**AGE, "lifetime": {"records": records, "family": "weibull", "unit": "years"}}
    assert read_register(scenario, saved(DATED), as_of="2024-12-31").ages[0] == 4
    with pytest.raises(rc.InputError, match="in days, but the records' are in years"):
        read_register(scenario, saved(DATED), as_of="2024-12-31", unit="days")


def test_replacements_and_retirements_in_the_register(saved):
    path = saved(
        "id,Installed,Last replaced,Retired date,Status\na,2020-01-01,2020-01-21,,In use\n"
        "b,2020-01-01,,2020-01-09,\nc,2020-01-01,,,Scrapped\nd,2020-01-01,,2999-01-01,\n"
    )
    register = read_register(AGE, path, as_of="2020-01-31", unit="days")
    assert (register.ages[[0, 3]].tolist(), sorted(register.faults)) == ([10, 30], [1, 2])
    assert "line 3, 4: out of service" in read_register({**AGE, "age": 1}, path).warnings[0]


def test_the_short_summary_keeps_guesses_and_losses_and_drops_details():
    lives = {
        "Installed": ["2020-01-01"] * 4,
        "Removed": ["2021-01-01", "2022-01-01", "2023-01-01", "2019-01-01"],
        "Status": ["failed", "failed", "suspended", "failed"],
        "Remarks": ["a", "b", "c", "d"],
    }
    fit = rc.fit_file(lives, installed="Installed", skip_bad_rows=True, family="exponential")
    assert fit.reading.summary(verbose=False) == [
        "Read 4 rows of the records: 2 failures, 1 suspension; ages in days",
        "  columns guessed: status = 'Status', removed = 'Removed'",
        "  status: 'failed' = failed; 'suspended' = not failed",
        "  skipped row 4, column 'Removed': this is before the installation",
    ]
    assert "columns ignored: 'Remarks'" in fit.account
    assert "ages are in days" in fit.account

    scenario = {"model": "age", "lifetime": fit.lifetime, "preventive_cost": 1, "failure_cost": 9}
    register = read_register(scenario, {"Tag": ["a"], "age": [1], "Failure cost": [5]})
    short = ["Read 1 row of the register", "  columns used: 'age', 'Failure cost'"]
    assert register.summary(verbose=False) == short
    assert "is read as failure_cost" in register.account
