"""Writing a project file: JSON with one station, section or call to a line."""

from collections.abc import Iterator
from pathlib import Path
from typing import TypeVar

import msgspec

from railgui.formats.common.atomic import write_atomically
from railgui.formats.project_file import schema
from railgui.formats.project_file.parts import freight, layouts, physics, station_work
from railgui.formats.project_file.records import MultilineRecord, Record, copied
from railgui.garbage_collector import collector_paused
from railgui.model.clock import HOUR, format_days
from railgui.model.infrastructure.evidence import Inferable
from railgui.model.operations.closure import Restriction
from railgui.model.operations.path_request import PathRequest
from railgui.model.project import Project, Scenario
from railgui.model.timetable.calls import ARRIVAL_ONLY, WHOLE_CALL
from railgui.model.timetable.category import Category
from railgui.model.timetable.train import Train

R = TypeVar("R", bound=Record)

_encode = msgspec.json.Encoder().encode


def write_project(project: Project, path: Path) -> None:
    write_atomically(path, encode_project(project))


@collector_paused()
def encode_project(project: Project) -> bytes:
    """Return the bytes of the project file."""
    return _layout(_Writer(project).file(), b"") + b"\n"


def _layout(record: object, indent: bytes) -> bytes:
    """Encode a record, with a line for each list element if it is a `MultilineRecord`."""
    if not isinstance(record, MultilineRecord):
        return _encode(record)
    inner, spread = indent + b"  ", dict(_long_fields(record))
    plain = msgspec.to_builtins(msgspec.structs.replace(record, **dict.fromkeys(spread, ())))
    parts = [_encode({key: value for key, value in plain.items() if key not in spread})[1:-1]]
    for name, value in spread.items():
        if isinstance(value, tuple):
            lines = (b",\n" + inner).join([_layout(element, inner) for element in value])
            parts.append(b'"%s":[\n%s%s\n%s]' % (name.encode(), inner, lines, indent))
        else:
            parts.append(b'"%s":%s' % (name.encode(), _layout(value, indent)))
    return b"{%s}" % b",".join(filter(None, parts))


def _long_fields(record: MultilineRecord) -> Iterator[tuple[str, object]]:
    for name in record.__struct_fields__:
        if isinstance(value := getattr(record, name), tuple | MultilineRecord) and value:
            yield name, value


def _time(seconds: int) -> str:
    hour, rest = divmod(int(seconds), HOUR)
    return schema.HOURS[hour] + schema.PAST_THE_HOUR[rest]


def _any_time(seconds: int | None) -> str | None:
    return None if seconds is None else _time(seconds)


def _assumptions(place: Inferable) -> dict[str, object]:
    evidence = tuple(copied(each, schema.StoredEvidence) for each in place.evidence)
    return {"assumed": tuple(sorted(place.assumed)), "evidence": evidence}


class _Writer:
    """Converts model objects into the records of a file, replacing ids with names."""

    def __init__(self, project: Project) -> None:
        self.project = project
        self.names = {station.id: station.name for station in project.network.stations}

    def file(self) -> schema.StoredProject:
        project, network, names = self.project, self.project.network, self.names
        return copied(
            project,
            schema.StoredProject,
            format=schema.FORMAT,
            version=schema.VERSION,
            now=_any_time(project.now),
            stations=tuple(
                copied(
                    station,
                    schema.StoredStation,
                    named_tracks=tuple(copied(t, schema.StoredTrack) for t in station.named_tracks),
                    **_assumptions(station),
                )
                for station in network.stations
            ),
            sections=tuple(
                copied(
                    section,
                    schema.StoredSection,
                    a=names[section.a],
                    b=names[section.b],
                    block=section.block.value,
                    **_assumptions(section),
                )
                for section in network.sections
            ),
            lines=tuple(
                copied(line, schema.StoredLine, stations=tuple(names[s] for s in line.stations))
                for line in network.lines
            ),
            stock=tuple(copied(stock, schema.StoredStock) for stock in project.stock),
            categories=tuple(map(self.category, project.categories)),
            requests=tuple(map(self.request, project.requests)),
            layouts=_unless_empty(layouts.write(project.layouts, network)),
            physics=_unless_empty(physics.write(project.physics, network)),
            freight=_unless_empty(freight.write(project.freight, network)),
            known_conflicts=tuple(
                copied(known, schema.StoredKnownConflict, standing=known.standing.value)
                for known in project.known_conflicts
            ),
            scenarios=tuple(map(self.scenario, project.scenarios)),
        )

    def category(self, category: Category) -> schema.StoredCategory:
        names, running_s = self.names, category.running_s.items()
        return copied(
            category,
            schema.StoredCategory,
            dash=category.dash.value,
            running_s=tuple((names[a], names[b], round(s)) for (a, b), s in running_s),
            stops=tuple((names[station], round(s)) for station, s in category.stops.items()),
        )

    def request(self, request: PathRequest) -> schema.StoredRequest:
        names, lateness = self.names, None
        if request.lateness is not None:
            steps = tuple(copied(step, schema.StoredLateStep) for step in request.lateness.steps)
            lateness = copied(request.lateness, schema.StoredLateness, steps=steps)
        return copied(
            request,
            schema.StoredRequest,
            origin=names[request.origin],
            destination=names[request.destination],
            time=_time(request.time),
            route=tuple(names[station] for station in request.route),
            depart_from=_any_time(request.depart_from),
            depart_to=_any_time(request.depart_to),
            stops=tuple(
                copied(s, schema.StoredStop, station=names[s.station]) for s in request.stops
            ),
            lateness=lateness,
            method=request.method.value,
        )

    def scenario(self, scenario: Scenario) -> schema.StoredScenario:
        base = self.project.scenarios[0]
        shared = {} if scenario is base else base.trains
        return schema.StoredScenario(
            name=scenario.name,
            trains=tuple(
                int(key) if shared.get(key) == train else self.train(train)
                for key, train in scenario.trains.items()
            ),
            links=tuple(
                copied(
                    link,
                    schema.StoredLink,
                    first=scenario.trains[link.first].number,
                    second=scenario.trains[link.second].number,
                    station=self.names[link.station],
                    kind=link.kind.value,
                )
                for link in scenario.links
            ),
            couplings=tuple(
                copied(
                    coupling,
                    schema.StoredCoupling,
                    first=scenario.trains[coupling.first].number,
                    second=scenario.trains[coupling.second].number,
                    start=self.names[coupling.start],
                    end=self.names[coupling.end],
                )
                for coupling in scenario.couplings
            ),
            closures=tuple(
                copied(c, schema.StoredClosure, **self.where(c)) for c in scenario.closures
            ),
            slow_orders=tuple(
                copied(order, schema.StoredSlowOrder, **self.where(order))
                for order in scenario.slow_orders
            ),
            station_work=_unless_empty(
                station_work.write(scenario.station_work, self.project.network)
            ),
        )

    def where(self, restriction: Restriction) -> dict[str, str]:
        return {
            "a": self.names[restriction.a],
            "b": self.names[restriction.b],
            "start": _time(restriction.start),
            "end": _time(restriction.end),
        }

    def train(self, train: Train) -> schema.StoredTrain:
        names, tracks = self.names, train.calls.tracks or [""] * len(train.calls)
        calls = [
            schema.StoredCall(
                names[station],
                _time(arrival),
                None if departure == arrival else _time(departure),
                stop != 0,
                estimated == WHOLE_CALL,
                dwell,
                run,
                section_track,
                track,
                estimated == ARRIVAL_ONLY,
            )
            for (station, arrival, departure, stop, estimated, dwell, run, section_track), track
            in zip(train.calls.table.tolist(), tracks, strict=True)
        ]  # fmt: skip
        return copied(
            train,
            schema.StoredTrain,
            due=_any_time(train.due),
            days=format_days(train.days),
            delays=tuple(copied(d, schema.StoredDelay, call=d.position) for d in train.delays),
            calls=tuple(calls),
        )


def _unless_empty(part: R) -> R | None:
    return None if part == type(part)() else part
