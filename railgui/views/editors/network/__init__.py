"""The Network page, which edits stations, sections and lines.

`page` puts the `map` beside the `tables`. `map_geometry` says where things lie on the map, using
`schematic` where there are no coordinates, and `map_layers` draws them. `dialogs` add to the
network.
"""
