"""Building the network from the stations, sections and lines tables, inferring what is missing."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

from railgui.errors import InputError
from railgui.formats.common.railway.section_lengths import with_estimated_lengths
from railgui.formats.common.railway.station_names import StationIds, normalised_name
from railgui.formats.common.tabular.time_order import longest_rising
from railgui.formats.tables.schema import LINES, SECTIONS, STATIONS, TIMETABLE, TRACKS
from railgui.formats.tables.table_set import RowValues, TableSet
from railgui.formats.tables.timetable import TimetableRows
from railgui.i18n import listing, tr
from railgui.inference.network.bypasses import sections_by_time
from railgui.inference.network.lines import along_lines, derive_lines
from railgui.inference.network.sections import Pair, pair
from railgui.model.infrastructure.network import Line, Network, Section, Station, Track
from railgui.model.infrastructure.router import Route, Router
from railgui.model.timetable.train import Train
from railgui.model.validation import within

_PLACEHOLDER_KM = 1.0


class NetworkTables:
    """Reads the stations when it is made, and the sections and lines on request.

    Without a sections table, the stations are joined in the order of their table. If there is no
    stations table either, the sections are inferred from the trains. Stations are numbered in the
    order of their table, from 1.
    """

    def __init__(self, tables: TableSet) -> None:
        self._tables = tables
        self._km: dict[int, float] = {}
        self._places: dict[int, str] = {}
        self._stations = self._listed_stations() or _mentioned_stations(tables)
        self.ids = StationIds(self._stations.values())
        for place, record in tables.records(TRACKS):
            with tables.faults.row(place):
                station = self._stations[self.ids[record.pop("station")]]
                tracks = (*station.named_tracks, Track(**record))
                self._stations[station.id] = replace(station, named_tracks=tracks)
        # An empty sections table is ignored if there are trains, since they must run somewhere.
        self._uses_sections_table = SECTIONS in tables and bool(
            tables[SECTIONS] or not tables[TIMETABLE]
        )
        self._joins_in_table_order = not self._uses_sections_table and bool(self._places)

    def network(self, timetable: TimetableRows) -> Network:
        """Build the network without its lines, because deriving those needs the trains."""
        sections: dict[Pair, Section] = {}
        unmeasured: set[Pair] = set()
        for place, record in self._section_records(timetable):
            a, b = record["a"], record["b"]
            with self._tables.faults.row(place):
                if pair(a, b) in sections:
                    name = f"{self._stations[a].name}–{self._stations[b].name}"
                    raise InputError(tr("There is already a section {name}", name=name))
                if "km" not in record and a in self._km and b in self._km:
                    record["km"] = round(abs(self._km[b] - self._km[a]), 9)
                section, is_measured = self._tables.built(SECTIONS, place, _section, record)
                sections[pair(a, b)] = section
                if not is_measured:
                    unmeasured.add(pair(a, b))
        network = Network(tuple(self._stations.values()), tuple(sections.values()))
        joined = {station for section in sections for station in section}
        if alone := [s.name for s in network.stations if s.id not in joined]:
            self._tables.notes.append(tr("No section reaches {names}.", names=listing(alone)))
        if unmeasured:
            kilometres = self._km if self._joins_in_table_order else {}
            network = with_estimated_lengths(
                network, unmeasured, kilometres, timetable.call_lists, self._tables.notes
            )
        return network

    def with_lines(self, network: Network, trains: Iterable[Train]) -> Network:
        """Add the lines from their table, or else derive them from the trains."""
        if LINES in self._tables:
            return replace(network, lines=self._listed_lines(network))
        unnamed_service = ""
        traffic = Counter((tuple(train.calls.stations), unnamed_service) for train in trains)
        lines = derive_lines(network, traffic)
        network = replace(network, lines=tuple(self._oriented(network, line) for line in lines))
        return (
            network
            if self._uses_sections_table or self._joins_in_table_order
            else along_lines(network)
        )

    def _section_records(self, timetable: TimetableRows) -> Iterable[tuple[str, RowValues]]:
        tables = self._tables
        if self._uses_sections_table:
            for place, record in tables.records(SECTIONS):
                with tables.faults.row(place):
                    yield place, record | {"a": self.ids[record["a"]], "b": self.ids[record["b"]]}
        elif self._joins_in_table_order:
            self._check_order()
            for a, b in pairwise(self._stations):
                yield self._places[b], {"a": a, "b": b}
        elif call_lists := timetable.call_lists:
            tables.notes.append(
                tr("The sections are inferred from the order of the trains' calls.")
            )
            for a, b in sections_by_time(call_lists).edges:
                yield tables[TIMETABLE].name, {"a": a, "b": b}

    def _listed_stations(self) -> dict[int, Station]:
        tables, stations = self._tables, dict[str, Station]()
        for place, record in tables.records(STATIONS):
            km, key = record.pop("km", None), len(stations) + 1
            with tables.faults.row(place):
                if (name := record["name"]) in stations:
                    raise InputError(tr("There is already a station {name}", name=name))
                stations[name] = tables.built(STATIONS, place, partial(Station, key), record)
                self._places[key] = place
                if km is not None:
                    self._km[key] = km
        return {station.id: station for station in stations.values()}

    def _check_order(self) -> None:
        """Leave out kilometres that are out of order. With many, the sections would be false."""
        keys, kilometres = list(self._km), list(self._km.values())
        ways = (longest_rising([sign * km for km in kilometres], strictly=True) for sign in (1, -1))
        kept = max(ways, key=len)
        wrong = sorted(set(range(len(keys))) - set(kept))
        for at in wrong:
            fault = tr(
                "{place}: km {km:g} does not fit between the others. "
                "List the stations in order, or add a sections table",
                place=self._places[keys[at]],
                km=self._km.pop(keys[at]),
            )
            if len(wrong) > max(1, len(keys) / 10):
                raise InputError(fault)
            self._tables.faults.add(fault, tr("The cell is left out"))

    def _oriented(self, network: Network, line: Line) -> Line:
        """Orient a derived line by rising kilometres, or else by the order of the table."""
        route = line.stations
        kilometres = [self._km[station] for station in route if station in self._km]
        order = kilometres if len(kilometres) > 1 else route
        if order[0] > order[-1]:
            ends = [network.name(route[0]), network.name(route[-1])]
            name = line.name.replace(" – ".join(ends), " – ".join(ends[::-1]))
            route = route[::-1]
            line = Line(name, route)
        # Reversed, so that the first visit counts where a ring comes to a station twice.
        from_start = dict(zip(route[::-1], network.kilometres(line)[::-1], strict=True))
        start_km = next((self._km[s] - from_start[s] for s in route if s in self._km), 0.0)
        with within(self._tables[STATIONS].name):
            return replace(line, start_km=round(start_km, 9))

    def _listed_lines(self, network: Network) -> tuple[Line, ...]:
        router = Router(network)
        routes: defaultdict[str, Route] = defaultdict(tuple)
        first_rows: dict[str, tuple[str, float]] = {}
        for place, record in self._tables.records(LINES):
            with self._tables.faults.row(place):
                name, station = record["line"], self.ids[record["station"]]
                if route := routes[name]:
                    routes[name] += router.shortest(route[-1], station)[1:]
                else:
                    routes[name] = (station,)
                first_rows.setdefault(name, (place, record.get("start_km", 0.0)))
        lines = []
        for name, (place, start_km) in first_rows.items():
            with self._tables.faults.row(place):
                lines.append(Line(name, routes[name], start_km))
        return tuple(lines)


def _section(km: float | None = None, **values: Any) -> tuple[Section, bool]:
    """Return a section, and whether its length is given."""
    return Section(km=_PLACEHOLDER_KM if km is None else km, **values), km is not None


def _mentioned_stations(tables: TableSet) -> dict[int, Station]:
    ends = zip(tables[SECTIONS].texts("from"), tables[SECTIONS].texts("to"), strict=True)
    mentioned = [name for both in ends for name in both] or tables[TIMETABLE].texts("station")
    names: dict[str, str] = {}
    for name in filter(None, dict.fromkeys(mentioned)):
        names.setdefault(normalised_name(name), name)
    return {key: Station(key, name) for key, name in enumerate(names.values(), 1)}
