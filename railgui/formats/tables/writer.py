"""Converting a project's active scenario into the rows of tables."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import fields
from typing import Any

from railgui.formats.tables import schema
from railgui.formats.tables.freight import freight_records
from railgui.formats.tables.table_set import RowValues
from railgui.formats.tables.value_kinds import OutputCell
from railgui.model.clock import EVERY_DAY
from railgui.model.project import Project
from railgui.model.timetable.train import Train

Rows = list[Sequence[OutputCell]]

# Values that a blank cell stands for, and that would only clutter a table.
_UNSAID: RowValues = {
    **dict.fromkeys(("locked", "cancelled", "one_off", "repeats", "arrival_estimated"), False),
    **dict.fromkeys(("least_dwell_s", "least_run_s", "section_track", "days_later", "start_km"), 0),
    "days": EVERY_DAY,
    "visit": 1,
    "note": "",
    "names": (),
    "evidence": (),
    "assumed": frozenset(),
}


def project_tables(project: Project) -> dict[str, Rows]:
    """Return the header and rows of each table by name. Optional empty tables are left out."""
    always = [schema.STATIONS, schema.SECTIONS, schema.TIMETABLE]
    if project.network.sections:
        always.append(schema.LINES)  # without it, lines would be derived
    tables = {
        table: _rows(table, list(records)) for table, records in _Records(project).all().items()
    }
    return {table.name: rows for table, rows in tables.items() if len(rows) > 1 or table in always}


def _rows(table: schema.Schema, records: list[RowValues]) -> Rows:
    defaults = {} if table is schema.PROJECT else _UNSAID
    columns: Rows = []
    for column in table.columns:
        values = [record.get(column.field) for record in records]
        blanks = (None, defaults.get(column.field))
        shown = {v: "" if v in blanks else column.kind.show(v) for v in set(values)}
        if column.use is not schema.EXTRA or any(cell != "" for cell in shown.values()):
            columns.append([column.name, *map(shown.__getitem__, values)])
    return list(zip(*columns, strict=True))


class _Records:
    """Converts a project's objects into row values, with names in the place of ids."""

    def __init__(self, project: Project) -> None:
        self.project = project
        self.names = {station.id: station.name for station in project.network.stations}

    def all(self) -> Mapping[schema.Schema, Iterable[RowValues]]:
        project, network, names = self.project, self.project.network, self.names
        trains = project.trains
        return {
            schema.STATIONS: self.stations(),
            schema.SECTIONS: map(self.between, network.sections),
            schema.TIMETABLE: (row for train in trains.values() for row in self.calls(train)),
            schema.CLOSURES: map(self.between, project.closures),
            schema.SLOW_ORDERS: map(self.between, project.slow_orders),
            schema.LINES: (
                {"line": line.name, "station": names[s], "start_km": None if at else line.start_km}
                for line in network.lines
                for at, s in enumerate(line.stations)
            ),
            schema.TRACKS: (
                _record(track, station=station.name)
                for station in network.stations
                for track in station.named_tracks
            ),
            schema.CATEGORIES: map(_record, project.categories),
            schema.RUNNING_TIMES: (
                {"category": category.name, "a": names[a], "b": names[b], "running_s": seconds}
                for category in project.categories
                for (a, b), seconds in category.running_s.items()
            ),
            schema.STOPS: (
                {"category": category.name, "station": names[station], "dwell_s": seconds}
                for category in project.categories
                for station, seconds in category.stops.items()
            ),
            schema.STOCK: map(_record, project.stock),
            schema.LINKS: (
                _record(
                    link,
                    first=trains[link.first].number,
                    second=trains[link.second].number,
                    station=names[link.station],
                )
                for link in project.links
            ),
            schema.COUPLINGS: (
                _record(
                    coupling,
                    first=trains[coupling.first].number,
                    second=trains[coupling.second].number,
                    start=names[coupling.start],
                    end=names[coupling.end],
                )
                for coupling in project.couplings
            ),
            schema.KNOWN_CONFLICTS: (
                _record(
                    known,
                    a=names[known.stations[0]],
                    b=names[known.stations[1]],
                    trains=tuple(trains[key].number for key in known.trains),
                )
                for known in project.known_conflicts
                if trains.keys() >= set(known.trains) and names.keys() >= set(known.stations)
            ),
            schema.DELAYS: (row for train in trains.values() for row in self.delays(train)),
            schema.PROJECT: self.settings(),
            **freight_records(project),
        }

    def stations(self) -> Iterator[RowValues]:
        """Yield the stations. Only those on the first line get a km; sections have the lengths."""
        network = self.project.network
        kilometres: dict[int, float] = {}
        for line in network.lines[:1]:
            kilometres = dict(zip(line.stations[::-1], network.kilometres(line)[::-1], strict=True))
        return (_record(station, km=kilometres.get(station.id)) for station in network.stations)

    def between(self, item: Any) -> RowValues:
        return _record(item, a=self.names[item.a], b=self.names[item.b])

    def calls(self, train: Train) -> Iterator[RowValues]:
        last = len(train.calls) - 1
        for position, call in enumerate(train.calls):
            row = call._asdict() | {"train": train.number, "station": self.names[call.station]}
            if call.stop == (call.departure > call.arrival or position in (0, last)):
                del row["stop"]
            yield row if position else _record(train, **row)

    def delays(self, train: Train) -> Iterator[RowValues]:
        for delay in train.delays:
            stations = train.calls.stations[: delay.position + 1]
            visit = stations.count(stations[-1])
            yield _record(delay, train=train.number, station=self.names[stations[-1]], visit=visit)

    def settings(self) -> list[RowValues]:
        settings, usual = _settings(self.project), _settings(Project())
        changed = {name: value for name, value in settings.items() if value != usual[name]}
        return [changed] if changed else []


def _settings(project: Project) -> RowValues:
    values = _record(project, scenario=project.scenario.name)
    return {column.name: values[column.name] for column in schema.PROJECT.columns}


def _record(item: Any, /, **given: object) -> RowValues:
    return {field.name: getattr(item, field.name) for field in fields(item)} | given
