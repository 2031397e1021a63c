"""Age replacement that is judged by one unit's life, and not by the long run."""

import replacement_core as rc
from replacement_one_cycle.models import AgeOneCycle

__all__ = ["AgeOneCycle"]


@rc.hookimpl
def register_models() -> list[type[rc.ReplacementModel]]:
    return [AgeOneCycle]
