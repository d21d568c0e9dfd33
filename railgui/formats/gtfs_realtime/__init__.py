"""GTFS-Realtime trip updates, from an address, a file or a folder.

`sources` gives each new `snapshot`, and uses `download` for an address. The `recorder` turns a
series of snapshots into the records of the days: `matching` finds the run that a trip update is
about, `stop_times` reads what it says of each call, and `added_trips` makes the trains that the
plan lacks.
"""
