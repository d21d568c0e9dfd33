"""Makes station layouts from tracks that come from outside: a railML file or a map.

1. The source builds a `track_graph`. For a map, the package `from_map` does so.
2. `station_areas` finds the stations in it and the sections between them, if the source does not
   say where they are. `track_graph.cut_out` gives the tracks of one station.
3. `pieces` divides those at signals and platforms, and `alignment` lays them along one axis.
4. `lanes` joins them into horizontal lines, `lane_order` stacks these, and `schematic` puts them on
   the grid.
5. `building` makes the layout from all this, and `entry_ways` says which trains use each entry.
"""
