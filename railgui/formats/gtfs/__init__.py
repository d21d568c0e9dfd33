"""Reading and writing GTFS schedule feeds.

`feed` opens the files, and `survey` lists the routes, trips and days (`calendar`) to choose from.
`reader` then imports it: `stops` and `stop_times` give each trip's calls, `network` infers the
railway from them (with `sections`, `shape_matching` and `geometry`), and `trains` makes the trains
and links. `writer` exports a project.

A pattern is the sequence of stations at which a trip calls, and a hop is two consecutive stations
of a pattern.
"""

from railgui.formats.gtfs.feed import recognises
from railgui.formats.gtfs.reader import read
from railgui.formats.gtfs.survey import FeedRoute, Survey, survey
from railgui.formats.gtfs.writer import write

__all__ = ["FeedRoute", "Survey", "read", "recognises", "survey", "write"]
