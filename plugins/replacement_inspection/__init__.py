"""How often to inspect for hidden failures, or for defects that will become failures."""

import replacement_core as rc


@rc.hookimpl
def register_models() -> list[type[rc.ReplacementModel]]:
    return []
