"""Writing a project file: JSON with one station, section or call to a line."""

from collections.abc import Iterator
from pathlib import Path
from typing import TypeVar

import msgspec

from railgui.formats.common.atomic import write_atomically
from railgui.formats.project_file import schema
from railgui.formats.project_file.days import DayWriter
from railgui.formats.project_file.parts import (
    feed_ids,
    freight,
    geography,
    layouts,
    physics,
    station_work,
)
from railgui.formats.project_file.records import MultilineRecord, Record, copied
from railgui.formats.project_file.times import any_time_text, time_text
from railgui.formats.project_file.timetable import TimetableWriter, train_numbers
from railgui.garbage_collector import collector_paused
from railgui.model.days.views import plan_view
from railgui.model.infrastructure.evidence import Inferable
from railgui.model.operations.path_request import PathRequest
from railgui.model.operations.robustness import SimulationSettings
from railgui.model.project import Project, Scenario
from railgui.model.timetable.calendar_text import format_calendar
from railgui.model.timetable.category import Category

R = TypeVar("R", bound=Record)

_encode = msgspec.json.Encoder().encode


def write_project(project: Project, path: Path) -> None:
    write_atomically(path, encode_project(project))


@collector_paused()
def encode_project(project: Project) -> bytes:
    """Return the bytes of the file, which holds the `plan_view` of a project in any form."""
    return _layout(_Writer(plan_view(project)).file(), b"") + b"\n"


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


def _assumptions(place: Inferable) -> dict[str, object]:
    evidence = tuple(copied(each, schema.StoredEvidence) for each in place.evidence)
    return {"assumed": tuple(sorted(place.assumed)), "evidence": evidence}


class _Writer:
    """Converts model objects into the records of a file, replacing ids with names."""

    def __init__(self, project: Project) -> None:
        self.project = project
        self.timetable = TimetableWriter(project.network)
        self.names = self.timetable.names

    def file(self) -> schema.StoredProject:
        project, network, names = self.project, self.project.network, self.names
        return copied(
            project,
            schema.StoredProject,
            format=schema.FORMAT,
            version=schema.VERSION,
            mode=project.mode.value,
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
            feed=_unless_empty(feed_ids.write(project.feed)),
            geography=_unless_empty(geography.write(project.geography, network)),
            simulation=None
            if project.simulation == SimulationSettings()
            else copied(project.simulation, schema.StoredSimulation),
            live_source=project.live_source
            and copied(project.live_source, schema.StoredLiveSource),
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
            delays=category.delays and copied(category.delays, schema.StoredDelays),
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
            time=time_text(request.time),
            route=tuple(names[station] for station in request.route),
            depart_from=any_time_text(request.depart_from),
            depart_to=any_time_text(request.depart_to),
            stops=tuple(
                copied(s, schema.StoredStop, station=names[s.station]) for s in request.stops
            ),
            lateness=lateness,
            method=request.method.value,
            dates=format_calendar(request.dates) if request.dates else None,
        )

    def scenario(self, scenario: Scenario) -> schema.StoredScenario:
        write, network = self.timetable, self.project.network
        base = Scenario("") if scenario is self.project.scenarios[0] else self.project.scenarios[0]
        numbers = train_numbers(scenario.trains)
        return schema.StoredScenario(
            name=scenario.name,
            trains=tuple(
                int(key) if base.trains.get(key) == train else write.train(train)
                for key, train in scenario.trains.items()
            ),
            links=tuple(write.link(link, numbers) for link in scenario.links),
            couplings=tuple(write.coupling(each, numbers) for each in scenario.couplings),
            closures=tuple(write.restriction(c, schema.StoredClosure) for c in scenario.closures),
            slow_orders=tuple(
                write.restriction(order, schema.StoredSlowOrder) for order in scenario.slow_orders
            ),
            station_work=_unless_empty(station_work.write(scenario.station_work, network)),
            days=DayWriter(write, network, scenario.trains).days(scenario.days, base.days),
            frozen=scenario.frozen,
        )


def _unless_empty(part: R) -> R | None:
    return None if part == type(part)() else part
