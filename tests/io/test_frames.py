import csv
import datetime
import subprocess
import sys

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import python_calamine

import replacement_core as rc
from replacement_core.io.records.read_records import read_records

AGE = {"model": "age", "lifetime": rc.Weibull(shape=3, scale=40)}
AGE |= {"failure_cost": 5, "preventive_cost": 1}
ZONE = datetime.timezone(datetime.timedelta(hours=2))
INSTALLED = datetime.datetime(2020, 1, 1, 2, tzinfo=ZONE)
LONG_ID = 12345678901234567


def as_pandas(columns):
    return pd.DataFrame({name: pd.array(cells) for name, cells in columns.items()})


@pytest.fixture(params=["pandas", "polars", "lazy", "arrow", "parquet"])
def frame(request, tmp_path):
    def saved(columns):
        pl.DataFrame(columns).write_parquet(tmp_path / "table.bin")
        return tmp_path / "table.bin"

    makers = {"pandas": as_pandas, "polars": pl.DataFrame, "lazy": pl.LazyFrame, "arrow": pa.table}
    return makers.get(request.param, saved)


@pytest.mark.parametrize(("unit", "ages"), [(None, [1.5, 4]), ("hours", [36, 96])])
def test_durations_are_never_nanoseconds(frame, unit, ages):
    lives = [datetime.timedelta(hours=36), datetime.timedelta(days=4)]
    records = read_records(frame({"life": lives, "failed": [True, False]}), unit=unit).records
    assert (records.lower.tolist(), records.failed.tolist()) == (ages, [True, False])
    due = rc.plan_fleet(AGE, frame({"age": lives}), unit="days").due_in
    assert due == pytest.approx(rc.load(AGE).optimize().decision - np.array([1.5, 4]))


def test_zoned_dates_and_empty_cells(frame):
    removed = [datetime.datetime(2020, 1, 3, 12, tzinfo=datetime.UTC), None]
    records = frame({"installed": [INSTALLED] * 2, "removed": removed})
    assert read_records(records, as_of="2020-01-08").records.lower.tolist() == [2.5, 7]


def test_long_identifiers_and_zones_survive_into_the_plan(frame, tmp_path):
    zoned = pd.Timestamp(INSTALLED).tz_convert("Europe/Athens").to_pydatetime()
    register = {"id": [LONG_ID, None], "bought": [zoned, None], "age": [1.0, 2.0]}
    plan = rc.plan_fleet(AGE, frame(register))
    first, second = plan.rows()
    assert (first["id"], second["id"], str(first["bought"])) == (LONG_ID, None, str(INSTALLED))
    assert pl.DataFrame(plan.rows())["id"].to_list() == [LONG_ID, None]
    plan.write(tmp_path / "plan.csv")
    plan.write(tmp_path / "plan.xlsx")
    book = python_calamine.CalamineWorkbook.from_path(tmp_path / "plan.xlsx")
    written = csv.reader((tmp_path / "plan.csv").read_text().splitlines())
    for rows in (list(written), book.get_sheet_by_index(0).to_python()):
        assert [row[:2] for row in rows[1:]] == [[str(LONG_ID), str(INSTALLED)], ["", ""]]


def test_the_index_survives_unless_it_only_numbers_the_rows():
    plain = pd.DataFrame({"tag": ["a", "b"], "age": [1, 2]})
    for register, first in [
        (plain, {"tag": "a", "age": 1}),
        (plain.set_index("tag"), {"tag": "a", "age": 1}),
        (plain.set_index("tag", drop=False), {"tag": "a", "age": 1}),
        (plain[plain.age > 1], {"index": 1, "tag": "b"}),
    ]:
        assert list(rc.plan_fleet(AGE, register).rows()[0].items())[:2] == list(first.items())


def test_a_masked_cell_is_empty():
    costs = np.ma.array([999.0, 7.0], mask=[True, False])
    plan = rc.plan_fleet(AGE, {"age": [1, 1], "failure_cost": costs})
    assert plan.decision == pytest.approx(
        rc.load({**AGE, "failure_cost": [5, 7]}).optimize().decision
    )
    with pytest.raises(rc.InputError, match="row 1, column 'age': the cell is empty"):
        rc.fit_file({"age": costs})


def test_damaged_parquet_is_refused(tmp_path):
    (tmp_path / "a").write_bytes(b"PAR1\0cut short")
    with pytest.raises(rc.InputError, match="cannot be read as Parquet"):
        rc.fit_file(tmp_path / "a")


AGING = {"model": "age", "lifetime": "weibull(shape=2.5, scale=1000)", "time_unit": "days"}
AGING |= {"failure_cost": 5, "preventive_cost": 1}


@pytest.mark.parametrize(("frequency", "age"), [("D", 30), ("h", 30), ("M", 15), ("Y", 182)])
def test_periods_in_parquet_are_their_dates(frequency, age, tmp_path):
    frame = pd.DataFrame({"installed": pd.period_range("2024-12-01", periods=1, freq=frequency)})
    frame.to_parquet(path := tmp_path / "r.parquet")
    for register in (frame, path):
        plan = rc.plan_fleet(AGING, register, as_of="2024-12-31")
        assert plan.decision - plan.due_in == pytest.approx(age, abs=1)


def test_periods_are_read_without_pandas(tmp_path):
    pd.DataFrame({"day": pd.PeriodIndex(["2024-12-01", None], freq="D")}).to_parquet(tmp_path / "r")
    code = "from replacement_core.io.tables import read_table; print(*read_table('r').columns[0])"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path).split() == [
        b"2024-12-01"
    ]


@pytest.mark.parametrize("frequency", ["W", "Q", "Y-JUN"])
def test_other_periods_pass_for_no_date(frequency, tmp_path):
    frame = pd.DataFrame({"installed": pd.period_range("2023-12-01", periods=1, freq=frequency)})
    frame.to_parquet(path := tmp_path / "r.parquet")
    for register in (frame, path):
        plan = rc.plan_fleet(AGING, register, as_of="2024-12-31", installed="installed")
        assert "is not a date" in plan.error[0]
