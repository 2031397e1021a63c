"""The installed plugins."""

from collections.abc import Iterator

from replacement_core import registry
from replacement_core.api.question import Findings, Question
from replacement_core.report.builders.catalogue import plugins_document


def answer(_question: Question) -> Iterator[Findings]:
    """List the plugins, what each supplies, and any problems."""
    found = registry.plugins()
    yield Findings(
        result=found,
        data=lambda: [plugin.to_dict() for plugin in found],
        document=lambda _: plugins_document(found),
    )
