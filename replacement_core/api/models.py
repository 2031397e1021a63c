"""The installed models."""

from collections.abc import Iterator

from replacement_core import registry
from replacement_core.api.question import Findings, Question
from replacement_core.report.builders.catalogue import models_document


def answer(question: Question) -> Iterator[Findings]:
    """List the installed models."""
    classes = registry.models(**question.stated("discrete", "discounting", "opportunities"))
    found = [registry.describe(cls) for cls in classes.values()]
    yield Findings(
        result=found,
        data=lambda: [model.to_dict() for model in found],
        document=lambda _: models_document(found),
    )
