"""The renewal equation m = f + f ∗ m, for the density m of the failures of units that are replaced.

Write the renewal function as M = F + R. The lifetime's own F carries any singularity exactly, and
a `table` holds the rest. `galerkin` fills it for many smooth laws at once, and `collocation` for
one law of any kind. `discrete` is for time in periods.
"""
