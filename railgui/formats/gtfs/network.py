"""Inferring the network from a feed's trips, using those of all days."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import accumulate, pairwise
from statistics import median

import numpy as np

from railgui.formats.common.trains.call_template import CallTemplate
from railgui.formats.gtfs.distances import given_lengths
from railgui.formats.gtfs.feed import Feed
from railgui.formats.gtfs.geometry import distance_km, read_shapes
from railgui.formats.gtfs.sections import FeedSections, ShapedPattern
from railgui.formats.gtfs.shape_matching import ShapeMatcher
from railgui.formats.gtfs.stop_times import StopTimes, TripCalls
from railgui.i18n import listing, tr, tr_count
from railgui.inference.earth import points_at
from railgui.inference.network.lines import along_lines, derive_lines
from railgui.inference.network.sections import (
    ASSUMED_KM_PER_S,
    LONGEST_KM,
    SHORTEST_KM,
    Pair,
    hops,
    running_times,
)
from railgui.model.infrastructure.network import Network, Station
from railgui.model.infrastructure.router import Route
from railgui.model.timetable.calls import Calls
from railgui.model.timetable.feed_ids import TripStop
from railgui.model.validation import within
from railgui.model.values import Floats
from railgui.progress import reached, step


class FeedNetwork:
    """Builds the `network` of a feed, and routes its trips over it.

    `route_names` maps each route_id to a name, which a line may take. `notes` says which lengths
    had to be estimated.
    """

    def __init__(
        self,
        feed: Feed,
        stop_times: StopTimes,
        trips: Sequence[TripCalls],
        route_names: Mapping[str, str],
    ) -> None:
        alike: dict[ShapedPattern, list[TripCalls]] = {}
        for each in trips:
            pattern = tuple(call.station for call in each.calls)
            alike.setdefault((pattern, each.trip.shape), []).append(each)
        samples = {key: alike[key][0] for key in sorted(alike, key=lambda key: -len(alike[key]))}

        used = {station for pattern, _ in samples for station in pattern}
        stations = tuple(s for s in stop_times.stops.stations.values() if s.id in used)
        all_hops = {hop for pattern, _ in samples for hop in hops(pattern)}
        stations = _without_stray_positions(stations, all_hops, feed.notes)
        points = _points(stations)
        self.notes: list[str] = []
        distances = ((each.calls, stop_times.distances(each)) for each in samples.values())
        given = given_lengths(distances, points, self.notes)
        with step(0, 0.3):
            shapes = read_shapes(feed, {shape for _, shape in samples if shape and points})
        lengths = _rough_lengths(samples, points, given)
        sample_calls = {key: trip_calls.calls for key, trip_calls in samples.items()}
        topology = FeedSections(sample_calls, lengths, ShapeMatcher(shapes, points))
        reached(0.8)
        self._route_between = cache(topology.route)
        self._template = cache(self._make_template)
        self._trip_stops: dict[object, tuple[TripStop, ...]] = {}

        traffic: Counter[tuple[Route, str]] = Counter()
        for key in samples:
            route = self._route(key)
            runs: Counter[str] = Counter()
            for trip, *_ in alike[key]:
                runs[route_names[trip.route]] += trip.runs
            traffic.update({(route, name): count for name, count in runs.items()})
        with within(feed.name):
            sections = topology.sections(
                {hop for route, _ in traffic for hop in hops(route)}, given
            )
        bare = Network(stations, sections)
        self.network = along_lines(Network(stations, bare.sections, derive_lines(bare, traffic)))
        self.notes += _distance_notes(self.network, points)

    def calls(self, trip_calls: TripCalls) -> Calls:
        """Return a trip's calls, with an estimated pass at every station that it skips."""
        stations, arrivals, departures, stops, untimed, *_, tracks, _ = zip(
            *trip_calls.calls, strict=True
        )
        template = self._template((stations, trip_calls.trip.shape), untimed)
        return template.filled(arrivals, departures, stops, tracks)

    def trip_stops(self, trip_calls: TripCalls) -> tuple[TripStop, ...]:
        """Return the rows of a trip, each with its station and which visit to that it is."""
        trip, calls, rows, _ = trip_calls
        if (stops := self._trip_stops.get((rows, trip.shape))) is None:
            key = tuple(call.station for call in calls), trip.shape
            route, positions = self._route(key), self._positions(key)
            stops = self._trip_stops[rows, trip.shape] = tuple(
                TripStop(sequence, stop, key[0][at], route[: positions[at]].count(key[0][at]))
                for sequence, stop, at in rows
            )
        return stops

    def _make_template(self, key: ShapedPattern, untimed: tuple[bool, ...]) -> CallTemplate:
        return CallTemplate(self.network, self._route(key), self._positions(key), untimed)

    def _positions(self, key: ShapedPattern) -> list[int]:
        """Return the place of each call in the route."""
        pattern, shape = key
        steps = (len(self._route_between(a, b, shape)) - 1 for a, b in pairwise(pattern))
        return list(accumulate(steps, initial=0))

    def _route(self, key: ShapedPattern) -> Route:
        pattern, shape = key
        onward = (s for a, b in pairwise(pattern) for s in self._route_between(a, b, shape)[1:])
        return (pattern[0], *onward)


def _rough_lengths(
    samples: Mapping[ShapedPattern, TripCalls],
    points: Mapping[int, Floats],
    given: Mapping[Pair, float],
) -> dict[Pair, float]:
    """Estimate each hop's length as a straight line, or else as `given` or by running time."""
    wanted = {hop for pattern, _ in samples for hop in hops(pattern)}
    lengths = {hop: max(km, SHORTEST_KM) for hop, km in given.items()} | {
        (a, b): max(distance_km(points[a], points[b]), SHORTEST_KM)
        for a, b in wanted
        if a in points and b in points
    }
    if len(lengths) == len(wanted):
        return lengths
    seconds = running_times(trip_calls.calls for trip_calls in samples.values())
    speed = median([km / seconds[hop] for hop, km in lengths.items()] or [ASSUMED_KM_PER_S])
    return {hop: min(speed * seconds[hop], LONGEST_KM) for hop in wanted} | lengths


def _points(stations: Sequence[Station]) -> dict[int, Floats]:
    return {
        s.id: points_at(np.array([[s.latitude, s.longitude]]))[0]
        for s in stations
        if s.latitude is not None
    }


def _without_stray_positions(
    stations: tuple[Station, ...], all_hops: set[Pair], notes: list[str]
) -> tuple[Station, ...]:
    """Drop the coordinates that put a station further from the next than any section can be."""
    points, strays = _points(stations), set()
    for a, b in all_hops:
        if a in points and b in points and distance_km(points[a], points[b]) > LONGEST_KM:
            middle = np.median(list(points.values()), axis=0)
            strays.add(max(b, a, key=lambda station: distance_km(points[station], middle)))
    if strays:
        text = "stops.txt: Coordinates that lie on another continent are ignored: {names}."
        notes.append(tr(text, names=listing([s.name for s in stations if s.id in strays])))
    return tuple(
        replace(s, latitude=None, longitude=None) if s.id in strays else s for s in stations
    )


def _distance_notes(network: Network, points: Mapping[int, Floats]) -> list[str]:
    assumed = [section for section in network.sections if "km" in section.assumed]
    straight = sum(section.a in points and section.b in points for section in assumed)
    notes = []
    if straight:
        one = "One section has no shape, so its length is the straight line between its stations."
        many = "{n} sections have no shape, so their lengths are straight lines between stations."
        notes.append(tr_count(straight, one, many))
    if timed := len(assumed) - straight:
        one = "Coordinates are missing, so one section is spaced by running time."
        many = "Coordinates are missing, so {n} sections are spaced by running time."
        notes.append(tr_count(timed, one, many))
    return notes
