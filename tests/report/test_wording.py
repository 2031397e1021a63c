"""Answers at the edges: the decision 0, the number 1, and a limit that costs money."""

import pickle

import pytest

import replacement_core as rc


@pytest.fixture
def answer(cli):
    def run(name, *flags):
        lifetime = "weibull(shape=2.5, scale=1)"
        done = cli("optimize", name, "--lifetime", lifetime, "--preventive-cost", 1, *flags)
        return " ".join(done.stdout.split())

    return run


@pytest.mark.parametrize(
    ("name", "cost"), [("block-last", "--failure-cost"), ("minimal-repair-last", "--repair-cost")]
)
def test_the_decision_zero_has_words_of_its_own(name, cost, answer):
    flags = cost, 9, "--opportunity", "poisson(rate=4)", "--opportunistic-cost"
    assert answer(name, *flags, 0.01).startswith("Renew at every opportunity.")
    assert answer(name, *flags, 1).startswith("Renew after 0.")


def test_one_is_singular_and_a_loss_is_no_negative_saving(answer):
    said = answer("age", "--failure-cost", 1, "--upper", 1, "--age", 0)
    assert "is due in 1 time unit " in said
    assert "Saving none: 13.6% dearer than 'run to failure'" in said


def test_a_python_caller_is_told_the_keywords_for_the_flags_in_an_error():
    with pytest.raises(rc.InputError) as caught:
        rc.fit_file({"Hours": [5, 7, 9], "Status": [1, 0, 1]})
    assert "Python" not in str(caught.value)
    (note,) = pickle.loads(pickle.dumps(caught.value)).__notes__
    assert note.endswith("write failed_code= for --failed-code.")
    assert not hasattr(rc.InputError("cell '--x' holds a--b"), "__notes__")
