"""A Griffe extension that shows what only a running class knows: its declared parameters."""

from typing import Any

import griffe

import replacement_core as rc
from replacement_core.cli.scenario import parameter_help
from replacement_core.parameters import parameters_of


class AttrsClasses(griffe.Extension):
    def on_class(self, *, cls: griffe.Class, **_context: Any) -> None:
        running = getattr(rc, cls.name) if cls.name in rc.__all__ else None
        if running and cls.docstring and (declared := parameters_of(running)):
            described = [
                griffe.DocstringParameter(name, description=parameter_help(parameter))
                for name, parameter in declared.items()
            ]
            cls.docstring.parsed.insert(1, griffe.DocstringSectionParameters(described))
