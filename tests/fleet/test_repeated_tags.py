import warnings

import pytest

import replacement_core as rc

PUMP = {
    "model": "age",
    "lifetime": "weibull(shape=2.5, scale=10)",
    "failure_cost": 5,
    "preventive_cost": 1,
}


def warnings_about(tags, source, tmp_path):
    register = {"Tag": tags, "age": [3] * len(tags)}
    if source == "file":
        register = tmp_path / "register.csv"
        register.write_text("Tag,age\n" + "".join(f"{tag},3\n" for tag in tags))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert len(rc.plan_fleet(PUMP, register)) == len(tags)
    return [str(one.message) for one in caught]


@pytest.mark.parametrize(("source", "place"), [("file", "line 3, 6"), ("columns", "row 2, 5")])
def test_a_tag_that_stands_twice_is_pointed_out(source, place, tmp_path):
    [text] = warnings_about(["F1", "F3", "F30", "F4", "F3", "F5"], source, tmp_path)
    assert text.startswith(f"'F3' stands twice in column 'Tag' ({place})")


@pytest.mark.parametrize("source", ["file", "columns"])
@pytest.mark.parametrize("tags", ["A B C D", "A B C D E A B C", "A B  C  D E"])
def test_unique_tags_blanks_and_a_column_that_is_no_key_pass(tags, source, tmp_path):
    assert warnings_about(tags.split(" "), source, tmp_path) == []
