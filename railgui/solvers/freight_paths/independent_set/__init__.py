"""Finds a maximum independent set of least cost, subject to limits on groups of vertices.

`problem` defines the input, and `solve` runs the methods in turn: a greedy set with upper `bounds`,
`local_search` with its compiled `kernels` to enlarge it, and the `exact` CP-SAT model. Nothing here
is specific to railways.
"""
