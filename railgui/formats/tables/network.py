"""The stations, sections and lines tables as a network, with whatever they leave out inferred."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise

from railgui.errors import InputError
from railgui.formats.tables.names import StationIds, plain
from railgui.formats.tables.schema import LINES, SECTIONS, STATIONS, TIMETABLE, TRACKS
from railgui.formats.tables.section_lengths import spaced
from railgui.formats.tables.table_set import Record, TableSet
from railgui.formats.tables.timetable import TimetableRows
from railgui.i18n import listing, tr
from railgui.inference.lines import along_lines, derive_lines
from railgui.inference.sections import TIME_DETOURS, Pair, find_sections, pair, running_times
from railgui.model.infrastructure.network import Line, Network, Section, Station, Track
from railgui.model.infrastructure.router import Route, Router
from railgui.model.timetable.train import Train
from railgui.model.validation import within

_STAND_IN_KM = 1.0


class NetworkTables:
    def __init__(self, book: TableSet) -> None:
        self._book = book
        self._stations = _listed_stations(book) or _mentioned_stations(book)
        self.ids = StationIds(self._stations.values())
        posts = enumerate(book[STATIONS].decimals("km"), 1)
        self._km: dict[int, float] = {station: km for station, km in posts if km is not None}
        for place, record in book.records(TRACKS):
            with within(place):
                station = self._stations[self.ids[record.pop("station")]]
                tracks = (*station.named_tracks, Track(**record))
                self._stations[station.id] = replace(station, named_tracks=tracks)
        # An empty sections table beside a timetable with trains is a form that was not filled in.
        self._has_sections = SECTIONS in book and bool(book[SECTIONS] or not book[TIMETABLE])
        self._is_chain = not self._has_sections and bool(book[STATIONS])

    def network(self, timetable: TimetableRows) -> Network:
        """The network without lines, which may need the trains to be derived."""
        sections: dict[Pair, Section] = {}
        unmeasured: set[Pair] = set()
        for place, record in self._section_records(timetable):
            a, b = record["a"], record["b"]
            with within(place):
                if "km" not in record and a in self._km and b in self._km:
                    record["km"] = round(abs(self._km[b] - self._km[a]), 9)
                if "km" not in record:
                    unmeasured.add(pair(a, b))
                if pair(a, b) in sections:
                    name = f"{self._stations[a].name}–{self._stations[b].name}"
                    raise InputError(tr("There is already a section {name}", name=name))
                record.setdefault("km", _STAND_IN_KM)
                sections[pair(a, b)] = Section(**record)
        network = Network(tuple(self._stations.values()), tuple(sections.values()))
        joined = {station for section in sections for station in section}
        if alone := [s.name for s in network.stations if s.id not in joined]:
            self._book.notes.append(tr("No section reaches {names}.", names=listing(alone)))
        if unmeasured:
            posts = self._km if self._is_chain else {}
            network = spaced(network, unmeasured, posts, timetable.journeys, self._book.notes)
        return network

    def with_lines(self, network: Network, trains: Iterable[Train]) -> Network:
        if LINES in self._book:
            return replace(network, lines=self._listed_lines(network))
        traffic = Counter((tuple(train.calls.stations), "") for train in trains)
        lines = derive_lines(network, traffic)
        network = replace(network, lines=tuple(self._posted(network, line) for line in lines))
        return network if self._has_sections or self._is_chain else along_lines(network)

    def _section_records(self, timetable: TimetableRows) -> Iterable[tuple[str, Record]]:
        book = self._book
        if self._has_sections:
            for place, record in book.records(SECTIONS):
                with within(place):
                    record |= {"a": self.ids[record["a"]], "b": self.ids[record["b"]]}
                yield place, record
        elif self._is_chain:
            self._check_order()
            for a, b in pairwise(self._stations):
                yield book[STATIONS].place(b - 1), {"a": a, "b": b}
        elif journeys := timetable.journeys:
            book.notes.append(tr("The sections are inferred from the order of the trains' calls."))
            patterns = {tuple(call.station for call in calls) for calls in journeys}
            for a, b in find_sections(patterns, running_times(journeys), TIME_DETOURS).edges:
                yield book[TIMETABLE].name, {"a": a, "b": b}

    def _check_order(self) -> None:
        """Joining rows that are out of order would build a railway that does not exist."""
        posts = list(self._km.items())
        for (_, before), (station, km) in pairwise(posts):
            if (km - before) * (posts[1][1] - posts[0][1]) <= 0:
                cause = tr(
                    "km {km:g} does not follow on from km {before:g}. "
                    "List the stations in order, or add a sections table",
                    km=km,
                    before=before,
                )
                raise self._book[STATIONS].error(station - 1, cause)

    def _posted(self, network: Network, line: Line) -> Line:
        """Run a derived line the way its kilometres rise, or else in the order of the table."""
        route = line.stations
        posts = [self._km[station] for station in route if station in self._km]
        if posts[0] > posts[-1] if len(posts) > 1 else route[0] > route[-1]:
            ends = [network.name(route[0]), network.name(route[-1])]
            name = line.name.replace(" – ".join(ends), " – ".join(ends[::-1]))
            route = route[::-1]
            line = Line(name, route)
        along = dict(zip(route[::-1], network.kilometres(line)[::-1], strict=True))
        start_km = next((self._km[s] - along[s] for s in route if s in self._km), 0.0)
        with within(self._book[STATIONS].name):
            return replace(line, start_km=round(start_km, 9))

    def _listed_lines(self, network: Network) -> tuple[Line, ...]:
        router = Router(network)
        routes: defaultdict[str, Route] = defaultdict(tuple)
        firsts: dict[str, tuple[str, float]] = {}
        for place, record in self._book.records(LINES):
            with within(place):
                name, station = record["line"], self.ids[record["station"]]
                route = routes[name]
                routes[name] += router.shortest(route[-1], station)[1:] if route else (station,)
                firsts.setdefault(name, (place, record.get("start_km", 0.0)))
        lines = []
        for name, (place, start_km) in firsts.items():
            with within(place):
                lines.append(Line(name, routes[name], start_km))
        return tuple(lines)


def _listed_stations(book: TableSet) -> dict[int, Station]:
    stations: dict[str, Station] = {}
    for key, (place, record) in enumerate(book.records(STATIONS), 1):
        record.pop("km", None)
        with within(place):
            if record["name"] in stations:
                raise InputError(tr("There is already a station {name}", name=record["name"]))
            stations[record["name"]] = Station(key, **record)
    return {station.id: station for station in stations.values()}


def _mentioned_stations(book: TableSet) -> dict[int, Station]:
    ends = zip(book[SECTIONS].texts("from"), book[SECTIONS].texts("to"), strict=True)
    mentioned = [name for both in ends for name in both] or book[TIMETABLE].texts("station")
    names: dict[str, str] = {}
    for name in filter(None, dict.fromkeys(mentioned)):
        names.setdefault(plain(name), name)
    return {key: Station(key, name) for key, name in enumerate(names.values(), 1)}
