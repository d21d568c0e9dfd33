"""Exact searches for the cheapest path of a new train on one route. Start at `paths`.

`corridor` holds the traffic along the route, and `graph` adds the train's own times and limits.
`periods` chooses ever longer periods to search. In each, the `methods` work backward from the
destination, and carry the remaining cost as piecewise linear `labels` across the graph's `arcs`.
"""
