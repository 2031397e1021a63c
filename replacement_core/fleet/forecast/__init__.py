"""A fleet's expected replacements, failures and spend, period by period."""
