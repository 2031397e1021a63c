"""Logs with a row for each event, and the lives that they amount to."""
