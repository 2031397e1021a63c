import contextlib
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from replacement_core import InputError
from replacement_core.options.series import MAX_POINTS, parse_series
from replacement_core.scenario import format_value, parse_value, parse_values

quick = settings(derandomize=True, deadline=None, max_examples=150, database=None)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        (" 5 ", 5),
        ("-1e-3", -0.001),
        ("1/15", 1 / 15),
        ("inf", math.inf),
        ("1,000", "1,000"),
        ("1/0", "1/0"),
        ("scheduled,failure", "scheduled,failure"),
        ("pumps (2).csv", "pumps (2).csv"),
        ("[1, 2.5,]", [1, 2.5]),
        ("discrete-weibull(q=.9, shape = 2)", {"family": "discrete-weibull", "q": 0.9, "shape": 2}),
        ('{"a,b" = 0.4, "b,a": 0.6}', {"a,b": 0.4, "b,a": 0.6}),
        ("[(lifetime=f(x=1), cost=3)]", [{"lifetime": {"family": "f", "x": 1}, "cost": 3}]),
        (r"{records=C:\my data\a.csv, code='1'}", {"records": r"C:\my data\a.csv", "code": "1"}),
    ],
)
def test_values(text, value):
    assert parse_value(text) == value


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("weibull(2.5, 1000)", "expected name=value at '2.5, 1000"),
        ("weibull(shape=2", "at the end"),
        ("weibull(shape=)", "expected a value"),
        ("weibull(shape=2, shape=3)", "given twice"),
        ("[1] 2", "expected nothing more"),
        ("[" * 5000, "20 levels"),
        ("[" + "1," * 100_000, "100,000 characters"),
        ("__import__('os').getcwd()", "expected name=value"),
    ],
    ids=lambda text: text[:20],
)
def test_faults(text, message):
    with pytest.raises(InputError, match=message):
        parse_value(text)


texts = st.text("ab1 ,.(-'", min_size=1)
data = st.recursive(
    st.integers(-999, 999) | st.floats(allow_nan=False) | texts,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(texts, inner, max_size=3),
    max_leaves=6,
)


@quick
@given(data)
@pytest.mark.slow
def test_what_is_spelt_reads_back(value):
    assert parse_values(format_value(value)) == [value]


@quick
@given(st.text("a1.,:=()[]{}'\" -/ex", max_size=12))
def test_any_text_gives_values_or_a_message(text):
    with contextlib.suppress(InputError):
        assert 1 <= len(parse_series(text)) <= MAX_POINTS


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("2:5", [2, 3, 4, 5]),
        ("0.1:0.3:0.1", [0.1, 0.2, 0.3]),
        ("1.5,2:7:2", [1.5, 2, 4, 6]),
        ("3:1:-1", [3, 2, 1]),
        ("0.01:10:x10", [0.01, 0.1, 1, 10]),
        ("8:1:x0.5", [8, 4, 2, 1]),
        ("'a,b', f(x=1)", ["a,b", {"family": "f", "x": 1}]),
    ],
)
def test_series(text, values):
    assert parse_series(text) == values


@pytest.mark.parametrize(
    "text", ["5:1", "1:5:0", "0:5:x2", "1:5:x-2", "1:1e99", "1:2:3:4", "1:1e999"]
)
def test_a_range_without_an_end_is_refused(text):
    with pytest.raises(InputError):
        parse_series(text)
