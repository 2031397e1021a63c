"""The best decision among those that meet the requirements on a model's measures."""
