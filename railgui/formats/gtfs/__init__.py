"""GTFS schedule feeds."""

from railgui.formats.gtfs.feed import recognises
from railgui.formats.gtfs.reader import read
from railgui.formats.gtfs.survey import FeedRoute, Survey, survey
from railgui.formats.gtfs.writer import write

__all__ = ["FeedRoute", "Survey", "read", "recognises", "survey", "write"]
