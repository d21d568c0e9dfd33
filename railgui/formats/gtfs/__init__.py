"""Reading and writing GTFS schedule feeds.

`feed` opens the files, and `survey` lists the routes, trips and days (`calendar`) to choose from.
`reader` then imports it: `stops` and `stop_times` give each trip's calls, `network` infers the
railway from them (with `sections`, `distances`, `shape_matching` and `geometry`), and `trains`
makes the trains and links, with the labels from `train_numbers`. `writer` exports a project, with
its agencies and routes from `publisher`, and its stops from `published_stops`.

A pattern is the sequence of stations at which a trip calls, and a hop is two consecutive stations
of a pattern.
"""

from railgui.formats.gtfs.coordinates import read_coordinates
from railgui.formats.gtfs.feed import recognises
from railgui.formats.gtfs.publisher import Missing
from railgui.formats.gtfs.reader import read
from railgui.formats.gtfs.survey import FeedRoute, Survey, survey
from railgui.formats.gtfs.writer import write

__all__ = [
    "FeedRoute",
    "Missing",
    "Survey",
    "read",
    "read_coordinates",
    "recognises",
    "survey",
    "write",
]
