"""Further decisions, as parameters that the optimizer fills in.

A candidate is the model with some values for them, and many candidates are one array of assets. So
the search in the decision solves them all at once, and this part has only to propose them.
"""
