"""JSON Schema for scenarios, generated from the declared fields."""

from replacement_core.scenario.schemas.scenarios import schema

__all__ = ["schema"]
