"""What one model, lifetime family or opportunity kind is."""

from collections.abc import Iterator

from replacement_core import registry
from replacement_core.api.question import Findings, Question
from replacement_core.report.builders.catalogue import description_document


def answer(_question: Question, name: str | type) -> Iterator[Findings]:
    """Show what a model, lifetime family or opportunity kind is and needs.

    Where they share a name, write lifetime:NAME or opportunity:NAME.
    """
    about = registry.describe(name)
    yield Findings(result=about, data=about.to_dict, document=lambda _: description_document(about))
