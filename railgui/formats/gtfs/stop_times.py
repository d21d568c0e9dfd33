"""The calls of each trip, as stop_times.txt gives them."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from railgui.errors import InputError
from railgui.formats.common.tabular.cells import cell_text, parse_count, unwrapped
from railgui.formats.gtfs.feed import Feed
from railgui.formats.gtfs.stops import read_stops
from railgui.formats.gtfs.survey import FeedTrip, leave_out_trip, unlisted_trips_note
from railgui.i18n import tr
from railgui.model.clock import LATEST, format_time, parse_time
from railgui.model.timetable.boarding import NOT_PUBLIC, Access, Boarding, StopRules, stop_rules
from railgui.model.timetable.calls import Call
from railgui.model.values import parse_number

_Rows = tuple[tuple[int, str, int], ...]
_UNNUMBERED = -1


class TripCalls(NamedTuple):
    """A trip's calls without the stations that it skips. Those with no time are `estimated`.

    `rows` has the stop_sequence and stop_id of each of its rows, and the position of its call.
    """

    trip: FeedTrip
    calls: list[Call]
    rows: _Rows
    rules: StopRules


@dataclass
class _TripError(Exception):
    row: int
    cause: str


class StopTimes:
    """The rows of stop_times.txt for the `chosen` trips, parsed per trip on demand.

    `known` has all trips of the feed, so that rows of unlisted trips can be reported.
    """

    def __init__(self, feed: Feed, chosen: Collection[str], known: Mapping[str, FeedTrip]) -> None:
        self._feed = feed
        self._table = table = feed.table(
            "stop_times.txt",
            *("trip_id", "stop_id", "stop_sequence"),
            keep=("trip_id", lambda trip: trip in chosen or trip not in known),
        )
        sequence = feed.values(table, "stop_sequence", parse_count)
        self._sequence = [_UNNUMBERED if each is None else each for each in sequence]
        self._rows: defaultdict[str, list[int]] = defaultdict(list)
        for row, trip in enumerate(table.texts("trip_id")):
            self._rows[trip].append(row)
        if strays := [trip for trip in self._rows if trip not in known]:
            feed.notes.append(unlisted_trips_note(table.place(self._rows[strays[0]][0]), strays))
        self._stop = table.texts("stop_id")
        self._arrival, self._departure = table.texts("arrival_time"), table.texts("departure_time")
        pickups, drop_offs = table.texts("pickup_type"), table.texts("drop_off_type")
        self._boarding = list(map(cache(_boarding), pickups, drop_offs))
        self._rules = cache(stop_rules)
        self._approximate = table.values("timepoint", lambda text: text == "0")
        used = {self._stop[row] for trip in chosen for row in self._rows[trip]}
        self.stops = read_stops(feed, used)
        self._station = [self.stops.station.get(stop, 0) for stop in self._stop]
        self._listings: dict[_Rows, _Rows] = {}  # so that like trips share one
        self._parse_time = cache(parse_time)

    def trip_calls(self, trip: FeedTrip) -> TripCalls | None:
        """Parse a trip's calls. A faulty trip gives None, and a note."""
        try:
            return TripCalls(trip, *self._calls(self._ordered(trip)))
        except _TripError as fault:
            place = self._table.place(fault.row) if fault.row >= 0 else ""
            leave_out_trip(self._feed, trip, fault.cause, place)
            return None

    def distances(self, trip_calls: TripCalls) -> list[float | None]:
        """Return the shape_dist_traveled at each call of a trip, or None where it has none."""
        found: list[float | None] = [None] * len(trip_calls.calls)
        if "shape_dist_traveled" in self._table.header:
            cells = self._table.cells("shape_dist_traveled")
            rows = self._ordered(trip_calls.trip)
            for row, (*_, at) in zip(rows, trip_calls.rows, strict=True):
                try:
                    found[at] = parse_number(text) if (text := cell_text(cells[row])) else None
                except InputError as error:
                    self._feed.ignore(self._table, row, f"shape_dist_traveled: {error}")
        return found

    def _ordered(self, trip: FeedTrip) -> list[int]:
        """Return a trip's rows in order, without repeats and unknown stops on the way."""
        rows, sequence = self._rows[trip.id], self._sequence
        numbers = set(map(sequence.__getitem__, rows))
        if _UNNUMBERED not in numbers:  # or else the order of the file is all that there is
            rows.sort(key=sequence.__getitem__)
        if len(numbers) < len(rows):
            cells = (
                (sequence[r], self._stop[r], self._arrival[r], self._departure[r]) for r in rows
            )
            rows = list(dict(zip(cells, rows, strict=True)).values())
        if unknown := [row for row in rows[1:-1] if not self._station[row]]:
            for row in unknown:
                self._feed.leave_out(self._table, row, self._unknown_stop(row))
            rows = [rows[0], *filter(self._station.__getitem__, rows[1:-1]), rows[-1]]
        return rows

    def _unknown_stop(self, row: int) -> str:
        return tr('stops.txt has no stop "{id}"', id=self._stop[row])

    def _calls(self, rows: list[int]) -> tuple[list[Call], _Rows, StopRules]:
        times, tracks = self._times(rows), self.stops.track
        calls: list[Call] = []
        listed, boarding = [], list[Boarding]()
        for row in rows:
            station = self._station[row]
            if not station:
                raise _TripError(row, self._unknown_stop(row))
            arrival, departure = times.get(row, (0, 0))
            own = self._boarding[row]
            stop = own != NOT_PUBLIC or departure > arrival
            track = tracks.get(self._stop[row], "")
            estimated = row not in times or (
                self._approximate[row] and not stop and row not in (rows[0], rows[-1])
            )
            call = Call(station, arrival, departure, stop, bool(estimated), track=track)
            if calls and calls[-1].station == station:
                call, own = _merged(calls.pop(), call), boarding.pop().followed_by(own)
            listed.append((self._sequence[row], self._stop[row], len(calls)))
            calls.append(call)
            boarding.append(own)
        if len(calls) < 2:
            raise _TripError(rows[0] if rows else -1, tr("it calls at fewer than two stations"))
        for end in (0, -1):
            if calls[end].estimated:
                raise _TripError(rows[end], tr("its first and last call need a time"))
            if not calls[end].stop:
                calls[end] = calls[end]._replace(stop=True)
        stops = [(c.station, own) for c, own in zip(calls, boarding, strict=True) if c.stop]
        rules = self._rules(tuple(stops))
        return calls, self._listings.setdefault(key := tuple(listed), key), rules

    def _times(self, rows: list[int]) -> dict[int, tuple[int, int]]:
        timed: list[int] = []
        times: list[int] = []
        for row in rows:
            own, fault = [], None
            for text in (self._arrival[row], self._departure[row]):
                try:
                    if text:
                        own.append(self._parse_time(text))
                except InputError as error:
                    fault = error
            if fault and not own and row in (rows[0], rows[-1]):
                raise _TripError(row, str(fault))
            if fault:
                self._feed.ignore(self._table, row, fault)
            if own:
                timed.append(row)
                times += own[0], own[-1]
        if times != sorted(times):
            times = unwrapped(times)
            for at in range(1, len(times)):
                if times[at] < times[at - 1] or times[at] > LATEST:
                    before, after = format_time(times[at - 1]), format_time(times[at])
                    message = "its times run backwards, from {before} to {after}"
                    raise _TripError(timed[at // 2], tr(message, before=before, after=after))
        return dict(zip(timed, zip(times[::2], times[1::2], strict=True), strict=True))


def _boarding(pickup: str, drop_off: str) -> Boarding:
    return Boarding(_access(pickup), _access(drop_off))


def _access(text: str) -> Access:
    return Access(int(text[0])) if text.removesuffix(".0") in ("1", "2", "3") else Access.REGULAR


def _merged(first: Call, second: Call) -> Call:
    """Merge two rows at one station, such as a change of platform, into one call."""
    if first.estimated or second.estimated:
        return second if first.estimated else first
    stop = first.stop or second.stop or second.departure > first.arrival
    track = first.track if first.track == second.track else ""
    return first._replace(departure=second.departure, stop=stop, track=track)
