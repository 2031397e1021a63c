"""Policies with a second decision for a unit whose failures are minimally repaired."""

import replacement_core as rc
from replacement_repairs.count import MinimalRepairCount
from replacement_repairs.overhaul import Overhaul

__all__ = ["MinimalRepairCount", "Overhaul"]


@rc.hookimpl
def register_models() -> list[type[rc.ReplacementModel]]:
    return [MinimalRepairCount, Overhaul]
