"""A single-track line on which two trains meet at Birch, and helpers for it."""

from railgui import api
from tests.railways import railway, with_trains

LINE = with_trains(
    railway(tracks=1, station={"tracks": 2, "clearance_s": 0}),
    "A 8:00, B 8:10-8:12, C 8:22",
    "C 8:00, B 8:10-8:12, A 8:22",
)


def extra(project, time, **options):
    return api.insert(project, "Ash", "Cedar", depart_after=time, speed_kmh=60, **options)


def times(project, number):
    """A train's arrivals and departures as text, with one time where the two are equal."""
    calls = project.find_train(number).calls
    pairs = (dict.fromkeys(map(api.format_time, (c.arrival, c.departure))) for c in calls)
    return " ".join("-".join(pair) for pair in pairs)
