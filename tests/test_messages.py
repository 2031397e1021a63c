import doctest
import pickle

import replacement_core as rc
from replacement_core import messages
from replacement_core.errors import failure
from replacement_core.messages import Message, message, option


def test_the_example_runs():
    assert doctest.testmod(messages) == (0, 2)


def test_an_exception_names_keywords_and_a_command_names_flags():
    advice = message("give {failed_code} or {repaired}", failed_code="1", repaired=True)
    error = rc.InputError("a.csv: " + advice, option="failed_code", choices="01")
    error = pickle.loads(pickle.dumps(error))
    assert str(error) == "a.csv: give failed_code='1' or repaired=True"
    assert failure(error) == "a.csv: give --failed-code 1 or --repaired"
    assert (error.option, error.choices) == ("failed_code", ["0", "1"])


def test_options_stay_data_when_messages_are_combined():
    either = Message(" or ").join(map(option, ["as_of", "register.installed"]))
    whole = message("{:,} rows need {}", 1200, either) + "."
    assert whole == "1,200 rows need --as-of or --register.installed."
    assert whole.with_keywords() == "1,200 rows need as_of= or the register's installed=."


def test_a_users_text_is_never_taken_for_an_option():
    said = message("cell {}; give {by}", "'--x {where}'", by="Site name\x1b")
    assert said == "cell '--x {where}'; give --by 'Site name\\x1b'"
    assert said.with_keywords() == "cell '--x {where}'; give by='Site name\\x1b'"


def test_a_table_is_a_flag_for_each_entry():
    said = option("fixed", {"scale": 9, "shape": 2})
    assert said == "--fixed scale=9 --fixed shape=2"
    assert said.with_keywords() == "fixed={'scale': 9, 'shape': 2}"
