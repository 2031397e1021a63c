"""Tests of whether a fitted lifetime suits its records."""
