"""Questions that take many optimizations."""
