"""The railway as a map draws it.

`track_map` holds the tracks, whose `features` say what each way and node is. `geography` is the
part of a project that keeps that map, and where its stations and sections lie on it. `positions`
has the arithmetic of coordinates.
"""
