"""The `ReplacementModel` interface, and what goes in and comes out of it."""

from replacement_core.model.base import Decision, ReplacementModel
from replacement_core.model.priority import Priority
from replacement_core.solve.result import Kind, Result
from replacement_core.solve.simulation import Simulation

__all__ = ["Decision", "Kind", "Priority", "ReplacementModel", "Result", "Simulation"]
