"""A small timetable in Berlin's time zone, and snapshots about it, written in a few words."""

import datetime
import tempfile
from functools import cache
from pathlib import Path
from zoneinfo import ZoneInfo

from google.transit import gtfs_realtime_pb2 as realtime

from railgui.formats.gtfs_realtime.recorder import Recorder
from railgui.formats.gtfs_realtime.snapshot import decode
from railgui.model.clock import format_time
from railgui.model.days.live.following import with_feed
from railgui.model.days.views import day_view, on_date
from tests.formats.gtfs import feeds

TUESDAY = "2025-01-07"
AGENCY = "agency_name,agency_url,agency_timezone\nRail,https://rail.invalid,Europe/Berlin\n"
TRIPS = (
    feeds.LOCAL,
    "A 8:30, B 8:40-8:41, C 8:50-8:51, D 9:00",
    "D 9:10, C 9:20-9:21, B 9:30-9:31, A 9:40",
    "A 23:50, B 24:10-24:11, C 26:30-26:31, D 27:00",
    "D 12:00, C 12:10, B 12:20",  # every 20 minutes until 13:00
)


@cache
def timetable():
    """Trips 1 to 5, on every day of 2025."""
    files = feeds.feed(
        *TRIPS,
        agency=AGENCY,
        calendar=feeds.WEEK + "S,1,1,1,1,1,1,1,20250101,20251231\n",
        frequencies="trip_id,start_time,end_time,headway_secs\n5,12:00:00,13:00:00,1200\n",
    )
    with tempfile.TemporaryDirectory() as folder:
        return feeds.read(Path(folder), files)


def posix(time, date=TUESDAY):
    """Return the POSIX time of "8:05" or "8:05:30" on a clock in Berlin."""
    clock = datetime.time(*map(int, time.split(":")), tzinfo=ZoneInfo("Europe/Berlin"))
    return int(datetime.datetime.combine(datetime.date.fromisoformat(date), clock).timestamp())


def trip(trip_id, stops="", date=TUESDAY, delay=None, properties=None, **descriptor):
    """Return a trip update. A stop is a stop_id or a stop_sequence, followed by one of:

    "8:12" (both times), "8:12-8:13", "8:12-", "-8:13", "+120" (a delay), "skipped", "no data".
    """
    update = realtime.TripUpdate(
        trip={"trip_id": trip_id, **descriptor}, delay=delay, trip_properties=properties
    )
    for text in filter(None, stops.split(", ")):
        name, _, what = text.partition(" ")
        key = {"stop_sequence": int(name)} if name.isdigit() else {"stop_id": name}
        stop = update.stop_time_update.add(**key)
        if what in ("skipped", "no data"):
            stop.schedule_relationship = stop.SKIPPED if what == "skipped" else stop.NO_DATA
        elif what.startswith("+"):
            stop.arrival.delay = stop.departure.delay = int(what)
        else:
            times = what.split("-") if "-" in what else (what, what)
            for event, time in zip((stop.arrival, stop.departure), times, strict=True):
                if time:
                    event.time = posix(time, date)
    return update


def message(time, *updates, date=TUESDAY):
    """Return the bytes of a snapshot. `time` is a clock time or a POSIX time."""
    header = {
        "gtfs_realtime_version": "2.0",
        "timestamp": posix(time, date) if isinstance(time, str) else time,
    }
    entities = [{"id": str(n), "trip_update": each} for n, each in enumerate(updates)]
    return realtime.FeedMessage(header=header, entity=entities).SerializeToString()


class Follower:
    """Takes snapshots one by one, and has the `day` as they leave it."""

    def __init__(self, project=None):
        self.day = day_view(project or timetable())
        self.recorder = Recorder(self.day)

    def take(self, time, *updates, date=TUESDAY):
        outcome = self.recorder.take(self.day, decode(message(time, *updates, date=date)))
        self.day = with_feed(on_date(self.day, outcome.date), self.recorder.records)
        return outcome

    def run(self, number, day=0):
        [found] = (t for t in self.day.trains.values() if (t.number, t.day) == (number, day))
        return found

    def reported(self, number, day=0):
        return reported(self.day, self.run(number, day))

    def expected(self, number, day=0):
        """Word a run's calls like a trip of `TRIPS`, with passes in brackets."""
        words = []
        for call in self.run(number, day).expected:
            times = dict.fromkeys(format_time(t).lstrip("0") for t in call[1:3])
            text = f"{self.day.network.name(call.station)[0]} {'-'.join(times)}"
            words.append(text if call.stop else f"({text})")
        return ", ".join(words)


def reported(day, run):
    """Word a run's actual times like "A dep 08:01, B arr 08:12"."""
    return ", ".join(
        f"{day.network.name(run.calls[event // 2].station)[0]} {('arr', 'dep')[event % 2]} "
        + format_time(time)
        for event, time in run.actual_times.items()
    )
