"""Runs a timetable on many days with random delays, to see how robust it is.

- `primary` says how each event's own delay is drawn: as `recorded` learned, or as assumed.
  `calibration` corrects what was learned, so that it gives the records' own punctuality.
- `timetable` picks the runs of the day, and puts the forecast's event graph of them in order.
  `new_conflicts` adds the waits that its new conflicts need.
- `days` simulates some days with the loop of `kernels`, and returns their sums.
- `workers` shares the days out among local processes or a Dask cluster.
- `solve` turns the sums into the `Simulation` of `request`, and `messages` words that.
- `shifts` looks for small shifts that lower the delay, and `added_delay` prices a new path.
"""
