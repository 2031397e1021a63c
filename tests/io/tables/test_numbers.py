from math import nan

import pytest
from numpy.testing import assert_array_equal

from replacement_core.errors import InputError, failure
from replacement_core.io.tables import parse_numbers


def column(cells, delimiter=","):
    return f"x{delimiter}id\n" + "".join(f'"{cell}"{delimiter}a\n' for cell in cells)


@pytest.mark.parametrize(
    ("cells", "delimiter", "expected"),
    [
        (["1.5", "", "-2e3", " 7 "], ",", [1.5, nan, -2000, 7]),
        (["1,5", "1,250", "1E-2"], ";", [1.5, 1.25, 0.01]),
        (["1.234,5", "2.000"], ";", [1234.5, 2000]),
        (["1,234.5", "2,000", "12,34,567"], ",", [1234.5, 2000, 1234567]),
        (["1\u202f234,5", "1'000", "−3", "１２"], ";", [1234.5, 1000, -3, 12]),
        (["450", "1,150"], ",", [450, 1150]),
        (["450", "1.150"], ";", [450, 1150]),
        (["871", "1,581"], ",", [871, 1581]),
        (["871", "1.581"], ";", [871, 1581]),
        (["2", "1.581"], ",", [2, 1.581]),
        (["1.234", "5.678"], ",", [1.234, 5.678]),
        (["1,234", "5,678"], ";", [1.234, 5.678]),
        (["$1,200.50", "$3", "5%"], ",", [1200.5, 3, 0.05]),
        (["$18,000", "$9,000"], ",", [18000, 9000]),
        (["£1,250"], ";", [1250]),
        (["USD 18,000"], ",", [18000]),
        (["12 h", "3 hours", "4hrs"], ",", [12, 3, 4]),
    ],
)
def test_spellings(table_of, cells, delimiter, expected):
    values, faults = parse_numbers(table_of(column(cells, delimiter)), 0)
    assert_array_equal(values, expected)
    assert not faults


@pytest.mark.parametrize(
    ("cells", "delimiter", "point", "comma"),
    [
        (["1,234"], ",", 1234, 1.234),
        (["1.234"], ";", 1.234, 1234),
        (["€18.000"], ",", 18, 18000),
        (["1.581", "871"], ",", 1.581, 1581),
        (["1.150", "450"], "\t", 1.15, 1150),
    ],
)
def test_ambiguity_is_refused_and_the_option_settles_it(table_of, cells, delimiter, point, comma):
    text = column(cells, delimiter)
    with pytest.raises(
        InputError, match=r"line 2, column 'x'.* ambiguous.* decimal='comma'"
    ) as caught:
        parse_numbers(table_of(text), 0)
    assert f"{point:g} with --decimal point and {comma:g} with" in failure(caught.value)
    assert (caught.value.option, caught.value.choices) == ("decimal", ["point", "comma"])
    assert parse_numbers(table_of(text, decimal="point"), 0)[0][0] == point
    assert parse_numbers(table_of(text, decimal="comma"), 0)[0][0] == comma


def test_another_column_can_settle_the_mark_and_that_is_noted(table_of):
    table = table_of("x\ty\n1.234\t0,5\n")
    assert parse_numbers(table, 0)[0] == [1234]
    assert "read '1.234' as 1234" in table.notes[0]


@pytest.mark.parametrize(
    "bad", ["nan", "inf", "1e999", "1_000", "5k", "1,5", "1.2.3", "10³", "3 days", "-", "1 2"]
)
def test_a_bad_cell_is_reported_and_the_others_are_read(table_of, bad):
    for unit in ["", " h"] if bad != "3 days" else [" h"]:
        values, faults = parse_numbers(table_of(column([f"1.5{unit}", bad, f"2.5{unit}"])), 0)
        assert_array_equal(values, [1.5, nan, 2.5])
        assert list(faults) == [1]
        assert bad in faults[1]
