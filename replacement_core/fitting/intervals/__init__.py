"""Confidence intervals and draws from the profile likelihood."""
