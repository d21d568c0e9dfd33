"""The calls of each trip, as stop_times.txt gives them."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from railgui.errors import InputError
from railgui.formats.common.cells import unwrapped
from railgui.formats.gtfs.feed import Feed
from railgui.formats.gtfs.stops import read_stops
from railgui.formats.gtfs.survey import FeedTrip, unlisted_trips_note
from railgui.i18n import tr
from railgui.model.clock import LATEST, format_time, parse_time
from railgui.model.timetable.calls import Call
from railgui.model.values import parse_whole

_Rows = tuple[tuple[int, str, int], ...]


class TripCalls(NamedTuple):
    """A trip's calls without the stations that it skips. Those with no time are `estimated`.

    `rows` has the stop_sequence and stop_id of each of its rows, and the position of its call.
    """

    trip: FeedTrip
    calls: list[Call]
    rows: _Rows


@dataclass
class _TripError(Exception):
    row: int
    cause: str


class StopTimes:
    """The rows of stop_times.txt for the `chosen` trips, parsed per trip on demand.

    `known` has all trips of the feed, so that rows of unlisted trips can be reported.
    """

    def __init__(self, feed: Feed, chosen: Collection[str], known: Mapping[str, FeedTrip]) -> None:
        self._notes = feed.notes
        self._table = table = feed.table(
            "stop_times.txt",
            *("trip_id", "arrival_time", "departure_time", "stop_id", "stop_sequence"),
            keep=("trip_id", lambda trip: trip in chosen or trip not in known),
        )
        self._sequence = table.required("stop_sequence", parse_whole)
        self._rows: defaultdict[str, list[int]] = defaultdict(list)
        for row, trip in enumerate(table.required("trip_id", str)):
            self._rows[trip].append(row)
        if strays := [trip for trip in self._rows if trip not in known]:
            feed.notes.append(unlisted_trips_note(table.place(self._rows[strays[0]][0]), strays))
        for rows in self._rows.values():
            rows.sort(key=self._sequence.__getitem__)
        self._stop = table.texts("stop_id")
        self._arrival, self._departure = table.texts("arrival_time"), table.texts("departure_time")
        self._no_pickup, self._no_drop_off = (
            table.values(c, _is_barred) for c in ("pickup_type", "drop_off_type")
        )
        self._approximate = table.values("timepoint", lambda text: text == "0")
        used = {self._stop[row] for trip in chosen for row in self._rows[trip]}
        self.stops = read_stops(feed, used)
        self._station = [self.stops.station.get(stop, 0) for stop in self._stop]
        self._listings: dict[_Rows, _Rows] = {}  # so that like trips share one
        self._parse_time = cache(parse_time)

    def trip_calls(self, trip: FeedTrip) -> TripCalls | None:
        """Parse a trip's calls. A faulty trip gives None, and a note."""
        try:
            return TripCalls(trip, *self._calls(self._rows[trip.id]))
        except _TripError as fault:
            place = self._table.place(fault.row) if fault.row >= 0 else ""
            self._notes.append(skipped_trip_note(trip, fault.cause, place))
            return None

    def _calls(self, rows: list[int]) -> tuple[list[Call], _Rows]:
        times, tracks = self._times(rows), self.stops.track
        calls: list[Call] = []
        listed = []
        for row in rows:
            station = self._station[row]
            if not station:
                raise _TripError(row, tr('stops.txt has no stop "{id}"', id=self._stop[row]))
            arrival, departure = times.get(row, (0, 0))
            stop = not (self._no_pickup[row] and self._no_drop_off[row]) or departure > arrival
            track = tracks.get(self._stop[row], "")
            estimated = row not in times or (
                self._approximate[row] and not stop and row not in (rows[0], rows[-1])
            )
            call = Call(station, arrival, departure, stop, bool(estimated), track=track)
            if calls and calls[-1].station == station:
                call = _merged(calls.pop(), call)
            listed.append((self._sequence[row], self._stop[row], len(calls)))
            calls.append(call)
        if len(calls) < 2:
            raise _TripError(rows[0] if rows else -1, tr("it calls at fewer than two stations"))
        for end in (0, -1):
            if calls[end].estimated:
                raise _TripError(rows[end], tr("its first and last call need a time"))
            if not calls[end].stop:
                calls[end] = calls[end]._replace(stop=True)
        return calls, self._listings.setdefault(key := tuple(listed), key)

    def _times(self, rows: list[int]) -> dict[int, tuple[int, int]]:
        timed = [row for row in rows if self._arrival[row] or self._departure[row]]
        times: list[int] = []
        for row in timed:
            arrival, departure = self._arrival[row], self._departure[row]
            try:
                times += map(self._parse_time, (arrival or departure, departure or arrival))
            except InputError as error:
                raise _TripError(row, str(error)) from None
        if times != sorted(times):
            times = unwrapped(times)
            for at in range(1, len(times)):
                if times[at] < times[at - 1] or times[at] > LATEST:
                    before, after = format_time(times[at - 1]), format_time(times[at])
                    message = "its times run backwards, from {before} to {after}"
                    raise _TripError(timed[at // 2], tr(message, before=before, after=after))
        return dict(zip(timed, zip(times[::2], times[1::2], strict=True), strict=True))


def skipped_trip_note(trip: FeedTrip, cause: str, place: str = "") -> str:
    """Word the import report's note on a trip that is left out."""
    place = place or tr("{name}, row {row}", name="trips.txt", row=trip.row)
    name = trip.id if trip.number == trip.id else f"{trip.number} ({trip.id})"
    return tr("{place}: Trip {name} is left out: {cause}.", place=place, name=name, cause=cause)


def _is_barred(text: str) -> bool:
    return text in ("1", "1.0")


def _merged(first: Call, second: Call) -> Call:
    """Merge two rows at one station, such as a change of platform, into one call."""
    if first.estimated or second.estimated:
        return second if first.estimated else first
    stop = first.stop or second.stop or second.departure > first.arrival
    track = first.track if first.track == second.track else ""
    return first._replace(departure=second.departure, stop=stop, track=track)
