"""A station's layout from the project's map.

`surroundings` turns the ways near the station into a track graph, and `switches` works out the
moves at each of its nodes. `platforms` marks where trains stop. `station_tracks` finds the middle
of the station and the way to each neighbour, and `extent` chooses the tracks between them.
`station` has those drawn, and `timetable_use` makes the layout agree with the timetable.
"""
