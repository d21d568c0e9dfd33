"""Choosing conflict-free paths for freight demand. Start at `solve.select`.

Each of the `flows` has a `corridor` of free times, in which a `search` chains `strategies` into
`candidates`. Their `conflicts` make a `packing`, for which `independent` finds a largest set: by
the `certificate` method, local search (`tabu`), and the `exact` model.
"""
