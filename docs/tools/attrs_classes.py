"""A Griffe extension for what only a running attrs class knows: its keywords and their meanings."""

import inspect
from typing import Any

import attrs
import griffe

import replacement_core as rc
from replacement_core.parameters import parameters_of
from replacement_core.report.builders.catalogue import parameter_help


class AttrsClasses(griffe.Extension):
    def on_class(self, *, cls: griffe.Class, **_context: Any) -> None:
        running = getattr(rc, cls.name) if cls.name in rc.__all__ else None
        if not (running and attrs.has(running) and cls.docstring):
            return
        declared, has_arguments = parameters_of(running), "\nArgs:\n" in cls.docstring.value
        if declared or has_arguments:  # the other classes are answers, which callers do not build
            cls.set_member("__init__", _constructor(cls, running))
        if declared and not has_arguments:
            described = [
                griffe.DocstringParameter(name, description=parameter_help(parameter))
                for name, parameter in declared.items()
            ]
            cls.docstring.parsed.insert(1, griffe.DocstringSectionParameters(described))


def _constructor(cls: griffe.Class, running: type) -> griffe.Function:
    keywords = (
        griffe.Parameter(
            name,
            annotation=getattr(cls.members.get(name), "annotation", None),
            kind=griffe.ParameterKind.keyword_only,
            default=None if one.default is one.empty else repr(one.default),
        )
        for name, one in inspect.signature(running.__init__).parameters.items()
        if name != "self"
    )
    return griffe.Function("__init__", parameters=griffe.Parameters(*keywords))
