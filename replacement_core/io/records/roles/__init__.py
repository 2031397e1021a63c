"""Which column of a file of records holds what."""
