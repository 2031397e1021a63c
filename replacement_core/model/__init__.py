"""What a plugin states."""

from replacement_core.model.base import NamedModel, ReplacementModel
from replacement_core.model.priority import Priority
from replacement_core.solve.protocol import Decision

__all__ = ["Decision", "NamedModel", "Priority", "ReplacementModel"]
