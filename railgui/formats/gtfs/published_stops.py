"""The stops of an exported feed. They keep the ids and platform codes of the source."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from railgui.formats.common.railway.track_names import track_name
from railgui.model.infrastructure.network import Station
from railgui.model.project import Project
from railgui.model.timetable.feed_ids import Trip
from railgui.model.timetable.train import Train
from railgui.model.values import unused_name

HEADER = "stop_id,stop_name,stop_lat,stop_lon,location_type,parent_station,platform_code"
_STOP, _STATION = 0, 1


def listed_stations(project: Project, trains: Iterable[Train]) -> list[Station]:
    """Return the stations on the trains' routes, except added places where none starts or ends."""
    routes = {tuple(train.calls.stations) for train in trains}
    used, ends = set[int]().union(*routes), {route[at] for route in routes for at in (0, -1)}
    stations = project.network.stations
    unlisted = {s.id for s in stations if s.is_added or s.is_from_map}
    return [s for s in stations if s.id in used and (s.id in ends or s.id not in unlisted)]


class PublishedStops:
    """Gives each call its stop_id, and then lists the stops that were given."""

    def __init__(self, project: Project, trains: Iterable[Train]) -> None:
        self._source = project.feed.stops
        self._stations = {station.id: station for station in listed_stations(project, trains)}
        self._taken = set(self._source)
        self._codes: defaultdict[int, dict[str, str]] = defaultdict(dict)  # of the stops in use
        self._by_track: dict[tuple[int, str], str] = {}
        self._parents: dict[int, str] = {}
        for key, stop in self._source.items():
            if stop.parent:
                self._parents.setdefault(stop.station, key)
            elif (track := track_name(stop.platform)) or not stop.platform:
                self._by_track.setdefault((stop.station, track), key)

    def of_train(self, train: Train, trip: Trip | None) -> Iterator[str | None]:
        """Yield the stop_id of each call, or None at a station that is not listed."""
        own = {trip.visit_of(stop, train): stop.stop_id for stop in trip.stops} if trip else {}
        for (station, visit), at in train.calls.positions.items():
            track = train.calls.tracks[at] if train.calls.tracks else ""
            is_listed = station in self._stations
            yield self._stop(station, track, own.get((station, visit), "")) if is_listed else None

    def sole_stop(self, station: int) -> str | None:
        """Return the id of a station that is a single stop, or else None."""
        codes = self._codes[station]
        return next(iter(codes)) if list(codes.values()) == [""] else None

    def rows(self) -> Iterator[Sequence[object]]:
        """Yield the rows of stops.txt. A station with platforms is their parent."""
        for key, station in self._stations.items():
            place, parent = (station.name, station.latitude, station.longitude), None
            if not self.sole_stop(key):
                parent = self._parents.get(key) or self._new_id(f"station{key}")
                yield parent, *place, _STATION, None, None
            yield from ((k, *place, _STOP, parent, code) for k, code in self._codes[key].items())

    def _stop(self, station: int, track: str, given: str) -> str:
        """Return the stop that the source has `given`, unless the call has another track."""
        stop = self._source.get(given)
        # A call has no track if its platform is shared, or names a direction.
        is_kept = stop and track in ("", track_name(stop.platform))
        if stop and is_kept and stop.station == station and not stop.parent:
            self._codes[station][given] = stop.platform
            return given
        if (station, track) not in self._by_track:
            wanted = f"{station}:{len(self._codes[station]) + 1}" if track else str(station)
            self._by_track[station, track] = self._new_id(wanted)
        key = self._by_track[station, track]
        self._codes[station][key] = self._source[key].platform if key in self._source else track
        return key

    def _new_id(self, wanted: str) -> str:
        self._taken.add(key := unused_name(wanted, self._taken))
        return key
