"""When a machine that grows dearer to run should be sold."""

import replacement_core as rc


@rc.hookimpl
def register_models() -> list[type[rc.ReplacementModel]]:
    return []
