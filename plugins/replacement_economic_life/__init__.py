"""When a machine that grows dearer to run should be sold."""

import replacement_core as rc
from replacement_economic_life.models import EconomicLife

__all__ = ["EconomicLife"]


@rc.hookimpl
def register_models() -> list[type[rc.ReplacementModel]]:
    return [EconomicLife]
