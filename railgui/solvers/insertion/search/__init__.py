"""Exact searches for the cheapest path of a new train on one route. Start at `paths`.

`periods` chooses ever longer periods to search. For each, `graph` holds the free windows of
stations and the slots of sections; `giving_way` adds slots that delay planned trains.

The `methods` work backward from the destination, carrying the remaining cost as piecewise linear
`labels` across the graph's `arcs`. When nothing has a price and one path is wanted, the faster
`sweep` carries only sets of times, as `spans`.
"""
