"""The textbook policies: age replacement and its variants, block replacement, minimal repair."""

import replacement_core as rc
from replacement_classic.age import Age, AgeDowntime, OpportunisticAge
from replacement_classic.periodic import Block, MinimalRepair

__all__ = ["Age", "AgeDowntime", "Block", "MinimalRepair", "OpportunisticAge"]


@rc.hookimpl
def register_models() -> list[type[rc.ReplacementModel]]:
    return [Age, AgeDowntime, Block, MinimalRepair, OpportunisticAge]
