"""The JSON Schema of scenarios."""

from collections.abc import Iterator

from replacement_core.api.question import Findings, Question
from replacement_core.numerics.formatting import json_text
from replacement_core.report.document import Document, Listing, Section
from replacement_core.scenario.schemas import schema


def answer(_question: Question, model: str | type | None = None) -> Iterator[Findings]:
    """Print the JSON Schema of a model's scenarios, or of any scenario."""
    found = schema(model)
    sections = [Section("", [Listing(json_text(found))])]
    document = Document(title="Schema of scenarios", sections=sections)
    yield Findings(result=found, data=lambda: found, document=lambda _: document)
