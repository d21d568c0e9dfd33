"""A station's layout from the project's map.

`surroundings` turns the ways near the station into a track graph, and `switches` works out the
moves at each of its nodes. `platforms` marks where trains stop. `extent` chooses the tracks that
belong to the station and ties them to its sections. `station` runs these steps, and `timetable_use`
makes the layout agree with the timetable.
"""
