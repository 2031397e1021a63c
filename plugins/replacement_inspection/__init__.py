"""How often to inspect for hidden failures, or for defects that will become failures."""

import replacement_core as rc
from replacement_inspection.models import DelayTime, Inspection

__all__ = ["DelayTime", "Inspection"]


@rc.hookimpl
def register_models() -> list[type[rc.ReplacementModel]]:
    return [Inspection, DelayTime]
