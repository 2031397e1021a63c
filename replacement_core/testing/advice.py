"""Checks of what a model adds to the advice: its own cautions, and the last act that is due."""

import unittest
from collections.abc import Mapping

import numpy as np

from replacement_core.messages import brief
from replacement_core.numerics.arrays import Numeric
from replacement_core.parameters import member
from replacement_core.solve.protocol import as_decision
from replacement_core.testing.cases import ModelCase
from replacement_core.testing.comparing import expect_all
from replacement_core.testing.reports import ConformanceError


def cautions(case: ModelCase) -> None:
    """`cautions_at` maps sentences to whether they apply, alike for an array and its entries."""
    if not case.states("cautions_at"):
        raise unittest.SkipTest("the model has no cautions_at")
    decisions = np.unique([*case.bounds, *case.points])  # an optimum may lie at either end
    alone = [_applying(case, as_decision(case.subject, x))[0] for x in decisions.tolist()]
    together = alone if case.subject.scalar else _applying(case, decisions)
    for place, one, other in zip(case.where(decisions), alone, together, strict=True):
        if one != other:
            raise ConformanceError(
                f"{place}, {min(one ^ other)!r} applies either alone or within an array, not both"
            )


def _applying(case: ModelCase, at: Numeric) -> list[set[str]]:
    """For each decision, the sentences that apply."""
    at = at if case.subject.scalar else np.atleast_1d(np.asarray(at, dtype=float))
    found = member(case.subject, "cautions_at")(at)
    if not isinstance(found, Mapping) or not all(
        isinstance(sentence, str) and np.asarray(applies).dtype == bool
        for sentence, applies in found.items()
    ):
        raise ConformanceError(
            f"cautions_at must return a dict from sentences to True or False, got {brief(found)}"
        )
    table = {sentence: np.broadcast_to(found[sentence], np.size(at)) for sentence in found}
    return [{sentence for sentence in table if table[sentence][i]} for i in range(np.size(at))]


def last_due(case: ModelCase) -> None:
    """Where the decision repeats, the last act comes at an age, which may be `inf`."""
    if not case.has_last_due:
        raise unittest.SkipTest("the model has no last_due, or its decision does not repeat")
    ages = case.evaluate("last_due", case.points)
    expect_all(ages >= 0, ("last_due", ages), "be an age or inf", case.where(case.points))
