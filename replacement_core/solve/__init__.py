"""The global minimum of C(x) = B(x)/A(x), and what is said of it.

By the renewal-reward theorem, C is the long-run cost rate of a cycle with the expected cost B and
length A. U = dB/dA is the marginal cost: C falls where U < C. A "dip" is a local minimum of C, and
"never" is the decision `inf`. `solver.optimize` is the way in; docs/numerics.md has the methods.
"""
