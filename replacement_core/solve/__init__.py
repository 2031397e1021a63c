"""The global minimum of a ratio C = B/A over whole or real decisions, and what is said of it.

`optimum` takes a user's call to `search`, which chooses the method: `crossing` alone where the
marginal cost U is known to cross C once, and otherwise `scan`, which finds every dip. `precise`
settles what floats cannot. A model is seen only as `protocol.Model`.
"""
