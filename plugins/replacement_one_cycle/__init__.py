"""Age replacement that is judged by one unit's life, and not by the long run."""

import replacement_core as rc


@rc.hookimpl
def register_models() -> list[type[rc.ReplacementModel]]:
    return []
