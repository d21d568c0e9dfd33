"""Extracts of OpenStreetMap: .osm, .osm.pbf, compressed .osm, Overpass JSON and GeoJSON.

`reader` tells the forms apart. `osmium_files` and `json_files` go through a file, and hand each
object to the `collector`, which keeps the railway. `tags` turns tags into the model's features.
`pbf_blocks` divides a PBF file, so that it can be read in parts.
"""

from railgui.formats.osm.reader import CREDIT, read_tracks, recognises

__all__ = ["CREDIT", "read_tracks", "recognises"]
