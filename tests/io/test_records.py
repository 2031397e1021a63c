import datetime
import re
from math import inf

import numpy as np
import pytest
import xlsxwriter

from replacement_core.errors import InputError
from replacement_core.io.records.read_records import read_records

FAILED_THEN_RUNNING = [(5, 5, 0, 1), (7, inf, 0, 1)]


@pytest.fixture
def read(tmp_path):
    """Read lines separated by "/ "."""

    def read(text, **options):
        (tmp_path / "r.csv").write_text(text.replace("/ ", "\n"), encoding="utf-8")
        return read_records(tmp_path / "r.csv", **options)

    return read


def rows(reading):
    records = reading.records
    return list(zip(records.lower, records.upper, records.entry, records.count, strict=True))


@pytest.mark.parametrize(
    "text",
    [
        "time,status/ 5,F/ 7,S",
        " Operating Hours ,STATE/ 5, failed/ 7,Still running",
        "Age (years),Event_type/ 5,1/ 7,0",
        "time,status/ (h),/ 5,Failed./ 7,Susp.",
        "life,failed/ 5,yes/ 7,no",
        "life,Failed?/ 5,T/ 7,F",
        "life,IsFailure/ 5,TRUE/ 7,FALSE",
        "Time to failure,censored/ 5,0/ 7,1",
        "cycle count;suspended/ 5,0;0,0/ 7,0;1,0",
        "time,event (0 = failed)/ 5,0/ 7,1",
        "time,status (1=failure; 0=censored)/ 5,1/ 7,0",
        "pump age,F or S/ 5,F/ 7,S",
        "No.,hours,repair time,year,state/ 1,5,3,2001,F/ 2,7,4,2002,C",
        "Pump lives, 2024/ / id,hours,status/ a,5,F/ / b,7,S",
        "hours,failures,suspensions/ 5,1,0/ 7,0,1",
        "hours,WO type/ 5,CM/ 7,PM",
        "hours,Type/ 5,Breakdown/ 7,Planned",
        "pump age,Downtime hours,Design life,failed/ 5,2,30,1/ 7,0,30,0",
        "Age,Hours at install,Year installed,failed/ 5,900,2001,1/ 7,0,2002,0",
        "Oil age,Survival,Status/ 1,5,F/ 2,7,S",
        "Hours,Time,Status/ 5,08:30,F/ 7,17:05,S",
        "Hours,Status,Type/ 5,Closed,Corrective/ 7,Closed,Preventive",
        "Hours,Side,Status/ 5,left,F/ 7,right,S",
        "Run time,Status/ 5:00,F/ 7:00:00,S",
        "Install year,Removal year,Status/ 1990,1995,F/ 2001,2008,S",
        "Install date,Removal date,Status/ 43206,43211,F/ 43206,43213,S",
        "L,U/ 5,5/ 7,inf",
        "lower,upper/ 5,5/ 7,",
        "Lower (h),Upper (h)/ 5,5/ 7,Inf",
        "lower,upper,status/ 5,,F/ 7,7,S",
    ],
)
def test_spellings_of_the_same_records(read, text):
    assert rows(read(text)) == FAILED_THEN_RUNNING


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("time,status/ 5,1/ 7,0", {"failed_code": 1}),
        ("time,status/ 5,0/ 7,1", {"failed_code": "0"}),
        ("time,status/ 5,2/ 7,1", {"running_code": 1}),
        ("time,event/ 5,0/ 7,1", {"failed_code": 0}),
        ("time,status/ 5,x/ 7,", {"failed_code": "X"}),
        (
            "Dauer,Zustand/ 5,kaputt/ 7,läuft",
            {"time": "dauer", "status": 2, "failed_code": "kaputt"},
        ),
        ("age,hours,event,qty/ 1,5,1,9/ 2,7,0,9", {"time": "hours", "ignore": "qty"}),
    ],
)
def test_options_override_guesses(read, text, options):
    assert rows(read(text, **options)) == FAILED_THEN_RUNNING


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("age,state,Qty,entry age/ 5,F,3,1/ 7,S,0,/ 8,S,2,", [(5, 5, 1, 3), (8, inf, 0, 2)]),
        ("lower,upper,count/ ,5,2/ 5,9,3/ 9,,4", [(0, 5, 0, 2), (5, 9, 0, 3), (9, inf, 0, 4)]),
        ("hours,inspected,failed/ 4,9,0/ 8,5,2", [(0, 8, 0, 2), (4, inf, 0, 9), (8, inf, 0, 3)]),
        ("year,failures/ 1,4/ 2,0/ 3,6", [(1, 1, 0, 4), (3, 3, 0, 6)]),
        ("hours,No. of units/ 5,1/ 7,2", [(5, 5, 0, 1), (7, 7, 0, 2)]),
        ("hours,n/ 5,9/ 7,2", [(5, 5, 0, 9), (7, 7, 0, 2)]),
        ("hours,pcs/ 5,9/ 7,2", [(5, 5, 0, 9), (7, 7, 0, 2)]),
        ("hours,site,note/ 5,N,/ 6,N,odd/ 7,E,", [(5, 5, 0, 1), (6, 6, 0, 1), (7, 7, 0, 1)]),
        ("Hours;Anzahl/ 5;3/ 7;2", [(5, 5, 0, 3), (7, 7, 0, 2)]),
        ("hours,censoring/ 5,left/ 7,right/ 8,exact", [(0, 5, 0, 1), (7, inf, 0, 1), (8, 8, 0, 1)]),
        (
            "lower,upper,type/ 5,,Left/ 2,4,Interval/ 7,,Right",
            [(0, 5, 0, 1), (2, 4, 0, 1), (7, inf, 0, 1)],
        ),
        ("Year installed,Year failed/ 1990,1990/ 1990,1993", [(0, 1, 0, 1), (3, 3, 0, 1)]),
        ("Run time/ 396:30/ 1 days 02:15:00", [(396.5, 396.5, 0, 1), (26.25, 26.25, 0, 1)]),
        ("hours/ 5/ 7", [(5, 5, 0, 1), (7, 7, 0, 1)]),
    ],
)
def test_layouts(read, text, expected):
    assert rows(read(text)) == expected


def test_dates_give_ages(read):
    text = (
        "Install date,Removal date,Monitored since,Status/ 2020-01-01,2020-01-15,,failed/ "
        "2020-01-01,2020-01-08,2019-01-01,preventive/ 2020-01-01,,2020-01-08,"
    )
    reading = read(text, as_of=datetime.date(2020, 1, 22), unit="weeks")
    assert rows(reading) == [(2, 2, 0, 1), (1, inf, 0, 1), (3, inf, 1, 1)]


def test_a_removal_in_the_year_9999_means_still_in_service(read):
    text = "installed,removed/ 01.01.2020,06.01.2020/ 20.01.2020,31.12.9999"
    assert rows(read(text, as_of="2020-01-27")) == FAILED_THEN_RUNNING


def test_in_whole_periods_a_failure_rounds_up_and_a_survivor_down(read):
    text = "installed,removed/ 2000-01-01,2002-07-01/ 2000-01-01,"
    reading = read(text, as_of="2005-07-01", unit="years", discrete=True)
    assert rows(reading) == [(3, 3, 0, 1), (5, inf, 0, 1)]


def test_a_workbook_with_real_dates(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "r.xlsx", {"default_date_format": "m/d/yy"}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Installed", "Failed on"])
        sheet.write_row(1, 0, [datetime.date(2020, 1, 1), datetime.date(2020, 1, 6)])
        sheet.write_row(2, 0, [datetime.date(2020, 1, 2)])
    assert rows(read_records(tmp_path / "r.xlsx", as_of="2020-01-09")) == FAILED_THEN_RUNNING


def test_the_summary_tells_what_was_used_ignored_and_assumed(read):
    first, *rest = read("site,Hours/ a,5/ b,7").summary()
    assert first.endswith("2 failures, 0 suspensions")
    assert rest == [
        "  columns used: time = 'Hours'",
        "  of which guessed: time",
        "  columns ignored: 'site'",
        "  no status column, so every row is taken as a failure",
    ]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("time,status/ 5,1/ 7,0", {}, "ambiguous.* failed_code='1'"),
        ("time,censor/ 5,1/ 7,0", {}, "ambiguous"),
        ("time,status/ 5,yes/ 7,no", {}, "ambiguous"),
        ("time,status/ 5,1/ 7,1", {}, "ambiguous"),
        ("time,flag/ 5,1/ 7,0", {}, "'flag' may be the status"),
        ("time,not failed/ 5,1/ 7,0", {}, "may be the status"),
        ("time,failure mode/ 5,seal/ 7,", {}, "may be the status"),
        ("time,status/ 5,F/ 7,Fialed/ 8,S", {}, "line 3, column 'status': 'Fialed'"),
        ("time,status/ 5,F/ 7,/ 8,S", {}, "line 3, column 'status': an empty cell"),
        ("time,status/ 5,1/ 7,2/ 8,0", {"failed_code": 1}, "line 3, column 'status': '2'"),
        ("time,status/ 5,F/ 7,S", {"failed_code": 1}, "never holds the failed code"),
        ("time/ 5/ 7", {"failed_code": 1}, "needs the status column"),
        ("time,event/ 5,1/ / abc,0/ x,1", {}, r"line 4, column 'time': 'abc' .*line 5"),
        ("time,event/ 5,1/ ,0", {}, "line 3, column 'time': the cell is empty"),
        ("time,event/ 5,1/ -7,0", {}, "line 3, column 'time': an age must be 0 or more"),
        ("time,event/ 5,1/ 0,1", {}, "line 3, column 'time': a failure at age 0"),
        ("time,entry/ 5,6", {}, "line 2, column 'entry': entry at 6 comes after"),
        ("time,count/ 5,1.5", {}, "line 2, column 'count': a count must be a whole"),
        ("time/ 5.5", {"discrete": True}, "line 2, column 'time': discrete time needs"),
        ("id,time/ a,5/ Total,5", {}, "line 3: .* summary"),
        ("id,hours/ a,5/ Total hours,5", {}, "line 3: .* summary"),
        ("hours/ 3/ 4/ 5/ 6/ 7/ 25", {}, "line 7, .* sum of the ages"),
        ("hours,stan/ 5,awaria/ 6,awaria/ 7,sprawny", {}, "'stan' may be the status"),
        ("hours,stan/ 5,awaria/ 6,awaria/ 7,", {}, "'stan' may be the status"),
        ("hours,Remarks/ 5,leak/ 6,seized/ 7,still going", {}, "'Remarks' may be the status"),
        ("age,Failure date/ 5,2020-01-01/ 7,", {}, "'Failure date' may be the status"),
        ("Time to failure,Survivors/ 5,7/ 6,9", {}, "'Survivors' seems to hold the survivors"),
        ("Failure times,Suspension times/ 5,7/ 6,9", {}, "seems to hold the survivors"),
        ("Downtime hours,SMU,failed/ 2,900,1", {}, "no column of ages"),
        ("Hours at install,Hours at removal,failed/ 900,905,1", {}, "meter's reading"),
        ("age,age at first inspection,event/ 5,2,1", {}, "may be the entry"),
        ("hours,Number of pumps/ 5,4/ 7,2", {}, "may be the count"),
        ("Year installed,Year failed/ 1990,2011/ 1991,", {}, "line 3, .* as_of="),
        ("installed,removed/ 1900-01-01,2020-01-01", {}, "line 2, .* placeholder"),
        ("installed,removed/ 2020-01-01,2999-12-31", {}, "line 2, .* in the future"),
        ("age (years),entry (months)/ 5,1", {}, "different units"),
        ("age,hours/ 5,1", {}, "'age' and 'hours' could each be"),
        ("start,stop time,event/ 1,5,1", {}, "'start' may be the entry or lower"),
        ("age,at risk,failures/ 1,90,4/ 2,80,6", {}, "units at risk"),
        ("age,failures/ 1,1/ 2,0", {}, "may be the status"),
        ("year,failures/ 2019,4/ 2020,6", {}, "line 2, column 'year': .* calendar year"),
        ("time,Qty of pumps/ 5,4/ 7,2", {}, "may be the count"),
        ("time,failed/ 5,3/ 7,1", {}, "or failures="),
        ("installed,removed,state/ 2020-01-01,2021-01-01,", {}, "'state': an empty cell"),
        (
            "Oil age,Laufzeit/ 33,396/ 53,197",
            {},
            "'Oil age' and 'Laufzeit' could each be .* time=",
        ),
        ("Filter age,Lasted/ 33,396/ 53,197", {}, "could each be the time column"),
        ("L,U,T/ 240,440,5/ 40,240,18", {}, "choose with time=, or with lower= and upper="),
        ("L,U,T/ 240,440,5", {"lower": "L", "upper": "U"}, "'T' may be the entry"),
        ("From,To/ 1967,1981/ 1965,1972", {}, "calendar years; choose with"),
        ("hours,จำนวน/ 5,1/ 6,3/ 7,3", {}, "may be the count"),
        ("hours,Befund/ 5,defekt/ 6,läuft/ 7,ausgebaut", {}, "'Befund' may be the status"),
        ("hours,Count/ 5,1/ 7,0", {}, "may be the status or count"),
        ("Age,Unit,failed/ 100,hours,1/ 30,days,0", {}, "in several units"),
        ("hours/ 30%/ 7", {}, "line 2, .* is a share"),
        ("hours,note/ 18,000/ 9000,spare", {}, "line 2: '18,000' seems to be one number"),
        ("id,hours/ a,5/ b,6/ North total,11/ c,7/ d,8/ e,9/ f,1/ g,2", {}, "line 4: .* summary"),
        ("hours,censoring/ 5,interval/ 7,right", {}, "an interval needs two ages"),
        ("Order,Date,Hours/ 41,2020-01-01,5/ 42,2020-03-01,2", {}, "work orders.* when='Date'"),
        ("Pump,Date/ a,2020-01-01", {}, "give when='Date'"),
        ("hours/ 5", {"start": 0}, "start= is for a log"),
        ("hours,site/ 5,north", {"where": "site=nroth"}, "Did you mean 'north'"),
        ("hours,site/ 5,north", {"where": "site"}, "COLUMN=VALUE"),
        ("hours/ 5/ x/ y", {"skip_bad_rows": True}, "most rows are bad"),
        (
            "installed,removed/ 2020-01-01,/ 2020-01-01,2021-01-01",
            {"skip_bad_rows": True},
            "as_of=",
        ),
        ("a,b/ 5,6", {}, "no column of ages among 'a', 'b'"),
        ("hours/ 5", {"time": "huors"}, "Did you mean 'hours'"),
        ("hours/ 5", {"tiem": "hours"}, "Did you mean 'time'"),
        ("hours", {}, "no records"),
        ("lower,upper/ 5,4", {}, "line 2, column 'upper'"),
        ("hours,inspected,failed/ 4,9,10", {}, "line 2, column 'failed': more units failed"),
        ("installed,removed/ 2020-01-01,", {}, "line 2, .* as_of="),
        ("installed,removed/ 01/02/2020,03/04/2021", {}, "date_order="),
        ("installed,removed/ 2020-01-02,2020-01-01", {}, "before the installation"),
        ("installed,removed/ 2020-01-02,2021-01-01", {"as_of": "2020-06-01"}, "after the as-of"),
        ("installed,removed/ 2020-01-02,", {"as_of": "01/06/2021"}, "as-of date like"),
    ],
)
def test_doubt_and_bad_cells_are_refused_with_the_cause(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


HISTORIES = ["1,20,F", "1,50,F", "1,70,S", "2,10,F", "2,30,F", "2,60,F", "2,65,S", "3,8,F", "3,9,S"]


@pytest.mark.parametrize("order", [range(9), range(8, -1, -1), [4, 2, 8, 0, 6, 3, 1, 7, 5]])
def test_histories_are_not_taken_for_lives(read, order):
    text = "/ ".join(["Engine,Age,Status", *(HISTORIES[at] for at in order)])
    with pytest.raises(InputError, match=r"asset='Engine' and when='Age', with repaired=True"):
        read(text)
    assert "may be a running clock" in read(text, time="Age").notes[-1]


def test_lives_that_are_sorted_or_share_an_asset_draw_no_question(read):
    assert "only rises" in read("Hours/ 1/ 2/ 3/ 5/ 8").notes[-1]
    assert len(read("Asset,Hours/ a,9/ a,4/ a,6/ b,1/ b,7/ b,3").notes) == 1
    assert len(read("Site,Hours/ n,1/ n,4/ n,6/ n,8/ s,2/ s,3/ s,7/ s,9").notes) == 1


def test_rows_that_count_for_nothing_are_told(read):
    assert "2 rows left out for a count of 0 (line 2, 4)" in read("age,n/ 5,0/ 6,3/ 7,0").notes


def test_bad_rows_are_skipped_on_request_each_with_its_own_reason(read):
    bad = ["x,F", ",F", "-1,F", "-2,S", "0,F", "3,Fialed", "1,200,F"]
    text = "/ ".join(["time,status", *bad, *["5,F", "7,S"] * 4, "Total,"])
    reading = read(text, skip_bad_rows=True)
    assert rows(reading) == FAILED_THEN_RUNNING * 4
    words = ["'x'", "empty", "not -1", "not -2", "age 0", "'Fialed'", "3 cells", "totals"]
    for line, word, told in zip([*range(2, 9), 17], words, reading.skipped, strict=True):
        assert told.startswith(f"line {line}")
        assert word in told


def test_survivors_under_an_unknown_word_are_never_skipped(read):
    with pytest.raises(InputError, match="'going' is not a known status"):
        read("time,status" + "/ 5,F" * 9 + "/ 7,going" * 3, skip_bad_rows=True)


@pytest.mark.parametrize(
    ("where", "ages"),
    [
        ("site=NORTH", [1, 2]),
        ({"site": ["north", "east"], "kV": 11}, [1, 4]),
        (["site!=south", "site!=east"], [1, 2]),
    ],
)
def test_rows_are_selected_and_faults_in_the_others_do_not_count(read, where, ages):
    text = "hours,site,kV/ 1,North,11/ 2,north ,33/ x,south,11/ 4,east,11"
    assert read(text, where=where).records.lower.tolist() == ages


def test_a_column_that_splits_the_lives_draws_a_caution_and_chance_does_not(read):
    rng = np.random.default_rng(1)

    def cautions(scale, **options):
        lines = [f"{rng.weibull(2) * (1, scale)[at % 2]:.4f},{'ab'[at % 2]}" for at in range(60)]
        return read("/ ".join(["hours,site", *lines]), **options).cautions

    assert re.search("'site' = 'a' fail far sooner .* --by site", cautions(3)[0])
    assert not cautions(3, ignore="site")
    assert not any(cautions(1) for _ in range(50))
