"""The Network page, which edits stations, sections and lines.

`page` puts the `map` beside the `tables`. `map_positions` lays out the map, and `dialogs` add to
the network.
"""
