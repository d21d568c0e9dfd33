"""Converting a project's active scenario into the rows of tables."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import fields
from typing import Any

from railgui.formats.tables import schema
from railgui.formats.tables.day import planned_times
from railgui.formats.tables.freight import freight_records
from railgui.formats.tables.table_set import RowValues
from railgui.formats.tables.train_names import TrainNames
from railgui.formats.tables.value_kinds import OutputCell
from railgui.model.clock import EVERY_DAY
from railgui.model.days.items import trains_in
from railgui.model.days.views import day_shown, plan_view
from railgui.model.project import Project
from railgui.model.timetable.train import Train

Rows = list[Sequence[OutputCell]]

# Values that a blank cell stands for, and that would only clutter a table.
_UNSAID: RowValues = {
    **dict.fromkeys(("locked", "cancelled", "one_off", "repeats", "arrival_estimated"), False),
    **dict.fromkeys(("least_dwell_s", "least_run_s", "section_track", "days_later", "start_km"), 0),
    "holds_track": False,
    **dict.fromkeys(("overrun_s", "share", "run_s"), 0),
    "days": EVERY_DAY,
    "visit": 1,
    "note": "",
    "names": (),
    "evidence": (),
    "assumed": frozenset(),
}


def project_tables(project: Project, all_days: bool = False) -> dict[str, Rows]:
    """Return the header and rows of each table by name. Optional empty tables are left out.

    They hold the day shown as it runs, or with `all_days` the whole plan.
    """
    project = plan_view(project) if all_days else day_shown(project)
    always = [schema.STATIONS, schema.SECTIONS, schema.TIMETABLE]
    if project.network.sections:
        always.append(schema.LINES)  # without it, lines would be derived
    tables = {
        table: _rows(table, list(records))
        for table, records in _Records(project, all_days).all().items()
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

    def __init__(self, project: Project, all_days: bool) -> None:
        self.project, self.all_days = project, all_days
        self.train_names = TrainNames({key: t.number for key, t in project.trains.items()})
        self.names = {station.id: station.name for station in project.network.stations}

    def all(self) -> Mapping[schema.Schema, Iterable[RowValues]]:
        project, network, names = self.project, self.project.network, self.names
        trains, labels = project.trains, self.train_names.labels
        return {
            schema.STATIONS: self.stations(),
            schema.SECTIONS: map(self.between, network.sections),
            schema.TIMETABLE: (row for train in trains.values() for row in self.calls(train)),
            schema.CLOSURES: (
                self.between(each) | {"failed_train": labels.get(next(iter(trains_in(each)), -1))}
                for each in project.closures
            ),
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
                    first=labels[link.first],
                    second=labels[link.second],
                    station=names[link.station],
                    assumed=link.assumed or None,
                )
                for link in project.links
            ),
            schema.COUPLINGS: (
                _record(
                    coupling,
                    first=labels[coupling.first],
                    second=labels[coupling.second],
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
                    trains=tuple(labels[key] for key in known.trains),
                )
                for known in project.known_conflicts
                if trains.keys() >= set(known.trains) and names.keys() >= set(known.stations)
            ),
            schema.DELAYS: (row for train in trains.values() for row in self.delays(train)),
            schema.PROJECT: self.settings(),
            **freight_records(self.train_names.labelled(project)),
        }

    def stations(self) -> Iterator[RowValues]:
        """Yield the stations. Only those on the first line get a km; sections have the lengths."""
        network = self.project.network
        kilometres: dict[int, float] = {}
        for line in network.lines[:1]:
            kilometres = dict(zip(line.stations[::-1], network.kilometres(line)[::-1], strict=True))
        return (_record(station, km=kilometres.get(station.id)) for station in network.stations)

    def between(self, item: Any) -> RowValues:
        return self.dated(_record(item, a=self.names[item.a], b=self.names[item.b]))

    def dated(self, row: RowValues) -> RowValues:
        """Drop the running days from a row, if the tables hold a single date."""
        one_date = self.project.dated and not self.all_days
        return row | {"calendar": None, "days": None} if one_date else row

    def calls(self, train: Train) -> Iterator[RowValues]:
        calls = train.calls if self.all_days else train.expected
        last, planned = len(calls) - 1, planned_times(train, calls)
        for position, call in enumerate(calls):
            row = call._asdict() | {"train": train.number, "station": self.names[call.station]}
            if call.stop == (call.departure > call.arrival or position in (0, last)):
                del row["stop"]
            if position in planned:
                row["planned_arrival"], row["planned_departure"] = planned[position]
            yield row if position else self.own_values(train) | row

    def own_values(self, train: Train) -> RowValues:
        in_plan = self.project.scenario.plan.trains.get(train.id, train)
        differs = in_plan.cancelled != train.cancelled
        whole = None if train.part_of is None else self.train_names.labels.get(train.part_of)
        planned_cancelled = in_plan.cancelled if differs else None
        return self.dated(_record(train, planned_cancelled=planned_cancelled, part_of=whole))

    def delays(self, train: Train) -> Iterator[RowValues]:
        """Yield a train's delays, counted from its planned times."""
        planned = planned_times(train, train.calls) if train.delays else {}
        for delay in train.delays:
            stations = train.calls.stations[: delay.position + 1]
            leaves = train.calls[delay.position].departure
            seconds = delay.seconds + leaves - planned.get(delay.position, (leaves, leaves))[1]
            if seconds > 0:
                yield _record(
                    delay,
                    train=self.train_names.labels[train.id],
                    station=self.names[stations[-1]],
                    visit=stations.count(stations[-1]),
                    seconds=seconds,
                )

    def settings(self) -> list[RowValues]:
        settings, usual = _settings(self.project), _settings(Project())
        settings["dated"] &= self.all_days
        changed = {name: value for name, value in settings.items() if value != usual[name]}
        return [changed] if changed else []


def _settings(project: Project) -> RowValues:
    values = _record(project, scenario=project.scenario.name)
    return {column.name: values[column.name] for column in schema.PROJECT.columns}


def _record(item: Any, /, **given: object) -> RowValues:
    return {field.name: getattr(item, field.name) for field in fields(item)} | given
