import pytest

from replacement_core.errors import InputError
from replacement_core.io.headers import Header, Matcher, Role, role_of, vocabulary
from replacement_core.io.tables import Table

TIME = Role("time", vocabulary("time hours"), vocabulary("to failure"))
COST = Role("repairs.0.cost")


def matcher(*header):
    cells = tuple(["1"] for _ in header)
    table = Table(
        source="t", header=header, columns=cells, lines=[2], delimiter=",", decimal=None, notes=[]
    )
    return Matcher(table, remedy="choose the {role}")


@pytest.mark.parametrize(
    ("header", "role"),
    [
        ("TimeToFailure (h)", TIME),
        ("Hours [1]", TIME),
        ("to failure", None),
        ("repair time", None),
        ("Repairs 0 Cost [EUR]", COST),
        ("repairs[1].cost", None),
        ("cost 0 repairs", None),
    ],
)
def test_a_role_fits_by_its_keys_or_by_its_name(header, role):
    assert role_of(Header(header), [TIME, COST]) is role


def test_exact_spelling_decides_only_for_a_role_that_must_be_spelt_out():
    match = matcher("Repairs[0] cost", "repairs.0.cost", "time", "hours")
    match.propose([TIME, COST])
    assert match.take(COST.name)
    assert match.chosen[COST.name].position == 1
    with pytest.raises(InputError, match=r"'time' and 'hours' could each be .* choose the time"):
        match.take("time")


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
    match.propose([TIME])
    assert match.take("time")
    assert [column.text for column in (match.chosen["time"], *match.unused)] == ["hours", "id"]
