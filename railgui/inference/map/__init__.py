"""Reads the railway from a map. `alone` makes a project of it, and `overlay` lays it under one.

Both take these steps:

1. `gaps` mends the extract, and `track_graph` makes it a graph that a train can follow.
2. `sites` finds the stations' tracks, with `cross_sections`.
3. `corridors` merges courses that run side by side, and `junctions` finds where they branch.
4. `line_tracks` measures each section. `mapped_railway` runs steps 3 and 4, and `lines` chooses
   the lines for graphs.

`alone` gives step 3 all the running track. `overlay` gives it the courses that `matching` finds
between a timetable's stations, from their `candidates`, `names` and `track_routes`. Then:

5. `values` decides between mapped and earlier values, and `rerouting` moves the trains.
6. `reinference` and `needs` raise whatever the timetable needs more of.
7. `changes` says what has changed.
"""
