"""The solvers, a package each. A solver reads a project and returns a proposal to change it.

A solver is a function of a `Traffic`, which is the indexed project, and a frozen request. It
returns a `Result`, or yields improving ones, and does no I/O. `common` holds what they share.
"""
