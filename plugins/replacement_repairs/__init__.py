"""Policies with a second decision for a unit whose failures are minimally repaired."""

import replacement_core as rc


@rc.hookimpl
def register_models() -> list[type[rc.ReplacementModel]]:
    return []
