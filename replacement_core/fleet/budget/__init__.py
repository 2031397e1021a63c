"""Scheduling a fleet's replacements within a cap on each period's spend."""
