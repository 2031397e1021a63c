"""What a plugin states."""

from replacement_core.model.base import NamedModel, ReplacementModel
from replacement_core.model.decision import Decision
from replacement_core.model.priority import Priority

__all__ = ["Decision", "NamedModel", "Priority", "ReplacementModel"]
