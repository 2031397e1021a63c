import pytest

from replacement_core.errors import InputError
from replacement_core.io.headers import Header, vocabulary
from replacement_core.io.matching import Clue, Matcher, scored
from replacement_core.io.tables import Table
from replacement_core.io.tables.contents import Holds


def matcher(*header):
    cells = tuple(["1"] for _ in header)
    table = Table(
        source="t", header=header, columns=cells, lines=[2], delimiter=",", decimal=None, notes=[]
    )
    return Matcher(table, {"y": "y", "time": "time"})


@pytest.mark.parametrize(
    ("header", "path"),
    [
        ("TimeToFailure (h)", ("time", "to", "failure")),
        ("Repairs[0].cost", ("repairs", "0", "cost")),
        ("Repairs 0 Cost [EUR]", ("repairs", "0", "cost")),
        ("repairs[1].cost", ("repairs", "1", "cost")),
        ("cost 0 repairs", ("cost", "0", "repairs")),
    ],
)
def test_a_path_keeps_order_and_indices_and_drops_units(header, path):
    assert Header(header).path == path


def test_a_role_goes_only_to_a_column_that_is_clearly_best():
    match = matcher("a", "b", "c", "d")
    points = {"a": {"x": 6, "y": 6}, "b": {"x": 4}, "c": {"y": 5, "z": 3}, "d": {"z": 2}}
    match.propose(lambda column: points[column.text])
    with pytest.raises(InputError, match=r"'a' and 'c' could each be the y column; .* with y="):
        match.take("y")
    assert match.take("x")
    assert match.chosen["x"].text == "a"
    assert not match.take("z")  # c is clearly more of a y, and d is only a doubt
    with pytest.raises(InputError, match="'c' may be the z column; name it with z= or ignore="):
        match.ask("z")


def test_the_best_clue_counts_less_every_clue_against():
    age = vocabulary("age")
    clues = [
        Clue("time", 6, age, only=frozenset()),
        Clue("time", 3, age),
        Clue("time", -2, holds=Holds.TEXT),
    ]
    assert scored(clues, age, Holds.NUMBERS) == {"time": 6}
    assert scored(clues, vocabulary("oil age"), Holds.TEXT) == {"time": 1}
    assert scored(clues, vocabulary("oil"), Holds.TEXT) == {}


@pytest.mark.parametrize(("name", "position"), [("Age", 1), ("age h", 0), ("life", 2), ("4", 3)])
def test_the_user_names_a_column_exactly_loosely_or_by_position(name, position):
    match = matcher("age (h)", "Age", "Life (km)", "")
    match.assign({"time": name}, ignore=[])
    assert match.chosen["time"].position == position


def test_a_repeated_header_needs_a_position():
    with pytest.raises(InputError, match=r"give the position of one \(1, 3\)"):
        matcher("hours", "id", "hours").assign({"time": "hours"}, ignore=[])


def test_an_ignored_column_is_no_candidate():
    match = matcher("time", "hours", "id")
    match.assign({}, ignore=["time"])
    match.propose(lambda column: {"time": 0 if column.text == "id" else 6})
    assert match.take("time")
    assert [column.text for column in (match.chosen["time"], *match.unused)] == ["hours", "id"]
