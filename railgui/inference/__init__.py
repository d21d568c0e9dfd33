"""Reads the railway from a timetable whose source does not describe it.

A published timetable is evidence, because it ran. What it does, the railway can do. What it never
does is unknown, and solvers must not rely on it: taking single track for double plans a collision,
while the opposite mistake only wastes capacity.

A reader first finds the sections and lines, with the package `network`. Then
`railway.infer_railway` runs the other steps:

1. `couplings` finds the trains that are one movement.
2. `observations` works out how far each unpublished time may be out, and `encounters` where each
   meet or overtaking can therefore have taken place.
3. `section_tracks` decides between single and multiple track, and `loops` adds unlisted loops.
4. `passing_places` finds the stations that are proved to have a loop. `unpublished_times` moves
   estimated times, within the `time_bounds`, so that trains pass each other there.
5. `margins` lowers headways and clearances, and `stations` sets their tracks and turning times.
6. `published` records the conflicts that are left, and `report` sums it all up.

`again` repeats the inference on a project that is already open.
"""
