"""Answers at the edges: the decision 0, the number 1, and a limit that costs money."""

import pytest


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
