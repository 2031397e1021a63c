"""What a plugin states."""

from replacement_core.model.base import Decision, ReplacementModel
from replacement_core.model.priority import Priority

__all__ = ["Decision", "Priority", "ReplacementModel"]
