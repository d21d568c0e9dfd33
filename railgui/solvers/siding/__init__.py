"""Schedules trains on a single-track line between two stations, with one passing siding.

`solve.solve` is the entry point, and `request` defines its input and output. `problem` reduces the
project to jobs and margins, or reports the assumption that fails.

The order of departures comes from `dynamic_programme`, which is exact for identical trains that are
ready together, and otherwise also from `beam_search`. `timing` turns an order into times. `notes`
tells the user what was simplified, and `new_project` creates a project that fits the model exactly.
"""
