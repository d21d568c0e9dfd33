"""Trains and their times.

A `train` has `calls` and a `category`. `running_pattern` and `numbering` help to make new trains.
`timeline` expands the repeating timetable into arrays for the checker and the solvers, `legs`
arranges trains along a route for tables, and `comparison` compares two scenarios.
"""
