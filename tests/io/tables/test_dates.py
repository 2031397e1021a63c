import datetime

import pytest

from replacement_core.errors import InputError, failure
from replacement_core.io.tables import parse_dates

DAY = (datetime.date(2021, 3, 25) - datetime.date(1970, 1, 1)).days


@pytest.mark.parametrize(
    ("text", "fraction"),
    [
        ("2021-03-25", 0),
        ("20210325", 0),
        ("25.03.2021", 0),
        ("3/25/21", 0),
        ("25-Mar-21", 0),
        ("March 25th, 2021", 0),
        ("3/25/2021 6:00 PM", 0.75),
        ("2021-03-25T08:00:00+02:00", 0.25),
        ("2021-03-25 06:00:00", 0.25),
        ("2021-03-25 06:00:00+00", 0.25),
        ("2021-03-25 06:00:00.000 UTC", 0.25),
        ("2021-03-25 01:00 -0500", 0.25),
        ("25.03.2021 07:00 CET", 0.25),
        ("Thu, 25 Mar 2021 11:30:00 GMT+5:30", 0.25),
        ("25-Mar-21 06.00.00.000000 PM", 0.75),
        ("2021-03-25-06.00.00.000000", 0.25),
        ("44280", 0),
        ("44280.75", 0.75),
    ],
)
def test_spellings(table_of, text, fraction):
    assert parse_dates(table_of(f"day;id\n{text};a\n"), [0])[0].days == [DAY + fraction]


def test_day_and_month_are_never_guessed(table_of):
    table = table_of("day\n01/02/1970\n")
    with pytest.raises(InputError, match=r"line 2.* date_order='dmy' or") as caught:
        parse_dates(table, [0])
    assert "with --date-order dmy or --date-order mdy" in failure(caught.value)
    assert (caught.value.option, caught.value.choices) == ("date_order", ["dmy", "mdy"])
    assert parse_dates(table, [0], order="dmy")[0].days == [31]
    assert parse_dates(table, [0], order="mdy")[0].days == [1]


def test_one_clear_date_settles_every_column(table_of):
    found = parse_dates(table_of("a,b\n01/02/1970,13/02/1970\n"), [0, 1])
    assert [dates.days for dates in found] == [[31], [43]]


@pytest.mark.parametrize("bad", ["02/13/2020", "30/02/2020", "soon", "44000"])
def test_a_bad_date_is_reported_with_its_line(table_of, bad):
    (dates,) = parse_dates(table_of(f"day\n13/02/2020\n14/02/2020\n{bad}\n"), [0])
    assert dates.faults == {2: f"{bad!r} is not a date like the others"}


@pytest.mark.parametrize(
    ("text", "middle", "span"),
    [
        ("2021", (2021, 7, 2), 365.25),
        ("2021-03", (2021, 3, 16), 30.4375),
        ("Mar 2021", (2021, 3, 16), 30.4375),
    ],
)
def test_a_year_or_a_month_stands_for_its_middle(table_of, text, middle, span):
    (dates,) = parse_dates(table_of(f"day;id\n{text};a\n"), [0])
    assert dates.days == pytest.approx(datetime.date(*middle).toordinal() - 719_163, abs=2)
    assert dates.spans == [span]
