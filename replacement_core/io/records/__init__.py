"""Files of failure records."""
