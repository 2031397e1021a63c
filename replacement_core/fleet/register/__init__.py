"""Registers of assets."""
